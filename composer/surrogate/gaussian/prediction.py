"""A Gaussian process for a result. It is fitted when first asked, apart from the run's models."""

import copy
import warnings
from collections.abc import Sequence
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from composer.blocks import one_thread
from composer.engine.dataset import Observations
from composer.engine.results import Measured
from composer.engine.slots import Encoder
from composer.engine.space import Space
from composer.errors import ComposerError
from composer.files.tables import Table
from composer.model.points import allowed
from composer.model.problem import Problem
from composer.model.result import TaskResult
from composer.model.task import Task
from composer.surrogate.gaussian.cluster import TaskCluster
from composer.surrogate.gaussian.features import Features, traits_of
from composer.surrogate.gaussian.outputs import Output
from composer.trials.tabular import points_in, tabled

_ROWS_AT_ONCE = 1000
_SOBOL_POINTS, _SOBOL_PREDICTIONS = 1024, 50_000
_MARGIN = 1.25  # On the deviation, for the regions that the search has left alone.
_DESCRIPTION = (
    *("box", "lower", "upper", "categories", "dimension", "is_linear", "assumed_row"),
    *("name", "names_variables", "objective_names"),
)


class _Points:
    """Stands in for a run, of which a cluster reads only this."""

    def __init__(self, problem: Problem, measured: Sequence[Measured]) -> None:
        self.problem, self.space, self._measured = problem, Space(problem), measured
        self.stage = SimpleNamespace(encoder=Encoder())

    def genes(self, task: int, x: np.ndarray) -> np.ndarray:
        self.space.encode(task, x, genes := np.full((len(x), self.space.width), 0.5))
        return genes

    def observations(self, task: int) -> Observations:
        x, objectives, violation = self._measured[task][:3]
        # Only the objectives are modelled.
        failed = np.where(np.isinf(violation), np.inf, 0.0)
        return Observations(self.genes(task, x), objectives, failed, np.empty((len(x), 0)))

    def auxiliary(self, task: int) -> Observations | None:
        return self._measured[task].auxiliary

    def pending(self, task: int) -> np.ndarray:
        return np.empty((0, self.space.width))


class Predictor:
    def __init__(
        self, problem: Problem, measured: Sequence[Measured], share: bool, most_points: int
    ) -> None:
        self._problem, self._measured = problem, measured
        self._share, self._most_points = share, most_points
        self._has_rules = [task.region is not None for task in problem.tasks]
        self._traits = traits_of(problem)._replace(noisy=np.array([m.noisy for m in measured]))

    def __getstate__(self) -> dict[str, Any]:
        """A result can be pickled even if its tasks' functions cannot."""
        problem = copy.copy(self._problem)
        problem.tasks = tuple(map(_description, problem.tasks))
        kept = {k: v for k, v in vars(self).items() if k not in ("_points", "_clusters")}
        return kept | {"_problem": problem}

    @cached_property
    def _points(self) -> Any:
        return _Points(self._problem, self._measured)

    @cached_property
    def _clusters(self) -> list[TaskCluster]:
        """For each task, its cluster."""
        tasks, features = range(len(self._measured)), Features(self._points)
        members = [list(tasks)] if self._share else [[task] for task in tasks]
        clusters = [TaskCluster(each, features, self._traits) for each in members]
        with one_thread():
            for cluster in clusters:
                cluster.update(self._points, self._most_points)
        return [clusters[0 if self._share else task] for task in tasks]

    def _outputs(self, task: int) -> list[Output]:
        if not np.isfinite(self._measured[task].violation).any():
            name = self._problem.task_names[task]
            raise ComposerError(f"Task {name!r} has no result yet, so nothing can be predicted.")
        return self._clusters[task].objectives(task)

    def estimates(
        self, task: int, x: np.ndarray, with_noise: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """The minimised objectives and their standard deviations, a row per point."""
        outputs, genes = self._outputs(task), self._points.genes(task, x)
        found = np.empty((2, len(x), len(outputs)))
        with one_thread():
            for start in range(0, len(x), _ROWS_AT_ONCE):
                rows = slice(start, start + _ROWS_AT_ONCE)
                points = self._clusters[task].features.points({task: genes[rows]})
                for column, output in enumerate(outputs):
                    found[:, rows, column] = _estimate(output, task, points, with_noise)
        return found[0], found[1]

    def predict(self, index: int, result: TaskResult, rows: Any) -> Any:
        import pandas as pd

        task = self._problem.tasks[index]
        table = tabled([rows] if isinstance(rows, dict) else rows, [task])
        if not isinstance(table, Table):
            raise ComposerError(
                "predict needs settings by name: a frame, a file, or a list of dictionaries."
            )
        x = points_in(task, table).reshape(len(table.rows), task.dimension)
        x = allowed(task.box, x)
        if task.region is not None and (broken := task.region.faults(x)):
            warnings.warn(
                f"{len(broken)} row(s) break the input constraints, first row {min(broken) + 1}. "
                "No such setting was run, so their predictions are extrapolations.",
                stacklevel=3,
            )
        mean, deviation = self.estimates(index, x, with_noise=True)
        names = [*result.objective_names, *(f"{name}_sd" for name in result.objective_names)]
        values = np.hstack((mean * np.where(result.maximize, -1, 1), deviation))
        return pd.DataFrame(values, rows.index if isinstance(rows, pd.DataFrame) else None, names)

    def importance(self, index: int, result: TaskResult) -> Any:
        """By the estimator of Jansen (1999)."""
        import pandas as pd

        if self._has_rules[index]:
            warnings.warn(
                "Importance is taken over the whole ranges, also where the input constraints allow "
                "no call. Variables that a rule ties together may get credit for each other.",
                stacklevel=3,
            )
        box, rng = self._problem.tasks[index].box, np.random.default_rng(0)
        groups = {name: slice(i, i + 1) for i, name in enumerate(result.variable_names)}
        for order in box.permutations:  # Its items move together.
            name, *others = result.variable_names[order]
            groups = {
                key.removesuffix("[0]") if key == name else key: order if key == name else columns
                for key, columns in groups.items()
                if key not in others
            }
        count = int(np.clip(_SOBOL_PREDICTIONS // len(groups), 32, _SOBOL_POINTS))
        first, second = (box.decode(rng.random((count, len(box.lower)))) for _ in range(2))
        values, effects = self.estimates(index, first)[0], []
        for columns in groups.values():
            mixed = first.copy()
            mixed[:, columns] = second[:, columns]
            effects.append(((self.estimates(index, mixed)[0] - values) ** 2).mean(axis=0) / 2)
        shares = np.array(effects) / np.maximum(values.var(axis=0), 1e-300)
        return pd.DataFrame(shares.clip(0, 1), list(groups), list(result.objective_names))


def _estimate(output: Output, task: int, points: Any, with_noise: bool) -> np.ndarray:
    """The median, and half of the longer way to the values at two deviations."""
    process, position = output.process, output.position[task]
    at = process.predict(output.own(points)[1])
    variance = at.deviation**2 + with_noise * process.amplitude * process.covariance.noise[position]
    reach = 2 * np.sqrt(variance)
    if with_noise:
        # The fit flatters itself, the more so as the points crowd where the search went.
        errors, deviations = (each[process.points.tasks == position] for each in process.left_out())
        usual = np.quantile(np.abs(errors / deviations), 0.9) / 1.645
        reach *= max(usual, 1) * _MARGIN
    warp = output.warp.take(position)
    low, median, high = (warp.inverse(at.mean + side * reach) for side in (-1, 0, 1))
    return np.array([median, np.maximum(median - low, high - median) / 2])


def _description(task: Task) -> Task:
    bare = Task(None, 0, 1)
    vars(bare).update({name: getattr(task, name) for name in _DESCRIPTION})
    return bare
