import numpy as np

from composer import Batch, Control, Run, register
from composer.blocks import number, require_order


@register("control", "uniform")
class Uniform(Control):
    """Each child draws its own value, uniformly."""

    low: float = number(0.0, "the least value")
    high: float = number(1.0, "the greatest value")

    def __attrs_post_init__(self) -> None:
        require_order(self, "low", "high")

    @property
    def limits(self) -> tuple[float, ...]:
        return self.low, self.high

    def draw(self, run: Run, state: object, batch: Batch) -> np.ndarray:
        return run.rng.uniform(self.low, self.high, len(batch))
