import numpy as np
import pytest
from helpers import follows, hook, planned, shares, started
from scipy.stats import cauchy, norm

from composer import ComposerError
from composer.reproduction import CarriedDe, De, Jade, LineDe, MembraneDe, Sade

X, BEST, A, B, C = PARENTS = 0.5, 0.6, 0.3, 0.2, 0.9
# Best/1, rand/1 and current-to-rand/1 with F1 = 0.6 and F2 = 0.5.
STRATEGIES = np.array([0.6 + 0.06, 0.9 + 0.06, 0.5 + 0.5 * (0.9 - 0.5) + 0.06])


def begun(reproduction, width=4, tasks=1):
    return started([np.outer(PARENTS, np.ones(width))] * tasks, reproduction=reproduction)


def bred(run, times=3000):
    batch = planned(run, [0], times, parents=range(5))
    batch.genes = hook(run, "reproduction", "reproduce", batch)
    return batch


def trial_values(batch):
    """Each child's value where it differs from its base."""
    return batch.genes[np.arange(len(batch)), abs(batch.genes - X).argmax(axis=1)]


def strategies(values):
    matches = np.isclose(values[:, None], STRATEGIES)
    assert matches.any(axis=1).all()
    return matches.argmax(axis=1)


@pytest.mark.parametrize(("factor", "expected"), [(0.5, 0.65), (2, 1.0)])
def test_de_adds_a_scaled_difference_and_clips(factor, expected):
    batch = bred(begun(De(scale_factor=factor, crossover_rate=1, mutations=0)), 2)
    assert batch.genes == pytest.approx(expected)


@pytest.mark.parametrize("rate", [0, 0.4])
def test_binomial_crossover_takes_one_gene_for_sure_and_the_others_at_its_rate(rate):
    crossed = bred(begun(De(crossover_rate=rate, mutations=0))).genes != X
    assert crossed.any(axis=1).all()
    assert crossed.mean(axis=0) == pytest.approx([0.25 + 0.75 * rate] * 4, abs=0.03)


def test_de_mutates_afterwards():
    mutated = ~np.isclose(bred(begun(De(crossover_rate=1))).genes, 0.65)
    assert mutated.mean() == pytest.approx(0.25, abs=0.02)


def jade_factors(batch):
    """Equation 19, solved for F."""
    return (trial_values(batch) - X) / (BEST - X + A - B)


def test_jade_draws_f_from_a_cauchy_distribution_within_its_range():
    low, high = (cdf := cauchy(0.5, 0.1).cdf)([0.1, 2])
    assert follows(jade_factors(bred(begun(Jade()))), lambda f: (cdf(f) - low) / (high - low))


def test_jade_draws_cr_from_a_normal_distribution():
    rates = (bred(begun(Jade(), width=3000), 300).genes != X).mean(axis=1)
    assert follows(rates, norm(0.5, 0.1).cdf)


def test_without_adaptation_f_is_uniform():
    assert follows(jade_factors(bred(begun(Jade(adaptive=False)))), lambda f: (f - 0.1) / 1.9)


def test_jade_learns_by_equations_6_8_and_9_from_its_own_successes_on_each_task():
    run = begun(Jade(), tasks=2)
    batch, state = bred(run, 4), run.stage.states.reproduction
    batch.notes[id(state.scale_factor.state)][:] = [0.2, 0.8, 1.9, 1.9]
    batch.notes[id(state.crossover_rate.state)][:] = [0.6, 0.8, 0.1, 0.1]
    batch.success[:], batch.replaced[3] = [True, True, False, True], True
    hook(run, "reproduction", "learn", batch)
    learned = hook(run, "reproduction", "trace")
    lehmer = (0.2**2 + 0.8**2) / (0.2 + 0.8)
    assert learned["mean_scale_factor"] == pytest.approx([0.9 * 0.5 + 0.1 * lehmer, 0.5])
    assert learned["mean_crossover_rate"] == pytest.approx([0.9 * 0.5 + 0.1 * 0.7, 0.5])


@pytest.mark.parametrize(("beaten", "share"), [(1, 1 / 6), (40, 1 / 2)])
def test_jades_last_donor_may_be_a_beaten_parent(beaten, share):
    run = begun(Jade(least_factor=0.5, most_factor=0.5))
    batch = bred(run, beaten)
    batch.success[:] = True
    hook(run, "reproduction", "learn", batch)
    values = trial_values(bred(run))
    from_archive = np.isclose(values, X + 0.5 * (BEST - X) + 0.5 * (A - X))
    assert from_archive.mean() == pytest.approx(share, abs=0.03)
    assert values[~from_archive] == pytest.approx(X + 0.5 * (BEST - X) + 0.5 * (A - B))


def test_jade_refuses_a_reversed_range():
    with pytest.raises(ComposerError, match="least_rate"):
        Jade(least_rate=0.95)


def test_membrane_de_gives_a_third_of_the_children_to_each_rule_of_equation_9():
    batch = bred(begun(MembraneDe(child_of="trial", crossover_rate=0)), 30)
    assert np.bincount(strategies(trial_values(batch))).tolist() == [10, 10, 10]


def test_membrane_de_crosses_the_trial_with_its_parent():
    # With so large an index, each SBX value is all but one of the two that cross.
    operator = MembraneDe(crossover_rate=1, crossover_index=1e9, child_of="base", swap_crossed=True)
    genes = bred(begun(operator)).genes
    near_base = np.isclose(genes, X)
    assert near_base.mean() == pytest.approx(0.75, abs=0.02)
    assert (genes == X).mean() == pytest.approx(0.5, abs=0.02)
    assert shares(strategies(genes[~near_base]), 3) == pytest.approx([1 / 3] * 3, abs=0.03)


def test_sade_starts_even_and_crosses_at_a_rate_from_three_to_nine_tenths():
    batch = bred(begun(Sade(mutations=0), width=2000), 400)
    assert shares(strategies(trial_values(batch)), 3) == pytest.approx([1 / 3] * 3, abs=0.07)
    assert follows((batch.genes != X).mean(axis=1), lambda rate: (rate - 0.3) / 0.6)


def test_sade_draws_strategies_by_their_success_within_its_memory():
    run = begun(Sade(mutations=0, memory=2))

    def generation(winner):
        batch = bred(run)
        used = strategies(trial_values(batch))
        batch.success[:] = used == winner
        hook(run, "reproduction", "learn", batch)
        return shares(used, 3)

    generation(winner=1)
    expected = 0.05 / 3 + 0.95 * np.array([0, 1, 0])
    assert hook(run, "reproduction", "trace")["strategy_share"][0] == pytest.approx(
        expected, abs=0.003
    )
    assert generation(winner=2) == pytest.approx(expected, abs=0.01)
    assert generation(winner=2) == pytest.approx(expected[[0, 2, 1]], abs=0.05)


FORMULAS = {
    "current_1": X + 0.3 * (BEST - A),
    "line": X + 0.3 * (BEST - X),
    "best_1": BEST + 0.3 * (A - B),
    "rand_1": C + 0.3 * (A - B),
    "current_to_rand_1": X + 0.3 * (A - B) + 0.5 * (C - X),
    "current_to_best_1": X + 0.3 * (BEST - X) + 0.3 * (A - B),
    "current_to_pbest_1": X + 0.3 * (BEST - X) + 0.3 * (A - B),
}
PLAIN = {"crossover_rate": 1, "mutations": 0, "crossover": "binomial"}


@pytest.mark.parametrize("preset", [De, Jade, Sade, MembraneDe, LineDe, CarriedDe])
def test_any_preset_takes_any_strategy(preset):
    for name, expected in FORMULAS.items():
        run = begun(preset(strategy=name, scale_factor=0.3, **PLAIN))
        assert bred(run, 3).genes == pytest.approx(expected), name


def test_a_strategy_that_reads_no_mate_still_takes_a_foreign_one():
    run = begun(De(strategy="rand_1", **PLAIN), tasks=2)
    batch = planned(run, [0], parents=[0, 6, 2, 3, 4])
    assert hook(run, "reproduction", "reproduce", batch) == pytest.approx(BEST + 0.5 * (A - B))


@pytest.mark.parametrize(("rule", "expected"), [("clip", 1), ("reflect", 0.9), ("midpoint", 0.75)])
def test_a_gene_at_1_1_comes_back_by_the_rule_for_the_bounds(rule, expected):
    assert bred(begun(De(scale_factor=2, bounds=rule, **PLAIN)), 2).genes == pytest.approx(expected)


def test_a_resampled_gene_is_uniform():
    assert follows(bred(begun(De(scale_factor=2, bounds="resample", **PLAIN))).genes, lambda u: u)


def test_exponential_crossover_takes_one_run_of_geometric_length_from_anywhere():
    crossed = bred(begun(De(crossover="exponential", crossover_rate=0.5, mutations=0))).genes != X
    assert shares(crossed.sum(axis=1), 5) == pytest.approx([0, 0.5, 0.25, 0.125, 0.125], abs=0.03)
    assert ((crossed != np.roll(crossed, 1, axis=1)).sum(axis=1) <= 2).all()
    assert crossed.mean(axis=0) == pytest.approx([1.875 / 4] * 4, abs=0.03)
