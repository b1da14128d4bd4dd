"""Migrants that are evaluated themselves."""

from typing import Any

import numpy as np

from composer import Batch, Insertion, Migrants, Run, papers, register
from composer.blocks import BASE, MATE, controlled, cross_binomially, kernel, value_of
from composer.control import Uniform
from composer.kernels.random import below


@register("transfer.insertion", "offspring")
class Offspring(Insertion):
    """The migrant takes the place of the child."""

    replaces = True

    def columns(self, run: Run) -> tuple[int, ...]:
        return (BASE,)

    def redirect(self, run: Run, state: Any, batch: Batch, migrants: Migrants) -> None:
        if len(migrants):
            batch.replace(migrants.children, run.genes.take(migrants.rows, 0))


@register("transfer.insertion", "offspring_and_mates")
class OffspringAndMates(Offspring):
    """The migrant takes the place of the child, and joins its generation's mating pool."""

    paper = papers.EMT_MPM
    marks_transferred = True

    def start(self, run: Run) -> dict[int, tuple[int, np.ndarray, int]]:
        """By task: its generation, the genes of that one's migrants, and their last source."""
        return {}

    def swap_parents(self, run: Run, state: Any, batch: Batch, migrants: Migrants) -> None:
        for task, children in batch.by_task():
            now, (arrived,) = run.populations[task].generation, (migrants.tasks == task).nonzero()
            then, pool, source = state.get(task, (-1, None, -1))
            if len(arrived):
                new, source = (
                    run.genes.take(migrants.rows[arrived], 0),
                    migrants.sources[arrived[-1]],
                )
                pool = np.concatenate((pool, new)) if then == now else new
                state[task] = now, pool, source
            if len(arrived) or then == now:
                marks = batch.transferred, batch.source, source
                _join(run.stream, batch.parents, children, run.lend(pool), run.size, *marks)

    def redirect(self, run: Run, state: Any, batch: Batch, migrants: Migrants) -> None:
        free = ~batch.replaced[migrants.children]  # An earlier transfer may have come between.
        batch.replace(children := migrants.children[free], run.genes.take(migrants.rows[free], 0))
        batch.source[children] = migrants.sources[free]


@kernel
def _join(
    stream: np.ndarray,
    parents: np.ndarray,
    children: np.ndarray,
    lent: np.ndarray,
    size: int,
    transferred: np.ndarray,
    sources: np.ndarray,
    source: int,
) -> None:
    """Each mate is a lent row as often as if the population had grown by those."""
    for child in children:
        pick = below(stream, size + len(lent)) - size
        if pick >= 0:
            parents[child, MATE], transferred[child], sources[child] = lent[pick], True, source


@register("transfer.insertion", "crossed_with_rival")
class CrossedWithRival(Offspring):
    """The child is replaced by a binomial crossover of its rival and the migrant."""

    paper = papers.MO_MATDE
    own_share: Any = controlled(Uniform(low=0.1, high=0.9), "share of the genes from the rival")

    def redirect(self, run: Run, state: None, batch: Batch, migrants: Migrants) -> None:
        if len(children := migrants.children):
            rates = value_of(self.own_share, run, batch).take(children, mode="clip")
            genes = run.genes.take(batch.rival[children], axis=0)
            cross_binomially(run, migrants.tasks, genes, run.genes, migrants.rows, rates)
            batch.replace(children, genes)


@register("transfer.insertion", "send")
class Send(Insertion):
    """The migrant leaves the child's task: it is evaluated on the other one, and competes there."""

    paper = papers.MFEA_D_DRA
    outward = replaces = marks_transferred = True

    def columns(self, run: Run) -> tuple[int, ...]:
        return (BASE,)

    def redirect(self, run: Run, state: None, batch: Batch, migrants: Migrants) -> None:
        if len(migrants):
            if hasattr(migrants, "rows"):  # Otherwise each is the child as it was bred.
                batch.genes[migrants.children] = run.genes.take(migrants.rows, 0)
            run.send(batch, migrants.children, migrants.targets)
