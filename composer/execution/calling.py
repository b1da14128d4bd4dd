"""One call of a task's functions, in this process or in a worker."""

import traceback
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from composer.errors import ComposerError, unknown_name
from composer.execution import randomness
from composer.execution.returns import (
    UnusableReturnError,
    batch_values,
    extra_values,
    has_names,
    point_values,
    stack_rows,
)
from composer.model.box import Box

_MOST_VALUES_SHOWN = 60
_UNTOLD = object()


class Callee(Protocol):
    """What a call needs of a task."""

    function: Any
    constraints: Any
    equalities: Any
    tolerance: float
    vectorized: bool
    takes_names: bool
    takes_rng: frozenset[str]
    box: Box
    objective_names: tuple[str, ...] | None


class Outcome(NamedTuple):
    """What a call gave: rows of objectives in the user's sign, and violations if constrained.

    constraints: each row's values, all at most zero where it is feasible. An equality has two.
    extras: each row's other values by name.
    draws: marks that differ between calls if the function draws random numbers of its own.
    equalities: each row's values of those, as they were returned.
    named: whether the objectives came by name, so that their order did not matter.
    """

    objectives: np.ndarray
    violation: np.ndarray | None = None
    raised: str | None = None
    unusable: str | None = None
    cause: BaseException | None = None
    constraints: np.ndarray | None = None
    extras: list[dict[str, Any]] | None = None
    draws: tuple[int, ...] = ()
    equalities: np.ndarray | None = None
    named: bool = False


class CallContext(NamedTuple):
    """A call's place in a run, which seeds its `rng`, and whether to watch for other draws."""

    seed: int = 0
    number: int = 0
    watched: bool = False


_OUTSIDE_A_RUN = CallContext()


class _Values(dict[str, Any]):
    """The argument of a function whose task lists its variables."""

    def __missing__(self, key: Any) -> Any:
        if isinstance(key, str):
            raise KeyError(str(unknown_name("variable", key, self)))
        raise KeyError(f"This task's variables come by name, as in x[{next(iter(self))!r}].")


def call(
    task: Callee,
    x: np.ndarray,
    context: CallContext = _OUTSIDE_A_RUN,
    beside: Sequence[Callee] = (),
) -> Outcome:
    """Evaluate one row of `x`, or all if the task is vectorised. Only Ctrl-C is raised.

    Other threads may be calling the tasks `beside` it.
    """
    if not context.watched:
        return outcome_of(task, x, context)
    own, *others = ([each.function, each.constraints, each.equalities] for each in (task, *beside))
    with randomness.watching(own, others) as marks:
        outcome = outcome_of(task, x, context)
    return outcome._replace(draws=tuple(marks))


def outcome_of(task: Callee, x: np.ndarray, context: CallContext, told: Any = _UNTOLD) -> Outcome:
    """The outcome of `x`. A value that is `told` stands for that of the task's function."""
    source = "function"
    rng = randomness.generator(context.seed, context.number) if task.takes_rng else None
    try:
        value = _value(task, source, x, rng) if told is _UNTOLD else told
        parts = _returned_parts(task, value)
        value = parts.pop(0)
        objectives = _objectives(task, value, len(x))
        extras = extra_values(value, task.objective_names, len(x) if task.vectorized else None)
        named = task.objective_names is not None and has_names(value, task.objective_names)
        if task.constraints is None and task.equalities is None:
            return Outcome(objectives, extras=extras, named=named)
        values = {}
        for source in ("constraints", "equalities"):
            if (function := getattr(task, source)) is not None:
                value = parts.pop(0) if function is True else _value(task, source, x, rng)
                values[source] = _constraint_values(task, value, len(x))
        violation, constraints = violation_of(task.tolerance, **values)
        equalities = values.get("equalities")
        return Outcome(
            objectives, violation, None, None, None, constraints, extras, (), equalities, named
        )
    except (Exception, SystemExit) as error:
        return _failed_by(error, source, len(x))


def constraint_values(task: Callee, source: str, x: np.ndarray) -> np.ndarray:
    """One point's values of a constraint's own function, outside a run."""
    try:
        value = _value(task, source, x, randomness.generator(0, 0) if task.takes_rng else None)
        return _constraint_values(task, value, 1)[0]
    except Exception as error:
        outcome = _failed_by(error, source, 1)
        raise ComposerError(explain(f"its {source}", task, x, outcome)) from error


def _failed_by(error: BaseException, source: str, rows: int) -> Outcome:
    if isinstance(error, UnusableReturnError):
        return failure(rows)._replace(unusable=f"its {source} returned {error}")
    frames = error.__traceback__
    while frames and str(frames.tb_frame.f_globals.get("__name__")).startswith("composer."):
        frames = frames.tb_next
    text = "".join(traceback.format_exception(type(error), error, frames)).rstrip()
    if frames is None and isinstance(error, ComposerError):  # A program's, which says it all.
        text = str(error)
    return failure(rows, text)._replace(cause=error)


def violation_of(
    tolerance: float, constraints: np.ndarray | None = None, equalities: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's summed excess, NaN where a value is not finite; and `Outcome.constraints`."""
    excesses, columns = [], []
    if constraints is not None:
        excesses.append(constraints)
        columns.append(constraints)
    if equalities is not None:
        excesses.append(np.abs(equalities) - tolerance)
        columns += [equalities - tolerance, -equalities - tolerance]
    with np.errstate(over="ignore"):
        sums = [np.where(np.isfinite(e), np.maximum(e, 0.0), np.nan).sum(axis=1) for e in excesses]
        return sum(sums[1:], sums[0]), columns[0] if len(columns) == 1 else np.hstack(columns)


def failure(rows: int, raised: str | None = None) -> Outcome:
    return Outcome(np.full((rows, 1), np.nan), raised=raised)


def objectives_of(label: str, task: Callee, x: np.ndarray) -> np.ndarray:
    """The objectives of one row or more, outside a run."""
    values = []
    for number, rows in enumerate([x] if task.vectorized else x[:, None]):
        outcome = call(task, rows, CallContext(number=number))
        if outcome.raised or outcome.unusable:
            raise ComposerError(explain(label, task, rows, outcome)) from outcome.cause
        values.append(outcome.objectives)
    try:
        return values[0] if task.vectorized else stack_rows(values)
    except UnusableReturnError as error:
        raise ComposerError(f"{label}: its function returned {error}") from None


def shown_point(task: Callee, x: np.ndarray) -> str:
    """The first row, as a message gives it."""
    if task.takes_names:
        return repr(task.box.named_row(x[0]))
    values = x[0, :_MOST_VALUES_SHOWN].tolist()
    return repr(values) if x.shape[1] == len(values) else f"{repr(values)[:-1]}, ...]"


def explain(label: str, task: Callee, x: np.ndarray, outcome: Outcome) -> str:
    """What went wrong in a call, with the task and the input."""
    shown = shown_point(task, x)
    where = f"x = {shown}" if len(x) == 1 else f"a batch of {len(x)} rows, the first x = {shown}"
    if outcome.unusable:
        return f"{label}: {outcome.unusable}\nThe input was {where}."
    if outcome.raised:
        return f"{label} failed on {where}:\n{outcome.raised}"
    return f"{label} gave NaN, infinity, None or a complex number for {where}."


def argument(task: Callee, x: np.ndarray) -> Any:
    """A copy, which the function may overwrite or keep."""
    if task.takes_names:
        return _Values(task.box.named_columns(x) if task.vectorized else task.box.named_row(x[0]))
    return x.copy() if task.vectorized else x[0].copy()


def _objectives(task: Callee, value: Any, rows: int) -> np.ndarray:
    if task.vectorized:
        objectives = batch_values(value, rows, task.objective_names, True)
    else:
        objectives = point_values(value, task.objective_names, True)
    if not objectives.size:
        raise UnusableReturnError("no objective values. Return NaN or None for a failed point.")
    return objectives


def _returned_parts(task: Callee, value: Any) -> list[Any]:
    if task.constraints is not True and task.equalities is not True:
        return [value]
    kinds = [kind for kind in ("constraints", "equalities") if getattr(task, kind) is True]
    count = 1 + len(kinds)
    if value is None or (isinstance(value, float) and not np.isfinite(value)):
        return [value] * count
    if not isinstance(value, tuple | list) or len(value) != count:
        raise UnusableReturnError(f"something other than (objectives, {', '.join(kinds)}).")
    return list(value)


def _constraint_values(task: Callee, value: Any, rows: int) -> np.ndarray:
    if task.vectorized:
        return batch_values(value, rows, None, False)
    return point_values(value, None, False)


def _value(task: Callee, source: str, x: np.ndarray, rng: np.random.Generator | None) -> Any:
    function, point = getattr(task, source), argument(task, x)
    return function(point, rng=rng) if source in task.takes_rng else function(point)
