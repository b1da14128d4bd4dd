"""A task's variables as rows of numbers, and the map between those and genes in the unit cube."""

import math
from collections.abc import Sequence
from enum import IntEnum
from fractions import Fraction
from numbers import Real as RealNumber
from typing import Any, NamedTuple

import numpy as np

from composer.errors import ComposerError
from composer.model import limits
from composer.model.bits import Bits
from composer.model.columns import LARGEST_EXACT_INTEGER, Column, columns_of, entry_names
from composer.model.variables import Binary, Permutation, Variable, distinct_names


class Kind(IntEnum):
    """What a gene stands for, which says how it is best varied and compared."""

    REAL = 0
    STEPPED = 1  # Ordered values: an integer, or a real with a step.
    BIT = 2  # Any variable with two values.
    CATEGORY = 3
    KEY = 4  # An item of a permutation, whose items are sorted by these genes.


class Place(NamedTuple):
    """Where a declared variable lies in a row. A single value has the shape ()."""

    name: str
    start: int
    shape: tuple[int, ...]

    @property
    def columns(self) -> slice:
        return slice(self.start, self.start + math.prod(self.shape))


class Box:
    """Arrays with an entry per column of `x`. Decoded rows are equal exactly if the points are.

    places: the declared variables. `names` names their columns, and `gene_names` their genes.
    permutations: the columns of each order, which hold its items' positions, first item first.
    kinds, levels: each gene's `Kind`, and how many values its column takes; 0 for a continuum.
    """

    def __init__(self, variables: Sequence[Variable]) -> None:
        if not variables:
            raise ComposerError("it needs at least one variable.")
        self.variables = tuple(variables)
        columns = self._lay_out(variables)
        lower, upper, whole, log, step, self.categories = zip(*columns, strict=True)
        self.lower, self.upper, self.log = np.array(lower), np.array(upper), np.array(log)
        self.whole, self.step = np.array(whole), np.array(step)
        self.is_linear = not (self.log.any() or self.whole.any() or self.step.any())
        self.levels = np.where(self.whole, self.upper - self.lower + 1, self.lower == self.upper)
        self._grid = _Grid(self.lower, self.upper, self.step) if self.step.any() else None
        if self._grid is not None:
            self.upper[self._grid.columns] = self._grid.last
            self.levels[self._grid.columns] = self._grid.steps + 1
            self.log[(self.step > 0) & (self.levels == 2)] = False  # A bit has half the genes each.
        self.levels = self.levels.astype(np.int64)
        self.kinds = self._kinds()
        # Half a step beyond each bound gives the end values as many genes as the others.
        margin = 0.5 * np.where(self.step > 0, self.step, self.whole)
        below = np.where(self.log, np.minimum(margin, self.lower / 2), margin)
        self._start = self.warp(self.lower - below)
        self._span = self.warp(self.upper + margin) - self._start

    def _lay_out(self, variables: Sequence[Variable]) -> list[Column]:
        columns: list[Column] = []
        places, names, gene_names, permutations = [], [], [], []
        for variable in variables:
            shape, own = columns_of(variable)
            places.append(Place(variable.name, len(columns), shape))
            entries = entry_names(variable.name, shape)
            names += entries
            if isinstance(variable, Permutation):
                starts = range(len(columns), len(columns) + len(own), shape[-1])
                permutations += [slice(start, start + shape[-1]) for start in starts]
                # A gene belongs to an item, so that tasks share the order of those that both have.
                items = own[0].labels or range(shape[-1])
                orders = entry_names(variable.name, shape[:-1])
                entries = [f"{order}\0{item!r}" for order in orders for item in items]
            gene_names += entries
            columns += own
            if shape:
                limits.check(genes=len(columns))
        distinct_names([place.name for place in places], "its variables")
        self.names = distinct_names(names, "its variables")
        self.places, self.gene_names = tuple(places), tuple(gene_names)
        self._declared = {variable.name: variable for variable in variables}
        self.arrays = tuple(place for place in places if place.shape)
        self.permutations = tuple(permutations)
        return columns

    def _kinds(self) -> np.ndarray:
        kinds = np.where(self.whole | (self.step > 0), Kind.STEPPED, Kind.REAL)
        kinds[[labels is not None for labels in self.categories]] = Kind.CATEGORY
        kinds[self.levels == 2] = Kind.BIT
        for order in self.permutations:
            kinds[order] = Kind.KEY
        return kinds

    @property
    def taken_names(self) -> tuple[str, ...]:
        """The names of the columns and of the arrays, which nothing else in a record may have."""
        return (*self.names, *(place.name for place in self.arrays))

    @property
    def point_count(self) -> int | float:
        """How many distinct points there are: an exact integer of any size, or infinity."""
        if not self.levels.all():
            return math.inf
        orders = (math.factorial(order.stop - order.start) for order in self.permutations)
        return math.prod(self.levels[self.kinds != Kind.KEY].tolist()) * math.prod(orders)

    def decode(self, genes: np.ndarray) -> np.ndarray:
        if self.is_linear:
            x = self._start + genes * self._span
            return np.clip(x, self.lower, self.upper, out=x)
        x = self.nearest(self.unrounded(genes))
        for order in self.permutations:
            x[..., order] = np.argsort(genes[..., order], axis=-1, kind="stable")
        return x

    def encode(self, x: np.ndarray) -> np.ndarray:
        genes = self.place_of(np.clip(x, self.lower, self.upper))
        for order in self.permutations:
            ranks = np.argsort(x[..., order], axis=-1, kind="stable")
            genes[..., order] = (ranks + 0.5) / ranks.shape[-1]
        return genes

    def extrapolate(self, x: np.ndarray) -> np.ndarray:
        """Like `encode`, but beyond 0 and 1 outside the ranges, and NaN where that has no sense."""
        with np.errstate(all="ignore"):
            beyond = (self.warp(x) - self._start) / self._span
        return np.where((self.lower <= x) & (x <= self.upper), self.encode(x), beyond)

    def unrounded(self, genes: np.ndarray) -> np.ndarray:
        """The value at each gene's place in its range, before it is rounded to a step."""
        x = self._start + genes * self._span
        x[..., self.log] = np.exp(x[..., self.log])
        return x

    def place_of(self, values: np.ndarray) -> np.ndarray:
        """The inverse of `unrounded`, clipped to the unit interval."""
        distance = self.warp(values) - self._start
        genes = np.full_like(distance, 0.5)
        np.divide(distance, self._span, out=genes, where=self._span > 0)
        return np.clip(genes, 0.0, 1.0, out=genes)

    def nearest(self, values: np.ndarray) -> np.ndarray:
        """The nearest value that each column allows."""
        x = np.where(self.whole, np.floor(values + 0.5), values)
        if self._grid is not None:
            x[..., self._grid.columns] = self._grid.nearest(values[..., self._grid.columns])
        np.clip(x, self.lower, self.upper, out=x)
        x += 0.0  # Turns -0.0 into 0.0, so that equal points have equal bytes.
        return x

    def warp(self, x: np.ndarray) -> np.ndarray:
        return np.log(x, out=np.array(x, dtype=float), where=self.log)

    def named_row(self, row: np.ndarray) -> dict[str, Any]:
        """One point by name: Python floats, ints and labels, and a fresh array for each array."""
        values, named = row.tolist(), {}
        for name, start, shape in self.places:
            if shape:
                named[name] = self._typed(row, Place(name, start, shape))
            elif labels := self.categories[start]:
                named[name] = labels[int(values[start])]
            else:
                named[name] = int(values[start]) if self.whole[start] else values[start]
        return named

    def named_columns(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        """Many points by name, as a fresh array per variable whose first axis is the point."""
        return {place.name: self._typed(rows, place) for place in self.places}

    def _typed(self, x: np.ndarray, place: Place) -> Any:
        kind = np.int64 if self.whole[place.start] else np.float64
        values: np.ndarray = x[..., place.columns].astype(kind)
        values = values.reshape(x.shape[:-1] + place.shape)
        labels = self.categories[place.start]
        if place.shape and isinstance(self._declared[place.name], Binary):
            return values.astype(bool).view(Bits)
        return _label_array(labels)[values] if labels else values


class _Grid:
    """The values of the columns that have a step.

    Where it can, it counts in whole multiples of a decimal unit: three steps of 0.1 are then 0.3.
    """

    def __init__(self, lower: np.ndarray, upper: np.ndarray, step: np.ndarray) -> None:
        self.columns = np.flatnonzero(step)
        self._lower, self._step = lower[self.columns], step[self.columns]
        ranges = list(zip(*(a[self.columns].tolist() for a in (lower, upper, step)), strict=True))
        scaled = {each: _in_decimal_units(*each) for each in set(ranges)}
        self._first, self._stride, self._unit, self.steps = np.array([*map(scaled.get, ranges)]).T
        self.last = np.minimum(self._value(self.steps), upper[self.columns])

    def nearest(self, values: np.ndarray) -> np.ndarray:
        steps = np.floor((values - self._lower) / self._step + 0.5)
        return self._value(np.clip(steps, 0, self.steps))

    def _value(self, steps: np.ndarray) -> np.ndarray:
        return (self._first + steps * self._stride) / self._unit


def _in_decimal_units(lower: float, upper: float, step: float) -> tuple[float, ...]:
    """The first value and the step times a unit, that unit, and how many steps fit."""
    first, last, stride = (Fraction(repr(number)) for number in (lower, upper, step))
    steps = math.floor((last - first) / stride + Fraction(1, 10**9))  # A step such as 1 / 3.
    unit = math.lcm(first.denominator, stride.denominator)
    if unit * max(abs(first), abs(last), Fraction(1)) > LARGEST_EXACT_INTEGER:
        unit = 1
    return float(first * unit), float(stride * unit), float(unit), float(steps)


def _label_array(labels: tuple[Any, ...]) -> np.ndarray:
    if all(isinstance(label, RealNumber) for label in labels):
        return np.array(labels)
    return np.fromiter(labels, dtype=object)
