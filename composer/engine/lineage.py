"""Counts which task each offspring drew on, and whether it survived."""

from operator import attrgetter

import numpy as np

from composer import kernels
from composer.engine.batch import Batch
from composer.model.exchange import Exchange

# Sources are traced for several batches at once, since each NumPy call has its cost.
_MOST_WAITING = 2048
_COLUMNS = attrgetter("task", "success", "transferred", "source", "parents", "replaced")


class Lineage:
    """The run is cut into stretches, so that offspring are compared with those of their time."""

    def __init__(self, tasks: int, size: int) -> None:
        self._tasks, self._size = tasks, size
        self._waiting: list[tuple[np.ndarray, ...]] = []
        self._waiting_count = 0
        # By [task, source, succeeded]: in the open stretch, and before it.
        self._open, self._closed = np.zeros((2, tasks, tasks + 1, 2), np.int64)
        self._expected = np.zeros((tasks, tasks + 1))

    def observe(self, batch: Batch) -> None:
        columns = _COLUMNS(batch)
        if batch.screened:
            columns = tuple(column[batch.evaluated] for column in columns)
        if self._tasks == 2:
            task, success, transferred = columns[:3]
            kernels.batches.tally_two_tasks(self._open, task, transferred, success)
            return
        self._waiting.append(columns)
        self._waiting_count += len(batch.task)
        if self._waiting_count >= _MOST_WAITING:
            self._count()

    def end_stretch(self) -> None:
        """A task with no offspring of its own in it has nothing to compare with, and goes on."""
        self._count()
        rates = _own_rates(self._open)
        tasks = np.flatnonzero(~np.isnan(rates))
        self._expected[tasks] += self._open[tasks].sum(axis=2) * rates[tasks, None]
        self._closed[tasks] += self._open[tasks]
        self._open[tasks] = 0

    def exchange(self) -> Exchange:
        self._count()
        total, recent = self._closed + self._open, _own_rates(self._open)
        rates = np.where(np.isnan(recent), _own_rates(total), recent)
        expected = self._expected + self._open.sum(axis=2) * rates[:, None]
        return Exchange(offspring=total.sum(axis=2), survived=total[..., 1], expected=expected)

    def _count(self) -> None:
        if not self._waiting:
            return
        task, success, transferred, *origins = zip(*self._waiting, strict=True)
        self._waiting, self._waiting_count = [], 0
        tasks = np.concatenate(task)
        sources = tasks.copy()
        if len(rows := np.flatnonzero(np.concatenate(transferred))):
            known = (np.concatenate(each)[rows] for each in origins)
            sources[rows] = self._sources(tasks[rows], *known)
        kernels.batches.tally(self._open, tasks, sources, np.concatenate(success))

    def _sources(
        self, task: np.ndarray, stated: np.ndarray, parents: np.ndarray, replaced: np.ndarray
    ) -> np.ndarray:
        """What the transfer stated, or else the task of the first foreign parent."""
        homes = np.column_stack([stated, np.where(replaced[:, None], -1, parents // self._size)])
        telling = (homes >= 0) & (homes < self._tasks) & (homes != task[:, None])
        first = homes[np.arange(len(task)), telling.argmax(axis=1)]
        return np.where(telling.any(axis=1), first, self._tasks)


def _own_rates(counts: np.ndarray) -> np.ndarray:
    """NaN for a task that had no offspring of its own."""
    failed, survived = counts.diagonal()
    return survived / np.where(failed + survived, failed + survived, np.nan)
