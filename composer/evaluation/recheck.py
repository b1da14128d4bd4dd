"""Evaluates stored points again, to find a change that no digest can see."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from composer.errors import ComposerError
from composer.execution.calling import CallContext, Outcome, call, explain, shown_point
from composer.model.task import Task

_CALLS_TO_RULE_OUT_NOISE = 3
_MOST_CALLS = 8
# A stored point was selected for its luck, and a few calls give only a rough deviation.
_DEVIATIONS = 20


class StoredPoint(NamedTuple):
    """`scale` is the size of each objective elsewhere, against which rounding errors are judged.

    The constraints' own values are compared too, where they were stored.
    """

    x: np.ndarray
    f: np.ndarray
    violation: float
    scale: np.ndarray
    constraints: np.ndarray | None = None
    equalities: np.ndarray | None = None


class Finding(NamedTuple):
    """`change` says what no longer holds, if anything."""

    calls: int
    noisy: bool
    change: str | None


def recheck(label: str, task: Task, points: Iterable[StoredPoint]) -> Finding:
    """One call for each point that still has its values; up to eight to tell noise from change."""
    calls, noisy = 0, False
    for point in points:
        found = _recheck_point(label, task, point, calls)
        calls, noisy = calls + found.calls, noisy or found.noisy
        if found.change:
            return Finding(calls, noisy, found.change)
    return Finding(calls, noisy, None)


def checked_option(value: object) -> bool | None:
    if value is not None and not isinstance(value, bool):
        raise ComposerError(f"recheck must be true or false, but is {value!r}.")
    return value


def _recheck_point(label: str, task: Task, point: StoredPoint, before: int) -> Finding:
    limits = _joined(point.constraints, point.equalities)
    x, stored = point.x[None], _joined(point.f, point.violation, limits)
    scale = _joined(1e-12 * point.scale, np.full(1 + len(limits), 1e-9))
    fresh: list[np.ndarray] = []
    noisy = False
    for calls in range(1, _MOST_CALLS + 1):
        outcome = call(task, x, CallContext(number=before + calls))
        new_limits = _limits(outcome, point)
        violation = 0.0 if outcome.violation is None else outcome.violation
        if not np.isfinite(values := _joined(outcome.objectives, violation, new_limits)).all():
            continue  # It may fail now and then.
        if len(new_limits) != len(limits):
            change = (
                f"{label} gave {len(limits)} constraint value(s) for x = {shown_point(task, x)}, "
                f"but now gives {len(new_limits)}. So a stored trial may seem feasible and not be."
            )
            return Finding(calls, False, change)
        fresh.append(values)
        if values.shape != stored.shape or fresh[0].shape != stored.shape:
            break
        stored = np.where(np.isnan(stored), values, stored)  # An objective that came later.
        if _agree(values, stored, scale).all():
            return Finding(calls, len(fresh) > 1, None)
        noisy = noisy or not _agree(values, fresh[0], scale).all()
        if noisy:
            mean, deviation = np.mean(fresh, axis=0), np.std(fresh, axis=0, ddof=1)
            if _agree(mean, stored, scale + _DEVIATIONS * deviation).all():
                return Finding(calls, True, None)
        elif len(fresh) == _CALLS_TO_RULE_OUT_NOISE and not (task.noisy or task.takes_rng):
            break
    if not fresh:
        failure = explain(label, task, x, outcome)
        return Finding(calls, False, f"A point that had values now fails. {failure}")
    now = _text(np.mean(fresh, axis=0) if noisy else fresh[-1], len(limits))
    how = f"on average over {len(fresh)} calls, far beyond its noise" if noisy else "every time"
    was = f"{label} gave {_text(stored, len(limits))} for x = {shown_point(task, x)}"
    return Finding(calls, noisy, f"{was}, but now gives {now} {how}.")


def _joined(*parts: np.ndarray | float | None) -> np.ndarray:
    return np.concatenate([[], *(np.ravel(part) for part in parts if part is not None)])


def _limits(outcome: Outcome, point: StoredPoint) -> np.ndarray:
    """The values of those kinds of constraint that the point has."""
    both, equalities = _joined(outcome.constraints), _joined(outcome.equalities)
    return _joined(
        None if point.constraints is None else both[: len(both) - 2 * len(equalities)],
        None if point.equalities is None else equalities,
    )


def _agree(a: np.ndarray, b: np.ndarray, slack: np.ndarray) -> np.ndarray:
    """But for rounding, which differs with the processor and with the size of a batch."""
    with np.errstate(over="ignore"):
        is_single = (a == a.astype(np.float32)) & (b == b.astype(np.float32)) & (a % 1 != 0)
        return np.abs(a - b) <= np.where(is_single, 1e-5, 1e-9) * np.abs(b) + slack


def _text(values: np.ndarray, limits: int) -> str:
    texts, end = [f"{value:.10g}" for value in values], len(values) - limits - 1
    objectives = f"({', '.join(texts[:end])})"
    if limits:
        return f"{objectives} with the constraint values ({', '.join(texts[end + 1 :])})"
    return objectives + (f" with a violation of {values[end]:.3g}" if values[end] else "")
