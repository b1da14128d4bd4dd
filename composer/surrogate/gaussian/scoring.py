"""A point's acquisition value, times its probability of being feasible and of not failing."""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from composer.engine.run import Run
from composer.errors import ComposerError
from composer.surrogate.gaussian.cluster import TaskCluster
from composer.surrogate.gaussian.covariance import Points
from composer.surrogate.gaussian.process import Prediction
from composer.surrogate.gaussian.target import Target

_FAILURE, _RECENT_CALLS = ("limit", "failure"), 10
_STEP = 1e-4  # Of a finite difference, in standard deviations.


class Forecast(NamedTuple):
    """By point and output. Where a task lacks an output, it is predicted far below zero."""

    tasks: np.ndarray
    mean: np.ndarray
    deviation: np.ndarray
    predictions: list[tuple[np.ndarray, Prediction]]


class Scorer:
    """All on a logarithmic scale. Until a task has a feasible point, only the probability counts.

    For a noisy cluster, the models are replaced by one draw of the true values at its points, so
    that a measured point is no improvement on itself (Letham and others, 2019).
    """

    def __init__(self, run: Run, cluster: TaskCluster, tasks: list[int], acquisition: Any) -> None:
        self.outputs, self._run, self._acquisition = [*cluster.outputs.values()], run, acquisition
        for key, output in cluster.outputs.items():
            if cluster.traits.noisy[output.tasks].any() and key != _FAILURE:
                output.draw_true_values(run.rng)
        self.targets = {task: cluster.target(run, task) for task in tasks}
        self.limits = np.flatnonzero([output.column is None for output in self.outputs])
        # Where a large gain beckons, the bare probability of failing keeps no search away. So each
        # recent failure raises its power.
        self._powers = np.ones((run.task_count, len(self.outputs)))
        if _FAILURE in cluster.outputs:
            for task in tasks:
                recent = run.observations(task).violation[run.size :][-_RECENT_CALLS:]
                column = list(cluster.outputs).index(_FAILURE)
                self._powers[task, column] += 5 * np.isinf(recent).sum()

    def forecast(self, points: Points) -> Forecast:
        shape = len(points.tasks), len(self.outputs)
        forecast = Forecast(points.tasks, np.full(shape, -100.0), np.ones(shape), [])
        for index, output in enumerate(self.outputs):
            rows, own = output.own(points)
            prediction = output.process.predict(own)
            forecast.mean[rows, index] = prediction.mean
            forecast.deviation[rows, index] = prediction.deviation
            forecast.predictions.append((rows, prediction))
        return forecast

    def score(
        self, tasks: np.ndarray, mean: np.ndarray, deviation: np.ndarray, gradients: bool = False
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each point's value, and if asked its gradients by the means and by the deviations."""
        value, by_mean, by_deviation = self.log_feasibility(tasks, mean, deviation)
        edges = np.searchsorted(tasks, np.arange(max(self.targets) + 2))
        for task, target in self.targets.items():
            if target.region is not None and edges[task] < edges[task + 1]:
                rows = slice(edges[task], edges[task + 1])
                own = (each[rows].take(target.outputs, axis=1) for each in (mean, deviation))
                gain, *slopes = self._acquired(target, *own, gradients=gradients)
                value[rows] += gain
                if slopes:
                    by_mean[rows, target.outputs], by_deviation[rows, target.outputs] = slopes
        return value, by_mean, by_deviation

    def log_feasibility(
        self, tasks: np.ndarray, mean: np.ndarray, deviation: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        by_mean, by_deviation = np.zeros(mean.shape), np.zeros(mean.shape)
        sd, powers = deviation[:, self.limits], self._powers[:, self.limits][tasks]
        margin = np.maximum(-mean[:, self.limits] / sd, -1e4)
        chances = special.log_ndtr(margin)
        hazard = powers * np.exp(-(margin**2) / 2 - chances) / (np.sqrt(2 * np.pi) * sd)
        by_mean[:, self.limits], by_deviation[:, self.limits] = -hazard, -hazard * margin
        return (powers * chances).sum(axis=1), by_mean, by_deviation

    def _acquired(self, target: Target, *prediction: np.ndarray, gradients: bool) -> tuple:
        """The acquisition function's answer. Finite differences supply gradients that it lacks."""
        (mean, sd), part = prediction, self._acquisition.part
        answer = part.value(self._run, self._acquisition.state, target, mean, sd)
        value, *slopes = answer if isinstance(answer, tuple) else (answer,)
        if np.shape(value) != (len(mean),) or np.isnan(value).any():
            raise ComposerError(f"{part!r} must return a number for each of {len(mean)} rows.")
        value = np.clip(value, -1e300, 1e300)
        if gradients and not slopes:
            slopes = [np.empty(mean.shape), np.empty(mean.shape)]
            for which, column in np.ndindex(2, mean.shape[1]):
                moved, step = [mean.copy(), sd.copy()], _STEP * sd[:, column]
                moved[which][:, column] += step
                change = self._acquired(target, *moved, gradients=False)[0] - value
                slopes[which][:, column] = np.clip(change, -1e3, 1e3) / step
        return value, *slopes

    def value(self, points: Points) -> np.ndarray:
        # Small pieces stay in the processor's cache.
        pieces = np.array_split(np.arange(len(points.tasks)), len(points.tasks) // 128 + 1)
        forecasts = (self.forecast(points.take(rows)) for rows in pieces)
        return np.concatenate([self.score(*forecast[:3])[0] for forecast in forecasts])

    def value_and_gradient(self, points: Points) -> tuple[np.ndarray, np.ndarray]:
        forecast = self.forecast(points)
        value, by_mean, by_deviation = self.score(*forecast[:3], gradients=True)
        gradient = np.zeros(points.features.shape)
        for index, (rows, prediction) in enumerate(forecast.predictions):
            slopes = by_mean[rows, index], by_deviation[rows, index]
            if max(np.abs(each).max(initial=0) for each in slopes) > 1e-6:
                gradient[rows] += self.outputs[index].process.gradient(prediction, *slopes)
        return value, gradient
