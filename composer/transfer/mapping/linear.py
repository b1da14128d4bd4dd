from typing import Any

import numpy as np

from composer import Mapping, Migrants, Run, papers, register
from composer.blocks import number, one_thread


def _in_own_units(run: Run, task: int, genes: np.ndarray) -> np.ndarray:
    space = run.space
    return (space.origin[task] + genes * space.span[task]) * space.uses[task]


@register("transfer.mapping", "linear")
class Linear(Mapping):
    """A least-squares map between the first populations, each sorted by rank and crowding.

    It is fitted in the tasks' own units and sends zero to zero, so it favours optima there.
    """

    paper = papers.EMEA
    ridge: float = number(1e-5, "regularisation of the least squares", least=1e-300)

    def start(self, run: Run) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """By task, the sorted population and its ridge inverse."""
        samples, inverses = [], []
        for population in run.populations:
            ranked = population.genes[np.argsort(population.standing, kind="stable")]
            samples.append(_in_own_units(run, population.task, ranked))
            with one_thread():
                left, values, right = np.linalg.svd(samples[-1], full_matrices=False)
                inverses.append((right.T * (values / (values**2 + self.ridge))) @ left.T)
        return samples, inverses

    def map(self, run: Run, state: Any, migrants: Migrants) -> np.ndarray:
        (samples, inverses), space, genes = state, run.space, migrants.genes
        with one_thread():
            for source, target, some in migrants.by_pair():
                x = _in_own_units(run, source, genes[some]) @ inverses[source] @ samples[target]
                mapped = (x - space.origin[target]) / space.span[target]
                genes[some] = np.where(space.uses[target], mapped, genes[some])
        return genes
