"""Noticing that the process which started this one has ended."""

import os
import sys
from collections.abc import Callable
from importlib import import_module


def watch_parent(pid: int) -> Callable[[], bool]:
    """A function that says whether the parent process `pid` has ended."""
    if sys.platform != "win32":
        return lambda: os.getppid() != pid  # An orphan is adopted.
    # Windows keeps the dead parent's number, and may give it to another process. A handle holds.
    windows = import_module("_winapi")
    try:
        handle = windows.OpenProcess(windows.SYNCHRONIZE, False, pid)
    except OSError as error:
        is_gone = not isinstance(error, PermissionError)
        return lambda: is_gone
    return lambda: windows.WaitForSingleObject(handle, 0) == windows.WAIT_OBJECT_0
