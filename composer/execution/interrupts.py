"""Ctrl-C during a run."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from composer.execution import calling


@contextmanager
def deferred(on_interrupt: Callable[[], None]) -> Iterator[None]:
    """Turn Ctrl-C into a call of `on_interrupt`, so that the run can end in good order.

    KeyboardInterrupt is raised as well inside a task's function, which may take hours, and on a
    second Ctrl-C. A handler that the application has installed is left alone.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    pressed_before = False

    def handle(number: int, frame: FrameType | None) -> None:
        nonlocal pressed_before
        insisting, pressed_before = pressed_before, True
        on_interrupt()
        if insisting or _in_task_function(frame):
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _in_task_function(frame: FrameType | None) -> bool:
    while frame is not None:
        if frame.f_code is calling.call.__code__:
            return True
        # Numba turns KeyboardInterrupt into SystemError, and may be left half compiled.
        if str(frame.f_globals.get("__name__")).startswith(("numba", "llvmlite")):
            return False
        frame = frame.f_back
    return False
