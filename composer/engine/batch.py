"""The offspring that are made from one state, as they pass through the loop."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from composer import kernels
from composer.engine.population import Population

BASE, MATE, FIRST_DONOR, SECOND_DONOR, THIRD_DONOR = range(5)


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
    replaced: whether a migrant took the place of what reproduction made.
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
    migrants: "Migrants"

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
        return (self.task == self.origin) & ~self.replaced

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
        return _groups(self.task)

    @property
    def evaluated(self) -> np.ndarray:
        return np.arange(len(self.task)) if self._evaluated is None else self._evaluated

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
        part = Batch(self.task[children], self.rival[children], self.parents.take(children, 0))
        part.transferred, part.local = self.transferred[children], self.local[children]
        part.neighbours, part.source = self.neighbours, self.source[children]
        part.whole = self, children
        if self.pools is not None:
            part.pools = self.pools[children]
        if self.extras:
            part.extras = {name: values[children] for name, values in self.extras.items()}
        return part

    def adopt(self, part: "Batch", children: np.ndarray, columns: dict[str, np.ndarray]) -> None:
        """Take over the extras that such a copy was given. `columns` is the members' extras."""
        for name, values in part.extras.items():
            if name not in self.extras:
                self.extras[name] = columns[name][self.rival]
            self.extras[name][children] = values

    def report_to(self, part: "Batch", children: np.ndarray) -> None:
        """Tell such a copy what became of its children."""
        part.task, part.rival = self.task[children], self.rival[children]
        part.transferred, part.replaced = self.transferred[children], self.replaced[children]
        part.success, part.placed = self.success[children], self.placed[children]
        part.genes, part.source = self.genes.take(children, axis=0), self.source[children]
        part.whole, part._outcomes = (self, children), None
        if self._evaluated is not None:
            part._evaluated = np.flatnonzero(np.isin(children, self._evaluated))


class Migrants:
    """What one transfer moves in one batch, a row each.

    children: the position in `batch` of the child that each is for.
    tasks, partners: that child's task, and the other task that was drawn for it.
    sources, targets: where each comes from and goes to: the partner and the task, or the reverse.
    family: how many migrants in a row belong to one child, one for each of `columns`.
    rows, genes: the migrants in `run.genes`, once they are chosen, and after the mapping its result.
    originals: where the migrants are copies of children of the batch, their positions, or -1.
    unmapped, move: for an insertion, the rows before the mapping; maps other migrants' rows too.
    """

    __slots__ = (
        "batch", "children", "columns", "family", "genes", "originals", "outward", "partners",
        "move", "replace", "rows", "sources", "targets", "tasks", "unmapped",
    )  # fmt: skip

    rows: np.ndarray
    genes: np.ndarray
    unmapped: np.ndarray
    move: Callable[[Any, "Migrants", np.ndarray], np.ndarray]

    def __init__(
        self,
        batch: Batch,
        children: np.ndarray,
        tasks: np.ndarray,
        partners: np.ndarray,
        outward: bool = False,
        replace: bool = False,
    ) -> None:
        self.batch, self.children, self.tasks, self.partners = batch, children, tasks, partners
        self.outward, self.replace = outward, replace
        self.sources, self.targets = (tasks, partners) if outward else (partners, tasks)
        self.columns: tuple[int, ...] = (MATE,)
        self.family = 1
        self.originals: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.children)

    def take(self, positions: np.ndarray) -> "Migrants":
        """Some of them, which must be whole families."""
        some = self.children[positions], self.tasks[positions], self.partners[positions]
        taken = Migrants(self.batch, *some, self.outward, self.replace)
        taken.columns, taken.family = self.columns, self.family
        if hasattr(self, "genes"):
            taken.rows, taken.genes = self.rows[positions], self.genes.take(positions, axis=0)
        return taken

    def for_columns(self, columns: tuple[int, ...]) -> "Migrants":
        """A family in the place of each."""
        each, family = self, len(columns)
        if family > 1:
            repeated = (a.repeat(family) for a in (self.children, self.tasks, self.partners))
            each = Migrants(self.batch, *repeated, self.outward, self.replace)  # type: ignore
        each.columns, each.family = columns, family
        return each

    def by_pair(self) -> Iterator[tuple[int, int, np.ndarray]]:
        """Each source and target that occur together, with the positions of their migrants."""
        for target, group in _groups(self.targets):
            for source, positions in _groups(self.sources[group]):
                yield source, target, group[positions]

    @property
    def intact(self) -> np.ndarray:
        """In `learn`: whether no other transfer has since sent the child away or replaced it."""
        batch = self.batch
        return kernels.batches.intact(
            self.children, self.targets, batch.task, batch.replaced, self.replace
        )


def _groups(values: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    order, groups = kernels.batches.group(values)
    for value, start, stop in groups.tolist():
        yield value, order[start:stop]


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
