"""Predictions for one objective or constraint, over all the tasks that have it."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from composer.surrogate.gaussian.covariance import Covariance, Points, Term
from composer.surrogate.gaussian.likelihood import LEAST_NOISE, amplitude, cholesky

_LEAST_VARIANCE = 1e-12
_NOISE_OF_A_DRAW = 0.01  # The share that is kept, so that repeats of the best points rank first.


class Prediction(NamedTuple):
    """The mean and the deviation at some points, and what went into them."""

    points: Points
    mean: np.ndarray
    deviation: np.ndarray
    explained: np.ndarray  # v = L⁻¹ k, with a column per point.
    terms: list[Term]


class Process:
    """A Gaussian process, given its points: algorithm 2.1 of Rasmussen and Williams (2006).

    A value of NaN marks a point that is still out, or that failed. It takes its predicted value
    (Kriging believer), which leaves the mean as it is and lowers the deviation around it.
    """

    def __init__(self, covariance: Covariance, points: Points, values: np.ndarray) -> None:
        self.covariance, self.points = covariance, points
        noise = covariance.noise[points.tasks]
        lower = cholesky(covariance.matrix(points, points)[0], noise)
        self._whiten = lapack.dtrtri(lower, lower=True, overwrite_c=True)[0]  # L⁻¹
        unknown = np.isnan(values)
        self._mean = values[~unknown].mean()
        y = np.where(unknown, 0, values - self._mean)
        if unknown.any():
            # The predictions are the values that make |L⁻¹ y| least.
            y[unknown] = np.linalg.lstsq(self._whiten[:, unknown], -self._whiten @ y)[0]
        white = self._whiten @ y
        self._alpha = white @ self._whiten
        self.amplitude = amplitude(white @ white, int(np.count_nonzero(~unknown)))
        self.smoothed = self._mean + y - noise * self._alpha
        """The mean at the given points: their values, less what is taken to be noise."""

    def given_a_draw(self, rng: np.random.Generator) -> "Process":
        """The nearly noiseless process through one posterior draw at the given points."""
        noise = self.covariance.noise[self.points.tasks]
        scaled = self._whiten * noise
        lower = cholesky(np.diag(noise) - scaled.T @ scaled, 1e-6 * noise)
        draw = self.smoothed + np.sqrt(self.amplitude) * lower @ rng.normal(size=len(noise))
        little = np.maximum(_NOISE_OF_A_DRAW * self.covariance.noise, LEAST_NOISE)
        process = Process(self.covariance._replace(noise=little), self.points, draw)
        process.amplitude = self.amplitude
        return process

    def left_out(self) -> tuple[np.ndarray, np.ndarray]:
        """Each value's error and deviation if it is predicted from the others: equation 5.12."""
        precision = np.einsum("ij,ij->j", self._whiten, self._whiten)
        return self._alpha / precision, np.sqrt(self.amplitude / precision)

    def shrinking(self, at: Prediction) -> "ShrinkingDeviation":
        return ShrinkingDeviation(self, at)

    def predict(self, points: Points) -> Prediction:
        """Equations 2.25 and 2.26."""
        matrix, terms = self.covariance.matrix(points, self.points)
        mean = self._mean + matrix @ self._alpha
        explained = blas.dtrmm(1.0, self._whiten, matrix.T, lower=True, overwrite_b=True)
        left = self.covariance.variance(points) - np.einsum("ij,ij->j", explained, explained)
        deviation = np.sqrt(self.amplitude * np.maximum(left, _LEAST_VARIANCE))
        return Prediction(points, mean, deviation, explained, terms)

    def gradient(self, at: Prediction, by_mean: np.ndarray, by_deviation: np.ndarray) -> np.ndarray:
        """The gradient by the features of whatever changes so with the mean and the deviation."""
        solved = blas.dtrmm(1.0, self._whiten, at.explained, lower=True, trans_a=True).T  # K⁻¹ k
        by_matrix = np.outer(by_mean, self._alpha)
        by_matrix -= (self.amplitude * by_deviation / at.deviation)[:, None] * solved
        by_variance = self.amplitude * by_deviation / (2 * at.deviation)
        gradient = self.covariance.trend_gradient(at.points, self.points, by_matrix, by_variance)
        for term in at.terms:
            pull = by_matrix[term.rows, term.columns] * term.decay
            towards = pull @ term.b - pull.sum(axis=1)[:, None] * term.a
            gradient[term.rows] += towards / term.lengths
        return gradient


class ShrinkingDeviation:
    """The deviation at some points, as one after another of them is taken to be evaluated."""

    def __init__(self, process: Process, at: Prediction) -> None:
        self._process, self._points, self._explained = process, at.points, at.explained
        self._left = at.deviation**2 / process.amplitude
        self._taken = np.empty((0, len(at.mean)))

    def after(self, row: int) -> np.ndarray:
        """One more step of the Cholesky factorisation."""
        covariance, point = self._process.covariance, self._points.take(np.array([row]))
        shared = covariance.matrix(point, self._points)[0][0]
        shared -= self._explained[:, row] @ self._explained + self._taken[:, row] @ self._taken
        shared /= np.sqrt(self._left[row] + covariance.noise[point.tasks[0]])
        self._taken = np.vstack((self._taken, shared))
        self._left = np.maximum(self._left - shared**2, _LEAST_VARIANCE)
        return np.sqrt(self._process.amplitude * self._left)
