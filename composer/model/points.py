"""Points as a user writes them, turned into rows of `x` and checked against the variables."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from composer.errors import ComposerError, unknown_name
from composer.model.box import Box, Place

_ROUNDING = 1e-9


def rows_from(box: Box, value: Any, rows: np.ndarray, vectorized: bool) -> np.ndarray:
    """The rows that `value` describes: an array, or a dictionary as a task's function gets it.

    Variables that a dictionary leaves out keep their values in `rows`. Unless `vectorized`, there
    is one row, and `value` has no axis for the points.
    """
    lead = rows.shape[:1] if vectorized else ()
    if not isinstance(value, Mapping):
        return _numbers(value, lead + rows.shape[1:], "the point").reshape(rows.shape)
    x, places = rows.copy(), {place.name: place for place in box.places}
    for name, entry in value.items():
        if name not in places:
            raise unknown_name("variable", name, places)
        place = places[name]
        if labels := box.categories[place.start]:
            entry = _positions(entry, labels, len(lead + place.shape), place)
        x[:, place.columns] = _numbers(entry, lead + place.shape, repr(name)).reshape(len(x), -1)
    return x


def allowed(box: Box, x: np.ndarray) -> np.ndarray:
    """Finite rows without their rounding errors. A value that is further off is refused."""
    exact, faults = fitted(box, x)
    for fault in faults.values():
        raise ComposerError(fault)
    return exact


def fitted(box: Box, x: np.ndarray) -> tuple[np.ndarray, dict[int, str]]:
    """The rows without their rounding errors; and by row, why any is not a point of the box."""
    exact = box.nearest(x)
    scale = np.where(box.log, 0.0, box.upper - box.lower) + np.abs(exact)
    off = ~(np.abs(exact - x) <= _ROUNDING * np.where(box.whole, 1.0, scale))
    if off.any():
        with np.errstate(over="ignore"):  # Single precision, as it is stored or as it is printed.
            off &= box.whole | (exact.astype(np.float32) != x.astype(np.float32))
    rows = np.flatnonzero(off.any(axis=1)).tolist()
    faults = {row: _fault(box, int(off[row].argmax()), x[row]) for row in rows}
    exact[off] = x[off]
    for order in box.permutations:
        items = np.arange(order.stop - order.start)
        for row in np.flatnonzero((np.sort(exact[:, order], axis=1) != items).any(axis=1)):
            try:
                check_orders(box, exact[row : row + 1])
            except ComposerError as error:
                faults.setdefault(int(row), str(error))
    return exact, faults


def _fault(box: Box, column: int, row: np.ndarray) -> str:
    if np.isnan(row[column]):
        return f"{box.names[column]} has a value that is not among its choices."
    lower, upper, step = box.lower[column], box.upper[column], box.step[column]
    wanted = "a whole number" if box.whole[column] else "a number"
    steps = f" in steps of {step:g}" if step else ""
    return (
        f"{box.names[column]} = {row[column]}, which is not {wanted} from {lower:g} to "
        f"{upper:g}{steps}."
    )


def check_orders(box: Box, x: np.ndarray) -> None:
    for order in box.permutations:
        items = np.arange(order.stop - order.start)
        for row in np.flatnonzero((np.sort(x[:, order], axis=1) != items).any(axis=1))[:1]:
            missing = int(np.setdiff1d(items, x[row, order])[0])
            item = (box.categories[order.start] or range(len(items)))[missing]
            name = box.names[order.start].removesuffix("[0]")
            raise ComposerError(
                f"{name!r} lacks the item {item!r}{f' in row {row + 1}' * (len(x) > 1)}. "
                f"A permutation holds each of its {len(items)} items once."
            )


def _numbers(value: Any, shape: tuple[int, ...], what: str) -> np.ndarray:
    try:
        numbers = np.array(value)
        if numbers.dtype.kind not in "biuf" and not _are_numbers(numbers):
            raise TypeError
    except (TypeError, ValueError):
        raise ComposerError(f"{what} is {value!r}, which is not made of numbers.") from None
    if numbers.shape != shape:
        raise ComposerError(f"{what} has the shape {numbers.shape}, not {shape}.")
    return numbers.astype(float)


def _are_numbers(values: np.ndarray) -> bool:
    return all(isinstance(each, int | float | np.integer | np.floating) for each in values.flat)


def _positions(value: Any, labels: tuple[Any, ...], depth: int, place: Place) -> Any:
    """Labels, nested `depth` lists deep, as their positions among `labels`."""
    if labels == (False, True) and isinstance(value, np.ndarray) and value.dtype == bool:
        return value
    known = {repr(label): position for position, label in enumerate(labels)}

    def convert(entry: Any, depth: int) -> Any:
        if depth and isinstance(entry, np.ndarray) and entry.ndim:
            entry = entry.tolist()
        if depth and isinstance(entry, list | tuple):
            return [convert(each, depth - 1) for each in entry]
        if (position := known.get(repr(entry))) is not None:
            return position
        for position, label in enumerate(labels):
            if label is entry or np.array_equal(label, entry):
                return position
        raise unknown_name(f"value of {place.name!r}", str(entry), list(map(str, labels)))

    return convert(value, depth)
