"""An output whose model only fits and predicts, such as one of scikit-learn."""

from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from composer.engine.run import Run
from composer.errors import ComposerError
from composer.surrogate.gaussian import warping
from composer.surrogate.gaussian.covariance import Points
from composer.surrogate.gaussian.outputs import Output
from composer.surrogate.gaussian.process import Prediction

_KNEE = 3.0  # Of the warp, which only a likelihood could fit.
_LEAST_DEVIATION = 1e-6


class RegressionOutput(Output):
    """`model` is the started part."""

    has_gradient = False

    def __init__(self, run: Run, model: Any, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._run, self._model = run, model

    def update(self, points: Points, values: np.ndarray, seen: np.ndarray) -> None:
        known, count = ~np.isnan(values), len(self.tasks)
        given = values[known], points.tasks[known]
        frames = warping.frames(*given, warping.scales(*given, count), self.column is None)
        self.warp = warping.Warp(*frames, np.full(count, _KNEE))
        warped = self.warp.take(points.tasks)(values)
        fitted: Any = _Regression(self._run, self._model, points, warped, count)
        self.process = fitted

    def draw_true_values(self, rng: np.random.Generator) -> None:
        """Such a model has no joint distribution, so its means stand."""


class _Regression:
    """Answers as a `Process` does."""

    def __init__(self, run: Run, model: Any, points: Points, values: np.ndarray, count: int):
        self._run, self._model, self.points = run, model, points
        self._indicators = np.eye(count)[:, : count * (count > 1)]
        known = ~np.isnan(values)
        self._out = self._inputs(points.take(~known))
        self._fitted = model.part.fit(
            run, model.state, self._inputs(points.take(known)), values[known]
        )
        self.smoothed = self.predict(points).mean

    def _inputs(self, points: Points) -> np.ndarray:
        return np.hstack((points.features, self._indicators[points.tasks]))

    def predict(self, points: Points) -> Prediction:
        x, part = self._inputs(points), self._model.part
        if not len(x):
            return Prediction(points, np.empty(0), np.empty(0), x, [])
        answer = part.predict(self._run, self._model.state, self._fitted, x)
        try:
            mean, deviation = np.array(answer, np.float64).reshape(2, len(x))
            valid = bool(np.isfinite(mean + deviation).all() and (deviation >= 0).all())
        except (TypeError, ValueError):
            valid = False
        if not valid:
            raise ComposerError(
                f"{part!r} must predict two finite arrays, the mean and the standard deviation "
                "of each row, as scikit-learn's predict(x, return_std=True) does."
            )
        deviation = np.maximum(deviation * _left_of_deviation(x, self._out), _LEAST_DEVIATION)
        return Prediction(points, mean, deviation, x, [])

    def shrinking(self, at: Prediction) -> "_Shrinking":
        return _Shrinking(self._inputs(at.points), at.deviation)


class _Shrinking:
    def __init__(self, x: np.ndarray, deviation: np.ndarray) -> None:
        self._x, self._deviation = x, deviation

    def after(self, row: int) -> np.ndarray:
        self._deviation = self._deviation * _left_of_deviation(self._x, self._x[[row]])
        return np.maximum(self._deviation, _LEAST_DEVIATION)


def _left_of_deviation(x: np.ndarray, taken: np.ndarray) -> np.ndarray:
    """Points that are out lower the deviation around them, as under a Gaussian kernel."""
    squares = cdist(x, taken, "sqeuclidean") / (0.01 * x.shape[1])
    return np.sqrt(-np.expm1(-squares)).prod(axis=1)
