"""What the discrete moves learn from success: which move to make, and on which variables."""

import math
from typing import Any

import numpy as np

from composer import Batch, Population, Run
from composer.blocks import BySuccess, SuccessShares, tried

_PRIOR_SUCCESSES = 0.3
_LEAST_MERIT = 0.3
_FROM_ENDS = 0.5  # Of the offspring that are free to start anywhere.
_SLOWER = 0.3  # A variable is changed far less often than a move is made.


def _judged(batch: Batch) -> np.ndarray:
    """Which offspring were evaluated as they were made."""
    return tried(batch, np.arange(len(batch)), batch.origin) & ~batch.replaced


def _ends(population: Population) -> np.ndarray:
    """The rows of the best members on each objective, among those of least violation."""
    least = np.flatnonzero(population.violation == population.violation.min())
    return population.start + least[population.objectives[least].argmin(axis=0)]


class Options(SuccessShares):
    """Shares that are drawn from several times in a batch."""

    def __init__(self, weights: np.ndarray, rule: BySuccess) -> None:
        super().__init__(weights, rule, SuccessShares.POOLED)
        self.forget_batch()

    def forget_batch(self) -> None:
        self._drawn: list[Any] = [np.empty((3, 0), np.int64)]

    def draw_for(self, run: Run, children: np.ndarray, rows: np.ndarray) -> np.ndarray:
        self._drawn.append((children, rows, options := self.draw(run, rows)))
        return options

    def learn_batch(self, run: Run, batch: Batch) -> None:
        children, rows, options = np.concatenate(self._drawn, axis=1)
        self.learn(run, batch, children, rows, options, _judged(batch)[children])


class Moves(Options):
    """One kind's moves, by task and by whether a child has a foreign parent.

    Such a child has further options: to start from its rival, and take only a piece of its base.
    """

    def __init__(self, tasks: int, moves: int, with_mate: int, rule: BySuccess) -> None:
        offered = np.ones((2 * tasks, moves + with_mate))
        offered[::2, moves:] = 0
        super().__init__(offered, rule)
        self._moves = moves

    def plan(
        self, run: Run, batch: Batch, task: int, children: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """For each child a move, the row that it starts from and the row of its mate."""
        rows = 2 * task + batch.transferred[children]
        from_rival, moves = np.divmod(self.draw_for(run, children, rows), self._moves)
        base, mate, rival = batch.base[children], batch.mate[children], batch.rival[children]
        # Small discrete moves widen a front only from its ends, and those are few of the members.
        free = ~(batch.local | batch.transferred)[children]
        to_ends = np.flatnonzero(free & (run.rng.random(len(base)) < _FROM_ENDS))
        base[to_ends] = run.rng.choice(_ends(run.populations[task]), len(to_ends))
        foreign = np.where(base // run.size == rival // run.size, mate, base)
        return moves, np.where(from_rival, rival, base), np.where(from_rival, foreign, mate)

    def own_shares(self) -> np.ndarray:
        return self.shares[::2, : self._moves]


class Doubts:
    """How often changing each label has succeeded: from its first value, or from another."""

    def __init__(self, labels: int, memory: float) -> None:
        self._memory = memory
        self._trials, self._successes = np.zeros((2, labels, 2))
        self._changes: list[tuple[np.ndarray, ...]] = []

    def merits(self) -> np.ndarray:
        """The square of each label's successes over those that an average one would have had."""
        usual = (self._successes.sum(axis=0) + 1) / (self._trials.sum(axis=0) + 2)
        ratio = (self._successes + _PRIOR_SUCCESSES) / (self._trials * usual + _PRIOR_SUCCESSES)
        return ratio**2 + _LEAST_MERIT

    def forget_batch(self) -> None:
        self._changes = []

    def note(self, children: np.ndarray, before: np.ndarray, after: np.ndarray) -> None:
        """The labels that an offspring changed share its credit."""
        rows, labels = np.nonzero(before != after)
        cells = 2 * labels + np.minimum(before[rows, labels], 1)
        self._changes.append((children[rows], cells, 1 / np.bincount(rows)[rows]))

    def learn_batch(self, run: Run, batch: Batch) -> None:
        fading = math.exp(-len(batch) / (self._memory * run.members))
        for children, cells, shares in self._changes:
            judged = shares * _judged(batch)[children]
            for tally, gain in (self._trials, 1), (self._successes, batch.success[children]):
                tally *= fading**_SLOWER
                tally += np.bincount(cells, judged * gain, tally.size).reshape(tally.shape)
