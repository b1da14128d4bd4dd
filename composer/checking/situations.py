"""The small runs in which a component is tried, the plainest first."""

from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from composer.composition import registry
from composer.composition.method import Warmup
from composer.engine.inner_slots import Mapping
from composer.engine.migrants import Migrants
from composer.engine.run import Run
from composer.model.problem import Problem
from composer.model.task import Task

_HOLDERS = {
    "transfer": "composed",
    "reproduction": "de",
    "selection": "rank_crowding",
    "surrogate": "gp",
}
_TRANSFERS: dict[str, dict[str, Any]] = {
    "migrants for all parents": {"insertion": "parents", "mapping": "shift_scale"},
    "migrants in the place of children": {"insertion": "offspring", "members": "offspring"},
    "children that are sent away": {"insertion": "send", "members": "offspring"},
}


class Objectives:
    """Distances to the corners of a box. Counts its rows, and can fail on some of them."""

    def __init__(self, lower: np.ndarray, upper: np.ndarray, count: int, fails: bool) -> None:
        self.rows = 0
        self._lower, self._span = lower, np.where(upper > lower, upper - lower, 1.0)
        self._corners = np.arange(count)[:, None] == np.arange(len(lower)) % count
        self._fails = fails

    def __call__(self, x: np.ndarray) -> np.ndarray:
        self.rows += len(x)
        return self.uncounted(x)

    def uncounted(self, x: np.ndarray) -> np.ndarray:
        unit = (x - self._lower) / self._span
        values = ((unit[:, None, :] - 0.1 - 0.7 * self._corners) ** 2).sum(axis=2)
        if self._fails:
            values[(37 * unit.sum(axis=1)) % 1 < 0.25] = np.nan
        return values

    def agree(self, x: np.ndarray, values: np.ndarray) -> bool:
        """Whether these are the objectives of these points, with failures as infinity."""
        true = self.uncounted(x)
        true[np.isnan(true)] = np.inf
        return true.shape == np.shape(values) and np.allclose(true, values, rtol=1e-9, atol=0)


def _task(
    lower: Sequence[float],
    upper: Sequence[float],
    objectives: int = 2,
    constraints: Callable[[np.ndarray], np.ndarray] | None = None,
    fails: bool = False,
) -> Task:
    function = Objectives(np.array(lower, float), np.array(upper, float), objectives, fails)
    return Task(function, lower, upper, vectorized=True, constraints=constraints)


def _one() -> Problem:
    return Problem([_task([0] * 4, [1] * 4)])


def _alike() -> Problem:
    return Problem([_task([0] * 4, [1] * 4), _task([0] * 4, [1] * 4)])


def _unlike() -> Problem:
    return Problem(
        [
            _task([-5, 0, 10], [5, 1, 20]),
            _task([-100] * 5 + [2], [-1] * 5 + [2], objectives=3),
            _task([0], [1e-3], objectives=1),
        ]
    )


def _constrained() -> Problem:
    """The first task's optima are all infeasible, and the second has no feasible point."""
    return Problem(
        [
            _task([0] * 4, [1] * 4, constraints=lambda x: 2.2 - x.sum(axis=1)),
            _task([0] * 4, [1] * 4, constraints=lambda x: 1 + x[:, 0]),
        ]
    )


def _failing() -> Problem:
    return Problem([_task([0] * 4, [1] * 4, fails=True), _task([0] * 4, [1] * 4, fails=True)])


def _with_source() -> Problem:
    function, x = Objectives(np.zeros(4), np.ones(4), 2, False), np.eye(4)[:2]
    known = x, function.uncounted(x)
    source = Task(function, [0] * 4, [1] * 4, True, known=known, source_only=True)
    return Problem([source, _task([0] * 4, [1] * 4)])


@attrs.frozen
class Situation:
    """`rule` is what an exception here is listed under; `others` fills the other slots."""

    rule: str
    description: str
    problem: Callable[[], Problem]
    population: int
    evaluations: int
    others: dict[str, Any] = attrs.Factory(dict)
    repeated: bool = False
    holder: dict[str, Any] = attrs.Factory(dict)
    """For an inner part, the other parameters of the component that holds it."""

    def place(self, part: Any) -> dict[str, Any]:
        """The part in its slot, or else in a plain holder."""
        if part.slot in registry.SLOTS:
            return {part.slot: part}
        key = "reproduction.crossover_rate" if part.slot == "control" else part.slot
        if part.slot == "control" and max(part.limits, default=0) > 1:
            key = "reproduction.mutations"
        slot, _, field = key.partition(".")
        return {slot: registry.create(slot, _HOLDERS[slot], self.holder | {field: part})}


def situations(slot: str) -> list[Situation]:
    if slot.startswith("transfer."):
        return _for_any_slot() + [
            Situation("other parts", text, _unlike, 7, 200, holder={"rate": 0.5} | holder)
            for text, holder in _TRANSFERS.items()
        ]
    if not slot.startswith("surrogate"):
        return _for_any_slot()
    # A model is fitted for every batch, so its runs are short.
    return [
        *(
            attrs.evolve(each, evaluations=min(each.evaluations, 3 * each.population + 12))
            for each in _for_any_slot()
        ),
        Situation("known rows", "a source that has two known rows", _with_source, 4, 12),
    ]


MIGRANT_PROBES = {
    "transfer.insertion": "The migrants' genes have no effect on the run. Put migrants.rows among "
    "the parents, or migrants.genes among the children.",
    "reproduction.strategy": "It ignores the mate, as which most transfers bring their migrant. "
    "Use batch.mate, or name the columns of batch.parents that it reads in `parent_columns`.",
}
"""The kinds of parts that can leave a transfer without effect, and what to say if one does."""


@attrs.frozen
class _Constant(Mapping):
    gene: float

    def map(self, run: Run, state: None, migrants: Migrants) -> np.ndarray:
        return np.full_like(migrants.genes, self.gene)


def with_unlike_migrants(slot: str) -> list[Situation]:
    """Two runs that differ only in their migrants' genes."""
    found = []
    for gene in (0.3, 0.6):
        transfer = {"rate": 0.5, "mapping": _Constant(gene)}
        situation = Situation("transfer", "migrants", _alike, 8, 208, holder=transfer)
        if not slot.startswith("transfer."):
            others = {"transfer": registry.create("transfer", "composed", transfer)}
            situation = attrs.evolve(situation, others=others, holder={})
        found.append(situation)
    return found


def _for_any_slot() -> list[Situation]:
    unlike = "three tasks that differ in variables, bounds and objectives"
    foreign = {"transfer": ["imcv", "routing"], "allocator": "utility", "batch_size": 2}
    return [
        Situation("running", "two like tasks", _alike, 8, 208, repeated=True),
        Situation("unlike tasks", f"{unlike}, of 7 individuals", _unlike, 7, 641, repeated=True),
        Situation("one task", "a single task", _one, 8, 100),
        Situation("constraints", "constraints, which one task cannot meet", _constrained, 8, 208),
        Situation("failed evaluations", "infinite objectives in some rows", _failing, 8, 208),
        Situation("small population", "two individuals per task", _alike, 2, 52),
        *(
            Situation("budget", f"a budget of {children} children", _alike, 8, 16 + children)
            for children in (0, 1, 19)
        ),
        Situation("other parts", "small batches and other tasks' parents", _alike, 8, 64, foreign),
        Situation("other parts", "idle tasks", _alike, 8, 104, {"transfer": "pcss"}),
        Situation("other parts", "a warm-up", _alike, 8, 104, {"warmup": Warmup(share=0.55)}),
    ]
