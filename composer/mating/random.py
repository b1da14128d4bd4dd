import attrs
import numpy as np

from composer import Batch, Mating, Run, register
from composer.blocks import kernel, optional, switch
from composer.kernels.mating import DRAWS, repeats
from composer.kernels.random import below


@register("mating", "random")
@attrs.frozen(kw_only=True)
class Random(Mating):
    """The mate and the donors are different members, drawn at random."""

    within_subpopulations: bool | None = optional(
        switch(None, "whether they come from the base's subpopulation, if the selection has any")
    )

    def pick(self, run: Run, state: None, batch: Batch) -> None:
        """Otherwise a batch starts out this way."""
        if self.within_subpopulations and "subpopulation" in run.extras:
            _among_equals(run.stream, batch.parents, run.extras["subpopulation"], run.size)


@kernel
def _among_equals(stream: np.ndarray, parents: np.ndarray, column: np.ndarray, size: int) -> None:
    equals = np.empty(size + 1, np.int64)
    for child in range(len(parents)):
        base, found = parents[child, 0], 0
        for row in range(base - base % size, base - base % size + size):
            equals[found] = row
            found += column[row, 0] == column[base, 0]
        for place in range(1, parents.shape[1]):
            for _ in range(DRAWS):
                row = parents[child, place] = equals[below(stream, found)]
                if not repeats(parents, child, place, row):
                    break
