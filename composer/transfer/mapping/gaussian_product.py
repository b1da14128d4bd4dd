import numpy as np

from composer import Mapping, Migrants, Run, papers, register
from composer.blocks import count, in_order, mutate, number, one_thread

_RIDGE = 1e-6


@register("transfer.mapping", "gaussian_product")
class GaussianProduct(Mapping):
    """A mutant of w p + (1 − w) y, gene by gene, for one of the target's best members p.

    The weights are w = m_t − m, where m_t is the mean of those members, and m is the mean of the
    product of both tasks' Gaussians, rescaled so that its genes span [0, 1].
    """

    paper = papers.EMT_PD
    best: int = count(40, "members that each Gaussian is fitted to", least=2)
    mutation_index: float = number(15.0, "distribution index of polynomial mutation (η_m)")

    def map(self, run: Run, state: None, migrants: Migrants) -> np.ndarray:
        genes = migrants.genes
        for source, target, some in migrants.by_pair():
            both = run.populations[target], run.populations[source]
            own, foreign = (each.genes[in_order(run, each)[: self.best]] for each in both)
            mean = product_mean(own, foreign)
            if span := np.ptp(mean):
                weights = own.mean(axis=0) - (mean - mean.min()) / span
                mates = own[run.rng.integers(len(own), size=len(some))]
                genes[some] += weights * (mates - genes[some])
            else:
                genes[some] = run.rng.random((len(some), len(mean)))
        mutate(run, migrants.targets, genes.clip(0, 1, out=genes), self.mutation_index)
        return genes


def product_mean(own: np.ndarray, foreign: np.ndarray) -> np.ndarray:
    """(A⁻¹ + B⁻¹)⁻¹ (A⁻¹ a + B⁻¹ b), which is a + A (A + B)⁻¹ (b − a), for two samples."""
    a, b, ridge = own.mean(axis=0), foreign.mean(axis=0), _RIDGE * np.eye(own.shape[1])
    with one_thread():
        first, second = (x.T @ x / (len(x) - 1) + ridge for x in (own - a, foreign - b))
        return a + first @ np.linalg.solve(first + second, b - a)
