from typing import Any

import attrs
import numpy as np

from composer import Batch, Insertion, Migrants, Run, papers, register
from composer.blocks import BASE, MATE, kernel, probability, switch
from composer.kernels.random import reserve, uniform_at


@attrs.define(eq=False)
class GeneRates:
    """By [task, gene]. `shared` tells the genes that a source has offered.

    `tallies` is by [task, gene, transferred, succeeded].
    """

    values: np.ndarray
    shared: np.ndarray
    tallies: np.ndarray


@register("transfer.insertion", "mate_genes")
class MateGenes(Insertion):
    """Each gene of the mate comes from the migrant with its own probability, learned from success.

    Each gene that a child changed shares the credit for it.
    """

    paper = papers.EMT_MOMIEA
    marks_transferred = True
    first_rate: float = probability(0.5, "each gene's first probability (IMCV)")
    max_rate: float = probability(0.5, "the most that a reward raises a probability to")
    adaptive: bool = switch(True, "whether the probabilities are learned")

    def start(self, run: Run) -> GeneRates:
        uses = run.space.uses
        tallies = np.zeros((*uses.shape, 2, 2), np.int64)
        return GeneRates(uses * self.first_rate, np.zeros_like(uses), tallies)

    def choose(self, run: Run, state: GeneRates, batch: Batch, rates: np.ndarray) -> np.ndarray:
        everyone = len(rates) == 1 and rates[0] == 1
        return np.arange(len(batch)) if everyone else super().choose(run, state, batch, rates)

    def swap_parents(self, run: Run, state: GeneRates, batch: Batch, migrants: Migrants) -> None:
        pairs = batch.parents, migrants.children, migrants.rows, migrants.tasks, migrants.sources
        rates = state.values, state.shared, run.space.uses
        mates, batch.notes[state] = _mix(run.stream, run.genes, batch.source, *pairs, *rates)
        batch.mate[migrants.children] = run.lend(mates)

    def redirect(self, run: Run, state: GeneRates, batch: Batch, migrants: Migrants) -> None:
        made = batch.genes, batch.parents, batch.transferred, migrants.children
        batch.notes[state] = *_changed(run.genes, *made, batch.notes[state]), batch.notes[state]

    def learn(self, run: Run, state: GeneRates, batch: Batch) -> None:
        if self.adaptive and isinstance(changes := batch.notes.get(state), tuple):
            each, rule = batch.migrants, ((run.size + 1) // 2, self.max_rate)
            known: Any = *changes, each.tasks, batch.success[each.children], each.intact, *rule
            _update(state.values, state.tallies, state.shared, *known)

    def trace(self, run: Run, state: GeneRates) -> dict[str, np.ndarray]:
        known = np.where(state.shared.any(axis=1, keepdims=True), state.shared, run.space.uses)
        return {"imcv": np.where(known, state.values, np.nan)}


@kernel
def _mix(
    stream: np.ndarray,
    genes: np.ndarray,
    credited: np.ndarray,
    parents: np.ndarray,
    children: np.ndarray,
    rows: np.ndarray,
    tasks: np.ndarray,
    sources: np.ndarray,
    rates: np.ndarray,
    shared: np.ndarray,
    uses: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Each mate with some genes of its migrant, and which those are."""
    width, offered = genes.shape[1], np.empty(genes.shape[1])
    mates, foreign = np.empty((len(rows), width)), np.empty((len(rows), width), np.bool_)
    for i in range(len(rows)):
        origin, t, s = reserve(stream, width), tasks[i], sources[i]
        mate, migrant, credited[children[i]] = parents[children[i], MATE], rows[i], s
        for j in range(width if i == 0 or t != tasks[i - 1] or s != sources[i - 1] else 0):
            shared[t, j] |= uses[t, j] & uses[s, j]
            offered[j] = rates[t, j] * uses[s, j]
        for j in range(width):
            own, lent = genes[mate, j], genes[migrant, j]
            takes = foreign[i, j] = uniform_at(origin, j) < offered[j]
            mates[i, j] = lent if takes else own
    return mates, foreign


@kernel
def _changed(
    genes: np.ndarray,
    made: np.ndarray,
    parents: np.ndarray,
    transferred: np.ndarray,
    children: np.ndarray,
    foreign: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Per child the genes that differ from its base, and how many. Marks those that transferred."""
    changed, counts = np.empty(foreign.shape, np.int32), np.empty(len(children), np.int64)
    for i, child in enumerate(children):
        base, found = parents[child, BASE], 0
        for j in range(made.shape[1]):
            if made[child, j] != genes[base, j]:
                changed[i, found] = j
                found += 1
                transferred[child] |= foreign[i, j]
        counts[i] = found
    return changed, counts


@kernel
def _update(
    values: np.ndarray,
    tallies: np.ndarray,
    shared: np.ndarray,
    changed: np.ndarray,
    counts: np.ndarray,
    foreign: np.ndarray,
    task: np.ndarray,
    success: np.ndarray,
    as_bred: np.ndarray,
    enough: int,
    most: float,
) -> None:
    """Tally the batch, then move each probability that has had `enough` trials."""
    touched = np.zeros(len(values), np.bool_)
    for child in range(len(task)):
        t, won = task[child], np.int64(success[child])
        touched[t] = True
        for k in range(counts[child] if as_bred[child] else 0):
            j = changed[child, k]
            tallies[t, j, np.int64(foreign[child, j]), won] += 1
    for t in range(len(values)):
        for j in range(values.shape[1] if touched[t] else 0):
            own = tallies[t, j, 0, 0] + tallies[t, j, 0, 1]
            lent = tallies[t, j, 1, 0] + tallies[t, j, 1, 1]
            if own + lent < enough or not shared[t, j]:
                continue
            own_rate, lent_rate = (
                tallies[t, j, 0, 1] / max(own, 1),
                tallies[t, j, 1, 1] / max(lent, 1),
            )
            if lent == 0:
                values[t, j] = min(values[t, j] + own_rate, most)
            elif lent_rate > own_rate:
                values[t, j] = min(values[t, j] + lent_rate, most)
            else:
                values[t, j] = max(values[t, j] - lent_rate, 0.0)
            for kind in range(2):
                tallies[t, j, kind, 0] = tallies[t, j, kind, 1] = 0
