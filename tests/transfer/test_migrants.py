"""Transfers that put whole solutions in the place of children."""

import numpy as np
import pytest
from helpers import follows, hook, planned, started
from scipy.stats import norm

from composer.transfer import LinearMap, Prediction
from composer.transfer.mapping.path import cluster, weighted_means

CHAIN = np.arange(6.0)[:, None] * [1, 1]


def arrivals(run):
    """A generation of the first task, and the migrants in it."""
    batch = planned(run, range(run.size))
    hook(run, "transfer", "swap_parents", batch)
    hook(run, "transfer", "redirect", batch)
    assert batch.transferred[batch.replaced].all()
    return batch, batch.genes[batch.replaced]


def next_generation(run, shift=0.0):
    run.populations[1].genes += shift
    for population in run.populations:
        population.offspring += run.size


def test_the_linear_map_is_that_between_the_ranked_first_populations():
    source, matrix = np.random.default_rng(0).uniform(0.1, 0.5, (6, 2)), [[0.5, 1.0], [2.0, 0.0]]
    target = (source @ matrix)[::-1]
    run = started(
        [(target + 2) / 4, source],
        [CHAIN[::-1], CHAIN],
        bounds=[(-2, 2), (0, 1)],
        transfer=LinearMap(period=2, migrants=1, ridge=1e-12),
    )
    run.populations[1].genes[0] = [0.2, 0.3]
    counts = []
    for _ in range(5):
        migrants = arrivals(run)[1]
        counts.append(len(migrants))
        assert np.allclose(4 * migrants - 2, [0.7, 0.2])
        next_generation(run)
    assert counts == [0, 0, 1, 0, 1]


def predicting(size=6, width=2, bounds=(0, 1), **parameters):
    """The source's members stand in a line, the best first, from 0.3 in steps of 0.01."""
    plain = {"migrants": 1, "classes": 1, "stretch_rate": 0}
    plain |= {"perturbation": False, "adaptive_strength": False}
    line = np.arange(size)[:, None]
    return started(
        [np.zeros((size, width)), 0.3 + 0.01 * line * np.ones(width)],
        [line * [1, 1]] * 2,
        bounds=bounds,
        transfer=Prediction(**plain | parameters),
    )


@pytest.mark.parametrize("predict", [True, False])
def test_a_migrant_moves_along_the_direction_of_equation_8(predict):
    run = predicting(predict=predict)
    assert arrivals(run)[1] == pytest.approx(0.3)
    next_generation(run, 0.1)
    assert arrivals(run)[1] == pytest.approx(0.4 + predict * 0.7 * 0.1)
    next_generation(run, -0.2)
    assert arrivals(run)[1] == pytest.approx(0.2 + predict * (0.3 * 0.07 - 0.7 * 0.2))


def test_the_noise_has_the_deviation_of_equation_12():
    run = predicting(width=2000, perturbation=True)
    arrivals(run)
    next_generation(run, -0.05)
    assert follows(arrivals(run)[1], norm(0.25 - 0.035, 0.035).cdf)


def test_the_step_length_follows_the_growth_of_the_gain_as_in_equation_10():
    run = predicting(size=2, adaptive_strength=True)
    source = run.populations[1]
    # Scaled over both generations, a point has a box of (1.1 - f1) (1.1 - f2).
    generations = [[[0, 0], [1, 1]], [[0, 0], [1, 0.5]], [[0, 0], [1, 0]]]
    gains = (1.21 + 0.06) / (1.21 + 0.01) - 1, (1.21 + 0.11) / (1.21 + 0.01) - 1
    for objectives in generations:
        source.objectives[:] = objectives
        source.changed()
        migrant = arrivals(run)[1]
        next_generation(run, 0.1)
    strength = np.exp((gains[1] / gains[0] - 1) / 2)
    assert migrant == pytest.approx(0.5 + strength * (0.3 * 0.07 + 0.7 * 0.1))


def test_the_factor_of_equation_14_acts_in_the_targets_own_units():
    run, values = predicting(bounds=[(-10, 40), (0, 1)], stretch_rate=0.5), []
    for _ in range(500):
        values.append(-10 + 50 * arrivals(run)[1][0])
        next_generation(run)
    factors, others = np.array(values).T / 5
    assert factors == pytest.approx(others)
    stretched = ~np.isclose(factors, 1)
    assert stretched.mean() == pytest.approx(0.5, abs=0.06)
    assert follows(factors[stretched], lambda factor: factor / 2)


@pytest.mark.parametrize(
    ("row", "expected"), [(0, [0.3, 0.31]), (1, [0.25, 0.26]), (-1, [0.25, 0.26])]
)
def test_algorithm_2_picks_near_a_migrant_that_reached_the_first_front(row, expected):
    run = predicting(migrants=2, predict=False)
    batch, migrants = arrivals(run)
    assert sorted(migrants[:, 0]) == pytest.approx([0.3, 0.31])
    batch.placed[:] = np.where(batch.replaced, row, -1)
    hook(run, "transfer", "learn", batch)
    next_generation(run, -0.05)
    run.populations[1].genes[4:] = [[0.3] * 2, [0.31] * 2]
    assert sorted(arrivals(run)[1][:, 0]) == pytest.approx(expected)


def test_migrants_join_the_mating_pool():
    run = predicting(migrants=3)
    batch = planned(run, [0], 3000)
    hook(run, "transfer", "swap_parents", batch)
    assert (run.genes[batch.mate, 0] > 0).mean() == pytest.approx(3 / (6 + 3), abs=0.025)


def test_classes_form_around_the_mean_the_extremes_and_then_the_farthest_point():
    genes = np.array([0.0, 0.05, 0.3, 0.5, 0.55, 0.6, 0.95, 1.0])[:, None]
    objectives = np.c_[genes, -genes]

    def classes(wanted):
        return cluster(genes, objectives, np.zeros(8), wanted)[0].tolist()

    assert classes(3) == [1, 1, 0, 0, 0, 0, 2, 2]
    assert classes(4) == [1, 1, 3, 0, 0, 0, 2, 2]


def test_a_representative_weighs_its_class_by_equation_5():
    genes, labels = np.array([[0.1], [0.9], [0.2], [0.6]]), np.array([0, 1, 0, 0])
    objectives = np.array([[1.0, 2], [0, 0], [2, 1], [3, 3]])
    weights = np.log(3.5) - np.log([1, 1, 2])
    found = weighted_means(genes, objectives, np.zeros(4), labels, 2)
    assert found[:, 0] == pytest.approx([weights @ [0.1, 0.2, 0.6] / weights.sum(), 0.9])
