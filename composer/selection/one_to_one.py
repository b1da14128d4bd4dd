from typing import Any

import attrs
import numpy as np

from composer import papers
from composer.composition.parameters import switch
from composer.composition.registry import register
from composer.engine.batch import Offspring
from composer.engine.population import Population
from composer.engine.run import Run
from composer.engine.slots import Selection
from composer.kernels.compiling import kernel, reduction
from composer.kernels.ranking import compare
from composer.selection.constraints import constraints_field


@register("selection", "one_to_one")
@attrs.frozen(kw_only=True)
class OneToOne(Selection):
    """A child replaces its rival by dominance, else by fewer dominators (DOM), else by room (MED).

    MED is the sum of the Manhattan distances to the other members times the least of them.
    A child succeeds if it replaces its rival.
    """

    paper = papers.EMT_MOMIEA
    normalize: bool = switch(True, "whether distances are in units of each objective's reach")
    constraints: Any = constraints_field()

    def select(
        self, run: Run, state: None, population: Population, children: Offspring
    ) -> tuple[np.ndarray, np.ndarray]:
        units = population.scale if self.normalize else np.ones(len(population.ideal))
        return by_dominance_and_med(*children.joined(), children.rival, units)


@reduction
def _dominators_and_med(
    held: np.ndarray,
    held_violation: np.ndarray,
    point: np.ndarray,
    violation: float,
    absent: int,
    distance: np.ndarray,
    excess: np.ndarray,
) -> tuple[int, float]:
    """DOM and MED of a point against the members other than `absent`; `held` is by objective."""
    size = len(held_violation)
    for i in range(size):
        distance[i] = excess[i] = 0.0
    for m in range(len(point)):
        for i in range(size):
            difference = held[m, i] - point[m]
            distance[i] += abs(difference)
            excess[i] = max(excess[i], difference)
    dominators, total = 0, 0.0
    for i in range(size):
        alike = (held_violation[i] == violation) & (i != absent)
        dominators += (held_violation[i] < violation) | (
            alike & (excess[i] == 0) & (distance[i] > 0)
        )
        total += distance[i] if alike else 0.0
        distance[i] = distance[i] if alike else np.inf
    # Distances are not negative, so their bits order as integers, whose minimum is vectorised.
    bits = distance.view(np.int64)
    nearest = bits[0]
    for i in range(size):
        nearest = min(nearest, bits[i])
    bits[0] = nearest
    return dominators, total * distance[0] if total > 0 else 0.0


@kernel
def by_dominance_and_med(
    objectives: np.ndarray, violation: np.ndarray, rival: np.ndarray, units: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """In turn: dominance, then fewer dominators (DOM), then more room (MED)."""
    size, dimensions = len(violation) - len(rival), len(units)
    scaled = np.zeros(objectives.shape)
    for point in range(len(violation)):
        if violation[point] < np.inf:
            for m in range(dimensions):
                scaled[point, m] = objectives[point, m] / units[m]
    incumbent, held, held_violation = (
        np.empty(size, np.int64),
        np.empty((dimensions, size)),
        np.empty(size),
    )
    for i in range(size):
        incumbent[i], held_violation[i] = i, violation[i]
        for m in range(dimensions):
            held[m, i] = scaled[i, m]
    distance, excess = np.empty(size), np.empty(size)
    success = np.zeros(len(rival), np.bool_)
    for child in range(len(rival)):
        point, row = size + child, rival[child]
        verdict = compare(objectives, violation, point, incumbent[row])
        if verdict == 0:
            level = violation[point]
            new = _dominators_and_med(
                held, held_violation, scaled[point], level, row, distance, excess
            )
            old = _dominators_and_med(
                held, held_violation, scaled[incumbent[row]], level, row, distance, excess
            )
            verdict = int(new[0] < old[0] or (new[0] == old[0] and new[1] > old[1]))
        if verdict > 0:
            success[child], incumbent[row], held_violation[row] = True, point, violation[point]
            for m in range(dimensions):
                held[m, row] = scaled[point, m]
    return incumbent, success
