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
from composer.kernels.compiling import kernel
from composer.kernels.crowding import survivors
from composer.kernels.ranking import compare
from composer.selection.constraints import constraints_field


@register("selection", "one_to_one_crowding")
@attrs.frozen(kw_only=True)
class OneToOneCrowding(Selection):
    """A child that dominates its rival replaces it; where neither wins, rank and crowding decide.

    A child succeeds if it dominates its rival.
    """

    paper = papers.MM_DE
    pruned: bool = switch(True, "whether the last front is cut one point at a time")
    constraints: Any = constraints_field()

    def select(
        self, run: Run, state: None, population: Population, children: Offspring
    ) -> tuple[np.ndarray, np.ndarray]:
        objectives, violation = children.joined()
        left, success = by_dominance(objectives, violation, children.rival)
        if len(left) > run.size:
            contenders = objectives.take(left, axis=0), violation[left]
            left = left[survivors(*contenders, run.size, self.pruned)]
        return left, success


@kernel
def by_dominance(
    objectives: np.ndarray, violation: np.ndarray, rival: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The incumbents of the rows, then the children that drew; and which children won."""
    size = len(violation) - len(rival)
    left = np.empty(len(violation), np.int64)
    for i in range(size):
        left[i] = i
    success = np.zeros(len(rival), np.bool_)
    for child in range(len(rival)):
        point = len(violation) - len(rival) + child
        verdict = compare(objectives, violation, point, left[rival[child]])
        if verdict > 0:
            success[child], left[rival[child]] = True, point
        elif verdict == 0:
            left[size] = point
            size += 1
    return left[:size], success
