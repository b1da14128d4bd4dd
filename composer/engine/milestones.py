"""What every run records for its page, whether or not a history was asked for.

It copies what the archive holds, as the result comes from there, and draws no random number.
"""

import numpy as np

from composer.engine.batch import Batch
from composer.engine.lineage import Lineage
from composer.engine.population import Population
from composer.engine.run import Run
from composer.model.result import Snapshot

_EVEN_STEPS = 20
_MOST_GROWTH = 1.5  # Early steps are shorter, for a run that is stopped long before its budget.


class Milestones:
    def __init__(self, run: Run) -> None:
        self.snapshots: list[Snapshot] = []
        self.lineage = Lineage(run.task_count, run.size)
        self._run, self._next = run, 0.0
        self._spent = np.zeros(run.task_count)

    def observe(self, batch: Batch | None) -> None:
        run = self._run
        if batch is not None and run.task_count > 1:
            self.lineage.observe(batch)
        if (now := run.evaluations) >= self._next:
            self.lineage.end_stretch()
            self.snapshots.append(self._snapshot())
            due = min(_MOST_GROWTH * now, now + run.budget / _EVEN_STEPS, run.budget)
            self._next = max(now + 1, due)

    def _found(self, population: Population) -> np.ndarray:
        run, stage = self._run, self._run.stage
        objectives, violation = stage.archive._glimpse(run, stage.states.archive, population)
        return run.evaluator.counts.signed(population.task, objectives.compress(violation == 0, 0))

    def _snapshot(self) -> Snapshot:
        run, counts = self._run, self._run.evaluator.counts
        sets = tuple(map(self._found, run.populations))
        spent = np.array(counts.evaluations, np.float64)
        recent, self._spent = spent - self._spent, spent
        learned = run.stage.surrogate.trace(run, run.stage.states.surrogate)
        traces = {name: np.array(values, np.float64) for name, values in learned.items()}
        traces["evaluation_share"] = recent / max(recent.sum(), 1)
        return Snapshot(evaluations=run.evaluations, fronts=sets, traces=traces)
