from typing import Any

import attrs
import numpy as np

from composer import Batch, Run, Transfer, papers, register
from composer.blocks import FIRST_DONOR, MATE, controlled, count, credit, kernel, tried, value_of
from composer.kernels.mating import chosen
from composer.kernels.random import below


@attrs.define
class Neighbours:
    """By row. An outer neighbourhood that has shrunk ends in -1. The rest describes the batch."""

    inner: np.ndarray
    outer: np.ndarray
    children: np.ndarray = attrs.field(init=False)
    rows: np.ndarray = attrs.field(init=False)


@register("transfer", "dual_neighbourhood")
@attrs.frozen(kw_only=True)
class DualNeighbourhood(Transfer):
    """Each row has neighbours in its own task and in another; some children are bred among both.

    Such a child's mate and first donor come from the two neighbourhoods, and it competes in one of
    them, with equal chance. The inner one holds the nearest weight vectors. The outer one starts as
    random rows of a random task. It shrinks to the rows that a child takes there, and is drawn anew
    when a child fails.
    """

    paper = papers.MTEA_D_DN
    transfer_rate: Any = controlled(0.2, "probability of breeding in the neighbourhoods (β)")
    neighbours: int = count(5, "size of each neighbourhood (T)")

    def start(self, run: Run) -> Neighbours:
        inner = np.concatenate(
            [p.task * run.size + p.neighbourhoods(self.neighbours) for p in run.populations]
        )
        state = Neighbours(inner, np.empty_like(inner))
        self._draw_outer(run, state, np.arange(len(inner)))
        return state

    def _draw_outer(self, run: Run, state: Neighbours, rows: np.ndarray) -> None:
        sources = run.other_tasks(rows // run.size)
        members = _distinct(run.stream, len(rows), state.outer.shape[1], run.size)
        state.outer[rows] = sources[:, None] * run.size + members

    def swap_parents(self, run: Run, state: Neighbours, batch: Batch) -> None:
        rates = value_of(self.transfer_rate, run, batch)
        children = state.children = chosen(run.stream, len(batch), rates)
        rows = state.rows = batch.rival[children]
        union = np.concatenate((state.inner[rows], state.outer[rows]), axis=1)
        sizes, each = np.count_nonzero(union >= 0, axis=1), np.arange(len(rows))
        first, second = (run.rng.random((2, len(rows))) * (sizes, sizes - 1)).astype(np.int64)
        second += second >= first
        batch.parents[children, MATE] = union[each, first]
        batch.parents[children, FIRST_DONOR] = union[each, second]
        foreign = np.maximum(first, second) >= state.inner.shape[1]
        credit(batch, children[foreign], state.outer[rows[foreign], 0] // run.size)

    def redirect(self, run: Run, state: Neighbours, batch: Batch) -> None:
        children, rows = state.children, state.rows
        untouched = (batch.rival[children] == rows) & ~batch.replaced[children]
        leaves = run.rng.random(len(children)) < 0.5
        stays, leaves = untouched & ~leaves, untouched & leaves
        run.confine(batch, children[stays], state.inner[rows[stays]])
        state.children, state.rows = children[leaves], rows[leaves]
        pools = state.outer[state.rows]
        run.send(batch, state.children, pools[:, 0] // run.size)
        run.confine(batch, state.children, pools)

    def learn(self, run: Run, state: Neighbours, batch: Batch) -> None:
        judged = tried(batch, state.children, state.outer[state.rows, 0] // run.size)
        judged &= ~batch.replaced[state.children]
        children, rows = state.children[judged], state.rows[judged]
        holders = np.full((run.task_count, run.size), -1)
        for outcome in batch.outcomes:
            holders[outcome.task] = outcome.holders
        _shrink(state.outer, rows, children, holders.ravel())
        self._draw_outer(run, state, rows[~batch.success[children]])


@kernel
def _distinct(stream: np.ndarray, draws: int, wanted: int, size: int) -> np.ndarray:
    """Rows of `wanted` different numbers below `size`."""
    drawn, deck = np.empty((draws, wanted), np.int64), np.empty(size, np.int64)
    for member in range(size):
        deck[member] = member
    for draw in range(draws):
        for place in range(wanted):
            other = place + below(stream, size - place)
            deck[place], deck[other] = deck[other], deck[place]
            drawn[draw, place] = deck[place]
    return drawn


@kernel
def _shrink(outer: np.ndarray, rows: np.ndarray, children: np.ndarray, holders: np.ndarray) -> None:
    """A child that holds none of its pool, having lost it to later ones, changes nothing."""
    for i in range(len(rows)):
        row, kept = rows[i], 0
        for place in range(outer.shape[1]):
            if outer[row, place] >= 0 and holders[outer[row, place]] == children[i]:
                outer[row, kept] = outer[row, place]
                kept += 1
        for place in range(kept, outer.shape[1] if kept else 0):
            outer[row, place] = -1
