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
from composer.kernels.crowding import children_among, survivors
from composer.selection.constraints import constraints_field


@register("selection", "rank_crowding")
@attrs.frozen(kw_only=True)
class RankCrowding(Selection):
    """The best fronts of members and children stay, and of the last one the least crowded points.

    A child succeeds if it stays.
    """

    paper = papers.NSGA2
    pruned: bool = switch(False, "whether the last front is cut one point at a time")
    constraints: Any = constraints_field()

    def select(
        self, run: Run, state: None, population: Population, children: Offspring
    ) -> tuple[np.ndarray, np.ndarray]:
        kept = survivors(*children.joined(), run.size, self.pruned)
        return kept, children_among(kept, run.size, len(children))
