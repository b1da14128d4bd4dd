"""Keeps the budget going to new points, and notices when a task has none left.

A repeated point is answered from memory for nothing. Only when a task's offspring are mostly
repeats are they moved, to as near a new point as chance finds.
"""

import numpy as np

from composer.engine.batch import Batch
from composer.engine.run import Run

_NEAR_ATTEMPTS = 24
_RANDOM_DRAWS = 200_000
_DRAWS_TO_REPAIR = 20_000  # Each is a call of the user's code.
_DRAWS_AT_ONCE = 500


def renew(run: Run, batch: Batch) -> None:
    """Move the repeats of each task that has had too many."""
    evaluator = run.evaluator
    if not evaluator.repeats_too_often():
        return
    for task, rows in batch.evaluated_by_task():
        cache = evaluator.cache(task)
        if cache is not None and cache.credit <= 0 and not run.closed[task]:
            batch.genes[rows] = _renewed(run, task, batch.genes[rows])


def close_exhausted(run: Run) -> None:
    """Take out the tasks whose every point has been tried, and stop when that is all of them."""
    evaluator = run.evaluator
    for task in evaluator.exhausted():
        run.closed[task] = True
    if run.closed.all():
        evaluator.end("exhausted")
    elif run.closed[run.active_rows[:: run.size] // run.size].any():
        run.activate(run.active_rows[:: run.size] // run.size)


def _is_new(run: Run, task: int, genes: np.ndarray) -> np.ndarray:
    """Repairs the genes first, since a repair may lead back to an old point."""
    if run.problem.tasks[task].moves_points:
        run.space.valid_points(task, genes, np.arange(len(genes)), run.rng)
    return run.is_new(task, genes)


def _renewed(run: Run, task: int, genes: np.ndarray) -> np.ndarray:
    free = run.space.free[task, : run.space.free_counts[task]]
    bred = genes.copy()
    for attempt in range(_NEAR_ATTEMPTS):
        repeats = np.flatnonzero(~_is_new(run, task, genes))
        if not len(repeats):
            return genes
        # Steps and their number grow, until the last attempt is nearly a random point.
        reach = (attempt + 1) / _NEAR_ATTEMPTS
        moves = run.rng.random((len(repeats), len(free))) < reach**3
        moves[np.arange(len(repeats)), run.rng.integers(len(free), size=len(repeats))] = True
        moved = bred[repeats]
        moved[:, free] += moves * run.rng.normal(0, 0.1 + 0.5 * reach, moves.shape)
        genes[repeats] = np.abs((moved + 1) % 2 - 1)  # Mirrored at the bounds.
    new = _is_new(run, task, genes)
    draws = _DRAWS_TO_REPAIR if run.problem.tasks[task].moves_points else _RANDOM_DRAWS
    for _ in range(draws // _DRAWS_AT_ONCE):
        drawn = np.concatenate((genes[new], run.rng.random((_DRAWS_AT_ONCE, genes.shape[1]))))
        run.space.spread(task, drawn[new.sum() :], run.rng)
        found = drawn[_is_new(run, task, drawn)][: len(genes)]
        genes[np.flatnonzero(~new)[: len(found) - new.sum()]] = found[new.sum() :]
        if len(found):
            return genes
    run.closed[task] = True  # A repair or a rule can leave fewer points than the variables count.
    return genes
