"""Adding, abandoning, correcting, telling in parts, and exporting."""

import math
import time
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import Nearest, result_bits

import composer
from composer import Binary, Categorical, ComposerError, Integer, Optimizer, Permutation, Real, Task

METHODS = ["nsga2", "mosaic", composer.Method(surrogate=Nearest())]
SIZE = {"evaluations": 24, "population": 4}
LINE = Task(variables=[Real("a", 0, 1)], objectives=["cost", "wear"], name="line")


def line(x):
    return {"cost": x["a"], "wear": 1 - x["a"]}


def finished(optimizer, asked=None):
    while not optimizer.done:
        for trial in optimizer.ask():
            optimizer.tell(trial, line(trial.x))
            if asked is not None:
                asked.append(trial.number)
    return optimizer.result()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("when", [0, 2, 6, 24])
def test_an_added_experiment_counts_and_can_win(tmp_path, method, when):
    optimizer, asked = Optimizer(LINE, method, journal=tmp_path / "j", **SIZE), []
    for _ in range(when):
        [trial] = optimizer.ask(1)
        optimizer.tell(trial, line(trial.x))
    assert optimizer.add("line", {"a": 0.3}, [-1, -1]).number == when + 1
    for result in (
        finished(optimizer, asked),
        Optimizer(LINE, method, journal=tmp_path / "j", **SIZE).result(),
    ):
        assert result.tasks[0].records() == [{"a": 0.3, "cost": -1, "wear": -1}]
        assert result.evaluations == when + 1 + len(asked) == max(24, when + 1)


@pytest.mark.parametrize("method", METHODS)
def test_an_abandoned_trial_is_no_failure_and_frees_its_place(method):
    optimizer = Optimizer(LINE, method, **SIZE)
    for trial in optimizer.ask():
        optimizer.abandon(trial)
    with pytest.raises(ComposerError, match=r"abandoned.*correct=True"):
        optimizer.tell(1, [0, 0])
    result = finished(optimizer)
    assert (result.evaluations, result.failed, optimizer.pending) == (24, 0, [])
    assert optimizer.frame()["state"].tolist() == ["abandoned"] * 4 + ["done"] * 24


@pytest.mark.parametrize("method", METHODS)
def test_a_corrected_value_is_gone_from_the_result_and_from_known_rows(tmp_path, method):
    optimizer = Optimizer(LINE, method, journal=tmp_path / "j", **SIZE)
    optimizer.tell(optimizer.ask(1)[0], [-9, -9], {"a": 0.03})
    assert finished(optimizer).tasks[0].f.tolist() == [[-9, -9]]
    optimizer.tell(1, line({"a": 0.3}), {"a": 0.3}, correct=True)
    known = Task(variables=LINE.box.variables, known=tmp_path / "j").known
    assert optimizer.done and len(known.x) == optimizer.result().evaluations == 24
    for found in known, optimizer.result().tasks[0]:
        assert np.array_equal(found.f, np.column_stack((found.x, 1 - found.x)))


def test_objectives_told_one_by_one_give_the_same_bits():
    optimizer = Optimizer(LINE, **SIZE)
    while not optimizer.done:
        for trial in (trials := optimizer.ask()):
            optimizer.tell(trial, {"wear": line(trial.x)["wear"]})
        assert [trial.f[1] for trial in optimizer.pending] == [1 - t.x["a"] for t in trials]
        with pytest.warns(UserWarning, match="waits for the rest of trial"):
            assert optimizer.ask() == []
        for trial in trials:
            optimizer.tell(trial, {"cost": trial.x["a"]})
    assert result_bits(optimizer.result()) == result_bits(finished(Optimizer(LINE, **SIZE)))


@pytest.mark.parametrize("gap", [None, math.nan])
def test_a_value_beside_one_that_failed_is_kept_and_can_be_completed(gap):
    optimizer = Optimizer(LINE, **SIZE)
    optimizer.tell(optimizer.ask(1)[0], {"cost": 12.5, "wear": gap})
    np.testing.assert_equal(optimizer.trials[0].f, [12.5, np.nan])
    assert optimizer.result().failed == 1 and not optimizer.pending
    with pytest.raises(ComposerError, match="told already"):
        optimizer.tell(1, {"cost": 13, "wear": 3})
    optimizer.tell(1, {"wear": 3})
    assert (optimizer.result().tasks[0].f.tolist(), optimizer.result().failed) == ([[12.5, 3]], 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("lime", {"a": 0}, [1, 2]), "Did you mean 'line'"),
        ((1, {"a": 0}, [1, 2]), "Unknown task 1"),
        ((0, {}, [1, 2]), "needs a finite value for 'a'"),
        ((0, {"a": 2}, [1, 2]), "a = 2.0"),
        ((0, {"a": 0}, [1, 2, 3]), "3 objective"),
        ((0, {"a": 0}, {"cost": 1, "waer": 2}), "'waer'.*'wear'"),
        ((0, {"a": 0}, {}), "no value"),
    ],
)
def test_a_bad_experiment_is_not_added(arguments, message):
    optimizer = Optimizer(LINE, **SIZE)
    with pytest.raises(ComposerError, match=message):
        optimizer.add(*arguments)
    assert optimizer.trials == []


@pytest.mark.parametrize("way", ["frame", "csv", "read_csv", "journal"])
def test_an_export_comes_back_as_known_without_loss(tmp_path, way):
    def tasks(known=None):
        variables = [Real("state", 0, 1), Integer("n", 1, 9), Categorical("salt", [None, "NaCl"])]
        options = {"constraints": True, "equalities": True, "tolerance": 0.3, "known": known}
        return [
            Task(name="mix", variables=variables, objectives=["cost", "wear"], **options),
            Task(name="tour", variables=[Permutation("p", 3), Binary("b")], known=known),
        ]

    optimizer = Optimizer(tasks(), "nsga2", journal=tmp_path / "j", **SIZE)
    mixes, tours = (trials := optimizer.ask())[:4], trials[4:]
    for trial, salt in zip(mixes[:2], (None, "NaCl"), strict=True):
        value = {
            "cost": trial.number / 3,
            "wear": -trial.number,
            "lot": f"A{trial.number}",
            "rpm": 7,
        }
        optimizer.tell(trial, (value, [-0.1, -trial.row[0]], [0.1]), {"salt": salt})
    optimizer.tell(mixes[2], None)
    optimizer.tell(tours[0], 1 / 7)
    optimizer.abandon(tours[1])
    (frame := optimizer.frame()).to_csv(tmp_path / "all.csv", index=False)
    exact = pd.read_csv(tmp_path / "all.csv", dtype=str)
    known = {"frame": frame, "csv": tmp_path / "all.csv", "read_csv": exact}.get(
        way, tmp_path / "j"
    )
    with warnings.catch_warnings(action="error"):
        again = Optimizer(mix_and_tour := tasks(known), "nsga2", **SIZE)
    for before, after in zip(optimizer.result().tasks, again.result().tasks, strict=True):
        assert after.records() == before.records() != []
    expected = [[-0.1, -trial.row[0], 0.1 - 0.3, -0.1 - 0.3] for trial in mixes[:2]]
    np.testing.assert_equal(mix_and_tour[0].known.constraints, [*expected, [np.nan] * 4])


def test_a_results_frame_serves_a_task_that_measures_its_constraint():
    options = {"variables": [Real("a", 0, 1)], "objectives": ["cost", "wear"], "constraints": True}
    task = Task(lambda x: (line(x), x["a"] - 0.5), **options)
    found = composer.minimize(task, **SIZE).tasks[0]
    assert np.array_equal(Task(known=found.frame(), **options).known.f, found.f)


def test_the_clock_does_not_change_the_trials(monkeypatch):
    def trials(tick):
        now = iter(np.cumsum(np.resize(tick, 10**4)))
        monkeypatch.setattr(time, "perf_counter", lambda: next(now))
        optimizer = Optimizer(LINE, "frugal", **SIZE)
        out = optimizer.ask(6)
        for _ in range(5):
            optimizer.tell(trial := out.pop(0), line(trial.x))
            out += optimizer.ask(1)
        return [trial.x for trial in optimizer.trials]

    assert trials([1e-6, 1e3]) == trials([1e3, 1e-6]) == trials([1])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("best", [None, 20])
def test_patience_that_comes_later_drops_no_trial(tmp_path, method, best):
    with Optimizer(LINE, method, journal=tmp_path / "j", **SIZE) as optimizer:
        for number in range(1, 21):
            optimizer.tell(optimizer.ask(1)[0], [0 if number == best else number] * 2)
    later = Optimizer(LINE, method, journal=tmp_path / "j", patience=5, **SIZE)
    assert (later.result().evaluations, later.done) == (20, best is None)
    assert later.result().tasks[0].f.tolist() == [[best is None] * 2]


def test_starting_points_that_find_no_place_are_named():
    given = np.linspace(0, 1, 10)[:, None]
    with pytest.warns(UserWarning, match="initial.*4 of its 10 points.*population=10"):
        Optimizer(LINE, initial=given, **SIZE).ask()


@pytest.mark.parametrize("deleted", [False, True])
def test_closing_writes_what_a_replaced_journal_lacks(tmp_path, deleted):
    optimizer = Optimizer(LINE, "nsga2", journal=(path := tmp_path / "j"), **SIZE)
    trial, older = optimizer.ask()[0], path.read_bytes()
    optimizer.tell(trial, [1, 2])
    path.unlink() if deleted else path.write_bytes(older)
    with pytest.warns(UserWarning, match="now written again"):
        optimizer.close()
    assert Optimizer(LINE, "nsga2", journal=path, **SIZE).trials[0].f.tolist() == [1, 2]


def test_a_dropped_optimizer_does_not_bring_a_deleted_journal_back(tmp_path):
    optimizer = Optimizer(LINE, "nsga2", journal=(path := tmp_path / "j"), **SIZE)
    optimizer.add(0, {"a": 0.5}, [1, 2])
    path.unlink()
    del optimizer
    assert not path.exists()


def test_a_run_that_ends_writes_what_a_replaced_journal_lacks(tmp_path):
    def callback(progress):
        path.write_bytes(b"")
        raise ZeroDivisionError

    task, path = (
        Task(line, variables=[Real("a", 0, 1)], objectives=["cost", "wear"]),
        tmp_path / "j",
    )
    with pytest.warns(UserWarning, match="now written again"), pytest.raises(ZeroDivisionError):
        composer.minimize(task, "nsga2", journal=path, callback=callback, **SIZE)
    assert [t.told for t in Optimizer(task, "nsga2", journal=path, **SIZE).trials] == [True] * 4
