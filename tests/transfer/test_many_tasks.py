"""The transfers that choose among many tasks: symbiosis, pooled_clusters and divergence."""

import numpy as np
import pytest
from helpers import hook, offspring, planned, started
from scipy.spatial.distance import cdist

from composer import Migrants
from composer.transfer import Divergence, PooledClusters
from composer.transfer.pooled_clusters import discrepancies, k_medians
from composer.transfer.source.divergence import Gaussian


def redirected(run, rows, times=1):
    batch = planned(run, rows, times)
    hook(run, "transfer", "redirect", batch)
    return batch


def evaluated(run, batch, values):
    """Give the children these values in both objectives, and let the transfer learn."""
    for task, positions in batch.evaluated_by_task():
        children = offspring(run, np.array(values)[positions, None] * [1, 1], task=task)
        children.batch, children.rows = batch, positions
        run.accept(children)
    hook(run, "transfer", "learn", batch)


def counts_of(run):
    """The symbiosis rate's counts, by [task, source, harmed or helped]."""
    return run.stage.states.transfer.rate.state[0]


def with_copies(run, batch, places, originals):
    """As if the first task had copied these children of the second."""
    places, tasks = np.array(places), np.zeros(len(places), np.int64)
    migrants = Migrants(batch, places, tasks, tasks + 1, replace=True)
    migrants.originals = originals
    batch.notes[run.stage.states.transfer] = migrants, migrants


def test_a_task_copies_children_of_its_best_source_as_often_and_as_many_as_its_rate():
    run = started(tasks=3, size=10, transfer="symbiosis")
    counts_of(run)[0, :, 1] = run.stage.states.transfer.source.state[0][0, :, 1] = [99, 3, 7]
    batches = [redirected(run, range(30)) for _ in range(300)]
    counts = np.array([batch.replaced[:10].sum() for batch in batches])
    assert counts[counts > 0].mean() == pytest.approx(7, abs=0.3)
    assert (counts > 0).mean() == pytest.approx(0.7, abs=0.08)
    batch = batches[counts.argmax()]
    copies, originals = (
        batch.genes[:10][batch.replaced[:10]],
        batch.genes[20:][~batch.replaced[20:]],
    )
    assert (cdist(copies, originals).min(axis=1) == 0).all()
    assert (batch.source[:10][batch.replaced[:10]] == 2).all()
    alone = [redirected(run, [0]) for _ in range(300)]
    assert np.mean([batch.replaced for batch in alone]) == pytest.approx(0.49, abs=0.08)


@pytest.mark.parametrize(
    ("here", "at_home", "added"),
    [(0, 0, (1, 0)), (0, 7, (1, 0)), (1, 0, (0, 0)), (3, 1, (0, 1)), (3, 4, (0, 1)),
     (4, 0, (0, 0)), (4, 3, (0, 0)), (4, 4, (0, 1))],
)  # fmt: skip
def test_a_copy_counts_by_its_places_here_and_at_home(here, at_home, added):
    """Of eight places the first is good, the next three are neutral, and the rest are bad."""
    run = started(tasks=2, size=8, transfer="symbiosis")
    with_copies(run, batch := planned(run, range(16)), [here], np.array([8 + at_home]))
    evaluated(run, batch, list(range(8)) * 2)
    assert tuple(counts_of(run)[0, 1, ::-1] - 3) == added and (counts_of(run)[1, 0] == 3).all()


def test_a_lone_child_is_graded_among_the_latest_and_one_passed_over_not_at_all():
    run = started(None, [np.arange(8)[:, None] * [1, 1]] * 2, transfer="symbiosis")
    with_copies(run, batch := planned(run, [0, 1]), [0, 1], None)
    batch.evaluate_only(np.array([1]))
    evaluated(run, batch, [2.5, -1])
    assert counts_of(run)[0, 1].tolist() == [3, 4]


def test_discrepancies_are_the_formula():
    genes = np.random.default_rng(0).random((4, 7, 3))
    kernel = np.array([[np.exp(-(cdist(a, b) ** 2) / 2).mean() for a in genes] for b in genes])
    own = np.diag(kernel)
    assert np.allclose(discrepancies(genes), own + own[:, None] - 2 * kernel)


@pytest.mark.parametrize("seed", range(4))
def test_k_medians_agrees_with_a_plain_version(seed):
    genes = np.random.default_rng(seed).random((61, 4))
    centres = genes[:5].copy()
    found = k_medians(genes, centres.copy(), 30)
    for _ in range(30):
        labels = cdist(genes, centres, "cityblock").argmin(axis=1)
        centres = np.array([np.median(genes[labels == k], axis=0) for k in range(5)])
    assert (found == labels).all()


def test_children_are_sampled_from_the_cluster_shared_with_the_nearest_task():
    genes = np.array([[0.3, 0.4], [0.9, 1.0], [0.5, 0.6], [0.0, 0.01]])[:, :, None] * [1, 1]
    run = started(genes, transfer=PooledClusters(sources=1, clusters=1, first_rate=0.5))
    batch = redirected(run, [0], 8000)
    sampled = batch.genes[batch.replaced]
    assert batch.replaced.mean() == pytest.approx(0.5, abs=0.02)
    assert sampled.mean() == pytest.approx(0.45, abs=0.01)
    assert sampled.std() == pytest.approx(np.std([0.3, 0.4, 0.5, 0.6], ddof=1), abs=0.005)
    assert (batch.source[batch.replaced] == 2).all() and batch.transferred[batch.replaced].all()


def test_between_clusterings_the_gaussians_follow_the_members():
    genes = np.array([[0.1, 0.12, 0.8, 0.82]] * 2)[:, :, None] * [1, 1]
    run = started(genes, transfer=PooledClusters(clusters=2, first_rate=1))
    assert redirected(run, [0], 200).genes.mean() == pytest.approx(0.11, abs=0.005)
    run.genes[:] += 0.1
    run.populations[0].offspring = run.size
    assert redirected(run, [0], 200).genes.mean() == pytest.approx(0.21, abs=0.005)
    assert redirected(run, [3], 200).genes.mean() == pytest.approx(0.91, abs=0.005)


@pytest.mark.parametrize(
    ("norms", "rate"),
    [([9, 6], 0.1), ([9, 6, 5], 0.75), ([20, 9, 8, 5], 0.25), ([5, 6, 4], 0), ([5, 3, 4], 1),
     ([5, 5, 5], 0.1), ([9, np.inf, 5], 0.1)],
)  # fmt: skip
def test_the_rate_of_sampling_grows_as_progress_slows(norms, rate):
    run = started(tasks=2, transfer="pooled_clusters")
    population = run.populations[0]
    for generation, norm in enumerate(norms):
        population.offspring = generation * run.size
        population.objectives[:] = [0.6 * norm, -0.8 * norm]
        population.violation[:] = 0 if norm < np.inf else np.inf
        redirected(run, [0])
    assert hook(run, "transfer", "trace")["mean_transfer_rate"][0] == pytest.approx(rate)


def test_the_divergence_of_two_gaussians():
    # The variances are 2 and 8, and the means 1 apart.
    narrow, wide = Gaussian(np.array([[0.0], [2]])), Gaussian(np.array([[0.0], [4]]))
    assert narrow.divergence_from(wide) == pytest.approx((2 / 8 + 1 / 8 - 1 + np.log(4)) / 2)
    first, second = np.random.default_rng(0).random((2, 4, 6))
    inverse, shift = np.linalg.pinv(np.cov(second.T)), (first - second).mean(axis=0)
    singular = abs(np.trace(inverse @ np.cov(first.T)) + shift @ inverse @ shift - 6) / 2
    assert Gaussian(first).divergence_from(Gaussian(second)) == pytest.approx(singular)


def test_a_generation_of_transfer_mixes_each_rival_with_a_member_of_one_source():
    genes = np.array([0.1, 0.5, 0.9])[:, None, None] * np.ones((3, 4, 10))
    run, sources = started(genes, transfer=Divergence(transfer_rate=0.3)), []
    for generation in range(200):
        first, second = redirected(run, [0], 200), redirected(run, [1])
        run.populations[0].offspring = (generation + 1) * run.size
        hook(run, "transfer", "learn", second)
        assert (first.replaced == second.replaced[0]).all()
        if second.replaced[0]:
            sources.append(second.source[0])
            assert set(first.genes.flat) == {0.1, genes[sources[-1], 0, 0]}
            assert (first.genes == 0.1).mean() == pytest.approx(0.1 + 0.9 * 0.5, abs=0.08)
    assert set(sources) == {1, 2} and len(sources) / 200 == pytest.approx(0.3, abs=0.1)
    assert len(run.stage.states.transfer.source.state.samples[0]) == 3 * run.size


@pytest.mark.parametrize(("value", "reward"), [(-1, 1.25), (0, 0.8), (0.5, 0.8)])
def test_scores_follow_likeness_and_a_reward_grows_if_the_first_front_is_beaten(value, reward):
    own = np.random.default_rng(0).random((8, 2)) / 2
    places = [np.arange(8)[:, None] * [1, 1]] * 3
    transfer = Divergence(transfer_rate=1, store_rate=0)
    run = started([own, own, own + 0.4], places, transfer=transfer)
    state, batch = run.stage.states.transfer.source.state, redirected(run, [0])
    distance = 0.4**2 * np.linalg.inv(np.cov(own.T)).sum() / 2
    gains = np.array([0, 1, 1 / (1 + np.log1p(distance))])
    assert state.scores[0] == pytest.approx(gains)
    run.populations[0].offspring = 8
    evaluated(run, batch, [value])
    redirected(run, [0])
    rewards = np.where(np.arange(3) == batch.source[0], reward, 1)
    assert state.scores[0] == pytest.approx(0.8 * gains + rewards * gains)
