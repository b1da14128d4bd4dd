"""`surrogate=gp` and `frugal` in whole runs, which are kept short."""

import attrs
import numpy as np
import pytest
from helpers import (
    Recorded,
    assert_honest,
    built_in,
    dominance,
    in_use,
    recorded_problem,
    result_bits,
    unlike_problem,
)
from scipy.spatial.distance import pdist

import composer
from composer.composition import registry
from composer.surrogate import Gp, rounds


def frugal(**parameters):
    quick = Gp(**{"refinement": 4, "per_round": 3} | parameters)
    return attrs.evolve(composer.get_method("frugal"), surrogate=quick)


def bowl(x, centre=0.3, scale=1.0):
    return scale * ((x - centre) ** 2).sum()


def test_it_returns_every_non_dominated_point_and_they_lie_near_the_front():
    function = Recorded([0] * 4, [1] * 4)
    result = composer.minimize(recorded_problem(function), "frugal", evaluations=40)
    seen, found = function.values(function.points), result.tasks[0].f
    assert len(np.unique(function.points, axis=0)) == 40
    assert np.array_equal(
        np.unique(found, axis=0), np.unique(seen[~dominance(seen).any(0)], axis=0)
    )
    # On the front, the distances to the two corners add up to the 1.2 between them.
    assert len(found) > 15 and np.median(np.sqrt(found).sum(axis=1)) < 1.23


def test_the_seed_decides_the_bits_whoever_watches():
    def bits(**options):
        problem = unlike_problem()
        result = composer.minimize(problem, frugal(), evaluations=29, **options)
        assert_honest(problem, result, 29, 29)
        return result_bits(result)

    assert bits(seed=1) == bits(seed=1, history=3, callback=lambda p: p.result()) != bits(seed=2)


@pytest.mark.parametrize("turn", range(max(len(built_in(slot)) for slot in registry.SLOTS)))
def test_it_works_with_every_other_component(turn):
    names = {slot: built_in(slot)[turn % len(built_in(slot))] for slot in registry.SLOTS}
    parts = {slot: in_use(slot, name) for slot, name in (names | {"surrogate": "gp"}).items()}
    problem = recorded_problem(Recorded([0] * 3, [1] * 3), Recorded([0] * 2, [2] * 2))
    result = composer.minimize(problem, composer.Method(**parts), evaluations=37, population=6)
    assert_honest(problem, result, 37, 37)
    assert result.evaluations > 12


def test_it_learns_which_tasks_are_alike_and_how_well_it_predicts():
    functions = [
        bowl,
        lambda x: 5e4 + bowl(x, scale=1e3),
        lambda x: np.sin(1e4 * x.prod()),
    ]
    problem = composer.Problem([composer.Task(each, [0] * 3, [1] * 3) for each in functions])
    traces = composer.minimize(problem, frugal(), evaluations=90, history=2).history[-1].traces
    likeness, quality = traces["task_likeness"], traces["prediction_quality"]
    assert likeness[0, 1] > 0.9 and abs(likeness[0, 2]) < 0.5
    assert np.allclose(likeness, likeness.T) and np.allclose(likeness.diagonal(), 1)
    assert quality[:2].mean() > 0.5 > quality[2]


def test_it_meets_a_narrow_constraint_and_avoids_failures():
    calls = []

    def function(x):
        calls.append(x[0] > 0.7)
        return np.nan if calls[-1] else -x[0] - x[1]

    task = composer.Task(function, [0] * 3, [1] * 3, constraints=lambda x: bowl(x, 0.65) - 0.01)
    found = composer.minimize(task, frugal(per_round=2), evaluations=40).tasks[0]
    assert found.feasible and found.f[0, 0] < -1.39  # The best is -1.437.
    assert sum(calls[-15:]) < 10


def test_it_finds_the_best_of_mixed_variables():
    variables = [
        composer.Categorical("kind", list("abcde")),
        composer.Integer("count", 0, 40),
        composer.Binary("taken", size=4),
        composer.Real("size", 0, 1, step=0.25),
        composer.Permutation("order", 4),
    ]

    def cost(x):
        misplaced = np.abs(np.array(x["order"]) - [2, 0, 3, 1]).sum()
        rest = (x["taken"] != [1, 0, 1, 1]).sum() + abs(x["size"] - 0.25)
        return (x["kind"] != "d") + (x["count"] / 10 - 1.3) ** 2 + misplaced / 4 + rest

    result = composer.minimize(composer.Task(cost, variables=variables), frugal(), evaluations=70)
    assert result.tasks[0].f[0, 0] < 0.6  # As do 1 in 2,000 of all points.


def test_a_reference_point_keeps_the_search_within_it():
    def share_within(**options):
        function = Recorded([0] * 2, [1] * 2)
        task = composer.Task(function, [0] * 2, [1] * 2, True, **options)
        composer.minimize(task, frugal(), evaluations=27)
        return (function.values(function.points[-12:])[:, 0] < 0.08).mean()

    assert share_within(reference_point=[0.08, 1]) > 0.8 and share_within() < 0.6


def test_a_round_fills_the_workers():
    for workers, expected in ((1, 3), (2, 4), (16, 16), (64, 50)):
        run = type("Run", (), {"evaluations": 24, "workers": workers, "remaining": 50})
        assert rounds.size(run, np.array([8, 0, 8, 8]), None) == expected


def test_a_finished_task_leads_a_new_one_to_its_optimum():
    x = np.random.default_rng(0).random((60, 4))
    known = x, [[bowl(row)] for row in x]
    source = composer.Task(bowl, [0] * 4, [1] * 4, known=known, source_only=True)
    new = composer.Task(lambda x: 1 + 2 * bowl(x), [0] * 4, [1] * 4)
    helped = composer.minimize([source, new], frugal(per_round=1), evaluations=10)
    assert helped.evaluations == 10
    assert helped.tasks[1].f[0, 0] < 1.1  # The best known gives 1.29.


def test_trials_that_are_out_are_not_asked_for_again():
    task = composer.Task(None, [0] * 2, [1] * 2, objectives=["f"])
    optimizer = composer.Optimizer(task, frugal(per_round=1), evaluations=40)
    for trial in optimizer.ask(12):  # More than the first population, with nothing told yet.
        optimizer.tell(trial, np.sin(9 * trial.x).sum())
    out = np.array([trial.x for _ in range(4) for trial in optimizer.ask(1)])
    assert len(out) == 4 and pdist(out).min() > 0.005


def test_it_stops_when_every_point_has_been_tried():
    variables = [composer.Integer("n", 0, 4), composer.Categorical("c", list("abc"))]
    task = composer.Task(lambda x: (x["n"], -x["n"] + (x["c"] != "b")), variables=variables)
    result = composer.minimize(task, frugal(), evaluations=40)
    assert (result.evaluations, result.stopped) == (15, "exhausted")
    assert [record["c"] for record in result.tasks[0].records()] == ["b"] * 5


def test_noise_is_averaged_out():
    calls = []

    def noisy(x, rng):
        calls.append(bowl(x))
        return calls[-1] + rng.normal(0, 0.05)

    composer.minimize(composer.Task(noisy, [0] * 2, [1] * 2), frugal(), evaluations=50)
    assert np.median(calls[-12:]) < 0.02


def test_many_tasks_part_into_teams_that_keep_to_the_most_points():
    models = []

    class Watched(Gp):
        def learn(self, run, state, batch):
            models.append(state.planner)

    method = attrs.evolve(frugal(), surrogate=Watched(most_points=30, refinement=0, per_round=4))
    problem = recorded_problem(*(Recorded([0] * 2, [1] * 2) for _ in range(4)))
    assert composer.minimize(problem, method, evaluations=72).evaluations == 72
    teams = models[-1].clusters
    assert sorted(task for team in teams for task in team.tasks) == [0, 1, 2, 3]
    sizes = [len(out.process.points.tasks) for team in teams for out in team.outputs.values()]
    assert sizes == [30] * 4


def test_a_budget_for_cheap_calls_is_warned_of():
    with pytest.warns(UserWarning, match="smaller `evaluations`"):
        composer.minimize(composer.Task(bowl, [0], [1]), "frugal", callback=lambda _: True)
