"""What is shown of a result, as plain names and arrays."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np


@attrs.frozen(eq=False, kw_only=True)
class TaskView:
    """A task's solutions. `columns` holds their variables, objectives and any other values."""

    name: str
    objectives: tuple[str, ...]
    maximize: tuple[bool, ...]
    f: np.ndarray
    columns: Mapping[str, Sequence[Any]]
    feasible: bool
    knee: int | None
    evaluations: int
    failed: int
    true_front: np.ndarray | None

    @property
    def solutions(self) -> int:
        """Rows that break a constraint are none."""
        return len(self.f) if self.feasible else 0


class Moment(NamedTuple):
    """Each task's feasible objective vectors after some evaluations, and the traces then."""

    evaluations: int
    sets: Sequence[np.ndarray]
    traces: Mapping[str, np.ndarray]


@attrs.frozen(eq=False, kw_only=True)
class ResultView:
    """A run. `exchange` stacks offspring, survivors and expected survivors by [task, source]."""

    tasks: Sequence[TaskView]
    evaluations: int
    seconds: float
    seed: int
    stopped: str
    exchange: np.ndarray | None
    moments: Sequence[Moment]


def thinned(rows: np.ndarray, most: int) -> np.ndarray:
    """At most `most` rows. Steps of the golden ratio leave no stripes on a front made as a grid."""
    if len(rows) <= most:
        return rows
    return rows[(np.arange(most) * (5**0.5 - 1) / 2 % 1 * len(rows)).astype(int)]
