import numpy as np

from composer import Batch, Control, Run, register
from composer.blocks import BySuccess, SuccessShares, count
from composer.control.uniform import Uniform


@register("control", "pool")
class Pool(BySuccess, Uniform, Control):
    """Each child draws one of a few evenly spaced values, by their recent success on its task."""

    size: int = count(5, "how many values", least=2, most=1000)

    def _values(self) -> np.ndarray:
        return np.linspace(self.low, self.high, self.size)

    def start(self, run: Run) -> SuccessShares:
        return SuccessShares(np.ones((run.task_count, self.size)), self, SuccessShares.POOLED)

    def draw(self, run: Run, state: SuccessShares, batch: Batch) -> np.ndarray:  # type: ignore[override]
        batch.notes[state] = options = state.draw(run, batch.task)
        return self._values()[options]

    def learn(self, run: Run, state: SuccessShares, batch: Batch) -> None:
        if (options := batch.notes.get(state)) is not None:
            state.learn(run, batch, np.arange(len(batch)), batch.origin, options, batch.as_bred)

    def trace(self, run: Run, state: SuccessShares) -> dict[str, np.ndarray]:
        return {"mean": state.shares @ self._values()}
