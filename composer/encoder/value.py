from collections import defaultdict
from typing import Any

import attrs
import numpy as np

from composer.composition.registry import register
from composer.engine.run import Run
from composer.engine.slots import Encoder
from composer.model.box import Box, Kind


@attrs.frozen
class Scale:
    """How a task's `columns` of x lie on the ranges of all tasks together.

    `labels` has, for a column of categories, each choice's position among those of all tasks.
    """

    columns: np.ndarray
    start: np.ndarray
    span: np.ndarray
    log: np.ndarray
    labels: dict[int, np.ndarray]


@register("encoder", "value")
@attrs.frozen(kw_only=True)
class Value(Encoder):
    """Tasks share a variable's value, and not its place in the range.

    A thickness of 3 crosses to another task as 3, or as the nearest value that is allowed there.
    A category crosses by its label. Use it where tasks have different bounds or choices, but
    the same units:

        composer.get_method("mo_mfea", ["encoder=value"])
    """

    def start(self, run: Run) -> list[Scale]:
        users = defaultdict(list)
        for task, genes in zip(run.problem.tasks, run.space.columns, strict=True):
            for column, gene in enumerate(genes.tolist()):
                users[gene].append((task.box, column))
        ranges = {gene: _common_range(declared) for gene, declared in users.items()}
        return [
            _scale(task.box, [ranges[gene] for gene in genes.tolist()])
            for task, genes in zip(run.problem.tasks, run.space.columns, strict=True)
        ]

    def carry_over(self, run: Run, source: int, task: int, genes: np.ndarray) -> np.ndarray:
        scales = self.start(run)
        return self.from_shared(run, scales, task, self.to_shared(run, scales, source, genes))

    def to_shared(self, run: Run, state: list[Scale], task: int, genes: np.ndarray) -> np.ndarray:
        scale, own = state[task], run.space.columns[task]
        x = run.problem.tasks[task].box.decode(genes[:, own])
        for column, positions in scale.labels.items():
            x[:, column] = positions[x[:, column].astype(int)]
        values = x[:, scale.columns]
        np.log(values, out=values, where=scale.log)
        shared = genes.copy()
        shared[:, own[scale.columns]] = np.clip((values - scale.start) / scale.span, 0, 1)
        return shared

    def from_shared(
        self, run: Run, state: list[Scale], task: int, shared: np.ndarray
    ) -> np.ndarray:
        scale, own, box = state[task], run.space.columns[task], run.problem.tasks[task].box
        values = scale.start + shared[:, own[scale.columns]] * scale.span
        x = box.decode(shared[:, own])  # A label that the task lacks falls back on its place.
        by_place = x.copy()
        x[:, scale.columns] = np.exp(values, out=values, where=scale.log)
        for column, positions in scale.labels.items():
            same = np.abs(x[:, column, None] - positions) <= 0.5
            x[:, column] = np.where(same.any(axis=1), same.argmax(axis=1), by_place[:, column])
        genes = shared.copy()
        genes[:, own[scale.columns]] = box.encode(box.nearest(x))[:, scale.columns]
        return genes


def _common_range(declared: list[tuple[Box, int]]) -> tuple[float, float, bool, Any] | None:
    """The start, span, log scale and labels of a gene; None where place and value agree anyway."""
    forms = {
        (box.lower[c], box.upper[c], box.log[c], box.levels[c], repr(box.categories[c]))
        for box, c in declared
    }
    if len(forms) == 1 or any(box.kinds[c] == Kind.KEY for box, c in declared):
        return None
    choices = [box.categories[c] for box, c in declared]
    if all(choices):
        labels = list(dict.fromkeys(repr(label) for each in choices for label in each))
        return -0.5, len(labels), False, labels
    if any(choices):  # A label has no value in common with a number.
        return None
    lower, upper, log = list(zip(*forms, strict=True))[:3]
    start, end = np.log([min(lower), max(upper)]) if all(log) else (min(lower), max(upper))
    return start, (end - start) or 1.0, all(log), None


def _scale(box: Box, ranges: list[Any]) -> Scale:
    mapped = {column: each for column, each in enumerate(ranges) if each is not None}
    start, span, log = np.array([each[:3] for each in mapped.values()], float).reshape(-1, 3).T
    labels = {
        column: np.array([each[3].index(repr(label)) for label in box.categories[column]])
        for column, each in mapped.items()
        if each[3] is not None
    }
    return Scale(np.array(list(mapped), np.int64), start, span, log > 0, labels)
