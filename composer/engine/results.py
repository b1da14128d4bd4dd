"""What a run has found so far, in the user's units and sign."""

from typing import Any, NamedTuple

import attrs
import numpy as np

from composer import kernels
from composer.engine.counts import Counts
from composer.engine.dataset import Observations
from composer.engine.population import Population, Solutions
from composer.engine.run import Run
from composer.model.problem import Problem
from composer.model.result import TaskResult


class Measured(NamedTuple):
    """All of one task's points in its own units, with objectives that are minimised."""

    x: np.ndarray
    objectives: np.ndarray
    violation: np.ndarray
    noisy: bool
    auxiliary: Observations | None = None


def front_rows(objectives: np.ndarray, violation: np.ndarray) -> np.ndarray:
    """The distinct non-dominated rows that did not fail."""
    if not np.isfinite(violation).any():
        return np.empty(0, np.int64)
    rows = kernels.ranking.distinct_front(objectives, violation)
    return rows[np.isfinite(violation[rows])]


def best(run: Run, population: Population) -> Solutions:
    archive = run.stage.archive
    kept = Solutions(*archive.best(run, run.stage.states.archive, population))
    rows = front_rows(kept.objectives, kept.violation)
    return kept.take(rows[: population.size] if archive.bounded else rows)


def found_by(run: Run) -> dict[str, Any]:
    """A result's `tasks` and `predictor`."""
    results, counts, surrogate = [], run.evaluator.counts, run.stage.surrogate
    for task, population in enumerate(run.populations):
        genes, objectives, violation = best(run, population)
        x = run.space.decode(task, genes, np.arange(len(genes)))
        results.append(task_result(run.problem, counts, task, x, objectives, violation))
    measured = []
    for task in range(run.task_count if surrogate.screens else 0):
        genes, objectives, violation, _ = run.observations(task)
        x = run.space.decode(task, genes, np.arange(len(genes)))
        measured.append(Measured(x, objectives, violation, counts.noisy[task], run.auxiliary(task)))
    return with_model(run.problem, counts, surrogate, results, measured)


def with_model(
    problem: Problem,
    counts: Counts,
    surrogate: Any,
    results: list[TaskResult],
    measured: list[Measured],
) -> dict[str, Any]:
    """The same, given the fronts as measured. With a model, a noisy task's goes by its means."""
    predictor, results = surrogate.predictor(problem, measured), list(results)
    for index, own in enumerate(measured if predictor is not None else ()):
        if own.noisy and np.isfinite(own.violation).any():
            results[index] = _by_means(problem, counts, index, own, predictor)
    return {"tasks": tuple(results), "predictor": predictor}


def _by_means(
    problem: Problem, counts: Counts, index: int, measured: Measured, predictor: Any
) -> TaskResult:
    """The best measurement is partly luck, and so is no guide to what a setting yields."""
    x, objectives, violation = (each[np.isfinite(measured.violation)] for each in measured[:3])
    x, first, setting, repeats = np.unique(x, True, True, True, axis=0)
    violation = np.bincount(setting.ravel(), violation) / repeats
    mean, deviation = predictor.estimates(index, x)
    rows = front_rows(mean, violation)
    result = task_result(problem, counts, index, x[rows], objectives[first[rows]], violation[rows])
    added = {
        f"{name}_sd": tuple(column.tolist())
        for name, column in zip(result.objective_names, deviation[rows].T, strict=True)
    } | {"measurements": tuple(repeats[rows].tolist())}
    taken = {*result.variable_names, *result.objective_names, *result.extras}
    added = {f"{name}_" if name in taken else name: column for name, column in added.items()}
    return attrs.evolve(
        result, f=counts.signed(index, mean[rows]), extras={**result.extras, **added}
    )


def task_result(
    problem: Problem,
    counts: Counts,
    index: int,
    x: np.ndarray,
    objectives: np.ndarray,
    violation: np.ndarray,
) -> TaskResult:
    task, numbers = problem.tasks[index], range(objectives.shape[1])
    variable_names = tuple(task.variable_names or (f"x{i + 1}" for i in range(task.dimension)))
    extras = counts.extras(index, x, objectives)
    taken = {*task.box.taken_names, "violation", "feasible", "task"}
    return TaskResult(
        name=problem.task_names[index],
        x=x,
        f=counts.signed(index, objectives),
        violation=violation,
        evaluations=int(counts.evaluations[index]),
        failed=int(counts.failures[index]),
        variable_names=variable_names,
        objective_names=tuple(task.objective_names or (f"f{i + 1}" for i in numbers)),
        maximize=tuple(task.maximize or (False for _ in numbers)),
        categories=tuple(task.categories or (None,) * task.dimension),
        unconstrained=task.constraints is None and task.equalities is None and not task.source_only,
        measures_constraints=task.constraints is True or task.equalities is True,
        integers=tuple(np.flatnonzero(task.box.whole).tolist()),
        arrays=tuple((name, start, shape) for name, start, shape in task.box.arrays),
        extras={
            f"returned {name}" if name in taken else name: tuple(row.get(name) for row in extras)
            for name in dict.fromkeys(name for row in extras for name in row)
        },
    )
