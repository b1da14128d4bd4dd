"""Composer's own classes as stored keys see them, so that no later release changes a key.

`first_release.json` lists the modules and fields that version 0.1.0 put into keys, and is never
added to. Anything newer follows one rule: **it joins a key only when it differs from its default.**

- A new attrs field (of `Method`, a component or a variable) needs nothing more.
- A new argument of `Task` or `Problem` must be kept in an attribute of the same name. Other new
  attributes are taken to follow from the arguments, and stay out.
- A class may move to any module. If it is renamed, rename its entry and give that the old `name`.
- A released default must never change, since the key does not hold it.
"""

import inspect
import json
from functools import cache
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from composer.model.box import Box


def is_ours(thing: Any) -> bool:
    """Whether a class or a function is part of Composer."""
    return str(getattr(thing, "__module__", "")).partition(".")[0] == "composer"


def name_of(thing: Any) -> tuple[str, str]:
    """The module and the name under which a class or function of ours is keyed."""
    outer, dot, inner = thing.__qualname__.partition(".")
    entry = {} if _is_inner_part(thing) else _first_release().get(outer, {})
    return entry.get("module", "composer"), entry.get("name", outer) + dot + inner


def released_fields(cls: type) -> list[str]:
    """The fields that are in every key, whatever their values."""
    return (
        [] if _is_inner_part(cls) else _first_release().get(cls.__qualname__, {}).get("fields", [])
    )


def _is_inner_part(thing: Any) -> bool:
    """These came later, and may share a name with a released class, as the control `Jade` does."""
    slot = getattr(thing, "slot", "")
    return isinstance(slot, str) and ("." in slot or slot == "control")


def has_fields(cls: type) -> bool:
    """Whether `fields_of` describes the instances of this class."""
    return is_ours(cls) and (
        attrs.has(cls) or "arguments" in _first_release().get(cls.__qualname__, {})
    )


def fields_of(item: Any) -> dict[str, Any]:
    """What a key holds of one of our objects: the released fields, then newer ones that are set."""
    if isinstance(item, Box):
        return _box_fields(item) | added_fields(item)
    names = released_fields(_our_base(type(item)))
    return {name: getattr(item, name) for name in names} | added_fields(item)


def added_fields(item: Any) -> dict[str, Any]:
    """The fields that came after the first release and differ from their defaults, by name."""
    if isinstance(item, Box):
        newer = [each for each in item.variables if _is_newer(each)]
        return {"variables": newer} if newer else {}
    cls = _our_base(type(item))
    if attrs.has(cls):
        new = [f for f in attrs.fields(cls) if f.init and f.name not in released_fields(cls)]
        defaults = {field.name: _default(field, item) for field in new}
    else:
        defaults = _added_arguments(cls)
    values = {name: getattr(item, name) for name in sorted(defaults)}
    return {name: value for name, value in values.items() if _differs(value, defaults[name])}


def text_of(item: Any) -> str:
    """Like `repr`, with the fields of `fields_of`."""
    if type(item) is tuple:
        return f"({', '.join(map(text_of, item))}{',' * (len(item) == 1)})"
    if not has_fields(type(item)):
        return repr(item)
    fields = ", ".join(f"{name}={text_of(value)}" for name, value in fields_of(item).items())
    return f"{name_of(type(item))[1]}({fields})"


@cache
def _first_release() -> dict[str, dict[str, Any]]:
    return json.loads(Path(__file__).with_name("first_release.json").read_bytes())


def _our_base(cls: type) -> type:
    return next(filter(is_ours, cls.__mro__))


@cache
def _added_arguments(cls: type) -> dict[str, Any]:
    released = _first_release()[cls.__qualname__]["arguments"]
    arguments = inspect.signature(cls).parameters
    return {name: each.default for name, each in arguments.items() if name not in released}


def _default(field: Any, owner: Any) -> Any:
    """A field's default as an instance would hold it: a slot's "none" is a component."""
    default, convert = field.default, field.converter
    if hasattr(default, "factory"):
        default = default.factory(owner) if default.takes_self else default.factory()
    if default is attrs.NOTHING or convert is None:
        return default
    if isinstance(convert, attrs.Converter):
        converter: Any = convert
        given = [owner] * converter.takes_self + [field] * converter.takes_field
        return converter.converter(default, *given)
    return convert(default)


def _differs(value: Any, default: Any) -> bool:
    if (
        isinstance(value, dict | list | tuple) and not value
    ):  # An option that is off, as it is kept.
        return not (default is None or default == value)
    return type(value) is not type(default) or not np.all(value == default)


def _is_newer(variable: Any) -> bool:
    """Whether a variable says more than a box's released arrays do."""
    return not released_fields(_our_base(type(variable))) or bool(added_fields(variable))


def _box_fields(box: Box) -> dict[str, Any]:
    """The first release also keyed two private arrays, which a box need not keep."""
    fields = {name: getattr(box, name) for name in released_fields(Box) if name[0] != "_"}
    start, end = (
        np.log(edge, out=np.array(edge, dtype=float), where=box.log & (edge > 0))
        for edge in (box.lower - 0.5 * box.whole, box.upper + 0.5 * box.whole)
    )
    return fields | {"_start": start, "_span": end - start}
