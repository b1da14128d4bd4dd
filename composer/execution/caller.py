"""Calls a problem's functions, here or on a pool, until it is told to stop."""

import math
import time
from contextlib import ExitStack
from typing import Any, Self

import numpy as np

from composer.errors import ComposerError, unknown_name
from composer.execution import interrupts, scheduler
from composer.execution.calling import CallContext, Outcome, call, explain
from composer.execution.workers import Job, Outcomes, Workers
from composer.model.problem import Problem

ON_ERROR = ("raise", "count")
_WATCHED_CALLS = 3  # Per task and worker, for random numbers that the seed does not govern.


class Stop:
    """A request to end a run without waiting for its calls. The first reason stands."""

    def __init__(self, time_limit: float | None = None) -> None:
        self.reason: str | None = None
        self._deadline = time.monotonic() + _seconds(time_limit)

    def request(self, reason: str) -> None:
        self.reason = self.reason or reason

    def is_due(self) -> bool:
        if time.monotonic() >= self._deadline:
            self.request("time_limit")
        return self.reason is not None


class Caller:
    """As a context manager, it turns Ctrl-C into a `stop`, and closes its pool."""

    def __init__(
        self,
        problem: Problem,
        seed: int = 1,
        *,
        pool: Workers | None = None,
        on_error: str = "raise",
        time_limit: float | None = None,
    ) -> None:
        if on_error not in ON_ERROR:
            raise unknown_name("on_error", on_error, ON_ERROR)
        self.stop, self.pool = Stop(time_limit), pool
        self.workers = 1 if pool is None else pool.width
        self.running: dict[int, Job] = {}
        self._problem, self._seed, self._on_error = problem, seed, on_error
        self._to_watch = [_WATCHED_CALLS * self.workers] * len(problem.tasks)

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            stack.enter_context(scheduler.watching())
            stack.enter_context(interrupts.deferred(lambda: self.stop.request("interrupt")))
            if self.pool is not None:
                stack.callback(self.pool.close)
            self._resources = stack.pop_all()
        return self

    def __exit__(self, *exception: Any) -> None:
        self._resources.close()

    def run(self, points: dict[int, tuple[int, np.ndarray]], wait: bool = True) -> Outcomes:
        """Call each numbered (task, x). Unless it must `wait`, a pool may leave some running."""
        if self.pool is None:
            for number, (task, x) in points.items():
                if (outcome := self.call(number, task, x)) is not None:
                    yield number, outcome
            return
        jobs = {n: (task, x, self._context(task, n)) for n, (task, x) in points.items()}
        self.running |= jobs
        yield from self._checked(self.pool.run(jobs, self.stop.is_due, wait))

    def drain(self) -> Outcomes:
        """The outcomes of the calls that are still running."""
        if self.pool is not None and self.running:
            yield from self._checked(self.pool.drain(self.stop.is_due))
            self.running.clear()  # After a stop, some never finish.

    def call(self, number: int, task: int, x: np.ndarray) -> Outcome | None:
        """One call in this process, or None if the run was stopped."""
        if self.stop.is_due():
            return None
        try:
            outcome = call(self._problem.tasks[task], x, self._context(task, number))
        except KeyboardInterrupt:
            self.stop.request("interrupt")
            return None
        return outcome if self._counts(task, x, outcome) else None

    def _context(self, task: int, number: int) -> CallContext:
        self._to_watch[task] -= 1
        return CallContext(self._seed, number, self._to_watch[task] >= 0)

    def _checked(self, outcomes: Outcomes) -> Outcomes:
        for number, outcome in outcomes:
            if self._counts(*self.running.pop(number)[:2], outcome):
                yield number, outcome

    def _counts(self, task: int, x: np.ndarray, outcome: Outcome) -> bool:
        """Return False if the call failed only because it was interrupted.

        Raise if the outcome must end the run.
        """
        interrupted = scheduler.check() or self.stop.reason == "interrupt"
        if interrupted and not np.isfinite(outcome.objectives).all():
            self.stop.request("interrupt")
            return False
        if outcome.unusable or (outcome.raised and self._on_error == "raise"):
            label = f"Task {self._problem.task_names[task]!r}"
            text = explain(label, self._problem.tasks[task], x, outcome)
            if not outcome.unusable:
                text += "\nTo count such evaluations as failed and go on, set on_error to 'count'."
            raise ComposerError(text) from outcome.cause
        return True


def _seconds(time_limit: Any) -> float:
    if time_limit is None:
        return math.inf
    is_number = isinstance(time_limit, int | float | np.number) and not isinstance(time_limit, bool)
    if not (is_number and time_limit > 0):
        raise ComposerError(f"time_limit must be seconds above zero, but is {time_limit!r}.")
    return float(time_limit)
