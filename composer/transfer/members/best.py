"""Members that are taken down an order, which is made anew for each generation of the target."""

import attrs
import numpy as np

from composer import Batch, Members, Migrants, Population, Run, papers, register
from composer.blocks import count, in_order, kernel, reached_front
from composer.kernels.distances import nearest_centres


@attrs.define
class Queue:
    """One source's members for one target. Where the order is too short, it starts again."""

    generation: int
    order: np.ndarray
    taken: int = 0
    helpful: list[np.ndarray] = attrs.Factory(list)


Queues = dict[tuple[int, int], Queue]


@register("transfer.members", "front")
class Front(Members):
    """Members of the first front at random, then of the next fronts if that has too few."""

    def start(self, run: Run) -> Queues:
        return {}

    def order(self, run: Run, source: Population, last: Queue | None) -> np.ndarray:
        return np.argsort(source.rank + run.rng.random(run.size))

    def choose(self, run: Run, state: Queues, migrants: Migrants) -> np.ndarray:
        rows = np.empty(len(migrants), np.int64)
        for source, target, some in migrants.by_pair():
            now, queue = run.populations[target].generation, state.get((source, target))
            if queue is None or queue.generation != now:
                order = self.order(run, run.populations[source], queue)
                queue = state[source, target] = Queue(now, order)
            queue.taken = _deal(rows, some, queue.order, queue.taken, source * run.size)
        return rows


@kernel
def _deal(rows: np.ndarray, places: np.ndarray, order: np.ndarray, taken: int, start: int) -> int:
    for i in range(len(places)):
        rows[places[i]] = start + order[(taken + i) % len(order)]
    return taken + len(places)


@register("transfer.members", "best")
class Best(Front):
    """The best few members by rank and crowding, in random order."""

    among: int = count(10, "how many count as the best")

    def order(self, run: Run, source: Population, last: Queue | None) -> np.ndarray:
        best = in_order(run, source)[: self.among]
        return run.rng.permutation(best) if len(best) > 1 else best


@register("transfer.members", "near_helpful")
class NearHelpful(Front):
    """The members nearest to those whose children reached the first front in the last migration.

    If there were none from this source, members of its first front.
    """

    paper = papers.EMT_MPM

    def order(self, run: Run, source: Population, last: Queue | None) -> np.ndarray:
        if last is None or not last.helpful:
            return super().order(run, source, last)
        return nearest_centres(source.genes, np.array(last.helpful))[0].argsort(kind="stable")

    def choose(self, run: Run, state: Queues, migrants: Migrants) -> np.ndarray:
        rows = super().choose(run, state, migrants)
        migrants.batch.notes[id(state)] = migrants, run.genes.take(rows, axis=0)
        return rows

    def learn(self, run: Run, state: Queues, batch: Batch) -> None:
        if id(state) in batch.notes:
            migrants, genes = batch.notes[id(state)]
            for i in reached_front(run, migrants):
                state[migrants.sources.item(i), migrants.targets.item(i)].helpful.append(genes[i])
