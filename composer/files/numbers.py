"""Numbers as people write them."""

import re
from decimal import Decimal
from numbers import Real
from typing import Any

from composer.errors import ComposerError

# The typographic minus, and the full-width signs of East Asian keyboards.
_OTHER_FORMS = str.maketrans("\u2212\uff0d\uff0b\uff0e", "--+.")
_PLAIN = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity|nan)", re.IGNORECASE)
_GROUPED_BY_SPACES = re.compile(r"[+-]?\d{1,3}([ _'\u2019\u00a0\u202f\u2009]\d{3})+([.,]\d*)?")
_SCIENTIFIC = re.compile(r"[+-]?\d[.,](\d{2,})E([+-]\d{2,3})")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


class StoredNumber(str):
    """The text of a workbook's cell that holds a number, and so has no decimal mark in doubt."""


def parse_number(text: str, decimal: str = ".") -> float | None:
    """The number in `text` under this decimal mark, or None if it holds none."""
    if isinstance(text, StoredNumber):
        return float(text)
    text = text.strip().translate(_OTHER_FORMS)
    other = "," if decimal == "." else "."
    if _GROUPED_BY_SPACES.fullmatch(text):
        text = re.sub(r"[^\d.,+-]", "", text)
    elif _GROUPED[decimal].fullmatch(text):
        text = text.replace(other, "")
    if other in text:
        return None
    text = text.replace(decimal, ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def readings(text: str) -> set[float]:
    """Every number that `text` may mean: two for "1,234", one for "1,5", none for "a"."""
    return {number for mark in ".," if (number := parse_number(text, mark)) is not None}


def last_place(number: float) -> float:
    """The unit of a number's last decimal, or 1 if it is whole and short enough to be shown so."""
    exponent = int(Decimal(repr(float(number))).normalize().as_tuple().exponent)
    return 10.0 ** (exponent if abs(number) >= 1e11 else min(exponent, 0))


def abbreviates(text: str, exact: float | None) -> bool:
    """Whether `text` is how a spreadsheet shows `exact`, and so saves it: 1.95E-05 for 1.953e-5."""
    if exact is None or not (shown := _SCIENTIFIC.fullmatch(text)):
        return False
    half_unit = float(f"0.500001e{int(shown[2]) - len(shown[1])}")
    return abs(float(text.replace(",", ".")) - exact) <= half_unit


def as_number(value: Any, what: str) -> float:
    """A number from a file or an argument, where YAML may have left it as text."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, str):
        found = readings(value) if "," in value else {parse_number(value)} - {None}
        if len(found) > 1:
            raise ComposerError(
                f"{what} is {value!r}, where the comma may mark decimals or thousands. "
                "Write it without a comma."
            )
        for number in found:
            if number is not None:
                return number
    raise ComposerError(f"{what} must be a number, but is {value!r}.")


def as_count(value: Any, what: str, least: int = 1) -> int:
    """A whole number of at least `least`, which may be written as 1e5 or 100000.0."""
    if type(value) is int and value >= least:
        return value
    if isinstance(value, Real | str) and not isinstance(value, bool):
        number = as_number(value, what)
        if number.is_integer() and number >= least:
            return int(number)
    raise ComposerError(f"{what} must be a whole number of at least {least}, but is {value!r}.")
