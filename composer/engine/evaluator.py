"""Turns the loop's points into calls, charges them to the budget, and gathers their values."""

import math
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from composer.engine.cache import Cache, key_of
from composer.engine.counts import Answer, Counts, joined
from composer.errors import ComposerError
from composer.execution.caller import Stop
from composer.execution.calling import Outcome
from composer.model.problem import Problem


@attrs.define(eq=False)
class Call:
    """Rows that are evaluated together. `x` becomes what was really run, if that differs."""

    task: int
    x: np.ndarray
    answer: Answer | None = None


@attrs.define
class Request:
    """Points of one task, which go to one call as a `whole`, or else row by row.

    Then `parts` pairs rows of `x` with their call, and `repeats` a row with its key in the cache.
    """

    task: int
    x: np.ndarray
    whole: Call | None
    parts: Sequence[tuple[list[int], Call]] = ()
    repeats: Sequence[tuple[int, bytes]] = ()

    @property
    def calls(self) -> list[Call]:
        return [self.whole] if self.whole else [call for _, call in self.parts]


class Evaluator:
    """The loop submits points and collects values. A driver makes the calls in between.

    A point is paid for once, unless its task is noisy, or is vectorised over real variables alone
    and not `expensive`: there, looking a point up would take as long as the call.

    queue: the calls that no driver has started, in order.
    unfinished: those and the ones under way.
    outstanding: the calls whose values go to no request, being late or from outside the loop.
    issued: the evaluations that count against the budget, finished or not.
    wait: returns once the given calls are finished, or the run is stopped.
    """

    def __init__(
        self,
        problem: Problem,
        budget: int,
        wait: Callable[[list[Call]], None],
        stop: Stop,
        *,
        expensive: bool = False,
        whole_batches: bool = False,
    ) -> None:
        self.budget, self.issued, self.workers, self.wait = budget, 0, 1, wait
        self.counts = Counts(problem)
        self.queue: dict[Call, None] = {}
        self.unfinished: set[Call] = set()
        self.outstanding: list[Call] = []
        self._tasks, self._stop, self._whole_batches = problem.tasks, stop, whole_batches
        self._ended: str | None = None
        sizes = enumerate((task.region or task.box).point_count for task in self._tasks)
        self._point_counts = {index: count for index, count in sizes if count < math.inf}
        self._caches = [
            Cache()
            if expensive or not task.vectorized or task.box.whole.any() or i in self._point_counts
            else None
            for i, task in enumerate(self._tasks)
        ]
        self.remembers = any(self._caches)

    @property
    def stopped(self) -> str | None:
        return self._stop.reason or self._ended

    @property
    def remaining(self) -> int:
        return 0 if self._stop.reason or self._ended else max(self.budget - self.issued, 0)

    def end(self, reason: str) -> None:
        """Make no more calls, but let those under way finish."""
        self._ended = self._ended or reason

    def stop(self, reason: str) -> None:
        self._stop.request(reason)

    def cache(self, index: int) -> Cache | None:
        return None if self.counts.noisy[index] else self._caches[index]

    def repeats_too_often(self) -> bool:
        return self.remembers and any(each and each.credit <= 0 for each in self._caches)

    def exhausted(self) -> list[int]:
        """The tasks of which every point is known, evaluated or under way."""
        return [
            index
            for index, count in self._point_counts.items()
            if (cache := self.cache(index)) and len(cache.points) >= count
        ]

    # The loop's side.

    def submit(self, index: int, x: np.ndarray) -> Request:
        """Queue a call for each of a task's points that must be paid for."""
        task, cache = self._tasks[index], self.remembers and self.cache(index)
        if len(x) > self.budget - self.issued and len(x) and not task.source_only:
            raise ComposerError(
                f"A component asked for {len(x)} evaluations, past the budget: "
                f"{self.budget - self.issued} remain. It must stay within run.remaining."
            )
        together = task.vectorized and self._whole_batches  # Its bits may depend on the batch.
        if together and not cache and len(x) and not task.source_only:
            return Request(index, x, self._queued(index, x))
        new, repeats = [], []
        for row in range(len(x)):
            if cache and (key := key_of(x[row])) in cache.points:
                repeats.append((row, key))
            elif not task.source_only:
                new.append(row)
                if cache:
                    cache.points[key] = None
        if together and new:
            return Request(index, x, None, [(new, self._queued(index, x[new]))], repeats)
        calls = [([row], self._queued(index, x[row : row + 1])) for row in new]
        return Request(index, x, None, calls, repeats)

    def collect(self, request: Request) -> Answer:
        """The values that have come. Calls that are still under way become `outstanding`."""
        if request.whole and request.whole.answer:
            return request.whole.answer
        x, cache, done = request.x, self.cache(request.task), []
        for rows, call in request.parts:
            if call.answer is None:
                self.outstanding += [call] * (call in self.unfinished)
            else:
                done.append((rows, call.answer))
                if len(rows) == 1 and call.x.tobytes() != x[rows[0]].tobytes():
                    x = x.copy()
                    x[rows] = call.x
        paid = np.array([row for rows, _ in done for row in rows], np.int64)
        answer = joined(self.counts.blank(request.task, len(x)), done)
        if cache is not None:
            cache.remember(x[paid], answer.objectives[paid], answer.violation[paid])
            for row, key in request.repeats:
                cache.recall(key, answer, row)
        return answer._replace(paid=paid, x=None if x is request.x else x)

    def arrivals(self) -> list[Call]:
        """The outstanding calls that have finished since they were last asked for."""
        finished = [call for call in self.outstanding if call.answer is not None]
        self.outstanding = [call for call in self.outstanding if call in self.unfinished]
        return finished

    def _queued(self, index: int, x: np.ndarray) -> Call:
        self.queue[call := Call(index, x)] = None
        self.unfinished.add(call)
        self.issued += len(x)
        return call

    # The driver's side.

    def finish(self, call: Call, outcome: Outcome, x: np.ndarray | None = None) -> None:
        """Take a call's outcome. `x` is the point that was run in its place, if any."""
        self.unfinished.remove(call)
        if x is not None:
            self._forget(call)
            call.x = x
        call.answer = self.counts.count(call.task, call.x, outcome)

    def cancel(self, call: Call, *, for_good: bool = False) -> None:
        """Give a call's evaluations back. Unless `for_good`, its point may be proposed again."""
        self.queue.pop(call, None)
        self.unfinished.remove(call)
        self.issued -= len(call.x)
        if not for_good:
            self._forget(call)

    def adopt(self, index: int, x: np.ndarray) -> Call:
        """A call, already under way, for one point that the loop did not propose."""
        self.outstanding.append(call := self._queued(index, x))
        del self.queue[call]
        if (cache := self.cache(index)) is not None:
            cache.points.setdefault(key_of(x[0]), None)
        return call

    def _forget(self, call: Call) -> None:
        cache, key = self.cache(call.task), key_of(call.x[0])
        if cache is not None and cache.points.get(key) is None:
            cache.points.pop(key, None)
