"""Members that are taken from the top of an order. Where that is too short, it starts again."""

from typing import Any

import numpy as np

from composer import Batch, Members, Migrants, Population, Run, papers, register
from composer.blocks import count, in_order, reached_front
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
            rows[some] = source * run.size + order.take(np.arange(len(some)), mode="wrap")
        return rows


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
        """By (source, target): the generation, its order of members, and its helpful genes."""
        return {}

    def order(
        self, run: Run, state: Any, source: Population, target: int, wanted: int
    ) -> np.ndarray:
        now, last = run.populations[target].generation, state.get((source.task, target))
        if last is None or last[0] != now:
            if last and last[2]:
                order = nearest_centres(source.genes, np.array(last[2]))[0].argsort(kind="stable")
            else:
                order = super().order(run, state, source, target, wanted)
            last = state[source.task, target] = [now, order, []]
        order, cut = last[1], wanted % run.size
        last[1] = np.concatenate((order[cut:], order[:cut]))
        return order

    def choose(self, run: Run, state: Any, migrants: Migrants) -> np.ndarray:
        rows = super().choose(run, state, migrants)
        migrants.batch.notes[id(state)] = migrants, run.genes.take(rows, axis=0)
        return rows

    def learn(self, run: Run, state: Any, batch: Batch) -> None:
        if id(state) in batch.notes:
            migrants, genes = batch.notes[id(state)]
            for i in np.flatnonzero(reached_front(run, migrants)).tolist():
                state[migrants.sources[i], migrants.targets[i]][2].append(genes[i])
