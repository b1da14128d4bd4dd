"""Migrants that serve as parents."""

from typing import Any

import numpy as np

from composer import Batch, Insertion, Migrants, Run, papers, register
from composer.blocks import BASE, kernel
from composer.kernels.random import uniform

_ALL = (0, 1, 2, 3, 4)


@register("transfer.insertion", "mate")
class Mate(Insertion):
    """The migrant is the child's mate."""

    def swap_parents(self, run: Run, state: Any, batch: Batch, migrants: Migrants) -> None:
        children, rows = migrants.children[:: migrants.family], migrants.rows
        batch.parents[children[:, None], migrants.columns] = rows.reshape(-1, migrants.family)


@register("transfer.insertion", "step")
class Step(Mate):
    """Migrants are the parents that give the reproduction its step. The base stays."""

    paper = papers.MOMFEA_SADE

    def columns(self, run: Run) -> tuple[int, ...]:
        return run.steps_from


@register("transfer.insertion", "parents")
class Parents(Insertion):
    """All of a child's parents are migrants, and it competes anywhere in its task.

    Genes that the source does not use stay those of the parents that it had.
    """

    def columns(self, run: Run) -> tuple[int, ...]:
        return _ALL

    def start(self, run: Run) -> bool:
        return bool(run.space.uses.all())

    def swap_parents(self, run: Run, state: bool, batch: Batch, migrants: Migrants) -> None:
        children, rows = migrants.children[:: len(_ALL)], migrants.rows
        if not state:
            own = run.genes.take(batch.parents[children].ravel(), axis=0)
            rows = run.lend(np.where(run.space.uses[migrants.sources], migrants.genes, own))
        batch.parents[children], batch.local[children] = rows.reshape(-1, len(_ALL)), False


@register("transfer.insertion", "mixed_parents")
class MixedParents(Insertion):
    """The base is a migrant, and each other parent half the time. The child keeps its rival."""

    paper = papers.MM_DE

    def columns(self, run: Run) -> tuple[int, ...]:
        return _ALL

    def swap_parents(self, run: Run, state: None, batch: Batch, migrants: Migrants) -> None:
        _mix(run.stream, batch.parents, migrants.children, migrants.rows)


@kernel
def _mix(stream: np.ndarray, parents: np.ndarray, children: np.ndarray, rows: np.ndarray) -> None:
    for i in range(len(children)):
        column = i % parents.shape[1]
        if column == BASE or uniform(stream) < 0.5:
            parents[children[i], column] = rows[i]


@register("transfer.insertion", "any_parent")
class AnyParent(Insertion):
    """The rival, base, mate and donor become the first four parents. The migrant replaces one."""

    paper = papers.MMTO_ETA

    def swap_parents(self, run: Run, state: None, batch: Batch, migrants: Migrants) -> None:
        children = migrants.children
        batch.parents[children, 1:4] = batch.parents[children, :3]
        batch.base[children] = batch.rival[children]
        batch.parents[children, run.rng.integers(4, size=len(children))] = migrants.rows


@register("transfer.insertion", "stand_in")
class StandIn(Insertion):
    """The migrant stands in for the child's rival, wherever that one is a parent in the batch."""

    paper = papers.MTEA_SAO
    marks_transferred = True

    def columns(self, run: Run) -> tuple[int, ...]:
        return (BASE,)

    def swap_parents(self, run: Run, state: None, batch: Batch, migrants: Migrants) -> None:
        if len(migrants):
            standing_in = np.full(len(run.genes), -1)
            standing_in[batch.rival[migrants.children]] = np.arange(len(migrants))
            children, columns = np.nonzero((which := standing_in[batch.parents]) >= 0)
            batch.parents[children, columns] = migrants.rows[which[children, columns]]
            batch.transferred[children] = True
            batch.source[children] = migrants.sources[which[children, columns]]
