import numpy as np
import pytest
from helpers import hook, planned, started, started_on

import composer
from composer.transfer import Imcv

GENES = [np.full((20, 3), 0.2), np.full((20, 3), 0.8)]


def rates(run):
    return hook(run, "transfer", "trace")["imcv"]


def test_each_gene_of_a_mate_is_foreign_with_its_own_probability():
    run = started(GENES, transfer="imcv")
    assert (rates(run) == 0.5).all()
    run.stage.states.transfer.insertion.state.values[0] = [0, 0.3, 1]
    batch = planned(run, [0], 3000)
    hook(run, "transfer", "swap_parents", batch)
    assert (run.genes[batch.mate] == 0.8).mean(axis=0) == pytest.approx([0, 0.3, 1], abs=0.025)


def after_a_generation(imcv, own_wins, foreign_wins):
    """The first task's rates after its middle gene was tried, and the foreign share of wins."""
    run = started(GENES, transfer=imcv)
    batch = planned(run, range(20), 5)
    hook(run, "transfer", "swap_parents", batch)
    foreign = run.genes[batch.mate, 1] == 0.8
    batch.genes[:, 1] = 0.5
    hook(run, "transfer", "redirect", batch)
    assert (batch.transferred == foreign).all()
    batch.success[np.flatnonzero(~foreign)[:own_wins]] = True
    batch.success[np.flatnonzero(foreign)[:foreign_wins]] = True
    hook(run, "transfer", "learn", batch)
    assert (np.delete(rates(run), 1) == imcv.transfer_rate).all(), "no other gene was tried"
    return rates(run)[0, 1], foreign_wins / max(foreign.sum(), 1)


@pytest.mark.parametrize(
    ("own_wins", "foreign_wins", "expected"),
    [
        (0, 2, lambda srt: 0.3 + srt),
        (0, 20, lambda srt: 0.5),
        (40, 2, lambda srt: 0.3 - srt),
        (100, 15, lambda srt: 0),
        (0, 0, lambda srt: 0.3),
    ],
)
def test_a_probability_moves_by_algorithm_8(own_wins, foreign_wins, expected):
    rate, srt = after_a_generation(Imcv(transfer_rate=0.3), own_wins, foreign_wins)
    assert rate == pytest.approx(expected(srt))


def test_a_gene_that_never_transferred_gains_the_success_rate_of_the_others():
    assert after_a_generation(Imcv(transfer_rate=0), 15, 0)[0] == pytest.approx(0.15)


def test_learning_can_be_turned_off():
    assert after_a_generation(Imcv(transfer_rate=0.3, adaptive=False), 0, 20)[0] == 0.3


def test_only_genes_that_both_tasks_use_are_transferred():
    tasks = [composer.Task(lambda x: x[:2], [0] * width, [1] * width) for width in (3, 2)]
    run = started_on(composer.Problem(tasks), 20, GENES, transfer=Imcv(transfer_rate=1))
    batch = planned(run, [0])
    hook(run, "transfer", "swap_parents", batch)
    assert run.genes[batch.mate].tolist() == [[0.8, 0.8, 0.2]]
