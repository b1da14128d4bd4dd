"""Transfers that swap whole parents, or send whole children away."""

import numpy as np
import pytest
from helpers import hook, planned, shares, started
from scipy.optimize import minimize_scalar
from scipy.stats import norm

from composer.transfer import Assortative, LearnedAssortative, Routing, Subspace, Tlc
from composer.transfer.rate.likelihood import fit_gaussians, fit_rates

SIZE = 10


def transferred(transfer, tasks=2, times=40_000, genes=None):
    """Offspring of the first individual, after both of a transfer's hooks."""
    run = started(genes, tasks=tasks, size=SIZE, transfer=transfer, mating="random")
    batch = planned(run, [0], times, parents=range(5))
    hook(run, "transfer", "swap_parents", batch)
    hook(run, "transfer", "redirect", batch)
    return run, batch


def test_none_leaves_a_batch_alone():
    _, batch = transferred("none")
    assert (batch.parents == range(5)).all() and not (batch.task | batch.transferred).any()


@pytest.mark.parametrize("tasks", [2, 4])
def test_assortative_mating_crosses_two_tasks_at_rmp_and_otherwise_only_mutates(tasks):
    _, batch = transferred(Assortative(transfer_rate=0.3), tasks)
    meets = 1 - 1 / tasks
    foreign = batch.parents[:, :2] >= SIZE
    assert foreign.sum(axis=1).tolist() == batch.transferred.tolist()
    assert foreign.mean(axis=0) == pytest.approx([meets * 0.3 / 2] * 2, abs=0.015)
    assert (batch.base == batch.mate).mean() == pytest.approx(meets * 0.7, abs=0.02)
    sources = batch.parents[:, :2][foreign] // SIZE
    assert shares(sources - 1, tasks - 1) == pytest.approx(1 / (tasks - 1), abs=0.04)


def test_tlc_takes_the_base_from_another_task_and_the_rest_from_both():
    _, batch = transferred(Tlc(transfer_rate=0.4), tasks=3)
    assert batch.transferred.mean() == pytest.approx(0.4, abs=0.02)
    assert (batch.parents[~batch.transferred] == range(5)).all()
    origins = batch.parents[batch.transferred] // SIZE
    assert (origins > 0).mean(axis=0) == pytest.approx([1, 0.5, 0.5, 0.5, 0.5], abs=0.03)
    assert ((origins == 0) | (origins == origins[:, :1])).all(), "equation 18 mixes two tasks"
    assert not (batch.task | batch.rival).any(), "the child challenges its own individual"


def test_routing_sends_a_child_to_meet_the_whole_of_another_population():
    run = started(tasks=3, size=SIZE, transfer=Routing(transfer_rate=0.2))
    batch = planned(run, [0], 40_000)
    batch.local[:] = True
    hook(run, "transfer", "redirect", batch)
    assert shares(batch.task, 3) == pytest.approx([0.8, 0.1, 0.1], abs=0.015)
    assert (batch.rival // SIZE == batch.task).all()
    assert (batch.local == (batch.task == 0)).all() and (batch.local != batch.transferred).all()


def test_a_chain_applies_each_part_with_its_own_parameters():
    _, batch = transferred([Routing(transfer_rate=0.5), Routing(transfer_rate=0.2)])
    assert batch.transferred.mean() == pytest.approx(1 - 0.5 * 0.8, abs=0.02)
    assert batch.task.mean() == pytest.approx(0.5 * 0.8 + 0.5 * 0.2, abs=0.02), "some come back"


@pytest.mark.parametrize(("tasks", "shift"), [(2, 0.0), (2, 0.06), (2, 0.5), (3, 0.03)])
def test_the_learned_rate_maximises_the_likelihood_of_both_populations(tasks, shift):
    genes = np.random.default_rng(0).normal(0.4, 0.1, (tasks, 30, 3))
    means = 0.4 + shift * (np.arange(tasks)[:, None] - [0.5, 0, 1])
    deviations = np.linspace(0.08, 0.12, 3 * tasks).reshape(tasks, 3)
    genes += shift * np.arange(tasks)[:, None, None]
    rates, uses = np.zeros((tasks, tasks)), np.ones((tasks, 3), bool)
    fit_rates(np.concatenate(genes), 30, uses, means, deviations, 1, rates)

    def surprise(rate, *pair):
        weight, total = 0.5 * rate * (tasks - 1) / tasks, 0
        for own, other in (pair, pair[::-1]):
            p, q = (
                norm.pdf(genes[own], means[k], deviations[k]).prod(axis=1) for k in (own, other)
            )
            total -= np.log((1 - weight) * p + weight * q).sum()
        return total

    for pair in zip(*np.triu_indices(tasks, 1), strict=True):
        best = minimize_scalar(surprise, bounds=(0, 1), args=pair, method="bounded").x
        assert rates[pair] == rates[pair[::-1]] == pytest.approx(best, abs=1e-3)


def test_the_gaussians_cover_a_population_and_some_uniform_points():
    genes, stream = np.full((4000, 2), 0.9), np.ones(1, np.uint64)
    means, deviations = np.zeros((1, 2)), np.zeros((1, 2))
    fit_gaussians(stream, genes, 4000, 1000, means, deviations)
    assert means == pytest.approx(0.8 * 0.9 + 0.2 * 0.5, abs=0.005)
    assert deviations == pytest.approx(np.sqrt(0.8 * 0.81 + 0.2 / 3 - 0.82**2), abs=0.008)


def test_tasks_mate_at_their_learned_rates_and_the_refused_mate_at_home():
    genes = np.random.default_rng(0).normal(0.2, 0.01, (3, 100, 5))
    genes[2] += 0.6
    run, batch = transferred(LearnedAssortative(noise=0), genes=genes)
    rates = run.stage.states.transfer.rate.state.rates[0]
    assert rates[1] > 0.5 and rates[2] < 0.01
    partners = batch.parents[:, :2].max(axis=1) // 100
    assert shares(partners, 3)[1:] == pytest.approx(rates[1:] / 3, abs=0.02)
    assert (batch.parents[~batch.transferred] == range(5)).all()


def test_a_foreign_step_is_projected_onto_the_tasks_own_subspace():
    # Two lines at 60 degrees, so that a distance along one is halved along the other.
    along = np.linspace(-0.1, 0.1, SIZE)[:, None]
    genes = [[0.3, 0.3] + along * [1, 0], [0.7, 0.6] + along * [0.5, np.sqrt(0.75)]]
    run, batch = transferred(Subspace(), genes=genes)
    assert batch.transferred.mean() == pytest.approx(0.3, abs=0.02)
    assert (batch.base == 0).all() and (batch.mate[~batch.transferred] == 1).all()
    mates = np.unique(run.genes[batch.mate[batch.transferred]].round(9), axis=0)
    assert mates == pytest.approx([0.3, 0.3] + along * [0.5, 0])
