"""The kernels that accept children in turn or by strength, against plain loops."""

import numpy as np
import pytest
from helpers import awkward_points, dominance
from scipy.spatial.distance import cdist

from composer.selection.one_to_one import by_dominance_and_med
from composer.selection.one_to_one_crowding import by_dominance
from composer.selection.spea2 import survival
from composer.selection.tchebycheff import replace_subproblems

pytestmark = pytest.mark.parametrize("dimensions", [1, 2, 3, 5])


def contests(dimensions):
    """Half of each set are members; the others are children, several to some rivals."""
    rng = np.random.default_rng(0)
    for objectives, violation in awkward_points(dimensions):
        size = (len(violation) + 1) // 2
        yield objectives, violation, size, rng.integers(size, size=len(violation) - size)


def test_competitions_by_dominance(dimensions):
    for objectives, violation, size, rivals in contests(dimensions):
        beats, left, wins = dominance(objectives, violation), list(range(size)), []
        for child, row in enumerate(rivals, size):
            wins.append(beats[child, left[row]])
            if wins[-1]:
                left[row] = child
            elif not beats[left[row], child]:
                left.append(child)
        found = by_dominance(objectives, violation, rivals)
        assert [found[0].tolist(), found[1].tolist()] == [left, wins]


def test_competitions_by_dom_and_med(dimensions):
    units = 2.0 ** np.arange(dimensions)
    for objectives, violation, size, rivals in contests(dimensions):
        holders, wins = by_dominance_and_med(objectives, violation, rivals, units)
        beats, held = dominance(objectives, violation), np.arange(size)
        scaled = np.nan_to_num(objectives / units, posinf=0)
        distances = cdist(scaled, scaled, "cityblock")
        for child, row, won in zip(range(size, len(beats)), rivals, wins, strict=True):
            pair, others = [child, held[row]], np.delete(held, row)
            if beats[np.ix_(pair, pair)].any():
                assert won == beats[child, held[row]]
            elif np.ptp(dom := beats[others][:, pair].sum(axis=0)):
                assert won == (dom[0] < dom[1])
            else:
                near = distances[others[violation[others] == violation[child]]][:, pair]
                med = near.sum(axis=0) * near.min(axis=0, initial=1e300)
                rounding_decides = 0 < abs(med[0] - med[1]) < 1e-12 * med[0]
                assert won == (med[0] > med[1]) or rounding_decides
            held[row] = child if won else held[row]
        assert holders.tolist() == held.tolist()


def test_tchebycheff_replacement_without_a_limit(dimensions):
    rng, stream = np.random.default_rng(0), np.ones(1, np.uint64)
    for objectives, violation, size, rivals in contests(dimensions):
        ideal = objectives.min(axis=0, initial=0) - 1
        factors, local = rng.choice([0.5, 1, 2], (size, dimensions)), rng.random(len(rivals)) < 0.5
        neighbours = (np.arange(size)[:, None] + np.arange(min(size, 3))) % size
        values = ((objectives - ideal)[:, None] * factors).max(axis=2)
        held, wins = list(range(size)), []
        for child, rival, stays_near in zip(range(size, len(values)), rivals, local, strict=True):
            for row in neighbours[rival] if stays_near else range(size):
                new, old = ((violation[point], values[point, row]) for point in (child, held[row]))
                held[row] = child if new < old else held[row]
            wins.append(child in held)
        no_pools = np.empty((0, 0), np.int64)
        found = replace_subproblems(
            *(stream, objectives, violation, factors, False, ideal, np.empty(0), ideal),
            *(np.arange(len(rivals)), 0, rivals, local, neighbours, no_pools, size),
        )
        assert [found[0].tolist(), found[1].tolist()] == [held, wins]


def neighbour_distances(points, counted):
    """Between all points, in units of the counted ones' range. Failed ones lie at the origin."""
    finite = np.isfinite(points).all(axis=1)
    scaled = np.zeros(points.shape)
    if (counted := counted & finite).any():
        low, span = points[counted].min(axis=0), np.ptp(points[counted], axis=0)
        scaled[finite] = (points[finite] - low) / np.where(span > 0, span, np.inf)
    return cdist(scaled, scaled) + np.diag(np.full(len(points), np.inf))


def test_strength_survival_follows_the_spea2_report(dimensions):
    for objectives, violation, size, _ in contests(dimensions):
        kept = survival(objectives, violation, size)
        assert len(set(kept)) == size
        beats = dominance(objectives, violation)
        raw = beats.sum(axis=1) @ beats
        if (raw == 0).sum() <= size:
            nearest = np.sort(neighbour_distances(objectives, raw >= 0))
            fitness = raw + 1 / (nearest[:, int(np.sqrt(len(raw))) - 1] + 2)
            assert np.allclose(np.sort(fitness[kept]), np.sort(fitness)[:size], rtol=0, atol=1e-9)
            continue
        distances, left = neighbour_distances(objectives, raw == 0), np.flatnonzero(raw == 0)
        while len(left) > size:
            nearest = np.sort(distances[np.ix_(left, left)])
            least = (nearest == nearest[np.lexsort(nearest.T[::-1])[0]]).all(axis=1)
            leaving = np.setdiff1d(left[least], kept)
            assert len(leaving), "one of the most crowded must go"
            left = left[left != leaving[0]]
        assert left.tolist() == sorted(kept)
