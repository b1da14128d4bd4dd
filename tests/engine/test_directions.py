import numpy as np
import pytest
from pymoo.util.ref_dirs import get_reference_directions
from scipy.spatial.distance import cdist, pdist

import composer
from composer.engine import directions


@pytest.mark.parametrize(("objectives", "divisions"), [(2, 1), (2, 99), (3, 13), (5, 3)])
def test_a_size_that_fits_gives_das_and_dennis_points(objectives, divisions):
    expected = get_reference_directions("das-dennis", objectives, n_partitions=divisions)
    found = directions.weights(len(expected), objectives)
    assert cdist(expected, found).min(axis=1).max() < 1e-12


@pytest.mark.parametrize(("size", "objectives"), [(2, 3), (7, 3), (100, 3), (50, 5), (11, 8)])
def test_any_other_size_is_spread_over_the_simplex(size, objectives):
    weights = directions.weights(size, objectives)
    assert weights.shape == (size, objectives) and weights.min() >= 0
    assert weights.sum(axis=1) == pytest.approx(1)
    assert pdist(weights).min() > 0.5 * size ** (-1 / (objectives - 1))


@pytest.mark.parametrize(("size", "objectives", "count"), [(9, 2, 4), (23, 3, 5), (4, 3, 4)])
def test_neighbourhoods_hold_the_nearest_weights_and_start_with_their_own(size, objectives, count):
    weights = directions.weights(size, objectives)
    rows, distances = directions.neighbourhoods(size, objectives, count), cdist(weights, weights)
    assert rows[:, 0].tolist() == list(range(size))
    assert all(len(set(row)) == count for row in rows)
    assert np.allclose(np.take_along_axis(distances, rows, 1), np.sort(distances)[:, :count])


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_the_tree_finds_the_neighbours_that_all_pairs_give(objectives):
    weights = directions.weights(1200, objectives)
    expected = np.argsort(cdist(weights, weights, "sqeuclidean"), kind="stable")[:, :10]
    assert np.array_equal(directions.neighbourhoods(1200, objectives, 10), expected)


def test_the_largest_population_runs_or_is_refused_by_name():
    task = composer.Task(lambda x: x, [0] * 3, [1] * 3, vectorized=True)
    settings = {"evaluations": 100_100, "population": 100_000}
    assert composer.minimize(task, "moead_de", **settings).evaluations == 100_100
    for parts, name in [
        ({"selection": "spea2"}, "30000 that selection=spea2"),
        ({"transfer": ["tlc", "kernel_map"]}, "2000 that transfer.mapping=polynomial"),
        ({"warmup": composer.Warmup(selection="nsga3")}, "selection=nsga3"),
    ]:
        with pytest.raises(composer.ComposerError, match=name):
            composer.minimize(task, composer.Method(**parts), **settings)
