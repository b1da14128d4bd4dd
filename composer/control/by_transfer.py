import numpy as np

from composer import Batch, Control, Run, register
from composer.blocks import number


@register("control", "by_transfer")
class ByTransfer(Control):
    """One value for children that already have a parent from another task, one for the rest."""

    own: float = number(0.1, "the value for a child of its own task")
    transferred: float = number(0.9, "the value for the others")

    @property
    def limits(self) -> tuple[float, ...]:
        return self.own, self.transferred

    def draw(self, run: Run, state: None, batch: Batch) -> np.ndarray:
        return np.where(batch.transferred, self.transferred, self.own)
