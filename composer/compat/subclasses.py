"""Users' subclasses keep their names and their stored keys, now that components have inner parts.

A key covers the methods that attrs writes for a user's class, and those name every inherited field.
So each such class carries a twin with the fields of version 0.2.0, which the key is taken from.
Those fields include their help texts.
"""

import inspect
from typing import Any

import attrs

from composer.errors import ComposerError

_FORM = "__released_form__"
_NEW_CHECKS = ("Composite.__attrs_post_init__", "DifferentialEvolution.__attrs_post_init__")


class OwnAttribute:
    """A subclass's constant or method under a name that has since become an inner part's."""

    def __init__(self, value: Any) -> None:
        self._value = value

    def __get__(self, owner: Any, cls: type | None = None) -> Any:
        bind = getattr(type(self._value), "__get__", None)
        return bind(self._value, owner, cls) if bind else self._value

    def __set__(self, owner: Any, value: Any) -> None:
        if hasattr(value, "slot"):  # Otherwise None, or its own value as it is unpickled.
            raise ComposerError(
                f"{type(owner).__name__} uses the name of an inner part for something of its own, "
                f"so it cannot take {value!r} there. Rename that attribute."
            )


def keep_own_attributes(cls: type) -> None:
    """Otherwise the inherited `__init__` would hide them behind None."""
    if cls.__module__.startswith("composer."):
        return
    for field in getattr(cls, "__attrs_attrs__", ()):
        plain = field.name not in vars(cls).get("__annotations__", {})
        value = vars(cls).get(field.name)
        unwrapped = value is not None and not isinstance(value, OwnAttribute)
        if field.metadata.get("optional") and plain and unwrapped:
            setattr(cls, field.name, OwnAttribute(value))


def keep_released_form(cls: type) -> None:
    """Call it before attrs changes the class."""
    if cls.__module__.startswith("composer.") or "__slots__" in vars(cls):
        return
    members = {k: v for k, v in vars(cls).items() if k not in ("__dict__", "__weakref__")}
    if getattr(getattr(cls, "__attrs_post_init__", None), "__qualname__", "") in _NEW_CHECKS:
        members["__attrs_post_init__"] = None
    twin = type(cls)(cls.__name__, cls.__bases__, members | {"__qualname__": cls.__qualname__})
    twin = attrs.frozen(twin, kw_only=True, slots=False, field_transformer=_released)
    setattr(cls, _FORM, twin)


def _released(cls: type, fields: list[Any]) -> list[Any]:
    def as_released(field: Any) -> Any:
        if "plain" in field.metadata:
            plain = field.metadata["plain"]
            kind = float if field.metadata["numeric"] else field.type
            return field.evolve(converter=plain.converter, metadata=plain.metadata, type=kind)
        is_users = field.inherited and not field.metadata
        return field.evolve(converter=_users_converter(cls, field)) if is_users else field

    return [as_released(field) for field in fields if not field.metadata.get("optional")]


def parts_field(slot: str, help: str) -> Any:
    """A list of parts as it was declared. A key holds the converter's name and what it captures."""

    def convert(parts: Any) -> Any:
        return slot, parts

    return attrs.field(converter=convert, metadata={"help": help})


def _users_converter(cls: type, field: Any) -> Any:
    """An inherited field may have gained a converter when its own class was registered."""
    forms = (vars(base)[_FORM] for base in cls.__mro__[1:] if _FORM in vars(base))
    fields = (attrs.fields_dict(form) for form in forms)
    return next((each[field.name] for each in fields if field.name in each), field).converter


def released_members(cls: type) -> Any:
    members = vars(vars(cls).get(_FORM, cls)).items()
    return {name: m._value if isinstance(m, OwnAttribute) else m for name, m in members}


def is_given(part: Any, name: str) -> bool:
    """Whether an optional parameter is set."""
    own = isinstance(inspect.getattr_static(type(part), name, None), OwnAttribute)
    return not own and getattr(part, name) is not None


def released_state(item: Any, state: Any) -> Any:
    """An instance's pickled state without the inner parts that it leaves to its preset."""
    if not attrs.has(type(item)) or not isinstance(state, dict):
        return state
    fields = attrs.fields(type(item))
    unset = {f.name for f in fields if f.metadata.get("optional") and not is_given(item, f.name)}
    if _FORM in vars(type(item)) and pickled_by_attrs(type(item)):
        # Only the built-in base's fields were pickled. A config holds the others.
        base = next(c for c in type(item).__mro__ if {"__slots__", "__attrs_attrs__"} <= {*vars(c)})
        inherited = {f.name for f in fields if f.metadata.get("optional")}
        known = {f.name for f in attrs.fields(base) if not f.metadata.get("optional")}
        unset |= state.keys() - known - inherited
    return {name: value for name, value in state.items() if name not in unset} if unset else state


def pickled_by_attrs(cls: type) -> bool:
    return getattr(cls.__getstate__, "__name__", "") == "slots_getstate"
