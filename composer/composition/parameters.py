"""Validated parameters for components. Each holds its default and its help text, once."""

import math
from collections.abc import Callable
from typing import Any

import attrs

from composer.compat.subclasses import parts_field
from composer.composition.registry import as_component, names
from composer.engine.slots import Component
from composer.errors import ComposerError
from composer.model.settings import is_number, is_whole


def _parameter(
    default: Any,
    help: str,
    expected: str,
    accepts: Callable[[Any], bool],
    convert: Any,
    options: tuple[Any, ...] = (),
) -> Any:
    def checked(value: Any, owner: Any, field: Any) -> Any:
        if value is None and default is None:
            return None
        if not accepts(value):
            where = f"{owner.slot}.{field.name}" if hasattr(owner, "slot") else field.name
            example = "" if default is None else f" The default is {default!r}."
            raise ComposerError(f"{where} must be {expected}, but is {value!r}.{example}")
        return convert(value)

    converter = attrs.Converter(checked, takes_self=True, takes_field=True)
    metadata = {"help": help, "options": options}
    return attrs.field(default=default, converter=converter, metadata=metadata)


def number(default: float | None, help: str, *, least: float = 0.0, most: float = math.inf) -> Any:
    """A real number in [least, most]."""
    limits = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
    return _parameter(
        default, help, f"a number {limits}", lambda v: is_number(v) and least <= v <= most, float
    )


def probability(default: float | None, help: str) -> Any:
    return number(default, help, most=1.0)


def count(default: int | None, help: str, *, least: int = 1, most: int = 10**9) -> Any:
    """A whole number in [least, most]."""
    expected = f"a whole number from {least} to {most:,}"
    return _parameter(default, help, expected, lambda v: is_whole(v) and least <= v <= most, int)


def switch(default: bool | None, help: str) -> Any:
    return _parameter(
        default, help, "true or false", lambda v: isinstance(v, bool), bool, (False, True)
    )


def choice(options: tuple[str, ...], help: str) -> Any:
    """One of `options`, the first by default."""
    return _parameter(
        options[0], help, f"one of {', '.join(options)}", options.__contains__, str, options
    )


def text(help: str) -> Any:
    """A name, or None."""
    return optional(_parameter(None, help, "a name", lambda v: isinstance(v, str), str))


def optional(field: Any) -> Any:
    """Configs leave this parameter out while it is None, so that stored keys stay as they were."""
    field.metadata["optional"] = True
    return field


def _holding(kind: str, default: Any, help: str, convert: Any, **metadata: Any) -> Any:
    def checked(value: Any, owner: Any, field: Any) -> Any:
        if value is None and default is None:
            return None
        return convert(value, f"{owner.slot}.{field.name}")

    usual = {"kind": kind, "many": False, "numeric": False, "optional": default is None}
    return attrs.field(
        default=default,
        converter=attrs.Converter(checked, takes_self=True, takes_field=True),
        metadata={"help": help} | usual | metadata,
    )


def part(kind: str, help: str, default: Any = None) -> Any:
    """A component of this kind, or its name. None leaves the choice to the holder."""
    return _holding(kind, default, help, lambda value, where: as_component(kind, value, where))


def parts(kind: str, default: tuple[str, ...], help: str) -> Any:
    """One component of this kind or more."""

    def convert(values: Any, where: str) -> tuple[Any, ...]:
        if not isinstance(values, list | tuple) or not values:
            raise ComposerError(f"{where} must list one component or more, but is {values!r}.")
        return tuple(as_component(kind, value) for value in values)

    return _holding(kind, default, help, convert, many=True, plain=parts_field(kind, help))


def controlled(default: Any, help: str, *, most: float = 1.0, kind: str = "control") -> Any:
    """A rate or a factor in [0, most]: a number, or a control that gives one for each child."""
    plain = number(default if is_number(default) else None, help, most=most)
    limits = "of at least 0" if most == math.inf else f"from 0 to {most:g}"

    def convert(value: Any, where: str) -> Any:
        if is_number(value) and 0 <= value <= most:
            return float(value)
        if not isinstance(value, type | Component) and value not in names(kind):
            example = f" The default is {default!r}." if is_number(default) else ""
            raise ComposerError(
                f"{where} must be a number {limits}, but is {value!r}.{example} "
                f"It may also be one of: {', '.join(names(kind))}."
            )
        control = as_component(kind, value, where)
        if outside := [end for end in control.limits if not 0 <= end <= most]:
            raise ComposerError(
                f"{where} must be a number {limits}, but its control reaches {outside[0]:g}. "
                "Narrow the control's range."
            )
        return control

    return _holding(kind, default, help, convert, numeric=True, most=most, plain=plain)


def require_order(component: Any, low: str, high: str) -> None:
    """Refuse a component whose parameter `low` is above its `high`."""
    least, most = getattr(component, low), getattr(component, high)
    if least > most:
        raise ComposerError(f"{component.slot}.{low}={least} is above {high}={most}. Swap them.")
