"""A problem is edited while its journal is under way."""

import numpy as np
import pytest
from helpers import started_on

from composer import Categorical, ComposerError, Integer, Optimizer, Problem, Real, Task, minimize
from composer.surrogate.gaussian.features import Features

SIZE = Real("size", 1, 5)
STRENGTH = {"steel": 2.0, "oak": 1.0, "carbon": 4.0}


def measure(x):
    sag = 1 / (STRENGTH[x.get("material", "oak")] * x["size"] ** 2)
    return {"mass": x["size"], "sag": sag, "cost": -x["size"]}


@pytest.fixture
def opened(tmp_path):
    def opened(*variables, objectives=("mass", "sag"), method="frugal", **options):
        task = Task(variables=variables, objectives=objectives, **options)
        return Optimizer(task, method, evaluations=20, population=4, journal=tmp_path / "j")

    return opened


def work(optimizer, count):
    for _ in range(count):
        [trial] = optimizer.ask(1)
        names = optimizer.problem.tasks[0].objective_names
        optimizer.tell(trial, [measure(trial.x)[name] for name in names])
    return [(trial.x, trial.f.tolist()) for trial in optimizer.trials]


def test_a_new_choice_is_tried_and_the_trials_keep_theirs(opened):
    before = work(opened(SIZE, Categorical("material", ["steel", "oak"])), 6)
    after = work(opened(SIZE, Categorical("material", ["carbon", "steel", "oak"])), 8)
    assert after[:6] == before and any(x["material"] == "carbon" for x, _ in after)


def test_a_trial_of_a_dropped_choice_can_be_told_but_is_not_recommended(opened):
    with opened(SIZE, Categorical("material", ["steel", "oak"])) as first:
        steel = next(trial for trial in first.ask() if trial.x["material"] == "steel")
    with pytest.warns(UserWarning, match="material has a value that is not among its choices"):
        later = opened(SIZE, Categorical("material", ["oak"]))
    later.tell(steel.number, {"mass": 0, "sag": 0})
    assert later.result().tasks[0].records() == []
    assert later.frame().set_index("trial").loc[steel.number, ["material", "sag"]].tolist() == [
        "steel",
        0,
    ]
    later.close()
    restored = opened(SIZE, Categorical("material", ["oak", "steel"]))
    assert restored.result().tasks[0].records() == [steel.x | {"mass": 0, "sag": 0}]


@pytest.mark.parametrize("as_known", [False, True])
@pytest.mark.parametrize("best", [0.25, 0.75])
def test_results_outside_a_narrowed_range_teach_the_model(tmp_path, best, as_known):
    """Within the new range only an acid of 0.5 was tried, so the best shows only outside it."""

    def opened(lower, upper, known=None, journal=tmp_path / "j"):
        variables = [Real("celsius", lower, upper), Real("acid", 0, 1)]
        task = Task(variables=variables, objectives=["loss"], known=known)
        return Optimizer(task, "frugal", evaluations=26, population=4, journal=journal)

    outside = [(c, a) for c in (25, 45, 75, 95) for a in (0.1, 0.3, 0.5, 0.7, 0.9)]
    with opened(20, 100) as first:
        for celsius, acid in outside + [(c, 0.5) for c in (52, 57, 63, 68)]:
            loss = ((celsius - 60) / 80) ** 2 + (acid - best) ** 2
            first.add(0, {"celsius": celsius, "acid": acid}, loss)
    with pytest.warns(UserWarning, match="trials 1-20.*celsius = 25.0"):
        later = opened(50, 70, tmp_path / "j", None) if as_known else opened(50, 70)
    [trial] = later.ask(1)
    assert 50 <= trial.x["celsius"] <= 70 and trial.x["acid"] == pytest.approx(best, abs=0.1)
    assert later.result().tasks[0].records()[0]["celsius"] == 57


@pytest.mark.parametrize(
    ("encoder", "expected"), [("random_key", [2, -1]), ("value", [0.25, -0.5])]
)
def test_a_model_places_a_point_outside_the_range_on_the_encoders_scale(encoder, expected):
    tasks = [Task(lambda x: x, 10, 20), Task(lambda x: x, 5, 45)]
    run = started_on(Problem(tasks), 2, encoder=encoder)
    genes = run.space.extrapolated(0, np.array([[35.0], [5.0]]))
    assert Features(run).extrapolated(0, genes)[:, 0] == pytest.approx(expected)


@pytest.mark.parametrize("method", ["frugal", "nsga2"])
def test_earlier_trials_wait_for_a_new_objective(opened, method):
    work(opened(SIZE, method=method), 6)
    with pytest.warns(UserWarning, match="trials 1-6 without a value for some objective"):
        later = opened(SIZE, objectives=["cost", "mass", "sag"], method=method)
    work(later, 4)
    first = later.trials[0]
    assert np.isnan(first.f[0]) and first.f[1] == first.x["size"]
    assert (len(later.result().tasks[0].f), later.result().failed) == (4, 0)
    later.tell(1, {"cost": -100})
    assert first.x | measure(first.x) | {"cost": -100} in later.result().tasks[0].records()


def test_an_extra_value_can_become_an_objective(opened):
    opened(SIZE).add(0, {"size": 2}, measure({"size": 2}))
    [found] = opened(SIZE, objectives=["cost", "sag"]).result().tasks
    assert (found.f.tolist(), found.extras) == ([[-2, 0.25]], {})


def test_a_new_variable_needs_its_value_and_the_advice_works(opened, tmp_path):
    before = work(opened(SIZE), 5)
    ribs = Integer("ribs", 0, 4)
    for source in ({}, {"known": tmp_path / "j"}):
        with pytest.raises(ComposerError, match=r"variable 'ribs'.*assumed=\{'ribs': VALUE\}"):
            opened(SIZE, ribs, **source)
    after = work(opened(ribs, SIZE, assumed={"ribs": 2}), 2)
    assert after[:5] == [(x | {"ribs": 2}, f) for x, f in before]
    known = Task(variables=[ribs, SIZE], known={"size": [3], "f": [1]}, assumed={"ribs": 2}).known
    assert known.x.tolist() == [[2, 3]]
    with pytest.raises(ComposerError, match="assumed: Unknown variable 'rib'"):
        opened(ribs, assumed={"rib": 2})


def test_a_new_constraint_is_computed_for_the_earlier_trials(opened):
    work(opened(SIZE), 5)
    for trial in opened(SIZE, constraints=lambda x: x["size"] - 3).trials:
        assert trial.violation == max(trial.x["size"] - 3, 0)


def test_minimize_goes_on_with_a_new_task_and_calls_only_for_the_rest(tmp_path):
    class Counted:
        calls = 0

        def __reduce__(self):
            return "counted"

        def __call__(self, x):
            self.calls += 1
            return x[0], 1 - x[0]

    old, new = Counted(), Counted()
    options = {"population": 4, "journal": tmp_path / "j", "recheck": False}
    minimize(Task(old, 0, 1, name="old"), "mo_mfea", evaluations=12, **options)
    with pytest.warns(UserWarning, match="12 trials stand"):
        tasks = [Task(new, 0, 1, name="new"), Task(old, 0, 1, name="old")]
        result = minimize(tasks, "mo_mfea", evaluations=32, **options)
    assert [task.evaluations for task in result.tasks] == [new.calls, old.calls]
    assert new.calls + old.calls == 32 and new.calls >= 4
