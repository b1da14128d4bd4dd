"""Which random generators some code leads to, through its globals, closures and attributes."""

import gc
import inspect
import random
import sys
import threading
from contextlib import suppress
from functools import partial
from types import BuiltinMethodType, CodeType, FrameType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

_MOST_OBJECTS_SEARCHED = 300
_NUMPY: Any = np.random.mtrand
GLOBAL_GENERATORS: tuple[Any, ...] = (_NUMPY._rand, random.getstate.__self__)  # type: ignore[attr-defined]
_NUMPY_FUNCTIONS = {id(np.random.seed), id(np.random.sample), id(np.random.ranf)}  # Not methods.


class _Code(NamedTuple):
    code: CodeType
    scope: dict[str, Any]


def generators_near(roots: list[Any]) -> list[Any]:
    found, seen, generators = list(roots), set(map(id, roots)), []
    for item in found:
        with suppress(Exception):  # A proxy may raise at any question.
            if isinstance(item, np.random.Generator | np.random.RandomState) or (
                type(item) is random.Random
            ):
                generators.append(item)
            elif len(found) < _MOST_OBJECTS_SEARCHED or _is_method(item):
                for part in _parts(item)[:_MOST_OBJECTS_SEARCHED]:
                    if id(part) not in seen and not isinstance(
                        part, int | float | str | np.ndarray
                    ):
                        seen.add(id(part))
                        found.append(part)
    return generators


def work_of_other_threads() -> list[list[Any]]:
    """For each, what it was started with and the code that it is in, as roots of a search."""
    frames, work = sys._current_frames(), []
    for thread in threading.enumerate():
        if thread is not threading.current_thread():
            frame: FrameType | None = frames.get(thread.ident or 0)
            roots = []
            # Whatever called Composer stands still until that returns.
            while frame and not str(frame.f_globals.get("__name__")).startswith("composer."):
                roots.append(_Code(frame.f_code, frame.f_globals))
                frame = frame.f_back
            work.append([*roots, *vars(thread).values()])
    return work


def _is_method(item: Any) -> bool:
    return isinstance(item, MethodType | BuiltinMethodType)


def _parts(item: Any) -> list[Any]:
    if id(item) in _NUMPY_FUNCTIONS:
        return [_NUMPY._rand]
    if isinstance(item, _Code):
        return _named_by(*item)
    if isinstance(item, FunctionType):
        captured = [value for cell in item.__closure__ or () for value in gc.get_referents(cell)]
        held = [*captured, *(item.__defaults__ or ())]
        return _named_by(item.__code__, item.__globals__, *held)
    if isinstance(item, partial):
        return [item.func, *item.args, *item.keywords.values()]
    if _is_method(item):
        return [item.__self__, getattr(item, "__func__", None)]
    if isinstance(item, tuple | list):
        return list(item[:_MOST_OBJECTS_SEARCHED])
    if isinstance(item, dict):
        return list(item.values())
    # Compiled code holds no generator of Python's, and leads into all of its compiler.
    if isinstance(item, ModuleType | type) or hasattr(type(item), "_numba_type_"):
        return []
    attributes = getattr(item, "__dict__", None)  # A proxy may answer with anything.
    values = attributes.values() if isinstance(attributes, dict) else ()
    return [*values, inspect.getattr_static(item, "__call__", None)]


def _named_by(code: CodeType, scope: dict[str, Any], *held: Any) -> list[Any]:
    """The globals that the code names, and the members that it names of any module in reach."""
    names = _names(code)
    found = [*(scope[name] for name in names if name in scope), *held]
    imported = [sys.modules.get(name) for name in names if name not in scope]
    modules = [each for each in (*found, *imported) if isinstance(each, ModuleType)]
    for module in modules:
        for member in (vars(module)[name] for name in names if name in vars(module)):
            if not isinstance(member, ModuleType):
                found += [] if module is np else [member]
            elif member not in modules:
                modules.append(member)
    return found


def _names(code: CodeType) -> list[str]:
    nested = (each for each in code.co_consts if isinstance(each, CodeType))
    return [*dict.fromkeys([*code.co_names, *(name for each in nested for name in _names(each))])]
