from typing import Any, ClassVar

import attrs
import numpy as np

from composer import Batch, Mapping, Migrants, Run, register
from composer.blocks import (
    Alternatives,
    BySuccess,
    Composite,
    InnerStates,
    SuccessShares,
    defines,
    kernel,
    parts,
    pick_field,
)


@register("transfer.mapping", "none")
class Identity(Mapping):
    """Migrants come as they are."""


class Mappings(Alternatives):
    """The shares have a row for each task and partner."""

    def __init__(self, run: Run, holder: "Portfolio") -> None:
        weights = np.ones((run.task_count**2, len(holder.parts)))
        super().__init__(
            run, holder, SuccessShares(weights, holder, SuccessShares.OWN, run.task_count - 1)
        )
        self.moving = [(k, each) for k, each in enumerate(self.parts) if defines(each.part, "map")]


@register("transfer.mapping", "portfolio")
class Portfolio(BySuccess, Composite, Mapping):
    """One of several mappings, by their recent success between the two tasks: `mapping=[A,B]`."""

    preset_parameters: ClassVar = {"pick": tuple(attrs.fields_dict(BySuccess))}
    parts: tuple[Mapping, ...] = parts("transfer.mapping", ("none", "shift_scale"), "the mappings")
    pick: Any = pick_field()

    def start_parts(self, run: Run) -> Mappings:
        return Mappings(run, self)

    def map(self, run: Run, state: Any, migrants: Migrants) -> np.ndarray:
        state, family, batch = self.inner_states(run, state), migrants.family, migrants.batch
        rows = _pairs(migrants.tasks, migrants.partners, run.task_count, family)
        options = state.choose(run, batch, migrants.children[::family], rows)
        batch.notes.setdefault(state, (rows, options))
        for option, each in state.moving:
            if len(some := _drew(options, option, family)):
                moved = each.part.map(run, each.state, migrants.take(some))
                trusted = each.built_in
                migrants.genes[some] = (
                    moved if trusted else run.space.checked(moved, len(some), each.part)
                )
        return migrants.genes

    def learn(self, run: Run, state: Any, batch: Batch) -> None:
        state, each = self.inner_states(run, state), batch.migrants
        InnerStates.learn(state, run, batch)
        rows, options = batch.notes.get(state, (each.children[:0], each.children[:0]))
        # The counts differ if a holder of this mapping passed on only some.
        if not state.picker and len(rows) == len(each.children):
            state.success.learn(run, batch, each.children, rows, options, each.intact)

    def trace(self, run: Run, state: Any) -> dict[str, np.ndarray]:
        state, tasks = self.inner_states(run, state), run.task_count
        used = state.success.trials.sum(axis=1).reshape(tasks, tasks) + 1e-9 * (1 - np.eye(tasks))
        shares = (state.success.shares.reshape(tasks, tasks, -1) * used[:, :, None]).sum(axis=1)
        return state.traced(run, "mapping_share", shares / used.sum(axis=1, keepdims=True))


@kernel
def _pairs(tasks: np.ndarray, partners: np.ndarray, count: int, family: int) -> np.ndarray:
    rows = np.empty(len(tasks) // family, np.int64)
    for k in range(len(rows)):
        rows[k] = tasks[k * family] * count + partners[k * family]
    return rows


@kernel
def _drew(options: np.ndarray, option: int, family: int) -> np.ndarray:
    """The migrants of the families that drew this option."""
    found, positions = 0, np.empty(len(options) * family, np.int64)
    for i in range(len(positions)):
        positions[found] = i
        found += options[i // family] == option
    return positions[:found]
