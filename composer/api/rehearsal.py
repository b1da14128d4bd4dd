"""What a helper process does: learn which kernels a method calls, and compile them, last first.

It runs the method on a tiny stand-in problem with the kernels left as Python, and so never sees
the user's problem.
"""

import faulthandler
import pickle
import sys
from contextlib import suppress
from typing import Any

import numpy as np

from composer.api.minimizing import minimize
from composer.composition.method import Method
from composer.kernels import compiling
from composer.model.problem import Problem
from composer.model.task import Task

_MOST_SECONDS = 180


def stand_in(tasks: int, objectives: int, **variables: Any) -> Problem:
    """No point dominates another, so that a few evaluations already overfill an archive."""

    def plane(x: Any) -> np.ndarray:
        shares = (np.column_stack(list(x.values())[:2]) if variables else x[:, :objectives]) + 0.1
        return shares / shares.sum(axis=1, keepdims=True)

    box = variables or {"lower": [0] * 3, "upper": [1] * 3}
    return Problem([Task(plane, vectorized=True, **box) for _ in range(tasks)])


def main() -> None:
    faulthandler.dump_traceback_later(_MOST_SECONDS, exit=True)  # In case the run was killed.
    place, count = map(int, sys.argv[1:])
    method, shape = pickle.load(sys.stdin.buffer)
    for kernel, signature in kernels_called(stand_in(*shape), method)[::-1][place::count]:
        kernel.dispatcher.compile(signature)


def kernels_called(problem: Problem, method: Method) -> list[tuple[compiling.Kernel, Any]]:
    """Each kernel and signature that Python calls in a short run, in order. Nothing is compiled."""
    from unittest.mock import patch

    import numba

    calls: dict[tuple[compiling.Kernel, Any], None] = {}
    callers: list[compiling.Kernel] = []

    def interpret(kernel: compiling.Kernel, *arguments: Any) -> Any:
        if not callers:
            calls[kernel, tuple(map(numba.typeof, arguments))] = None
        callers.append(kernel)
        try:
            return kernel.function(*arguments)
        except Exception:  # It uses what only Numba has. Most change an array, and are not missed.
            return None
        finally:
            callers.pop()

    with (
        patch.object(compiling.Kernel, "__call__", interpret),
        patch.object(compiling.InnerKernel, "__call__", interpret),
        suppress(Exception),
        np.errstate(all="ignore"),
    ):
        minimize(problem, method, evaluations=120 * len(problem.tasks), population=6)
    return list(calls)
