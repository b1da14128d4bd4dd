"""One objective or constraint over a cluster of tasks: its fit, which lasts, and its process."""

from collections.abc import Mapping

import numpy as np

from composer.surrogate.gaussian import warping
from composer.surrogate.gaussian.covariance import Points
from composer.surrogate.gaussian.data import quotas
from composer.surrogate.gaussian.features import Traits
from composer.surrogate.gaussian.likelihood import Likelihood, Prior
from composer.surrogate.gaussian.process import Process

_MOST_FITTED = 450
_MOST_GROWTH = 0.35  # Of the points, between two fits.
_FIT_STEPS = 15


class Output:
    """tasks: the cluster, in rising order. `column` is the objective's in each, or None.

    Points and processes number a task by its position in the cluster.
    """

    process: Process
    warp: warping.Warp
    has_gradient = True

    def __init__(
        self,
        tasks: list[int],
        column: Mapping[int, int] | None,
        groups: np.ndarray,
        traits: Traits,
    ) -> None:
        self.tasks, self.column = tasks, column
        self.position = np.full(len(traits.noisy), -1)
        self.position[tasks] = np.arange(len(tasks))
        self._prior = Prior(groups, traits.parameters[tasks], bool(traits.noisy[tasks].any()))
        self._vector = np.zeros(self._prior.size)
        self._fitted_at = np.zeros(len(tasks), np.int64)
        self._scale = np.empty(0, np.int64)

    def own(self, points: Points) -> tuple[np.ndarray, Points]:
        """The rows of the cluster's tasks, and those points as the process numbers them."""
        positions = self.position[points.tasks]
        rows = np.flatnonzero(positions >= 0)
        return rows, Points(points.features[rows], positions[rows])

    def smoothed(self, task: int) -> np.ndarray:
        """The values of the task's points without their noise, and predictions where unknown."""
        own = self.process.points.tasks == self.position[task]
        return self.warp.take(self.position[task]).inverse(self.process.smoothed[own])

    def draw_true_values(self, rng: np.random.Generator) -> None:
        """Until the next update, take one draw of the noiseless values for the measurements."""
        self.process = self.process.given_a_draw(rng)

    def predicted(self, points: Points) -> np.ndarray:
        """The median prediction for points of the cluster's tasks."""
        own = self.own(points)[1]
        return self.warp.take(own.tasks).inverse(self.process.predict(own).mean)

    def update(self, points: Points, values: np.ndarray, seen: np.ndarray) -> None:
        """Take the cluster's points, where NaN is unknown. `seen` is `Data.seen`, by task."""
        known = np.flatnonzero(~np.isnan(values))
        if self._is_stale(seen):
            self._fit(points.take(known), values[known])
            self._fitted_at = seen
        frames = warping.frames(
            values[known], points.tasks[known], self._scale, self.column is None
        )
        parts = self._prior.parts(self._vector)
        self.warp = warping.Warp(*frames, self._prior.knees(parts, self._scale))
        warped = self.warp.take(points.tasks)(values)
        self.process = Process(self._prior.covariance(parts), points, warped)

    def _is_stale(self, seen: np.ndarray) -> bool:
        """Small fits are cheap and large ones change little, so they become ever rarer."""
        then = self._fitted_at.sum()
        grown = seen.sum() > then * (1 + min(_MOST_GROWTH, then / 1000))
        return bool(grown or (seen > 2 * self._fitted_at).any())

    def _fit(self, points: Points, values: np.ndarray) -> None:
        scale, steps = warping.scales(values, points.tasks, len(self.tasks)), _FIT_STEPS
        if not np.array_equal(scale, self._scale):  # Otherwise it goes on from the last fit.
            self._scale, self._vector, steps = scale, np.zeros(self._prior.size), 3 * steps
        frames = warping.frames(values, points.tasks, scale, self.column is None)
        blocks = points.blocks(len(self.tasks))
        counts = quotas([block.stop - block.start for block in blocks], _MOST_FITTED)
        rows = np.concatenate(
            [
                np.linspace(block.start, block.stop, count, endpoint=False, dtype=np.int64)
                for block, count in zip(blocks, counts, strict=True)
            ]
        )
        likelihood = Likelihood(self._prior, points.take(rows), values[rows], frames, scale)
        self._vector = likelihood.maximise(self._vector, steps)
