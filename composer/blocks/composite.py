"""The base of built-in components that are made of parts, and of their presets."""

from collections.abc import Hashable
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np

from composer.compat.subclasses import is_given
from composer.engine.batch import Batch
from composer.engine.nesting import (
    defines,
    forwarding,
    merged_traces,
    parameters_of,
    shared,
    traces_for,
)
from composer.engine.run import Run
from composer.engine.slots import Component
from composer.engine.supervision import prepared
from composer.errors import ComposerError

_BUILT_IN = ("composer.transfer.", "composer.reproduction.")


def value_of(parameter: Any, run: Run, batch: Batch, state: Any = None) -> np.ndarray:
    """A `controlled` parameter's value for each child, or one value for all."""
    if not isinstance(parameter, Component):
        return np.array([float(parameter)])
    control: Any = parameter
    values = np.ascontiguousarray(control.draw(run, state, batch), np.float64)
    if values.ndim > 1 or len(values) not in (1, len(batch.task)):
        raise ComposerError(f"{control!r} must return one number, or one for each child.")
    if not control.limits and not ((values >= 0) & (values < np.inf)).all():
        raise ComposerError(f"{control!r} returned a value that is negative or not finite.")
    return values


class Started:
    """An inner part beside its state in one run. A number may stand in for a control."""

    __slots__ = ("_constant", "built_in", "learns", "part", "state")

    def __init__(self, run: Run, part: Any) -> None:
        is_number = not isinstance(part, Component)
        self._constant = np.array([float(part)]) if is_number else None
        self.built_in = type(part).__module__.startswith(_BUILT_IN)
        self.part = part if is_number else prepared(part)
        self.state = None if is_number else self.part.start(run)
        self.learns = not is_number and defines(self.part, "learn")

    def values(self, run: Run, batch: Batch) -> np.ndarray:
        if self._constant is not None:
            return self._constant
        return value_of(self.part, run, batch, self.state)

    def for_each_child(self, run: Run, batch: Batch) -> np.ndarray:
        values = self.values(run, batch)
        return values.repeat(len(batch)) if len(values) == 1 else values

    def trace(self, run: Run) -> dict[str, np.ndarray]:
        return {} if self._constant is not None else self.part.trace(run, self.state)


class InnerStates:
    """A holder's started parts, as attributes. A field that lists parts gives a list."""

    def __init__(self, run: Run, parts: dict[str, Any]) -> None:
        self._named: list[tuple[str, Started]] = []
        for name, value in parts.items():
            listed = isinstance(value, tuple)
            started = [Started(run, each) for each in (value if listed else (value,))]
            setattr(self, name, started if listed else started[0])
            self._named += [("transfer_rate" if name == "rate" else name, s) for s in started]
        self._learners = [(each.part, each.state) for _, each in self._named if each.learns]

    def learn(self, run: Run, batch: Batch) -> None:
        for part, state in self._learners:
            part.learn(run, state, batch)

    def trace(self, run: Run) -> dict[str, np.ndarray]:
        return merged_traces(traces_for(name, each.trace(run)) for name, each in self._named)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


class Composite(Component):
    """Starts its inner parts, and passes `learn` and `trace` on to them.

    A preset supplies the parts whose fields are None, and may have parameters that configure those.
    """

    __slots__ = ()
    preset_parameters: ClassVar[dict[str, tuple[str, ...]]] = {}
    """For each part that a preset supplies, the preset's parameters that configure it."""

    def preset_parts(self) -> dict[str, Any]:
        return {}

    def inner_parts(self) -> dict[str, Any]:
        """The parts in use, by field."""
        plain = all(isinstance(v, float | int | str | None) for v in parameters_of(self).values())
        if plain and _built_in_base(type(self)) is type(self):
            return dict(_remembered_parts(self))
        return self._find_parts()

    def _find_parts(self) -> dict[str, Any]:
        given, supplied = self._given_parts(), self.preset_parts()
        names = [name for name in _inner_fields(type(self)) if name in given or name in supplied]
        return {name: given[name] if name in given else supplied[name] for name in names}

    def _given_parts(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in _inner_fields(type(self))}
        return {
            name: value
            for name, value in values.items()
            if isinstance(value, Component)
            or (is_given(self, name) and name not in _reused_names(type(self)))
        }

    @classmethod
    def unused_parameters(cls, replaced: Any) -> dict[str, str]:
        """The preset's parameters that only configure these parts, each with one such part."""
        owners = cls.preset_parameters
        used = {name for part, names in owners.items() if part not in replaced for name in names}
        return {name: part for part, names in owners.items() for name in names if name not in used}

    def __attrs_post_init__(self) -> None:
        fields = attrs.fields_dict(type(self))  # type: ignore[arg-type]
        for name, part in self.unused_parameters(self._given_parts()).items():
            if getattr(self, name) != fields[name].default:
                raise ComposerError(
                    f"{self.slot}.{name} would have no effect: it configures the default "
                    f"{part}, and another {part} was given. Leave it out, and set the parameters "
                    f"of the {part} itself."
                )

    def start(self, run: Run) -> Any:
        return self.start_parts(run)

    def start_parts(self, run: Run) -> InnerStates:
        return InnerStates(run, self.inner_parts())

    def inner_states(self, run: Run, state: Any) -> Any:
        """A subclass or a caller may keep a state of its own, or none. Then the run keeps ours."""
        if isinstance(state, InnerStates):
            return state
        key: Hashable = self if _is_hashable(self) else id(self)
        return shared(run, key, lambda: (self.start_parts(run), self))[0]

    @forwarding
    def learn(self, run: Run, state: Any, batch: Batch) -> None:
        self.inner_states(run, state).learn(run, batch)

    def trace(self, run: Run, state: Any) -> dict[str, np.ndarray]:
        return self.inner_states(run, state).trace(run)


_remembered_parts = lru_cache(256)(Composite._find_parts)
"""A run asks for them many times as it starts."""


def _is_hashable(part: Composite) -> bool:
    """A user's part may hold a list."""
    try:
        hash(part)
    except TypeError:
        return False
    return True


def _built_in_base(cls: type) -> Any:
    """The copies that a run makes of a component have no fields of their own."""
    ours = (base for base in cls.__mro__ if base.__module__.startswith("composer."))
    return next(base for base in ours if "__attrs_attrs__" in vars(base))


def _inner_fields(cls: type) -> list[str]:
    return _fields_of_parts(_built_in_base(cls))


@cache
def _fields_of_parts(base: Any) -> list[str]:
    configuring = {name for names in base.preset_parameters.values() for name in names}
    held = [field.name for field in attrs.fields(base) if "kind" in field.metadata]
    return [name for name in held if name not in configuring]


def _reused_names(cls: Any) -> set[str]:
    """Where a user's subclass has a parameter of its own under the name of an inner part."""
    own = {field.name for field in attrs.fields(cls) if "kind" not in field.metadata}
    return own & {f.name for f in attrs.fields(_built_in_base(cls)) if f.metadata.get("optional")}
