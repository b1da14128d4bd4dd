"""Linear algebra whose results do not depend on how many threads its library was given."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

# The limit holds for the whole process, so one run must not lift it under another.
_turn = threading.RLock()


@cache
def _controller(with_scipy: bool) -> Any:
    """It knows only the libraries that are loaded, and SciPy brings a BLAS of its own."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_thread() -> Iterator[None]:
    with _turn, _controller("scipy.linalg" in sys.modules).limit(limits=1):
        yield
