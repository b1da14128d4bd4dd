"""Tables of numbers: CSV in its many dialects, workbooks, and columns set apart by spaces."""

from __future__ import annotations

import csv
import io
import math
import re
import warnings
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from composer.errors import ComposerError
from composer.files import layout, sheets, workbooks
from composer.files.names import name_key
from composer.files.numbers import parse_number, readings
from composer.files.text import FilePath, decoded

if TYPE_CHECKING:
    import numpy as np


# A spreadsheet that splits at another separator, and so ignores our quotes, starts cells elsewhere.
_CELL_START = r"(?:^|(?<=[;\t\n|]))"
_FORMULA = r"""(?=[ "]*[-=+@'\uff0b\uff0d\uff1d\uff20])"""
_NEEDS_GUARD = re.compile(rf"{_CELL_START}{_FORMULA}|^(?= *[\t\n])")
_GUARD = re.compile(rf"{_CELL_START}'{_FORMULA}|^'(?= *[\t\n])")


@attrs.frozen
class Table:
    """A file's cells as text. `header` is None where the file has only data.

    sheet: the title of its sheet, if that was chosen for the user.
    """

    path: str
    header: list[str] | None
    rows: list[list[str]]
    lines: list[int]
    decimal: str
    sheet: str | None = None

    @property
    def width(self) -> int:
        return len(self.rows[0])

    @cached_property
    def _columns_by_key(self) -> dict[str, list[int]]:
        columns: dict[str, list[int]] = {}
        for place, title in enumerate(self.header or []):
            columns.setdefault(name_key(title), []).append(place)
        return columns

    def column(self, name: str) -> int | None:
        """The column of this name: spelt exactly so, or else in any letter case."""
        header = self.header or []
        alike = self._columns_by_key.get(name_key(name), [])
        found = [place for place in alike if header[place] == name] or alike
        if len(found) > 1:
            raise ComposerError(f"{self.path} has {len(found)} columns named {name!r}. Keep one.")
        return found[0] if found else None

    def where(self, row: int, column: int) -> str:
        title = repr(self.header[column]) if self.header else column + 1
        return f"{self.path}, line {self.lines[row]}, column {title}"

    def number(self, row: int, column: int) -> float:
        cell = self.rows[row][column]
        number = parse_number(cell, self.decimal)
        if number is None and readings(cell):
            raise ComposerError(
                f"{self.where(row, column)}: {cell!r} has another decimal mark than the rest of "
                "the file. Use one mark throughout."
            )
        if number is None or not math.isfinite(number):
            found = repr(cell) if cell else "an empty cell"
            fix = f" {workbooks.UNCOMPUTED}" if cell.startswith("=") else ""
            raise ComposerError(f"{self.where(row, column)}: {found} is not a finite number.{fix}")
        return number


def read_table(
    path: FilePath,
    words: Sequence[str] = (),
    columns: Sequence[str] | None = None,
    name: str | None = None,
) -> Table:
    """Read a table from text or an .xlsx workbook, finding its separator, decimal mark and header.

    Empty rows and columns, a title, a row of units and `#` comments are left out. `words` are the
    names and labels to expect, which pick the header and a legacy code page. A workbook's sheet
    is picked by its `name`, or by the `columns` that it must have, which are the words by default.
    """
    content, sheet = workbooks.workbook_or_bytes(path), None
    if isinstance(content, bytes):
        rows, separator = _split(decoded(content, path, words), path)
    else:
        rows, separator = [], "\t"
        if title := sheets.chosen_sheet(content, words if columns is None else columns, name):
            path, rows = content.label(title), layout.trimmed(content.rows(title))
            sheet = None if content.named else title
    if not rows:
        raise ComposerError(f"{path} holds no rows.")
    header, body = layout.header_and_body(rows, separator, str(path), words)
    every = [cells for _, cells in body] + ([header] if header else [])
    width = max(map(len, every))
    for cells in every:
        cells += [""] * (width - len(cells))
    used = [place for place in range(width) if any(cells[place] for cells in every)]
    if header and not header[used[0]]:
        used = used[1:]  # The row numbers that pandas and R write.
    for cells in every:
        cells[:] = [unguarded(cells[place]) for place in used]
    decimal = layout.find_decimal_mark(body, str(path))
    lines = [line for line, _ in body]
    return Table(str(path), header, [cells for _, cells in body], lines, decimal, sheet)


def without_summaries(table: Table, words: Sequence[str]) -> Table:
    """The table without its rows of averages or totals, which a warning names."""
    from composer.files.summaries import summary_rows

    if not (places := summary_rows(table.rows, words, table.lines)):
        return table
    lines = ", ".join(str(table.lines[place]) for place in places)
    warnings.warn(
        f"{table.path}: a row of averages or totals is left out (line {lines}). If it is data, "
        "label it like the other rows.",
        stacklevel=2,
    )
    kept = [place for place in range(len(table.rows)) if place not in places]
    rows, numbers = [table.rows[p] for p in kept], [table.lines[p] for p in kept]
    return attrs.evolve(table, rows=rows, lines=numbers)


def _split(text: str, path: FilePath) -> tuple[list[layout.Row], str]:
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    try:
        separator = declared[1] if declared else layout.find_separator(text)
        return layout.split_rows(text, separator), separator
    except csv.Error as error:
        raise ComposerError(f"{path} cannot be read as a table: {error}.") from None


def read_front(path: FilePath, objectives: Sequence[str] | None = None) -> np.ndarray:
    """A front, a point per row. If the header names the objectives, those columns are taken."""
    import numpy as np

    table = without_summaries(read_table(path, objectives or ()), ())
    named = [table.column(name) for name in objectives or ()]
    columns = [column for column in named if column is not None]
    if columns and len(columns) < len(named):
        raise ComposerError(
            f"{path} has the columns {table.header}, but the objectives are {objectives}."
        )
    columns = columns or list(range(table.width))
    return np.array([[table.number(row, c) for c in columns] for row in range(len(table.rows))])


def write_csv(path: FilePath, header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> None:
    try:
        Path(path).write_bytes(csv_bytes(header, rows))
    except OSError as error:
        raise ComposerError(f"Cannot write {path}: {error.strerror}.") from None


def csv_bytes(header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> bytes:
    """UTF-8 CSV. Floats keep every bit, and no text can become a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    content = text.getvalue()
    # Without the mark, Excel takes a local code page.
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")


def _cell(value: Any) -> Any:
    if isinstance(value, list | tuple | dict):
        value = str(value)
    if isinstance(value, str):
        value = value.replace("\r\n", "\n").replace("\r", "\n")
        return _NEEDS_GUARD.sub("'", value)
    return value.item() if hasattr(value, "item") else value


def unguarded(cell: str) -> str:
    return _GUARD.sub("", cell) if "'" in cell else cell
