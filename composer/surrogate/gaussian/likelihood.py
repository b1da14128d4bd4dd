"""Fitting the covariance and the warp, by the most probable values under their priors.

The equations are those of Rasmussen and Williams, Gaussian Processes for Machine Learning (2006).
"""

import math

import numpy as np
from scipy import optimize
from scipy.linalg import blas, lapack

from composer.surrogate.gaussian.covariance import Covariance, Points, Term
from composer.surrogate.gaussian.warping import Warp

LEAST_NOISE = 1e-7  # Keeps the matrix positive definite.
_MOST_DEVIATIONS = 4.0  # How far a parameter may stray from its prior.

# Priors: the mean and the deviation, or the deviation of a departure.
_LENGTH = (0.6, 1.0)  # Not its logarithm, and over the root of the number of variables.
_LENGTH_BY_VARIABLE = 0.8
_LENGTH_BY_TASK = 0.8
_OWN = -2.0
_NOISE, _DECLARED_NOISE = -11.0, -4.0
_KNEE = (1.0, 1.5)
_TREND = (np.array([-1.0, -2.0]), 1.5)

Parts = dict[str, np.ndarray]


class Prior:
    """A normal prior for each parameter, most on a logarithmic scale.

    A fit moves one vector, which holds every parameter in deviations from its prior's mean. What
    differs by variable or by task is a common value plus a departure, so that with few points all
    stay near the common value. Lengths grow with the root of the number of variables (Hvarfner,
    Hellsten and Nardi, 2024).

    groups: for each feature, the variable whose length it has.
    parameters: the tasks' numeric parameters, a row each, scaled to the unit interval.
    """

    def __init__(self, groups: np.ndarray, parameters: np.ndarray, noisy: bool = False) -> None:
        tasks, variables = len(parameters), int(groups.max()) + 1
        self.groups = groups
        self.gaps = (parameters[:, None] - parameters) ** 2
        several = float(tasks > 1)  # A single task has only its own part.
        loadings = np.zeros((tasks, 2))
        loadings[:, 0] = 1
        loadings[:, 1] = 0.05 * np.cos(np.arange(tasks))  # At zero it would have no gradient.
        # The shape, the mean and the deviation.
        self._table: dict[str, tuple[tuple[int, ...], float | np.ndarray, float]] = {
            "length": ((), math.log(_LENGTH[0] * math.sqrt(variables)), _LENGTH[1]),
            "length_by_variable": ((variables,), 0, _LENGTH_BY_VARIABLE),
            "own_length": ((), 0, several),
            "own_length_by_task": ((tasks, variables), 0, _LENGTH_BY_TASK * several),
            "loadings": ((tasks, 2), loadings * several, 0.5 * several),
            "parameter_length": ((parameters.shape[1],), 1, 1.5),
            "own": ((), _OWN * several, 2.5 * several),
            "own_by_task": ((tasks,), 0, several),
            "level": ((), -2, 2.5 * several),
            "noise": ((), _DECLARED_NOISE if noisy else _NOISE, 3),
            "noise_by_task": ((tasks,), 0, several),
            "trend": ((2,), *_TREND),
            "knee": ((), *_KNEE),
            "knee_by_scale": ((tasks,), 0, several),
        }
        self.size = sum(math.prod(shape) for shape, _, _ in self._table.values())

    def parts(self, vector: np.ndarray) -> Parts:
        parts, start = {}, 0
        for name, (shape, mean, deviation) in self._table.items():
            stop = start + math.prod(shape)
            parts[name] = mean + deviation * vector[start:stop].reshape(shape)
            start = stop
        return parts

    def vector_gradient(self, gradients: Parts) -> np.ndarray:
        return np.concatenate(
            [np.ravel(gradients[name]) * entry[2] for name, entry in self._table.items()]
        )

    def nearness(self, parts: Parts) -> np.ndarray:
        """P, the correlation that the tasks' parameters alone would give."""
        return np.exp(-0.5 * self.gaps @ np.exp(-2 * parts["parameter_length"]))

    def covariance(self, parts: Parts) -> Covariance:
        lengths = parts["length"] + parts["length_by_variable"]
        own_lengths = lengths + parts["own_length"] + parts["own_length_by_task"]
        between = parts["loadings"] @ parts["loadings"].T * self.nearness(parts)
        own = np.exp(parts["own"] + parts["own_by_task"])
        return Covariance(
            between=between,
            lengths=np.exp(lengths[self.groups]),
            own=own,
            own_lengths=np.exp(own_lengths[:, self.groups]),
            level=float(np.exp(parts["level"])),
            trend=np.exp(parts["trend"]),
            noise=np.exp(parts["noise"] + parts["noise_by_task"]) + LEAST_NOISE,
        )

    def knees(self, parts: Parts, scale: np.ndarray) -> np.ndarray:
        return np.exp(parts["knee"] + parts["knee_by_scale"][scale])


def cholesky(matrix: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """L with L Lᵀ = K + noise. Where rounding prevents that, the noise is raised until it works."""
    diagonal = matrix.diagonal().copy()
    for extra in (0, 1e-8, 1e-6, 1e-4, 1e-2, 1):
        np.fill_diagonal(matrix, diagonal * (1 + extra) + noise)
        lower, failed = lapack.dpotrf(matrix.T, lower=True)
        if not failed:
            break
    return lower


def amplitude(fit: float, count: int) -> float:
    """The most probable factor of the covariance, given yᵀK⁻¹y. Never zero, even if y is."""
    return (fit + 0.1) / (count + 1)


class Likelihood:
    """The negative logarithm of the posterior density, as a function of the prior's vector.

    frames: each task's centre and spread, for the warp. `scale` numbers those that are shared.
    """

    def __init__(
        self,
        prior: Prior,
        points: Points,
        values: np.ndarray,
        frames: tuple[np.ndarray, np.ndarray],
        scale: np.ndarray,
    ) -> None:
        self.prior, self.points, self.values = prior, points, values
        self.frames, self.scale = frames, scale
        # The Jacobian would reward without limit a warp that is steep at a value that many points
        # share, such as an objective's floor. Such points count as lying at a typical distance.
        centre, spread = (each[points.tasks] for each in frames)
        distance = np.abs(values - centre) / spread
        self._apart = centre + spread * np.where(distance < 1e-6, 0.5, distance)
        self.of_task = np.equal.outer(points.tasks, np.arange(len(scale))).astype(float)

    def maximise(self, start: np.ndarray, steps: int) -> np.ndarray:
        found = optimize.minimize(
            self,
            start,
            jac=True,
            method="L-BFGS-B",
            bounds=optimize.Bounds(-_MOST_DEVIATIONS, _MOST_DEVIATIONS),
            options={"maxfun": steps, "ftol": 1e-5},
        )
        return found.x

    def __call__(self, vector: np.ndarray) -> tuple[float, np.ndarray]:
        parts, tasks, count = self.prior.parts(vector), self.points.tasks, len(self.values)
        covariance = self.prior.covariance(parts)
        warp = Warp(*self.frames, self.prior.knees(parts, self.scale)).take(tasks)
        y = warp(self.values)
        y -= y.mean()

        # Algorithm 2.1, with the amplitude at its best and the warp's Jacobian.
        matrix, terms = covariance.matrix(self.points, self.points)
        lower = cholesky(matrix, covariance.noise[tasks])
        alpha = lapack.dpotrs(lower, y, lower=True)[0]
        factor = amplitude(y @ alpha, count)
        loss = (count + 1) / 2 * np.log(factor) + np.log(lower.diagonal()).sum()
        loss -= np.log(warp.slope(self._apart) * warp.spread).sum()

        # Equation 5.9: the loss changes with the matrix by (K⁻¹ − α αᵀ / amplitude) / 2.
        triangle = lapack.dpotri(lower, lower=True, overwrite_c=True)[0]
        triangle = blas.dsyr(-1 / factor, alpha, a=triangle, lower=True, overwrite_a=True)
        triangle *= 0.5
        by_matrix = np.add(triangle, triangle.T, out=matrix)
        np.fill_diagonal(by_matrix, triangle.diagonal())
        gradients = self._covariance_gradients(parts, covariance, terms, by_matrix)

        of_values, of_slopes = (
            warp.knee_gradients(self.values)[0],
            warp.knee_gradients(self._apart)[1],
        )
        by_knee = (alpha - alpha.mean()) / factor * of_values - of_slopes
        gradients["knee"] = by_knee.sum()
        gradients["knee_by_scale"] = np.bincount(self.scale[tasks], by_knee, len(self.scale))
        return loss + vector @ vector / 2, self.prior.vector_gradient(gradients) + vector

    def _covariance_gradients(
        self, parts: Parts, covariance: Covariance, terms: list[Term], by_matrix: np.ndarray
    ) -> Parts:
        prior = self.prior
        by_between, by_own = np.zeros_like(covariance.between), np.zeros_like(covariance.own)
        by_length, by_level = np.zeros_like(parts["length_by_variable"]), np.zeros(())
        by_own_length = np.zeros_like(parts["own_length_by_task"])
        for term in terms:
            block = by_matrix[term.rows, term.columns]
            # ∂M/∂log l = D (a − b)², summed over all pairs without forming them.
            scaled, pull = term.a, np.multiply(block, term.decay, out=term.decay)
            by_weight = np.multiply(block, term.correlation, out=term.correlation)
            by_feature = 2 * (pull.sum(axis=1) @ scaled**2 - (scaled * (pull @ scaled)).sum(axis=0))
            by_length += (by_group := np.bincount(prior.groups, by_feature))
            if term.task is None:
                by_between = self.of_task.T @ (by_weight @ self.of_task)
            else:
                by_own_length[term.task] = by_group
                by_own[term.task] = covariance.own[term.task] * by_weight.sum()
                by_level += covariance.level * block.sum()
        basis = covariance.trend_basis(self.points)
        by_trend = ((by_matrix * covariance.task_weights(self.points, self.points)) @ basis) * basis
        by_weights = self.of_task.T @ ((by_matrix * (basis @ basis.T)) @ self.of_task)
        by_between, by_own = (
            by_between + by_weights,
            by_own + covariance.own * by_weights.diagonal(),
        )
        by_noise = by_matrix.diagonal() @ self.of_task * (covariance.noise - LEAST_NOISE)
        by_gap = np.tensordot(by_between * covariance.between, prior.gaps)
        return {
            "length": by_length.sum(),
            "length_by_variable": by_length,
            "own_length": by_own_length.sum(),
            "own_length_by_task": by_own_length,
            "loadings": 2 * (by_between * prior.nearness(parts)) @ parts["loadings"],
            "parameter_length": by_gap * np.exp(-2 * parts["parameter_length"]),
            "own": by_own.sum(),
            "own_by_task": by_own,
            "level": by_level,
            "trend": np.array([by_trend[:, :-1].sum(), by_trend[:, -1].sum()]),
            "noise": by_noise.sum(),
            "noise_by_task": by_noise,
        }
