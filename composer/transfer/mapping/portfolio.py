from typing import Any

import numpy as np

from composer import Batch, Mapping, Migrants, Run, register
from composer.blocks import (
    Alternatives,
    BySuccess,
    Composite,
    InnerStates,
    SuccessShares,
    defines,
    parts,
    pick_field,
)
from composer.blocks.success import OWN


@register("transfer.mapping", "none")
class Identity(Mapping):
    """Migrants come as they are."""


class Mappings(Alternatives):
    """The shares have a row for each task and partner."""

    def __init__(self, run: Run, holder: "Portfolio") -> None:
        weights = np.ones((run.task_count**2, len(holder.parts)))
        super().__init__(run, holder, SuccessShares(weights, holder, OWN, run.task_count - 1))
        self.moving = [(k, each) for k, each in enumerate(self.parts) if defines(each.part, "map")]

    def learn(self, run: Run, batch: Batch, counted: None = None) -> None:  # type: ignore[override]
        InnerStates.learn(self, run, batch)
        if self in batch.notes and not self.picker:
            (rows, options), each = batch.notes[self], batch.migrants
            if len(rows) == len(each):  # Not so if a holder of this mapping passed on only some.
                self.success.learn(run, batch, each.children, rows, options, each.intact)


@register("transfer.mapping", "portfolio")
class Portfolio(BySuccess, Composite, Mapping):
    """One of several mappings, by their recent success between the two tasks: `mapping=[A,B]`."""

    parts: tuple[Mapping, ...] = parts("transfer.mapping", ("none", "shift_scale"), "the mappings")
    pick: Any = pick_field()

    def start_parts(self, run: Run) -> Mappings:
        return Mappings(run, self)

    def map(self, run: Run, state: Any, migrants: Migrants) -> np.ndarray:
        state, family = self.inner_states(run, state), migrants.family
        rows = (migrants.tasks * run.task_count + migrants.partners)[::family]
        options = state.choose(run, migrants.batch, migrants.children[::family], rows)
        migrants.batch.notes.setdefault(state, (rows, options))
        for option, each in state.moving:
            if len(some := (options == option).repeat(family).nonzero()[0]):
                moved = each.part.map(run, each.state, migrants.take(some))
                migrants.genes[some] = run.space.checked(moved, len(some), each.part)
        return migrants.genes

    def trace(self, run: Run, state: Any) -> dict[str, np.ndarray]:
        state, tasks = self.inner_states(run, state), run.task_count
        used = state.success.trials.sum(axis=1).reshape(tasks, tasks) + 1e-9 * (1 - np.eye(tasks))
        shares = (state.success.shares.reshape(tasks, tasks, -1) * used[:, :, None]).sum(axis=1)
        return state.traced(run, "mapping_share", shares / used.sum(axis=1, keepdims=True))
