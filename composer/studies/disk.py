"""A shared disk fails now and then for a moment. That says nothing about the file."""

import errno
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

Value = TypeVar("Value")

_PAUSES = (0.05, 0.5, 2.0)
_PASSING = {errno.ESTALE, errno.EIO, errno.EAGAIN, errno.EBUSY, errno.EINTR, errno.ETIMEDOUT}


def patiently(access: Callable[[], Value]) -> Value:
    """Try again for a few seconds, while the error is of a kind that passes."""
    for pause in _PAUSES:
        try:
            return access()
        except OSError as error:
            if error.errno not in _PASSING:
                raise
        time.sleep(pause)
    return access()


def exists(path: Path) -> bool:
    """Unlike `Path.exists`, this never takes an error of the disk for an absent file."""
    try:
        patiently(path.lstat)
    except (FileNotFoundError, NotADirectoryError):
        return False
    return True


def sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows and some shared disks cannot, and the file is in place.
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
