"""Genes as the inputs of a model, such that points near each other are alike."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from composer.encoder.value import Value
from composer.engine.nesting import defines
from composer.engine.run import Run
from composer.model.box import Kind
from composer.model.problem import Problem
from composer.surrogate.gaussian.covariance import Points

_MOST_PAIRS = 256  # With more pairs of items than this, several share a feature.
_LABEL = 0.8  # The value of a label's own feature.
_LEAST_SPAN = 0.2  # Of all tasks' ranges together. A smaller range would look like one point.


class Features:
    """One layout for all tasks. A task that lacks a variable holds it at its middle.

    A real, an integer or a bit is one feature. A category is a feature per label. An order is
    its items' positions, which matter in a schedule, and which items are neighbours, which matters
    in a tour. Two random points differ about equally in every group of features.

    groups: for each feature, the group whose length it has.
    slides: by task and gene, whether the gene is a feature that a gradient can move.
    orders: for each task, the genes of each of its permutations.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self.space = space = run.space
        tasks = run.problem.tasks
        self._plain = space.uses & np.isin(space.kinds, (Kind.REAL, Kind.STEPPED, Kind.BIT))
        self.slides = self._plain & (space.kinds != Kind.BIT)
        self.orders = [
            [columns[order] for order in task.box.permutations]
            for task, columns in zip(tasks, space.columns, strict=True)
        ]
        self._places: dict[tuple, int] = {("gene", gene): gene for gene in range(space.width)}
        self._group_of: list[tuple] = list(self._places)
        self._labels = [
            {
                gene: self._columns(("category", gene), [repr(label) for label in labels])
                for gene, labels in zip(columns.tolist(), task.categories, strict=True)
                if space.kinds[index, gene] == Kind.CATEGORY and labels
            }
            for index, (task, columns) in enumerate(zip(tasks, space.columns, strict=True))
        ]
        self._pairs = [[self._lay_out_order(genes) for genes in own] for own in self.orders]
        self._used = np.ones(len(self._places), bool)
        self._used[: space.width] = (self._plain | (space.kinds == Kind.KEY)).any(axis=0)
        self._used[0] |= not self._used.any()
        numbers: dict[tuple, int] = {}
        used = [group for group, kept in zip(self._group_of, self._used, strict=True) if kept]
        self.groups = np.array([numbers.setdefault(group, len(numbers)) for group in used])

        self._scales, self._by_value = _shared_by_value(run)

    def _columns(self, group: tuple, keys: list[str] | list[int]) -> np.ndarray:
        for key in keys:
            if (group, key) not in self._places:
                self._places[group, key] = len(self._places)
                self._group_of.append(group)
        return np.array([self._places[group, key] for key in keys])

    def _lay_out_order(self, genes: np.ndarray) -> np.ndarray:
        """The features that pairs of neighbours are counted in."""
        for gene in genes:
            self._group_of[gene] = ("positions", int(genes.min()))
        pairs = min(len(genes) * (len(genes) - 1) // 2, _MOST_PAIRS)
        return self._columns(("pairs", int(genes.min())), list(range(max(pairs, 1))))

    def shared(self, task: int, genes: np.ndarray) -> np.ndarray:
        """A task's genes as they are compared between tasks."""
        return self._mapped("to_shared", task, genes)

    def own(self, task: int, shared: np.ndarray) -> np.ndarray:
        return self._mapped("from_shared", task, shared).clip(0, 1)

    def _mapped(self, hook: str, task: int, genes: np.ndarray) -> np.ndarray:
        """By the encoder if it has a rule. Otherwise a named variable is compared by its value."""
        run, stage = self._run, self._run.stage
        if defines(stage.encoder, hook):
            return getattr(stage.encoder, hook)(run, stage.states.encoder, task, genes)
        if not self._by_value.any():
            return genes
        return np.where(
            self._by_value, getattr(Value(), hook)(run, self._scales, task, genes), genes
        )

    def of(self, task: int, genes: np.ndarray) -> np.ndarray:
        """A row of features for each row of genes."""
        genes, rows = self.space.snapped(task, genes), np.arange(len(genes))[:, None]
        features = np.zeros((len(genes), len(self._places)))
        features[:, : self.space.width] = (self.shared(task, genes) - 0.5) * self._plain[task]
        for gene, columns in self._labels[task].items():
            label = (genes[:, [gene]] * len(columns)).astype(np.int64)
            features[rows, columns[label]] = _LABEL
        for order, columns in zip(self.orders[task], self._pairs[task], strict=True):
            features[:, order] = (genes[:, order] - 0.5) / np.sqrt(len(order))
            items = np.argsort(genes[:, order], axis=1)
            low, high = np.sort([items[:, :-1], items[:, 1:]], axis=0)
            pair = (high * (high - 1) // 2 + low) % len(columns)
            np.add.at(features, (rows, columns[pair]), 1 / np.sqrt(12 * len(order)))
        return features[:, self._used]

    def extrapolated(self, task: int, genes: np.ndarray) -> np.ndarray:
        """The same for genes that may lie outside the cube or between two steps."""
        nearest = self.space.snapped(task, genes.clip(0, 1))
        beyond = (genes - nearest) * self.slides[task]
        # An encoder maps only the cube, so its slope is taken from a step back into it.
        back = (nearest - np.sign(beyond) / 2).clip(0, 1)
        ends = [self.shared(task, each) for each in (nearest, back)]
        slope = np.divide(
            ends[0] - ends[1], nearest - back, out=np.ones(genes.shape), where=nearest != back
        )
        features = self.of(task, nearest)
        features[:, : len(self.genes)] += (beyond * np.abs(slope))[:, self.genes]
        return features

    def points(self, genes: Mapping[int, np.ndarray]) -> Points:
        """The same for several tasks, which must come in rising order."""
        features = np.concatenate([self.of(task, rows) for task, rows in genes.items()])
        return Points(features, np.repeat(list(genes), [len(rows) for rows in genes.values()]))

    @property
    def genes(self) -> np.ndarray:
        """The shared gene that each of the first features is, less a half."""
        return np.flatnonzero(self._used[: self.space.width])


def _shared_by_value(run: Run) -> tuple[Any, np.ndarray]:
    """The state of the encoder `value`, and the genes for which it applies."""
    space, by_value = run.space, np.zeros(run.space.width, bool)
    if not all(task.names_variables for task in run.problem.tasks):
        return None, by_value
    scales, cube = Value().start(run), np.repeat([[0.0], [1.0]], space.width, axis=1)
    too_narrow = by_value.copy()
    for task, scale in enumerate(scales):
        by_value[space.columns[task][scale.columns]] = True
        span = np.ptp(Value().to_shared(run, scales, task, cube), axis=0)
        too_narrow |= space.uses[task] & (space.kinds[task] != Kind.CATEGORY) & (span < _LEAST_SPAN)
    return scales, by_value & ~too_narrow


class Traits(NamedTuple):
    """What is known of the tasks before any call, with a row each.

    parameters: the numeric ones that all tasks have and that differ, scaled to the unit interval.
    """

    parameters: np.ndarray
    noisy: np.ndarray


def traits_of(problem: Problem) -> Traits:
    given = [task.numeric_parameters for task in problem.tasks]
    columns = [np.empty((len(given), 0))]
    for name in given[0]:
        column = np.array([each.get(name, np.nan) for each in given], float)
        if column.min() > 0 and column.max() > 5 * column.min():
            column = np.log(column)
        if np.isfinite(column).all() and np.ptp(column) > 0:
            columns.append(((column - column.min()) / np.ptp(column))[:, None])
    noisy = [task.noisy or bool(task.takes_rng) for task in problem.tasks]
    return Traits(np.hstack(columns), np.array(noisy))
