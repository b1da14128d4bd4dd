"""Rates that go by a task's generations."""

from typing import Any

import numpy as np

from composer import Batch, ComposerError, Rate, Run, papers, register
from composer.blocks import Generations, controlled, count, kernel, value_of
from composer.kernels.random import below

_ALL = 2**62


@register("transfer.rate", "periodic")
class Periodic(Rate):
    """Every few generations of a task, a fixed number of its children get a migrant."""

    limits = (0.0, 1.0)
    period: int = count(10, "generations between migrations")
    migrants: int = count(10, "children per migration, at most half; 0 for all", least=0)
    first: int | None = count(None, "generations before the first; the period if null", least=0)
    cycle: int = count(1, "generations in a cycle that ends with a pause")
    pause: int = count(0, "generations of that pause", least=0)

    def __attrs_post_init__(self) -> None:
        if self.pause >= self.cycle:
            raise ComposerError(f"{self.slot}.pause={self.pause} must be below cycle={self.cycle}.")

    def start(self, run: Run) -> tuple[list[int], np.ndarray]:
        """By task, the generation of the next migration and how many children are still owed."""
        wait = self.period if self.first is None else self.first
        due = [population.generation + wait for population in run.populations]
        return due, np.zeros(run.task_count, np.int64)

    def draw(self, run: Run, state: Any, batch: Batch) -> np.ndarray:
        due, owed = state
        for task, population in enumerate(run.populations):
            if (now := population.generation) >= due[task]:
                due[task], paused = now + self.period, now % self.cycle >= self.cycle - self.pause
                owed[task] = 0 if paused else min(self.migrants, run.size // 2) or _ALL
            elif not self.migrants and now > due[task] - self.period:
                owed[task] = 0
        return _owed_children(run.stream, batch.task, batch.replaced, owed)


@kernel
def _owed_children(
    stream: np.ndarray, task: np.ndarray, replaced: np.ndarray, owed: np.ndarray
) -> np.ndarray:
    """1 for as many random children of each task as it is owed, which are then taken off."""
    rates, left = np.zeros(len(task)), np.zeros(len(owed), np.int64)
    for child in range(len(task)):
        left[task[child]] += not replaced[child]
    for child in range(len(task)):
        t = task[child]
        if owed[t] > 0 and not replaced[child]:
            if below(stream, left[t]) < owed[t]:
                rates[child], owed[t] = 1.0, owed[t] - 1
            left[t] -= 1
    return rates


@register("transfer.rate", "whole_generations")
class WholeGenerations(Rate):
    """Now and then, every child of a task's generation gets a migrant."""

    paper = papers.MO_MATDE
    limits = (0.0, 1.0)
    probability: Any = controlled(0.1, "probability that a generation is a transfer")

    def start(self, run: Run) -> tuple[np.ndarray, Generations]:
        return np.zeros(run.task_count), Generations(run)

    def draw(self, run: Run, state: Any, batch: Batch) -> np.ndarray:
        (rates, generations), chances = state, value_of(self.probability, run, batch)
        for task, children in batch.by_task():
            if generations.begins(run.populations[task]):
                rates[task] = run.rng.random() < chances[children[0] % len(chances)]
        return rates[batch.task]
