"""kernel_map, gaussian_product and mean_ratio."""

import numpy as np
import pytest
from helpers import hook, planned, started, started_on, unlike_problem

from composer.transfer import GaussianProduct, KernelMap, MeanRatio
from composer.transfer.mapping.gaussian_product import product_mean
from composer.transfer.mapping.polynomial import PolynomialMap


def in_generation(run, generation, times, hook_name="redirect", parents=None):
    for population in run.populations:
        population.offspring = generation * run.size
    batch = planned(run, [0], times, parents)
    hook(run, "transfer", hook_name, batch)
    return batch


def in_a_line(genes, transfer, **options):
    places = [np.arange(len(genes[0]))[:, None] * [1, 1]] * len(genes)
    return started(genes, places, transfer=transfer, **options)


def rows(genes):
    return sorted(np.round(genes, 3).tolist())


def test_the_polynomial_map_is_the_formula_with_a_pseudo_inverse():
    samples, images, points = np.random.default_rng(0).random((3, 12, 3))
    gram = (samples @ samples.T + 0.1) ** 5
    weights = images.T @ gram @ np.linalg.pinv(gram @ gram + 1e-5 * np.eye(12))
    expected = (weights @ (samples @ points.T + 0.1) ** 5).T
    assert np.allclose(PolynomialMap(samples, images)(points), expected, rtol=1e-2, atol=1e-3)


def test_a_converged_population_maps_to_the_targets_mean():
    images = np.random.default_rng(0).random((20, 50))
    mapped = PolynomialMap(np.full((20, 50), 0.5), images)(np.full((1, 50), 0.5))
    assert np.allclose(mapped, images.mean(axis=0))


def test_the_best_member_comes_every_generation_and_mapped_ones_every_period():
    genes = np.random.default_rng(0).random((2, 6, 12))
    run = in_a_line(genes, KernelMap(migrants=2))
    for generation in (0, 4):
        batch = in_generation(run, generation, 6)
        assert rows(batch.genes[batch.replaced]) == rows(genes[1, :1])
    # Either map takes the source's two best members to the target's. Small batches take turns.
    batches = [in_generation(run, 5, 2) for _ in range(3)]
    assert [batch.replaced.sum() for batch in batches] == [2, 1, 0]
    arrivals = np.concatenate([batch.genes[batch.replaced] for batch in batches])
    assert rows(arrivals) == rows([genes[1, 0], *genes[0, :2]])
    assert (batches[0].source == 1).all()


@pytest.mark.parametrize(("spent", "renewed"), [(0, False), (100, True)])
def test_snapshots_are_renewed_each_tenth_and_their_map_is_drawn_by_its_success(spent, renewed):
    old, new = np.random.default_rng(0).random((2, 2, 40, 30))
    run = in_a_line(old, "kernel_map", budget=1000)
    first = in_generation(run, 0, 1)
    run.genes[:40] = new[0]
    run.score(0, run.rng.random((spent, 30)))
    hook(run, "transfer", "learn", first)
    batch = in_generation(run, 5, 40)
    stale = (np.abs(batch.genes[:, None] - old[0]).max(axis=2) < 1e-3).any(axis=1)
    assert stale.any() != renewed
    if not renewed:
        batch.success[stale] = True
        hook(run, "transfer", "learn", batch)
        # Each map starts from one trial at the success rate of the task's own children.
        shares, own = hook(run, "transfer", "trace")["snapshot_share"], 0.5 / 20
        old, new = (stale.sum() + own) / (stale.sum() * own + own), 1 / (21 - stale.sum())
        assert shares == pytest.approx([old / (old + new), 0.5], abs=1e-3)


def test_the_products_mean_weighs_each_sample_by_its_precision():
    own, foreign = np.random.default_rng(0).random((2, 9, 4)) * [[[1]], [[0.3]]]
    a, b = (np.linalg.inv(np.cov(x.T) + 1e-6 * np.eye(4)) for x in (own, foreign))
    expected = np.linalg.solve(a + b, a @ own.mean(axis=0) + b @ foreign.mean(axis=0))
    assert np.allclose(product_mean(own, foreign), expected)


def test_every_fifth_generation_blends_the_best_members():
    own, foreign = np.array([0.2, 0.4, 0.8]), np.array([0.4, 0.6, 0.4])
    genes = [[own, own, 0 * own], [foreign, foreign, 0 * own]]
    run = in_a_line(genes, GaussianProduct(best=2, mutation_index=1e12))
    assert not any(in_generation(run, g, 3).replaced.any() for g in (0, 4))
    # The product's mean (0.3, 0.5, 0.6) is rescaled to (0, 2/3, 1).
    weights, batch = own - [0, 2 / 3, 1], in_generation(run, 5, 3)
    assert np.allclose(batch.genes, weights * own + (1 - weights) * foreign)
    assert batch.transferred.all() and (batch.source == 1).all()
    assert in_generation(run, 5, 3).replaced.all() and not in_generation(run, 6, 3).replaced.any()


@pytest.mark.parametrize(
    ("generation", "expected"), [(0, [[0.1, 0.6], [0.1, 0.9]]), (1, [[0.1, 0.18], [0.1, 0.27]])]
)
def test_either_parent_is_scaled_by_the_ratio_of_the_best_means(generation, expected):
    genes = np.array([[0.1, 0.35, 0.8], [0.6, 0.9, 0.9]])[:, :, None] * [1, 1]
    run = in_a_line(genes, MeanRatio(), mating="random")
    batch = in_generation(run, generation, 8000, "swap_parents", [0, 0, 1, 2, 1])
    assert batch.transferred.mean() == pytest.approx(0.3 / 2, abs=0.015)
    pairs = run.genes[batch.parents[batch.transferred, :2], 0]
    if generation:  # The means are 0.225 and 0.75, so the own 0.1 may become a third.
        expected = [*expected, [0.333, 0.6], [0.333, 0.9]]
    assert rows(np.unique(np.sort(pairs).round(3), axis=0)) == expected
    assert (pairs[:, 0] > pairs[:, 1]).mean() == pytest.approx(0.5, abs=0.05)


def test_genes_that_the_target_does_not_use_are_uniform_and_not_zero():
    run = started_on(unlike_problem(), 40, transfer="kernel_map")
    batch = in_generation(run, 5, 40)
    assert batch.genes[batch.replaced, 3:].mean() == pytest.approx(0.5, abs=0.15)
