"""Members that are drawn from the whole source."""

import numpy as np

from composer import Members, Migrants, Run, papers, register
from composer.blocks import ALL_PARENTS, Clustered, Clusters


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
        return (
            parents if migrants.columns == ALL_PARENTS else parents.take(migrants.columns, 1)
        ).ravel()


@register("transfer.members", "by_cluster")
class ByCluster(Clustered, Members):
    """A random member of a random cluster, so that small clusters count as much as large ones."""

    paper = papers.MMTO_ETA

    def choose(self, run: Run, state: Clusters, migrants: Migrants) -> np.ndarray:
        state.refit(run)
        return state.random_members(run, migrants.sources)
