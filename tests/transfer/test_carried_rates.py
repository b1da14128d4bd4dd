"""The transfers whose rates each individual carries: aligned_mate and winners."""

import numpy as np
import pytest
from helpers import hook, planned, started

from composer.reproduction.swarm_de import velocities
from composer.transfer import AlignedMate, Winners

# Every member lies one deviation from its mean, so aligning maps members onto members.
PAIRS = [[[0.1, 0.1], [0.3, 0.3]], [[0.6, 0.6], [1.0, 1.0]]]


def swapped(run, row=0, parents=None):
    batch = planned(run, [row], 4000, parents)
    hook(run, "transfer", "swap_parents", batch)
    return batch


def distinct(values):
    return np.unique(np.round(values, 9)).tolist()


def test_a_mate_is_foreign_at_the_childs_own_rate_and_aligned_by_its_own_kind():
    run = started(PAIRS, transfer=AlignedMate(reset_rate=1))
    batch = swapped(run)
    rates, kinds = (batch.extras[f"foreign_mate_{name}"][:, 0] for name in ("rate", "kind"))
    foreign, mates = batch.transferred, run.genes[batch.mate, 0]
    assert foreign[rates < 0.4].mean() == pytest.approx(0.2, abs=0.04)
    assert foreign[rates > 0.6].mean() == pytest.approx(0.8, abs=0.04)
    assert distinct(mates[foreign & (kinds > 0.5)]) == [0.6, 1.0]
    assert distinct(mates[foreign & (kinds <= 0.5)]) == [0.1, 0.3]
    assert (batch.mate[~foreign] < 2).all() and (batch.source[foreign] == 1).all()


def test_the_moments_are_smoothed_once_per_generation():
    run = started(PAIRS, transfer=AlignedMate(reset_rate=1))
    swapped(run)
    run.genes[:2] = [[0.2, 0.2], [0.8, 0.8]]
    run.populations[0].offspring = 2
    for _ in range(2):  # The mean goes from 0.2 to 0.35, and the deviation from 0.1 to 0.2.
        batch = swapped(run)
        assert distinct(run.genes[batch.mate[batch.transferred]]) == [0.15, 0.55, 0.6, 1.0]


def boxes(**parameters):
    """Whatever the competitions, the winners' boxes are those of the three best members."""
    own, foreign = [0.1, 0.3, 0.2, 0.2, 0.2, 0.2], [0.5, 0.9, 0.6, 0.6, 0.6, 0.6]
    genes = np.array([own, foreign])[:, :, None] * np.ones(8)
    places = [[[0, 1], [1, 0], *[[k, k] for k in (2, 3, 4, 5)]]] * 2
    for seed in range(20):
        run = started(genes, places, transfer=Winners(**parameters), seed=seed, budget=1000)
        swapped(run)
        if all({6 * t, 6 * t + 1} < {*run.stage.states.transfer.winners[t]} for t in (0, 1)):
            return run
    raise AssertionError("The two best always met.")


def test_a_winner_starts_from_a_foreign_winner_scaled_to_its_box_with_its_velocity():
    run = boxes(reset_rate=0, mutation_index=1e12)
    run.extras["foreign_base_rate"][0] = 0.4
    velocities(run)[6:] = 0.2
    batch = swapped(run, 0, [0, 1, 2, 3, 4])
    foreign = batch.transferred
    assert foreign.mean() == pytest.approx(0.4, abs=0.03) and (batch.mate == 1).all()
    bases, speeds = run.genes[batch.base[foreign], 0], batch.extras["velocity"][foreign, 0]
    # 0.5, 0.6 and 0.9 in [0.5, 0.9] are 0.1, 0.15 and 0.3 in [0.1, 0.3], or their mirror images.
    assert distinct(bases[speeds > 0]) == [0.1, 0.15, 0.3]
    assert distinct(bases[speeds < 0]) == [0.1, 0.25, 0.3]
    assert distinct(speeds) == [-0.1, 0.1] and not batch.extras["velocity"][~foreign].any()


def test_a_losers_guide_mixes_a_foreign_winner_with_its_own_ever_more_rarely():
    run = boxes(guide_rate=0.8)
    batch = swapped(run, 5, [5, 0, 2, 3, 0])
    guides = run.genes[batch.mate[batch.transferred]]
    assert batch.transferred.mean() == pytest.approx(0.8 * (1 - 12 / 1000) ** 2, abs=0.03)
    assert distinct(guides) == [0.1, 0.5, 0.6, 0.9] and (batch.base == 5).all()
    # With a uniform share per child, each count of own genes from 0 to 8 is equally likely.
    counts = np.bincount((guides == 0.1).sum(axis=1)) / len(guides)
    assert counts == pytest.approx([1 / 9] * 9, abs=0.025)
    assert (batch.extras["foreign_base_rate"] == run.extras["foreign_base_rate"][0]).all()
    run.score(0, run.rng.random((488, 8)))
    later = swapped(run, 5, [5, 0, 2, 3, 0])
    assert later.transferred.mean() == pytest.approx(0.8 / 4, abs=0.03)
