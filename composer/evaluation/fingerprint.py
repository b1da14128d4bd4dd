"""A digest of a user's code and of the values that it refers to, the same in every process.

Code counts by its instructions, so comments and line numbers do not matter. The standard
library and installed packages count by name. Files and programs that the code opens are not seen.

Stored keys depend on every detail here. It departs from the digest of version 0.1.0, `FirstDigest`,
only where that missed a value, or differed between processes.
"""

import ast
import ctypes
import dis
import io
import os
import random
import sys
from collections.abc import Mapping
from functools import partial, partialmethod
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from composer.compat.first_digest import METHOD_WRAPPERS, FirstDigest, own_class_parts
from composer.evaluation import references
from composer.evaluation.references import is_library, is_own_module
from composer.evaluation.unseen import Unseen
from composer.execution.program import Program

_TRANSPARENT_WRAPPERS = ("builtins", "composer", "functools", "numba")
_WITHOUT_VALUES = ("_thread", "threading", "_queue", "_multiprocessing", "multiprocessing")
_LEAST_ENTROPY = 2**96  # NumPy takes 128 bits from the system where it is given no seed.


class Digest(NamedTuple):
    text: str
    first_text: str
    """What version 0.1.0 made of the same value. Mostly that is `text`."""
    unseen: list[str]
    """What the value depends on that `text` does not cover."""
    newly_seen: list[str]
    """What `text` covers and `first_text` does not."""


def fingerprint(value: Any) -> str:
    return _Walk().digest(value)


def examine(value: Any) -> Digest:
    walk = _Walk()
    text = walk.digest(value)
    try:
        first_text = FirstDigest().digest(value)
    except (RecursionError, ValueError):  # Version 0.1.0 could then store nothing.
        first_text = text
    return Digest(text, first_text, walk.unseen.names(), sorted(walk.newly_seen))


def code_digest(value: Any) -> tuple[str, list[str]]:
    """A digest to which docstrings and comments make no difference, and what it does not cover."""
    walk = _WalkWithoutProse()
    return walk.digest(value), walk.unseen.names()


class _CircleOfSets(Exception):
    pass


class _Walk(FirstDigest):
    def __init__(self) -> None:
        self.unseen = Unseen()
        self.newly_seen: set[str] = set()
        self._open_sets: list[int] = []
        self._blanks: dict[ModuleType, ModuleType] = {}

    def atom(self, item: Any) -> str:
        if isinstance(item, str):
            self.unseen.see_text(item)
        try:
            return repr(item)
        except ValueError:  # An integer of thousands of digits.
            return hex(item)

    def parts(self, item: Any) -> list[Any]:
        if isinstance(item, type | FunctionType | BuiltinFunctionType):
            self.unseen.see(item)
        return super().parts(item)

    def set_parts(self, items: Any) -> list[Any]:
        """Members are put in order by their digests, which must not need the set's own."""
        if id(items) in self._open_sets:
            raise _CircleOfSets
        self._open_sets.append(id(items))
        try:
            return super().set_parts(items)
        except (_CircleOfSets, RecursionError):
            if len(self._open_sets) > 1:
                raise
            self.unseen.add(f"a set of {type(next(iter(items))).__name__} objects")
            return [len(items)]
        finally:
            self._open_sets.pop()

    def array_parts(self, array: np.ndarray) -> list[Any]:
        """Padding holds whatever was in memory, as in the nodes of a fitted tree."""
        fields = [array[name] for name in array.dtype.names or ()]
        if fields and sum(field.nbytes for field in fields) < array.nbytes:
            return [str(array.dtype), *fields]
        return super().array_parts(array)

    def function_parts(self, function: FunctionType) -> list[Any]:
        steps = references.instructions(function.__code__)
        found = list(references.references(function, steps))
        self.unseen.see_code(steps, function.__qualname__)
        self.unseen.see_references(found, function.__qualname__)
        whole = {value for _, value in found if is_own_module(value)}
        parts = super().function_parts(function)
        for values in parts[3:6]:
            values[:] = [
                self._blank(value) if is_own_module(value) and value not in whole else value
                for value in values
            ]
        return parts

    def _blank(self, module: ModuleType) -> ModuleType:
        """Stands for a module of which only the members that the code names are used."""
        self.unseen.see(module)
        return self._blanks.setdefault(module, ModuleType(""))

    def globals_among(self, names: list[str], code: CodeType) -> list[str]:
        """An attribute, as in `job.result`, is not the script's variable of that name."""
        steps = references.instructions(code)
        return sorted({step.argval for step in steps if references.is_global(step)})

    def sources(self, sources: dict[Any, bytes]) -> list[bytes]:
        for file, source in sources.items():
            self.unseen.see_code(references.source_instructions(source), file.name)
        return super().sources(sources)

    def class_parts(self, cls: type) -> list[Any]:
        made_on_the_fly = cls.__module__ in ("abc", "types") and not hasattr(
            sys.modules[cls.__module__], cls.__name__
        )
        if is_library(cls.__module__) and not made_on_the_fly:
            return super().class_parts(cls)
        decorated = [
            (name, member.__func__ if isinstance(member, METHOD_WRAPPERS) else member)
            for name, member in vars(cls).items()
            if name in ("__call__", "__getitem__", "__getattr__")
            if not isinstance(member, FunctionType)
        ]
        if decorated or made_on_the_fly:
            self.newly_seen.add(f"the class {cls.__name__}")
        return own_class_parts(cls) + decorated

    def module_parts(self, module: ModuleType) -> list[Any]:
        if module.__name__:
            self.unseen.see(module)
        if not is_own_module(module) or not module.__name__:
            return super().module_parts(module)
        if module.__name__ == "__main__":  # It also holds the results so far.
            self.unseen.add("the script's own module")
            return [None]
        self.newly_seen.add(f"the module {module.__name__}")
        return sorted(item for item in vars(module).items() if not item[0].startswith("__"))

    def wrapper_parts(self, wrapper: Any, wrapped: Any) -> list[Any]:
        kind = type(wrapper)
        if isinstance(wrapper, partial | partialmethod):
            self.newly_seen.add(f"the arguments of partial({getattr(wrapped, '__name__', '')})")
            return [wrapper.func, wrapper.args, wrapper.keywords]
        self.unseen.see(kind)
        if kind.__module__.partition(".")[0] in _TRANSPARENT_WRAPPERS:
            return [wrapped]
        options = [
            (name, value)
            for name, value in vars(wrapper).items()
            if isinstance(value, int | float | str | np.ndarray) and not name.startswith("_")
            if name != "timestamp"  # joblib notes when it began to cache.
        ]
        return [wrapped, *options]

    def instance_parts(self, item: Any) -> list[Any]:
        kind = type(item)
        if isinstance(item, os.PathLike):
            self.unseen.see_text(str(item))
        elif isinstance(item, Program):
            for name in item.unseen():
                self.unseen.add(name)
        elif item is os.environ:
            self.unseen.add_outside("os.environ")
        elif isinstance(item, np.ufunc) and item.__name__.endswith("(vectorized)"):
            self.unseen.add(f"the ufunc {item.__name__}")
        elif isinstance(item, ctypes.CDLL):  # Its state is an address.
            self.unseen.add(f"the compiled library {item._name}")
            return [item._name]
        elif _is_unseeded(item):
            return [kind]
        elif kind.__name__ in ("cKDTree", "KDTree") and kind.__module__.startswith("scipy."):
            return [kind, item.data, item.boxsize]  # Its state holds addresses.
        parts = super().instance_parts(item)
        if _hides_state(item):
            self.newly_seen.add(f"what a {kind.__name__} leaves out of its pickle")
            parts.append(vars(item))
        return parts

    def closed_parts(self, item: Any) -> list[Any]:
        kind = type(item)
        is_covered = isinstance(item, Mapping) or kind.__module__.split(".")[0] in _WITHOUT_VALUES
        if isinstance(item, io.IOBase):
            if not item.closed and item.readable():
                self.unseen.add(f"the open file {getattr(item, 'name', '')}")
        elif is_library(kind.__module__) and not is_covered:
            self.unseen.add(f"a {kind.__module__}.{kind.__name__} object")
        return super().closed_parts(item)


class _WalkWithoutProse(_Walk):
    def parts(self, item: Any) -> list[Any]:
        if not isinstance(item, CodeType):
            return super().parts(item)
        # A docstring is a constant that no instruction loads, but it shifts the others.
        steps = [(step.opname, step.argval) for step in dis.get_instructions(item)]
        arguments = item.co_varnames[: item.co_argcount + item.co_kwonlyargcount]
        return [arguments, *(part for step in steps for part in step)]

    def sources(self, sources: dict[Any, bytes]) -> list[bytes]:
        return list(map(_without_prose, super().sources(sources)))


def _without_prose(source: bytes) -> bytes:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return source
    for node in ast.walk(tree):
        documentable = ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef
        if isinstance(node, documentable) and ast.get_docstring(node) is not None:
            del node.body[0]
    return ast.dump(tree).encode()


def _hides_state(item: Any) -> bool:
    """Whether a user's class says for itself what a pickle holds."""
    hooks = [getattr(type(item), n) for n in ("__reduce__", "__reduce_ex__", "__getstate__")]
    return hasattr(item, "__dict__") and any(
        isinstance(hook, FunctionType) and not is_library(hook.__globals__.get("__name__"))
        for hook in hooks
    )


def _is_unseeded(item: Any) -> bool:
    """A generator that the system seeds, such as the one in each of SciPy's distributions."""
    if item is np.random.random.__self__ or item is random.random.__self__:  # type: ignore[attr-defined]
        return True
    if isinstance(item, np.random.Generator):
        item = item.bit_generator
    elif isinstance(item, np.random.RandomState):
        item = item._bit_generator
    seeds = item.seed_seq if isinstance(item, np.random.BitGenerator) else None
    entropy = getattr(seeds, "entropy", None)
    return isinstance(entropy, int) and entropy >= _LEAST_ENTROPY
