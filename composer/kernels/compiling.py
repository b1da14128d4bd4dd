"""How every kernel is compiled: on first call, cached on disk, without the GIL.

Importing Numba takes longer than all else that `composer list` does, so that waits too.
"""

from collections.abc import Callable
from contextvars import ContextVar
from functools import cached_property, update_wrapper
from operator import attrgetter
from pkgutil import resolve_name
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

when_cold: ContextVar[Callable[[int], None] | None] = ContextVar("when_cold", default=None)
"""Called with the number of cores if the first kernel that a process needs is not cached."""


class Kernel:
    """A function that Numba compiles when Python or another kernel first calls it."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self.function = function
        self.options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}

    @cached_property
    def dispatcher(self) -> Any:
        from composer.kernels.dispatchers import dispatcher

        return vars(self).setdefault("dispatcher", dispatcher(self, when_cold))  # Threads may race.

    # Unlike a method, this puts no Python frame between the caller and the machine code.
    __call__ = property(attrgetter("dispatcher"))
    _numba_type_ = property(attrgetter("dispatcher._numba_type_"))

    @property
    def made_of(self) -> Any:
        return sorted(self.options.items()), self.function

    def __reduce__(self) -> str:
        return self.function.__qualname__


class InnerKernel(Kernel):
    def __call__(self, *arguments: Any) -> None:
        """It has no wrapper for Python, so the call would crash the process."""
        raise TypeError(f"{self.function.__name__} can only be called by a kernel.")


class Intrinsic:
    """One of Numba's own functions, named as `module:function`, for kernels to call."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __repr__(self) -> str:
        return self.name

    @property
    def _numba_type_(self) -> Any:
        context = resolve_name("numba.core.registry:cpu_target").typing_context
        function = resolve_name(self.name)
        context.refresh()
        return context.resolve_value_type(function)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return cast(Function, Kernel(function))


def inner(function: Function, **options: Any) -> Function:
    """Compile a function that only kernels call, which is quicker."""
    return cast(Function, InnerKernel(function, no_cpython_wrapper=True, **options))


def inlined(function: Function) -> Function:
    """Compile a small function into the kernels that call it. Python cannot call it."""
    return inner(function, forceinline=True)


def polynomial(function: Function) -> Function:
    """Like `inlined`, and a product and a sum may become one instruction."""
    return inner(function, forceinline=True, fastmath={"contract"})


def reduction(function: Function) -> Function:
    """For kernels to call: its sums may be reordered, so that they are vectorised."""
    return inner(function, fastmath={"reassoc"})
