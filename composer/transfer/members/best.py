"""Members that are taken from the top of an order. Where that is too short, it starts again."""

from typing import Any

import numpy as np

from composer import Batch, Members, Migrants, Population, Run, papers, register
from composer.blocks import count, in_order, kernel, reached_front
from composer.kernels.distances import nearest_centres


@register("transfer.members", "front")
class Front(Members):
    """Members of the first front at random, then of the next fronts if that has too few."""

    def order(
        self, run: Run, state: Any, source: Population, target: int, wanted: int
    ) -> np.ndarray:
        return np.argsort(source.rank + run.rng.random(run.size))

    def choose(self, run: Run, state: Any, migrants: Migrants) -> np.ndarray:
        rows = np.empty(len(migrants), np.int64)
        for source, target, some in migrants.by_pair():
            order = self.order(run, state, run.populations[source], target, len(some))
            _deal(rows, some, order, source * run.size)
        return rows


@kernel
def _deal(rows: np.ndarray, places: np.ndarray, order: np.ndarray, start: int) -> None:
    for i in range(len(places)):
        rows[places[i]] = start + order[i % len(order)]


@register("transfer.members", "best")
class Best(Front):
    """The best few members by rank and crowding, in random order."""

    among: int = count(10, "how many count as the best")

    def order(
        self, run: Run, state: Any, source: Population, target: int, wanted: int
    ) -> np.ndarray:
        best = in_order(run, source)[: self.among]
        return run.rng.permutation(best) if len(best) > 1 else best


@register("transfer.members", "near_helpful")
class NearHelpful(Front):
    """The members nearest to those whose children reached the first front in the last migration.

    If there were none from this source, members of its first front.
    """

    paper = papers.EMT_MPM

    def start(self, run: Run) -> dict[tuple[int, int], list[Any]]:
        """By (source, target): the generation, its order, its helpful genes, and the last count."""
        return {}

    def order(
        self, run: Run, state: Any, source: Population, target: int, wanted: int
    ) -> np.ndarray:
        now, last = run.populations[target].generation, state.get((source.task, target))
        if last and last[0] == now:  # A later batch of the generation goes on down the order.
            last[1], last[3] = np.roll(last[1], -last[3]), wanted
            return last[1]
        if last and last[2]:
            order = nearest_centres(source.genes, np.array(last[2]))[0].argsort(kind="stable")
        else:
            order = super().order(run, state, source, target, wanted)
        state[source.task, target] = [now, order, [], wanted]
        return order

    def choose(self, run: Run, state: Any, migrants: Migrants) -> np.ndarray:
        rows = super().choose(run, state, migrants)
        migrants.batch.notes[id(state)] = migrants, run.genes.take(rows, axis=0)
        return rows

    def learn(self, run: Run, state: Any, batch: Batch) -> None:
        if id(state) in batch.notes:
            migrants, genes = batch.notes[id(state)]
            for i in reached_front(run, migrants):
                state[migrants.sources.item(i), migrants.targets.item(i)][2].append(genes[i])
