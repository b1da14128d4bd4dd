from typing import Any

import numpy as np

from composer import Mapping, Migrants, Run, papers, register
from composer.blocks import Generations, count, one_thread, probability


@register("transfer.mapping", "subspace")
class Subspace(Mapping):
    """μ_t + P_t P_s (y − μ_s), where P projects onto a population's principal subspace."""

    paper = papers.MOMFEA_SADE
    dimension_share: float = probability(0.5, "share of the dimensions that a subspace keeps")
    max_axes: int = count(25, "the most axes of a subspace, which keeps the cost linear")

    def start(self, run: Run) -> tuple[dict[int, Any], Generations]:
        return {}, Generations(run)

    def map(self, run: Run, state: Any, migrants: Migrants) -> np.ndarray:
        genes = migrants.genes
        with one_thread():
            for source, target, some in migrants.by_pair():
                (start, there), (end, here) = (self._fit(run, state, t) for t in (source, target))
                genes[some] = end + (genes[some] - start) @ there @ (there.T @ here) @ here.T
        return genes

    def _fit(self, run: Run, state: Any, task: int) -> tuple[np.ndarray, np.ndarray]:
        """The task's mean and axes, once per generation."""
        (fits, generations), population = state, run.populations[task]
        if generations.begins(population):
            mean = population.genes.mean(axis=0)
            centred = (population.genes - mean) * run.space.uses[task]
            wanted = round(self.dimension_share * run.space.free_counts[task])
            fits[task] = (
                mean,
                principal_axes(centred, max(1, min(wanted, self.max_axes, run.size - 1))),
            )
        return fits[task]


def principal_axes(centred: np.ndarray, wanted: int) -> np.ndarray:
    """Unit columns, the one of greatest variance last. Call it within `one_thread`."""
    if centred.shape[1] <= len(centred):
        return np.linalg.eigh(centred.T @ centred)[1][:, -wanted:]
    axes = centred.T @ np.linalg.eigh(centred @ centred.T)[1][:, -wanted:]
    return axes / np.maximum(np.linalg.norm(axes, axis=0), 1e-300)
