"""What a run has found so far, in the user's units and sign."""

import numpy as np

from composer import kernels
from composer.engine.counts import Counts
from composer.engine.population import Population, Solutions
from composer.engine.run import Run
from composer.model.problem import Problem
from composer.model.result import TaskResult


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


def task_results(run: Run) -> tuple[TaskResult, ...]:
    results, counts = [], run.evaluator.counts
    for task, population in enumerate(run.populations):
        genes, objectives, violation = best(run, population)
        x = run.space.decode(task, genes, np.arange(len(genes)))
        results.append(task_result(run.problem, counts, task, x, objectives, violation))
    return tuple(results)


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
