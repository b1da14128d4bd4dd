"""Earlier results as records of one task: from a frame, a file, arrays, a result or a journal."""

import ast
import math
import os
import warnings
from collections.abc import Mapping, Sequence
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from composer.errors import ComposerError
from composer.files import Table
from composer.files.names import name_key
from composer.trials import codec, translation
from composer.trials.table import ABANDONED, DONE, FAILED, OPEN, STATES, Record, listed, numbered
from composer.trials.tabular import NOT_YET, NanCell, points_in, split_by_task, table_of, tabled

_FAILURES = {"failed", "fail", "failure", "error", "nan", "inf", "-inf", "#n/a", "n/a", "na"}
_BLANKS = {*NOT_YET, "none", "<na>", ABANDONED}
_OWN_COLUMNS = ("trial", "task", "state", "origin", "campaign")


@attrs.define
class Import:
    """One source's records for a task, numbered as its lines or its trials are.

    outside: by number, why a record's point is not one of the task's.
    taken, others: the name under which the source has these records, and its other tasks' names.
    sheet: the title of the sheet that was chosen for the task, if its rows name no task.
    """

    source: str
    noun: str = "line"
    records: list[Record] = attrs.Factory(list)
    outside: dict[int, str] = attrs.Factory(dict)
    taken: str | None = None
    others: list[str] = attrs.Factory(list)
    sheet: str | None = None


def is_whole_source(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) or any(
        hasattr(source, name) for name in ("columns", "tasks", "objective_names")
    )


def imported(task: Any, source: Any) -> Import:
    if isinstance(source, str | os.PathLike) and codec.is_journal(Path(source).expanduser()):
        return _from_journal(task, Path(source).expanduser())
    if hasattr(source, "tasks"):
        found = _choose(task, Import("the result"), [each.name for each in source.tasks])
        found.others = []  # They are the user's to pick from, and not typed.
        tables = [_table(task, each) for each in source.tasks if each.name == found.taken]
    else:
        found = Import((table := _table(task, source)).path)
        tables = [table] if table.rows else []
        column = _own_column(task, table, "task")
        if by_task := split_by_task(table, [task.name or ""], column):
            taken = _choose(task, found, list(by_task)).taken
            tables = [] if taken is None else [by_task[taken]]
        else:
            found.sheet = table.sheet
    for table in tables:
        records = _records(task, table) if table.rows else []
        found.records, found.outside = translation.checked(task, records, (DONE, FAILED))
    return found


def _choose(task: Any, found: Import, names: Sequence[str]) -> Import:
    """Rows go to the task that they name. Without a name on either side, one task is any task."""
    named = [name for name in names if name]
    if task.name in named:
        found.taken = task.name
    elif len(named) == 1 and (task.name is None or translation.is_default_name(named[0])):
        found.taken = named[0]
    elif task.name is None and named:
        raise ComposerError(
            f"{found.source} has the tasks {named}. Give this task one of those names."
        )
    elif named:
        found.taken = named[0] if task.source_only and len(named) == 1 else None
        result = "takes those" if found.taken else "starts without them"
        text = f"{task.label}: {found.source} has known rows only for {named}, so it {result}."
        warnings.warn(text, stacklevel=6)
    found.others = [name for name in names if name != found.taken]
    return found


def _from_journal(task: Any, path: Path) -> Import:
    table, found = codec.read(path).table, Import(f"the journal {path}", "trial")
    _choose(task, found, list({layout.name: None for layout in table.layouts.values()}))
    found.others = []
    for key, layout in table.layouts.items():
        records = [
            record._replace(number=record.number + 1)
            for record in table.records.values()
            if record.task == key and record.state != ABANDONED
            if record.is_told or record.has_values
        ]
        if records and layout.name == found.taken:
            records = translation.translated(layout, task, records, found.source)
            records, outside = translation.checked(task, records)
            if dropped := translation.dropped_variables(layout, task):
                warnings.warn(
                    f"{task.label} has no variable {dropped[0]!r}, so that setting of the trials "
                    f"in {found.source} is passed over.",
                    stacklevel=5,
                )
            found.records += records
            found.outside |= outside
    found.records.sort(key=lambda record: record.number)
    return found


def _table(task: Any, source: Any) -> Table:
    """Any source as text by column name, which keeps every bit."""
    if hasattr(source, "objective_names"):
        header = [*source.variable_names, *source.objective_names, "violation"]
        values = np.column_stack((source.f, source.violation))
        if getattr(source, "unconstrained", False):
            header, values = header[:-1], values[:, :-1]
        return _from_arrays("the result", header, source.x, source.categories, values)
    if isinstance(source, Mapping):
        try:
            return table_of("the dictionary", source, list(zip(*source.values(), strict=True)))
        except (TypeError, ValueError):
            raise ComposerError("a dictionary must hold columns of one length.") from None
    if isinstance(table := tabled(source, [task]), Table):
        return table
    try:
        x, f = (np.array(each, float) for each in source)
        x, f = x.reshape(len(f), len(task.box.names)), f.reshape(len(f), -1)
    except (TypeError, ValueError):
        raise ComposerError(
            "give a frame, a file, a result, a journal, or a pair (x, f) of arrays with "
            f"{len(task.box.names)} variable(s) and the objectives in each row."
        ) from None
    return _from_arrays("the arrays", [*task.box.names, *numbered("f", f.shape[1])], x, (), f)


def _from_arrays(label: str, header: Any, x: Any, categories: Any, values: Any) -> Table:
    rows = np.asarray(x).tolist()
    for column, labels in enumerate(categories):
        for row in rows if labels else ():
            if row[column] in range(len(labels)):
                row[column] = labels[int(row[column])]
    cells = [[FAILED if math.isnan(value) else value for value in row] for row in values.tolist()]
    return table_of(label, header, [a + b for a, b in zip(rows, cells, strict=True)])


def _own_column(task: Any, table: Table, title: str) -> int | None:
    """A column that says something about each row, unless the task has a value of that name."""
    if (column := table.column(f"{title} (composer)")) is not None:
        return column
    names = [*task.box.names, *(task.objective_names or ())]
    return None if title in map(name_key, names) else table.column(title)


def _states(task: Any, table: Table) -> list[str] | None:
    """Each row's state, if the table is an export of trials."""
    trial, state, origin = (_own_column(task, table, t) for t in ("trial", "state", "origin"))
    if trial is None or state is None or origin is None:
        return None
    states = [name_key(row[state]) for row in table.rows]
    is_ours = any(name_key(row[origin]) in ("asked", "added") for row in table.rows)
    return states if is_ours and set(states) <= {*STATES, ""} else None


def _with_nan_as_failure(task: Any, table: Table) -> Table:
    """Only an export has a state to tell a failure from a value that was not measured."""
    rows = [["nan" if isinstance(cell, NanCell) else cell for cell in row] for row in table.rows]
    columns = _objective_columns(task, spelt := attrs.evolve(table, rows=rows))
    pairs = zip(table.lines, table.rows, strict=True)
    lines = [line for line, row in pairs if all(isinstance(row[c], NanCell) for c in columns)]
    if lines and table.path == "the frame":  # pandas reads an empty cell as NaN.
        warnings.warn(
            f"{task.label}: {len(lines)} known row(s) of the frame ({listed('line', lines)}) count "
            "as failed, since their objectives are NaN. Drop any that were never run.",
            stacklevel=6,
        )
    return spelt


def _records(task: Any, table: Table) -> list[Record]:
    """A row without any result is an open trial, and its settings are not read."""
    given, states = table, _states(task, table)
    table = table if states else _with_nan_as_failure(task, table)
    objectives = _objective_columns(task, table)
    limits = {
        role: columns
        for role, stem in zip(translation.ROLES, ("constraint", "equality"), strict=True)
        if getattr(task, role) is not None or task.source_only
        if (columns := _series(table, stem))
    }
    needed = {role for role in translation.ROLES if getattr(task, role) is not None}
    violation = table.column("violation")
    extras = _extra_columns(task, table, objectives) if states else {}
    records, measured = [], []
    for row, line in enumerate(table.lines):
        cells, state = table.rows[row], states[row] if states else ""
        columns = [column for each in limits.values() for column in each]
        has_limits = needed <= limits.keys() and any(cells[column] for column in columns)
        columns = columns if has_limits or violation is None else [violation]
        words = {name_key(cells[column]) for column in objectives + columns}
        failed = state == FAILED or not words.isdisjoint(_FAILURES)
        values: dict[str, Any] = {"f": _values(table, row, objectives)}
        if failed or any(cells[column] for column in columns):
            if columns == [violation]:
                values["violation"] = _values(table, row, columns).clip(0)[0]
            else:
                values |= {role: _values(table, row, each) for role, each in limits.items()}
        is_empty = state != FAILED and all(name_key(cells[c]) in _BLANKS for c in objectives)
        if is_empty or state == ABANDONED:
            if not (is_empty and state in (OPEN, ABANDONED)):
                blank = np.zeros(len(task.box.names))
                records.append(Record(line, 0, blank, OPEN if is_empty else ABANDONED))
            continue
        values["extras"] = {name: _literal(cells[c]) for name, c in extras.items() if cells[c]}
        measured.append((row, Record(line, 0, np.empty(0), FAILED if failed else DONE, **values)))
    rows, lines = [given.rows[row] for row, _ in measured], [r.number for _, r in measured]
    kept = attrs.evolve(table, rows=rows, lines=lines)
    x: Any = points_in(task, kept) if measured else np.empty((0, 0))
    return records + [each._replace(x=row) for (_, each), row in zip(measured, x, strict=True)]


def _series(table: Table, stem: str) -> list[int]:
    """The columns `stem1`, `stem2` and so on, or the one named `stem`.

    Empty ones at the end are those of another task.
    """
    columns = (table.column(f"{stem}{number}") for number in count(1))
    found: list[Any] = list(takewhile(lambda column: column is not None, columns))
    while len(found) > 1 and not any(row[found[-1]] for row in table.rows):
        found.pop()
    return found or [column for column in [table.column(stem)] if column is not None]


def _objective_columns(task: Any, table: Table) -> list[int]:
    names, series = task.objective_names or (), _series(table, "f")
    named = [column for name in names if (column := table.column(name)) is not None]
    if names and len(named) == len(names):
        return named
    if series and not named and task.objective_count in (0, len(series)):
        return series
    if not names and table.path == "the result":
        others = [c for c, name in enumerate(table.header or ()) if name not in task.box.names]
        return [column for column in others if column != table.column("violation")]
    wanted = f"the objectives {list(names)}" if names else "each objective, named f1, f2 and so on"
    if table.header is None:
        raise ComposerError(
            f"{table.path} has no header. Add a first row that names its columns: the variables "
            f"{list(task.box.names)}, and {wanted}."
        )
    raise ComposerError(
        f"{table.path} needs a column for {wanted}, but its header is {table.header}. "
        "Rename the columns, or give their names as the task's `objectives`. A column may be "
        "empty where an objective was not measured."
    )


def _extra_columns(task: Any, table: Table, objectives: list[int]) -> dict[str, int]:
    taken = {*objectives, *map(table.column, (*task.box.names, "violation"))}
    taken |= {_own_column(task, table, title) for title in _OWN_COLUMNS}
    taken |= {*_series(table, "constraint"), *_series(table, "equality")}
    titles = enumerate(table.header or ())
    return {title.removeprefix("returned "): c for c, title in titles if title and c not in taken}


def _values(table: Table, row: int, columns: list[int]) -> np.ndarray:
    """NaN for an empty cell, and for one that tells of a failure."""
    missing = [name_key(table.rows[row][column]) in _FAILURES | _BLANKS for column in columns]
    pairs = zip(columns, missing, strict=True)
    return np.array([np.nan if gap else table.number(row, column) for column, gap in pairs])


def _literal(cell: str) -> Any:
    """A number or a list, if that is what the cell's text was made from."""
    try:
        value = ast.literal_eval(cell)
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return cell
    return value if isinstance(value, int | float | list | dict) and str(value) == cell else cell
