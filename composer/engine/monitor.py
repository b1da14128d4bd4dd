"""Watches a run from outside, and stops it when the user's callback or patience says so."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from composer.engine import results
from composer.engine.batch import Batch
from composer.engine.history import History
from composer.engine.milestones import Milestones
from composer.engine.run import Run
from composer.engine.stalling import Stalling
from composer.model.result import Result

# Components can keep a run from ever paying again, as by sending all offspring to a closed task.
_MOST_UNPAID_BATCHES = 10_000


class Progress:
    """What a callback receives after each batch. Returning True from it stops the run."""

    def __init__(self, evaluations: int, budget: int, seconds: float, result: Callable[[], Result]):
        self.evaluations = evaluations
        self.budget = budget
        self.seconds = seconds
        self._result = result

    def result(self) -> Result:
        """The best solutions so far. Asking does not change the run."""
        return self._result()


Callback = Callable[[Progress], object]


class Monitor:
    def __init__(
        self,
        run: Run,
        seed: int,
        callback: Callback | None = None,
        snapshots: int = 0,
        patience: int | None = None,
    ) -> None:
        self._run, self._evaluator, self._seed = run, run.evaluator, seed
        self._callback, self._patience = callback, patience
        self._history, self._stalling = History(run, snapshots), Stalling()
        self._milestones = Milestones(run)
        self._started = time.perf_counter()
        self._issued = self._unpaid_batches = 0
        if patience is not None:
            run.dataset.watchers.append(self._stalling.watch)

    def observe(self, batch: Batch | None) -> None:
        run, evaluator = self._run, self._evaluator
        self._history.observe(batch)
        self._milestones.observe(batch)
        self._unpaid_batches = self._unpaid_batches + 1 if evaluator.issued == self._issued else 0
        self._issued = evaluator.issued
        self.end_if_stalled()
        if self._callback is not None:
            seconds = time.perf_counter() - self._started
            answer = self._callback(Progress(run.evaluations, run.budget, seconds, self.result))
            if answer is True or answer is np.True_:
                evaluator.stop("callback")

    def reset_patience(self) -> None:
        self._stalling.evaluations = 0

    def end_if_stalled(self) -> None:
        stalled = self._patience is not None and self._stalling.evaluations >= self._patience
        if (stalled or self._unpaid_batches > _MOST_UNPAID_BATCHES) and self._evaluator.remaining:
            self._evaluator.end("stalled")

    def finish(self) -> Result:
        self._history.finish()
        return self.result("budget")

    def result(
        self, unless_stopped: str = "running", found: dict[str, Any] | None = None
    ) -> Result:
        """`found` takes the place of the run's own fronts and model, which may cost a fit."""
        return Result(
            **(found or results.found_by(self._run)),
            evaluations=self._run.evaluations,
            seed=self._seed,
            seconds=time.perf_counter() - self._started,
            stopped=self._evaluator.stopped or unless_stopped,
            history=tuple(self._history.snapshots),
            exchange=self._milestones.lineage.exchange() if self._run.task_count > 1 else None,
            milestones=tuple(self._milestones.snapshots),
        )
