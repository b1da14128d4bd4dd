"""SBX, polynomial mutation and PCM-ES, against the distributions that define them."""

from collections import Counter

import numpy as np
import pytest
from helpers import follows, hook, planned, started, started_on

import composer
from composer.reproduction import MembraneDe, PcmEs, Sbx
from composer.reproduction.sbx import cross


def children_of(reproduction, base, mate, times=4000, **options):
    run = started([[base, mate]], reproduction=reproduction, **options)
    return hook(run, "reproduction", "reproduce", planned(run, [0], times, [0, 1, 1, 1, 1]))


def spread_cdf(spread, index):
    return np.where(spread <= 1, 0.5 * spread ** (index + 1), 1 - 0.5 / spread ** (index + 1))


@pytest.mark.parametrize("index", [0, 2, 20])
@pytest.mark.parametrize(("a", "b"), [(0.4, 0.6), (0.7, 0.01), (0.0, 1.0)])
def test_sbx_spreads_by_debs_distribution_cut_at_the_bounds(a, b, index):
    sbx = Sbx(crossover_rate=1, crossover_index=index, mutations=0)
    children = children_of(sbx, [a] * 70, [b] * 70, times=200)
    assert (children != a).mean(axis=0) == pytest.approx([0.5] * 70, abs=0.14)
    middle, half = (a + b) / 2, abs(a - b) / 2
    offsets = children[children != a] - middle
    assert (offsets > 0).mean() == pytest.approx(0.5, abs=0.02)
    for spreads, room in ((offsets[offsets > 0], 1 - middle), (-offsets[offsets < 0], middle)):
        allowed = spread_cdf(room / half, index)
        assert follows(spreads / half, lambda s, allowed=allowed: spread_cdf(s, index) / allowed)


def test_a_pair_crosses_at_its_rate_and_equal_genes_stay():
    children = children_of(Sbx(mutations=0), [0.3] * 20 + [0.5], [0.6] * 20 + [0.5])
    assert (children[:, :20] != 0.3).any(axis=1).mean() == pytest.approx(0.9, abs=0.02)
    assert (children[:, 20] == 0.5).all()


def test_uncrossed_genes_may_come_from_either_parent():
    sbx = Sbx(crossover_rate=1, swap_uncrossed=True, mutations=0)
    children = children_of(sbx, [0.3] * 4, [0.6] * 4)
    assert [(children == 0.3).mean(), (children == 0.6).mean()] == pytest.approx(
        [0.25] * 2, abs=0.02
    )


@pytest.mark.parametrize(("gene", "index"), [(0.5, 20), (0.03, 20), (0.8, 1)])
def test_polynomial_mutation_follows_debs_bounded_distribution(gene, index):
    def cdf(value):
        cut = np.where(value < gene, 1 - gene, gene) ** (index + 1)
        tail = 0.5 * ((1 - abs(value - gene)) ** (index + 1) - cut) / (1 - cut)
        return np.where(value < gene, tail, 1 - tail)

    sbx = Sbx(crossover_rate=0, mutations=2, mutation_index=index)
    assert follows(children_of(sbx, [gene] * 2, [0, 0]), cdf)


def test_each_of_a_tasks_own_variables_mutates_with_probability_one_over_their_number():
    small = composer.Task(lambda x: x, [0, 5, 0], [1, 5, 1])
    large = composer.Task(lambda x: x[:2], [0] * 10, [1] * 10)
    run = started_on(composer.Problem([small, large]), 2, reproduction=Sbx(crossover_rate=0))
    batch = planned(run, [0, 2], 12_000)
    mutated = hook(run, "reproduction", "reproduce", batch) != batch.genes
    assert mutated[:12_000].mean(axis=0) == pytest.approx([0.5, 0, 0.5] + [0] * 7, abs=0.025)
    assert mutated[12_000:].mean(axis=0) == pytest.approx([0.1] * 10, abs=0.02)
    assert mutated[12_000:].sum(axis=1).var() == pytest.approx(10 * 0.1 * 0.9, abs=0.1)


def test_pcm_es_changes_one_variable_after_another():
    changed = children_of(PcmEs(), [0.3] * 3, [0.6] * 3, times=7) != 0.3
    assert changed.tolist() == np.eye(3, dtype=bool)[[0, 1, 2, 0, 1, 2, 0]].tolist()


def test_pcm_es_draws_the_rules_of_equation_11_in_the_tasks_own_units():
    x, (lower, upper) = 7.0, (-10.0, 100.0)
    steps = [k / 10**p for k in range(1, 10) for p in (1, 2)]
    values = [value for step in steps for value in (x + step, x - step, x * step, x / step)]
    inside = Counter(round(value, 6) for value in values if value <= upper)
    gene = (x - lower) / (upper - lower)
    operator = PcmEs(precision=2, crossover_rate=0)
    children = children_of(operator, [gene] * 2, [0, 0], times=20_000, bounds=(lower, upper))
    found = Counter((lower + children[children != gene] * (upper - lower)).round(6).tolist())
    assert set(found) == set(inside)
    expected = {value: count / inside.total() for value, count in inside.items()}
    assert {value: count / 20_000 for value, count in found.items()} == pytest.approx(
        expected, abs=0.004
    )


@pytest.mark.parametrize("near_mate", [0, 0.3, 1])
def test_pcm_es_keeps_the_sbx_child_nearer_the_mate(near_mate):
    # So far from zero, products and quotients leave the bounds, and sums hardly move a gene.
    operator = PcmEs(crossover_rate=1, near_mate=near_mate)
    children = children_of(operator, [0.4] * 2, [0.6] * 2, bounds=(1e8, 1.01e8))
    crossed = children[np.arange(4000), np.arange(4000) % 2]
    assert (crossed > 0.5).mean() == pytest.approx(near_mate, abs=0.02)
    assert follows(abs(crossed - 0.5) / 0.1, lambda spread: spread_cdf(spread, 20))


def test_without_clones_a_copy_of_either_parent_has_one_gene_mutated():
    def differences(clones):
        sbx = Sbx(swap_uncrossed=True, mutations=0, clones=clones)
        children = children_of(sbx, [0.3, 0.3], [0.6, 0.6], times=8000)
        return [(children != parent).sum(axis=1) for parent in (0.3, 0.6)]

    # A gene stays the base's a quarter of the time in a pair that crosses, and so the mate's.
    copies = [(counts == 0).mean() for counts in differences(True)]
    assert copies == pytest.approx([0.1 + 0.9 / 16, 0.9 / 16], abs=0.02)
    assert np.min(differences(False)) == 1
    sbx = Sbx(crossover_rate=0, mutations=0, clones=False)
    mutated = children_of(sbx, [0.3] * 4, [0.6] * 4) != 0.3
    assert (mutated.sum(axis=1) == 1).all()
    assert mutated.mean(axis=0) == pytest.approx([0.25] * 4, abs=0.03)


@pytest.mark.parametrize("width", [1, 63, 64, 65, 130])
def test_every_gene_of_any_width_stays_swaps_or_crosses(width):
    children, mate = np.full((4000, width), 0.25), np.full((1, width), 0.75)
    stream, mates = np.array([1], np.uint64), np.zeros(len(children), np.int64)
    cross(stream, children, mate, mates, np.ones(1), 20.0, True, True, True)
    for parent in (0.25, 0.75):
        assert (children == parent).mean(axis=0) == pytest.approx(0.25, abs=0.03)


def test_clipped_sbx_has_the_whole_distribution_and_reaches_the_bound():
    sbx = Sbx(form="clipped", crossover_rate=1, crossover_index=1, mutations=0)
    children = children_of(sbx, [0.1, 0.1], [0.3, 0.3])
    below = children[(children < 0.2) & (children != 0.1)]
    assert (below == 0).mean() == pytest.approx(1 - spread_cdf(2.0, 1), abs=0.025)
    inside = (0.2 - below[below > 0]) / 0.1
    assert follows(inside, lambda spread: spread_cdf(spread, 1) / spread_cdf(2.0, 1))


def test_mfeas_sbx_crosses_every_gene_on_its_bases_side_and_clips():
    sbx = Sbx(form="mfea", crossover_rate=1, crossover_index=10, mutations=0)
    children = children_of(sbx, [0.45, 0.999], [0.55, 0.5])
    assert follows((0.5 - children[:, 0]) / 0.05, lambda spread: spread_cdf(spread, 10))
    at_bound = 1 - spread_cdf(np.array(0.2505 / 0.2495), 10)
    assert (children[:, 1] == 1).mean() == pytest.approx(at_bound, abs=0.03)
    rare = children_of(Sbx(form="mfea", crossover_rate=0.3, mutations=0), [0.4] * 2, [0.6] * 2)
    assert (rare != 0.4).all(axis=1).mean() == pytest.approx(0.3, abs=0.03)


def test_mfeas_mutation_steps_by_a_share_of_the_distance_to_the_bound():
    genes = children_of(Sbx(form="mfea", mutation_index=10), [0.1], [0.1])[:, 0]
    steps = np.where(genes < 0.1, (0.1 - genes) / 0.1, (genes - 0.1) / 0.9)
    assert (genes < 0.1).mean() == pytest.approx(0.5, abs=0.03)
    assert follows(steps, lambda step: 1 - (1 - step) ** 11)


@pytest.mark.parametrize(("lent", "near_mate"), [(0.6, True), (0.61, False)])
def test_pcm_es_may_stay_near_the_base_where_the_mates_value_is_foreign(lent, near_mate):
    operator = PcmEs(crossover_rate=1, foreign_near_base=True)
    run = started([[[0.4], [0.6]]], reproduction=operator, bounds=(1e8, 1.01e8))
    batch = planned(run, [0], 200, [0, 1, 1, 1, 1])
    batch.mate = run.lend(np.array([[lent]]))[0]
    assert ((hook(run, "reproduction", "reproduce", batch) > 0.503) == near_mate).all()


def test_membrane_de_may_cross_gene_by_gene_and_stay_near_the_trial():
    operator = MembraneDe(gene_by_gene=True, crossover_rate=0.7, scale_factor=0, pull_factor=1)
    children = children_of(operator, [0.4] * 8, [0.6] * 8, times=600)  # Every trial is the mate.
    assert (children != 0.4).mean() == pytest.approx(0.7, abs=0.03)
    assert follows((children[children != 0.4] - 0.5) / 0.1, lambda spread: spread_cdf(spread, 20))
