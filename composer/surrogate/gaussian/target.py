"""What a new point of one task has to beat."""

import numpy as np

from composer import kernels
from composer.surrogate.gaussian import boxes, improvement
from composer.surrogate.gaussian.warping import Warp

_MARGIN = 0.2  # How far the reference point lies beyond the front, as a share of its extent.


class Target:
    """One task's front, and the `region` in which a point would improve on it, if there is a front.

    values: the objectives of the task's feasible points, a row each.
    given: the user's reference point, if there is one.
    poor: values that our own reference point must reach. A young front is narrow, and one that
        followed only the front would reward no attempt to widen it.
    outputs: for each objective, its position among the cluster's outputs.
    front, reference: those on the model's scale.
    weights: a random point of the simplex, drawn anew for each point that is picked.
    """

    def __init__(
        self,
        values: np.ndarray,
        given: np.ndarray | None,
        poor: np.ndarray | None,
        outputs: list[int],
        warps: list[Warp],
        rng: np.random.Generator,
    ) -> None:
        self.outputs, self._warps, self._given, self._poor = outputs, warps, given, poor
        self._rng = rng
        self.region: improvement.Region | None = None
        self._front, self._spread = values[:0], np.array([warp.spread for warp in warps])
        best = values <= values.min(axis=0, initial=np.inf) + 1e-9 * self._spread
        self._ties = np.maximum(best.sum(axis=0), 1.0)
        if len(values):
            self._extend(values)

    def believe(self, warped: np.ndarray) -> None:
        """Add a prediction to the front (Kriging believer)."""
        point = [warp.inverse(value) for warp, value in zip(self._warps, warped, strict=True)]
        self._extend(np.array([point]))

    def _extend(self, values: np.ndarray) -> None:
        values = np.concatenate((self._front, values))
        self._front = values[kernels.ranking.distinct_front(values, np.zeros(len(values)))]
        both = np.vstack((self._front, reference := self._reference()))
        warped = np.column_stack(
            [warp(each) for warp, each in zip(self._warps, both.T, strict=True)]
        )
        self.front, self.reference = warped[:-1], warped[-1]
        self.weights = np.maximum(self._rng.dirichlet(np.ones(len(self._warps))), 1e-3)
        undominated = boxes.undominated(self._front, reference)
        self.region = improvement.warped(undominated, self._warps)
        # A best value that several points share is likely a floor, which no point will pass.
        self.region.stretch[:, 0] /= self._ties**3

    def _reference(self) -> np.ndarray:
        if self._given is not None:
            return self._given
        extent = np.maximum(np.ptp(self._front, axis=0), self._spread / len(self._front) ** 2)
        near = self._front.max(axis=0) + _MARGIN * extent
        return near if self._poor is None else np.maximum(near, self._poor)
