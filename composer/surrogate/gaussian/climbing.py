"""Climbing many starting points at once, within bounds.

SciPy's optimisers take one start at a time, and a prediction for one point costs nearly as much as
one for fifty. So each row has its own BFGS estimate (Nocedal and Wright, 2006, equation 6.17), and
in place of a line search its own longest step.
"""

from collections.abc import Callable

import numpy as np

_FIRST_STEP = 0.15  # In each variable.
_MOST_FOR_BFGS = 200  # With more variables, a multiple of the identity keeps the memory linear.

Height = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]  # Values and gradients, by row.


def climb(
    height: Height, x: np.ndarray, low: np.ndarray, high: np.ndarray, steps: int
) -> np.ndarray:
    """The highest place that each row has reached after so many steps."""
    x, (value, gradient) = x.copy(), height(x)
    full = x.shape[1] <= _MOST_FOR_BFGS
    inverse = np.tile(np.eye(x.shape[1] if full else 1), (len(x), 1, 1))
    reach = _FIRST_STEP * np.sqrt((low < high).sum(axis=1))
    unscaled = np.ones(len(x), bool)  # No curvature has been seen yet.
    for _ in range(steps):
        free = np.where(gradient > 0, x < high, x > low)
        direction = _times(inverse, gradient * free) * free
        factor = reach / (np.linalg.norm(direction, axis=1) + 1e-100)
        factor = np.where(unscaled, factor, np.minimum(factor, 1))
        step = np.clip(x + factor[:, None] * direction, low, high) - x
        new_value, new_gradient = height(x + step)

        change = (gradient - new_gradient) * free
        curvature = (step * change).sum(axis=1)
        bent = curvature > 1e-10
        first = bent & unscaled
        inverse[first] *= (curvature[first] / (change[first] ** 2).sum(axis=1))[:, None, None]
        if full:
            inverse[bent] += _correction(inverse[bent], step[bent], change[bent], curvature[bent])
        unscaled &= ~bent

        better = new_value > value
        x[better] += step[better]
        value[better], gradient[better] = new_value[better], new_gradient[better]
        reach = np.where(better, 1.5 * reach, 0.4 * np.linalg.norm(step, axis=1))
    return x


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    if matrices.shape[1] == 1:
        return matrices[:, 0] * vectors
    return (matrices @ vectors[:, :, None])[:, :, 0]


def _correction(
    inverse: np.ndarray, step: np.ndarray, change: np.ndarray, curvature: np.ndarray
) -> np.ndarray:
    change = change / curvature[:, None]
    moved = _times(inverse, change)
    weight = 1 / curvature + (change * moved).sum(axis=1)
    half = (weight[:, None] * step / 2 - moved)[:, :, None] * step[:, None, :]
    return half + half.transpose(0, 2, 1)
