"""Members that are drawn from the whole source."""

import numpy as np

from composer import Members, Migrants, Run, papers, register
from composer.kernels.mating import roulette
from composer.transfer.clusters import Clustered, Clusters


@register("transfer.members", "random")
class Random(Members):
    """Any member, at random."""

    def choose(self, run: Run, state: None, migrants: Migrants) -> np.ndarray:
        return run.random_rows(migrants.sources)


@register("transfer.members", "mating")
class Mating(Members):
    """Those that the method's mating picks in the source, for the same roles."""

    def choose(self, run: Run, state: None, migrants: Migrants) -> np.ndarray:
        parents = run.parents_in(migrants.sources[:: migrants.family])
        return parents.take(migrants.columns, axis=1).ravel()


@register("transfer.members", "by_cluster")
class ByCluster(Clustered, Members):
    """A random member of a random cluster, so that small clusters count as much as large ones."""

    paper = papers.MMTO_ETA

    def choose(self, run: Run, state: Clusters, migrants: Migrants) -> np.ndarray:
        state.refit(run)
        spread = state.variances > 0
        offered = np.where(spread.any(axis=1, keepdims=True), spread, state.sizes > 0)
        drawn = roulette(run.stream, offered / offered.sum(axis=1, keepdims=True), migrants.sources)
        return state.random_member(run, migrants.sources, drawn)
