"""Random numbers in users' functions: the generator that they may ask for, and other draws."""

import gc
import inspect
import pickle
import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_MOST_OBJECTS_SEARCHED = 300
_patching = threading.Lock()


def takes_rng(function: Any) -> bool:
    """Whether a function has an argument `rng` that its user has left for us to fill."""
    if not callable(function) or "rng" in getattr(function, "keywords", ()):
        return False
    if isinstance(declared := getattr(function, "takes_rng", None), bool):
        return declared
    try:
        parameters = list(inspect.signature(function).parameters.values())[1:]
    except (TypeError, ValueError):  # Compiled functions may not say what they take.
        return False
    return any(
        each.name == "rng"
        and each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
        and (each.default is each.empty or isinstance(each.default, np.random.Generator | None))
        for each in parameters
    )


def generator(seed: int, number: int) -> np.random.Generator:
    """The generator of the call that follows `number` evaluations of a run with this seed."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))


@contextmanager
def watching(functions: list[Any]) -> Iterator[list[int]]:
    """Fills a list with a hash of each generator that the block moved on, or seeded afresh.

    A function that seeds its own generator leaves the same hashes every time.
    """
    generators = [np.random, random, *_generators_near(functions)]
    before = list(map(_state, generators))
    marks: list[int] = []
    try:
        with _noting_entropy(marks):
            yield marks
    finally:
        marks += [
            new for old, new in zip(before, map(_state, generators), strict=True) if new != old
        ]


def _state(generator: Any) -> int:
    if generator is np.random or isinstance(generator, np.random.RandomState):
        state = generator.get_state(legacy=False)
    elif isinstance(generator, np.random.Generator):
        state = generator.bit_generator.state
    else:
        state = generator.getstate()
    return int.from_bytes(pickle.dumps(state)) % (2**61 - 1)  # The same in every process.


@contextmanager
def _noting_entropy(marks: list[int]) -> Iterator[None]:
    """An unseeded `default_rng()` shows only in its request for a seed."""
    module: Any = np.random.bit_generator
    if not hasattr(module, "randbits") or not _patching.acquire(blocking=False):
        yield
        return
    draw = module.randbits

    def noted(bits: int) -> int:
        marks.append(entropy := draw(bits))
        return entropy

    module.randbits = noted
    try:
        yield
    finally:
        module.randbits = draw
        _patching.release()


def _generators_near(functions: list[Any]) -> Iterator[Any]:
    """The generators among the globals, closures and attributes that the functions lead to."""
    found, seen = list(functions), set(map(id, functions))
    for item in found:
        if isinstance(item, np.random.Generator | np.random.RandomState) or (
            type(item) is random.Random
        ):
            yield item
        elif len(found) < _MOST_OBJECTS_SEARCHED:
            for part in _parts(item)[:_MOST_OBJECTS_SEARCHED]:
                if id(part) not in seen and not isinstance(part, int | float | str | np.ndarray):
                    seen.add(id(part))
                    found.append(part)


def _parts(item: Any) -> list[Any]:
    if isinstance(item, FunctionType):
        names, scope = item.__code__.co_names, item.__globals__
        used = [scope[name] for name in names if name in scope]
        modules = [vars(each) for each in used if isinstance(each, ModuleType) and each is not np]
        members = [module[name] for module in modules for name in names if name in module]
        captured = [value for cell in item.__closure__ or () for value in gc.get_referents(cell)]
        return [*used, *members, *captured, *(item.__defaults__ or ())]
    if isinstance(item, partial):
        return [item.func, *item.args, *item.keywords.values()]
    if isinstance(item, MethodType):
        return [item.__self__, item.__func__]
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
