"""Keeps workers supplied from a backlog while the loop is busy choosing further points."""

import threading
import time
from collections import deque
from collections.abc import Callable
from queue import Empty, SimpleQueue

from composer.execution.calling import Outcome
from composer.execution.workers import Job, Outcomes, Workers

_POLL_SECONDS = 0.01
_SAFETY = 2.0  # The backlog should outlast a choice that takes this many times the last one.


class Feeder:
    """Drives an asynchronous pool from a thread.

    A waiting point is chosen without the values that come meanwhile, so the backlog is only as
    long as the workers need while the loop chooses. For slow calls that is none.
    """

    def __init__(self, pool: Workers) -> None:
        self.width, self._pool = pool.width, pool
        self._jobs: SimpleQueue[tuple[int, Job]] = SimpleQueue()
        self._outcomes: SimpleQueue[tuple[int, Outcome] | BaseException] = SimpleQueue()
        self._unfinished: set[int] = set()
        self._finish_times: deque[float] = deque(maxlen=4 * self.width)
        self._left_at: float | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._feed, name="composer-feeder", daemon=True)

    def run(self, jobs: dict[int, Job], should_stop: Callable[[], bool], wait: bool) -> Outcomes:
        if self._thread.ident is None:
            self._thread.start()
        choosing = 0.0 if self._left_at is None else time.monotonic() - self._left_at
        self._unfinished.update(jobs)
        for item in jobs.items():
            self._jobs.put(item)

        def may_go_on() -> bool:
            if wait:
                return self._unfinished.isdisjoint(jobs)
            return len(self._unfinished) < self.width + _SAFETY * choosing * self._rate()

        yield from self._collect(may_go_on, should_stop)
        self._left_at = time.monotonic()

    def drain(self, should_stop: Callable[[], bool]) -> Outcomes:
        return self._collect(lambda: not self._unfinished, should_stop)

    def close(self) -> None:
        self._closing.set()
        if self._thread.ident is not None:
            self._thread.join()
        self._pool.close()

    def _rate(self) -> float:
        """Calls finished per second, of late."""
        times = list(self._finish_times)
        return (len(times) - 1) / (time.monotonic() - times[0] + 1e-9) if len(times) > 2 else 0.0

    def _collect(self, may_go_on: Callable[[], bool], should_stop: Callable[[], bool]) -> Outcomes:
        while True:
            if stopping := should_stop():
                self.close()
            if self._outcomes.empty() and (stopping or may_go_on()):
                return
            try:
                finished = self._outcomes.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            if isinstance(finished, BaseException):
                raise finished
            self._unfinished.discard(finished[0])
            yield finished

    def _feed(self) -> None:
        try:
            while not self._closing.is_set():
                try:
                    jobs = dict([self._jobs.get(timeout=_POLL_SECONDS)])
                except Empty:
                    jobs = {}
                for finished in self._pool.run(jobs, self._closing.is_set, False):
                    self._finish_times.append(time.monotonic())
                    self._outcomes.put(finished)
        except BaseException as error:
            self._outcomes.put(error)
