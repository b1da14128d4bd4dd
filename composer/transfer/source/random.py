"""Sources that are drawn at random, and kept for longer or shorter."""

from typing import Any

import numpy as np

from composer import Batch, Run, Source, papers, register
from composer.blocks import Generations, reached_front


@register("transfer.source", "random")
class Random(Source):
    """Each child draws another task at random."""

    def choose(self, run: Run, state: None, tasks: np.ndarray) -> np.ndarray:
        return run.other_tasks(tasks)


@register("transfer.source", "fixed")
class Fixed(Source):
    """Each task keeps one random source for the whole run."""

    def start(self, run: Run) -> np.ndarray:
        return run.other_tasks(np.arange(run.task_count))

    def choose(self, run: Run, state: np.ndarray, tasks: np.ndarray) -> np.ndarray:
        return state[tasks]


@register("transfer.source", "per_generation")
class PerGeneration(Source):
    """Each task draws one random source for each of its generations."""

    def start(self, run: Run) -> Any:
        """By task, its source and whether it may keep that one."""
        return np.zeros(run.task_count, np.int64), np.zeros(run.task_count, bool), Generations(run)

    def choose(self, run: Run, state: Any, tasks: np.ndarray) -> np.ndarray:
        if run.task_count == 2:
            return 1 - tasks
        sources, keeps, generations = state
        begun = np.array(generations.begun_among(run, tasks), np.int64)
        sources[begun] = np.where(keeps[begun], sources[begun], run.other_tasks(begun))
        keeps[begun] = False
        return sources[tasks]


@register("transfer.source", "while_helpful")
class WhileHelpful(PerGeneration):
    """A task keeps its source while a child of each migration reaches the first front."""

    paper = papers.EMT_MPM

    def learn(self, run: Run, state: Any, batch: Batch) -> None:
        if run.task_count > 2:
            state[1][batch.migrants.tasks[reached_front(run, batch.migrants)]] = True
