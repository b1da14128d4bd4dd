"""A kernel's dispatcher: with our cache and passes if this Numba takes them, and else plain.

Those two rest on Numba's private API. Without them a run gives the same values, and starts later.
"""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numba

_CONFIG: Any = numba.config
_PUBLIC_OPTIONS = ("nogil", "error_model", "forceinline", "fastmath")
_WAS_DISABLED = bool(_CONFIG.DISABLE_JIT)
_switching = threading.RLock()
_tuned: list[Any] = []
is_plain = False


def dispatcher(kernel: Any, when_cold: ContextVar[Any]) -> Any:
    with _jit_enabled():
        if is_plain:
            return _plain(kernel)
        try:
            from composer.kernels import cache

            compiled = cache.dispatcher(kernel, when_cold)
        except Exception as error:
            with _falling_back(error):
                return _plain(kernel)
    _tuned.append(kernel)
    compile_tuned = _jit_enabled()(compiled.compile)

    def compile_either_way(signature: Any) -> Callable[..., Any]:
        try:
            return compile_tuned(signature)
        except Exception as error:
            with _falling_back(error):
                return kernel.dispatcher.compile(signature)

    compiled.compile = compile_either_way
    return compiled


def _plain(kernel: Any) -> Any:
    options = {name: value for name, value in kernel.options.items() if name in _PUBLIC_OPTIONS}
    compiled = numba.njit(**options)(kernel.function)
    compiled.compile = _jit_enabled()(compiled.compile)
    return compiled


@contextmanager
def _falling_back(cause: Exception) -> Iterator[None]:
    """Make all kernels plain, since they call each other. If that fails too, it was the kernel."""
    global is_plain
    was_plain, is_plain = is_plain, True
    while _tuned:
        vars(_tuned.pop()).pop("dispatcher", None)
    try:
        yield
    except BaseException:
        is_plain = was_plain
        raise
    if not was_plain:
        reason = f"{type(cause).__name__}: {cause}".partition("\n")[0]
        warnings.warn(
            f"Composer's cache of kernels does not work with Numba {numba.__version__} ({reason}), "
            "so each process compiles them anew. Upgrade Composer, or install an earlier Numba.",
            stacklevel=1,
        )


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """NUMBA_DISABLE_JIT is for the user's code. As Python, kernels would give other values."""
    if not _WAS_DISABLED:
        yield
        return
    with _switching:
        _CONFIG.reload_config()  # Or the compiler might, and undo what follows.
        found, _CONFIG.DISABLE_JIT = _CONFIG.DISABLE_JIT, 0
        try:
            yield
        finally:
            _CONFIG.DISABLE_JIT = found
