"""The offspring that are made from one state, as they pass through the loop."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from composer import kernels
from composer.engine.population import Population

ALL_PARENTS = BASE, MATE, FIRST_DONOR, SECOND_DONOR, THIRD_DONOR = tuple(range(5))
_SETTLED_LATER = {
    "task",
    "rival",
    "transferred",
    "source",
    "replaced",
    "success",
    "placed",
    "genes",
}


class Outcome(NamedTuple):
    """What became of one task's evaluated `children`, which are positions in the batch.

    `holders` has, for each member of that task, the position of the child that took its row, or -1.
    """

    task: int
    children: np.ndarray
    objectives: np.ndarray
    violation: np.ndarray
    holders: np.ndarray


class Batch:
    """A row per child. Individuals are named by their row in `run.genes`.

    task: the task that will evaluate the child: its skill factor.
    origin: the task that it was planned for, which differs once a transfer has sent it away.
    rival: the member of that task whom the child challenges; at first, the allocated individual.
    parents: the columns `base` (where the child starts), `mate` and three `donors`.
    local: whether the child was mated among its rival's nearest `neighbours`.
    pools: None, or for each child the only rows that it may take, filled up with -1.
    genes, extras: the child itself, once made.
    transferred: whether another task had a part in the child.
    source: which task that was, where the transfer says so; otherwise -1.
    replaced: whether a migrant, or a surrogate's own point, took the place of what was bred.
    success, placed: the selection's verdict, and the row that the child took or -1.
    outcomes: an `Outcome` for each task whose selection has judged children.
    evaluated: the positions that are evaluated: all, unless a surrogate has chosen some.
    migrants: for the inner parts of a transfer, that transfer's migrants: one for each child.
    notes: what a part wants to recall in `learn`, under a key of its own.
    whole: for a `part`, the batch that it was taken from and its positions there.
    """

    __slots__ = (
        "_evaluated", "_outcomes", "extras", "genes", "local", "migrants", "neighbours", "notes",
        "origin", "parents", "placed", "pools", "replaced", "rival", "source", "success", "task",
        "transferred", "whole",
    )  # fmt: skip

    genes: np.ndarray

    def __init__(self, task: np.ndarray, rival: np.ndarray, parents: np.ndarray) -> None:
        size = len(task)
        self.task = task
        self.origin = task.copy()
        self.rival = rival
        self.parents = parents
        self.neighbours = 0
        self.pools: np.ndarray | None = None
        self._outcomes: list[Outcome] | None = []
        self.whole: tuple[Batch, np.ndarray] | None = None
        self.notes: dict[Any, Any] = {}
        self.migrants: Any = None
        self._evaluated: np.ndarray | None = None
        self.extras: dict[str, np.ndarray] = {}
        self.local = np.zeros(size, np.bool_)
        self.transferred = np.zeros(size, np.bool_)
        self.source = np.empty(size, np.int64)
        self.source.fill(-1)  # A third of the time of `np.full`.
        self.replaced = np.zeros(size, np.bool_)
        self.success = np.zeros(size, np.bool_)
        self.placed = np.empty(size, np.int64)

    def __len__(self) -> int:
        return len(self.task)

    @property
    def as_bred(self) -> np.ndarray:
        """Whether a child was neither sent away nor replaced: only then can its makers learn."""
        return kernels.batches.as_bred(self.task, self.origin, self.replaced)

    @property
    def outcomes(self) -> list[Outcome]:
        if self._outcomes is None:  # Few operators read them, so a part's are made on demand.
            assert self.whole is not None
            self._outcomes = list(self.whole[0]._outcomes_of(self.whole[1]))
        return self._outcomes

    def _outcomes_of(self, children: np.ndarray) -> Iterator[Outcome]:
        positions = np.full(len(self) + 1, -1)  # The last entry serves a holder of -1.
        positions[children] = np.arange(len(children))
        for task, judged, objectives, violation, holders in self.outcomes:
            if (own := positions[judged] >= 0).any():
                scores = objectives[own], violation[own]
                yield Outcome(task, positions[judged[own]], *scores, positions[holders])

    @property
    def base(self) -> np.ndarray:
        return self.parents[:, BASE]

    @base.setter
    def base(self, rows: Any) -> None:
        self.parents[:, BASE] = rows

    @property
    def mate(self) -> np.ndarray:
        return self.parents[:, MATE]

    @mate.setter
    def mate(self, rows: Any) -> None:
        self.parents[:, MATE] = rows

    @property
    def donors(self) -> np.ndarray:
        return self.parents[:, FIRST_DONOR:]

    @donors.setter
    def donors(self, rows: Any) -> None:
        self.parents[:, FIRST_DONOR:] = rows

    def by_task(self) -> Iterator[tuple[int, np.ndarray]]:
        """Each task that has children here, with their positions in the batch."""
        order, groups = kernels.batches.group(self.task)
        for task, start, stop in groups.tolist():
            yield task, order[start:stop]

    @property
    def evaluated(self) -> np.ndarray:
        return np.arange(len(self.task)) if self._evaluated is None else self._evaluated

    @property
    def screened(self) -> bool:
        return self._evaluated is not None

    def evaluate_only(self, positions: np.ndarray) -> None:
        self._evaluated = positions
        self.placed[:] = -1

    def evaluated_by_task(self) -> Iterator[tuple[int, np.ndarray]]:
        if (chosen := self._evaluated) is None:
            return self.by_task()
        tasks = self.task[chosen]
        return ((task, chosen[tasks == task]) for task in np.unique(tasks).tolist())

    def replace(self, children: np.ndarray, genes: np.ndarray) -> None:
        """Put migrants in the place of some children."""
        self.genes[children] = genes
        self.replaced[children] = self.transferred[children] = True
        self.release(children)

    def release(self, children: np.ndarray) -> None:
        """Let these children compete for any row of their task."""
        self.local[children] = False
        if self.pools is not None:
            self.pools[children] = -1

    def part(self, children: np.ndarray) -> "Batch":
        """A copy of the plan for some children, for an operator that makes only those."""
        return _Part(self, children)

    def adopt(self, part: "Batch", children: np.ndarray, columns: dict[str, np.ndarray]) -> None:
        """Take over the extras that such a copy was given. `columns` is the members' extras."""
        for name, values in vars(part).get("extras", {}).items():
            if name not in self.extras:
                self.extras[name] = columns[name][self.rival]
            self.extras[name][children] = values

    def report_to(self, part: "Batch", children: np.ndarray) -> None:
        """Tell such a copy what became of its children."""
        held = part.__dict__
        for name in held.keys() & _SETTLED_LATER:
            del held[name]
        part.whole, part._outcomes = (self, children), None
        if self._evaluated is not None:
            part._evaluated = np.flatnonzero(np.isin(children, self._evaluated))


class _FromWhole:
    """A column of a part, which is taken from the whole batch when it is first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, part: Any, owner: type | None = None) -> Any:
        if part is None:
            return self
        column = getattr(part.whole[0], self._name)
        taken = part.__dict__[self._name] = (
            None if column is None else column.take(part.whole[1], 0)
        )
        return taken


class _Part(Batch):
    """Most operators read few columns, so copying all would cost more than their work."""

    task, origin, rival, parents, local, pools = (_FromWhole() for _ in range(6))
    transferred, source, replaced, success, placed, genes = (_FromWhole() for _ in range(6))

    def __init__(self, whole: Batch, children: np.ndarray) -> None:
        self.whole, self.neighbours = (whole, children), whole.neighbours
        self.notes, self._outcomes, self._evaluated, self.migrants = {}, [], None, None
        self.task, self.parents = whole.task[children], whole.parents.take(children, 0)

    @cached_property
    def extras(self) -> dict[str, np.ndarray]:  # type: ignore[override]
        assert self.whole is not None
        whole, children = self.whole
        return {name: values[children] for name, values in whole.extras.items()}


class Offspring:
    """The evaluated offspring of one task: the positions `rows` of `batch`."""

    __slots__ = ("batch", "objectives", "population", "rows", "violation")

    def __init__(
        self,
        population: Population,
        batch: Batch,
        rows: np.ndarray,
        objectives: np.ndarray,
        violation: np.ndarray,
    ) -> None:
        self.population = population
        self.batch = batch
        self.rows = rows
        self.objectives = objectives
        self.violation = violation

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def genes(self) -> np.ndarray:
        return self.batch.genes.take(self.rows, axis=0)

    @property
    def rival(self) -> np.ndarray:
        """Whom each child challenges, as an index into the population."""
        return self.batch.rival[self.rows] - self.population.start

    def joined(self) -> tuple[np.ndarray, np.ndarray]:
        """The objectives and violation of the population followed by the children."""
        return (
            np.concatenate((self.population.objectives, self.objectives)),
            np.concatenate((self.population.violation, self.violation)),
        )


Children = Offspring  # Its name in version 0.1.0.
