import attrs
import numpy as np
import pytest
from helpers import hook, planned, started

import composer
from composer.engine.loop import breed
from composer.reproduction import Portfolio


@attrs.frozen
class Constant(composer.Reproduction):
    """Marks its children, and remembers what it was told about them."""

    gene: float

    def start(self, run):
        return []

    def reproduce(self, run, state, batch):
        return 0 * run.genes[batch.base] + self.gene

    def learn(self, run, state, batch):
        state.append(batch)


def generation(run, times):
    """On the first task, the first operator's children succeed. On the second, none do."""
    batch = planned(run, [0, run.size], times)
    batch.genes = hook(run, "reproduction", "reproduce", batch)
    first = batch.genes[:, 0] == 0.25
    batch.success[:] = first & (batch.task == 0)
    hook(run, "reproduction", "learn", batch)
    return first.reshape(2, times).mean(axis=1)


def begun(**parameters):
    portfolio = Portfolio(parts=[Constant(0.25), Constant(0.75)], **parameters)
    return started(tasks=2, reproduction=portfolio)


def test_an_operator_earns_its_share_on_each_task_and_keeps_a_part_of_the_equal_one():
    run = begun(equal_share=0.3)
    assert generation(run, 8000) == pytest.approx([0.5, 0.5], abs=0.025)
    assert generation(run, 8000) == pytest.approx([0.15 + 0.7, 0.5], abs=0.025)


def test_shares_follow_the_success_rates_whose_counts_fade():
    run = begun(equal_share=0, memory=2)
    # Each batch is two generations of 8, so the first counts 1 / e of the second.
    made = 8 * (generation(run, 8)[0] / np.e + generation(run, 8)[0])
    others = 8 * (1 / np.e + 1) - made
    rates = np.array([(made + 0.5) / (made + 1), 0.5 / (others + 1)])
    found = hook(run, "reproduction", "trace")["operator_share"][0]
    assert found == pytest.approx(rates / rates.sum())


def test_each_operator_learns_from_its_own_children():
    run = begun()
    generation(run, 50)
    [first], [second] = (each.state for each in run.stage.states.reproduction.parts)
    assert len(first) + len(second) == 100
    assert (first.genes == 0.25).all() and (first.success == (first.task == 0)).all()
    assert (second.genes == 0.75).all() and not second.success.any()


def test_an_operator_is_told_its_childrens_objectives_by_their_positions_in_its_own_batch():
    run = begun()
    batch = breed(run, run.stage, run.active_rows.repeat(3))
    for offspring in run.evaluate(batch):
        run.accept(offspring)
    hook(run, "reproduction", "learn", batch)
    for each in run.stage.states.reproduction.parts:
        [seen] = each.state
        assert sorted(np.concatenate([o.children for o in seen.outcomes])) == [*range(len(seen))]
        for task, children, objectives, _, holders in seen.outcomes:
            assert (seen.task[children] == task).all() and (objectives == each.part.gene).all()
            taken = np.flatnonzero(holders >= 0)
            assert (seen.placed[holders[taken]] == task * run.size + taken).all()
            assert len(taken) == (seen.placed[children] >= 0).sum()


def test_a_control_can_pick_the_operator():
    run = begun(pick=composer.control.Linear(first=0, last=1, until=1e-9))
    assert generation(run, 20).tolist() == [0, 0] and hook(run, "reproduction", "trace").keys() == {
        "mean_pick"
    }
