import numpy as np

from composer import Batch, Members, Migrants, Run, register
from composer.blocks import kernel
from composer.kernels.random import below


@register("transfer.members", "offspring")
class Offspring(Members):
    """The source's newest children. A child that is sent away is itself the migrant.

    Parents are chosen before a batch has children, so they come from the batch before. A source's
    members stand in while it has none.
    """

    are_children = True

    def start(self, run: Run) -> list[np.ndarray]:
        """The tasks and genes of the last batch."""
        return [np.empty(0, np.int64), np.empty((0, run.space.width))]

    def choose(self, run: Run, state: list[np.ndarray], migrants: Migrants) -> np.ndarray:
        batch, (tasks, genes) = migrants.batch, state
        if migrants.outward:
            return run.lend(batch.genes.take(migrants.children, axis=0))
        if made := hasattr(batch, "genes"):
            tasks, genes = np.where(batch.replaced, -1, batch.task), batch.genes
            tasks[migrants.children] = -1
        drawn, rows = _draw(run.stream, tasks, migrants.sources), run.random_rows(migrants.sources)
        rows[drawn >= 0] = run.lend(genes[drawn[drawn >= 0]])
        migrants.originals = drawn if made else None
        return rows

    def learn(self, run: Run, state: list[np.ndarray], batch: Batch) -> None:
        state[:] = batch.task, batch.genes


@kernel
def _draw(stream: np.ndarray, tasks: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """For each source a random position that holds it in `tasks`, or -1."""
    drawn, pool = np.empty(len(sources), np.int64), np.empty(len(tasks) + 1, np.int64)
    found = 0
    for i in range(len(sources)):
        if i == 0 or sources[i] != sources[i - 1]:
            found = 0
            for position in range(len(tasks)):
                pool[found] = position
                found += tasks[position] == sources[i]
        drawn[i] = pool[below(stream, found)] if found else -1
    return drawn
