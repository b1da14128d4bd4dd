import numpy as np

from composer import Batch, Run, Source, register
from composer.blocks import BySuccess, SuccessShares


def source_shares(run: Run, rule: BySuccess, fallback: bool = False) -> SuccessShares:
    """By [task, source], among the tasks that share a gene. With `fallback`, any if none does."""
    uses, others = run.space.uses.astype(np.float64), ~np.eye(run.task_count, dtype=bool)
    related = (uses @ uses.T > 0) & others
    related |= others & ~related.any(axis=1, keepdims=True) & fallback
    return SuccessShares(related, rule, SuccessShares.OWN, run.task_count - 1)


def learn_sources(run: Run, shares: SuccessShares, batch: Batch) -> None:
    each = batch.migrants
    shares.learn(run, batch, each.children, each.tasks, each.partners, each.intact)


@register("transfer.source", "success")
class Success(BySuccess, Source):
    """Each child draws a source by the recent success of that source's migrants in its task."""

    def start(self, run: Run) -> SuccessShares:
        return source_shares(run, self, fallback=True)

    def choose(self, run: Run, state: SuccessShares, tasks: np.ndarray) -> np.ndarray:
        return 1 - tasks if run.task_count == 2 else state.draw(run, tasks)

    def learn(self, run: Run, state: SuccessShares, batch: Batch) -> None:
        if run.task_count > 2:
            learn_sources(run, state, batch)

    def trace(self, run: Run, state: SuccessShares) -> dict[str, np.ndarray]:
        return {"source_probability": state.shares}
