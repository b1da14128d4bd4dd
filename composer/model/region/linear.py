"""Linear rules on a task's variables: testing points, drawing them and moving them, on the grid."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial import KDTree

from composer.errors import ComposerError
from composer.model.box import Box
from composer.model.region.parsing import Comparison
from composer.model.region.polytope import Polytope

ROUNDING = 1e-14
"""How far a point may be off, as a share of the size of a rule's terms."""
_LARGEST_LISTED_GRID = 250_000
_MOST_PROGRAMMES = 8  # For one batch, since each takes milliseconds.
_MOST_NODES = 200, 50_000  # To move a point, and to find the first. A time limit would not repeat.
_MOST_FOR_PAIRS = 8
_ROUNDINGS = 10
_SLIVER = 1e-3


class LinearRules:
    """A small grid is listed. Otherwise a point is projected, rounded, and stepped back inside.

    columns: those that the rules name and that can vary. `u` is their place in their ranges.
    is_empty: whether no point meets the rules. Nothing else may be used then.
    """

    def __init__(self, box: Box, comparisons: Sequence[Comparison]) -> None:
        self._box, self.texts = box, [each.text for each in comparisons]
        self._weights = np.array([each.weights for each in comparisons])
        self._limits = np.array([each.limit for each in comparisons])
        self._equal = np.array([each.is_equality for each in comparisons])
        self.columns = own = np.flatnonzero(self._weights.any(axis=0) & (box.upper > box.lower))
        self._lower, self._span = box.lower[own], (box.upper - box.lower)[own]
        self._discrete = box.levels[own] > 0
        self._steps = np.where(self._discrete, box.levels[own] - 1, 1)
        self._a, self._b = self._unit_rows()
        self._zoom_in()
        self._listed: np.ndarray | None = None
        if self._discrete.all() and math.prod(box.levels[own].tolist()) <= _LARGEST_LISTED_GRID:
            self.is_empty = not self._list_grid()
        else:
            self.is_empty = not self._find_anchor()

    @property
    def point_count(self) -> int | float:
        """How many points of the box meet the rules, or more where they are not listed."""
        count = self._box.point_count
        if self._listed is None or count == math.inf:
            return count
        return count // math.prod(self._box.levels[self.columns].tolist()) * len(self._listed)

    def broken(self, x: np.ndarray, rounding: float = ROUNDING) -> np.ndarray:
        """A row per point and a column per comparison."""
        excess = x @ self._weights.T - self._limits
        size = np.abs(x) @ np.abs(self._weights.T) + np.abs(self._limits)
        return np.where(self._equal, np.abs(excess), excess) > rounding * size

    def meets(self, x: np.ndarray) -> np.ndarray:
        return np.count_nonzero(self.broken(x), axis=1) == 0

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Points all over the region."""
        x = self._box.decode(rng.random((count, len(self._box.names))))
        if self._listed is not None:
            rows = rng.choice(len(self._listed), count, replace=count > len(self._listed))
            x[:, self.columns] = self._listed[rows]
            return x
        aim, rows = self._polytope.sample(count, rng), np.arange(count)
        if self._box.log[self.columns].any():  # A walk would all but miss the low decades.
            inner = self._polytope.is_inner(projected := self._projected(x))
            aim[inner] = projected[inner]
        for _ in range(_ROUNDINGS):  # At random, or many small shares would all become 0.
            noise = rng.uniform(-0.5, 0.5, aim[rows].shape) * self._discrete / self._steps
            x[rows] = self._rounded(x[rows], aim[rows] + noise)
            if not len(rows := rows[~self.meets(x[rows])]):
                break
            aim[rows] = self._polytope.sample(len(rows), rng)
        return self._settled(x, aim)

    def nearest(self, x: np.ndarray) -> np.ndarray:
        """A copy in which each point that breaks a rule has moved to a near one that does not."""
        x, rows = x.copy(), np.flatnonzero(~self.meets(x))
        if len(rows) and self._listed is not None:
            places = self._tree.query(self._box.place_of(x[rows])[:, self.columns])[1]
            x[np.ix_(rows, self.columns)] = self._listed[places]
        elif len(rows):
            aim = self._projected(x[rows])
            x[rows] = self._settled(self._rounded(x[rows], aim), aim)
        return x

    def _unit_rows(self) -> tuple[np.ndarray, np.ndarray]:
        """The rules as `a @ u <= b`, with rows of length 1."""
        corner = self._box.lower.copy()
        corner[self.columns] = self._lower
        a, b = self._weights[:, self.columns] * self._span, self._limits - self._weights @ corner
        a, b = np.vstack((a, -a[self._equal])), np.concatenate((b, -b[self._equal]))
        varies = (norms := np.linalg.norm(a, axis=1)) > 0
        return a[varies] / norms[varies, None], b[varies] / norms[varies]

    def _zoom_in(self) -> None:
        """Narrow a range of which a rule leaves a sliver, which the solvers would take for none."""
        room = (self._b - np.minimum(self._a, 0).sum(axis=1))[:, None]
        with np.errstate(all="ignore"):
            low = np.where(self._a < 0, 1 + room / self._a, 0).max(axis=0, initial=0)
            high = np.where(self._a > 0, room / self._a, 1).min(axis=0, initial=1)
        width = high - low
        if (narrow := ~self._discrete & (width > 1e-14) & (width < _SLIVER)).any():
            low, high = np.maximum(low - width, 0), np.minimum(high + width, 1)
            self._lower = self._lower + narrow * low * self._span
            self._span = self._span * np.where(narrow, high - low, 1)
            self._a, self._b = self._unit_rows()

    def _list_grid(self) -> bool:
        levels, kept = (self._steps + 1).tolist(), []
        grid = np.indices(levels).reshape(len(levels), math.prod(levels)).T / self._steps
        grid = grid[(grid @ self._a.T <= self._b + 1e-6).all(axis=1)]
        for part in np.array_split(grid, 1 + len(grid) * len(self._box.names) // 10**6):
            x = self._placed(np.tile(self._box.lower, (len(part), 1)), part)
            x = x[self.meets(x)]
            kept.append((x[:, self.columns], self._box.place_of(x)[:, self.columns]))
        self._listed, places = map(np.concatenate, zip(*kept, strict=True))
        if places.size:
            self._tree = KDTree(places)
        return len(places) > 0

    def _find_anchor(self) -> bool:
        if (polytope := Polytope.of(self._a, self._b)) is None:
            return False
        self._polytope = polytope
        x = self._polished(self._placed(self._box.lower[None], polytope.centre[None]))
        if self._discrete.any() and not self.meets(x)[0]:
            x = self._solved(x, polytope.centre, first=True)
        self._anchor = x
        return bool(self.meets(x)[0])

    def _unit(self, x: np.ndarray) -> np.ndarray:
        return (x[:, self.columns] - self._lower) / self._span

    def _placed(self, x: np.ndarray, u: np.ndarray) -> np.ndarray:
        """A copy with the allowed values that are nearest to `u`."""
        x, u = x.copy(), np.where(u < 1e-15, 0, np.where(u > 1 - 1e-15, 1, u))
        x[:, self.columns] = self._lower + u * self._span
        return self._box.nearest(x)

    def _projected(self, x: np.ndarray) -> np.ndarray:
        box, own, weights = self._box, self.columns, None
        if (log := box.log[own]).any():  # There a move counts by its ratio.
            weights = np.ones((len(x), len(own)))
            ratios = np.log(box.upper[own[log]] / box.lower[own[log]])
            weights[:, log] = np.minimum(self._span[log] / (x[:, own[log]] * ratios), 1e9)
        return self._polytope.nearest(self._unit(x), weights)

    def _rounded(self, x: np.ndarray, aim: np.ndarray) -> np.ndarray:
        """Points on the grid near `aim`. Most meet the rules."""
        x = self._polished(self._placed(x, aim))
        if self._discrete.any() and len(rows := np.flatnonzero(~self.meets(x))):
            x[rows] = self._polished(self._stepped(x[rows], aim[rows]))
        # Without its last bits, a corner that is reached twice is one point, and paid for once.
        u = self._unit(x)
        u = np.where(self._box.log[self.columns] & (np.abs(u) > 1e-15), u, u.round(13))
        return np.where(self.meets(tidy := self._polished(self._placed(x, u)))[:, None], tidy, x)

    def _settled(self, x: np.ndarray, aim: np.ndarray) -> np.ndarray:
        """Solve for some points that rounding has left outside. The rest join the nearest."""
        if self._discrete.any():
            for row in np.flatnonzero(~self.meets(x))[:_MOST_PROGRAMMES]:
                x[row] = self._solved(x[row : row + 1], aim[row])[0]
        if not (met := self.meets(x)).all():
            found = np.concatenate((self._anchor, x[met]))
            places = KDTree(self._unit(found)).query(aim[~met])[1]
            x[np.ix_(~met, self.columns)] = found[np.ix_(places, self.columns)]
        return x

    def _polished(self, x: np.ndarray) -> np.ndarray:
        """Let the continuous variables make up for rounding, of the others or of their own."""
        own, span = self.columns[~self._discrete], self._span[~self._discrete]
        lower, upper = self._box.lower[own], self._box.upper[own]
        for row in np.flatnonzero(~self.meets(x)) if len(own) else ():
            point, held = x[row], self._equal.copy()
            scale = span * ((lower < point[own]) & (point[own] < upper))
            for attempt in range(6):
                if attempt == 2:  # Only now may a value leave its bound.
                    scale = span.copy()
                if not (broken := self.broken(point[None])[0]).any():
                    break
                held |= broken
                excess = (self._weights @ point - self._limits)[held]
                move = np.linalg.lstsq(self._weights[held][:, own] * scale, -excess, rcond=None)[0]
                wanted = point[own] + move * scale
                point[own] = np.clip(wanted, lower, upper)
                scale[point[own] != wanted] = 0
        return x

    def _stepped(self, x: np.ndarray, aim: np.ndarray) -> np.ndarray:
        """Take single steps, or pairs of them, for as long as those lessen the violation."""
        single = np.diag(1 / self._steps)[self._discrete]
        moves = np.vstack((np.zeros(len(self.columns)), single, -single))
        if len(single) <= _MOST_FOR_PAIRS:
            first, second = np.triu_indices(len(moves))
            moves = moves[first] + moves[second]
        u, effects, lengths = self._unit(x), moves @ self._a.T, (moves**2).sum(axis=1)
        for point, target in zip(u, aim, strict=True):
            for _ in range(2 * len(single) + 4):
                excess = np.maximum(self._a @ point - self._b + effects, 0).sum(axis=1)
                excess[(np.abs(point + moves - 0.5) > 0.5 + 1e-12).any(axis=1)] = np.inf
                best = np.flatnonzero(excess <= excess.min() + 1e-13)
                if best[0] == 0:
                    break
                point += moves[best[(lengths[best] + 2 * moves[best] @ (point - target)).argmin()]]
        return self._placed(x, u)

    def _solved(self, x: np.ndarray, aim: np.ndarray, first: bool = False) -> np.ndarray:
        """A point near `aim` by an integer programme, or else `x`. The `first` may be far."""
        size, unit = len(aim), np.eye(len(aim))
        a = self._a / self._steps
        # In units of a row's smallest step, the solver's tolerance cannot hide a whole one.
        largest = np.abs(a).max(axis=1)
        scale = np.maximum(np.where(a != 0, np.abs(a), np.inf).min(axis=1), largest * 1e-6)
        rows = np.block([[a / scale[:, None], np.zeros(a.shape)], [unit, -unit], [-unit, -unit]])
        limits = np.concatenate((self._b / scale, aim * self._steps, -aim * self._steps))
        found = milp(
            np.concatenate((np.zeros(size), self._steps.max() / self._steps * (not first))),
            constraints=LinearConstraint(rows, ub=limits),
            integrality=np.concatenate((self._discrete, np.zeros(size))),
            bounds=Bounds(0, np.tile(self._steps, 2)),
            options={"node_limit": _MOST_NODES[first], "mip_rel_gap": 0.3},
        )
        if found.x is not None:
            return self._polished(self._placed(x, found.x[None, :size] / self._steps))
        if first and found.status != 2:
            raise ComposerError(
                f"no point on the variables' steps was found that meets {self.texts}, though "
                "there may be one. Loosen an equality to a range, or use finer steps."
            )
        return x
