"""`Trial`, a point that an `Optimizer` hands out."""

from typing import Any

import attrs
import numpy as np

from composer.execution import calling, randomness
from composer.trials import translation
from composer.trials.store import TrialStore
from composer.trials.table import DONE, FAILED


@attrs.frozen(eq=False, kw_only=True)
class Trial:
    """A point to evaluate.

    Attributes:
        number: names the trial, from 1, in every process that opens the same journal.
        task: the index of its task.
        x: what the task's function would get: an array or a dictionary, with one row if the task
            is vectorised. Once told, the point that was really run.
        row: the same point as a row of numbers, as in a result's `x`.
        state: "open", "done", "failed" or "abandoned".
        f: the objectives, with NaN for those that were not measured. None until some are told.
        violation: how far from feasible it is, once told; infinite if it failed.
    """

    number: int
    task: int
    x: Any
    row: np.ndarray = attrs.field(repr=False)
    state: str
    f: np.ndarray | None = None
    violation: float | None = attrs.field(default=None, repr=False)
    _seed: int = attrs.field(repr=False)

    @property
    def told(self) -> bool:
        return self.state in (DONE, FAILED)

    @property
    def rng(self) -> np.random.Generator:
        """The generator that `minimize` would give a function that takes `rng`."""
        return randomness.generator(self._seed, self.number - 1)


def trial_of(store: TrialStore, number: int, seed: int) -> Trial:
    record = store.records[number]
    task, violation = store.problem.tasks[record.task], None
    f = None if record.f is None else record.f.copy()
    if record.state == FAILED:
        violation = np.inf
        f = np.full(store.width(record.task, "f") or 1, np.nan) if f is None else f
    elif record.state == DONE:
        excess = translation.violation_of(task, record)[0]
        unmeasured = task.constraints or task.equalities
        violation = float(excess[0]) if excess is not None else np.nan if unmeasured else 0.0
    return Trial(
        number=number + 1,
        task=record.task,
        x=_argument(store, number),
        row=record.x.copy(),
        state=record.state,
        seed=seed,
        f=f,
        violation=violation,
    )


def _argument(store: TrialStore, number: int) -> Any:
    """A value that the variable no longer allows is given as it was written."""
    record = store.records[number]
    task = store.problem.tasks[record.task]
    x = calling.argument(task, np.nan_to_num(record.x)[None])
    if number in store.outside and task.takes_names:
        written = store.table.records[number]
        layout = store.table.layouts[written.task]
        for column, name in enumerate(layout.variables or ()):
            value, labels = written.x[column], layout.choices[column]
            if name in x and task.box.names.index(name) in np.flatnonzero(
                np.isnan(record.x) | (task.box.whole & (record.x % 1 > 0))
            ):
                value = labels[int(value)] if labels else float(value)
                x[name] = np.array([value]) if task.vectorized else value
    return x
