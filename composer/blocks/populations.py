"""What parts ask of populations and batches, whatever a batch's size and the other parts."""

from collections.abc import Iterator

import numpy as np

from composer.engine.batch import Batch
from composer.engine.migrants import Migrants
from composer.engine.population import Population
from composer.engine.run import Run


class Generations:
    """Tells when a task begins a generation, since a batch may be any part of one."""

    def __init__(self, run: Run) -> None:
        self._seen = [-1] * run.task_count

    def begins(self, population: Population) -> bool:
        """True at the first asking in each of the task's generations."""
        seen, self._seen[population.task] = self._seen[population.task], population.generation
        return seen != population.generation

    def begun(self, run: Run) -> Iterator[Population]:
        return filter(self.begins, run.populations)

    def begun_among(self, run: Run, tasks: np.ndarray) -> list[int]:
        return [task for task in np.unique(tasks).tolist() if self.begins(run.populations[task])]


def tried(batch: Batch, children: np.ndarray, tasks: np.ndarray | int) -> np.ndarray:
    """Whether each of these children was evaluated, and on the task that it was meant for.

    A surrogate may have passed it over, and another transfer may have sent it elsewhere.
    """
    evaluated = np.zeros(len(batch), np.bool_)
    evaluated[batch.evaluated] = True
    return evaluated[children] & (batch.task[children] == tasks)


def reached_front(run: Run, migrants: Migrants) -> list[int]:
    """In `learn`: the migrants whose children are now on the first front of their targets."""
    rows, size = migrants.batch.placed[migrants.children].tolist(), run.size
    placed = [i for i, row in enumerate(rows) if row >= 0 and row // size == migrants.targets[i]]
    return [i for i in placed if run.standing[rows[i]] < 1]


def credit(batch: Batch, children: np.ndarray, sources: np.ndarray | int) -> None:
    """Note which tasks had a part in these children."""
    batch.transferred[children], batch.source[children] = True, sources


def in_order(run: Run, population: Population) -> np.ndarray:
    """The members by their standing, best first, and at random where that ties."""
    members = run.rng.permutation(run.size)
    return members[population.standing[members].argsort(kind="stable")]
