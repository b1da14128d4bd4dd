"""Linear algebra whose results do not depend on how many threads its library was given."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

# The limit holds for the whole process, so one run must not lift it under another.
_turn = threading.RLock()


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_thread() -> Iterator[None]:
    with _turn, _controller().limit(limits=1):
        yield


def principal_axes(centred: np.ndarray, wanted: int) -> np.ndarray:
    """Unit columns, the one of greatest variance last. Call it within `one_thread`."""
    if centred.shape[1] <= len(centred):
        return np.linalg.eigh(centred.T @ centred)[1][:, -wanted:]
    axes = centred.T @ np.linalg.eigh(centred @ centred.T)[1][:, -wanted:]
    return axes / np.maximum(np.linalg.norm(axes, axis=0), 1e-300)
