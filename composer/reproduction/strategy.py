"""Strategies of differential evolution. "Current" is the base and "best" the mate, as the mating
picks them; a, b and c are the donors.
"""

from typing import Any, ClassVar

import attrs
import numpy as np

from composer import Batch, Run, Strategy, papers, register
from composer.blocks import (
    BASE,
    FIRST_DONOR,
    MATE,
    SECOND_DONOR,
    THIRD_DONOR,
    Alternatives,
    BySuccess,
    Composite,
    SuccessShares,
    controlled,
    kernel,
    parts,
    pick_field,
    value_of,
)
from composer.kernels.mating import of_child
from composer.kernels.random import below
from composer.reproduction.parent_columns import of_all_parts

_A, _B, _C = FIRST_DONOR, SECOND_DONOR, THIRD_DONOR
_THREE = ("best_1", "rand_1", "current_to_rand_1")


@register("reproduction.strategy", "current_1")
class Current1(Strategy):
    """base + F (mate − a)."""

    paper = papers.MOEAD_DE
    steps_from: ClassVar[tuple[int, ...]] = (MATE, _A)
    terms: ClassVar[tuple[int, ...]] = (BASE, MATE, _A, BASE, BASE)

    @property
    def parent_columns(self) -> tuple[int, ...]:  # type: ignore[override]
        return tuple(sorted({BASE, MATE, *self.terms}))

    def mutants(self, run: Run, state: Any, batch: Batch, factors: np.ndarray) -> np.ndarray:
        return _mutants(
            run.genes, batch.parents, batch.task, run.size, self.terms, factors, factors
        )


@register("reproduction.strategy", "line")
class Line(Current1):
    """base + F (mate − base)."""

    paper, steps_from, terms = papers.MO_MATDE, (MATE,), (BASE, MATE, BASE, BASE, BASE)


@register("reproduction.strategy", "best_1")
class Best1(Current1):
    """mate + F (a − b)."""

    paper, steps_from, terms = "", (_A, _B), (MATE, _A, _B, BASE, BASE)


@register("reproduction.strategy", "rand_1")
class Rand1(Best1):
    """c + F (a − b). A mate from another task takes the place of c."""

    terms = (_C, _A, _B, BASE, BASE)


@register("reproduction.strategy", "current_to_rand_1")
class CurrentToRand1(Best1):
    """base + F (a − b) + F2 (c − base). A mate from another task takes the place of c."""

    terms = (BASE, _A, _B, _C, BASE)
    pull_factor: Any = controlled(0.5, "weight of the pull (F2)", most=2)

    def mutants(self, run: Run, state: Any, batch: Batch, factors: np.ndarray) -> np.ndarray:
        pulls = value_of(self.pull_factor, run, batch)
        return _mutants(run.genes, batch.parents, batch.task, run.size, self.terms, factors, pulls)


@register("reproduction.strategy", "current_to_best_1")
class CurrentToBest1(Best1):
    """base + F (mate − base) + F (a − b)."""

    terms = (BASE, MATE, BASE, _A, _B)


@register("reproduction.strategy", "current_to_pbest_1")
class CurrentToPbest1(CurrentToBest1):
    """base + F (mate − base) + F (a − b), where b may come from an archive of beaten parents."""

    paper = papers.JADE

    def start(self, run: Run) -> tuple[np.ndarray, np.ndarray]:
        """The archives, as large as the populations, and how full each is."""
        return np.zeros((run.members, run.space.width)), np.zeros(run.task_count, np.int64)

    def mutants(self, run: Run, state: Any, batch: Batch, factors: np.ndarray) -> np.ndarray:
        (beaten, filled), parents = state, batch.parents.copy()
        batch.notes[id(state)] = run.genes.take(batch.rival, axis=0)
        takers, rows = _from_archive(run.stream, batch.task, batch.transferred, filled, run.size)
        parents[:, _B][takers] = run.lend(beaten.take(rows, axis=0))
        return _mutants(run.genes, parents, batch.task, run.size, self.terms, factors, factors)

    def learn(self, run: Run, state: Any, batch: Batch) -> None:
        if (rivals := batch.notes.get(id(state))) is not None:
            beaten, filled = state
            _archive(run.stream, beaten, filled, rivals, batch.task, batch.success & batch.as_bred)


@register("reproduction.strategy", "equal_shares")
class EqualShares(Composite, Strategy):
    """Several strategies, among which each batch is dealt out evenly."""

    paper = papers.EMT_MOMIEA
    parts: tuple[Strategy, ...] = parts("reproduction.strategy", _THREE, "the strategies")

    steps_from, parent_columns = of_all_parts("steps_from"), of_all_parts("parent_columns")

    def start_parts(self, run: Run) -> Alternatives:
        return Alternatives(run, self, None)

    def mutants(self, run: Run, state: Any, batch: Batch, factors: np.ndarray) -> np.ndarray:
        genes = np.empty((len(batch), run.space.width))
        for each, children, plan in self.inner_states(run, state).split(run, batch):
            genes[children] = each.part.mutants(
                run, each.state, plan, factors.take(children, mode="clip")
            )
        return genes


@register("reproduction.strategy", "portfolio")
class Portfolio(BySuccess, EqualShares):
    """One of several strategies, by their recent success on the task: `strategy=[A,B]`."""

    paper = papers.MOMFEA_SADE
    preset_parameters: ClassVar = {"pick": tuple(attrs.fields_dict(BySuccess))}
    pick: Any = pick_field()

    def start_parts(self, run: Run) -> Alternatives:
        weights = np.ones((run.task_count, len(self.parts)))
        return Alternatives(run, self, SuccessShares(weights, self, SuccessShares.POOLED))

    def learn(self, run: Run, state: Any, batch: Batch) -> None:
        """Unlike the inherited one, it has work to do even if no part learns."""
        super().learn(run, state, batch)

    def trace(self, run: Run, state: Any) -> dict[str, np.ndarray]:
        state = self.inner_states(run, state)
        return state.traced(run, "strategy_share", state.success.shares)


@kernel
def _mutants(
    genes: np.ndarray,
    parents: np.ndarray,
    task: np.ndarray,
    size: int,
    terms: Any,
    first: np.ndarray,
    second: np.ndarray,
) -> np.ndarray:
    """s + F1 (a − b) + F2 (c − d), where `terms` names s, a, b, c and d among the parents."""
    result, rows = np.empty((len(parents), genes.shape[1])), np.empty(5, np.int64)
    for child in range(len(parents)):
        for k in range(5):
            rows[k] = parents[child, terms[k]]
            if terms[k] == _C and rows[k] // size == task[child] != parents[child, MATE] // size:
                rows[k] = parents[child, MATE]
        s, a, b, c, d = rows[0], rows[1], rows[2], rows[3], rows[4]
        f1, f2 = of_child(first, child), of_child(second, child)
        for j in range(genes.shape[1]):
            step = f1 * (genes[a, j] - genes[b, j]) + f2 * (genes[c, j] - genes[d, j])
            result[child, j] = genes[s, j] + step
    return result


@kernel
def _from_archive(
    stream: np.ndarray, task: np.ndarray, transferred: np.ndarray, filled: np.ndarray, size: int
) -> tuple[np.ndarray, np.ndarray]:
    """The children whose last donor is a beaten parent, and its row in the archive."""
    offspring, rows = np.empty(len(task), np.int64), np.empty(len(task), np.int64)
    found = 0
    for child in range(len(task)):
        pick = below(stream, size + filled[task[child]]) - size
        if pick >= 0 and not transferred[child]:
            offspring[found], rows[found] = child, task[child] * size + pick
            found += 1
    return offspring[:found], rows[:found]


@kernel
def _archive(
    stream: np.ndarray,
    archive: np.ndarray,
    filled: np.ndarray,
    rivals: np.ndarray,
    task: np.ndarray,
    success: np.ndarray,
) -> None:
    size = len(archive) // len(filled)
    for child in range(len(task)):
        if success[child]:
            t = task[child]
            row = t * size + (filled[t] if filled[t] < size else below(stream, size))
            filled[t] = min(filled[t] + 1, size)
            for j in range(archive.shape[1]):
                archive[row, j] = rivals[child, j]
