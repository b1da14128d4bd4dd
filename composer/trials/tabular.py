"""Points in a table: a file, a frame or a list of dictionaries."""

import ast
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from composer.errors import ComposerError, unknown_name
from composer.files import Table, read_table
from composer.files.names import name_key
from composer.files.numbers import abbreviates, parse_number
from composer.files.tables import without_summaries
from composer.model.box import Box, Place

_READ_AS_MISSING = {"", "none", "na", "n/a", "#n/a", "<na>", "nan", "null"}  # By pandas.
# What people and other programs write for a result that is still to come.
NOT_YET = {
    *("", "?", "pending", "tbd", "tba", "todo", "to do", "planned", "queued", "waiting"),
    *("running", "in progress", "not yet", "not run", "not measured"),
}


class NanCell(str):
    """Reads as an empty cell, but among results it may mean a failure."""


def words_of(tasks: Sequence[Any]) -> list[str]:
    """The names and labels that a table for these tasks may hold."""
    words = []
    for task in tasks:
        labels = [label for each in task.box.categories for label in each or ()]
        words += [task.name, *task.box.names, *(task.objective_names or ()), *labels]
    return [word for word in words if isinstance(word, str)]


def columns_of(tasks: Sequence[Any]) -> list[str]:
    """The columns that a table of these tasks' results cannot do without."""
    columns = []
    for task in tasks:
        settings = zip(task.box.names, task.assumed_row, strict=True)
        columns += [name for name, assumed in settings if np.isnan(assumed)]
        columns += task.objective_names or ["f1"]
    return columns


def tabled(source: Any, tasks: Sequence[Any] = ()) -> Any:
    """Whatever has named columns, as a table of experiments."""
    words = words_of(tasks)
    if isinstance(source, str | os.PathLike):
        name = tasks[0].name if len(tasks) == 1 else None
        table = read_table(source, words, columns_of(tasks), name)
    elif hasattr(source, "columns") and hasattr(source, "itertuples"):
        table = table_of("the frame", source.columns, source.itertuples(index=False))
    elif isinstance(source, list | tuple) and source and isinstance(source[0], Mapping):
        header = list(source[0])
        table = table_of("the list", header, [[row.get(key) for key in header] for row in source])
    else:
        return source
    return without_summaries(table, words)


def table_of(label: str, header: Any, rows: Any) -> Table:
    cells = [list(map(_text, row)) for row in rows]
    return Table(label, list(map(str, header)), cells, list(range(1, len(cells) + 1)), ".")


def _text(cell: Any) -> str:
    text = str(_plain(cell))
    return NanCell() if text == "nan" and not isinstance(cell, str) else text


def _plain(cell: Any) -> Any:
    """An array as nested lists, whose text has every entry and every digit."""
    if isinstance(cell, np.ndarray):
        cell = cell.tolist()
    if isinstance(cell, list):
        return [each.item() if isinstance(each, np.generic) else _plain(each) for each in cell]
    return cell


def split_by_task(table: Table, names: Sequence[str], column: int | None) -> dict[str, Table]:
    if column is None or not any(row[column] for row in table.rows):
        return {}
    spelt = {name_key(name): name for name in names}
    places: dict[str, list[int]] = {}
    for place, row in enumerate(table.rows):
        name = row[column] if row[column] in names else spelt.get(name_key(row[column]))
        places.setdefault(name or row[column], []).append(place)
    kept = [each for each in range(table.width) if each != column]
    return {
        name: attrs.evolve(
            table,
            header=[(table.header or [])[each] for each in kept],
            rows=[[table.rows[place][each] for each in kept] for place in rows],
            lines=[table.lines[place] for place in rows],
        )
        for name, rows in places.items()
    }


def rows_of_task(box: Box, name: str, table: Table) -> Table:
    """The table, or the task's part of it if a column `task` names several."""
    if (
        "task" not in box.names
        and len(tables := split_by_task(table, [name], table.column("task"))) > 1
    ):
        if name not in tables:
            raise unknown_name(f"task in {table.path}", name, tables)
        return tables[name]
    return table


def points_in(task: Any, table: Table) -> np.ndarray:
    """The table's rows of `x`, with their variables found by name."""
    for place in (box := task.box).arrays:
        table = _spread(table, place, box.names[place.columns])
    for name, labels, value in zip(box.names, box.categories, task.assumed_row, strict=True):
        if table.header and not np.isnan(value) and table.column(name) is None:
            cell = str(labels[int(value)]) if labels else str(value).replace(".", table.decimal)
            rows = [[*row, cell] for row in table.rows]
            table = attrs.evolve(table, header=[*table.header, name], rows=rows)
    columns = list(zip(_columns(box, table), box.categories, strict=True))
    return np.array(
        [
            [
                category(table, row, column, labels) if labels else table.number(row, column)
                for column, labels in columns
            ]
            for row in range(len(table.rows))
        ],
        dtype=float,
    )


def _spread(table: Table, place: Place, names: Sequence[str]) -> Table:
    """Give a column to each entry of an array that the table holds in one cell."""
    column = table.column(place.name)
    if column is None or table.column(names[0]) is not None:
        return table
    rows = []
    for number, row in enumerate(table.rows):
        entries = _entries(row[column], len(place.shape), table.decimal)
        if len(entries) != len(names):
            raise ComposerError(
                f"{table.where(number, column)}: the cell has {len(entries)} value(s), but "
                f"{place.name!r} has {len(names)}."
            )
        rows.append(row + entries)
    return attrs.evolve(table, header=[*(table.header or []), *names], rows=rows)


def _entries(cell: str, depth: int, decimal: str) -> list[str]:
    """The values in a cell such as `['a', 'b']`, `[0 1 2]` or `a, b`."""
    if decimal == "." and "," in cell:
        try:
            values = [ast.literal_eval(cell)]
            for _ in range(depth):
                values = [value for each in values for value in each]
            return list(map(str, values))
        except (ValueError, SyntaxError, TypeError, RecursionError):
            pass
    marks = ",;" if decimal == "." else ";"
    parting = f"[{marks}]" if any(mark in cell for mark in marks) else r"\s"
    entries = (entry.strip(" '\"") for entry in re.split(parting, re.sub(r"[][()]", " ", cell)))
    return [entry for entry in entries if entry]


def _columns(box: Box, table: Table) -> list[int]:
    """The column of each variable: by name, or else in order if the names say nothing."""
    named = {name: table.column(name) for name in box.names}
    found = [column for column in named.values() if column is not None]
    if len(found) == len(box.names):
        return found
    # Counting from x0 shifts the default names, and still means "in order".
    if table.width == len(box.names) and (not found or table.column("x0") == 0):
        return list(range(table.width))
    if table.header is None:
        raise ComposerError(
            f"{table.path} has {table.width} column(s) and no header, but there are "
            f"{len(box.names)} variables. Add a header with their names."
        )
    missing = next(name for name, column in named.items() if column is None)
    raise ComposerError(
        f"{table.path} has no column for the variable {missing!r}. Its header is {table.header}. "
        "Add it, or if all rows had one value, give that in the task's `assumed`."
    )


def category(table: Table, row: int, column: int, labels: Sequence[Any]) -> int:
    cell = table.rows[row][column]
    texts = [str(label) for label in labels]
    number = parse_number(cell, table.decimal)
    for matches in (
        [text == cell for text in texts],
        [name_key(text) == name_key(cell) for text in texts],
        [name_key(text) == "none" and not cell for text in texts],
        [number is not None and parse_number(text) == number for text in texts],
        [isinstance(label, bool) and label == number for label in labels],
    ):
        if any(matches):
            return matches.index(True)
    shown = [abbreviates(cell, parse_number(text)) for text in texts]
    if sum(shown) == 1:
        return shown.index(True)
    unset = [name_key(text) in _READ_AS_MISSING for text in texts]
    if name_key(cell) in _READ_AS_MISSING and sum(unset) == 1:
        return unset.index(True)
    raise ComposerError(f"{table.where(row, column)}: {unknown_name('choice', cell, texts)}")
