"""The digest of version 0.1.0. Stored keys depend on every detail here, so it must not change."""

import copyreg
import hashlib
import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from composer.compat.subclasses import released_members, released_state
from composer.evaluation import references, stable
from composer.evaluation.references import captured_by, is_library
from composer.execution.program import Program

_ATOMS = (type(None), bool, int, float, complex, str, bytes, range, type(...), np.generic)
METHOD_WRAPPERS = (staticmethod, classmethod)


class FirstDigest:
    def digest(self, value: Any) -> str:
        digest = hashlib.sha256()
        seen: dict[int, tuple[int, Any]] = {}  # Holding each object keeps its id from being reused.
        stack = [value]
        while stack:
            item = stack.pop()
            if isinstance(item, _ATOMS):
                text = self.atom(item)
            elif id(item) in seen:
                text = f"again {seen[id(item)][0]}"
            else:
                if not isinstance(item, tuple | frozenset):  # Equal constants may be shared or not.
                    seen[id(item)] = (len(seen), item)
                parts = self.parts(item)
                text = f"{_name(type(item))[1]} {len(parts)}"
                stack.extend(parts)
            digest.update(text.encode(errors="backslashreplace") + b"\0")
        return digest.hexdigest()[:20]

    def atom(self, item: Any) -> str:
        return repr(item)

    def parts(self, item: Any) -> list[Any]:
        """What an object is made of."""
        if type(item) in (list, tuple):
            return list(item)
        if type(item) is dict:
            return list(item.items())
        if isinstance(item, set | frozenset):
            return self.set_parts(item)
        if type(item) is np.ndarray and not item.dtype.hasobject:
            return self.array_parts(item)
        if isinstance(item, CodeType):
            return [item.co_code, item.co_consts, item.co_names, item.co_varnames]
        if isinstance(item, FunctionType):
            if is_library(item.__globals__.get("__name__")):
                return [*_name(item), captured_by(item)]
            return self.function_parts(item)
        if isinstance(item, MethodType):
            return [item.__func__, item.__self__]
        if isinstance(item, type):
            return self.class_parts(item)
        if isinstance(item, ModuleType):
            return self.module_parts(item)
        if isinstance(item, property):
            return [item.fget]
        if isinstance(item, cached_property):
            return [item.func]
        wrapped = getattr(item, "__dict__", {}).get("__wrapped__")
        if wrapped is not None and is_library(type(item).__module__):
            return self.wrapper_parts(item, wrapped)
        return self.instance_parts(item)

    def set_parts(self, items: Any) -> list[Any]:
        return sorted(map(self.digest, items))

    def array_parts(self, array: np.ndarray) -> list[Any]:
        return [str(array.dtype), array.shape, hashlib.sha256(array.tobytes()).digest()]

    def function_parts(self, function: FunctionType) -> list[Any]:
        code, scope, captured = function.__code__, function.__globals__, captured_by(function)
        names = sorted(references.names_in(code))
        used = [scope[name] for name in self.globals_among(names, code) if name in scope]
        members = list(references.module_members([*used, *captured], names))
        sources = references.imported_sources(
            references.instructions(code), scope.get("__package__") or ""
        )
        defaults = [function.__defaults__, function.__kwdefaults__]
        return [code, defaults, vars(function), captured, used, members, self.sources(sources)]

    def globals_among(self, names: list[str], code: CodeType) -> list[str]:
        return names

    def sources(self, sources: dict[Any, bytes]) -> list[bytes]:
        return list(sources.values())

    def class_parts(self, cls: type) -> list[Any]:
        return [*_name(cls)] if is_library(cls.__module__) else own_class_parts(cls)

    def module_parts(self, module: ModuleType) -> list[Any]:
        return [module.__name__ if is_library(module.__name__) else None]

    def wrapper_parts(self, wrapper: Any, wrapped: Any) -> list[Any]:
        """A cached or compiled function."""
        return [wrapped]

    def instance_parts(self, item: Any) -> list[Any]:
        if isinstance(item, Program):
            return item.deciding_parts()
        if item is os.environ:  # It differs between shells, for reasons that change no value.
            return []
        try:
            reducer = copyreg.dispatch_table.get(type(item))
            recipe = reducer(item) if reducer else item.__reduce_ex__(4)
        except Exception:
            return self.closed_parts(item)
        if isinstance(recipe, str):
            return [recipe]
        if stable.has_fields(type(item)):
            recipe = (*recipe[:2], stable.fields_of(item), *recipe[3:])
        elif len(recipe) > 2:
            recipe = (*recipe[:2], released_state(item, list(recipe)[2]), *recipe[3:])
        return [type(item), *(list(p) if isinstance(p, Iterator) else p for p in recipe)]

    def closed_parts(self, item: Any) -> list[Any]:
        """A lock, an open file or a connection holds no value to compare."""
        return [type(item), dict(item) if isinstance(item, Mapping) else None]


def own_class_parts(cls: type) -> list[Any]:
    members = [
        (name, member.__func__ if isinstance(member, METHOD_WRAPPERS) else member)
        for name, member in released_members(cls).items()
        if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_"))
        if name != "__hash__"  # attrs writes a number into it that differs between processes.
    ]
    return [cls.__bases__, members]


def _name(thing: Any) -> tuple[str, str]:
    if stable.is_ours(thing):
        return stable.name_of(thing)
    return thing.__module__, thing.__qualname__
