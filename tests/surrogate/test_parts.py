"""The surrogate's model, acquisition function and search, built in and a user's."""

import numpy as np
import pytest
from helpers import started
from scipy.optimize import approx_fprime
from sklearn.linear_model import BayesianRidge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures

import composer
from composer import ComposerError, Method, get_method
from composer.surrogate import Gp, rounds
from composer.surrogate.gaussian.improvement import log_chebyshev_improvement


def bowl(x):
    return ((x - [0.2, 0.7, 0.4]) ** 2).sum()


def best_of(evaluations=24, **parts):
    task = composer.Task(bowl, [0] * 3, [1] * 3)
    method = Method(surrogate=Gp(**parts), archive="all")
    return composer.minimize(task, method, evaluations=evaluations).tasks[0].f[0, 0]


class Quadratic(composer.Model):
    sign = 1

    def fit(self, run, state, x, y):
        return make_pipeline(PolynomialFeatures(2), BayesianRidge()).fit(x, self.sign * y)

    def predict(self, run, state, fitted, x):
        return fitted.predict(x, return_std=True)


class Misleading(Quadratic):
    sign = -1


def test_a_users_model_decides_the_points():
    assert best_of(model=Quadratic()) < 0.015 < 0.03 < best_of(model=Misleading())


class LowerBound(composer.Acquisition):
    def value(self, run, state, target, mean, sd):
        return -20 * (mean - sd).sum(axis=1)


def test_a_users_acquisition_function_is_climbed_without_gradients_of_its_own():
    assert best_of(acquisition=LowerBound()) < 1e-3


def test_a_users_search_adds_candidates():
    class Knowing(composer.Search):
        def improve(self, run, state, pool):
            pool.add({task: np.array([[0.2, 0.7, 0.4]]) for task in pool.wanted})

    assert best_of(search=Knowing()) < 1e-20


@pytest.mark.parametrize("answer", [lambda x: x[:, 0], lambda x: (x[:, 0], x[:, 0] * np.nan)])
def test_a_model_that_answers_wrongly_is_named(answer):
    class Wrong(Quadratic):
        def predict(self, run, state, fitted, x):
            return answer(x)

    with pytest.raises(ComposerError, match=r"Wrong.*two finite arrays"):
        best_of(model=Wrong())


def test_parego_and_the_forest_approach_the_front():
    def distance(*overrides):
        task = composer.Task(lambda x: (x[0], 1 - x[0] + 4 * (x[1] - 0.3) ** 2), [0, 0], [1, 1])
        result = composer.minimize(task, get_method("frugal", overrides), evaluations=24)
        return np.sort(result.tasks[0].f.sum(axis=1) - 1)[8]

    assert distance("surrogate.acquisition=parego") < 0.01
    assert distance("surrogate.model=forest", "surrogate.model.trees=10") < 0.15


def test_the_chebyshev_improvement_is_that_of_many_draws():
    rng = np.random.default_rng(0)
    mean, sd = rng.normal(0, 0.4, (4, 3)), rng.uniform(0.2, 0.6, (4, 3))
    fixed = front, origin, direction = rng.random((5, 3)), np.ones(3), np.array([0.2, 0.5, 0.3])
    best = ((front - origin) / direction).max(axis=1).min()
    draws = ((mean + sd * rng.normal(size=(200_000, 4, 3)) - origin) / direction).max(axis=2)
    value, by_mean, by_sd = log_chebyshev_improvement(mean, sd, *fixed)
    np.testing.assert_allclose(np.exp(value), np.maximum(best - draws, 0).mean(axis=0), rtol=0.05)

    def total(both):
        return log_chebyshev_improvement(*both.reshape(2, 4, 3), *fixed)[0].sum()

    expected = approx_fprime(np.ravel([mean, sd]), total, 1e-6)
    np.testing.assert_allclose(np.ravel([by_mean, by_sd]), expected, atol=0.02)


def test_only_a_bred_point_is_credited_to_its_makers():
    run = started(tasks=2, size=4)
    batch = run.plan(np.arange(4))
    batch.genes, batch.transferred[:3] = run.genes[:4].copy(), True
    rows, bred = rounds.place(run, batch, [0, 0], [(0, run.genes[1], -1), (0, run.genes[0], 0)])
    assert (rows.tolist(), bred.tolist()) == ([0, 3], [True, False])
    assert (batch.genes[3] == run.genes[1]).all()
    assert batch.as_bred[rows].tolist() == batch.transferred[rows].tolist() == [True, False]


def test_without_a_search_every_point_is_the_methods_own():
    def bred_share(*overrides):
        task, method = composer.Task(bowl, [0] * 3, [1] * 3), get_method("frugal", overrides)
        result = composer.minimize(task, method, evaluations=16, history=1)
        return result.history[-1].traces["bred_share"][0]

    assert bred_share("surrogate.search=candidates") == 1 and bred_share() < 0.5
