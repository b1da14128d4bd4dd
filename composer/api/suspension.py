"""Suspends a component's hook that evaluates points itself, until their values have been told."""

import contextvars
import threading
from collections.abc import Callable

from greenlet import getcurrent, greenlet


class Suspendable:
    """Runs one step at a time in the caller's own thread. Only that thread can resume it."""

    def __init__(self) -> None:
        self._step: greenlet | None = None
        self._thread = threading.current_thread()

    @property
    def is_suspended(self) -> bool:
        return bool(self._step)

    @property
    def is_in_other_thread(self) -> bool:
        return self.is_suspended and self._thread is not threading.current_thread()

    def run(self, step: Callable[[], object]) -> None:
        self._step, self._thread = greenlet(step), threading.current_thread()
        self._step.gr_context = contextvars.copy_context()
        self._step.switch()

    def suspend(self) -> None:
        """Called from within the step."""
        assert self._step is not None and self._step.parent is not None
        self._step.parent.switch()

    def resume(self) -> None:
        assert self._step is not None
        self._step.parent = getcurrent()
        self._step.switch()

    def discard(self) -> None:
        if self._step and not self.is_in_other_thread and self._step is not getcurrent():
            self._step.parent = getcurrent()
            self._step.throw()
        self._step = None
