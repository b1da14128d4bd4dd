"""Snapshots of a run's fronts and traces, evenly spaced in evaluations."""

import numpy as np

from composer import kernels
from composer.engine import results
from composer.engine.batch import Batch
from composer.engine.run import Run
from composer.model.result import Snapshot


class History:
    def __init__(self, run: Run, count: int) -> None:
        self.snapshots: list[Snapshot] = []
        self._run, self._count = run, count
        self._next = 0
        # Per task since the last snapshot, by [transferred, succeeded].
        self._outcomes = np.zeros((run.task_count, 2, 2), np.int64)
        self._spent = np.zeros(run.task_count)

    def observe(self, batch: Batch | None) -> None:
        if not self._count:
            return
        if batch is not None:
            rows = batch.evaluated
            outcomes = batch.task[rows], batch.transferred[rows], batch.success[rows]
            kernels.batches.tally(self._outcomes, *outcomes)
        if self._next <= self._run.evaluations < self._run.budget:
            self._take_snapshot()

    def finish(self) -> None:
        if self._count:
            if self.snapshots and self.snapshots[-1].evaluations == self._run.evaluations:
                self.snapshots.pop()
            self._take_snapshot()

    def _take_snapshot(self) -> None:
        run, fronts = self._run, []
        for task, population in enumerate(run.populations):
            best = results.best(run, population)
            feasible = best.objectives[best.violation == 0]
            fronts.append(run.evaluator.counts.signed(task, feasible))
        traces = self._loop_traces() | run.stage.traces(run)
        self.snapshots.append(
            Snapshot(evaluations=run.evaluations, fronts=tuple(fronts), traces=traces)
        )
        passed = run.evaluations * self._count // run.budget
        self._next = -(-(passed + 1) * run.budget // self._count)

    def _loop_traces(self) -> dict[str, np.ndarray]:
        spent = np.array(self._run.evaluator.counts.evaluations, np.float64)
        recent, self._spent = spent - self._spent, spent
        traces = {"evaluation_share": recent / max(recent.sum(), 1)}
        made = self._outcomes.sum(axis=2)
        if made[:, 1].any():
            with np.errstate(invalid="ignore"):
                traces["transfer_share"] = made[:, 1] / made.sum(axis=1)
                traces["own_success"], traces["transfer_success"] = (
                    self._outcomes[:, :, 1] / made
                ).T
        self._outcomes[:] = 0
        return traces
