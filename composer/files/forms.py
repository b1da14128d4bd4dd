"""Tables that we wrote and someone filled in. Their header is known, so no layout is guessed."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from composer.errors import ComposerError
from composer.files import workbooks
from composer.files.layout import SEPARATORS, Row
from composer.files.names import name_key
from composer.files.numbers import StoredNumber, abbreviates, parse_number
from composer.files.tables import Table, unguarded
from composer.files.text import FilePath, decoded


def read_forms(
    path: FilePath, title: str, words: Sequence[str], is_ours: Callable[[list[str]], bool]
) -> tuple[list[Table], list[str]]:
    """The tables that have a column `title`, and the names of such sheets that are passed over.

    `words` are the names and labels to expect, which tell one legacy code page from another.
    Where a workbook has a sheet whose header `is_ours`, its other sheets are the user's own.
    """
    content, passed_over = workbooks.workbook_or_bytes(path), []
    if isinstance(content, workbooks.Workbook):
        headers = {
            sheet: [*map(unguarded, header)]
            for sheet in content.titles
            if (header := _header(content.top(sheet), title, words))
        }
        ours = [sheet for sheet, header in headers.items() if is_ours(header)] or list(headers)
        passed_over = [content.label(sheet) for sheet in headers if sheet not in ours]
        forms = (_form(content.label(each), content.rows(each), title, words, "") for each in ours)
        found = [form for form in forms if form]
    else:
        text = decoded(content, path, words)
        forms = (
            _form(str(path), _rows(text, each, path), title, words, each)
            for each in SEPARATORS[:-1]
        )
        found = [form for form in forms if form][:1]
    if not found:
        raise ComposerError(
            f"{path} has no column {title!r}. Keep the header row. If your spreadsheet showed "
            "each row in a single cell, work in an .xlsx file instead."
        )
    return found, passed_over


def _rows(text: str, separator: str, path: FilePath) -> Iterator[Row]:
    end = "\ue000"  # A line of its own, unless an open quote swallows it.
    reader = csv.reader(io.StringIO(f"{text}\n{end}"), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith(end):
                if cells != [end]:
                    raise ComposerError(f"{path}, line {line}, opens a quote that never ends.")
            elif any(cell.strip() for cell in cells):
                yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise ComposerError(f"{path} cannot be read as a table: {error}.") from None


def _header(rows: Iterable[Row], title: str, words: Sequence[str]) -> list[str] | None:
    """The first of the rows that is a header. An iterator is left at the row after it."""
    for _, cells in rows:
        filled = [name_key(unguarded(cell)) for cell in cells if cell]
        if name_key(title) in filled and (
            len(filled) > 2 or any(name_key(word) in filled for word in words)
        ):
            return cells
    return None


def _form(
    name: str, rows: Iterable[Row], title: str, words: Sequence[str], separator: str
) -> Table | None:
    header = _header(rows := iter(rows), title, words)
    if header is None:
        return None
    body = [row for row in rows if row[1] != header]
    even = len({len(cells) for _, cells in body}) == 1
    for line, cells in body:
        if _header([(line, cells)], title, words):
            raise ComposerError(f"{name}, line {line}, starts another table. Give it its own file.")
        if (
            separator == ","
            and len(cells) > len(header)
            and (any(cells[len(header) :]) or not even)
        ):
            raise ComposerError(
                f"{name}, line {line}, has {len(cells)} cells, but the header has {len(header)}. "
                "Write decimals with a point, and put text with commas in quotes."
            )
    padded = [[*map(unguarded, cells), *[""] * len(header)][: len(header)] for _, cells in body]
    return Table(name, [*map(unguarded, header)], padded, [line for line, _ in body], ".")


class Numbers:
    """The numbers in some columns of a form, in which people may have typed either decimal mark.

    Only "1,234" and "1.234" are in doubt. Their column decides, or else the other columns.
    """

    def __init__(self, table: Table, columns: Sequence[int]) -> None:
        self._table = table
        self._marks = {
            column: {
                mark
                for row in table.rows
                if len(found := _readings(row[column])) == 1
                for mark in found
            }
            for column in columns
        }
        self._all_marks = set().union(*self._marks.values())

    def at(self, row: int, column: int, expected: float | None = None) -> float | None:
        """The cell's number, or None if it holds none. A reading that was `expected` wins."""
        cell = self._table.rows[row][column]
        if abbreviates(cell, expected):
            return expected
        by_mark = {".": float(cell)} if isinstance(cell, StoredNumber) else _readings(cell)
        found = {number for number in by_mark.values() if math.isfinite(number)}
        if len(found) < 2 or expected in found:
            return expected if expected in found else next(iter(found), None)
        own, shown = self._marks[column], "," if "," in cell else "."
        if len(own) == 1 and (shown in own or self._all_marks == own):
            return by_mark[next(iter(own))]
        if self._all_marks == {shown} or (shown == "." and not self._all_marks):
            return by_mark[shown]
        small, large = sorted(found, key=abs)
        raise ComposerError(
            f"{self._table.where(row, column)}: {cell!r} may be {small:g} or {large:g}. "
            f"Write {cell}0 for the one, or {cell.replace(shown, '')} for the other."
        )


def _readings(cell: str) -> dict[str, float]:
    """A typed cell's number under each decimal mark that fits it."""
    if isinstance(cell, StoredNumber):
        return {}
    return {mark: number for mark in ".," if (number := parse_number(cell, mark)) is not None}
