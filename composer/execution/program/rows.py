"""Rows of numbers as programs print them, with the scale factors and wrapped columns of MATLAB."""

import re
from decimal import Context, Decimal

_NUMBER = re.compile(r"[+-]?((\d++\.?\d*+|\.\d++)([ed][+-]?\d++)?|nan|inf|infinity)", re.IGNORECASE)
# Text that was printed without a newline may come before it.
_FACTOR = re.compile(
    r"(?:.*?(?<!\d)(?<!\d\.)(1\.?0*+e[+-]?\d{1,3})|\s*+(10++\.?0*+|0\.0*+10*+))\s*+\*\s*+",
    re.IGNORECASE,
)
_COLUMNS = re.compile(r"\s*+Columns? (\d{1,9})(?: (?:through|and|to) \d++)?:?\s*+")


class UnclearMatrixError(Exception):
    """The lines could be read in more than one way."""


def row_in(line: str) -> list[float] | None:
    cells = re.split(r"\s*;\s*|\s+", line.strip().rstrip(";"))
    if len(cells) > 1 and all(re.fullmatch(r"[^.,]+(,\d[^.,]*)?", cell) for cell in cells):
        cells = [cell.replace(",", ".") for cell in cells]  # Decimal commas.
    else:
        cells = [cell.strip('"') for cell in re.split(r"\s*[,;]\s*|\s+", line.strip().rstrip(",;"))]
    if not all(map(_NUMBER.fullmatch, cells)):
        return None
    return [float(cell.lower().replace("d", "e")) for cell in cells]  # Fortran writes 1.0D+03.


def with_plain_matrix(lines: list[str]) -> list[str]:
    """The lines, with a matrix that MATLAB or Octave displayed at their end as plain rows."""
    above = list(lines)
    rows, is_clear = _take_block(above)
    if not rows or not above or not (_COLUMNS.fullmatch(above[-1]) or _FACTOR.fullmatch(above[-1])):
        return lines
    starts: list[tuple[int, int]] = []  # Each part's first column, and the width from there on.
    while above and (heading := _COLUMNS.fullmatch(above[-1])):
        above.pop()
        starts.append((int(heading[1]), len(rows[0])))
        _drop_blanks(above)
        if starts[-1][0] == 1:
            break
        left, _ = _take_block(above)
        if len(left) != len(rows):
            raise UnclearMatrixError
        rows = [first + second for first, second in zip(left, rows, strict=True)]
    if not is_clear or any(start - 1 + width != len(rows[0]) for start, width in starts):
        raise UnclearMatrixError
    scale = Decimal(1)
    if above and (factor := _FACTOR.fullmatch(above[-1])):
        above.pop()
        scale = Decimal(factor[1] or factor[2])
    # In decimals, so that 1.2345 times 1000 is the very number 1234.5.
    times = Context(prec=17).multiply
    return above + [" ".join(str(times(Decimal(repr(v)), scale)) for v in row) for row in rows]


def _take_block(lines: list[str]) -> tuple[list[list[float]], bool]:
    """Remove the last rows of one width, and say whether they are surely of one matrix.

    A matrix is aligned, and blank lines set it off. Without them, as under `format compact`, its
    last row cannot be told from a row that was printed after it.
    """
    rows: list[list[float]] = []
    lengths = set()
    while lines and (row := row_in(lines[-1])) and len(row) == len((rows or [row])[0]):
        lengths.add(len(lines.pop().rstrip()))
        rows.append(row)
    is_set_off = bool(lines) and not lines[-1].strip()
    _drop_blanks(lines)
    return rows[::-1], len(lengths) == 1 and (is_set_off or len(rows) == 1)


def _drop_blanks(lines: list[str]) -> None:
    while lines and not lines[-1].strip():
        lines.pop()
