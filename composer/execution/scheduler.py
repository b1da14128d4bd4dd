"""A scheduler's signals: a time limit or a preemption is never a failure of what it interrupts.

Launchers answer such a signal with a handler that raises, in whatever code happens to be running.
There it would pass for an error of the user's function. So it travels as `Evicted`, which no
`except Exception` stops, and becomes the handler's own exception again on leaving Composer.
"""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

import attrs

# Not SIGALRM: with that, a function sets a time limit of its own, and does fail.
_SIGNALS = ("TERM", "USR1", "USR2", "XCPU", "HUP")


class Evicted(BaseException):
    """The scheduler is taking this process away."""


@attrs.define
class _Watch:
    raised: BaseException | None = None
    terminating: bool = False


_watch: _Watch | None = None


@contextmanager
def watching(leave_on_sigterm: bool = False) -> Iterator[None]:
    """Keep what the handlers of a scheduler's signals raise apart from other errors.

    A job that will be submitted again should `leave_on_sigterm`, even if its handler goes on:
    its simulators got the signal too, and what they return from then on cannot be trusted.
    """
    global _watch
    if _watch is not None or threading.current_thread() is not threading.main_thread():
        yield
        return
    names = {*_SIGNALS, os.environ.get("SUBMITIT_PREEMPT_SIGNAL", "USR2")}
    numbers = [getattr(signal, f"SIG{name}") for name in names if hasattr(signal, f"SIG{name}")]
    handlers: dict[int, Callable[..., Any]] = {
        number: handler for number in numbers if callable(handler := signal.getsignal(number))
    }
    watch = _Watch()

    def handle(number: int, frame: FrameType | None) -> None:
        watch.terminating |= number == signal.SIGTERM
        try:
            handlers[number](number, frame)
            if watch.terminating and leave_on_sigterm:
                raise InterruptedError("The job was told to end.")
        except (Exception, SystemExit) as error:
            watch.raised = error
            raise Evicted from error

    try:
        _watch = watch
        for number in handlers:
            signal.signal(number, handle)
        yield
    finally:
        _watch = None
        for number, handler in handlers.items():
            if signal.getsignal(number) is handle:
                signal.signal(number, handler)
        if watch.raised is not None:
            raise watch.raised from None


def check() -> bool:
    """Raise `Evicted` again if some code has swallowed it, and say whether SIGTERM has come.

    After SIGTERM, a failure may be no more than the death of a process that got it too.
    """
    if _watch is None:
        return False
    if _watch.raised is not None:
        raise Evicted
    return _watch.terminating
