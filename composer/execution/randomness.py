"""Random numbers in users' functions: the generator that they may ask for, and other draws."""

import inspect
import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from composer.execution.reach import GLOBAL_GENERATORS, generators_near, work_of_other_threads

_SEEDING: Any = np.random.bit_generator
_patching = threading.Lock()
_listeners: list[Callable[[int], None]] = []
_randbits: Any = None


def takes_rng(function: Any) -> bool:
    """Whether a function has an argument `rng` that its user has left for us to fill."""
    if not callable(function) or "rng" in getattr(function, "keywords", ()):
        return False
    if isinstance(declared := getattr(function, "takes_rng", None), bool):
        return declared
    try:
        parameters = list(inspect.signature(function).parameters.values())[1:]
    except (TypeError, ValueError):  # Compiled functions may not say what they take.
        return False
    return any(
        each.name == "rng"
        and each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
        and (each.default is each.empty or isinstance(each.default, np.random.Generator | None))
        for each in parameters
    )


def generator(seed: int, number: int) -> np.random.Generator:
    """The generator of the call that follows `number` evaluations of a run with this seed."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,)))


@contextmanager
def watching(functions: list[Any], beside: Sequence[list[Any]] = ()) -> Iterator[list[int]]:
    """Fills a list with a hash of each generator that the block moved on, or seeded afresh.

    A function that seeds its own generator leaves the same hashes every time.

    A generator does not say who drew from it. It is left out if the functions do not lead to it,
    while another thread's code does, or that of the functions that run `beside` them.
    """
    near = generators_near(functions)
    generators = [*GLOBAL_GENERATORS, *(each for each in near if each not in GLOBAL_GENERATORS)]
    others = [*beside, *work_of_other_threads()]
    before = list(map(_state, generators))
    marks: list[int] = []

    def is_foreign(generator: Any) -> bool:
        return generator not in near and any(
            generator in generators_near(work) for work in (*others, *work_of_other_threads())
        )

    try:
        with _noting_entropy(marks):
            yield marks
    finally:
        for each, old in zip(generators, before, strict=True):
            if (new := _state(each)) != old and not is_foreign(each):
                marks.append(new)


def _state(generator: Any) -> int:
    if isinstance(generator, np.random.RandomState):
        state: Any = generator.get_state(legacy=False)
    elif isinstance(generator, np.random.Generator):
        state = generator.bit_generator.state
    else:
        state = generator.getstate()
    return int.from_bytes(pickle.dumps(state)) % (2**61 - 1)  # The same in every process.


@contextmanager
def _noting_entropy(marks: list[int]) -> Iterator[None]:
    """An unseeded `default_rng()` shows only in its request for a seed."""
    global _randbits
    if not hasattr(_SEEDING, "randbits"):
        yield
        return
    caller, earlier = threading.current_thread(), set(threading.enumerate())

    def note(entropy: int) -> None:
        thread = threading.current_thread()
        # The function may start threads itself, but the pool that it runs on does so too.
        if thread is caller or not (thread in earlier or _pool_of(thread) == _pool_of(caller)):
            marks.append(entropy)

    with _patching:
        if not _listeners:
            _randbits, _SEEDING.randbits = _SEEDING.randbits, _noted_randbits
        _listeners.append(note)
    try:
        yield
    finally:
        with _patching:
            _listeners.remove(note)
            if not _listeners:
                _SEEDING.randbits = _randbits


def _pool_of(thread: threading.Thread) -> str:
    return thread.name.rpartition("_")[0] or thread.name


def _noted_randbits(bits: int) -> int:
    entropy = _randbits(bits)
    for note in list(_listeners):
        note(entropy)
    return entropy
