import attrs
import numpy as np
import pytest
from helpers import built_in, follows, planned, result_bits, started
from scipy import stats

import composer
from composer.composition import registry
from composer.control import Exponential, Linear, Polynomial, Pool, SelfAdaptive
from composer.engine.loop import breed


def drawn(parent, reset_rate, low=0, high=1, **options):
    run, control = started(), SelfAdaptive(reset_rate=reset_rate, low=low, high=high, **options)
    state = control.start(run)
    state[1][1] = parent
    return control.draw(run, state, planned(run, [1], 5000))


def test_values_start_uniform_and_only_a_reader_of_the_same_column_keeps_them():
    run = started(size=2000)
    first = SelfAdaptive(low=0.2, high=1.2, column="x").start(run)[1].copy()
    assert follows(first, stats.uniform(0.2, 1).cdf)
    assert (SelfAdaptive(column="x").start(run)[1] == first).all()
    assert not (SelfAdaptive().start(run)[1] == SelfAdaptive().start(run)[1]).any()


def test_a_child_has_its_rivals_value_plus_noise_or_a_fresh_one():
    near, fresh = stats.norm(0.7, 0.1), stats.uniform(0.2, 1)
    assert follows(drawn(0.7, 0.3, 0.2, 1.2), lambda x: 0.7 * near.cdf(x) + 0.3 * fresh.cdf(x))


def test_noise_is_clipped_or_wrapped_round():
    assert (drawn(1.0, 0.0) == 1).mean() == pytest.approx(0.5, abs=0.03)
    assert follows((drawn(1.0, 0.0, noise="wrapped") + 0.5) % 1, stats.norm(0.5, 0.1).cdf)


def test_cauchy_noise_is_drawn_until_positive_and_capped():
    values, law = drawn(0.1, 0.0, noise="cauchy"), stats.cauchy(0.1, 0.1)
    assert (values == 1).mean() == pytest.approx(law.sf(1) / 0.75, abs=0.012)
    assert follows(values[values < 1], lambda x: (law.cdf(x) - 0.25) / (law.cdf(1) - 0.25))


@pytest.mark.parametrize("reproduction", ["carried_de", ["carried_de", "sbx"]], ids=str)
def test_a_surviving_child_keeps_the_value_that_made_it(reproduction):
    run = started(size=30, width=2, reproduction=reproduction, mating="ranked")
    before = run.extras["scale_factor"][:, 0].copy()
    batch = breed(run, run.stage, run.active_rows)
    factors = batch.extras["scale_factor"][:, 0]
    base, mate, donor = run.genes[batch.parents[:, :3].T]
    trials = np.clip(base + factors[:, None] * (mate - donor), 0, 1)
    by_de = np.isclose(batch.genes, trials, atol=1e-15, rtol=0).any(axis=1)
    assert by_de.sum() > 5 and (factors[~by_de] == before[~by_de]).all()
    run.accept(*run.evaluate(batch))
    kept = batch.success & (factors != before)
    assert kept.any() and (run.extras["scale_factor"][batch.placed[kept], 0] == factors[kept]).all()


@pytest.mark.parametrize(
    ("schedule", "expected"),
    [(Linear, 0.65), (Polynomial, 0.2 + 0.6 * 0.75**2), (Exponential, 0.8 / 4**0.25)],
)
def test_a_schedule_a_quarter_of_the_way_and_after_its_end(schedule, expected):
    run = started(size=4, budget=32)
    assert schedule(first=0.8, last=0.2, until=0.5).draw(run, None, None) == pytest.approx(expected)
    assert schedule(first=0.8, last=0.2, until=0.1).draw(run, None, None) == pytest.approx(0.2)


def test_a_pool_settles_on_the_value_that_succeeds():
    run, pool = started(), Pool(size=3)
    values = pool.draw(run, state := pool.start(run), batch := planned(run, [0], 300))
    assert set(values) == {0, 0.5, 1}
    batch.success[:] = values == 1
    pool.learn(run, state, batch)
    assert (pool.draw(run, state, batch) == 1).mean() > 0.99


def controlled_parameters():
    for slot in ("mating", "reproduction", "transfer"):
        for name in built_in(slot):
            for each in registry.describe(registry.lookup(slot, name)).parameters:
                if each.numeric and not each.optional:
                    yield slot, name, each.name


@attrs.frozen
class Noted(composer.Control):
    """A constant, which counts the batches that it is told of."""

    value: float

    def start(self, run):
        return np.zeros(run.task_count)

    def draw(self, run, state, batch):
        return np.full(len(batch), self.value)

    def learn(self, run, state, batch):
        state += 1

    def trace(self, run, state):
        return {"batches": state}


@pytest.mark.parametrize(("slot", "name", "parameter"), list(controlled_parameters()))
def test_a_control_acts_as_its_number_would_and_sees_each_batch(slot, name, parameter):
    def solved(value):
        part = registry.create(slot, name, {parameter: value})
        method = composer.Method(**{slot: part})
        return composer.minimize("cihs", method, evaluations=240, population=20, history=2)

    controlled = solved(Noted(0.7))
    assert result_bits(controlled) == result_bits(solved(0.7)) != result_bits(solved(0.2))
    assert controlled.history[-1].traces["batches"].tolist() == [5, 5]
