"""Several optimizers, runs, threads and processes on one journal."""

import multiprocessing
import shutil
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import Nearest, result_bits

import composer
from composer import Integer, Optimizer, Task, minimize

SCREENING = composer.Method(surrogate=Nearest())
CLIMBING = composer.get_method("mm_de", ["local_search.period=1", "local_search.rounds=2"])
SIZE = {"evaluations": 40, "population": 4}
forks = pytest.mark.skipif(
    "fork" not in multiprocessing.get_all_start_methods(), reason="It needs fork"
)


def line(x):
    return x[0], 1 - x[0] + x[1] ** 2


LINE = Task(line, [0, 0], [1, 1], objectives=["a", "b"])


def finished(optimizer):
    while not optimizer.done:
        for trial in optimizer.ask():
            optimizer.tell(trial, line(trial.x))
    return optimizer.result()


def test_two_in_turn_fit_no_more_often_than_one_and_opening_fits_once(tmp_path):
    fits = []

    class Counting(composer.Surrogate):
        def choose(self, run, state, batch, wanted):
            fits.append(len(run.observations(0).genes))
            return np.array([run.rng.integers(len(batch))])

    def opened():
        return Optimizer(
            LINE, composer.Method(surrogate=Counting()), journal=tmp_path / "j", **SIZE
        )

    users = [opened(), opened()]
    for turn in range(39):
        [trial] = users[turn % 2].ask(1)
        users[turn % 2].tell(trial, line(trial.x))
    assert fits == sorted(fits) and set(fits) == set(range(4, 39))
    assert len(fits) < 1.5 * 35  # A round that picks a repeat is made again.
    fits.clear()
    assert opened().ask(1) and set(fits) == {39}


@pytest.mark.parametrize("method", ["nsga2", SCREENING, CLIMBING])
def test_two_runs_share_the_work(tmp_path, method):
    both, local = threading.Barrier(2, timeout=60), threading.local()

    def simulate(x):
        if not hasattr(local, "calls"):
            local.calls = both.wait() * 0
        local.calls += 1
        return line(x)

    def run(_):
        task = Task(simulate, [0, 0], [1, 1], objectives=["a", "b"])
        return minimize(task, method, journal=tmp_path / "j", recheck=False, **SIZE), local.calls

    with ThreadPoolExecutor(2) as executor:
        (first, mine), (second, yours) = executor.map(run, range(2))
    assert mine + yours == first.evaluations == second.evaluations == 40
    if method is not SCREENING:
        assert (
            result_bits(first) == result_bits(second) == result_bits(minimize(LINE, method, **SIZE))
        )


def test_two_that_go_on_after_a_change_share_one_run(tmp_path):
    def taking_turns(journal, count):
        finished(Optimizer(LINE, "nsga2", evaluations=8, population=4, journal=journal))
        users = [Optimizer(LINE, "mosaic", journal=journal, **SIZE) for _ in range(count)]
        for turn in range(32):
            [trial] = users[turn % count].ask(1)
            users[turn % count].tell(trial, line(trial.x))
        return result_bits(users[0].result())

    assert taking_turns(tmp_path / "alone", 1) == taking_turns(tmp_path / "shared", 2)


@forks
def test_a_process_keeps_its_trials_until_it_is_killed(tmp_path):
    def hold(asked):
        optimizer = Optimizer(LINE, "nsga2", journal=tmp_path / "j", **SIZE)
        optimizer.tell(optimizer.ask(3)[0], (1, 2))
        asked.set()
        time.sleep(60)

    finished(Optimizer(LINE, "nsga2", **SIZE))  # So that the child compiles nothing.
    context = multiprocessing.get_context("fork")
    (child := context.Process(target=hold, args=(asked := context.Event(),))).start()
    try:
        assert asked.wait(60)
        optimizer = Optimizer(LINE, "nsga2", journal=tmp_path / "j", **SIZE)
        assert [[trial.number for trial in optimizer.ask()] for _ in "ab"] == [[4], []]
    finally:
        child.kill()
        child.join()
    assert [trial.number for trial in optimizer.ask()] == [2, 3]
    assert optimizer.trials[0].f.tolist() == [1, 2]


@forks
@pytest.mark.parametrize("journal", [None, "j"])
def test_an_optimizer_works_after_a_fork(tmp_path, journal):
    expected = result_bits(minimize(LINE, CLIMBING, **SIZE))
    optimizer = Optimizer(LINE, CLIMBING, journal=journal and tmp_path / journal, **SIZE)
    for trial in optimizer.ask():
        optimizer.tell(trial, line(trial.x))

    def finish():
        assert result_bits(finished(optimizer)) == expected

    (child := multiprocessing.get_context("fork").Process(target=finish, daemon=True)).start()
    child.join(60)
    assert child.exitcode == 0
    finish()


def test_a_users_code_runs_in_the_thread_that_asks():
    database = sqlite3.connect(":memory:")

    class Scoring(composer.LocalSearch):
        def refine(self, run, state):
            for _ in range(min(2, run.remaining)):
                run.score(0, run.rng.random((1, 2)) * database.execute("select 0.5").fetchone())

    task = Task(
        line, [0, 0], [1, 1], repair=lambda x: x.clip(0, *database.execute("select 0.8").fetchone())
    )
    method = composer.Method(local_search=Scoring())
    told = finished(Optimizer(task, method, **SIZE))
    assert result_bits(told) == result_bits(minimize(task, method, **SIZE))
    database.close()


def test_a_hook_that_waits_for_values_goes_on_in_another_thread():
    optimizer = Optimizer(LINE, CLIMBING, **SIZE)

    def one_round():
        for trial in optimizer.ask():
            optimizer.tell(trial, line(trial.x))

    while not optimizer.done:
        with ThreadPoolExecutor(1) as executor:
            executor.submit(one_round).result()
    assert result_bits(optimizer.result()) == result_bits(minimize(LINE, CLIMBING, **SIZE))


@pytest.mark.parametrize("copy", ["equal", "older", "none"])
def test_a_file_that_is_replaced_while_open_loses_nothing(tmp_path, copy, recwarn):
    optimizer = Optimizer(LINE, SCREENING, journal=(journal := tmp_path / "j"), **SIZE)
    for step in range(12):
        if step == (6 if copy == "equal" else 3):
            shutil.copy(journal, tmp_path / "copy")
        if step == 6:
            journal.unlink() if copy == "none" else (tmp_path / "copy").replace(journal)
        [trial] = optimizer.ask(1)
        optimizer.tell(trial, line(trial.x))
    later = Optimizer(LINE, SCREENING, journal=journal, **SIZE).trials
    assert [tuple(trial.f) for trial in later] == [line(trial.x) for trial in optimizer.trials]
    lacked = {"equal": [], "older": ["4-6"], "none": ["1-6"]}[copy]
    assert len(later) == 12 and [str(each.message)[-23:-20] for each in recwarn] == lacked


def test_copies_that_gave_one_number_to_different_trials_keep_both(tmp_path):
    mine, yours = (Optimizer(LINE, journal=tmp_path / name, **SIZE) for name in "ab")
    mine.add(0, [0.1, 0], (1, 2))
    yours.add(0, [0.2, 0], (3, 4))
    (tmp_path / "b").replace(tmp_path / "a")
    with pytest.warns(UserWarning, match="lacked trial 2"):
        assert [trial.f.tolist() for trial in mine.trials] == [[3, 4], [1, 2]]


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_reopened_optimizer_repeats_no_open_trial(tmp_path, seed):
    task = Task(variables=[Integer("a", 0, 5), Integer("b", 0, 4)], objectives=["f", "g"])
    for days in range(4):
        with Optimizer(
            task, "frugal", evaluations=24, seed=seed, journal=tmp_path / "j"
        ) as optimizer:
            for trial in optimizer.ask(4):
                if days < 2:
                    optimizer.tell(trial, line(trial.row))
            points = [tuple(trial.row) for trial in optimizer.trials]
    assert len(set(points)) == len(points) == 16
