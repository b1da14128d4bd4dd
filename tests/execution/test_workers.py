import multiprocessing
import os
import signal
import sys
import threading
import time
import types
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from helpers import evaluated

from composer import ComposerError, Problem, Task, minimize
from composer.execution import parent
from composer.execution.caller import Caller

ROWS = np.arange(4.0)[:, None]


def run(**options):
    shift = np.array([0.2, 0.4])
    single = Task(
        lambda x: (x[0], 1 - x[0] + ((x - shift) ** 2).sum()) if x[1] < 0.9 else 1 / 0,
        [0, 0],
        [1, 1],
        constraints=lambda x: 0.1 - x[0],
    )
    batched = Task(lambda x: (x[:, 0], 1 - x @ shift), [0, 0], [1, 1], vectorized=True)
    result = minimize(
        [single, batched], "mo_mfea", evaluations=205, population=10, on_error="count", **options
    )
    return [(task.x.tolist(), task.f.tolist(), task.failed) for task in result.tasks]


def test_closures_give_the_serial_result_on_workers_and_executors():
    serial = run()
    assert serial[0][2] > 0
    assert run(workers=2) == serial
    spawn = multiprocessing.get_context("spawn")
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(1, spawn)):
        with executor:
            assert run(executor=executor) == serial
            assert executor.submit(abs, -1).result() == 1


def test_a_batch_really_runs_side_by_side():
    both = threading.Barrier(2, timeout=30)
    with ThreadPoolExecutor(2) as executor:
        task = Task(lambda x: x + 0 * both.wait(), 0, 1)
        assert minimize(task, "nsga2", evaluations=4, population=4, executor=executor).failed == 0


def test_a_crashed_worker_fails_only_its_own_point():
    problem = Problem([Task(lambda x: os._exit(1) if x[0] == 1 else x, 0, 9)])
    (f, *_), evaluator = evaluated(problem, ROWS, workers=2, on_error="count")
    assert f.ravel().tolist() == [0, np.inf, 2, 3]
    assert "x = [1.0]:\nThe worker process died" in evaluator.counts.first_failure[0]


def test_an_error_in_a_worker_brings_its_traceback_and_ends_the_others():
    def simulate(x):
        if x[0] == 1:
            raise ValueError(threading.Lock())  # It cannot be pickled.
        time.sleep(3600)

    with pytest.raises(ComposerError, match=r"(?s)x = \[1.0\].*in simulate"):
        evaluated(Problem([Task(simulate, 0, 9)]), ROWS, workers=2)


def test_what_cannot_reach_a_worker_is_explained():
    lock = threading.Lock()
    with pytest.raises(ComposerError, match="'task1' cannot be sent"):
        evaluated(Problem([Task(lambda x: lock.locked(), 0, 1)]), ROWS, workers=2)


def test_the_time_limit_does_not_wait_for_hung_workers():
    problem = Problem([Task(lambda x: time.sleep(3600), 0, 9)])
    (_, violation, *_), evaluator = evaluated(problem, ROWS, workers=2, time_limit=0.2)
    assert (evaluator.stopped, evaluator.counts.total, evaluator.remaining) == ("time_limit", 0, 0)
    assert np.isinf(violation).all()


def test_ctrl_c_outside_the_function_stops_gently_and_a_second_one_insists():
    with Caller(Problem([Task(sum, 0, 9)])) as caller:
        signal.raise_signal(signal.SIGINT)
        assert caller.stop.reason == "interrupt"
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_cancelled_call_is_no_failure_of_its_point():
    class Cancelling:
        def submit(self, *arguments):
            future = Future()
            future.cancel()
            return future

    with pytest.raises(ComposerError, match="cancelled a call"):
        run(executor=Cancelling())


def test_on_windows_a_parent_is_watched_by_its_handle(monkeypatch):
    """Against a model of Windows' calls, where `getppid` keeps giving the dead parent's number."""
    living = {os.getppid()}

    def open_process(access, inherit, pid):
        if pid not in living:
            raise OSError(87, "The parameter is incorrect")
        return -pid

    windows = types.SimpleNamespace(
        OpenProcess=open_process,
        WaitForSingleObject=lambda handle, wait: 258 if -handle in living else 0,
        SYNCHRONIZE=0x100000,
        WAIT_OBJECT_0=0,
    )
    assert not parent.watch_parent(os.getppid())() and parent.watch_parent(os.getpid())()
    monkeypatch.setattr(parent, "sys", types.SimpleNamespace(platform="win32"))
    monkeypatch.setitem(sys.modules, "_winapi", windows)
    has_ended = parent.watch_parent(os.getppid())
    assert not has_ended()
    living.clear()
    assert has_ended() and parent.watch_parent(os.getppid())()
