import math
from typing import Any

import numpy as np

from composer import Batch, Run, papers, register
from composer.blocks import choice, kernel, probability
from composer.control.uniform import Uniform
from composer.kernels.random import normal, uniform

_SPREAD = 0.1


@register("control", "jade")
class Jade(Uniform):
    """Each child draws near its task's mean, which moves toward the values that succeeded.

    JADE draws CR from a normal distribution, and follows the arithmetic mean. It draws F from a
    Cauchy distribution, and follows the Lehmer mean. The spread is 0.1, and the first mean 0.5.
    """

    paper = papers.JADE
    distribution: str = choice(("normal", "cauchy"), "normal as for CR, or cauchy as for F")
    learning_rate: float = probability(0.1, "weight of a batch's successes in the mean (c)")

    def start(self, run: Run) -> np.ndarray:
        return np.full(run.task_count, 0.5)

    def draw(self, run: Run, state: Any, batch: Batch) -> np.ndarray:
        rule = self.low, self.high, self.distribution == "cauchy"
        values = batch.notes[id(state)] = _near(run.stream, state, batch.task, *rule)
        return values

    def learn(self, run: Run, state: np.ndarray, batch: Batch) -> None:
        if (values := batch.notes.get(id(state))) is not None:
            outcomes = batch.task, batch.origin, batch.replaced, batch.success
            _adapt(state, values, *outcomes, self.learning_rate, self.distribution == "cauchy")

    def trace(self, run: Run, state: np.ndarray) -> dict[str, np.ndarray]:
        return {"mean": state}


@kernel
def _near(
    stream: np.ndarray, means: np.ndarray, task: np.ndarray, low: float, high: float, cauchy: bool
) -> np.ndarray:
    """A value outside the range is drawn again; a normal one, uniformly."""
    values = np.empty(len(task))
    for child in range(len(task)):
        value = -1.0
        for _ in range(100 if cauchy else 1):
            noise = math.tan(math.pi * (uniform(stream) - 0.5)) if cauchy else normal(stream)
            value = means[task[child]] + _SPREAD * noise
            if low <= value <= high:
                break
        values[child] = value if low <= value <= high else low + uniform(stream) * (high - low)
    return values


@kernel
def _adapt(
    means: np.ndarray,
    values: np.ndarray,
    task: np.ndarray,
    origin: np.ndarray,
    replaced: np.ndarray,
    success: np.ndarray,
    learning_rate: float,
    lehmer: bool,
) -> None:
    sums = np.zeros((len(means), 2))
    for child in range(len(task)):
        if success[child] and task[child] == origin[child] and not replaced[child]:
            weight = values[child] if lehmer else 1.0
            sums[task[child], 0] += weight
            sums[task[child], 1] += weight * values[child]
    for t in range(len(means)):
        if sums[t, 0] > 0:
            means[t] += learning_rate * (sums[t, 1] / sums[t, 0] - means[t])
