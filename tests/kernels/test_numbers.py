"""Kernels that only compute, against NumPy and the textbook's formulas."""

import numpy as np
import pytest
from helpers import awkward_points, follows
from scipy.spatial.distance import cdist

from composer import kernels
from composer.archive.even import along_curve
from composer.reproduction.sbx import sbx_values
from composer.selection.nsga3 import associate
from composer.transfer.mapping.moments import moments


@pytest.mark.parametrize("index", [0.0, 1.0, 20.0, 300.0])
def test_sbx_values_equal_debs_formula_with_exact_powers(index):
    rng = np.random.default_rng(0)
    edges = [0, 1e-12, 1e-6, 0.5, 0.5 + 1e-9, 1 - 1e-12, 1]
    a, b = np.where(
        rng.random((2, 5000)) < 0.4, rng.choice(edges, (2, 5000)), rng.random((2, 5000))
    )
    u = np.where(rng.random(5000) < 0.2, rng.choice([0.5, 2**-20, 0.999], 5000), rng.random(5000))
    upper = rng.random(5000) < 0.5
    low, high = np.minimum(a, b), np.maximum(a, b)
    with np.errstate(all="ignore"):
        alpha = 2 - (1 + 2 * np.where(upper, 1 - high, low) / (high - low)) ** -(index + 1)
    spread = np.where(u <= 1 / alpha, u * alpha, 1 / (2 - u * alpha)) ** (1 / (index + 1))
    expected = np.where(a == b, a, (a + b + np.where(upper, spread, -spread) * (high - low)) / 2)
    sbx_values(a, b, u + upper, index, True)
    assert np.abs(a - expected).max() < 1e-8 and a.min() >= 0 and a.max() <= 1


@pytest.mark.parametrize("seed", [0, 1, 2**64 - 1])
def test_the_stream_is_uniform_and_moves_on(seed):
    stream, tasks = np.array([seed], np.uint64), np.zeros(5000, np.int64)
    first, second = (kernels.mating.random_rows(stream, tasks, 2**30) / 2**30 for _ in range(2))
    assert follows(first, lambda u: u)
    assert abs(np.corrcoef([first[1:], first[:-1], second[1:]]) - np.eye(3)).max() < 0.05


@pytest.mark.parametrize("dimensions", [1, 2, 5])
def test_the_nearest_point_is_that_of_a_table_of_all_pairs(dimensions):
    sets = [f for f, violation in awkward_points(dimensions) if not violation.any()]
    for front, points in zip(sets, sets[4:] + sets[:4], strict=True):
        for floor in (-np.inf, 0.0):
            expected = (np.maximum(points - front[:, None], floor) ** 2).sum(axis=2).min(axis=1)
            found = kernels.distances.nearest_squared(front, points.T.copy(), floor)
            assert np.allclose(found, expected, rtol=1e-12, atol=0)


def test_a_point_joins_the_direction_whose_line_is_nearest():
    rng = np.random.default_rng(0)
    points, directions = rng.random((60, 3)), rng.dirichlet(np.ones(3), 11)
    points[:3] = directions[[0, 4, 7]] * [[0], [1], [1e-9]]
    units = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    expected = (np.cross(points[:, None], units) ** 2).sum(axis=2)
    niche, distance = associate(points, directions)
    assert np.array_equal(niche, expected.argmin(axis=1))
    assert distance == pytest.approx(expected.min(axis=1))


def test_the_members_nearest_to_any_centre():
    rng = np.random.default_rng(0)
    genes, centres = rng.random((20, 37))[rng.integers(20, size=40)], rng.random((3, 37))
    distances = cdist(genes, centres)
    squared, nearest = kernels.distances.nearest_centres(genes, centres)
    assert np.array_equal(nearest, distances.argmin(axis=1))
    assert squared == pytest.approx(distances.min(axis=1) ** 2)


@pytest.mark.parametrize("columns", [[0, 1, 2], [3, 0, 2]])
def test_decoding_gathers_scales_and_never_rounds_past_a_bound(columns):
    genes = np.r_[np.ones((1, 4)), np.zeros((1, 4)), np.random.default_rng(0).random((3, 4))]
    lower, upper, rows = np.array([-0.1, 5, -1e16]), np.array([0.2, 5, 3]), np.array([4, 0, 1, 0])
    x = kernels.batches.decode(genes, rows, np.array(columns), lower, upper)
    unclipped = lower + genes[np.ix_(rows, columns)] * (upper - lower)
    assert (unclipped > upper).any() and np.array_equal(x, unclipped.clip(lower, upper))


def test_grouping_is_a_stable_sort_that_skips_absent_tasks():
    task = np.array([5, 0, 5, 2, 0, 5])
    order, groups = kernels.batches.group(task)
    assert order.tolist() == [1, 4, 3, 0, 2, 5]
    assert groups.tolist() == [[0, 0, 2], [2, 2, 3], [5, 3, 6]]


def test_spacing_returns_different_points_in_order_with_both_ends():
    rng = np.random.default_rng(0)
    for length in (3, 4, 9, 60):
        for steps in (np.ones(length), rng.random(length) ** 30, 2.0 ** -np.arange(length)):
            points = np.cumsum(steps)[:, None] * [1.0, -1.0]
            for count in {2, 3, length - 1, length}:
                chosen = along_curve(points, count)
                assert len(chosen) == count and (np.diff(chosen) > 0).all()
                assert chosen[[0, -1]].tolist() == [0, length - 1]


def test_moments_are_those_of_each_population():
    genes = np.random.default_rng(0).random((3, 5, 19))
    genes[1] = 0.7
    means, deviations = moments(np.concatenate(genes), 3, 5).swapaxes(0, 1)
    assert means == pytest.approx(genes.mean(axis=1))
    assert deviations == pytest.approx(genes.std(axis=1), abs=1e-11) and deviations.min() > 0
