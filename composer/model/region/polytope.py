"""The part of the unit cube that linear rules leave, before any rounding to steps."""

from contextlib import suppress

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import linprog, nnls

_NARROWEST = 1e-10  # A region that is thinner than this, in some direction, is flat there.
_MARGIN = 1e-11  # Keeps a moved point inside in whatever order the user adds its terms.
_NEWTON_STEPS = 200
_WALK_STEPS = 40, 12  # At least, and for each dimension.


class Polytope:
    """The points `centre + basis @ z` with `rows @ z <= slack`. The basis spans the equalities."""

    def __init__(self, a: np.ndarray, b: np.ndarray, point: np.ndarray, flat: np.ndarray) -> None:
        """`point` meets `a @ u <= b`: the `flat` rows as equalities, and the others strictly."""
        self._basis = np.eye(len(point))
        if flat.any():
            point = point + np.linalg.lstsq(a[flat], b[flat] - a[flat] @ point, rcond=None)[0]
            self._basis = null_space(a[flat], rcond=1e-12)
        self._rows, self.centre = a[~flat] @ self._basis, point
        self._slack = np.maximum(b[~flat] - a[~flat] @ point, _NARROWEST**2)
        self._is_rule = (np.arange(len(a)) < len(a) - 2 * len(point))[~flat]
        for _ in range(_NEWTON_STEPS if self._basis.size else 0):  # To the analytic centre.
            scaled = self._rows / self._slack[:, None]
            step = np.linalg.lstsq(scaled, -np.ones(len(scaled)), rcond=None)[0]
            if (size := np.linalg.norm(scaled @ step)) < 0.01:
                break
            self.centre = self.centre + self._basis @ step / (1 + size)
            self._slack = self._slack - self._rows @ step / (1 + size)

    @classmethod
    def of(cls, a: np.ndarray, b: np.ndarray) -> "Polytope | None":
        """The cube's points with `a @ u <= b`, or None if there are none.

        One linear programme finds an inner point and all hidden equalities (Freund, Roundy and
        Todd 1985): scaled up, each row that can have any slack has a slack of 1.
        """
        size = a.shape[1]
        a = np.vstack((a, np.eye(size), -np.eye(size)))
        b = np.concatenate((b, np.ones(size), np.zeros(size)))
        found = linprog(
            np.concatenate((np.zeros(size), [_NARROWEST], -np.ones(len(a)))),
            np.hstack((a, -b[:, None], np.eye(len(a)))),
            np.zeros(len(a)),
            bounds=[(None, None)] * size + [(1, 1 / _NARROWEST)] + [(0, 1)] * len(a),
        )
        if found.x is None:
            return None
        return cls(a, b, found.x[:size] / found.x[size], found.x[size + 1 :] < 1e-3)

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Nearly uniform points, each from a hit-and-run walk of its own."""
        if not (size := self._basis.shape[1]):
            return np.tile(self.centre, (count, 1))
        # Directions follow the Dikin ellipsoid, or a walk would never get along a thin region.
        shape = np.linalg.inv(np.linalg.qr(self._rows / self._slack[:, None], mode="r"))
        rows, z = self._rows @ shape, np.zeros((count, size))
        slack = np.tile(self._slack, (count, 1))
        for _ in range(_WALK_STEPS[0] + _WALK_STEPS[1] * size):
            direction = rng.standard_normal(z.shape)
            rate = direction @ rows.T
            nearness = rate / np.maximum(slack, 1e-200)
            back, forth = 1 / nearness.min(axis=1), 1 / nearness.max(axis=1)
            step = (back + rng.random(count) * (forth - back))[:, None]
            z += step * direction
            slack -= step * rate
        return self.centre + z @ (self._basis @ shape).T

    def is_inner(self, points: np.ndarray) -> np.ndarray:
        slack = self._slack - (points - self.centre) @ self._basis @ self._rows.T
        return (slack > 2 * _MARGIN).all(axis=1)

    def nearest(self, points: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
        """Each point's projection. `weights` says, for each of its entries, what a move costs."""
        if not self._basis.size:
            return np.tile(self.centre, (len(points), 1))
        slack = self._slack - self._is_rule * np.minimum(_MARGIN, self._slack / 2)
        z = (points - self.centre) @ self._basis
        if weights is None:
            excess = z @ self._rows.T - slack
            for row in np.flatnonzero((excess > 0).any(axis=1)).tolist():
                z[row] += _shortest_move(self._rows, excess[row])
        else:
            for row, weight in enumerate(weights):
                q, r = np.linalg.qr(weight[:, None] * self._basis)
                shape = np.linalg.inv(r)
                z[row] = shape @ (q.T @ (weight * (points[row] - self.centre)))
                z[row] += shape @ _shortest_move(self._rows @ shape, self._rows @ z[row] - slack)
        # What the solver's rounding leaves outside is drawn in towards the centre.
        z /= np.maximum((z @ self._rows.T / slack).max(axis=1), 1)[:, None]
        return self.centre + z @ self._basis.T


def _shortest_move(rows: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """The shortest `d` with `rows @ d + excess <= 0`, by Lawson and Hanson's least distance."""
    system, target = np.vstack((-rows.T, excess)), np.zeros(rows.shape[1] + 1)
    target[-1] = 1
    with suppress(RuntimeError, np.linalg.LinAlgError):
        residual = system @ nnls(system, target)[0] - target
        if residual[-1] < 0:
            return -residual[:-1] / residual[-1]
    return np.zeros(rows.shape[1])
