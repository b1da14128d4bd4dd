"""Evaluating a batch in parallel, on our own processes or on the user's executor."""

import os
import pickle
import signal
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from functools import lru_cache, partial
from queue import Empty, SimpleQueue
from typing import Any, Protocol

import numpy as np

from composer.errors import ComposerError
from composer.execution.calling import CallContext, Outcome, call, failure
from composer.execution.parent import watch_parent
from composer.execution.withdrawal import Order
from composer.model.problem import Problem
from composer.model.task import Task

Job = tuple[int, np.ndarray, CallContext]
Outcomes = Iterator[tuple[int, Outcome]]

MOST_WORKERS = 1_024
_POLL_SECONDS = 0.05
_DIED = "The worker process died: it crashed, exited or was killed."
THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)


class Workers(Protocol):
    """Whoever carries calls out, by their numbers.

    width: how many calls can be under way at once, as far as is known.
    """

    width: int

    def run(self, jobs: dict[int, Job], should_stop: Callable[[], bool], wait: bool) -> Outcomes:
        """Outcomes as they come, until these jobs are done or, unless it must `wait`, started."""

    def drain(self, should_stop: Callable[[], bool]) -> Outcomes:
        """The outcomes of all calls that are still under way."""

    def close(self) -> None: ...


class Pool:
    """Runs jobs on an executor that belongs to the user, which takes `width` at once if given."""

    def __init__(
        self, problem: Problem, executor: Any, width: int | None = None, asynchronous: bool = False
    ) -> None:
        self.width, self.capacity = width or 1, width or float("inf")
        self._executor, self._asynchronous = executor, asynchronous
        self._running: dict[Future[Outcome], tuple[int, Job]] = {}
        self._suspects: dict[int, Job] = {}
        self._on_trial: int | None = None
        self._finished: SimpleQueue[Future[Outcome]] = SimpleQueue()
        self._order = Order()
        shares_memory = isinstance(executor, ThreadPoolExecutor)
        self._tasks = problem.tasks if shares_memory else _pickled(problem)

    def run(self, jobs: dict[int, Job], should_stop: Callable[[], bool], wait: bool) -> Outcomes:
        awaited = set(jobs) if wait or not self._asynchronous else set()
        return self._work(jobs, awaited, should_stop)

    def drain(self, should_stop: Callable[[], bool]) -> Outcomes:
        under_way = {number for number, _ in self._running.values()}
        return self._work({}, under_way | self._suspects.keys(), should_stop)

    def _work(
        self, jobs: dict[int, Job], awaited: set[int], should_stop: Callable[[], bool]
    ) -> Outcomes:
        waiting = deque(jobs)
        while True:
            if self._suspects and not self._running and not should_stop():
                self._on_trial = min(self._suspects)
                self._start(self._on_trial, self._suspects[self._on_trial])
            while waiting and self._has_room() and not should_stop():
                number = waiting.popleft()
                self._start(number, jobs[number])
            if self._finished.empty() and (should_stop() or not (waiting or awaited)):
                break
            try:
                future = self._finished.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            if future in self._running:
                number, job = self._running.pop(future)
                # Dask blames every call that a dead worker held. Alone, each shows if it is guilty.
                if _killed_its_workers(future) and number != self._on_trial:
                    self._suspects[number] = job
                    continue
                self._suspects.pop(number, None)
                awaited.discard(number)
                yield number, self._outcome(future, len(job[1]))
        if should_stop():
            self._abandon()

    def _has_room(self) -> bool:
        return len(self._running) < self.capacity and not self._suspects

    def _start(self, number: int, job: Job) -> None:
        future = self._submit(*job)
        self._running[future] = number, job
        future.add_done_callback(self._finished.put)

    def close(self) -> None:
        self._abandon()

    def _abandon(self) -> None:
        self._suspects.clear()
        if self._running:
            self._order.withdraw()
            self._order = Order()
        while self._running:
            self._running.popitem()[0].cancel()

    def _submit(self, index: int, x: np.ndarray, context: CallContext) -> Future[Outcome]:
        task, submit = self._tasks[index], partial(self._executor.submit, _as_ordered, self._order)
        try:
            if isinstance(task, bytes):  # Dask would answer equal arguments from its memory.
                return submit(_call_pickled, task, x, context, uuid.uuid4().int)
            return submit(call, task, x, context, self._tasks)
        except Exception as error:
            raise ComposerError(f"The executor takes no work: {error}") from error

    def _outcome(self, future: Future[Outcome], rows: int) -> Outcome:
        if _killed_its_workers(future):
            return failure(rows, _DIED)
        try:
            return future.result()
        except BrokenExecutor as error:
            raise ComposerError(
                f"The executor broke: {error}\nWith workers=N, a crashed process is replaced."
            ) from error
        except Exception as error:  # The task's own errors come back as outcomes.
            what = "cancelled a call" if isinstance(error, CancelledError) else f"failed: {error!r}"
            raise ComposerError(
                f"The executor {what}. Check that it is still running, and that its workers have "
                "the same Python and Composer. With a journal, a new run goes on from here."
            ) from error


def _killed_its_workers(future: Future[Outcome]) -> bool:
    """Whether Dask gave a call up, after several workers died while they held it."""
    return not future.cancelled() and type(future.exception()).__name__ == "KilledWorker"


class ProcessPool(Pool):
    """Runs jobs on processes of our own, each in its own executor with one job at a time.

    A process that dies then takes no other job with it, and its input is known.
    """

    def __init__(self, problem: Problem, workers: int, asynchronous: bool) -> None:
        super().__init__(problem, None, workers, asynchronous)
        self._idle: list[Any] = []
        self._busy: dict[Future[Outcome], Any] = {}

    def close(self) -> None:
        self._abandon()
        while self._idle:
            self._idle.pop().shutdown()

    def _abandon(self) -> None:
        self._running.clear()
        while self._busy:
            self._busy.popitem()[1].shutdown(kill_workers=True)

    def _submit(self, index: int, x: np.ndarray, context: CallContext) -> Future[Outcome]:
        worker = self._idle.pop() if self._idle else self._start_worker()
        future = worker.submit(_call_installed, index, x, context)
        self._busy[future] = worker
        return future

    def _outcome(self, future: Future[Outcome], rows: int) -> Outcome:
        worker = self._busy.pop(future)
        if isinstance(future.exception(), BrokenExecutor):
            worker.shutdown(kill_workers=True)
            return failure(rows, _DIED)
        self._idle.append(worker)
        return future.result()

    def _start_worker(self) -> Any:
        from joblib.externals import loky

        threads = str(max(loky.cpu_count() // self.width, 1))
        return loky.ProcessPoolExecutor(
            max_workers=1,
            initializer=_install,
            initargs=(self._tasks, os.getpid()),
            env={name: os.environ.get(name, threads) for name in THREAD_VARIABLES},
        )


def choose_pool(
    problem: Problem, workers: Any, executor: Executor | None, asynchronous: bool = False
) -> Pool | None:
    """The pool that the options ask for, or None to evaluate in this process."""
    workers = 1 if workers is None else workers
    is_whole = isinstance(workers, int | np.integer) and not isinstance(workers, bool)
    if not (is_whole and 1 <= workers <= MOST_WORKERS):
        raise ComposerError(
            f"workers must be a whole number from 1 to {MOST_WORKERS}, but is {workers!r}."
        )
    if executor is None:
        return ProcessPool(problem, int(workers), asynchronous) if workers > 1 else None
    if asynchronous and workers == 1:
        raise ComposerError(
            "asynchronous needs `workers`: how many calls the executor runs at once."
        )
    if not hasattr(executor, "submit") or isinstance(executor, type):
        raise ComposerError(f"executor must be a concurrent.futures executor, not {executor!r}.")
    if hasattr(executor, "get_executor"):  # A Dask client.
        executor = executor.get_executor()
    return Pool(problem, executor, int(workers) if workers > 1 else None, asynchronous)


def _pickled(problem: Problem) -> tuple[bytes, ...]:
    import cloudpickle  # Unlike pickle, it carries lambdas, closures and a script's functions.

    pickled = []
    for name, task in zip(problem.task_names, problem.tasks, strict=True):
        try:
            pickled.append(cloudpickle.dumps(task))
        except Exception as error:
            raise ComposerError(
                f"Task {name!r} cannot be sent to another process: {error}. Create that object "
                "inside the function, or pass executor=ThreadPoolExecutor(N)."
            ) from error
    return tuple(pickled)


# What follows runs in the workers.

_installed: list[bytes] = []
_unpickled = lru_cache(maxsize=256)(pickle.loads)


def _as_ordered(order: Order, function: Callable[..., Outcome], *arguments: Any) -> Outcome:
    with order.in_force():
        return function(*arguments)


def _call_pickled(pickled: bytes, x: np.ndarray, context: CallContext, _mark: int = 0) -> Outcome:
    try:
        task: Task = _unpickled(pickled)
    except Exception as error:
        return failure(len(x))._replace(unusable=f"a worker could not load it: {error!r}")
    return call(task, x, context)._replace(cause=None)  # Not every exception survives pickling.


def _call_installed(index: int, x: np.ndarray, context: CallContext) -> Outcome:
    return _call_pickled(_installed[index], x, context)


def _install(tasks: tuple[bytes, ...], parent: int) -> None:
    _installed[:] = tasks
    # The parent answers Ctrl-C. SIG_IGN would be inherited by a simulator that the task starts.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    """A killed run must leave no worker behind."""
    has_ended = watch_parent(parent)
    while not has_ended():
        time.sleep(0.5)
    os._exit(1)
