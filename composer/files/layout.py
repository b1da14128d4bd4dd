"""How a table is laid out: its separator, its header and its decimal mark."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from itertools import dropwhile

from composer.errors import ComposerError
from composer.files.names import name_key
from composer.files.numbers import StoredNumber, parse_number, readings

Row = tuple[int, list[str]]  # A line's number and its cells.
SEPARATORS = ("\t", ";", "|", ",", " ")
_UNIT = re.compile(r"-?|\[.*\]|\(.*\)")
_LINES_SAMPLED = 200


def split_rows(text: str, separator: str) -> list[Row]:
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    return trimmed([(reader.line_num, [cell.strip() for cell in cells]) for cells in reader])


def trimmed(rows: list[Row]) -> list[Row]:
    for _, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
    return [row for row in rows if row[1]]


def find_separator(text: str) -> str:
    """The first separator that parts most lines into cells, a number among them.

    One that parts far fewer lines than another stands in a few notes, and is passed over.
    """
    lines_parted = {}
    sample = "\n".join([line for line in text.split("\n") if line.strip()][-_LINES_SAMPLED:])
    for separator in SEPARATORS:
        rows = [cells for _, cells in split_rows(sample, separator) if not cells[0].startswith("#")]
        numeric = [cells for cells in rows if any(map(readings, cells))]
        parted = [cells for cells in numeric if len(cells) > 1]
        if separator == "," and all(_has_decimal_commas(",".join(cells)) for cells in parted):
            continue
        if len(parted) > len(numeric) / 2:
            lines_parted[separator] = len(parted)
    for separator, count in lines_parted.items():
        if 2 * count >= max(lines_parted.values()):
            return separator
    return next((each for each in SEPARATORS[:-1] if each in sample.rpartition("\n")[2]), ",")


def _has_decimal_commas(line: str) -> bool:
    """Whether a line is like "0,1 0,9": numbers that are parted by spaces."""
    words = line.split()
    return len(words) > 1 and all(map(readings, words))


def header_and_body(
    rows: list[Row], separator: str, path: str, words: Sequence[str] = ()
) -> tuple[list[str] | None, list[Row]]:
    """Data starts at the first row that holds a number where most rows do."""
    counts = Counter(p for _, cells in rows[-_LINES_SAMPLED:] for p in _numeric_places(cells))
    numeric = {place for place, count in counts.items() if count > max(counts.values()) / 2}
    if numeric:
        start = next(
            place
            for place, (_, cells) in enumerate(rows)
            if len(numeric & _numeric_places(cells)) >= len(numeric) / 2
            and not _is_caption(cells, rows[place + 1 :], numeric)
        )
        start = _with_sparse_rows(rows, start, numeric)
    else:
        start = 1 + next(p for p, (_, cells) in enumerate(rows) if len(cells) >= len(rows[-1][1]))
    above, below = _parted_at_names(rows, start, set(map(name_key, words)))
    body = [row for row in below if not _is_comment(row[1])]
    if not body:
        raise ComposerError(f"{path} has a header, but no rows below it.")
    header = _header([cells for _, cells in above], body[0][1], separator)
    for line, cells in body if header else ():
        if len(cells) > len(header or ()):
            raise ComposerError(
                f"{path}, line {line}, has {len(cells)} cells, but the header has "
                f"{len(header or ())}. If commas mark decimals, part the cells with semicolons."
            )
    return header, [row for row in body if row[1] != header]


def _parted_at_names(rows: list[Row], start: int, keys: set[str]) -> tuple[list[Row], list[Row]]:
    """The rows down to the one that has most of the expected names, and the data below it.

    Rows between them that have neither a number nor an expected label give units or types.
    """

    def found(row: Row) -> int:
        return len(keys.intersection(map(name_key, row[1])))

    best = max(reversed(range(start)), key=lambda place: found(rows[place]), default=None)
    if best is None or not keys or found(rows[best]) < min(2, len(keys)):
        return rows[:start], rows[start:]
    below = dropwhile(lambda row: not (found(row) or _numeric_places(row[1])), rows[best + 1 :])
    return rows[: best + 1], list(below) or rows[start:]


def _with_sparse_rows(rows: list[Row], start: int, numeric: set[int]) -> int:
    """Rows with few numbers, such as failed trials, are data too if a full header is above them."""
    first = start
    while first and numeric & _numeric_places(rows[first - 1][1]):
        first -= 1
    above = rows[first - 1][1] if first else []
    return first if all(place < len(above) and above[place] for place in numeric) else start


def _header(above: list[list[str]], first: list[str], separator: str) -> list[str] | None:
    """The header among the rows above the first row of data, unless they are only a title."""
    if len(above) > 1 and all(_UNIT.fullmatch(cell) for cell in above[-1]):
        above = above[:-1]
    if not above:
        return None
    header = above[-1]
    commented = header[0].startswith("#")  # As numpy.savetxt writes a header.
    if commented:
        header = header[1:] if header[0] == "#" else [header[0].lstrip("# "), *header[1:]]
    if len(header) != len(first) and (commented or separator == " "):
        return None
    # One word above "0,5" may head a single column with decimal commas.
    may_be_one_number = len(first) == 2 and readings(separator.join(first))
    return None if len(header) == 1 < len(first) and not may_be_one_number else header


def _numeric_places(cells: list[str]) -> set[int]:
    return set() if _is_comment(cells) else {p for p, cell in enumerate(cells) if readings(cell)}


def _is_comment(cells: list[str]) -> bool:
    return cells[0] == "#" or cells[0].startswith("# ")


def _is_caption(cells: list[str], below: list[Row], numeric: set[int]) -> bool:
    """Whether a row such as "Year, 2024" has words among its numbers and a header beneath it."""
    if numeric <= _numeric_places(cells):
        return False
    return any(not _numeric_places(later) and len(later) > max(numeric) for _, later in below[:5])


def find_decimal_mark(body: list[Row], path: str) -> str:
    """The mark that some cell proves. "1,234" proves none, and "1.234" is read as it stands."""
    doubtful = None
    for line, cells in body:
        for cell in cells:
            if ("," in cell or "." in cell) and not isinstance(cell, StoredNumber):
                point, comma = parse_number(cell, "."), parse_number(cell, ",")
                if (point is None) != (comma is None):
                    return "," if point is None else "."
                if point is not None and "," in cell:
                    doubtful = doubtful or (line, cell)
    if doubtful:
        raise ComposerError(
            f"{path}, line {doubtful[0]}: in {doubtful[1]!r} the comma may mark decimals or "
            "thousands. Write the numbers with a decimal point and no thousands separator."
        )
    return "."
