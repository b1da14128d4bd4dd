"""Mappings between the populations' clusters, each of which is nearly flat."""

import numpy as np

from composer import Mapping, Migrants, Run, papers, register
from composer.blocks import Clustered, Clusters, mutate, mutation_index_field, turned


@register("transfer.mapping", "centre")
class Centre(Clustered, Mapping):
    """The mean of the migrant's cluster comes in its place."""

    paper = papers.MMTO_ETA

    def map(self, run: Run, state: Clusters, migrants: Migrants) -> np.ndarray:
        return state.means[state.of(run, migrants)]


@register("transfer.mapping", "local_pca")
class LocalPca(Clustered, Mapping):
    """A mutant of m_i + U_i U_jᵀ (y − m_j), for the clusters' means m and principal axes U.

    The migrant y is of cluster j, and the child's rival of cluster i.
    """

    paper = papers.MMTO_ETA
    mutation_index: float = mutation_index_field()

    def map(self, run: Run, state: Clusters, migrants: Migrants) -> np.ndarray:
        there, rivals = state.of(run, migrants), migrants.batch.rival[migrants.children]
        here = migrants.targets, state.labels[migrants.targets * run.size + rivals % run.size]
        offsets = turned(migrants.genes - state.means[there], state.axes[there], state.axes[here])
        genes = (state.means[here] + offsets).clip(0, 1)
        mutate(run, migrants.targets, genes, self.mutation_index)
        return genes
