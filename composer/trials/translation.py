"""Trials as a task sees them today, whatever its variables and objectives were then."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from composer.errors import ComposerError
from composer.execution import calling
from composer.files.numbers import parse_number
from composer.model import points
from composer.trials.table import DONE, FAILED, Layout, Record, label_text, numbered

ROLES = ("constraints", "equalities")


def is_default_name(name: str) -> bool:
    """Whether a task was merely numbered, since its user gave it no name."""
    return bool(re.fullmatch(r"task\d+", name))


def translated(layout: Layout, task: Any, records: Sequence[Record], source: str) -> list[Record]:
    """The records in the task's own columns. A choice that it no longer has is NaN."""
    names = layout.variables or task.box.names
    if any(len(record.x) != len(names) for record in records):
        raise ComposerError(
            f"{source} has another number of variables, and no names for them. Restore the "
            "variables and go on once; from then on they can be changed."
        )
    x = _columns(layout, task, np.array([record.x for record in records]), source)
    moved = [record.asked for record in records if record.asked is not None]
    asked = iter(_columns(layout, task, np.array(moved), source) if moved else ())
    converted = []
    for record, row in zip(records, x, strict=True):
        f = None if record.f is None else _objectives(layout, task, record, source)
        record = record._replace(x=row, f=f, asked=None if record.asked is None else next(asked))
        if record.extras and not record.extras.keys().isdisjoint(task.objective_names or ()):
            extras = {k: v for k, v in record.extras.items() if k not in task.objective_names}
            record = record._replace(extras=extras)
        stated = record.violation is not None and record.constraints is not None
        converted.append(_with_equalities_apart(task, record) if stated else record)
    return converted


def dropped_variables(layout: Layout, task: Any) -> list[str]:
    names = _variable_names(layout, task)
    return [name for name in names if name not in task.box.names]


def checked(
    task: Any, records: Sequence[Record], states: Sequence[str] = (DONE,)
) -> tuple[list[Record], dict[int, str]]:
    """The records without rounding errors; and by number, why any lies outside the task.

    Those of these `states` that lack a constraint's values get them from its own function.
    """
    x = np.array([record.x for record in records]).reshape(len(records), len(task.box.names))
    exact, faults = points.fitted(task.box, x)
    if task.region is not None:
        inside = [row for row in range(len(x)) if row not in faults]
        faults |= {inside[row]: why for row, why in task.region.faults(exact[inside]).items()}
    rounded = (exact != x).any(axis=1)
    has_functions = any(callable(getattr(task, role)) for role in ROLES)
    found = []
    for row, record in enumerate(records):
        if rounded[row]:
            record = record._replace(x=exact[row])
        if has_functions and row not in faults and record.state in states:
            record = with_computed_constraints(task, record)
        found.append(record)
    return found, {records[row].number: fault for row, fault in faults.items()}


def with_computed_constraints(task: Any, record: Record) -> Record:
    for role in ROLES if record.violation is None else ():
        if callable(getattr(task, role)) and getattr(record, role) is None:
            values: Any = {role: calling.constraint_values(task, role, record.x[None])}
            record = record._replace(**values)
    return record


def is_complete(task: Any, record: Record) -> bool:
    """Whether it has a finite value for each of the task's objectives and constraints."""
    if record.f is None or not np.isfinite(record.f).all():
        return False
    if record.violation is not None:
        return bool(np.isfinite(record.violation))
    return all(
        getattr(task, role) is None if values is None else np.isfinite(values).all()
        for role, values in zip(ROLES, (record.constraints, record.equalities), strict=True)
    )


def outcome_of(task: Any, record: Record) -> calling.Outcome:
    """A told trial as the outcome of a call."""
    if record.state == FAILED or record.f is None:
        return calling.failure(1, record.raised)
    violation, constraints = violation_of(task, record)
    extras = [record.extras] if record.extras else None
    return calling.Outcome(
        record.f[None], violation, None, None, None, constraints, extras, record.draws
    )


def violation_of(task: Any, record: Record) -> tuple[np.ndarray | None, np.ndarray | None]:
    """The `violation` and `constraints` of an `Outcome`."""
    if record.violation is not None:
        return np.array([record.violation]), None
    if record.constraints is None and record.equalities is None:
        return None, None
    rows = (
        None if each is None else each[None] for each in (record.constraints, record.equalities)
    )
    return calling.violation_of(task.tolerance, *rows)


def _variable_names(layout: Layout, task: Any) -> Sequence[str]:
    """Variables that had no names of their own count by their place."""
    names, now = layout.variables or task.box.names, task.box.names
    unnamed = list(names) == numbered("x", len(names)) and not set(names) & set(now)
    return now if unnamed and len(names) == len(now) else names


def _columns(layout: Layout, task: Any, x: np.ndarray, source: str) -> np.ndarray:
    box, places = task.box, {name: i for i, name in enumerate(_variable_names(layout, task))}
    found = np.tile(task.assumed_row, (len(x), 1))
    for column, (name, labels) in enumerate(zip(box.names, box.categories, strict=True)):
        if name in places:
            before = layout.choices[places[name]] if layout.variables else labels
            found[:, column] = _relabelled(x[:, places[name]], before, labels)
        elif np.isnan(task.assumed_row[column]):
            variable, gone = name.partition("[")[0], dropped_variables(layout, task)
            raise ComposerError(
                f"{source} has trials without the variable {name!r}. Say which value they had: "
                f"`assumed: {{{variable}: VALUE}}` in the problem file, or "
                f"Task(..., assumed={{{variable!r}: VALUE}})."
                + (f" If it is {gone[0]!r} under a new name, restore that name." if gone else "")
            )
    return found


def _relabelled(values: np.ndarray, before: Any, labels: Any) -> np.ndarray:
    """Numbers or positions among the labels `before`, as numbers or positions among `labels`."""
    old, new = ([*map(label_text, each or ())] for each in (before, labels))
    if old == new:
        return values
    distinct, places = np.unique(values, return_inverse=True)
    numbers = [parse_number(text) for text in new]
    found = np.full(len(distinct), np.nan)
    for index, value in enumerate(distinct.tolist()):
        text = (old[int(value)] if value in range(len(old)) else "") if old else repr(value)
        number = parse_number(text)
        if text in new:
            found[index] = new.index(text)
        elif number is not None and (not new or number in numbers):
            found[index] = numbers.index(number) if new else number
    return found[places]


def _objectives(layout: Layout, task: Any, record: Record, source: str) -> np.ndarray | None:
    f, names = record.f, task.objective_names
    assert f is not None
    before = layout.objectives or numbered("f", len(f))
    if not names or names == before or not (layout.objectives or set(before) & set(names)):
        if (count := task.objective_count or len(f)) == len(f):
            return f
        if record.state == FAILED:
            return None
        raise ComposerError(
            f"{source} has the {len(f)} objective(s) {list(before)}, but the task has {count}. "
            "Name the task's objectives, and give those that it had these names."
        )
    # An extra value may have become an objective.
    values = {k: v for k, v in (record.extras or {}).items() if type(v) in (int, float)}
    values |= zip(before, f.tolist(), strict=False)
    return np.array([values.get(name, np.nan) for name in names], float)


def _with_equalities_apart(task: Any, record: Record) -> Record:
    """Journal 2 holds an equality as two inequalities, which add up to twice the tolerance."""
    values = record.constraints
    assert values is not None
    if task.equalities is None:
        return record._replace(violation=None)
    for count in range(len(values) // 2, 0, -1):
        rest, upper, lower = np.split(values, [len(values) - 2 * count, len(values) - count])
        if np.allclose(upper + lower, -2 * task.tolerance):
            return record._replace(
                constraints=rest if len(rest) else None,
                equalities=upper + task.tolerance,
                violation=None,
            )
    return record._replace(constraints=None)
