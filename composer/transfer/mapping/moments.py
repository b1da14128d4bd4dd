"""Mappings by the populations' means and deviations, gene by gene."""

import math
from typing import Any

import numpy as np

from composer import Mapping, Migrants, Run, papers, register
from composer.blocks import Generations, count, in_order, kernel, probability

_LEAST_DEVIATION, _LEAST_MEAN = 1e-12, 1e-10


@register("transfer.mapping", "shift_scale")
class ShiftScale(Mapping):
    """μ_t + σ_t (y − μ_s) / σ_s, for the means and deviations of the source s and the target t."""

    learning_rate: float = probability(1.0, "weight of the newest generation in μ and σ")

    def start(self, run: Run) -> tuple[np.ndarray, Generations]:
        return moments(run.genes, run.task_count, run.size), Generations(run)

    def map(self, run: Run, state: Any, migrants: Migrants) -> np.ndarray:
        held, generations = state
        if self.learning_rate == 1:
            held = moments(run.genes, run.task_count, run.size)
        elif begun := [population.task for population in generations.begun(run)]:
            newest = moments(run.genes, run.task_count, run.size)
            held[begun] += self.learning_rate * (newest[begun] - held[begun])
        return _aligned(migrants.genes, migrants.sources, migrants.targets, held)


@kernel
def moments(genes: np.ndarray, tasks: int, size: int) -> np.ndarray:
    """By [task, mean or deviation, gene]."""
    width, result = genes.shape[1], np.zeros((tasks, 2, genes.shape[1]))
    for t in range(tasks):
        mean, deviation = result[t, 0], result[t, 1]
        for row in range(t * size, (t + 1) * size):
            for j in range(width):
                mean[j] += genes[row, j] * (1.0 / size)
        for row in range(t * size, (t + 1) * size):
            for j in range(width):
                deviation[j] += (genes[row, j] - mean[j]) ** 2
        for j in range(width):
            deviation[j] = math.sqrt(deviation[j] / size) + _LEAST_DEVIATION
    return result


@kernel
def _aligned(
    genes: np.ndarray, sources: np.ndarray, targets: np.ndarray, held: np.ndarray
) -> np.ndarray:
    result = np.empty(genes.shape)
    for i in range(len(genes)):
        here, there = held[targets[i]], held[sources[i]]
        for j in range(genes.shape[1]):
            result[i, j] = here[0, j] + here[1, j] * (genes[i, j] - there[0, j]) / there[1, j]
    return result


@register("transfer.mapping", "mean_ratio")
class MeanRatio(Mapping):
    """y μ_t / μ_s, where μ is the mean of a task's best few members. In the first generation, y."""

    paper = papers.MFEA_GHS
    best: int = count(2, "members that each mean is taken over")

    def start(self, run: Run) -> tuple[np.ndarray, Generations]:
        return np.ones((run.task_count, run.space.width)), Generations(run)

    def map(self, run: Run, state: Any, migrants: Migrants) -> np.ndarray:
        means, generations = state
        if any(population.generation for population in run.populations):
            for population in generations.begun(run):
                best = population.genes[in_order(run, population)[: self.best]]
                means[population.task] = best.mean(axis=0) + _LEAST_MEAN
        return migrants.genes * means[migrants.targets] / means[migrants.sources]
