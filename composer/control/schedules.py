"""Values that follow the share of the budget that is spent."""

import numpy as np

from composer import Batch, Control, Run, register
from composer.blocks import number


@register("control", "linear")
class Linear(Control):
    """Goes from `first` to `last` at an even pace."""

    first: float = number(0.9, "the value at the start")
    last: float = number(0.1, "the value at the end")
    until: float = number(1.0, "share of the budget after which it stays there", least=1e-9, most=1)

    @property
    def limits(self) -> tuple[float, ...]:
        return self.first, self.last

    def at(self, progress: float) -> float:
        return self.last + (self.first - self.last) * (1 - progress)

    def draw(self, run: Run, state: None, batch: Batch | None) -> float:
        return self.at(min(run.evaluations / run.budget / self.until, 1.0))

    def trace(self, run: Run, state: None) -> dict[str, np.ndarray]:
        return {"mean": np.full(run.task_count, self.draw(run, state, None))}


@register("control", "polynomial")
class Polynomial(Linear):
    """last + (first − last) (1 − t)^power, where t goes from 0 to 1."""

    power: float = number(2.0, "above 1, most of the change comes early", least=1e-9)

    def at(self, progress: float) -> float:
        return self.last + (self.first - self.last) * (1 - progress) ** self.power


@register("control", "exponential")
class Exponential(Linear):
    """Goes from `first` to `last` by equal factors."""

    first: float = number(0.9, "the value at the start", least=1e-300)
    last: float = number(0.1, "the value at the end", least=1e-300)

    def at(self, progress: float) -> float:
        return self.first ** (1 - progress) * self.last**progress
