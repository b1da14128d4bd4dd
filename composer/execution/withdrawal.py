"""Telling the calls on a user's executor that their results are no longer wanted.

An executor cannot stop a call that has begun, and its workers may share no memory with the run.
So the notice is a file. A worker that cannot see it, on another machine, finishes its call.
"""

import atexit
import os
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from composer.execution.parent import watch_parent

_POLL_SECONDS = 0.1
_is_withdrawn: ContextVar[Callable[[], bool] | None] = ContextVar("is_withdrawn", default=None)


class Order:
    """Goes with each call, from the process that wants the results."""

    def __init__(self) -> None:
        self._notice = Path(tempfile.gettempdir(), f"composer-withdrawn-{uuid.uuid4().hex}")
        self._owner = os.getpid()

    def withdraw(self) -> None:
        with suppress(OSError):
            self._notice.touch()
            atexit.register(self._notice.unlink, missing_ok=True)

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """In a worker, for the span of a call. The death of its parent withdraws an order too."""
        has_died = watch_parent(self._owner) if os.getppid() == self._owner else lambda: False
        token = _is_withdrawn.set(lambda: os.path.exists(self._notice) or has_died())  # noqa: PTH110 (never raises)
        try:
            check()  # An executor may hold calls that it can no longer cancel.
            yield
        finally:
            _is_withdrawn.reset(token)


@contextmanager
def ended_by(end: Callable[[], None]) -> Iterator[None]:
    """If this call's order is withdrawn, call `end` from a thread, and raise after the block."""
    if (is_withdrawn := _is_withdrawn.get()) is None:
        yield
        return
    over = threading.Event()

    def watch() -> None:
        while not over.wait(_POLL_SECONDS):
            if is_withdrawn():
                return end()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        over.set()
        watcher.join()
    check()


def check() -> None:
    if (is_withdrawn := _is_withdrawn.get()) and is_withdrawn():
        raise CancelledError("The run no longer wants this call.")
