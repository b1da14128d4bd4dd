"""Gives the parts inside a component all that they would get alone.

Their holder only calls their hooks. Unless it does so itself, they are started for it, told the
outcome of the batches that they worked on, and asked for their traces. For that a run uses copies
of both, whose classes note the calls.
"""

import warnings
from collections.abc import Callable
from inspect import ismemberdescriptor
from typing import Any

import attrs
import numpy as np

from composer.engine.batch import Batch
from composer.engine.nesting import (
    components_in,
    defines,
    hook_names,
    merged_traces,
    parameters_of,
    traces_for,
)
from composer.engine.relaxation import with_constraints
from composer.engine.run import Run
from composer.engine.slots import Component
from composer.errors import ComposerError

_WITHOUT_STATE = ("carry_over", "columns", "first_genes", "population", "predictor")
_ON_A_BATCH = {"cross", "draw", "mutants", "pick", "redirect", "repair", "reproduce"}
_ON_A_BATCH |= {"swap_parents"}


def prepared(part: Any) -> Any:
    """A component as one stage of a run calls it."""
    module = type(part).__module__
    manages_its_parts = module.startswith("composer.") and hasattr(part, "inner_parts")
    if checked := _range_checked_controls(part):
        part = copy_with(part, {"__module__": module}, checked)
    held = {name: value for name, value in parameters_of(part).items() if _needs_care(value)}
    if held and module != __name__ and not manages_its_parts:
        part = _supervised(part, held)
    return with_constraints(part, prepared)


def _range_checked_controls(holder: Any) -> dict[str, Any]:
    """Copies of the user's controls that it holds, which refuse values beyond their field's."""

    def checked(control: Any, most: float, where: str) -> Any:
        def draw(self: Any, run: Run, state: Any, batch: Batch) -> Any:
            values = type(control).draw(self, run, state, batch)
            if values is not None and np.any(np.greater(values, most)):
                raise ComposerError(
                    f"{control!r} returned {np.max(values):g}, but {where} is at most {most:g}."
                )
            return values

        return copy_with(control, {"draw": draw, "__module__": type(control).__module__}, {})

    fields = attrs.fields(type(holder)) if attrs.has(type(holder)) else ()
    return {
        field.name: checked(value, field.metadata["most"], f"{holder.slot}.{field.name}")
        for field in fields
        if "most" in field.metadata
        and isinstance(value := getattr(holder, field.name), Component)
        and not type(value).__module__.startswith("composer.")
    }


def _needs_care(value: Any) -> bool:
    return any(part.slot != "selection.constraints" for part in components_in(value))


def copy_with(part: Any, members: dict[str, Any], values: dict[str, Any]) -> Any:
    """A copy of a component, with these values, of a subclass that has these members."""
    cls = type(part)

    def assign(self: Any, name: str, value: Any) -> None:
        setattr(part, name, value)
        object.__setattr__(self, name, value)

    # Of this module, so that the copy is not supervised a second time.
    usual = {"__module__": __name__, "__qualname__": cls.__qualname__, "__setattr__": assign}
    twin: Any = object.__new__(type(cls.__name__, (cls,), usual | members))
    slots = [name for name in dir(cls) if ismemberdescriptor(getattr(cls, name, None))]
    own = {name: getattr(part, name) for name in slots if hasattr(part, name)}
    for name, value in (getattr(part, "__dict__", {}) | own | values).items():
        object.__setattr__(twin, name, value)
    return twin


class _InnerPart:
    """One held part, and what its holder has done with it. The holder is given `stand_in`."""

    def __init__(self, parameter: str, part: Component) -> None:
        self._parameter, self._part = parameter, prepared(part)
        self._states: list[Any] = []
        self._holder_starts = self._holder_teaches = False
        self._worked_on: dict[tuple[int, int], tuple[Any, Batch]] = {}
        names = [name for name in hook_names(type(part)) if name not in _WITHOUT_STATE]
        self.hooks = [name for name in names if defines(self._part, name)]
        noting = {name: self._noting(name) for name in self.hooks}
        self.stand_in = copy_with(self._part, noting | {"start": self._started_by_holder}, {})

    def _started_by_holder(self, run: Run) -> Any:
        self._holder_starts = True
        self._states.append(self._part.start(run))
        return self._states[-1]

    def ensure_started(self, run: Run) -> None:
        if not self._states:
            self._states.append(self._part.start(run))

    def _noting(self, name: str) -> Callable[..., Any]:
        hook = getattr(self._part, name)

        def call(_: Any, run: Run, state: Any, *arguments: Any, **options: Any) -> Any:
            if not self._holder_starts:
                self.ensure_started(run)
                state = self._states[0]
            self._holder_teaches |= name == "learn"
            if name in _ON_A_BATCH and arguments:
                self._worked_on[id(state), id(arguments[0])] = state, arguments[0]
            return hook(run, state, *arguments, **options)

        return call

    def learn(self, run: Run, batch: Batch) -> None:
        worked_on, self._worked_on = list(self._worked_on.values()), {}
        if self._holder_teaches or "learn" not in self.hooks:
            return
        if _ON_A_BATCH.isdisjoint(self.hooks):
            worked_on = [(state, batch) for state in self._states]
        for state, seen in worked_on:
            if _report(batch, seen):
                self._part.learn(run, state, seen)

    def traces(self, run: Run) -> list[dict[str, Any]]:
        return [traces_for(self._parameter, self._part.trace(run, each)) for each in self._states]


def _report(batch: Batch, seen: Batch) -> bool:
    """Bring `seen` up to date, if it is this batch or a part of it."""
    if seen is batch or seen.whole is None:
        return seen is batch
    whole, children = seen.whole
    if found := _report(batch, whole):
        whole.report_to(seen, children)
    return found


def _supervised(holder: Any, held: dict[str, Any]) -> Any:
    inner: list[_InnerPart] = []

    def stand_in(name: str, value: Any) -> Any:
        if isinstance(value, tuple | list):
            return type(value)(stand_in(name, each) for each in value)
        if not isinstance(value, Component):
            return value
        inner.append(_InnerPart(name, value))
        if missing := unforwarded(holder, value):
            warnings.warn(missing, stacklevel=1)
        return inner[-1].stand_in

    def start(self: Any, run: Run) -> Any:
        state = type(holder).start(self, run)
        for part in inner:
            part.ensure_started(run)
        return state

    def learn(self: Any, run: Run, state: Any, batch: Batch) -> None:
        type(holder).learn(self, run, state, batch)
        for part in inner:
            part.learn(run, batch)

    def trace(self: Any, run: Run, state: Any) -> dict[str, Any]:
        of_parts = merged_traces(each for part in inner for each in part.traces(run))
        return of_parts | type(holder).trace(self, run, state)

    values = {name: stand_in(name, value) for name, value in held.items()}
    return copy_with(holder, {"start": start, "learn": learn, "trace": trace}, values)


def unforwarded(holder: Any, part: Component) -> str:
    """What is wrong, if a held part of the same slot has a hook that its holder cannot pass on."""
    if part.slot != holder.slot:
        return ""
    for name in hook_names(type(part)):
        supplied = name in ("start", "learn", "trace", "predictor")
        if not supplied and defines(part, name) and not defines(holder, name):
            outer, inner = type(holder).__name__, type(part).__name__
            return (
                f"{inner} acts in `{name}`, which is never called: {outer} holds it, but has no "
                f"`{name}`. Give {outer} one that calls that of its inner part."
            )
    return ""
