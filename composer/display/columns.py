"""A column of a task's solutions, in the form that the page's scripts take."""

import math
from collections.abc import Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from composer.display.text import telling_digits

_LARGEST_EXACT = 2**53


def encoded(cells: Sequence[Any]) -> dict[str, Any]:
    """Numbers, with None for what is missing. Anything else becomes positions among `labels`."""
    if all(cell is None or _fits_a_float(cell) for cell in cells):
        numbers = [math.nan if cell is None else float(cell) for cell in cells]
        values = list(map(_in_json, numbers))
        return {"values": values, "labels": None, "digits": telling_digits(numbers)}
    keys = list(map(_label, cells))
    places = {key: place for place, key in enumerate(sorted(set(keys)))}
    return {
        "values": [places[key] for key in keys],
        "labels": [text for *_, text in places],
        "numerals": sum(not is_text for is_text, *_ in places),
    }


def _is_number(cell: Any) -> bool:
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def _fits_a_float(cell: Any) -> bool:
    if isinstance(cell, float):
        return True
    return _is_number(cell) and not (isinstance(cell, Integral) and abs(int(cell)) > _LARGEST_EXACT)


def _in_json(number: float) -> float | str | None:
    """JSON has no infinity, so that goes as the text which JavaScript reads as it."""
    if math.isinf(number):
        return "Infinity" if number > 0 else "-Infinity"
    return None if math.isnan(number) else number


def _label(cell: Any) -> tuple[bool, Any, str]:
    """Sorts the numbers among the labels first, and by their value."""
    if _is_number(cell) and cell == cell:
        return False, cell, str(cell)
    return True, 0, "" if cell is None else str(cell)
