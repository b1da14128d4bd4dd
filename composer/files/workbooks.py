"""Excel's .xlsx workbooks, as rows of text."""

import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from composer.errors import ComposerError, unknown_name
from composer.files.layout import Row
from composer.files.names import name_key
from composer.files.numbers import StoredNumber
from composer.files.text import FilePath, read_bytes

UNCOMPUTED = (
    "It is a formula that was never computed. Open the file in a spreadsheet, recalculate it "
    "(Ctrl+Shift+F9 in LibreOffice) and save it."
)
_MOST_BYTES = 200_000_000  # Of the parts that are held whole. Sheets are read row by row.
_MOST_SHEET_BYTES = 2_000_000_000
_MOST_CELLS = 5_000_000
_TOP_ROWS = 200
_AWAITS_CALCULATION = re.compile(
    rb"""<(\w+:)?calcPr\b[^>]*\b(fullCalcOnLoad=["'](1|true)|calc(OnSave|Completed)=["'](0|false))"""
)


class Workbook:
    """Reads no more of a sheet than is asked for, since one of raw data may be huge.

    titles: those of the visible sheets, or only the one that the user `named`.
    """

    def __init__(self, data: bytes, path: FilePath, named: str | None = None) -> None:
        import openpyxl

        self.path, self.named = path, named
        self._tops: dict[str, list[Row]] = {}
        with self._parsing(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            self._check_size(archive)
            parts = [name for name in archive.namelist() if name.endswith("workbook.xml")]
            self._uncomputed = any(_AWAITS_CALCULATION.search(archive.read(p)) for p in parts)
            self._values, self._typed = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
        sheets = self._values.worksheets
        self.titles: list[str] = [each.title for each in sheets if each.sheet_state == "visible"]
        self.hidden = [each.title for each in sheets if each.title not in self.titles]
        if named is not None:
            every = [each.title for each in sheets]
            alike = [title for title in every if name_key(title) == name_key(named)]
            if not alike:
                raise unknown_name(f"sheet in {path}:", named, every)
            self.titles = [named] if named in alike else alike

    def label(self, title: str) -> str:
        return f"{self.path}, sheet {title!r}"

    def top(self, title: str) -> list[Row]:
        """A sheet's first rows, which show what it holds."""
        if title not in self._tops:
            with self._parsing():
                self._tops[title] = list(islice(self._filled_rows(title), _TOP_ROWS))
        return self._tops[title]

    def rows(self, title: str) -> list[Row]:
        with self._parsing():
            return list(self._filled_rows(title))

    def _filled_rows(self, title: str) -> Iterator[Row]:
        sheets, cells = (self._values[title], self._typed[title]), 0
        for sheet in sheets:
            sheet.reset_dimensions()  # Some programs state a range that leaves rows out.
        for line, pair in enumerate(zip(*(each.iter_rows() for each in sheets), strict=True), 1):
            if any(texts := list(map(self._text, *pair))):
                if (cells := cells + len(texts)) > _MOST_CELLS:
                    raise ComposerError(
                        f"{self.label(title)} has over {_MOST_CELLS:,} cells. Save it as CSV."
                    )
                yield line, texts

    def _text(self, cell: Any, typed: Any) -> str:
        """A formula that no spreadsheet has computed must pass for neither 0 nor an empty cell."""
        value = cell.value
        is_missing = value is None and cell.data_type != "str"
        if typed.data_type == "f" and (is_missing or (self._uncomputed and value == 0)):
            formula = getattr(typed.value, "text", typed.value)  # That of an array is an object.
            return formula if isinstance(formula, str) else "="
        if isinstance(value, int | float) and not isinstance(value, bool):
            return StoredNumber(repr(value))
        return "" if value is None else str(value).strip()

    def _check_size(self, archive: zipfile.ZipFile) -> None:
        sizes = [(part.file_size, "/worksheets/" in part.filename) for part in archive.filelist]
        whole = sum(size for size, is_sheet in sizes if not is_sheet)
        if whole > _MOST_BYTES or sum(size for size, _ in sizes) > _MOST_SHEET_BYTES:
            raise ComposerError(f"{self.path} unpacks to over 200 MB. Save the table on its own.")

    @contextmanager
    def _parsing(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
                yield
        except ComposerError:
            raise
        except Exception:  # Each part of the format has a parser with errors of its own.
            raise ComposerError(
                f"{self.path} is not a whole .xlsx workbook. Save it as CSV or as .xlsx."
            ) from None


def workbook_or_bytes(path: FilePath) -> Workbook | bytes:
    """A file's content. `book.xlsx#March` stands for that sheet alone."""
    parts = re.fullmatch(r"(.+?\.xls[xm])#(.+)", os.fspath(path), re.IGNORECASE)
    if parts and not Path(path).expanduser().exists():
        return Workbook(read_bytes(parts[1]), parts[1], parts[2])
    data = read_bytes(path)
    return Workbook(data, path) if data.startswith(b"PK\x03\x04") else data


def workbook_bytes(header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> bytes:
    """One sheet under a fixed header. No text can become a formula."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    sheet = book.active
    for line, row in enumerate([header, *rows], 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(line, column)
            if isinstance(value, str) and value:
                cell.value, cell.data_type = ILLEGAL_CHARACTERS_RE.sub("?", value), "s"
                cell.quotePrefix = True  # Or editing the cell would turn it into a formula.
            elif value != "":
                cell.value = value
            size = sheet.column_dimensions[cell.column_letter]
            size.width = max(size.width, min(len(str(value)) + 2, 24))
    for cell in sheet[1]:
        cell.font = Font(bold=True)
    sheet.freeze_panes = "B2"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
