from typing import Any

import attrs
import numpy as np

from composer import Batch, Reproduction, Run, papers, register
from composer.blocks import (
    BASE,
    MATE,
    choice,
    controlled,
    mutate,
    mutated,
    mutation_index_field,
    mutations_field,
    number,
    switch,
    value_of,
)
from composer.kernels.compiling import Intrinsic, inlined, kernel
from composer.kernels.mating import of_child
from composer.kernels.powers import power
from composer.kernels.random import below, bits_at, reserve, uniform, uniform_at

_SAME_GENE = 1e-14
_GATHERED = 512
_ONE = np.uint64(1)
_lowest_bit: Any = Intrinsic("numba.cpython.unsafe.numbers:trailing_zeros")


def crossover_index_field() -> Any:
    return number(20.0, "distribution index of SBX (η_c)")


@register("reproduction", "sbx")
@attrs.frozen(kw_only=True)
class Sbx(Reproduction):
    """Simulated binary crossover of base and mate, then polynomial mutation.

    Each gene crosses with probability 0.5 and then takes either of the two SBX values.
    `form=mfea` gives the operators of MO-MFEA-II instead: every gene crosses, stays on its base's
    side and is clipped, and a mutation's step is a share of the distance to the bound.
    `form=clipped` is MToP's: Deb's, but SBX ignores the bounds and is clipped, so it reaches them.
    """

    paper = papers.SBX
    steps_from, parent_columns = (MATE,), (BASE, MATE)
    crossover_rate: Any = controlled(0.9, "probability that a pair crosses (p_c)")
    crossover_index: float = crossover_index_field()
    swap_uncrossed: bool = switch(False, "whether genes that do not cross come from either parent")
    clones: bool = switch(True, "whether a child may equal a parent, or is mutated once more")
    mutations: Any = mutations_field(1.0)
    mutation_index: float = mutation_index_field()
    form: str = choice(
        ("deb", "mfea", "clipped"), "Deb's bounded operators, MO-MFEA-II's or MToP's"
    )

    def reproduce(self, run: Run, state: None, batch: Batch) -> np.ndarray:
        offspring = run.genes.take(batch.base, axis=0)
        rates = value_of(self.crossover_rate, run, batch)
        mutations = value_of(self.mutations, run, batch)
        pairing = run.genes, batch.mate.copy(), rates, self.crossover_index
        if self.form == "mfea":
            cross_every_gene(run.stream, offspring, *pairing)
        else:
            cross(run.stream, offspring, *pairing, True, self.swap_uncrossed, self.form == "deb")
        mutate(run, batch.task, offspring, self.mutation_index, mutations, self.form == "mfea")
        if not self.clones:
            of_tasks = batch.task, run.space.free, run.space.free_counts, self.mutation_index
            mutate_clones(run.stream, offspring, run.genes, batch.parents, *of_tasks)
        return offspring


@inlined
def _sbx_side(a: float, b: float, upper_child: bool) -> float:
    """The parents' distance as a share of the room that a child has on its side."""
    distance = abs(a - b)
    margin = 1.0 - (a if a > b else b) if upper_child else (a if a < b else b)
    return (distance + _SAME_GENE**2) / (distance + 2.0 * margin + _SAME_GENE**2)


@inlined
def _sbx_child(a: float, b: float, upper_child: bool, u: float, cut: float, index: float) -> float:
    """`cut` is `_sbx_side` to the power index + 1: the tail that the bound cuts off."""
    scaled = u * (2.0 - cut)
    root = (1.0 if scaled <= 1.0 else -1.0) / (index + 1.0)
    offset = abs(a - b) * power(scaled if scaled <= 1.0 else 2.0 - scaled, root)
    child = 0.5 * (a + b + (offset if upper_child else -offset))
    return (0.0 if child < 0 else 1.0 if child > 1 else child) if abs(a - b) > _SAME_GENE else a


@inlined
def sbx_value(a: float, b: float, upper_child: bool, u: float, index: float) -> float:
    """The child on the side of the lower or the upper parent, for the uniform draw `u`."""
    cut = power(_sbx_side(a, b, upper_child), index + 1.0)
    return _sbx_child(a, b, upper_child, u, cut, index)


@kernel
def sbx_values(
    own: np.ndarray, other: np.ndarray, draws: np.ndarray, index: float, bounded: bool
) -> None:
    """Cross `own` in place. A draw in [0, 1) gives the lower child, one in [1, 2) the upper."""
    cuts = np.empty(len(own))
    for k in range(len(own)):  # Two short loops run faster than a long one.
        cuts[k] = bounded * power(_sbx_side(own[k], other[k], draws[k] >= 1.0), index + 1.0)
    for k in range(len(own)):
        u = draws[k] - 1.0 if draws[k] >= 1.0 else draws[k]
        own[k] = _sbx_child(own[k], other[k], draws[k] >= 1.0, u, cuts[k], index)


@kernel
def cross(
    stream: np.ndarray,
    offspring: np.ndarray,
    genes: np.ndarray,
    mates: np.ndarray,
    rates: np.ndarray,
    index: float,
    swap_crossed: bool,
    swap_uncrossed: bool,
    bounded: bool,
) -> None:
    """Cross each row of `offspring` in place with the row `mates[i]` of `genes`.

    A gene comes from the mate's side half the time where swapping is on, and otherwise never.
    The genes that cross are gathered over several offspring, so that their powers are vectorised.
    """
    width, flat = offspring.shape[1], offspring.reshape(offspring.size)
    own, other = np.empty(_GATHERED + width), np.empty(_GATHERED + width)
    draws, places = np.empty(_GATHERED + width), np.empty(_GATHERED + width, np.int64)
    found = np.uint64(0)
    for child in range(len(offspring)):
        mate = mates[child]
        for first in range(0, width if uniform(stream) < of_child(rates, child) else 0, 64):
            origin = reserve(stream, 2)
            present = ~np.uint64(0) >> np.uint64(max(first + 64 - width, 0))
            crosses = bits_at(origin, 0) & present
            swaps = bits_at(origin, 1) * np.uint64(swap_uncrossed) & present & ~crosses
            while crosses:  # A bit per gene, lowest first.
                j = np.uint64(first) + _lowest_bit(crosses)
                own[found], other[found] = offspring[child, j], genes[mate, j]
                places[found] = child * width + np.int64(j)
                found, crosses = found + _ONE, crosses & (crosses - _ONE)
            while swaps:
                j = np.uint64(first) + _lowest_bit(swaps)
                offspring[child, j] = genes[mate, j]
                swaps &= swaps - _ONE
        if found >= _GATHERED or child == len(offspring) - 1:
            origin = reserve(stream, int(np.int64(found)))
            for k in range(np.int64(found)):
                u = uniform_at(origin, k)
                draws[k] = 2.0 * u if swap_crossed else u + (1.0 if own[k] > other[k] else 0.0)
            sbx_values(own[: np.int64(found)], other, draws, index, bounded)
            for k in range(np.int64(found)):
                flat[np.uint64(places[k])] = own[k]
            found = np.uint64(0)


@kernel
def cross_every_gene(
    stream: np.ndarray,
    offspring: np.ndarray,
    genes: np.ndarray,
    mates: np.ndarray,
    rates: np.ndarray,
    index: float,
) -> None:
    """Unbounded SBX in place, keeping the value on the side of `offspring`, and then clipping."""
    width, root = offspring.shape[1], 1.0 / (index + 1.0)
    for child in range(len(offspring)):
        origin, mate = reserve(stream, width), mates[child]
        for j in range(width if uniform(stream) < of_child(rates, child) else 0):
            u, own = 2.0 * uniform_at(origin, j), offspring[child, j]
            spread = power(u if u <= 1.0 else 2.0 - u, root if u <= 1.0 else -root)
            crossed = own + 0.5 * (spread - 1.0) * (own - genes[mate, j])
            offspring[child, j] = min(max(crossed, 0.0), 1.0)


@kernel
def mutate_clones(
    stream: np.ndarray,
    offspring: np.ndarray,
    genes: np.ndarray,
    parents: np.ndarray,
    task: np.ndarray,
    free: np.ndarray,
    free_counts: np.ndarray,
    index: float,
) -> None:
    """Mutate one gene of each child that its task cannot tell from its base or its mate."""
    for child in range(len(offspring)):
        t = task[child]
        for column in range(2):
            parent, same = parents[child, column], 0
            while same < free_counts[t] and (
                offspring[child, free[t, same]] == genes[parent, free[t, same]]
            ):
                same += 1
            if same == free_counts[t]:
                j = free[t, below(stream, same)]
                offspring[child, j] = mutated(offspring[child, j], uniform(stream), index)
