"""The size of a batch of points, its split between tasks, and its place among the candidates."""

import numpy as np

from composer.engine.batch import Batch
from composer.engine.run import Run

_PACE = 4000  # After n points, a round adds the share n / _PACE,
_GREATEST_SHARE = 0.05  # but no more than this.


def size(run: Run, wanted: np.ndarray, per_task: int | None) -> int:
    """One point per task at first, and more as an update comes to cost more and to change less.

    It is raised to a multiple of the workers, so that none idles.
    """
    spent, tasks = run.evaluations, int(np.count_nonzero(wanted))
    growing = max(tasks, int(spent * min(spent / _PACE, _GREATEST_SHARE)))
    count = min(per_task * tasks if per_task else growing, int(wanted.sum()))
    return int(min(-(-count // run.workers) * run.workers, run.remaining))


def turns(
    count: int, wanted: np.ndarray, offered: np.ndarray, owed: np.ndarray, rng: np.random.Generator
) -> list[int]:
    """The task of each point, in proportion to `wanted`. `owed` carries the remainders over."""
    left, order, tasks = np.where(wanted > 0, offered, 0), rng.permutation(len(wanted)), []
    for _ in range(min(count, left.sum())):
        owed += wanted / wanted.sum()
        task = int(order[np.argmax(np.where(left > 0, owed.round(9), -np.inf)[order])])
        owed[task] -= 1
        left[task] -= 1
        tasks.append(task)
    return tasks


def place(
    run: Run, batch: Batch, tasks: list[int], chosen: list[tuple[int, np.ndarray, int]]
) -> tuple[np.ndarray, np.ndarray]:
    """The positions to evaluate, and whether each holds a candidate that the method bred.

    `chosen` has a task, genes and the position of the candidate that they are, or -1. A point of
    the search replaces the nearest candidate, so that no operator or transfer gets credit for it.
    A turn without a chosen point goes to a random candidate.
    """
    free, bred, open_turns = np.ones(len(batch), bool), np.ones(len(batch), bool), list(tasks)
    for task, genes, row in sorted(chosen, key=lambda each: each[2] < 0):
        if row < 0:
            rows = np.flatnonzero(free & (batch.task == task))
            distances = ((batch.genes[rows] - genes) ** 2) @ run.space.uses[task]
            row = rows[np.lexsort((distances, batch.transferred[rows]))[0]]
            batch.replaced[row], batch.transferred[row], batch.source[row] = True, False, -1
            bred[row] = False
        batch.genes[row], free[row] = genes, False
        open_turns.remove(task)
    for task in open_turns:
        free[run.rng.choice(np.flatnonzero(free & (batch.task == task)))] = False
    return np.flatnonzero(~free), bred[~free]
