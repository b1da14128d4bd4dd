from typing import Any

import attrs
import numpy as np

from composer import papers
from composer.blocks import controlled, count, value_of
from composer.composition.registry import register
from composer.engine.batch import Batch
from composer.engine.run import Run
from composer.engine.slots import Mating
from composer.kernels.compiling import kernel
from composer.kernels.mating import DRAWS, of_child, repeats
from composer.kernels.random import below, uniform


@register("mating", "neighbourhood")
@attrs.frozen(kw_only=True)
class Neighbourhood(Mating):
    """The mate and the donors usually come from the rows with the nearest weight vectors."""

    paper = papers.MOEAD_DE
    neighbours: int = count(10, "size of a neighbourhood (T)", least=2)
    local_rate: Any = controlled(0.8, "probability of mating in the neighbourhood (δ)")

    def start(self, run: Run) -> np.ndarray:
        return np.concatenate(
            [p.start + p.neighbourhoods(self.neighbours) for p in run.populations]
        )

    def pick(self, run: Run, state: np.ndarray, batch: Batch) -> None:
        batch.neighbours = self.neighbours
        rates = value_of(self.local_rate, run, batch)
        from_neighbourhoods(run.stream, batch.parents, batch.local, state, rates)


@kernel
def from_neighbourhoods(
    stream: np.ndarray,
    parents: np.ndarray,
    local: np.ndarray,
    neighbourhoods: np.ndarray,
    rates: np.ndarray,
) -> None:
    """At its rate, redraw a child's mate and donors among its base's neighbours."""
    for child in range(len(parents)):
        local[child] = uniform(stream) < of_child(rates, child)
        if local[child]:
            base = parents[child, 0]
            for column in range(1, 5):
                for _ in range(DRAWS):
                    row = neighbourhoods[base, below(stream, neighbourhoods.shape[1])]
                    parents[child, column] = row
                    if not repeats(parents, child, column, row):
                        break
