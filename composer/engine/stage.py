"""A method's components at work, each beside its state."""

from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np

from composer import kernels
from composer.engine import sharing, slots
from composer.engine.batch import Batch
from composer.engine.nesting import defines, descendants, merged_traces
from composer.engine.run import Run
from composer.engine.supervision import prepared
from composer.errors import ComposerError

STAGE_SLOTS = ("allocator", "mating", "reproduction", "transfer", "selection", "local_search")
# These describe the individuals, the result and the tasks, so they outlast a warm-up.
_WHOLE_RUN_SLOTS = ("encoder", "archive", "surrogate")


class Stage:
    def __init__(self, method: Any, run: Run, earlier: "Stage | None") -> None:
        self.encoder: Any = earlier.encoder if earlier else prepared(method.encoder)
        self.surrogate: Any = earlier.surrogate if earlier else prepared(method.surrogate)
        self.archive: Any = earlier.archive if earlier else prepared(method.archive)
        self.allocator = prepared(method.allocator)
        self.mating = prepared(method.mating)
        self.reproduction = prepared(method.reproduction)
        self.transfer = slots.Transfer()
        if run.task_count > 1:
            self.transfer = sharing.through(self.encoder, prepared(method.transfer))
        self.redirects = defines(self.transfer, "redirect")
        self.selection = prepared(method.selection)
        self.local_search = prepared(method.local_search)
        self.batch_size = method.batch_size
        parts = method.encoder, method.mating, method.reproduction, method.transfer
        everything = [*parts, *(inner for part in parts for inner in descendants(part))]
        self.built_in = all(type(part).__module__.startswith("composer.") for part in everything)
        """Whether only parts of ours breed. The tests check those, so a run need not."""
        self.shared: dict[Any, Any] = {}
        self.states = SimpleNamespace()
        self._parts = []
        run.stage = self
        # The transfer starts last, so that it can already offer migrants.
        for slot in sorted(_WHOLE_RUN_SLOTS + STAGE_SLOTS, key=lambda slot: slot == "transfer"):
            part = getattr(self, slot)
            kept = earlier is not None and slot in _WHOLE_RUN_SLOTS
            state = getattr(earlier.states, slot) if earlier and kept else part.start(run)
            setattr(self.states, slot, state)
            self._parts.append((part, state))
        self._learners = [pair for pair in self._parts if defines(pair[0], "learn")]

    def batches(self, run: Run, allocated: np.ndarray) -> Iterator[np.ndarray]:
        """The allocated rows, thinned evenly to what the budget allows and cut to `batch_size`."""
        rows = np.ascontiguousarray(allocated, np.int64)
        if rows.ndim != 1 or not len(rows) or not kernels.batches.within(rows, run.members):
            raise ComposerError(f"{self.allocator!r} must return some of run.active_rows.")
        # A surrogate decides itself how many are evaluated, and is best served by all rows.
        screens = self.surrogate.screens
        if not screens and len(rows) > (remaining := run.remaining):
            rows = rows[np.arange(remaining) * len(rows) // max(remaining, 1)]
        step = self.batch_size or max(len(rows), 1)
        for start in range(0, len(rows), step):
            part = rows[start : start + step]
            if run.remaining < (1 if screens else len(part)):
                return
            yield part

    def check(self, run: Run, batch: Batch) -> None:
        """Kernels do not check their indices, so those that components wrote are checked here."""
        if not kernels.batches.is_sound(
            batch.task, batch.rival, batch.parents, run.size, run.members, len(run.genes)
        ):
            raise ComposerError(
                f"{self.mating!r} or {self.transfer!r} left a batch whose parents are not rows of "
                "run.genes, or whose rivals are not in the child's task. Change a child's task "
                "with run.send."
            )

    def learn(self, run: Run, batch: Batch) -> None:
        for part, state in self._learners:
            part.learn(run, state, batch)
        # These point back at the batch, whose memory would otherwise wait for a collection.
        batch.notes, batch.migrants = {}, None

    def traces(self, run: Run) -> dict[str, np.ndarray]:
        traces = merged_traces(part.trace(run, state) for part, state in self._parts)
        return {name: np.array(values, np.float64) for name, values in traces.items()}
