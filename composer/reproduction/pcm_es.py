from typing import Any

import attrs
import numpy as np

from composer import Batch, Reproduction, Run, papers, register
from composer.blocks import BASE, MATE, controlled, count, switch, value_of
from composer.kernels.compiling import inlined, kernel
from composer.kernels.mating import of_child
from composer.kernels.random import below, uniform
from composer.reproduction.sbx import crossover_index_field, sbx_value

# A step that leaves the bounds is dropped unevaluated, and another is drawn this many times.
_ATTEMPTS = 8


@register("reproduction", "pcm_es")
@attrs.frozen(kw_only=True)
class PcmEs(Reproduction):
    """One variable per child, in turn: SBX with the mate, then +, −, × or ÷ a step k / 10^p.

    The step acts in the task's own units, so multiplying favours optima that lie at zero.
    """

    paper = papers.EMT_MOMIEA
    steps_from, parent_columns = (MATE,), (BASE, MATE)
    precision: int = count(3, "the largest p (pcs)", most=15)
    crossover_rate: Any = controlled(0.9, "probability that the variable crosses (p_c)")
    crossover_index: float = crossover_index_field()
    near_mate: Any = controlled(1.0, "probability of keeping the SBX child nearer the mate")
    foreign_near_base: bool = switch(
        False, "whether a value that no member of the task holds gives the child nearer the base"
    )

    def start(self, run: Run) -> np.ndarray:
        return np.zeros(run.members, np.int64)

    def reproduce(self, run: Run, state: np.ndarray, batch: Batch) -> np.ndarray:
        space = run.space
        return step_one_variable(
            run.stream,
            run.genes,
            batch.parents,
            batch.task,
            batch.rival,
            state,
            (space.free, space.free_counts, space.origin, space.span),
            value_of(self.crossover_rate, run, batch),
            self.crossover_index,
            value_of(self.near_mate, run, batch),
            run.size if self.foreign_near_base else 0,
            self.precision,
        )


@inlined
def _stepped(stream: np.ndarray, value: float, precision: int) -> float:
    step = (1 + below(stream, 9)) / 10.0 ** (1 + below(stream, precision))
    rule = below(stream, 4)
    if rule < 2:
        return value + step if rule == 0 else value - step
    return value * step if rule == 2 else value / step


@inlined
def _is_held(genes: np.ndarray, first: int, size: int, gene: int, value: float) -> bool:
    """Whether a member has this value. Its row would not tell, as a lent mate may be a mixture."""
    holders = 0
    for row in range(first, first + size):
        holders += genes[row, gene] == value
    return holders > 0


@kernel
def step_one_variable(
    stream: np.ndarray,
    genes: np.ndarray,
    parents: np.ndarray,
    task: np.ndarray,
    rival: np.ndarray,
    turns: np.ndarray,
    space: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    rate: np.ndarray,
    index: float,
    near_mate: np.ndarray,
    size: int,
    precision: int,
) -> np.ndarray:
    """Cross the variable whose turn it is with the mate's, then step it in the task's own units.

    `size` is the population's, or 0 if a foreign value is treated like any other.
    """
    free, free_counts, origin, span = space
    offspring = np.empty((len(task), genes.shape[1]))
    for child in range(len(task)):
        t, base = task[child], parents[child, 0]
        for j in range(genes.shape[1]):
            offspring[child, j] = genes[base, j]
        j = free[t, turns[rival[child]] % free_counts[t]]
        turns[rival[child]] += 1
        gene, other = genes[base, j], genes[parents[child, 1], j]
        if uniform(stream) < of_child(rate, child):
            to_mate = uniform(stream) < of_child(near_mate, child)
            if size and not _is_held(genes, t * size, size, j, other):
                to_mate = False
            upper = (other > gene) == to_mate
            gene = sbx_value(gene, other, upper, uniform(stream), index)
        for _ in range(_ATTEMPTS):
            value = _stepped(stream, origin[t, j] + gene * span[t, j], precision)
            stepped = (value - origin[t, j]) / span[t, j]
            if 0.0 <= stepped <= 1.0:
                gene = stepped
                break
        offspring[child, j] = gene
    return offspring
