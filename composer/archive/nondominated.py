import attrs
import numpy as np

from composer import papers
from composer.composition.parameters import count
from composer.composition.registry import register
from composer.engine.batch import Offspring
from composer.engine.population import Population, Solutions
from composer.engine.run import Run
from composer.engine.slots import Archive
from composer.kernels.crowding import survivors
from composer.kernels.ranking import distinct_front


@attrs.define
class Store:
    """A task's archive, followed by the points that have not been sorted into it yet."""

    chunks: list[Solutions]
    waiting: int = 0

    def front(self, most: int) -> Solutions:
        merged = Solutions(*map(np.concatenate, zip(*self.chunks, strict=True)))
        rows = distinct_front(merged.objectives, merged.violation)
        if len(rows) > most:
            front = merged.objectives.take(rows, 0), merged.violation[rows]
            rows = rows[survivors(*front, most, True)]
        return Solutions(*(column.take(rows, 0) for column in merged))


@register("archive", "nondominated")
@attrs.frozen(kw_only=True)
class Nondominated(Archive):
    """Each task's best points among all that were evaluated, pruned by crowding when too many."""

    paper = papers.MO_MCEA
    capacity: int = count(2, "the archive's size, in populations", most=100)

    def start(self, run: Run) -> list[Store]:
        return [Store([p.solutions.take(np.arange(run.size))]) for p in run.populations]

    def keep(self, run: Run, state: list[Store], population: Population, seen: Offspring) -> None:
        store = state[population.task]
        store.chunks.append(Solutions(seen.genes, seen.objectives, seen.violation))
        store.waiting += len(seen)
        if store.waiting >= self.capacity * run.size:
            store.chunks, store.waiting = [store.front(self.capacity * run.size)], 0

    def best(self, run: Run, state: list[Store], population: Population) -> Solutions:
        return state[population.task].front(run.size)

    def _glimpse(
        self, run: Run, state: list[Store], population: Population
    ) -> tuple[np.ndarray, ...]:
        _, *scores = zip(*state[population.task].chunks, strict=True)
        return tuple(map(np.concatenate, scores))
