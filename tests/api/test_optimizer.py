import json
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from helpers import Nearest, result_bits

import composer
from composer import Categorical, ComposerError, Integer, Optimizer, Problem, Real, Task, minimize

FIXTURE = Path(__file__).parents[1] / "trials" / "data" / "journal-v2.jsonl"
SIZE = {"evaluations": 90, "population": 6, "seed": 3}
SCREENING = composer.Method(surrogate=Nearest(), transfer="tlc")


def plain(x):
    return x[0], 1 - x[0] + x[1] ** 2


def named(x, rng):
    cost = x["n"] + {"oak": 0.5, "ash": 0}[x["wood"]] + 0.01 * rng.normal()
    value = {"cost": cost, "reach": x["n"] * x["a"], "note": f"{x['wood']} {x['n']}"}
    return None if x["a"] < 0.1 else (value, [x["a"] - 0.9])


def problem(functions=(plain, named)):
    variables = [Real("a", 0, 1), Integer("n", 1, 4), Categorical("wood", ["oak", "ash"])]
    return Problem(
        [
            Task(functions[0], [0, -1], [1, 1]),
            Task(
                functions[1],
                variables=variables,
                objectives=["cost", "reach"],
                maximize=["reach"],
                constraints=True,
                noisy=True,
            ),
        ]
    )


def experiment():
    return problem((None, None))


def value_of(trial):
    return named(trial.x, trial.rng) if trial.task else plain(trial.x)


def finished(optimizer, n=None):
    order = np.random.default_rng(0)
    while not optimizer.done:
        trials = optimizer.ask(n)
        assert trials
        for place in order.permutation(len(trials)):
            optimizer.tell(trials[place], value_of(trials[place]))
    return optimizer.result()


@pytest.mark.parametrize("method", [*composer.available("method"), SCREENING])
def test_told_in_any_order_it_gives_the_bits_of_minimize(method):
    size = SIZE | ({"evaluations": 24} if method == "frugal" else {})
    told = finished(Optimizer(experiment(), method, **size))
    expected = minimize(problem(), method, **size)
    assert result_bits(told) == result_bits(expected)
    assert (told.evaluations, told.failed) == (expected.evaluations, expected.failed)
    assert told.tasks[1].extras == expected.tasks[1].extras != {}


def test_one_trial_at_a_time_gives_them_too():
    told = finished(Optimizer(experiment(), SCREENING, **SIZE), 1)
    assert result_bits(told) == result_bits(minimize(problem(), SCREENING, **SIZE))


def test_a_vectorised_task_gets_one_row():
    benchmark = composer.get_problem("cihs")
    optimizer = Optimizer(benchmark, "mm_de", **SIZE)
    while not optimizer.done:
        for trial in optimizer.ask():
            optimizer.tell(trial, benchmark.tasks[trial.task].function(trial.x))
    assert result_bits(optimizer.result()) == result_bits(minimize(benchmark, "mm_de", **SIZE))


def test_a_new_optimizer_for_every_few_trials_goes_on_from_the_journal(tmp_path):
    while not (optimizer := Optimizer(experiment(), journal=tmp_path / "j", **SIZE)).done:
        for trial in optimizer.ask()[:5]:  # The others are lost with their optimizer.
            optimizer.tell(trial, value_of(trial))
    expected = minimize(problem(), **SIZE)
    assert result_bits(optimizer.result()) == result_bits(expected)
    assert optimizer.result().tasks[1].extras == expected.tasks[1].extras


def test_two_optimizers_on_one_journal_see_each_other(tmp_path):
    first, second = (Optimizer(experiment(), journal=tmp_path / "j", **SIZE) for _ in "ab")
    mine, yours = first.ask(2), second.ask(2)
    assert [trial.number for trial in mine + yours] == [1, 2, 3, 4]
    second.tell(mine[0], (1, 2))
    with pytest.raises(ComposerError, match="told already"):
        first.tell(mine[0], (3, 4))
    assert [trial.number for trial in first.pending] == [2, 3, 4]


def test_processes_that_tell_at_once_lose_nothing(tmp_path):
    script = (
        "import composer, sys\n"
        "o = composer.Optimizer(composer.Task(None, 0, 1), population=40, journal='j')\n"
        "for number in range(int(sys.argv[1]), 40, 2): o.tell(number, number)"
    )
    optimizer = Optimizer(Task(None, 0, 1), population=40, journal=tmp_path / "j")
    optimizer.ask()
    tellers = [subprocess.Popen([sys.executable, "-c", script, n], cwd=tmp_path) for n in "12"]
    assert [teller.wait() for teller in tellers] == [0, 0]
    assert [trial.f[0] for trial in optimizer.trials[:39]] == list(range(1, 40))


def test_a_journal_cut_at_any_byte_keeps_the_trials_before(tmp_path):
    def opened():
        return Optimizer(Task(None, 0, 1), "nsga2", population=2, journal=tmp_path / "j")

    with opened() as optimizer:
        for trial in optimizer.ask():
            optimizer.tell(trial, trial.number)
    whole = (tmp_path / "j").read_bytes()
    for length in range(whole.index(b'{"number"'), len(whole), 7):
        (tmp_path / "j").write_bytes(whole[:length])
        with opened() as optimizer:
            told = sum(b'"f"' in line and b"}" in line for line in whole[:length].splitlines())
            assert optimizer.result().evaluations == told
            assert [trial.number for trial in optimizer.ask()] == [[1, 2], [2], [3, 4]][told]


def test_the_stored_format_still_opens(tmp_path):
    journal = shutil.copy(FIXTURE, tmp_path / "j")
    optimizer = Optimizer(experiment(), "nsga2", evaluations=20, population=2, journal=journal)
    first, second, third, fourth = optimizer.trials
    assert (first.x.tolist(), first.f.tolist()) == ([0.25, 0.5], [1, 2])
    assert np.isnan(second.f).all() and not fourth.told
    assert (third.x, third.violation) == ({"a": 0.3, "n": 2, "wood": "ash"}, 0.5)
    assert optimizer.result().tasks[1].extras == {"note": ("first",)}


def test_mistakes_are_named_and_lose_nothing():
    optimizer = Optimizer(experiment(), "nsga2", **SIZE)
    first, second, *rest = optimizer.ask()
    optimizer.tell(first, value_of(first))
    stranger = Optimizer(experiment(), "nsga2", seed=4).ask()[1]
    for trial, value, x, message in [
        (first, (0, 0), None, "told already"),
        (stranger, (0, 0), None, "Trial 2 is unknown"),
        (99, (0, 0), None, "Trial 99 is unknown.*2, 3"),
        ("two", (0, 0), None, "needs a trial"),
        (second, (1, 2, 3), None, "3 objective.*has 2"),
        (second, np.eye(2), None, r"shape \(2, 2\)"),
        (second, "1.5", None, "float"),
        (second, (0, 0), [0.5], r"shape \(1,\)"),
        (second, (0, 0), [2, 0], "x1 = 2.0.*from 0 to 1"),
        (rest[-1], {"cost": 1, "reach": 2}, None, "objectives, constraints"),
    ]:
        with pytest.raises(ComposerError, match=message):
            optimizer.tell(trial, value, x)
    assert optimizer.ask() == optimizer.ask(3) == []
    for trial in optimizer.pending:
        optimizer.tell(trial.number, value_of(trial))
    assert result_bits(finished(optimizer)) == result_bits(minimize(problem(), "nsga2", **SIZE))


def test_what_was_really_run_is_recorded_and_returned(tmp_path):
    def opened():
        return Optimizer(Task(None, [0, -1], [1, 1]), journal=tmp_path / "j", **SIZE)

    optimizer = opened()
    while not optimizer.done:
        for trial in optimizer.ask():
            optimizer.tell(trial, plain(x := trial.x.round(2)), x)
    for found in (optimizer.result().tasks[0], opened().result().tasks[0]):
        assert np.array_equal(found.x, found.x.round(2))
        assert np.array_equal(found.f, [plain(x) for x in found.x])


def test_the_result_so_far_has_every_told_point():
    optimizer = Optimizer(experiment(), **SIZE)
    assert [len(task.x) for task in optimizer.result().tasks] == [0, 0]
    for trial, value in zip(
        optimizer.ask(), [(1, 4), (2, 5), RuntimeError(), (3, 0)], strict=False
    ):
        optimizer.tell(trial, value)
    result = optimizer.result()
    assert (result.stopped, result.evaluations, result.failed) == ("running", 4, 1)
    assert sorted(result.tasks[0].f.tolist()) == [[1, 4], [3, 0]]


def test_the_result_so_far_has_the_history_so_far():
    optimizer = Optimizer(experiment(), "nsga2", history=90, **SIZE)
    for trial in optimizer.ask():
        optimizer.tell(trial, value_of(trial))
    optimizer.tell(optimizer.ask()[0], (0, 0))
    result = optimizer.result()
    assert (result.evaluations, [each.evaluations for each in result.history]) == (13, [12])


@pytest.mark.parametrize("reopened", [False, True])
@pytest.mark.parametrize("first", [3, 30])
def test_a_surrogate_gives_more_trials_while_others_are_out(tmp_path, reopened, first):
    def opened():
        return Optimizer(experiment(), SCREENING, journal=tmp_path / "j", **SIZE)

    optimizer, order, told = opened(), np.random.default_rng(0), {}
    out = optimizer.ask(first)
    assert len(out) == first
    while out:
        trial = out.pop(order.integers(len(out)))
        told[trial.row.tobytes()] = value_of(trial)
        optimizer.tell(trial, value_of(trial))
        if reopened and len(told) % 9 == 0:
            optimizer = opened()
        if len(optimizer.trials) < 90:
            out += optimizer.ask(1)
            assert len({trial.number for trial in out}) == first
    result = optimizer.result()
    assert optimizer.done and result.evaluations == 90
    assert [tuple(f) for f in result.tasks[0].f] == [told[x.tobytes()] for x in result.tasks[0].x]


def test_the_surrogate_is_shown_the_trials_that_are_out():
    shown = []

    class Looking(Nearest):
        def choose(self, run, state, batch, wanted):
            shown.append(run.pending(0).copy())
            return super().choose(run, state, batch, wanted)

    optimizer = Optimizer(Task(None, 0, 1), composer.Method(surrogate=Looking()), population=4)
    first, *out = optimizer.ask()
    optimizer.tell(first, 1.0)
    optimizer.ask(1)
    assert shown[0].tolist() == [trial.x.tolist() for trial in out]


def test_a_budget_can_be_raised_and_the_method_changed_without_losing_a_trial(tmp_path):
    options = {"journal": tmp_path / "j"}
    first = Optimizer(experiment(), "nsga2", evaluations=30, **options)
    finished(first)
    with pytest.raises(ComposerError, match="holds 30 trials"):
        Optimizer(experiment(), evaluations=20, **options)
    before = [(trial.task, trial.row.tolist()) for trial in first.trials]
    more = Optimizer(experiment(), "mm_de", evaluations=150, **options)
    assert finished(more).evaluations == 150
    assert [(trial.task, trial.row.tolist()) for trial in more.trials[:30]] == before
    lines = [json.loads(line) for line in (tmp_path / "j").read_text().splitlines()]
    assert sorted(line["number"] for line in lines if "f" in line) == list(range(150))


def test_an_optimizer_starts_no_thread_and_once_dropped_frees_its_trials(tmp_path):
    before = set(threading.enumerate())
    first, second = (Optimizer(experiment(), journal=tmp_path / "j", **SIZE) for _ in "ab")
    taken = [trial.number for trial in first.ask()]
    assert set(threading.enumerate()) <= before and second.ask() == []
    del first
    assert [trial.number for trial in second.ask()] == taken
    second.close()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["j", "j.lock"]


def test_a_task_that_only_fails_ends_with_a_message():
    optimizer = Optimizer(Task(None, 0, 1), population=2)
    with pytest.raises(ComposerError, match="All 20 evaluations"):
        while not optimizer.done:
            for trial in optimizer.ask():
                optimizer.tell(trial, None)


def test_minimize_needs_functions():
    with pytest.raises(ComposerError, match=r"'task1' has no function.*Optimizer"):
        minimize(experiment())
