"""Rates that follow the success of the children that got migrants."""

import numpy as np

from composer import Batch, Rate, Run, papers, register
from composer.blocks import BySuccess, SuccessShares, kernel, number, probability, require_order
from composer.transfer.source.success import learn_sources, source_shares


@register("transfer.rate", "success")
class Success(BySuccess, Rate):
    """`max_rate` times the merit of a task's better sources, raised to `power`.

    A source's merit is the success of its children over that of the task's own. The merits are
    averaged with the shares that `source=success` would give them.
    """

    limits = (0.0, 1.0)
    min_rate: float = probability(0.01, "share that keeps trying where nothing helps")
    max_rate: float = probability(0.15, "share of foreign children while they do as well as any")

    def __attrs_post_init__(self) -> None:
        require_order(self, "min_rate", "max_rate")

    def start(self, run: Run) -> SuccessShares:
        return source_shares(run, self)

    def _of(self, state: SuccessShares, tasks: np.ndarray) -> np.ndarray:
        return _by_merit(
            state.shares, state.merits, tasks, self.power, self.min_rate, self.max_rate
        )

    def draw(self, run: Run, state: SuccessShares, batch: Batch) -> np.ndarray:
        return self._of(state, batch.task)

    def learn(self, run: Run, state: SuccessShares, batch: Batch) -> None:
        learn_sources(run, state, batch)

    def trace(self, run: Run, state: SuccessShares) -> dict[str, np.ndarray]:
        return {"mean": self._of(state, np.arange(run.task_count))}


@kernel
def _by_merit(
    shares: np.ndarray, merits: np.ndarray, task: np.ndarray, power: float, low: float, high: float
) -> np.ndarray:
    """0 for a task that has no source."""
    of_task, rates = np.zeros(len(shares)), np.empty(len(task))
    for t in range(len(shares)):
        merit = 0.0
        for k in range(shares.shape[1]):
            merit += shares[t, k] * merits[t, k]
        of_task[t] = min(max(high * merit**power, low), high) if merit > 0 else 0.0
    for child in range(len(task)):
        rates[child] = of_task[task[child]]
    return rates


@register("transfer.rate", "proportional")
class Proportional(BySuccess, Rate):
    """A task shares its children between transfer and none, by the success of each."""

    paper = papers.MMTO_ETA
    limits = (0.0, 1.0)
    odds: float = number(1.0, "children with a migrant for each without, at equal success")

    def start(self, run: Run) -> SuccessShares:
        return SuccessShares(
            np.tile([1.0, self.odds], (run.task_count, 1)), self, SuccessShares.POOLED
        )

    def draw(self, run: Run, state: SuccessShares, batch: Batch) -> np.ndarray:
        return state.shares[batch.task, 1]

    def learn(self, run: Run, state: SuccessShares, batch: Batch) -> None:
        options, counted, migrants = np.zeros(len(batch), np.int64), batch.as_bred, batch.migrants
        options[migrants.children], counted[migrants.children] = 1, migrants.intact
        state.learn(run, batch, np.arange(len(batch)), batch.origin, options, counted)

    def trace(self, run: Run, state: SuccessShares) -> dict[str, np.ndarray]:
        return {"mean": state.shares[:, 1]}
