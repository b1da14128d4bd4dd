"""Values that are told for a trial, and the record that they make of it."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any, NamedTuple

import numpy as np

from composer.errors import ComposerError
from composer.execution import calling
from composer.trials import translation
from composer.trials.table import ABANDONED, DONE, FAILED, OPEN, VALUES, Record


class Told(NamedTuple):
    """NaN marks a value that is still to come or, if the trial has `failed`, that will not."""

    f: np.ndarray | None = None
    constraints: np.ndarray | None = None
    equalities: np.ndarray | None = None
    failed: bool = False
    extras: dict[str, Any] | None = None
    raised: str | None = None
    named: bool = False


def from_outcome(task: Any, outcome: calling.Outcome, row: int = 0) -> Told:
    constraints, equalities = None, None if outcome.equalities is None else outcome.equalities[row]
    if outcome.constraints is not None and task.constraints is not None:
        paired = 0 if equalities is None else 2 * len(equalities)
        constraints = outcome.constraints[row, : outcome.constraints.shape[1] - paired]
    values = outcome.objectives[row], constraints, equalities
    failed = not all(each is None or np.isfinite(each).all() for each in values)
    extras = outcome.extras[row] if outcome.extras else None
    f, constraints, equalities = map(_measured, values) if failed else values
    return Told(f, constraints, equalities, failed, extras, outcome.raised, outcome.named)


def from_value(task: Any, x: np.ndarray, context: calling.CallContext, value: Any) -> Told:
    """From what the task's function would return. A dictionary may leave objectives for later."""
    if value is None or isinstance(value, BaseException):
        return Told(failed=True, raised="It was told as failed." if value is None else repr(value))
    roles = [role for role in translation.ROLES if getattr(task, role) is True]
    is_tuple = bool(roles) and isinstance(value, tuple | list) and len(value) > 0
    given = value[0] if is_tuple else value
    if isinstance(value, Mapping) and not value:
        raise ComposerError("the dictionary holds no value. For a failure, tell None.")
    later = _left_out(task, given)
    if later:  # Any number stands in for them, so that the others are read as ever.
        filled = {**given, **dict.fromkeys(later, 0.0)}
        rest = value[1:] if is_tuple else [0.0] * len(roles)
        value = (filled, *rest) if roles else filled
    outcome = calling.outcome_of(task, x[None], context, value)
    if outcome.unusable:
        raise ComposerError(outcome.unusable.replace("its function returned", "the value is"))
    if outcome.raised:
        explanation = calling.explain(task.label, task, x[None], outcome)
        raise ComposerError(explanation) from outcome.cause
    told = from_outcome(task, outcome)
    if later and told.f is not None:
        gaps: Any = dict.fromkeys(() if is_tuple else roles)
        f = np.where(np.isin(task.objective_names, later), np.nan, told.f)
        told = told._replace(f=_measured(f), **gaps)
    return told


def updated(task: Any, record: Record, told: Told, x: np.ndarray, correct: bool) -> Record:
    """The trial with these values, run at `x`. Unless to `correct`, they may only fill its gaps."""
    moved = not np.array_equal(x, record.x, equal_nan=True)
    if not correct and (fault := _conflict(task, record, told, moved)):
        raise ComposerError(f"{fault} To replace that, pass correct=True.")
    fresh = Record(record.number, record.task, x, added=record.added, owner=record.owner)
    earlier = fresh if correct and told.failed else record
    values: dict[str, Any] = {}
    for name in VALUES:
        old, new = getattr(earlier, name), getattr(told, name)
        if moved and name != "f" and callable(getattr(task, name)):
            old = None
        alike = old is not None and new is not None and len(old) == len(new)
        values[name] = np.where(np.isnan(new), old, new) if alike else old if new is None else new
    as_asked = np.isnan(record.x).all() or np.array_equal(x, record.proposed, equal_nan=True)
    result = fresh._replace(
        **values,
        violation=earlier.violation if told.constraints is told.equalities is None else None,
        extras=(earlier.extras or {}) | (told.extras or {}) or None,
        asked=None if as_asked else record.proposed,
        named=task.function is not None
        and all(each.named for each in (earlier, told) if each.f is not None),
    )
    if result.f is not None:
        result = translation.with_computed_constraints(task, result)
    if translation.is_complete(task, result):
        return result._replace(state=DONE)
    computed = (
        getattr(result, role) for role in translation.ROLES if callable(getattr(task, role))
    )
    breaks = any(each is not None and not np.isfinite(each).all() for each in computed)
    if told.failed or breaks or (record.state == FAILED and not correct):
        return result._replace(state=FAILED, raised=told.raised)
    return result._replace(state=DONE if record.state == DONE else OPEN)


def _conflict(task: Any, record: Record, told: Told, moved: bool) -> str | None:
    if record.state == ABANDONED:
        return "It has been abandoned."
    is_final = record.is_told and (record.f is None or translation.is_complete(task, record))
    differs = moved and record.has_values
    for name in VALUES:
        old, new = getattr(record, name), getattr(told, name)
        if old is not None and new is not None and not callable(getattr(task, name, None)):
            differs = differs or len(old) != len(new) or bool((np.abs(old - new) > 0).any())
    return "It has been told already, and its first value stands." if is_final or differs else None


def _left_out(task: Any, value: Any) -> list[str]:
    if not (isinstance(value, Mapping) and (names := task.objective_names)):
        return []
    missing = [name for name in names if name not in value]
    others = [str(key) for key in value if key not in names]
    for name in missing:
        for near in get_close_matches(name.lower(), [key.lower() for key in others], 1, 0.7):
            raise ComposerError(f"the value has {near!r}, but the objective is named {name!r}.")
    return [] if others and len(missing) == len(names) else missing


def _measured(values: np.ndarray | None) -> np.ndarray | None:
    if values is None or not (finite := np.isfinite(values)).any():
        return None
    return np.where(finite, values, np.nan)
