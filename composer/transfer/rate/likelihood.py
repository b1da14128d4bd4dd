import math

import attrs
import numpy as np

from composer import Batch, Rate, Run, papers, register
from composer.blocks import count, kernel, probability
from composer.kernels.compiling import reduction
from composer.kernels.random import reserve, uniform_at

_BISECTIONS = 16


@attrs.define
class Likeness:
    """A Gaussian per task, and the mating probability of each pair of tasks."""

    means: np.ndarray
    deviations: np.ndarray
    rates: np.ndarray
    until_refit: int = 0
    distance: int = 0


@register("transfer.rate", "likelihood")
class Likelihood(Rate):
    """For each pair of tasks, the mating probability under which their members are likeliest."""

    paper = papers.MO_MFEA2
    by_source = True
    limits = (0.0, 1.0)
    uniform_share: float = probability(0.1, "uniform points added to widen each Gaussian")
    noise: float = probability(0.01, "deviation of the noise on a rate, so that some always cross")
    partners: int = count(2, "pairs refitted per task and generation; 2 covers five tasks")

    def start(self, run: Run) -> Likeness:
        shape = (run.task_count, run.space.width)
        return Likeness(np.zeros(shape), np.ones(shape), np.zeros((run.task_count,) * 2))

    def draw(self, run: Run, state: Likeness, batch: Batch) -> np.ndarray:
        if state.until_refit <= 0:
            state.until_refit = run.members
            self._refit(run, state)
        state.until_refit -= len(batch)
        noise = run.rng.normal(0, self.noise, len(batch))
        return np.minimum(state.rates[batch.task, batch.migrants.partners] + noise, 1)

    def _refit(self, run: Run, state: Likeness) -> None:
        farthest = run.task_count // 2
        extra = max(1, round(self.uniform_share * run.size))
        fit_gaussians(run.stream, run.genes, run.size, extra, state.means, state.deviations)
        # The tasks stand in a ring, and each round takes the pairs at the next distance.
        for _ in range(min(self.partners, farthest)):
            state.distance = state.distance % farthest + 1
            gaussians = run.space.uses, state.means, state.deviations
            fit_rates(run.genes, run.size, *gaussians, state.distance, state.rates)

    def trace(self, run: Run, state: Likeness) -> dict[str, np.ndarray]:
        return {"mating_probability": state.rates.sum(axis=1) / (run.task_count - 1)}


@kernel
def fit_gaussians(
    stream: np.ndarray,
    genes: np.ndarray,
    size: int,
    noise: int,
    means: np.ndarray,
    deviations: np.ndarray,
) -> None:
    """A diagonal Gaussian per task, over its members and `noise` uniform points."""
    width = genes.shape[1]
    for t in range(len(means)):
        sums, squares = np.zeros(width), np.zeros(width)
        for row in range(t * size, (t + 1) * size):
            for j in range(width):
                sums[j] += genes[row, j]
                squares[j] += genes[row, j] ** 2
        for _ in range(noise):
            origin = reserve(stream, width)
            for j in range(width):
                sums[j] += uniform_at(origin, j)
                squares[j] += uniform_at(origin, j) ** 2
        for j in range(width):
            means[t, j] = sums[j] / (size + noise)
            variance = (squares[j] - sums[j] * means[t, j]) / (size + noise - 1)
            deviations[t, j] = math.sqrt(max(variance, 1e-18))


@reduction
def _squared_score(genes: np.ndarray, row: int, mean: np.ndarray, precision: np.ndarray) -> float:
    total = 0.0
    for j in range(len(mean)):
        total += ((genes[row, j] - mean[j]) * precision[j]) ** 2
    return total


@reduction
def _slope(excess: np.ndarray, weight: float) -> float:
    total = 0.0
    for i in range(len(excess)):
        total += excess[i] / (1.0 + weight * excess[i])
    return total


@kernel
def fit_rates(
    genes: np.ndarray,
    size: int,
    uses: np.ndarray,
    means: np.ndarray,
    deviations: np.ndarray,
    distance: int,
    rates: np.ndarray,
) -> None:
    """The likeliest rate for each task and the one `distance` after it, on the genes they share."""
    tasks, width = means.shape
    precision, excess = np.empty((2, width)), np.empty(2 * size)
    for a in range(distance if 2 * distance == tasks else tasks):
        b = (a + distance) % tasks
        log_ratio, shared = 0.0, False
        for j in range(width):
            both = uses[a, j] and uses[b, j]
            shared |= both
            precision[0, j], precision[1, j] = both / deviations[a, j], both / deviations[b, j]
            log_ratio += math.log(deviations[a, j] / deviations[b, j]) if both else 0.0
        for i in range(2 * size):
            row = a * size + i if i < size else (b - 1) * size + i
            for_b = log_ratio + 0.5 * (
                _squared_score(genes, row, means[a], precision[0])
                - _squared_score(genes, row, means[b], precision[1])
            )
            excess[i] = math.exp(min(for_b if i < size else -for_b, 200.0)) - 1.0
        # The log-likelihood is concave in the rate, so its slope has one zero.
        low, high = 0.0, 1.0 if shared else 0.0
        for _ in range(_BISECTIONS):
            middle = 0.5 * (low + high)
            if _slope(excess, 0.5 * middle * (tasks - 1) / tasks) > 0:
                low = middle
            else:
                high = middle
        rates[a, b] = rates[b, a] = low
