"""Local PCA, and the transfers built on it: manifold and elite_offset."""

import numpy as np
import pytest
from helpers import hook, planned, shares, started

from composer.blocks.clusters import partition
from composer.transfer import EliteOffset, Manifold
from composer.transfer.elite_offset import _chances

STREAM = np.zeros(1, np.uint64)


def naive_partition(genes, clusters, wanted):
    means, axes = genes[:clusters].copy(), [np.zeros((0, genes.shape[1]))] * clusters
    while True:
        offsets = genes - means[:, None]
        apart = [((v - v @ u.T @ u) ** 2).sum(axis=1) for v, u in zip(offsets, axes, strict=True)]
        labels, before = np.argmin(apart, axis=0), means
        groups = [genes[labels == k] for k in range(clusters)]
        means = np.array([group.mean(axis=0) for group in groups])
        spectra = [np.linalg.eigh(np.cov(group.T)) for group in groups]
        axes = [vectors.T[::-1][:wanted] for _, vectors in spectra]
        if np.array_equal(means, before):
            return labels, means, np.array(axes), [values[-1] for values, _ in spectra]


@pytest.mark.parametrize("wanted", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_local_pca_agrees_with_exact_eigenvectors(wanted, seed):
    rng = np.random.default_rng(seed)
    spreads = [0.1, 0.04, 0.002, 0.002, 0.002]
    pieces = [
        rng.random(5) + rng.normal(0, spreads, (30, 5)) @ np.linalg.qr(rng.random((5, 5)))[0]
        for _ in range(3)
    ]
    genes = np.stack(pieces, axis=1).reshape(90, 5)
    labels, means, axes, variances = partition(STREAM, genes, 3, wanted, 50)
    expected = naive_partition(genes, 3, wanted)
    assert (labels == expected[0]).all() and np.allclose(means, expected[1])
    assert np.abs((axes * expected[2]).sum(axis=2)) == pytest.approx(1, abs=1e-3)
    assert variances == pytest.approx(expected[3], rel=1e-3)


def test_a_cluster_has_only_the_axes_that_its_members_span():
    line = np.linspace(0, 1, 5)[:, None] * [0.6, 0.8, 0]
    _, _, axes, variances = partition(STREAM, line, 1, 2, 10)
    assert np.allclose(np.abs(axes[0]), [[0.6, 0.8, 0], [0, 0, 0]])
    assert variances == pytest.approx([0.15625])
    _, _, axes, variances = partition(STREAM, np.full((6, 3), 0.1), 3, 2, 10)
    assert not axes.any() and not variances.any()


# Two segments: around (0.3, 0.2) along (1, 0), and around (0.6, 0.6), twice as long, along
# (0.6, 0.8). The last two members of each are the better half.
ALONG = np.array([-0.03, -0.01, 0.01, 0.03])[:, None]
SEGMENTS = [[0.3, 0.2] + ALONG * [1, 0], [0.6, 0.6] + 2 * ALONG * [0.6, 0.8]]
PLACES = [np.arange(4, 0, -1)[:, None] * [1, 1]] * 2
EXACT = {"clusters": 1, "mutation_index": 1e12}


def swapped(run, times=6000):
    batch = planned(run, [0], times, [1, 2, 3, 1, 2])
    hook(run, "transfer", "swap_parents", batch)
    return batch


def test_one_of_four_parents_is_a_mapped_member_or_the_foreign_centre():
    run = started(SEGMENTS, PLACES, transfer=Manifold(**EXACT), reproduction="jade")
    batch = swapped(run)
    lent = batch.parents >= 8
    assert (lent.sum(axis=1) == batch.transferred).all()
    assert (batch.source[batch.transferred] == 1).all()
    assert lent.mean(axis=0) == pytest.approx([0.15] * 4 + [0], abs=0.02)
    assert (lent | (batch.parents == [0, 1, 2, 3, 2]))[batch.transferred].all()
    assert (batch.parents[~batch.transferred] == [1, 2, 3, 1, 2]).all()
    points, counts = np.unique(run.genes[batch.parents[lent]].round(6), axis=0, return_counts=True)
    assert points.tolist() == [[0.24, 0.2], [0.28, 0.2], [0.32, 0.2], [0.36, 0.2], [0.6, 0.6]]
    assert counts / lent.sum() == pytest.approx([1 / 8] * 4 + [1 / 2], abs=0.025)


@pytest.mark.parametrize(("delay", "expected"), [(0.0, [0.8, 0.2]), (0.5, [0.3, 0.3])])
def test_the_strategies_shares_move_toward_their_success_rates(delay, expected):
    run = started(SEGMENTS, PLACES, transfer=Manifold(**EXACT, delay=delay))
    batch = swapped(run)
    centres = (run.genes[batch.parents, 1] > 0.5).any(axis=1)
    batch.success[batch.transferred & ~centres] = True
    batch.success[np.flatnonzero(centres)[::4]] = True
    # Plain children that succeed elsewhere earn nothing.
    sent = np.flatnonzero(~batch.transferred)[:500]
    run.send(batch, sent, np.ones(500, int))
    batch.success[sent] = True
    hook(run, "transfer", "learn", batch)
    traces = hook(run, "transfer", "trace")  # Success rates of 1, 0.25 and 0.
    assert [traces["mapped_share"][0], traces["centre_share"][0]] == pytest.approx(expected, 1e-2)
    assert traces["mapped_share"][1] == pytest.approx(0.3)


def test_the_mate_lies_where_the_foreign_elite_does_and_the_donors_come_from_both():
    run = started(SEGMENTS, PLACES, transfer=EliteOffset(**EXACT))
    batch = swapped(run, 20_000)
    moved = batch.transferred
    mates, donors = run.genes[batch.mate[moved]], batch.donors[moved, :2]
    assert moved.mean() == pytest.approx(0.5, abs=0.02) and (batch.base[moved] == 0).all()
    # The foreign elite leads by 0.04, and the variances are as 1 to 4.
    assert np.allclose(mates[:, 1], 0.2) and mates[:, 0].mean() == pytest.approx(0.31, abs=1e-3)
    # r (p − q) has the variance (2 / 3) var(ALONG), for two different members.
    assert mates[:, 0].var() == pytest.approx(2 / 3 * ALONG.var(ddof=1), rel=0.05)
    assert shares(donors, 8) == pytest.approx(1 / 8, abs=0.01)
    assert (donors[:, 0] != donors[:, 1]).all() and (batch.source[moved] == 1).all()


def test_one_migrant_per_generation_comes_from_the_whole_populations():
    run = started(SEGMENTS, PLACES, transfer=EliteOffset(**EXACT))
    for expected in ([[0.31, 0.2]], []):
        batch = swapped(run, 5)
        hook(run, "transfer", "redirect", batch)
        assert batch.genes[batch.replaced].round(9).tolist() == expected


def test_no_migrant_moves_along_an_axis_that_its_task_does_not_span():
    bent = SEGMENTS[1] + [[0, 0], [0.05, 0], [0, 0], [0, 0.05]]
    run = started([SEGMENTS[0], bent], PLACES, transfer=EliteOffset(**EXACT))
    hook(run, "transfer", "redirect", batch := swapped(run, 1))
    assert batch.genes[0, 0] > 0.3 and batch.genes[0, 1] == pytest.approx(0.2, abs=1e-12)


def test_foreign_clusters_are_drawn_by_how_near_their_axes_are():
    axes = np.array([[-1, 0], [0.5, 0.75**0.5], [0, 1], [1, 0]]).reshape(1, 4, 1, 2)
    own, sources, usable = np.array([[[1.0, 0]]]), np.array([0]), np.array([[1, 1, 1, 0]], bool)
    for far, last in ((2**0.5, [1, 0]), (10, [0, 0])):  # A cluster without axes is at 10.
        axes[0, 3] = last
        weights = np.exp(-np.array([0, 1, 2**0.5, np.inf]) / far)
        assert _chances(own, sources, axes, usable)[0] == pytest.approx(weights / weights.sum())
