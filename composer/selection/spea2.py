import math
from typing import Any

import attrs
import numpy as np

from composer import papers
from composer.composition.registry import register
from composer.engine.batch import Offspring
from composer.engine.population import Population
from composer.engine.run import Run
from composer.engine.slots import Selection
from composer.kernels.compiling import inlined, inner, kernel
from composer.kernels.crowding import children_among
from composer.kernels.ranking import fronts
from composer.kernels.sorting import argsort, same_point
from composer.selection.constraints import constraints_field


@register("selection", "spea2")
@attrs.frozen(kw_only=True)
class Spea2(Selection):
    """Non-dominated points stay, thinned by nearest neighbours or filled up by strength fitness.

    Distances are in units of the contenders' range. A child succeeds if it stays.
    """

    paper = papers.SPEA2
    most_population = 30_000
    constraints: Any = constraints_field()

    def select(
        self, run: Run, state: None, population: Population, children: Offspring
    ) -> tuple[np.ndarray, np.ndarray]:
        kept = survival(*children.joined(), run.size)
        return kept, children_among(kept, run.size, len(children))


@inner
def _scaled(objectives: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """By objective, over the range of the counted points. Failed points lie at the origin."""
    result = np.zeros((objectives.shape[1], len(objectives)))
    for m in range(objectives.shape[1]):
        low, high = np.inf, -np.inf
        for i in range(len(objectives)):
            if counted[i] and objectives[i, m] < np.inf:
                low, high = min(low, objectives[i, m]), max(high, objectives[i, m])
        for i in range(len(objectives) if high > low else 0):
            if objectives[i, m] < np.inf:
                result[m, i] = (objectives[i, m] - low) / (high - low)
    return result


@inner
def _distances(points: np.ndarray, absent: np.ndarray, point: int, out: np.ndarray) -> None:
    """Squared. `absent` is 0, or infinity for a point that is gone, as the point itself counts."""
    for i in range(len(out)):
        out[i] = absent[i]
    for m in range(len(points)):
        own = points[m, point]
        for i in range(len(out)):
            out[i] += (points[m, i] - own) ** 2
    out[point] = np.inf


@inlined
def _first_least(values: np.ndarray) -> int:
    """Numbers that are not negative order as their bits do, and only that search is vectorised."""
    bits = values.view(np.int64)
    least, place = bits[0], len(bits)
    for i in range(len(bits)):
        least = min(least, bits[i])
    for i in range(len(bits)):
        place = min(place, i if bits[i] == least else len(bits))
    return place


@inner
def _pop_least(values: np.ndarray) -> tuple[float, int]:
    place = _first_least(values)
    least, values[place] = values[place], np.inf
    return least, place


@inner
def _more_crowded(of_a: np.ndarray, of_b: np.ndarray) -> bool:
    """Compare the distances to the nearest neighbour, then to the second nearest, and so on."""
    while True:
        next_a, next_b = _pop_least(of_a)[0], _pop_least(of_b)[0]
        if next_a != next_b or next_a == np.inf:
            return next_a < next_b


@inner
def _truncate(objectives: np.ndarray, alive: np.ndarray, excess: int) -> None:
    front, count = np.empty(len(alive), np.int64), 0
    for i in range(len(alive)):
        front[count] = i
        count += alive[i]
    scaled, points = _scaled(objectives, alive), np.empty((objectives.shape[1], count))
    absent, gap, nearest = np.empty(count), np.empty(count), np.empty(count, np.int64)
    for i in range(count):
        absent[i], nearest[i] = 0.0, -1
        for m in range(len(points)):
            points[m, i] = scaled[m, front[i]]
    of_a, of_b, removed = np.empty(count), np.empty(count), -1
    for _ in range(excess):
        for i in range(count):
            if nearest[i] == removed and absent[i] == 0:
                _distances(points, absent, i, of_a)
                gap[i], nearest[i] = _pop_least(of_a)
        removed = _first_least(gap)
        least = gap[removed]
        for i in range(removed + 1, count):
            if gap[i] == least and not same_point(objectives, front[i], front[removed]):
                _distances(points, absent, i, of_a)
                _distances(points, absent, removed, of_b)
                removed = i if _more_crowded(of_a, of_b) else removed
        alive[front[removed]], absent[removed], gap[removed] = False, np.inf, np.inf


@inner
def _raw_fitness(objectives: np.ndarray, violation: np.ndarray, order: np.ndarray) -> np.ndarray:
    """The summed strengths of each point's dominators, which precede it in lexicographic order."""
    count = len(order)
    columns, level = np.empty((objectives.shape[1], count)), np.empty(count)
    for i in range(count):
        level[i] = violation[order[i]]
        for m in range(len(columns)):
            columns[m, i] = objectives[order[i], m]
    raw, beaten, fitness = np.zeros(count, np.int64), np.empty(count, np.int64), np.empty(count)
    last = np.uint64(count)  # Unsigned indices let the loops be vectorised.
    for a in range(count):
        fitness[order[a]] = raw[a]
        after = a + 1
        while (
            after < count
            and level[after] == level[a]
            and same_point(objectives, order[a], order[after])
        ):
            after += 1
        first, own_level, strength = np.uint64(after), level[a], 0
        for b in range(first, last):
            beaten[b] = 1
        for m in range(1, len(columns)):
            own = columns[m, a]
            for b in range(first, last):
                beaten[b] &= (own <= columns[m, b]) | (own_level < level[b])
        for b in range(first, last):
            strength += beaten[b]
        for b in range(first, last):
            raw[b] += strength & -beaten[b]
    return fitness


@inner
def _fill(objectives: np.ndarray, fitness: np.ndarray, alive: np.ndarray, size: int) -> None:
    count, order = len(alive), argsort(fitness)
    # Density is below 1, so it only orders the points that tie across the cut.
    cut = fitness[order[size - 1]]
    if size < count and fitness[order[size]] == cut:
        points = _scaled(objectives, np.ones(count, np.bool_))
        nobody, distances, kth = np.zeros(count), np.empty(count), 0.0
        for a in range(count):
            if fitness[a] == cut:
                _distances(points, nobody, a, distances)
                for _ in range(int(math.sqrt(count))):
                    kth = _pop_least(distances)[0]
                fitness[a] += 1.0 / (math.sqrt(kth) + 2.0)
        order = argsort(fitness)
    for place in range(size):
        alive[order[place]] = True


def survival(objectives: np.ndarray, violation: np.ndarray, size: int) -> np.ndarray:
    return _survival(objectives, violation, *fronts(objectives, violation), size)


@kernel
def _survival(
    objectives: np.ndarray, violation: np.ndarray, rank: np.ndarray, order: np.ndarray, size: int
) -> np.ndarray:
    alive, best = np.empty(len(rank), np.bool_), 0
    for i in range(len(rank)):
        alive[i] = rank[i] == 0
        best += alive[i]
    if best > size:
        _truncate(objectives, alive, best - size)
    elif best < size:
        _fill(objectives, _raw_fitness(objectives, violation, order), alive, size)
    kept, found = np.empty(size, np.int64), 0
    for i in range(len(rank)):
        if alive[i]:
            kept[found] = i
            found += 1
    return kept
