"""Bounded polynomial mutation, as Deb gives it, in the unified space."""

import math
from typing import Any

import numpy as np

from composer.composition.parameters import controlled, number
from composer.engine.run import Run
from composer.kernels.compiling import inlined, kernel
from composer.kernels.mating import of_child
from composer.kernels.random import gap, uniform

_ONE_GENE = np.ones(1)


def mutations_field(default: float) -> Any:
    return controlled(default, "genes mutated per child, on average (p_m times D)", most=math.inf)


def mutation_index_field() -> Any:
    return number(20.0, "distribution index of polynomial mutation (η_m)")


def mutate(
    run: Run,
    tasks: np.ndarray,
    genes: np.ndarray,
    index: float,
    mutations: np.ndarray = _ONE_GENE,
    scaled: bool = False,
) -> None:
    """Mutate each row in place, on average in `mutations` of the genes that its task can vary.

    `scaled` takes MFEA's form: the unbounded step times the room on its side.
    """
    free = run.space.free, run.space.free_counts
    _mutate(run.stream, genes, tasks, *free, mutations, index, scaled)


@inlined
def mutated(value: float, u: float, index: float) -> float:
    down = u <= 0.5
    tail = 2.0 * u if down else 2.0 - 2.0 * u
    cut = (1.0 - value if down else value) ** (index + 1.0)
    step = 1.0 - (tail + (1.0 - tail) * cut) ** (1.0 / (index + 1.0))
    return min(max(value - step if down else value + step, 0.0), 1.0)


@inlined
def _scaled_step(value: float, u: float, index: float) -> float:
    room = -value if u <= 0.5 else 1.0 - value
    return value + room * (1.0 - (2.0 * min(u, 1.0 - u)) ** (1.0 / (index + 1.0)))


@kernel
def _mutate(
    stream: np.ndarray,
    offspring: np.ndarray,
    task: np.ndarray,
    free: np.ndarray,
    free_counts: np.ndarray,
    mutations: np.ndarray,
    index: float,
    scaled: bool,
) -> None:
    count, wanted, log_miss = 0, 0.0, 0.0
    for child in range(len(offspring)):
        if of_child(mutations, child) == 0:
            continue
        if free_counts[task[child]] != count or of_child(mutations, child) != wanted:
            count, wanted = free_counts[task[child]], of_child(mutations, child)
            log_miss = math.log1p(-min(wanted / count, 1.0))
        k = gap(stream, log_miss)
        while k < count:
            j = free[task[child], k]
            gene, u = offspring[child, j], uniform(stream)
            offspring[child, j] = (
                _scaled_step(gene, u, index) if scaled else mutated(gene, u, index)
            )
            k += 1 + gap(stream, log_miss)
