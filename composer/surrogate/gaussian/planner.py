"""The task clusters of one run, and how they choose a batch of points."""

from collections import Counter
from functools import partial
from typing import Any

import numpy as np

from composer.blocks import one_thread
from composer.engine.batch import Batch
from composer.engine.nesting import defines
from composer.engine.run import Run
from composer.errors import ComposerError
from composer.surrogate.gaussian.accuracy import Accuracy
from composer.surrogate.gaussian.cluster import TaskCluster
from composer.surrogate.gaussian.features import Features, traits_of
from composer.surrogate.gaussian.outputs import Output
from composer.surrogate.gaussian.picking import pick
from composer.surrogate.gaussian.pool import Pool
from composer.surrogate.gaussian.regression import RegressionOutput
from composer.surrogate.gaussian.scoring import Scorer
from composer.surrogate.model import GaussianProcess

_POINTS_PER_TASK = 100  # A cluster that cannot hold so many for each of its tasks is halved.


class Planner:
    """`parts` has the started model, acquisition and search."""

    def __init__(self, run: Run, parts: Any, share: bool, most_points: int) -> None:
        # Once glibc has freed a large block, it keeps smaller ones for reuse. Otherwise it maps
        # every matrix afresh, and the page faults take a fifth of the time.
        np.empty(30_000_000, np.uint8)
        model = parts.model.part
        self.learns_likeness = isinstance(model, GaussianProcess) and not defines(model, "fit")
        if not (self.learns_likeness or (defines(model, "fit") and defines(model, "predict"))):
            raise ComposerError(f"{model!r} needs both `fit` and `predict`.")
        output = Output if self.learns_likeness else partial(RegressionOutput, run, parts.model)
        tasks, features, traits = range(run.task_count), Features(run), traits_of(run.problem)
        members = [list(tasks)] if share else [[task] for task in tasks]
        self.clusters = [TaskCluster(each, features, traits, output) for each in members]
        self.accuracy = Accuracy(run.task_count)
        self.likeness = np.where(np.eye(run.task_count), 1.0, np.nan)
        self._parts, self._most_points = parts, most_points
        self.judge(run)

    def judge(self, run: Run) -> None:
        with one_thread():
            for cluster in self.clusters:
                self.accuracy.judge(run, cluster)

    def choose(self, run: Run, batch: Batch, turns: list[int]) -> list[tuple[int, np.ndarray, int]]:
        """For each turn that has a model: its task, genes, and position in the batch or -1."""
        self.judge(run)
        self.clusters = [part for each in self.clusters for part in self._split(run, each)]
        chosen, search = [], self._parts.search
        with one_thread():
            for cluster in self.clusters:
                if not set(turns) & set(cluster.tasks):
                    continue
                cluster.update(run, self._most_points)
                if self.learns_likeness:
                    self.likeness[np.ix_(cluster.tasks, cluster.tasks)] = cluster.likeness()
                if not (own := [task for task in turns if cluster.objectives(task)]):
                    continue
                wanted = Counter(sorted(own))
                scorer = Scorer(run, cluster, list(wanted), self._parts.acquisition)
                pool = Pool(run, cluster, scorer, wanted)
                rows = {task: np.flatnonzero(batch.task == task) for task in wanted}
                pool.add({task: batch.genes[each] for task, each in rows.items()}, rows)
                search.part.improve(run, search.state, pool)
                chosen += pick(pool, own)
        return chosen

    def _split(self, run: Run, cluster: TaskCluster) -> list[TaskCluster]:
        if not self.learns_likeness:
            return [cluster]
        count = sum(len(run.observations(task).genes) for task in cluster.tasks)
        most_tasks = max(self._most_points // _POINTS_PER_TASK, 2)
        crowded = count > self._most_points and len(cluster.tasks) > most_tasks
        return cluster.halves() if crowded and cluster.outputs else cluster.connected_parts()
