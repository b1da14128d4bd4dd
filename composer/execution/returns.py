"""Turning whatever a user's function returned into rows of floats."""

import math
import reprlib
from collections.abc import Iterator, Mapping, Sequence, Set, ValuesView
from typing import Any

import numpy as np

_FLOAT = np.dtype(np.float64)


class UnusableReturnError(Exception):
    """Its text completes the sentence "the function returned ..."."""


def point_values(value: Any, names: Sequence[str] | None, flags: bool) -> np.ndarray:
    """One point's values, as a fresh array of one row. `flags` admits True and False."""
    value = _in_order(value, names)
    numbers = _floats(value, flags)
    if numbers is None:  # Such as a number beside an array.
        parts = [point_values(part, None, flags) for part in value]
        return np.concatenate(parts, axis=1)
    if numbers.ndim > 1 and numbers.size not in numbers.shape:
        raise UnusableReturnError(
            f"the shape {numbers.shape} for one point, where a flat list of numbers is needed. "
            "If it evaluates many rows at once, set vectorized to true."
        )
    return numbers.reshape(1, -1)


def batch_values(value: Any, rows: int, names: Sequence[str] | None, flags: bool) -> np.ndarray:
    """A batch's values, as a fresh array with a row per point. A tuple holds columns."""
    if type(value) is np.ndarray and value.dtype == _FLOAT and value.shape[:-1] == (rows,):
        return value.copy()
    value = _in_order(value, names)
    if isinstance(value, tuple) and value:
        return np.hstack([batch_values(column, rows, None, flags) for column in value])
    numbers = _floats(value, flags)
    if numbers is None:  # Such as None in place of one row.
        numbers = stack_rows([point_values(row, names, flags) for row in value])
    if numbers.ndim == 0 and not np.isfinite(numbers):
        return np.full((rows, 1), np.nan)
    if numbers.ndim < 2 and rows in (1, numbers.size):
        return numbers.reshape(rows, -1)
    if numbers.ndim != 2 or len(numbers) != rows:
        raise UnusableReturnError(
            f"the shape {numbers.shape} for {rows} points, where a row per point is needed. "
            "Join the columns with numpy.column_stack, or set vectorized to false if the "
            "function takes one point at a time."
        )
    return numbers


def stack_rows(rows: Sequence[np.ndarray]) -> np.ndarray:
    """Join single rows. One that is not finite may have any length, as a lone NaN does."""
    widths = {row.shape[1] for row in rows if np.isfinite(row).all()}
    if len(widths) > 1:
        raise UnusableReturnError(
            f"{min(widths)} value(s) for one point and {max(widths)} for another."
        )
    width = max(widths or {row.shape[1] for row in rows})
    missing = np.full((1, width), np.nan)
    return np.concatenate([row if row.shape[1] == width else missing for row in rows])


def extra_values(
    value: Any, names: Sequence[str] | None, rows: int | None
) -> list[dict[str, Any]] | None:
    """For each row, what was returned by name besides the objectives, as JSON can hold it.

    `rows` is None for the value of one point.
    """
    if not names:
        return None
    if not hasattr(value, "keys"):
        if rows is None or not (isinstance(value, list) and any(hasattr(v, "keys") for v in value)):
            return None
        extras = [(extra_values(row, names, None) or [{}])[0] for row in value]
        return extras if any(extras) else None
    keys = list(value.keys())
    if len(keys) <= len(names) or not all(name in keys for name in names):
        return None
    others = {str(key): _storable(value[key]) for key in keys if key not in names}
    if rows is None:
        return [others]
    return [
        {key: v[row] if isinstance(v, list) and len(v) == rows else v for key, v in others.items()}
        for row in range(rows)
    ]


def has_names(value: Any, names: Sequence[str]) -> bool:
    """Whether a value, or each row of a list, gives the objectives by name."""
    if isinstance(value, list):
        return all(row is None or has_names(row, names) for row in value)
    return hasattr(value, "keys") and set(names) <= set(value.keys())


def _storable(value: Any) -> Any:
    """A copy made of numbers, text, lists and dictionaries. Anything else becomes its text."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _storable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_storable(item) for item in value]
    return value if type(value) in (bool, int, float, str, type(None)) else str(value)


def _in_order(value: Any, names: Sequence[str] | None) -> Any:
    """Lay out named values (a dictionary, or a pandas object) as `names` orders them."""
    if isinstance(value, Iterator | ValuesView):
        return list(value)
    if not hasattr(value, "keys"):
        return value
    keys = list(value.keys())
    if names and all(name in keys for name in names):
        return tuple(value[name] for name in names)
    if not isinstance(value, Mapping):
        return value
    if names:
        raise UnusableReturnError(f"a dictionary of {keys}, but the objectives are {list(names)}.")
    raise UnusableReturnError(
        f"a dictionary of {keys}. Return a list, or, for objectives, declare their names."
    )


def _floats(value: Any, flags: bool) -> np.ndarray | None:
    """A fresh float array, or None for a list whose items differ in shape or have names."""
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(float), np.nan)
    listed = isinstance(value, list | tuple)
    try:
        array = np.array(value, order="C")
    except (TypeError, ValueError, RuntimeError) as error:
        if listed:
            return None
        raise UnusableReturnError(f"{reprlib.repr(value)}, which is no array: {error}") from None
    kind = array.dtype.kind
    if not flags and (kind == "b" or (listed and {bool, np.bool_} & set(map(type, value)))):
        raise UnusableReturnError(
            "true or false, which does not say how far a point is from feasible. Return "
            "numbers: `load - limit`, not `load <= limit`."
        )
    if kind in "fiub":
        return array.astype(float, copy=False)
    if kind == "c":  # Python's (-1) ** 0.5 is complex where NumPy's is NaN.
        return np.where(array.imag == 0, array.real, np.nan).astype(float)
    if kind == "O" and listed and any(isinstance(item, Mapping) for item in value):
        return None
    if kind == "O":
        return np.array([_float(item) for item in array.flat]).reshape(array.shape)
    raise _not_numbers(value)


def _float(item: Any) -> float:
    if item is None or type(item).__name__ == "NAType":
        return math.nan
    if isinstance(item, str | bytes | Set):
        raise _not_numbers(item)
    try:
        return float(item)
    except OverflowError:
        return math.inf
    except (TypeError, ValueError):
        raise _not_numbers(item) from None


def _not_numbers(value: Any) -> UnusableReturnError:
    return UnusableReturnError(
        f"{reprlib.repr(value)}, where a number or a list of numbers is needed. "
        "Convert each value with float()."
    )
