"""Which sheet of a workbook holds a table."""

import re
import warnings
from collections.abc import Sequence

from composer.errors import ComposerError
from composer.files.names import name_key
from composer.files.numbers import readings
from composer.files.workbooks import Workbook

_LONGEST_TITLE = 31


def is_titled(title: str, name: str) -> bool:
    """Whether a title is this name, as far as a title can be: it is short, and lacks some signs."""
    spellings = (re.sub(r"[][\\/*?:]", sign, name)[:_LONGEST_TITLE] for sign in ("", "_", "-"))
    return name_key(title) in map(name_key, (name, *spellings))


def own_sheet(book: Workbook, columns: Sequence[str], name: str) -> str | None:
    """The sheet of this name, unless it only describes what another sheet has the columns of."""
    counts = {title: _columns_found(book, title, columns) for title in book.titles}
    enough = min(max(counts.values(), default=0), 2)
    own = [title for title in counts if is_titled(title, name) and counts[title] >= enough]
    return min(own, key=lambda title: title != name, default=None)


def chosen_sheet(book: Workbook, columns: Sequence[str], name: str | None) -> str | None:
    """The sheet of this name, or else the only one with numbers under most of the columns."""
    if name and (own := own_sheet(book, columns, name)):
        return own
    for title in book.hidden if name and book.named is None else ():
        if is_titled(title, str(name)):
            warnings.warn(
                f"{book.label(title)} is hidden, so it is not read. To read it, name it: "
                f"'{book.path}#{title}'.",
                stacklevel=1,
            )
    fit = {
        title: (
            any(readings(cell) for _, cells in book.top(title) for cell in cells),
            _columns_found(book, title, columns),
        )
        for title in book.titles
        if book.top(title)
    }
    best = [title for title in fit if fit[title] == max(fit.values())]
    if len(best) > 1:
        unmatched = f", and none is named {name!r}" if name else ""
        raise ComposerError(
            f"{book.path} has {len(best)} sheets that may hold the table, {best}{unmatched}. "
            f"Name the one to read, as in '{book.path}#{best[0]}'."
        )
    return best[0] if best else None


def _columns_found(book: Workbook, title: str, columns: Sequence[str]) -> int:
    """How many of the names stand side by side, as in a header."""
    keys = set(map(name_key, columns))
    return max((len(keys & set(map(name_key, cells))) for _, cells in book.top(title)), default=0)
