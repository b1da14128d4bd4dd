"""What a run returns."""

import math
import os
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from composer.display import overview, page
from composer.display.views import Moment, ResultView, TaskView
from composer.errors import ComposerError, unknown_name
from composer.model import picking
from composer.model.exchange import Exchange

if TYPE_CHECKING:
    import pandas as pd


@attrs.frozen(eq=False, kw_only=True)
class TaskResult:
    """One task's non-dominated solutions, a row each, in the user's units and sign.

    Where no feasible point was found, `feasible` is false and the rows are those of least
    violation. Where every evaluation failed, there are no rows.

    Attributes:
        name: the task's name.
        x: the variables, with a category as its position among the choices.
        f: the objectives.
        violation: how far each row is from feasible; 0 if it is.
        evaluations: how many this task had.
        failed: how many of those failed.
        variable_names: a name for each column of `x`.
        objective_names: a name for each column of `f`.
        maximize: for each objective, whether it is maximised.
        categories: for each column of `x`, its labels or None.
    """

    name: str
    x: np.ndarray = attrs.field(repr=lambda x: f"<{len(x)} rows>")
    f: np.ndarray = attrs.field(repr=lambda f: f"<{len(f)} rows>")
    violation: np.ndarray = attrs.field(repr=False)
    evaluations: int
    failed: int
    variable_names: tuple[str, ...] = attrs.field(repr=False)
    objective_names: tuple[str, ...] = attrs.field(repr=False)
    maximize: tuple[bool, ...] = attrs.field(repr=False)
    categories: tuple[tuple[Any, ...] | None, ...] = attrs.field(repr=False)
    integers: tuple[int, ...] = attrs.field(default=(), repr=False)
    """The columns of `x` that hold whole numbers."""
    unconstrained: bool = attrs.field(default=False, repr=False)
    """Whether the task is known to have had no constraints, so that `violation` says nothing."""
    measures_constraints: bool = attrs.field(default=False, repr=False)
    """Whether its function returned the constraints, so that no other can tell `violation`."""
    arrays: tuple[tuple[str, int, tuple[int, ...]], ...] = attrs.field(default=(), repr=False)
    """The name, first column and shape of each variable that is an array or a permutation."""
    extras: Mapping[str, tuple[Any, ...]] = attrs.field(factory=dict, repr=False)
    """By name, what else the function returned for each row; None where it did not."""

    @property
    def feasible(self) -> bool:
        return bool(len(self.violation)) and not self.violation.any()

    def records(self) -> list[dict[str, Any]]:
        """A dictionary per solution, by variable and objective name, with categories as labels.

        An array or a permutation is a list. If no feasible point was found, each solution also has
        its `violation`.
        """
        return [self._gathered(record) for record in self.flat_records()]

    def _gathered(self, flat: dict[str, Any]) -> dict[str, Any]:
        entries = list(flat.items())
        for name, start, shape in reversed(self.arrays):
            columns = slice(start, start + math.prod(shape))
            values = np.fromiter((value for _, value in entries[columns]), object)
            entries[columns] = [(name, values.reshape(shape).tolist())]
        return dict(entries)

    def flat_records(self, with_violation: bool = False) -> list[dict[str, Any]]:
        """Like `records`, with a key for each column of `x`, such as `tour[0]`."""
        names = self.variable_names + self.objective_names
        records: list[dict[str, Any]] = []
        for x, f in zip(self.x.tolist(), self.f.tolist(), strict=True):
            for column in self.integers:
                x[column] = int(x[column])
            values = [
                value if labels is None else labels[int(value)]
                for value, labels in zip(x, self.categories, strict=True)
            ]
            extras = {name: column[len(records)] for name, column in self.extras.items()}
            records.append(dict(zip(names, values + f, strict=True)) | extras)
        if with_violation or not self.feasible:
            for record, violation in zip(records, self.violation.tolist(), strict=True):
                mark = "violation"
                while mark in record:  # The user's own column of that name keeps it.
                    mark += "_"
                record[mark] = violation
        return records

    def frame(self) -> "pd.DataFrame":
        """The solutions as a pandas frame: a row each, and a column per variable and objective.

        Extra values that the function returned follow. Where no feasible point was found, or the
        function itself returns the constraints, a last column holds each row's `violation`.
        """
        columns = _columns(self, getattr(self, "measures_constraints", False))  # Old pickles.
        for name in self.extras.keys() & columns.keys():
            columns[name] = [math.nan if cell is None else cell for cell in columns[name]]
        return frame_of(columns)

    def pick(
        self,
        best: str | None = None,
        *,
        weights: Mapping[str, float] | Sequence[float] | None = None,
        limits: Mapping[str, Any] | None = None,
    ) -> dict[str, Any]:
        """One of `records()`. By default the knee, where a further gain begins to cost much.

        Args:
            best: the objective to have at its best.
            weights: how much each objective matters, by name or in order. Each is scaled from its
                best value on the front (0) to its worst (1), and the solution whose largest
                weighted value is least wins.
            limits: by name, an objective's worst acceptable value, or a pair `(least, most)` for
                any column of `frame()`, with None for an open end. Without `best` or `weights`,
                the objectives that have no limit decide.

        Raises:
            ComposerError: if no solution is feasible and within the limits.

        Example:
            ```python
            task = composer.Task(lambda x: (x[0], 1 / x[0]), 0.1, 10, objectives=["cost", "risk"])
            found = composer.minimize(task, evaluations=1000).tasks[0]
            found.pick()
            found.pick(weights={"cost": 3, "risk": 1})
            found.pick("cost", limits={"risk": 0.5})
            ```
        """
        return self.records()[picking.pick(task_view(self), best, weights, limits)]

    def _repr_html_(self) -> str:
        return overview.task_in_notebook(task_view(self))


@attrs.frozen(eq=False, kw_only=True)
class Snapshot:
    """A moment of a run.

    Attributes:
        evaluations: how many had been spent, over all tasks.
        fronts: each task's feasible front.
        traces: by name, what the components had learned. The first axis is the task.
    """

    evaluations: int
    fronts: tuple[np.ndarray, ...] = attrs.field(repr=False)
    traces: Mapping[str, np.ndarray] = attrs.field(repr=False)


@attrs.frozen(eq=False, kw_only=True)
class Result:
    """A run's outcome. In a notebook, it shows itself as a table and its fronts.

    Attributes:
        tasks: a `TaskResult` for each task.
        evaluations: how many were spent, over all tasks.
        seed: the seed that repeats the run.
        seconds: how long it took.
        stopped: "budget", "time_limit", "callback", "interrupt", "stalled" (no front improved for
            `patience` evaluations) or "exhausted" (no point was left); in mid-run, "running".
        history: the `Snapshot`s that `minimize(history=...)` asked for.

    Example:
        ```python
        result = composer.minimize("cihs", "mm_de", evaluations=2000)
        result.tasks[0].pick()
        result.to_html("cihs.html")
        ```
    """

    tasks: tuple[TaskResult, ...]
    evaluations: int
    seed: int
    seconds: float
    stopped: str
    history: tuple[Snapshot, ...] = attrs.field(default=(), repr=False)
    exchange: Exchange | None = attrs.field(default=None, repr=False)
    """Which task drew on which, and with what success. None in a run stored without it."""
    _milestones: tuple[Snapshot, ...] = attrs.field(default=(), repr=False)
    """A cheap stand-in for the history, for the page: its sets may hold dominated points."""
    _predictor: Any = attrs.field(default=None, repr=False)

    @property
    def failed(self) -> int:
        """How many evaluations gave NaN or infinity, or raised an error that was counted."""
        return sum(task.failed for task in self.tasks)

    def predict(self, task: int | str, rows: Any) -> "pd.DataFrame":
        """What a Gaussian process, fitted to all the run's points, expects of some settings.

        There is a column per objective, and `NAME_sd` for each: a measurement should lie within
        two of those. It needs a run with `surrogate=gp`, such as one of `frugal`.

        Args:
            task: an index or a name.
            rows: a frame, a file or a list of dictionaries, with a column per variable.

        Example:
            ```python
            task = composer.Task(lambda x: x[0] ** 2 + x[1] / 10, [0, 0], [1, 1])
            result = composer.minimize(task, "frugal", evaluations=15)
            result.predict(0, [{"x1": 0.5, "x2": 0.5}])
            result.importance(0)
            ```
        """
        index = self._index(task)
        return self._model().predict(index, self.tasks[index], rows)

    def importance(self, task: int | str) -> "pd.DataFrame":
        """A row per variable and a column per objective, by the model of `predict`.

        A cell is the total Sobol index: the share of the objective's variance over the ranges in
        which that variable has a part. Where variables interact, a column adds up to more than 1.
        """
        index = self._index(task)
        return self._model().importance(index, self.tasks[index])

    def _index(self, task: int | str) -> int:
        names = [each.name for each in self.tasks]
        if isinstance(task, int | np.integer) and -len(names) <= task < len(names):
            return int(task) % len(names)
        if task not in names:
            raise unknown_name("task", task, names)
        return names.index(task)

    def _model(self) -> Any:
        if getattr(self, "_predictor", None) is None:  # Old pickles lack it.
            raise ComposerError(
                "This result has no model. That needs a method with surrogate=gp, such as frugal, "
                "and a stored study does not keep it."
            )
        return self._predictor

    def to_html(self, path: str | os.PathLike[str], *, title: str = "Composer's result") -> Path:
        """Write a page that explains the run and works offline, and return its path.

        It has each task's front, filters with a table and a download, the progress against calls,
        and which task helped which.
        """
        return page.write_page(result_view(self), path, title)

    def _repr_html_(self) -> str:
        return overview.result_in_notebook(result_view(self))


def frame_of(columns: dict[str, list[Any]]) -> "pd.DataFrame":
    """A label None stays None, where pandas would make it a missing value."""
    import pandas as pd

    return pd.DataFrame(
        {
            name: pd.Series(cells, dtype=object) if any(cell is None for cell in cells) else cells
            for name, cells in columns.items()
        }
    )


def _columns(task: TaskResult, with_violation: bool = False) -> dict[str, list[Any]]:
    records = task.flat_records(with_violation)
    names = records[0] if records else task.variable_names + task.objective_names
    return {name: [record[name] for record in records] for name in names}


def task_view(task: TaskResult, true_front: np.ndarray | None = None) -> TaskView:
    return TaskView(
        name=task.name,
        objectives=task.objective_names,
        maximize=task.maximize,
        f=task.f,
        columns=_columns(task),
        feasible=task.feasible,
        knee=picking.knee(task.f * np.where(task.maximize, -1, 1)) if task.feasible else None,
        evaluations=task.evaluations,
        failed=task.failed,
        true_front=true_front,
    )


def result_view(result: Result, true_fronts: Sequence[np.ndarray | None] = ()) -> ResultView:
    """The result as `display` takes it, which lies below this package."""
    moments = result._milestones or result.history
    return ResultView(
        tasks=[task_view(*pair) for pair in zip_longest(result.tasks, true_fronts)],
        evaluations=result.evaluations,
        seconds=result.seconds,
        seed=result.seed,
        stopped=result.stopped,
        exchange=None if result.exchange is None else result.exchange.stacked(),
        moments=[Moment(at.evaluations, at.fronts, at.traces) for at in moments],
    )
