"""A round's candidates with their acquisition values."""

from collections.abc import Mapping

import numpy as np

from composer.engine.run import Run
from composer.errors import ComposerError
from composer.surrogate.gaussian.cluster import TaskCluster
from composer.surrogate.gaussian.scoring import Scorer


class Pool:
    """By task, the candidates that would be paid for.

    wanted: how many points each task gets in this round.
    genes, values, origins: the candidates, their values, and their positions in the batch or -1.
    reserved: points that are taken whatever their value.
    held: a gene and the value that all the task's candidates have there.
    """

    def __init__(
        self, run: Run, cluster: TaskCluster, scorer: Scorer, wanted: Mapping[int, int]
    ) -> None:
        self.run, self.cluster, self.scorer, self.wanted = run, cluster, scorer, wanted
        self.genes = {task: np.empty((0, run.space.width)) for task in wanted}
        self.values = {task: np.empty(0) for task in wanted}
        self.origins = {task: np.empty(0, np.int64) for task in wanted}
        self.reserved = dict(self.genes)
        self.held: Mapping[int, tuple[int, float]] = {}

    def holding(self, held: Mapping[int, tuple[int, float]]) -> "Pool":
        """An empty pool for one point of each of these tasks."""
        pool = Pool(self.run, self.cluster, self.scorer, dict.fromkeys(held, 1))
        pool.held = held
        return pool

    def add(
        self, genes: Mapping[int, np.ndarray], origins: Mapping[int, np.ndarray] | None = None
    ) -> None:
        """Score these candidates and keep them, but for those that were evaluated before."""
        if strangers := sorted(genes.keys() - self.wanted.keys()):
            raise ComposerError(f"pool.add takes the tasks of pool.wanted, not {strangers[0]}.")
        valid = {task: self._valid(task, genes[task]) for task in sorted(genes)}
        new = {task: self.run.is_new(task, rows) for task, rows in valid.items()}
        points = self.cluster.features.points({t: rows[new[t]] for t, rows in valid.items()})
        values = self.scorer.value(points)
        for task, rows in valid.items():
            origin = origins[task] if origins else np.full(len(rows), -1)
            self.genes[task] = np.concatenate((self.genes[task], rows[new[task]]))
            self.origins[task] = np.concatenate((self.origins[task], origin[new[task]]))
            self.values[task] = np.concatenate((self.values[task], values[points.tasks == task]))

    def _valid(self, task: int, genes: np.ndarray) -> np.ndarray:
        genes = self.run.space.checked(np.array(genes), len(genes), "A call of pool.add")
        if task in self.held:
            genes[:, self.held[task][0]] = self.held[task][1]
        # The model must judge a point as it will be evaluated, after the task's repair.
        self.run.space.valid_points(task, genes, np.arange(len(genes)), self.run.rng)
        return genes

    def best(self, task: int, count: int, luck: float = 0.0) -> np.ndarray:
        """With a `luck` of 1, candidates are drawn in proportion to their value."""
        values = self.values[task] + luck * self.run.rng.gumbel(size=len(self.values[task]))
        return self.genes[task][np.argsort(-values, kind="stable")[:count]]

    def reserve(self, task: int, genes: np.ndarray) -> None:
        both = np.concatenate((self.reserved[task], self._valid(task, genes)))
        self.reserved[task] = both[self.run.is_new(task, both)]
