"""Moves that suit bits, categories, steps and permutations, each used as often as it succeeds.

Operators for real numbers hardly ever flip a bit, and see no neighbours in a tour. These moves
overwrite what such operators made of the discrete genes.
"""

from typing import NamedTuple

import numpy as np

from composer import Batch, Run
from composer.blocks import BySuccess
from composer.model.box import Kind
from composer.reproduction import label_moves, order_moves
from composer.reproduction.move_choice import Doubts, Moves, Options

# What a child changes: its reals and steps by the operators, one kind by its moves, or all.
SCOPES = NUMBERS, STEPS, LABELS, ORDERS, ALL = range(5)


class Parts(NamedTuple):
    """The genes that a task can vary, by kind."""

    numbers: np.ndarray
    steps: np.ndarray
    labels: np.ndarray
    orders: list[np.ndarray]

    def scopes(self) -> list[float]:
        """Each scope's weight, by its genes. Steps are a last polish after the operators."""
        counts = [len(self.numbers), len(self.labels), sum(map(len, self.orders))]
        numbers, labels, orders = counts
        return [numbers, len(self.steps) / 4, labels, orders, (sum(counts) - max(counts)) / 2]


def parts_of(run: Run, task: int) -> Parts:
    box, genes = run.problem.tasks[task].box, run.space.columns[task]
    kinds = np.where(box.levels == 1, -1, box.kinds)
    steps = kinds == Kind.STEPPED
    return Parts(
        genes[steps | (kinds == Kind.REAL)],
        genes[steps],
        genes[(kinds == Kind.BIT) | (kinds == Kind.CATEGORY)],
        [genes[order] for order in box.permutations if order.stop - order.start > 1],
    )


class ByKind:
    """A run's state for these moves."""

    def __init__(self, run: Run, rule: BySuccess) -> None:
        tasks = run.task_count
        self._parts = [parts_of(run, task) for task in range(tasks)]
        offered = np.array([parts.scopes() for parts in self._parts], float)
        offered[~offered.any(axis=1), NUMBERS] = 1
        self.needs_operators = bool(offered[:, NUMBERS].any())
        self._doubts = [Doubts(len(parts.labels), rule.memory) for parts in self._parts]
        self._scopes = Options(offered, rule)
        self._labels, self._orders = (
            Moves(tasks, len(kind.NAMES), kind.WITH_MATE, rule)
            for kind in (label_moves, order_moves)
        )
        self._learners: list[Options | Doubts] = [self._scopes, self._labels, self._orders]
        self._learners += self._doubts

    def vary(self, run: Run, batch: Batch, offspring: np.ndarray) -> np.ndarray:
        """Change `offspring` in place, and return which children keep the operators' work."""
        for learner in self._learners:
            learner.forget_batch()
        scopes = self._scopes.draw_for(run, np.arange(len(batch)), batch.task)
        operated = (scopes == NUMBERS) | (scopes == ALL)
        for task, children in batch.by_task():
            parts, scope = self._parts[task], scopes[children]
            _inherit(run, batch, offspring, children[~operated[children]])
            if len(parts.labels) or parts.orders:
                unordered = np.concatenate([parts.labels, *parts.orders])
                _inherit(run, batch, offspring, children[operated[children]], unordered)
            if len(some := children[scope == STEPS]):
                _step(run, task, offspring, some)
            if len(parts.labels) and len(some := children[(scope == LABELS) | (scope == ALL)]):
                self._move_labels(run, batch, offspring, task, some)
            if parts.orders and len(some := children[(scope == ORDERS) | (scope == ALL)]):
                self._move_orders(run, batch, offspring, task, some)
        return operated

    def _move_labels(
        self, run: Run, batch: Batch, offspring: np.ndarray, task: int, children: np.ndarray
    ) -> None:
        genes = self._parts[task].labels
        levels = run.space.levels[task, genes]
        moves, *parents = self._labels.plan(run, batch, task, children)
        values, mates = (self._values(run, task, rows) for rows in parents)
        doubts, before = self._doubts[task], values.copy()
        label_moves.move(run.stream, values, mates, moves, levels, doubts.merits())
        doubts.note(children, before, values)
        offspring[np.ix_(children, genes)] = (values + 0.5) / levels

    def _values(self, run: Run, task: int, rows: np.ndarray) -> np.ndarray:
        genes = self._parts[task].labels
        levels = run.space.levels[task, genes]
        return np.minimum((run.genes[np.ix_(rows, genes)] * levels).astype(np.int64), levels - 1)

    def _move_orders(
        self,
        run: Run,
        batch: Batch,
        offspring: np.ndarray,
        task: int,
        children: np.ndarray,
    ) -> None:
        """Each child changes one of its task's permutations."""
        moves, *parents = self._orders.plan(run, batch, task, children)
        orders = self._parts[task].orders
        chosen = run.rng.integers(len(orders), size=len(children))
        for index in np.unique(chosen):
            genes, some = orders[index], chosen == index
            own, mates = (
                np.argsort(run.genes[np.ix_(rows[some], genes)], axis=1, kind="stable")
                for rows in parents
            )
            order_moves.move(run.stream, own, mates, moves[some])
            offspring[children[some, None], genes[own]] = (np.arange(len(genes)) + 0.5) / len(genes)

    def learn(self, run: Run, batch: Batch) -> None:
        for learner in self._learners:
            learner.learn_batch(run, batch)

    def trace(self) -> dict[str, np.ndarray]:
        traces = {}
        for name, moves, present in (
            ("label_move_share", self._labels, [len(parts.labels) > 0 for parts in self._parts]),
            ("order_move_share", self._orders, [len(parts.orders) > 0 for parts in self._parts]),
        ):
            if any(present):
                traces[name] = np.where(np.array(present)[:, None], moves.own_shares(), np.nan)
        return traces


def _inherit(
    run: Run,
    batch: Batch,
    offspring: np.ndarray,
    children: np.ndarray,
    genes: np.ndarray | None = None,
) -> None:
    """Give these children their bases' genes: some, or all."""
    if genes is None:
        offspring[children] = run.genes[batch.base[children]]
    elif len(children):
        offspring[np.ix_(children, genes)] = run.genes[np.ix_(batch.base[children], genes)]


def _step(run: Run, task: int, offspring: np.ndarray, children: np.ndarray) -> None:
    """Move one stepped variable to a neighbouring value, and half the time a second one."""
    box, genes = run.problem.tasks[task].box, run.space.columns[task]
    stepped = np.flatnonzero((box.kinds == Kind.STEPPED) & (box.levels > 1))
    x = box.decode(offspring[np.ix_(children, genes)])
    first = run.rng.integers(len(stepped), size=len(x))
    second = (first + run.rng.integers(1, max(len(stepped), 2), size=len(x))) % len(stepped)
    twice = np.flatnonzero((run.rng.random(len(x)) < 0.5) & (first != second))
    rows = np.concatenate((np.arange(len(x)), twice))
    columns = stepped[np.concatenate((first, second[twice]))]
    old = x[rows, columns]
    up = (old == box.lower[columns]) | (
        (run.rng.random(len(old)) < 0.5) & (old < box.upper[columns])
    )
    x[rows, columns] += np.where(up, 1, -1) * np.where(box.step > 0, box.step, 1)[columns]
    offspring[children[rows], genes[columns]] = box.encode(x)[rows, columns]
