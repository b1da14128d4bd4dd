from typing import Any

import attrs
import numpy as np

from composer import papers
from composer.composition.registry import register
from composer.engine.batch import Offspring
from composer.engine.population import Population
from composer.engine.run import Run
from composer.engine.slots import Selection
from composer.kernels.compiling import kernel
from composer.kernels.crowding import children_among, survivors
from composer.kernels.decomposition import scale
from composer.kernels.random import below
from composer.kernels.ranking import fronts
from composer.selection.constraints import constraints_field

_LEAST_WEIGHT = 1e-6
_NEGLIGIBLE_SHARE = 1e-3


@register("selection", "nsga3")
@attrs.frozen(kw_only=True)
class Nsga3(Selection):
    """The best fronts stay, and of the last one the points near the emptiest reference directions.

    The directions are the population's weight vectors. A child succeeds if it stays.
    """

    paper = papers.NSGA3
    most_population = 30_000
    constraints: Any = constraints_field()

    def start(self, run: Run) -> list[np.ndarray]:
        """Each task's extreme points."""
        return [population.objectives[:0].copy() for population in run.populations]

    def select(
        self, run: Run, state: list[np.ndarray], population: Population, children: Offspring
    ) -> tuple[np.ndarray, np.ndarray]:
        objectives, violation = children.joined()
        if np.count_nonzero(violation == 0) <= run.size:
            kept = survivors(objectives, violation, run.size, False)
        else:
            rank = fronts(objectives, violation)[0]
            last = np.partition(rank, run.size - 1)[run.size - 1]
            rows = np.flatnonzero(rank <= last)
            candidates = np.concatenate((state[population.task], objectives[rank == 0]))
            shifted = objectives[rows] - population.ideal
            reach = scale(objectives[rows], violation[rows], population.ideal, population.ordinary)
            limit = np.where(shifted.max(axis=0) > reach, reach, np.inf)  # Beyond lie penalties.
            front = np.minimum(candidates - population.ideal, limit)
            extremes, units = _normalisation(front, reach)
            state[population.task] = candidates[extremes]
            niches = associate(np.minimum(shifted, 2 * reach) / units, population.weights)
            kept = rows[fill_niches(run.stream, *niches, rank[rows] < last, run.size)]
        return kept, children_among(kept, run.size, len(children))


def _normalisation(front: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The extreme point on each axis, and the nadir: where the plane through them cuts the axes."""
    scaled = front / reach
    dimensions = len(reach)
    weights = np.where(np.eye(dimensions), 1.0, _LEAST_WEIGHT)
    # Points that are all but on an axis count as on it, so that the best converged one wins.
    off_axis = np.where(scaled < _NEGLIGIBLE_SHARE, 0.0, scaled)
    extremes = (off_axis[:, None, :] / weights).max(axis=2).argmin(axis=0)
    try:
        plane = np.linalg.solve(scaled[extremes], np.ones(dimensions))
    except np.linalg.LinAlgError:
        return extremes, reach
    if not np.all((plane > 0) & (plane < 1 / _LEAST_WEIGHT)):
        return extremes, reach
    return extremes, reach * np.minimum(1 / plane, 1.0)


@kernel
def associate(points: np.ndarray, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each point's nearest direction, and its squared distance from that line."""
    count, dimensions = directions.shape
    units, along = np.empty((dimensions, count)), np.empty(count)
    for k in range(count):
        length = 0.0
        for m in range(dimensions):
            length += directions[k, m] ** 2
        for m in range(dimensions):
            units[m, k] = directions[k, m] / length**0.5
    niche, distance = np.zeros(len(points), np.int64), np.zeros(len(points))
    for i in range(len(points)):
        for k in range(count):
            along[k] = 0.0
        for m in range(dimensions):
            for k in range(count):
                along[k] += points[i, m] * units[m, k]
        best, longest = 0, along[0]
        for k in range(count):
            if along[k] > longest:
                best, longest = k, along[k]
        niche[i] = best
        for m in range(dimensions):
            distance[i] += (points[i, m] - longest * units[m, best]) ** 2
    return niche, distance


@kernel
def fill_niches(
    stream: np.ndarray, niche: np.ndarray, distance: np.ndarray, safe: np.ndarray, size: int
) -> np.ndarray:
    """The `safe` points, then one point at a time from the emptiest niche that has any left.

    An empty niche takes its nearest point, and any other a random one.
    """
    filled, waiting = np.zeros(size, np.int64), np.zeros(size, np.int64)
    kept, found = np.empty(size, np.int64), 0
    taken = safe.copy()
    for i in range(len(niche)):
        if safe[i]:
            kept[found] = i
            found += 1
            filled[niche[i]] += 1
        else:
            waiting[niche[i]] += 1
    level, open_niches = 0, np.empty(size, np.int64)
    while found < size:
        left = 0
        for k in range(size):
            open_niches[left] = k
            left += filled[k] == level and waiting[k] > 0
        while left and found < size:
            pick = below(stream, left)
            left -= 1
            k, open_niches[pick] = open_niches[pick], open_niches[left]
            chosen, turn = -1, below(stream, waiting[k])
            for i in range(len(niche)):
                if niche[i] == k and not taken[i]:
                    if turn == 0 if level else chosen < 0 or distance[i] < distance[chosen]:
                        chosen = i
                    turn -= 1
            kept[found], taken[chosen] = chosen, True
            found += 1
            filled[k] += 1
            waiting[k] -= 1
        level += 1
    return kept
