"""Users' classes as stored keys saw them before components had inner parts.

A key covers the methods that attrs writes for a user's class, and those name every inherited field.
So each such class carries a twin with the fields of version 0.2.0, which the key is taken from.
"""

from typing import Any

import attrs

_FORM = "__released_form__"


def keep_released_form(cls: type) -> None:
    """Call it before attrs changes the class."""
    if cls.__module__.startswith("composer.") or "__slots__" in vars(cls):
        return
    members = {k: v for k, v in vars(cls).items() if k not in ("__dict__", "__weakref__")}
    twin = type(cls)(cls.__name__, cls.__bases__, members | {"__qualname__": cls.__qualname__})
    twin = attrs.frozen(twin, kw_only=True, slots=False, field_transformer=_released)
    setattr(cls, _FORM, twin)


def _released(cls: type, fields: list[Any]) -> list[Any]:
    def as_released(field: Any) -> Any:
        if "plain" in field.metadata:
            return field.evolve(converter=field.metadata["plain"].converter)
        is_users = field.inherited and not field.metadata
        return field.evolve(converter=_users_converter(cls, field)) if is_users else field

    return [as_released(field) for field in fields if not field.metadata.get("optional")]


def _users_converter(cls: type, field: Any) -> Any:
    """An inherited field may have gained a converter when its own class was registered."""
    forms = (vars(base)[_FORM] for base in cls.__mro__[1:] if _FORM in vars(base))
    fields = (attrs.fields_dict(form) for form in forms)
    return next((each[field.name] for each in fields if field.name in each), field).converter


def released_members(cls: type) -> Any:
    return vars(vars(cls).get(_FORM, cls))


def released_state(item: Any, state: Any) -> Any:
    """An instance's pickled state without the inner parts that it leaves to its preset."""
    if not attrs.has(type(item)) or not isinstance(state, dict):
        return state
    unset = {
        field.name
        for field in attrs.fields(type(item))
        if field.metadata.get("optional") and getattr(item, field.name) is None
    }
    return {name: value for name, value in state.items() if name not in unset} if unset else state
