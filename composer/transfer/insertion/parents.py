"""Migrants that serve as parents."""

from typing import Any

import numpy as np

from composer import Batch, Insertion, Migrants, Run, papers, register
from composer.blocks import ALL_PARENTS, BASE, MATE, credit, kernel
from composer.kernels.random import below, uniform


@register("transfer.insertion", "mate")
class Mate(Insertion):
    """The migrant is the child's mate, or the last parent that a reproduction without one reads."""

    def columns(self, run: Run) -> tuple[int, ...]:
        return (MATE,) if MATE in run.parent_columns else run.parent_columns[-1:]

    def swap_parents(self, run: Run, state: Any, batch: Batch, migrants: Migrants) -> None:
        _put(batch.parents, migrants.children, migrants.columns, migrants.rows)


@kernel
def _put(parents: np.ndarray, children: np.ndarray, columns: Any, rows: np.ndarray) -> None:
    for i in range(len(children)):
        parents[children[i], columns[i % len(columns)]] = rows[i]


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
        return ALL_PARENTS

    def start(self, run: Run) -> bool:
        return bool(run.space.uses.all())

    def swap_parents(self, run: Run, state: bool, batch: Batch, migrants: Migrants) -> None:
        children, rows = migrants.children, migrants.rows
        if not state:
            own = run.genes.take(batch.parents[children[:: migrants.family]].ravel(), axis=0)
            rows = run.lend(
                np.where(run.space.uses[migrants.sources], run.genes.take(rows, 0), own)
            )
        _put(batch.parents, children, ALL_PARENTS, rows)
        batch.local[children] = False


@register("transfer.insertion", "mixed_parents")
class MixedParents(Insertion):
    """The base is a migrant, and each other parent half the time. The child keeps its rival."""

    paper = papers.MM_DE

    def columns(self, run: Run) -> tuple[int, ...]:
        return ALL_PARENTS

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

    def start(self, run: Run) -> np.ndarray:
        """Those of the four that the reproduction reads."""
        return np.array([column for column in run.parent_columns if column < 4] or [4])

    def swap_parents(self, run: Run, state: Any, batch: Batch, migrants: Migrants) -> None:
        _among_four(run.stream, batch.parents, batch.rival, migrants.children, migrants.rows, state)


@kernel
def _among_four(
    stream: np.ndarray,
    parents: np.ndarray,
    rival: np.ndarray,
    children: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
) -> None:
    for i, child in enumerate(children):
        for column in range(3, -1, -1):
            parents[child, column] = parents[child, column - 1] if column else rival[child]
        parents[child, columns[below(stream, len(columns))]] = rows[i]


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
            read = np.array(run.parent_columns)
            children, places = np.nonzero((which := standing_in[batch.parents[:, read]]) >= 0)
            batch.parents[children, read[places]] = migrants.rows[which[children, places]]
            credit(batch, children, migrants.sources[which[children, places]])
