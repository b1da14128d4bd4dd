"""Components that hold components: which they hold, and which hooks have anything to do."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, TypeVar

import attrs

from composer.engine import inner_slots, slots
from composer.engine.run import Run
from composer.engine.slots import Component

T = TypeVar("T")

_BASE_MODULES = (slots.__name__, inner_slots.__name__)


def forwarding(hook: T) -> T:
    """Marks a hook that only calls the inner parts' hooks of the same name."""
    hook.forwards = True  # type: ignore[attr-defined]
    return hook


def defines(part: Any, name: str) -> bool:
    """Whether calling this hook can do anything, so that idle ones cost nothing."""
    hook = getattr(type(part), name, None)
    forwards = getattr(hook, "forwards", False)
    if hook and not forwards and getattr(hook, "__module__", None) not in _BASE_MODULES:
        return True
    passed_on = forwards or name in ("learn", "trace")
    return passed_on and any(defines(each, name) for each in held_by(part))


def hook_names(slot: type) -> list[str]:
    """The hooks of the slot that this class of components fills."""
    base = next(cls for cls in slot.__mro__ if cls.__module__ in _BASE_MODULES)
    return [name for name in dir(base) if name[0] != "_" and callable(getattr(base, name))]


def parameters_of(owner: Any) -> dict[str, Any]:
    if not attrs.has(type(owner)):
        return {}
    return {f.name: getattr(owner, f.name) for f in attrs.fields(type(owner)) if f.init}


def components_in(value: Any) -> list[Component]:
    """The component that a parameter holds, or those that it lists."""
    values = value if isinstance(value, tuple | list) else (value,)
    return [each for each in values if isinstance(each, Component)]


def held_by(owner: Any) -> list[Component]:
    """The components one level down, with those that a preset supplies."""
    values = parameters_of(owner) | getattr(owner, "inner_parts", dict)()
    return [part for value in values.values() for part in components_in(value)]


def descendants(owner: Any) -> Iterator[Component]:
    for part in held_by(owner):
        yield part
        yield from descendants(part)


def merged_traces(traces: Iterable[dict[str, Any]]) -> dict[str, Any]:
    """Where two parts trace one name, the second is `NAME_2`."""
    merged: dict[str, Any] = {}
    for each in traces:
        for name, values in each.items():
            key, count = name, 1
            while key in merged:
                count += 1
                key = f"{name}_{count}"
            merged[key] = values
    return merged


def traces_for(parameter: str, traces: dict[str, Any]) -> dict[str, Any]:
    """A control traces its `mean`, which is shown as that of the parameter."""
    return {f"mean_{parameter}" if name == "mean" else name: v for name, v in traces.items()}


def shared(run: Run, key: Hashable, make: Callable[[], T]) -> T:
    """One object for all the parts of a stage that ask by this key, such as a costly fit."""
    store = run.stage.shared  # type: ignore[attr-defined]
    if key not in store:
        store[key] = make()
    return store[key]
