"""The count of evaluations, and their values in the engine's form."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np

from composer.errors import ComposerError
from composer.execution.calling import Outcome, explain
from composer.model.problem import Problem
from composer.trials.known import check_constraint_count


class Answer(NamedTuple):
    """Objectives to minimise and violations, both infinite in a row that failed or has no value.

    paid: the rows that were evaluated just now, unless all were.
    x: the rows that were really evaluated, if they are not all those that were asked for.
    """

    objectives: np.ndarray
    violation: np.ndarray
    constraints: np.ndarray | None = None
    paid: np.ndarray | None = None
    x: np.ndarray | None = None


def joined(blank: Answer, parts: list[tuple[list[int], Answer]]) -> Answer:
    """Fill these rows of a blank answer with each part."""
    valued = [
        (rows, part)
        for rows, part in parts
        if (part.violation[0] if len(rows) == 1 else part.violation.min()) < math.inf
    ]
    if not valued:
        return blank
    places = [row for rows, _ in valued for row in rows]
    blank.objectives[places] = np.concatenate([part.objectives for _, part in valued])
    blank.violation[places] = np.concatenate([part.violation for _, part in valued])
    constraints = None
    for rows, part in valued:
        if part.constraints is not None:
            if constraints is None:
                constraints = np.full((len(blank.violation), part.constraints.shape[1]), np.nan)
            if constraints.shape[1] == part.constraints.shape[1]:
                constraints[rows] = part.constraints
    return blank._replace(constraints=constraints)


class Counts:
    """By task: evaluations, failures, and what the calls have shown of its function."""

    def __init__(self, problem: Problem) -> None:
        tasks = problem.tasks
        self.total = 0
        self.evaluations = [0] * len(tasks)
        self.failures = [0] * len(tasks)
        self.first_failure: list[str | None] = [None] * len(tasks)
        self.objective_counts = [task.objective_count for task in tasks]
        self.noisy = [task.noisy or bool(task.takes_rng) for task in tasks]
        self._problem = problem
        self._signs = [
            np.where(task.maximize, -1.0, 1.0) if task.maximize and any(task.maximize) else None
            for task in tasks
        ]
        self._extras: list[dict[bytes, dict[str, Any]]] = [{} for _ in tasks]
        self._draws: dict[int, tuple[int, ...]] = {}
        self._warned = False

    def count(self, index: int, x: np.ndarray, outcome: Outcome) -> Answer:
        """Charge one call to the budget."""
        if (task := self._problem.tasks[index]).known:
            check_constraint_count(task, self._problem.task_names[index], outcome)
        answer = self.convert(index, x, outcome)
        self.total += len(x)
        self.evaluations[index] += len(x)
        if answer.violation is not outcome.violation:
            failed = np.isinf(answer.violation)
            if failures := int(np.count_nonzero(failed)):
                self.failures[index] += failures
                if self.first_failure[index] is None:
                    shown = x if outcome.raised else x[failed][:1]
                    self.first_failure[index] = self.explain(index, shown, outcome)
        if outcome.draws and self._draws.setdefault(index, outcome.draws) != outcome.draws:
            self._note_noise(index)
        return answer

    def convert(self, index: int, x: np.ndarray, outcome: Outcome) -> Answer:
        """An outcome in the engine's form, free of charge."""
        rows, objectives, violation = len(x), outcome.objectives, outcome.violation
        finite = np.count_nonzero(np.isfinite(objectives)) == objectives.size
        if violation is None:
            violation = np.zeros(rows)
        elif finite:
            finite = np.count_nonzero(np.isfinite(violation)) == rows
        if not finite:
            failed = ~(np.isfinite(objectives).all(axis=1) & np.isfinite(violation))
            if failed.all():
                return self.blank(index, rows)
        if objectives.shape[1] != self.objective_counts[index]:
            self._learn_count(index, x, outcome)
        objectives = self.signed(index, objectives)
        if not finite:
            objectives = np.where(failed[:, None], math.inf, objectives)
            violation = np.where(failed, math.inf, violation)
        for row, values in enumerate(outcome.extras or ()):
            self._extras[index][x[row].tobytes() + objectives[row].tobytes()] = values
        return Answer(objectives, violation, outcome.constraints)

    def signed(self, index: int, objectives: np.ndarray) -> np.ndarray:
        """Objectives in the engine's sign from the user's, or back."""
        signs = self._signs[index]
        return objectives if signs is None else objectives * signs

    def extras(self, index: int, x: np.ndarray, objectives: np.ndarray) -> list[dict[str, Any]]:
        """What else the calls returned that gave these objectives for these rows."""
        kept = self._extras[index]
        return [kept.get(a.tobytes() + b.tobytes(), {}) for a, b in zip(x, objectives, strict=True)]

    def blank(self, index: int, rows: int) -> Answer:
        shape = (rows, self.objective_counts[index])
        return Answer(np.full(shape, math.inf), np.full(rows, math.inf))

    def explain(self, index: int, x: np.ndarray, outcome: Outcome) -> str:
        label = f"Task {self._problem.task_names[index]!r}"
        return explain(label, self._problem.tasks[index], x, outcome)

    def _learn_count(self, index: int, x: np.ndarray, outcome: Outcome) -> None:
        expected, found = self.objective_counts[index], outcome.objectives.shape[1]
        if expected:
            declared = self._problem.tasks[index].objective_count
            reason = "were declared" if declared else "came before"
            fault = f"its function returned {found} objective(s), but {expected} {reason}."
            raise ComposerError(self.explain(index, x, outcome._replace(unusable=fault)))
        self.objective_counts[index] = found

    def _note_noise(self, index: int) -> None:
        self.noisy[index] = True
        if not self._warned:
            self._warned = True
            warnings.warn(
                f"Task {self._problem.task_names[index]!r} draws random numbers that the run's "
                "seed does not govern, so the run cannot be repeated, and workers may replay each "
                "other's draws. Give the function an argument `rng`, and draw from that generator.",
                stacklevel=2,
            )
