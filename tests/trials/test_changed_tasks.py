"""Stored points meet a task that is not quite the one that they were made for."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest

from composer import Categorical, ComposerError, Integer, Optimizer, Real, Task, minimize
from composer.studies import runfile

OLD_JOURNAL = Path(__file__).parents[1] / "studies/data/written-by-0.1.0/journals/1.jsonl"
SMALL = {"evaluations": 40, "population": 6}


def line(x):
    return x[0], 1 - x[0] + x[1]


def test_a_journal_lends_no_point_from_beyond_narrowed_bounds(tmp_path):
    def largest(upper):
        variables = [Integer("n", 0, upper), Integer("m", 0, 50)]
        task = Task(lambda x: (x["n"], x["m"] - x["n"]), variables=variables)
        options = {"evaluations": 200, "population": 4, "initial": [[n, n] for n in range(1, 5)]}
        return minimize(task, "nsga2", journal=tmp_path / "j", **options).tasks[0].x[:, 0].max()

    assert largest(30) > 6 >= largest(6)


def test_trials_follow_the_names_of_tasks_variables_choices_and_objectives(tmp_path):
    def opened(order):
        variables = [Real("x", 0, 1), Categorical("c", ["u", "v"][::order])][::order]
        options = {"variables": variables, "objectives": ["cost", "wear"][::order]}
        tasks = [Task(name=name, **options) for name in "ab"[::order]]
        return Optimizer(tasks, "nsga2", journal=tmp_path / "j", **SMALL)

    with opened(1) as first:
        told, waiting = first.ask(2)
        first.tell(told, {"cost": 1, "wear": 2}, {"x": 0.25, "c": "u"})
    with opened(-1) as later:
        b, a = later.result().tasks
        assert (b.records(), a.records()) == ([], [{"c": "u", "x": 0.25, "wear": 2, "cost": 1}])
        assert [(trial.task, trial.x) for trial in later.pending] == [(1, waiting.x)]


def test_a_task_under_another_name_gets_no_trials_unless_it_had_none(tmp_path):
    def opened(*names):
        tasks = [Task(None, 0, 1, name=name) for name in names]
        return Optimizer(tasks, "nsga2", journal=tmp_path / "j", **SMALL)

    with opened(None, "b") as first:
        first.add(0, [0.5], 1)
        first.add("b", [0.5], 2)
    with pytest.warns(UserWarning, match=r"trial 2 of \['b'\]"), opened("a", "c") as later:
        assert [task.f.tolist() for task in later.result().tasks] == [[[1]], []]
        assert later.frame()["task"].tolist() == ["a", "b"]
    (tmp_path / "j").unlink()
    opened("b").add(0, [0.5], 2)
    with pytest.raises(ComposerError, match=r"other tasks, \['b'\].*earlier name"):
        opened("c")


@pytest.mark.parametrize("source", ["journal", "result", "stored run"])
def test_known_rows_of_an_unconstrained_task_meet_the_new_constraints(tmp_path, source):
    result = minimize(Task(line, [0, 0], [1, 1]), "nsga2", journal=tmp_path / "j", **SMALL)
    (tmp_path / "run.npz").write_bytes(runfile.encode(result, {}))
    stored = runfile.read_tasks(tmp_path / "run.npz")[0]
    known = {"journal": tmp_path / "j", "result": result, "stored run": stored}[source]
    task = Task(line, [0, 0], [1, 1], constraints=lambda x: 0.5 - x[0], known=known)
    assert task.known.x[:, 0].min() < 0.5
    assert np.array_equal(task.known.violation, np.maximum(0.5 - task.known.x[:, 0], 0))
    with pytest.raises(ComposerError, match="needs their values"):
        Task(line, [0, 0], [1, 1], constraints=True, known=known)


def test_a_first_release_journal_with_categories_serves_as_known_rows():
    variables = [
        Real("width", 0.1, 2),
        Integer("layers", 1, 500),
        Categorical("wood", ["oak", "ash"]),
    ]
    known = Task(variables=variables, known=OLD_JOURNAL).known
    calls = [r for r in map(json.loads, OLD_JOURNAL.read_text().splitlines()) if "x" in r]
    assert known.x.tolist() == [call["x"][0] for call in calls]
    assert known.f.tolist() == [call["f"][0] for call in calls]


def test_a_misspelt_parameter_is_pointed_out_and_a_descriptive_one_is_not():
    def beam(x, load=1):
        return x * load

    with pytest.warns(UserWarning, match="'laod'.*'load'"):
        Task(beam, 0, 1, parameters={"laod": 3})
    with warnings.catch_warnings(action="error"):
        Task(beam, 0, 1, parameters={"reynolds": 3})
        Task(beam, 0, 1, parameters={"load": 3, "load2": 4})


def resumed(path, function, lower=0, upper=1, evaluations=8, **options):
    task = Task(function, variables=[Real("a", lower, upper)], **options)
    return minimize(task, "nsga2", evaluations=evaluations, population=4, journal=path / "j")


@pytest.mark.filterwarnings("ignore:.*outside the task")
def test_changed_code_that_no_trial_can_test_is_refused(tmp_path):
    resumed(tmp_path, lambda x: (x["a"], 1 - x["a"]))
    for lower, message in (1, "No trial of 'task1' can be evaluated again"), (0, "but now gives"):
        with pytest.raises(ComposerError, match=message):
            resumed(tmp_path, lambda x: (x["a"], 100 - x["a"]), lower, 2, 12)


def test_no_check_is_claimed_for_own_experiments(tmp_path):
    task = Task(lambda x: (0, 0), variables=[Real("a", 0, 1)])
    with Optimizer(task, "nsga2", journal=tmp_path / "j", **SMALL) as optimizer:
        optimizer.add(0, {"a": 0.5}, (1, 1))
    with pytest.warns(UserWarning) as caught:
        resumed(tmp_path, lambda x: (x["a"], 1 - x["a"]))
    said = " ".join(str(each.message) for each in caught)
    assert "stand untested" in said and "evaluated again" not in said


@pytest.mark.parametrize("role", ["constraints", "equalities"])
@pytest.mark.parametrize(
    ("values", "message"),
    [([-1], r"values \(-2\).*values \(-1\)"), ([-2, -2], "gave 1 constraint.*now gives 2")],
)
def test_constraints_that_changed_but_are_still_met_stop_the_run(tmp_path, role, values, message):
    options = {role: True, "tolerance": 5}
    resumed(tmp_path, lambda x: ((x["a"], 1 - x["a"]), [-2]), **options)
    with pytest.warns(UserWarning, match="still have theirs"):
        resumed(tmp_path, lambda y: ((y["a"], 1 - y["a"]), [-2]), **options)
    with pytest.raises(ComposerError, match=message):
        resumed(tmp_path, lambda x: ((x["a"], 1 - x["a"]), values), **options)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("by_name", [False, True])
def test_the_order_of_objectives_counts_only_if_they_come_by_place(tmp_path, by_name, vectorized):
    def function(x):
        return {"p": x["a"], "q": 1 - x["a"]} if by_name else (x["a"], 1 - x["a"])

    resumed(tmp_path, function, objectives=["p", "q"], vectorized=vectorized)
    task = Task(function, variables=[Real("a", 0, 1)], objectives=["q", "p"], vectorized=vectorized)
    if by_name:
        trials = Optimizer(task, "nsga2", journal=tmp_path / "j", **SMALL).trials
        assert [trial.f[1] for trial in trials] == [trial.row[0] for trial in trials]
    else:
        with pytest.raises(ComposerError, match="has changed"):
            Optimizer(task, "nsga2", journal=tmp_path / "j", **SMALL)
