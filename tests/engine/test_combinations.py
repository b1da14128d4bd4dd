"""Any component works with any other, and has its effect there."""

from functools import cache
from itertools import combinations, permutations

import attrs
import helpers
import numpy as np
import pytest
from helpers import (
    assert_honest,
    hook,
    in_use,
    planned,
    result_bits,
    started,
    unlike_problem,
)
from isolation import on_its_own_draws

import composer
from composer.composition import registry
from composer.engine.loop import breed

POPULATION, BUDGET = 7, 230


def built_in(slot):
    """A model is too slow for every pair, and tests/surrogate runs it with every component."""
    return [name for name in helpers.built_in(slot) if name != "gp"]


@cache
def outcome(*choices, isolated=False):
    problem = unlike_problem()
    parts = {slot: in_use(slot, part) if isinstance(part, str) else part for slot, part in choices}
    if isolated:
        if ("transfer", "learned_assortative") in choices:  # It finds these tasks unrelated.
            parts["transfer"] = attrs.evolve(parts["transfer"], noise=0.3)
        parts = {slot: on_its_own_draws(part) for slot, part in parts.items()}
    method = composer.Method(**parts)
    try:
        result = composer.minimize(problem, method, evaluations=BUDGET, population=POPULATION)
        assert_honest(problem, result, BUDGET, POPULATION if method.archive.bounded else BUDGET)
    except Exception as error:
        error.add_note(f"With {dict(choices)}")
        raise
    return result_bits(result)


@pytest.mark.parametrize(("slot", "other_slot"), list(permutations(registry.SLOTS, 2)))
def test_every_pair_runs_and_a_swap_gives_another_result(slot, other_slot):
    for other in built_in(other_slot):
        results = {
            name: outcome(*sorted([(slot, name), (other_slot, other)]), isolated=True)
            for name in built_in(slot)
        }
        if slot == "encoder":
            # Its map acts through a transfer, and its radii through a local search.
            if other_slot != "transfer" or other in ("none", "learned_assortative"):  # No crossing.
                del results["value"], results["aligned"]
            if (other_slot, other) != ("local_search", "region"):
                del results["region"]
        reads_donors = (
            other_slot == "reproduction" and max(in_use(other_slot, other).steps_from) > 1
        )
        if slot == "mating" and not reads_donors:
            del results["elite"]  # It differs from rank_best in the donors alone.
        alike = [(a, b) for a, b in combinations(results, 2) if results[a] == results[b]]
        assert not alike, f"The same result under {other_slot}={other}"


def test_a_part_that_merely_draws_random_numbers_gives_no_other_result():
    @attrs.frozen
    class Idle(composer.Transfer):
        def swap_parents(self, run, state, batch):
            run.rng.random(3)
            run.parents_in(batch.task)

    idle, none = ("transfer", Idle()), ("transfer", "none")
    assert outcome(idle) != outcome(none)
    assert outcome(idle, isolated=True) == outcome(none, isolated=True)


def test_random_choices_in_all_slots_at_once_run():
    rng = np.random.default_rng(0)
    results = {
        outcome(*((slot, str(rng.choice(built_in(slot)))) for slot in registry.SLOTS))
        for _ in range(40)
    }
    assert len(results) == 40


@pytest.mark.parametrize("first", [name for name in built_in("transfer") if name != "none"])
def test_transfers_chain_in_either_order_and_each_has_its_effect(first):
    def chained(*names):
        problem = unlike_problem()
        method = composer.Method(transfer=[in_use("transfer", name) for name in names])
        result = composer.minimize(problem, method, evaluations=BUDGET, population=POPULATION)
        assert_honest(problem, result, BUDGET, POPULATION)
        return result_bits(result)

    assert chained(first, "none") == outcome(("transfer", first))
    for second in set(built_in("transfer")) - {first, "none"}:
        alone = outcome(("transfer", first)), outcome(("transfer", second))
        assert chained(first, second) not in alone, second


def acts_on_batches(name):
    cls, base = registry.lookup("transfer", name), composer.Transfer
    return cls.swap_parents is not base.swap_parents or cls.redirect is not base.redirect


@pytest.mark.parametrize("reproduction", built_in("reproduction"))
@pytest.mark.parametrize("transfer", ["none", *filter(acts_on_batches, built_in("transfer"))])
def test_children_depend_on_another_tasks_genes_only_under_transfer(transfer, reproduction):
    own, *others = np.random.default_rng(0).random((3, 60, 4))
    children = []
    for other in others:
        run = started(
            [own, other],
            [own[:, :2]] * 2,
            transfer=in_use("transfer", transfer),
            reproduction=in_use("reproduction", reproduction),
        )
        bred = []
        # Some transfers act only in some generations, or on the moves between two.
        for generation in range(100, 108):
            # The other task's offspring must not shift the random numbers of later generations.
            run.rng, run.stream[0] = np.random.default_rng(generation), generation
            for population in run.populations:
                population.offspring = generation * run.size
                population.genes[:] = np.roll(population.genes, 1, axis=0)
            batch = breed(run, run.stage, np.repeat(run.active_rows, 6))
            bred.append(batch.genes[batch.task == 0])
        children.append(np.concatenate(bred))
    assert np.array_equal(*children) == (transfer == "none")


@pytest.mark.parametrize("name", built_in("reproduction"))
def test_a_reproduction_reads_its_base_its_mate_and_the_parents_it_names(name):
    def children(parents):
        run = started(size=6, width=4, reproduction=in_use("reproduction", name))
        return hook(run, "reproduction", "reproduce", planned(run, [0], 30, parents))

    for column in {0, 1, *in_use("reproduction", name).steps_from}:
        swapped = np.where(np.arange(5) == column, 5, np.arange(5))
        assert not np.array_equal(children(swapped), children(np.arange(5))), column
