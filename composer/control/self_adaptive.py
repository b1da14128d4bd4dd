import math
from typing import Any

import numpy as np

from composer import Batch, Run, papers, register
from composer.blocks import choice, kernel, probability, text
from composer.control.uniform import Uniform
from composer.kernels.random import normal, uniform

_NOISES = ("normal", "wrapped", "cauchy")
_NORMAL, _WRAPPED, _CAUCHY = range(len(_NOISES))


@register("control", "self_adaptive")
class SelfAdaptive(Uniform):
    """Each individual carries a value and hands it on with noise, so that selection tunes it.

    The first values are uniform. A child's is its rival's plus noise, or now and then a fresh one.
    Normal noise is clipped to the range, or wrapped round it. Cauchy noise is drawn until the sum
    is above `low`.
    """

    paper = papers.MTDE_MKTA
    reset_rate: float = probability(0.1, "probability that a child's value is drawn afresh (τ)")
    spread: float = probability(0.1, "scale of the noise")
    noise: str = choice(_NOISES, "the kind of noise")
    column: str | None = text("the extra column that holds the values, if other parts read it")

    def start(self, run: Run) -> tuple[str, np.ndarray]:
        name = self.column or f"self_adaptive_{len(run.extras)}"
        values = run.extra(name, np.nan, 1)[:, 0]
        if np.isnan(values[0]):
            values[:] = run.rng.uniform(self.low, self.high, len(values))
        return name, values

    def draw(self, run: Run, state: Any, batch: Batch) -> np.ndarray:
        """The children keep these values, and any change to the returned array."""
        (name, held), noise = state, _NOISES.index(self.noise)
        rule = self.low, self.high, self.reset_rate, self.spread, noise
        values = _varied(run.stream, held[batch.rival], *rule)
        batch.extras[name] = values.reshape(-1, 1)
        return values

    def trace(self, run: Run, state: Any) -> dict[str, np.ndarray]:
        return {"mean": state[1].reshape(run.task_count, run.size).mean(axis=1)}


@kernel
def _varied(
    stream: np.ndarray,
    values: np.ndarray,
    low: float,
    high: float,
    reset_rate: float,
    spread: float,
    noise: int,
) -> np.ndarray:
    for i in range(len(values)):
        parent = value = max(values[i], low)
        if uniform(stream) < reset_rate:
            value = low + uniform(stream) * (high - low)
        elif noise == _CAUCHY:
            value = low if spread > 1e-9 else parent
            while value <= low and spread > 1e-9:
                value = parent + spread * math.tan(math.pi * (uniform(stream) - 0.5))
        else:
            value += spread * normal(stream)
            if noise == _WRAPPED and high > low:
                value = low + (value - low) % (high - low)
        values[i] = min(max(value, low), high)
    return values
