"""A rate and a source that follow how often each task's migrants have helped or harmed another."""

from typing import Any

import attrs
import numpy as np

from composer import Batch, Rate, Run, Source, papers, register
from composer.blocks import probability, require_order, shared, tried
from composer.kernels.batches import tally
from composer.kernels.crowding import rank_and_standing

_GOOD, _NEUTRAL, _BAD = range(3)
_FIRST_COUNT = 3.0


class Places:
    """Each child's place among its task's latest population's worth of children, in (0, 1]."""

    def __init__(self, run: Run) -> None:
        self._recent: list[Any] = [
            (p.objectives.copy(), p.violation.copy()) for p in run.populations
        ]

    def see(self, run: Run, batch: Batch) -> None:
        for outcome in batch.outcomes if self not in batch.notes else ():
            kept, old = max(run.size, len(outcome.children)), self._recent[outcome.task]
            pairs = zip((outcome.objectives, outcome.violation), old, strict=True)
            self._recent[outcome.task] = tuple(np.concatenate(pair)[:kept] for pair in pairs)
        batch.notes.setdefault(self, None)

    def of(self, batch: Batch) -> np.ndarray:
        """NaN for a child that was not evaluated."""
        if batch.notes[self] is None:
            places = batch.notes[self] = np.full(len(batch), np.nan)
            for outcome in batch.outcomes:
                order = rank_and_standing(*self._recent[outcome.task])[1].argsort(kind="stable")
                places[outcome.children] = (order.argsort()[: len(outcome.children)] + 1) / len(
                    order
                )
        return batch.notes[self]


@attrs.frozen(kw_only=True, slots=False)
class Relations:
    """The state is the counts B and G by [task, source], and the places that children took."""

    paper = papers.MO_SBO
    good_share: float = probability(0.25, "share of the places, from the best, that are good")
    bad_share: float = probability(0.5, "share of the places beyond which they are bad")

    def __attrs_post_init__(self) -> None:
        require_order(self, "good_share", "bad_share")

    def start(self, run: Run) -> tuple[np.ndarray, Places]:
        counts = np.full((run.task_count, run.task_count, 2), _FIRST_COUNT)
        return counts, shared(run, Places, lambda: Places(run))

    def rates(self, state: Any) -> np.ndarray:
        rates = state[0][:, :, 1] / (state[0][:, :, 0] + state[0][:, :, 1])
        np.fill_diagonal(rates, 0)
        return rates

    def learn(self, run: Run, state: Any, batch: Batch) -> None:
        (counts, places), migrants = state, batch.migrants
        places.see(run, batch)
        if not len(migrants):
            return
        at = places.of(batch)
        grades = np.where(at > self.bad_share, _BAD, ~(at < self.good_share))
        here, at_home = grades[migrants.children], _NEUTRAL
        if (originals := migrants.originals) is not None:
            known = (batch.task[originals] == migrants.sources) & ~batch.replaced[originals]
            at_home = np.where(known & (originals >= 0), grades[originals], _NEUTRAL)  # type: ignore[assignment]
        counted = tried(batch, migrants.children, migrants.targets) & (at_home >= here)
        tally(counts, migrants.tasks[counted], migrants.partners[counted], here[counted] == _GOOD)


@register("transfer.rate", "symbiosis")
class SymbiosisRate(Relations, Rate):
    """With probability R = G / (G + B), a share R of a batch's children get a migrant.

    A child is graded by its place among its task's latest children. A migrant adds to its source's
    G if it is good. It adds to B if it is bad here and at home, or neutral here and not good at
    home.
    """

    by_source = True
    limits = (0.0, 1.0)

    def draw(self, run: Run, state: Any, batch: Batch) -> np.ndarray:
        rates = self.rates(state)[batch.task, batch.migrants.partners]
        return rates * (run.rng.random(run.task_count)[batch.task] < rates)

    def trace(self, run: Run, state: Any) -> dict[str, np.ndarray]:
        return {"transfer_rate": self.rates(state)}


@register("transfer.source", "symbiosis")
class SymbiosisSource(Relations, Source):
    """Each task takes the source of the greatest G / (G + B), as `rate=symbiosis` counts them."""

    def choose(self, run: Run, state: Any, tasks: np.ndarray) -> np.ndarray:
        if run.task_count == 2:
            return 1 - tasks
        rates = self.rates(state)
        best = rates == rates.max(axis=1, keepdims=True)
        return (best * (1 + run.rng.random(rates.shape))).argmax(axis=1)[tasks]

    def learn(self, run: Run, state: Any, batch: Batch) -> None:
        if run.task_count > 2:
            super().learn(run, state, batch)
