from typing import Any

import numpy as np

from composer import Mapping, Migrants, Run, papers, register
from composer.blocks import Composite, controlled, kernel, part
from composer.kernels.mating import of_child
from composer.kernels.random import uniform


@register("transfer.mapping", "stretch")
class Stretch(Composite, Mapping):
    """Some migrants are multiplied by a uniform ξ in [0, 2].

    The factor acts in the target's own units, so it favours optima that lie at zero.
    """

    paper = papers.EMT_MPM
    stretch_rate: Any = controlled(0.5, "probability of multiplying (p)")
    after: Mapping = part("transfer.mapping", "the mapping that comes first", "none")

    def map(self, run: Run, state: Any, migrants: Migrants) -> np.ndarray:
        state, space = self.inner_states(run, state), run.space
        genes = state.after.part.map(run, state.after.state, migrants)
        if not state.after.built_in:
            genes = space.checked(genes, len(migrants), self.after)
        rates = state.stretch_rate.values(run, migrants.batch)
        children, targets = migrants.children, migrants.targets
        _stretch(run.stream, genes, children, targets, space.origin, space.span, rates)
        return genes


@kernel
def _stretch(
    stream: np.ndarray,
    genes: np.ndarray,
    children: np.ndarray,
    targets: np.ndarray,
    origin: np.ndarray,
    span: np.ndarray,
    rates: np.ndarray,
) -> None:
    for i in range(len(genes)):
        if uniform(stream) < of_child(rates, children[i]):
            change, t = 2.0 * uniform(stream) - 1.0, targets[i]
            for j in range(genes.shape[1]):
                genes[i, j] += change * (genes[i, j] + origin[t, j] / span[t, j])
