"""The state of a portfolio: several parts of one kind, of which each child gets one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from composer import kernels
from composer.blocks.composite import InnerStates, Started
from composer.blocks.success import SuccessShares
from composer.composition.parameters import controlled
from composer.engine.batch import Batch
from composer.engine.run import Run


def pick_field() -> Any:
    return controlled(None, "a control whose value in [0, 1] picks the part; by success if null")


class Alternatives(InnerStates):
    """`parts` are drawn by `shares`, unless the holder has a `pick`. With neither, dealt evenly."""

    def __init__(self, run: Run, holder: Any, shares: SuccessShares | None) -> None:
        super().__init__(run, holder.inner_parts())
        self.success: Any = shares
        self.picker: Started | None = vars(self).get("pick")

    def choose(self, run: Run, batch: Batch, children: Any, rows: np.ndarray) -> np.ndarray:
        """The index of a part for each of these children, whose rows of the shares are given."""
        if self.picker is None and self.success:
            return self.success.draw(run, rows)
        count = len(self.parts)
        if self.picker is None:
            return (run.rng.permutation(len(rows)) + run.rng.integers(count)) % count
        values = self.picker.for_each_child(run, batch)[children]
        return np.minimum((values * count).astype(np.int64), count - 1)

    def split(self, run: Run, batch: Batch) -> Iterator[tuple[Started, np.ndarray, Batch]]:
        """Each part that gets children, with their positions and a batch of only those."""
        options = self.choose(run, batch, slice(None), batch.task)
        order, groups = kernels.batches.group(options)
        batch.notes[self] = options, (plans := [])
        for option, start, stop in groups.tolist():
            started, children = self.parts[option], order[start:stop]
            yield started, children, (plan := batch.part(children))
            batch.adopt(plan, children, run.extras)
            if started.learns:
                plans.append((started, children, plan))

    def learn(self, run: Run, batch: Batch, counted: np.ndarray | None = None) -> None:
        """After `split`. `counted` tells which children were evaluated as they were made."""
        if self not in batch.notes:
            return
        (options, plans), counted = (
            batch.notes.pop(self),
            batch.as_bred if counted is None else counted,
        )
        for started, children, plan in plans:
            batch.report_to(plan, children)
            plan.replaced = ~counted[children]
            started.part.learn(run, started.state, plan)
        if self.picker is None and self.success:
            self.success.learn(run, batch, np.arange(len(options)), batch.origin, options, counted)
        elif self.picker and self.picker.learns:
            self.picker.part.learn(run, self.picker.state, batch)

    def traced(self, run: Run, name: str, shares: np.ndarray) -> dict[str, np.ndarray]:
        """The parts' traces, and the shares under this name if they are in use."""
        return ({} if self.picker else {name: shares}) | self.trace(run)
