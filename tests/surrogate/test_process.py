"""The Gaussian process, against scikit-learn's, plain formulas and finite differences."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern

from composer.surrogate.gaussian import warping
from composer.surrogate.gaussian.covariance import Points
from composer.surrogate.gaussian.likelihood import Likelihood, Prior
from composer.surrogate.gaussian.process import Process


def points(rng, count, tasks):
    return Points(rng.random((count, 4)), np.sort(np.arange(count) % tasks))


def random_covariance(rng, tasks):
    prior = Prior(np.array([0, 1, 2, 2]), rng.random((tasks, 2)))
    return prior.covariance(prior.parts(rng.normal(0, 0.5, prior.size)))


def test_the_covariance_is_the_formula():
    rng = np.random.default_rng(0)
    kernel, a, b = random_covariance(rng, 3), points(rng, 7, 3), points(rng, 5, 2)
    a.features[0] += 50  # Far enough for the series to matter.
    expected = 1 + kernel.between[a.tasks][:, b.tasks] * Matern(kernel.lengths, nu=2.5)(a[0], b[0])
    for task in range(3):
        own = kernel.own[task] * Matern(kernel.own_lengths[task], nu=2.5)(a[0], b[0]) + kernel.level
        expected += np.outer(a.tasks == task, b.tasks == task) * own
    weights = (kernel.between + np.diag(kernel.own))[a.tasks][:, b.tasks]
    bowls = np.outer(*(3 * (each.features**2).sum(axis=1) - 1 for each in (a, b)))
    expected += weights * (
        kernel.trend[0] * 3 * a.features @ b.features.T + kernel.trend[1] * bowls
    )
    np.testing.assert_allclose(kernel.matrix(a, b)[0], expected, rtol=1e-11)
    np.testing.assert_allclose(kernel.variance(a), kernel.matrix(a, a)[0].diagonal())


def test_one_tasks_predictions_are_scikit_learns():
    rng = np.random.default_rng(1)
    kernel, seen, new = random_covariance(rng, 1), points(rng, 25, 1), points(rng, 6, 1)
    kernel, y = kernel._replace(trend=np.zeros(2)), np.sin(5 * seen.features).sum(axis=1)
    process = Process(kernel, seen, y)
    theirs = Matern(kernel.own_lengths[0], nu=2.5) + ConstantKernel(1 + kernel.level)
    regressor = GaussianProcessRegressor(theirs, alpha=kernel.noise[0], optimizer=None)
    mean, deviation = regressor.fit(seen.features, y - y.mean()).predict(new.features, True)
    ours = process.predict(new)
    np.testing.assert_allclose(ours.mean, mean + y.mean(), rtol=1e-6)
    np.testing.assert_allclose(ours.deviation, deviation * process.amplitude**0.5, rtol=1e-6)
    np.testing.assert_allclose(process.smoothed, process.predict(seen).mean, atol=1e-7)


@pytest.mark.parametrize("tasks", [1, 3])
def test_the_likelihoods_gradient(tasks):
    rng = np.random.default_rng(2)
    seen, prior = points(rng, 18, tasks), Prior(np.array([0, 1, 2, 2]), rng.random((tasks, 2)))
    values = np.exp(seen.features.sum(axis=1)) + seen.tasks
    frames = np.full(tasks, values[0]), np.full(tasks, 2.0)
    likelihood = Likelihood(prior, seen, values, frames, np.arange(tasks))
    vector = rng.normal(0, 0.5, prior.size)
    expected = approx_fprime(vector, lambda each: likelihood(each)[0], 1e-6)
    np.testing.assert_allclose(likelihood(vector)[1], expected, atol=2e-3)


def test_the_predictions_gradient():
    rng = np.random.default_rng(3)
    process = Process(random_covariance(rng, 3), points(rng, 20, 3), rng.random(20))
    new = points(rng, 3, 3)

    def score(features):
        at = process.predict(Points(features.reshape(3, 4), new.tasks))
        return (2 * at.mean - 3 * at.deviation).sum()

    gradient = process.gradient(process.predict(new), np.full(3, 2.0), np.full(3, -3.0))
    expected = approx_fprime(new.features.ravel(), score, 1e-6)
    np.testing.assert_allclose(gradient.ravel(), expected, atol=2e-3)


def test_a_point_that_is_out_takes_away_doubt_and_leaves_the_mean():
    rng = np.random.default_rng(4)
    kernel, everything, y = random_covariance(rng, 2), points(rng, 20, 2), rng.random(20)
    out = np.isin(np.arange(20), [3, 15])
    others = Points(everything.features + 0.1 * ~out[:, None], everything.tasks)
    without = Process(kernel, everything.take(~out), y[~out])
    after = Process(kernel, everything, np.where(out, np.nan, y)).predict(others)
    before = without.predict(others)
    np.testing.assert_allclose(after.mean, before.mean, rtol=1e-6)
    assert (after.deviation[out] < before.deviation[out] / 2).all()
    doubt = without.shrinking(before)
    doubt.after(3)
    np.testing.assert_allclose(doubt.after(15), after.deviation, rtol=1e-5)


def test_a_warp_keeps_order_and_sign_and_can_be_undone():
    warp, values = warping.Warp(0.0, 2.0, 0.1), np.array([-1e6, -2, 0, 0.01, 2, 1e9])
    assert np.sign(warp(values)).tolist() == np.sign(values).tolist()
    assert warp(values)[[1, 4]].tolist() == pytest.approx([-1, 1])
    np.testing.assert_allclose(warp.inverse(warp(values)), values)
    assert warp.slope(0.5) == pytest.approx((warp(0.5001) - warp(0.4999)) / 0.0002)


@pytest.mark.parametrize(("factor", "shift", "scales"), [(1.5, 0, 1), (100, 0, 2), (1, 50, 2)])
def test_tasks_share_a_scale_only_if_their_values_are_of_one_size(factor, shift, scales):
    values = np.concatenate((np.arange(10.0), shift + factor * np.arange(10.0)))
    assert len(set(warping.scales(values, np.arange(20) // 10, 2))) == scales


def test_left_out_predictions_are_those_of_a_process_without_the_point():
    rng = np.random.default_rng(5)
    kernel, seen, y = random_covariance(rng, 2), points(rng, 15, 2), rng.random(15)
    y[3] = np.delete(y, 3).mean()  # So that both processes have one prior mean.
    whole, kept = Process(kernel, seen, y), np.arange(15) != 3
    rest = Process(kernel, seen.take(kept), y[kept])
    at, (errors, deviations) = rest.predict(seen.take(~kept)), whole.left_out()
    assert errors[3] == pytest.approx(y[3] - at.mean[0])
    variance = at.deviation[0] ** 2 / rest.amplitude + kernel.noise[seen.tasks[3]]
    assert deviations[3] ** 2 / whole.amplitude == pytest.approx(variance)


def test_draws_of_the_true_values_follow_the_posterior():
    rng = np.random.default_rng(6)
    kernel, seen = random_covariance(rng, 1)._replace(noise=np.array([0.1])), points(rng, 8, 1)
    process = Process(kernel, seen, rng.random(8))
    draws = np.array([process.given_a_draw(rng).smoothed for _ in range(1500)])
    at = process.predict(seen)
    np.testing.assert_allclose(draws.mean(axis=0), at.mean, atol=0.1 * at.deviation.max())
    np.testing.assert_allclose(draws.std(axis=0), at.deviation, rtol=0.1)
