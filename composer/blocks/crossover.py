"""Binomial crossover."""

import numpy as np

from composer.engine.run import Run
from composer.kernels.compiling import kernel
from composer.kernels.random import below, reserve, uniform_at


def cross_binomially(
    run: Run,
    tasks: np.ndarray,
    offspring: np.ndarray,
    others: np.ndarray,
    rows: np.ndarray,
    rates: np.ndarray,
) -> None:
    """Binomial crossover, in place, of each trial vector with its row of `others`."""
    space, rows = run.space, np.ascontiguousarray(rows)
    _binomial(run.stream, offspring, others, rows, rates, tasks, space.free, space.free_counts)


@kernel
def _binomial(
    stream: np.ndarray,
    offspring: np.ndarray,
    genes: np.ndarray,
    bases: np.ndarray,
    rates: np.ndarray,
    task: np.ndarray,
    free: np.ndarray,
    free_counts: np.ndarray,
) -> None:
    """Keep each gene of a trial with its rate, and one of its task's for sure; else the base's."""
    width = offspring.shape[1]
    for child in range(len(offspring)):
        rate = rates[min(child, len(rates) - 1)]
        if rate >= 1:
            continue
        certain = free[task[child], below(stream, free_counts[task[child]])]
        kept, base, origin = offspring[child, certain], bases[child], reserve(stream, width)
        for j in range(width):
            trial, own = offspring[child, j], genes[base, j]
            offspring[child, j] = trial if uniform_at(origin, j) < rate else own
        offspring[child, certain] = kept
