import numpy as np

from composer import Batch, Insertion, Migrants, Run, papers, register
from composer.blocks import BASE, MATE, choice, kernel, switch
from composer.kernels.mating import of_child
from composer.kernels.random import below, uniform


@register("transfer.insertion", "assortative")
class Assortative(Insertion):
    """Mates come from all tasks alike, and the rate is how often parents of two tasks may cross.

    The migrant is the base or the mate with equal chance. That equals inheriting either parent's
    skill factor, and keeps the allocator's shares.
    """

    paper = papers.MO_MFEA
    refused: str = choice(("mutate", "mate_at_home"), "what a parent does that may not cross")
    either_way: bool = switch(False, "whether half the time the own parent is mapped instead")

    def columns(self, run: Run) -> tuple[int, ...]:
        return BASE, MATE

    def choose(self, run: Run, state: None, batch: Batch, rates: np.ndarray) -> np.ndarray:
        foreign = 1 - 1 / run.task_count
        return _meet(run.stream, batch.parents, foreign, rates, self.refused == "mutate")

    def swap_parents(self, run: Run, state: None, batch: Batch, migrants: Migrants) -> None:
        taken = _pair(run.stream, batch.parents, migrants.children, migrants.rows)
        if self.either_way:
            taken = taken[run.rng.random(len(taken)) < 0.5]
            children, columns = migrants.children[taken], taken % 2
            own = Migrants(batch, children, migrants.tasks[taken], migrants.partners[taken], True)
            batch.parents[children, columns] = migrants.unmapped[taken]
            moved = migrants.move(run, own, batch.parents[children, 1 - columns])
            batch.parents[children, 1 - columns] = moved


@kernel
def _meet(
    stream: np.ndarray, parents: np.ndarray, foreign: float, rates: np.ndarray, alone: bool
) -> np.ndarray:
    """The children that meet a foreign mate and cross. With `alone`, the refused have no mate."""
    crossing, found = np.empty(len(parents), np.int64), 0
    for child in range(len(parents)):
        u = uniform(stream)
        if u < foreign * of_child(rates, child):
            crossing[found] = child
            found += 1
        elif u < foreign and alone:
            parents[child, MATE] = parents[child, BASE]
    return crossing[:found]


@kernel
def _pair(
    stream: np.ndarray, parents: np.ndarray, children: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """Of each child's two migrants one takes its place. Returns which those are."""
    taken = np.empty(len(children) // 2, np.int64)
    for k in range(len(taken)):
        i = taken[k] = 2 * k + below(stream, 2)
        parents[children[i], i % 2] = rows[i]
    return taken
