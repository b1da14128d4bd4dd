"""The moves for bits, categories, steps and permutations."""

import itertools
from collections import Counter

import numpy as np
import pytest
from helpers import hook, planned, result_bits, started_on

import composer
from composer import Binary, Categorical, Integer, Permutation, Real, Task
from composer.reproduction import label_moves, order_moves
from composer.reproduction.move_choice import Doubts


def stream():
    return np.array([5], np.uint64)


def reordered(move, mate=None, n=6, times=3000):
    orders = np.tile(np.arange(n), (times, 1))
    mates = orders.copy() if mate is None else np.tile(mate, (times, 1))
    order_moves.move(stream(), orders, mates, np.full(times, order_moves.NAMES.index(move)))
    return set(map(tuple, orders.tolist()))


SIX, STRETCHES = tuple(range(6)), list(itertools.combinations(range(6), 2))
MATE = (3, 0, 5, 1, 4, 2)
REVERSALS = {SIX[:i] + SIX[i : j + 1][::-1] + SIX[j + 1 :] for i, j in STRETCHES}


def edges(order):
    return set(map(frozenset, itertools.pairwise(order)))


def test_the_mutations_reach_exactly_their_neighbourhoods():
    assert reordered("reverse") == REVERSALS
    assert reordered("swap") == {tuple({i: j, j: i}.get(k, k) for k in SIX) for i, j in STRETCHES}
    shifts = {
        SIX[:i] + SIX[cut : j + 1] + SIX[i:cut] + SIX[j + 1 :]
        for i, j in STRETCHES
        for cut in range(i + 1, j + 1)
    }
    assert reordered("shift") == shifts


def test_the_crossovers_give_what_their_definitions_do():
    joined = reordered("join", MATE)
    assert joined <= REVERSALS and set().union(*map(edges, joined)) >= edges(MATE)
    assert all((edges(order) - edges(SIX)) & edges(MATE) for order in joined)
    sorted_by_mate, grafted = set(), set()
    for i, j in STRETCHES:
        sorted_by_mate.add((*SIX[:i], *sorted(SIX[i : j + 1], key=MATE.index), *SIX[j + 1 :]))
        pieces = [
            MATE[i : j + 1] if k == MATE[i] else (k,) * (k not in MATE[i : j + 1]) for k in SIX
        ]
        grafted.add(sum(pieces, ()))
    for move, expected in (("reorder", sorted_by_mate), ("graft", grafted)):
        orders = np.tile(SIX, (2000, 1))
        moves = np.full(2000, order_moves.NAMES.index(move))
        order_moves.move(stream(), orders, np.tile(MATE, (2000, 1)), moves)
        # An order that would equal a parent is shifted instead, so others are rare.
        counts = Counter(map(tuple, orders.tolist()))
        assert {order for order in counts if counts[order] > 90} == expected - {SIX, MATE}


@pytest.mark.parametrize("move", order_moves.NAMES)
@pytest.mark.parametrize("n", [2, 3, 9])
def test_a_move_gives_another_permutation_even_with_an_equal_mate(move, n):
    found = reordered(move, n=n, times=200)
    assert all(sorted(order) == list(range(n)) for order in found) and tuple(range(n)) not in found


def relabelled(move, own, mate=None, levels=2, merits=1.0, times=2000):
    values = np.tile(own, (times, 1))
    label_moves.move(
        stream(),
        values,
        values.copy() if mate is None else np.tile(mate, (times, 1)),
        np.full(times, label_moves.NAMES.index(move)),
        np.full(len(own), levels),
        np.full((len(own), 2), merits),
    )
    return values


@pytest.mark.parametrize("move", label_moves.NAMES)
@pytest.mark.parametrize("own", [[0], [0, 0, 0], [1, 0, 2, 4]])
def test_a_move_gives_other_labels_within_their_choices(move, own):
    levels = np.array([2, 3, 3, 5])[: len(own)]
    values = relabelled(move, own, levels=levels)
    assert (values != own).any(axis=1).all()
    assert [set(column) for column in values.T] >= [set(range(1, n)) for n in levels]
    assert (values >= 0).all() and (values < levels).all()


def test_crossing_takes_half_of_what_differs_and_nothing_else():
    values = relabelled("cross", [0] * 8 + [1, 0], [1] * 8 + [1, 0])
    assert (values[:, :8].sum(axis=1) == 4).all() and (values[:, 8:] == [1, 0]).all()
    assert values[:, :8].mean(axis=0) == pytest.approx(0.5, abs=0.05)


def test_a_sparse_choice_loses_items_as_often_as_it_gains_them_and_exchanges_keep_its_size():
    own = np.arange(100) < 5
    changed = relabelled("change", own.astype(int))
    single = changed[(changed != own).sum(axis=1) == 1]
    assert len(single) / 2000 == pytest.approx(0.5, abs=0.05)
    assert (single.sum(axis=1) == 4).mean() == pytest.approx(0.5, abs=0.05)
    assert (relabelled("exchange", own.astype(int)).sum(axis=1) == 5).mean() > 0.5


def started(*variables, size=4):
    task = Task(lambda x: (0, 0), variables=variables, noisy=True)
    return started_on(composer.Problem([task]), size, reproduction="portfolio")


def test_labels_whose_change_succeeded_are_changed_more():
    doubts, batch = Doubts(4, np.inf), planned(run := started(Binary("a", 4)), [0], 40)
    doubts.note(np.arange(40), np.zeros((40, 4), int), np.tile(np.eye(4, dtype=int), (10, 1)))
    batch.success[2::4] = True
    doubts.learn_batch(run, batch)
    merits = doubts.merits()
    assert merits[2, 0] > 10 * merits[0, 0] and len(set(merits[:, 1])) == 1
    assert relabelled("change", [0] * 4, merits=merits).mean(axis=0).argmax() == 2


def test_a_population_that_has_converged_still_reaches_every_neighbour():
    run = started(
        Integer("a", 0, 2), Real("b", 1, 1001, step=250, log=True), Categorical("c", range(5))
    )
    task = run.problem.tasks[0]
    run.genes[:] = task.encode([1, 1001, 2])
    x = task.decode(hook(run, "reproduction", "reproduce", planned(run, [0], 2000)))
    counts = Counter(map(tuple, x.tolist()))
    neighbours = [(0, 1001, 2), (2, 1001, 2), (1, 751, 2), (1, 1001, 0), (1, 1001, 4)]
    assert min(counts[point] for point in neighbours) > 20


def test_tasks_of_reals_are_untouched():
    runs = [
        composer.minimize("cihs", composer.get_method("mosaic", [line]), evaluations=600)
        for line in ("reproduction.by_kind=true", "reproduction.by_kind=false")
    ]
    assert result_bits(runs[0]) == result_bits(runs[1])


@pytest.mark.parametrize(("method", "found"), [("mosaic", True), ("nsga2", False)])
def test_the_default_finds_the_round_tour_of_towns_on_a_circle(method, found):
    towns = np.exp(2j * np.pi * np.random.default_rng(0).permutation(20) / 20)

    def length(x):
        return np.abs(towns[x["tour"]] - towns[np.roll(x["tour"], 1, axis=1)]).sum(axis=1)

    task = Task(length, variables=[Permutation("tour", 20)], vectorized=True)
    [best] = composer.minimize(task, method, evaluations=3000, population=20).tasks
    assert (best.f[0, 0] == pytest.approx(40 * np.sin(np.pi / 20))) == found
