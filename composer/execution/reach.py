"""Which random generators some code leads to, through its globals, closures and attributes."""

import dis
import gc
import inspect
import random
import sys
import threading
from contextlib import suppress
from functools import lru_cache, partial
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
            roots: list[Any] = []
            # Whatever called Composer stands still until that returns.
            while frame and not str(frame.f_globals.get("__name__")).startswith("composer."):
                roots.append(_Code(frame.f_code, frame.f_globals))
                frame = frame.f_back
            if thread is threading.main_thread() and any(map(_is_event_loop, roots)):
                # A server's process, as of Dask. Its callbacks are out of sight, and draw jitter.
                roots.insert(0, random.random)
            work.append([*roots, *vars(thread).values()])
    return work


def _is_event_loop(place: _Code) -> bool:
    return place.scope.get("__name__") == "asyncio.base_events"


def _is_method(item: Any) -> bool:
    return isinstance(item, MethodType | BuiltinMethodType)


def _parts(item: Any) -> list[Any]:
    if id(item) in _NUMPY_FUNCTIONS:
        return [_NUMPY._rand]
    if isinstance(item, _Code):
        return _named_by(*item, {})
    if isinstance(item, FunctionType):
        cells = zip(item.__code__.co_freevars, item.__closure__ or (), strict=True)
        captured = {name: value for name, cell in cells for value in gc.get_referents(cell)}
        named = _named_by(item.__code__, item.__globals__, captured)
        return [*named, *captured.values(), *(item.__defaults__ or ())]
    if isinstance(item, partial):
        return [item.func, *item.args, *item.keywords.values()]
    if _is_method(item):
        return [item.__self__, getattr(item, "__func__", None)]
    if isinstance(item, tuple | list):
        return list(item[:_MOST_OBJECTS_SEARCHED])
    if isinstance(item, dict):
        return list(item.values())
    if isinstance(item, type):
        members = [each for cls in item.__mro__ if _is_users(cls) for each in vars(cls).values()]
        return [getattr(each, "fget", getattr(each, "__func__", each)) for each in members]
    # Compiled code holds no generator of Python's, and leads into all of its compiler.
    if isinstance(item, ModuleType) or hasattr(type(item), "_numba_type_"):
        return []
    attributes = getattr(item, "__dict__", None)  # A proxy may answer with anything.
    values = attributes.values() if isinstance(attributes, dict) else ()
    own_class = [type(item)] if _is_users(type(item)) else []
    return [*values, inspect.getattr_static(item, "__call__", None), *own_class]


def _is_users(cls: type) -> bool:
    """The classes of libraries would use up the search."""
    package = str(cls.__module__).partition(".")[0]
    file = str(getattr(sys.modules.get(package), "__file__", ""))
    return not (package in sys.stdlib_module_names or package == "composer" or "-packages" in file)


def _named_by(code: CodeType, scope: dict[str, Any], known: dict[str, Any]) -> list[Any]:
    """The globals that the code loads, and what it takes from modules, as in `np.random.rand`.

    The instructions tell that from `rng.random`, which a list of names would not.
    """
    found: list[Any] = []
    known = dict(known)
    value = imported = None
    for operation, name in _instructions(code):
        if operation in ("LOAD_GLOBAL", "LOAD_NAME"):
            value = scope.get(name)
        elif operation == "IMPORT_NAME":
            value = imported = sys.modules.get(name)
        elif operation in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM"):
            owner = imported if operation == "IMPORT_FROM" else value
            value = vars(owner).get(name) if isinstance(owner, ModuleType) else None
        elif operation in ("STORE_FAST", "STORE_DEREF"):
            known[name], value = value, None
        elif operation.startswith(("LOAD_FAST", "LOAD_DEREF")):
            value = known.get(name[-1] if isinstance(name, tuple) else name)
        else:
            value = None
            found += _named_by(name, scope, known) if isinstance(name, CodeType) else []
        if value is not None and vars(np).get(name) is not value:  # NumPy's own lead nowhere.
            found.append(value)
    return list({id(each): each for each in found}.values())


@lru_cache(maxsize=1024)
def _instructions(code: CodeType) -> list[tuple[str, Any]]:
    steps = dis.get_instructions(code)
    return [(step.opname, step.argval) for step in steps if step.opname != "EXTENDED_ARG"]
