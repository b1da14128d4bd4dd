"""What a transfer's inner parts hand to one another."""

from collections.abc import Callable
from typing import Any

import numpy as np

from composer import kernels
from composer.engine.batch import MATE, Batch


class Migrants:
    """What one transfer moves in one batch, a row each.

    children: the position in `batch` of the child that each is for.
    tasks, partners: that child's task, and the other task that was drawn for it.
    sources, targets: where each comes from and goes to: the partner and the task, or the reverse.
    family: how many migrants in a row belong to one child, one for each of `columns`.
    rows, genes: the migrants in `run.genes`, once they are chosen; after the mapping, its result.
    originals: where the migrants are copies of children of the batch, their positions, or -1.
    unmapped, move: for an insertion, the rows before the mapping; maps other migrants' rows too.
    """

    columns: tuple[int, ...] = (MATE,)
    family = 1
    originals: np.ndarray | None = None
    rows: np.ndarray
    genes: np.ndarray
    unmapped: np.ndarray
    move: Callable[[Any, "Migrants", np.ndarray], np.ndarray]
    _pairs: list[tuple[int, int, np.ndarray]] | None = None
    _intact: np.ndarray | None = None

    def __init__(
        self,
        batch: Batch,
        children: np.ndarray,
        tasks: np.ndarray,
        partners: np.ndarray,
        outward: bool = False,
        replace: bool = False,
    ) -> None:
        self.batch, self.children, self.tasks, self.partners = batch, children, tasks, partners
        self.outward, self.replace = outward, replace
        self.sources, self.targets = (tasks, partners) if outward else (partners, tasks)

    def __len__(self) -> int:
        return len(self.children)

    def take(self, positions: np.ndarray) -> "Migrants":
        """Some of them, which must be whole families, with their rows and genes."""
        some = self.children[positions], self.tasks[positions], self.partners[positions]
        taken = Migrants(self.batch, *some, self.outward, self.replace)
        taken.columns, taken.family = self.columns, self.family
        taken.rows, taken.genes = self.rows[positions], self.genes.take(positions, 0)
        return taken

    def for_columns(self, columns: tuple[int, ...]) -> "Migrants":
        """A family in the place of each."""
        each, n = self, len(columns)
        if n > 1:
            repeated = self.children.repeat(n), self.tasks.repeat(n), self.partners.repeat(n)
            each = Migrants(self.batch, *repeated, self.outward, self.replace)
        each.columns, each.family = columns, n
        return each

    def by_pair(self) -> list[tuple[int, int, np.ndarray]]:
        """Each source and target that occur together, with the positions of their migrants."""
        if self._pairs is None:
            order, pairs = kernels.batches.group_pairs(self.sources, self.targets)
            self._pairs = [(s, t, order[start:stop]) for s, t, start, stop in pairs.tolist()]
        return self._pairs

    @property
    def intact(self) -> np.ndarray:
        """In `learn`: whether no other transfer has since sent the child away or replaced it."""
        if self._intact is None:
            now = self.batch.task, self.batch.replaced, self.replace
            self._intact = kernels.batches.intact(self.children, self.targets, *now)
        return self._intact
