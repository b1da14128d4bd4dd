"""The kernel.

Each task's function is a part that the tasks share, plus a part of its own, plus a level:

    k((x, s), (y, t)) = B[s, t] (M(x, y; l) + T(x, y))
                        + [s = t] (v[t] (M(x, y; l[t]) + T(x, y)) + c) + 1

T is a trend: a slope for each feature, and a bowl about the centre. With few points for many
variables, a model can learn those long before it can learn anything local.
M is the Matérn 5/2 correlation, with a length per variable. B = W Wᵀ ∘ P says how much of the
shared part each pair of tasks has in common (Bonilla, Chai and Williams, 2007), where P falls with
the distance between the tasks' parameters. Where tasks are unrelated, B vanishes beside v, and each
task is left with lengths of its own.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from composer.kernels.compiling import kernel, polynomial


class Points(NamedTuple):
    """Rows of features in the order of their tasks, and each row's task."""

    features: np.ndarray
    tasks: np.ndarray

    def take(self, rows: np.ndarray) -> "Points":
        return Points(self.features[rows], self.tasks[rows])

    def blocks(self, task_count: int) -> list[slice]:
        edges = np.searchsorted(self.tasks, np.arange(task_count + 1)).tolist()
        return [slice(start, stop) for start, stop in pairwise(edges)]


class Term(NamedTuple):
    """One Matérn term between some rows of two sets of points. `task` is None if it is shared.

    a, b: those rows' features, over the lengths.
    correlation, decay: M, and D such that the term changes with a by −D (a − b).
    """

    task: int | None
    rows: slice
    columns: slice
    lengths: np.ndarray
    a: np.ndarray
    b: np.ndarray
    correlation: np.ndarray
    decay: np.ndarray


@polynomial
def _falling(r: float) -> float:
    """exp(−r), as the 64th power of a series. Unlike the library's, this is vectorised."""
    x = min(r, 60.0) / 64
    series = 1 / 120 - x * (1 / 720 - x * (1 / 5040 - x / 40320))
    series = 1 - x * (1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * series))))
    for _ in range(6):
        series *= series
    return series


@kernel
def _add_matern(
    matrix: np.ndarray,
    top: int,
    left: int,
    a: np.ndarray,
    b: np.ndarray,
    products: np.ndarray,
    weights: np.ndarray,
    kinds: np.ndarray,
    level: float,
) -> np.ndarray:
    """Add level + weight M to a block, with M = (1 + r + r²/3) exp(−r) at r = √5 |a − b|.

    Row i takes its weights from row `kinds[i]`. `products` is a bᵀ, and becomes M. Returns D.
    """
    decay, norms = np.empty(products.shape), np.zeros(len(b))
    for j in range(len(b)):
        for feature in range(b.shape[1]):
            norms[j] += b[j, feature] ** 2
    for i in range(len(a)):
        norm = 0.0
        for feature in range(a.shape[1]):
            norm += a[i, feature] ** 2
        row, slopes, weight, out = products[i], decay[i], weights[kinds[i]], matrix[top + i, left:]
        for j in range(len(b)):
            square = 5 * abs(norm + norms[j] - 2 * row[j])
            r = math.sqrt(square)
            falling = _falling(r)
            row[j] = (1 + r + square * (1 / 3)) * falling
            slopes[j] = (5 / 3) * (1 + r) * falling
        for j in range(len(b)):
            out[j] += level + weight[j] * row[j]
            slopes[j] *= weight[j]
    return decay


class Covariance(NamedTuple):
    """The kernel above, relative to an amplitude that the process finds. Lengths are by feature."""

    between: np.ndarray  # B
    lengths: np.ndarray  # l
    own: np.ndarray  # v
    own_lengths: np.ndarray  # l[t]
    level: float  # c
    trend: np.ndarray  # The variances of the slopes together, and of the bowl.
    noise: np.ndarray  # The variance that each task adds to every evaluation.

    def matrix(self, a: Points, b: Points) -> tuple[np.ndarray, list[Term]]:
        """k(a, b) without noise, and the terms that gradients need."""
        matrix, terms, count = self.trend_matrix(a, b), [], len(self.own)
        matrix *= self.task_weights(a, b)
        matrix += 1

        def add(task: int | None, rows: slice, columns: slice, weights: np.ndarray) -> None:
            lengths = self.lengths if task is None else self.own_lengths[task]
            x, y = a.features[rows] / lengths, b.features[columns] / lengths
            level, products = 0.0 if task is None else self.level, x @ y.T
            decay = _add_matern(
                matrix, rows.start, columns.start, x, y, products, weights, a.tasks[rows], level
            )
            terms.append(Term(task, rows, columns, lengths, x, y, products, decay))

        if count > 1:
            add(None, slice(0, None), slice(0, None), self.between.take(b.tasks, axis=1))
        own = np.repeat(self.own[:, None], len(b.tasks), axis=1)
        for task, (rows, columns) in enumerate(zip(a.blocks(count), b.blocks(count), strict=True)):
            if rows.start < rows.stop and columns.start < columns.stop:
                add(task, rows, columns, own)
        return matrix, terms

    def task_weights(self, a: Points, b: Points) -> np.ndarray:
        """B[s, t] + [s = t] v[t] for each pair of points."""
        weights = self.between + np.diag(self.own)
        return weights if len(weights) == 1 else weights.take(b.tasks, axis=1).take(a.tasks, axis=0)

    def trend_basis(self, points: Points) -> np.ndarray:
        """T is the product of two such rows. The last column is the bowl, of mean 0 in the cube."""
        slope, bowl = np.sqrt(self.trend * [12 / points.features.shape[1], 1])
        squares = 12 * (points.features**2).mean(axis=1, keepdims=True)
        return np.hstack((slope * points.features, bowl * (squares - 1)))

    def trend_matrix(self, a: Points, b: Points) -> np.ndarray:
        return self.trend_basis(a) @ self.trend_basis(b).T

    def trend_gradient(
        self, a: Points, b: Points, by_matrix: np.ndarray, by_variance: np.ndarray
    ) -> np.ndarray:
        """The trend's part of the gradient by a's features, given those by k(a, b) and k(a, a)."""
        width, own = a.features.shape[1], (self.between.diagonal() + self.own)[a.tasks]
        by_basis = (by_matrix * self.task_weights(a, b)) @ self.trend_basis(b)
        by_basis += (2 * own * by_variance)[:, None] * self.trend_basis(a)
        slope, bowl = np.sqrt(self.trend * [12 / width, 1])
        return slope * by_basis[:, :-1] + 24 * bowl / width * by_basis[:, -1:] * a.features

    def variance(self, points: Points) -> np.ndarray:
        """k(a, a)."""
        trend = (self.trend_basis(points) ** 2).sum(axis=1)
        return (self.between.diagonal() + self.own)[points.tasks] * (1 + trend) + self.level + 1

    def likeness(self) -> np.ndarray:
        """The correlation of each pair of tasks' values, over the unit cube."""
        # A part with long lengths is nearly constant, whatever its amplitude.
        trend = self.trend @ [1, 0.8 / len(self.lengths)]
        shared = self.between * (_variation(self.lengths[None]) + trend)
        covariance = shared + np.diag(self.own * (_variation(self.own_lengths) + trend))
        deviation = np.sqrt(covariance.diagonal())
        return covariance / np.outer(deviation, deviation)


def _variation(lengths: np.ndarray) -> np.ndarray:
    """1 − M at the typical distance of two random points, for each row of lengths."""
    r = np.sqrt(5 / 6 * (lengths**-2.0).sum(axis=1))
    return np.maximum(1 - (1 + r + r**2 / 3) * np.exp(-r), 1e-12)
