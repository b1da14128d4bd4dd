"""Acquisition functions, each as its logarithm."""

from typing import Any

import numpy as np

from composer import Acquisition, Run, register
from composer.blocks import number

# The factor on the standard deviation, over the budget. A late find cannot be followed up.
_EXPLORATION_SCHEDULE = (0.0, 0.75, 1.0), (2.4, 1.65, 0.6)


def _exploration_field() -> Any:
    help = "factor on the model's standard deviation: more explores more"
    return number(1.0, help, least=0.01, most=100)


def _exploration_weight(run: Run, factor: float) -> float:
    return factor * float(np.interp(run.evaluations / run.budget, *_EXPLORATION_SCHEDULE))


@register("surrogate.acquisition", "ehvi")
class Ehvi(Acquisition):
    """Expected hypervolume improvement. With one objective, it is the expected improvement."""

    paper = "Ament et al. (2023), Unexpected improvements to expected improvement"
    exploration: float = _exploration_field()

    def value(self, run: Run, state: None, target: Any, mean: np.ndarray, sd: np.ndarray) -> Any:
        from composer.surrogate.gaussian.improvement import log_improvement

        weight = _exploration_weight(run, self.exploration)
        value, by_mean, by_sd = log_improvement(mean, weight * sd, *target.region)
        return value, by_mean, weight * by_sd


@register("surrogate.acquisition", "parego")
class Parego(Acquisition):
    """Expected improvement of a Chebyshev scalarisation, with random weights for each point.

    Its cost grows only linearly with the objectives.
    """

    paper = "Knowles (2006), ParEGO"
    exploration: float = _exploration_field()

    def value(self, run: Run, state: None, target: Any, mean: np.ndarray, sd: np.ndarray) -> Any:
        from composer.surrogate.gaussian.improvement import log_chebyshev_improvement

        weight = _exploration_weight(run, self.exploration)
        front, reference = target.front, target.reference
        extent = np.maximum(np.abs(reference - front.min(axis=0)), 1e-9)
        direction = extent * target.weights
        value, by_mean, by_sd = log_chebyshev_improvement(
            mean, weight * sd, front, reference, direction
        )
        return value, by_mean, weight * by_sd
