"""What someone entered in a sheet, read and checked against the trials that were handed out."""

import math
from collections.abc import Iterator, Sequence
from itertools import count, takewhile, zip_longest
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from composer.campaigns.columns import Columns, objectives_of, settings_of
from composer.errors import ComposerError
from composer.files.forms import Numbers, read_forms
from composer.files.names import name_key
from composer.files.numbers import abbreviates, last_place, parse_number, readings
from composer.files.summaries import summary_rows
from composer.files.tables import Table
from composer.files.workbooks import UNCOMPUTED
from composer.model import points
from composer.model.task import Task
from composer.trials.export import STEMS
from composer.trials.store import TrialStore
from composer.trials.table import ABANDONED, FAILED, Record
from composer.trials.tabular import NOT_YET, category, words_of
from composer.trials.telling import Told

_FAILURES = {FAILED, "fail", "failure", "nan"}
_ABANDONED = {ABANDONED, "abandon"}
_SPREADSHEET_PRECISION = 1e-14
_SHOWN_PRECISION = 1e-5  # Excel saves a CSV file as it shows it, with six digits or more.


@attrs.frozen(eq=False, kw_only=True)
class Entry:
    """A row that has been filled in, wholly or in part.

    number: its trial's, or None for an experiment of the user's own.
    cells: by kind of value, each result: NaN where it says `failed`, and None where it is empty.
    changes: the settings that differ from those of the trial by more than their rounding.
    fault: why an experiment of the user's own could not be a new one. It may be an earlier one.
    """

    number: int | None
    task: int
    sheet: str
    where: str
    x: np.ndarray
    cells: dict[str, list[float | None]]
    abandoned: bool
    changes: list[str]
    fault: str | None = None

    @property
    def failed(self) -> bool:
        return any(value != value for values in self.cells.values() for value in values)

    def beside(self, record: Record) -> Iterator[tuple[float, float]]:
        """For each filled cell, what the record has or NaN, and the cell's value."""
        for name, values in self.cells.items():
            had = () if (known := getattr(record, name)) is None else known.tolist()
            pairs = zip_longest(had[: len(values)], values, fillvalue=math.nan)
            yield from ((old, new) for old, new in pairs if new is not None)

    def told(self, before: Record | None) -> Told:
        """Its values; but for those that a record has already, with more digits."""
        values: dict[str, Any] = {}
        for name, cells in self.cells.items():
            new = np.array(cells, float)
            if (old := before and getattr(before, name)) is not None and len(old) == len(new):
                new[~np.isnan(old)] = np.nan
            values[name] = None if np.isnan(new).all() else new
        raised = "It was told as failed." if self.failed else None
        return Told(**values, failed=self.failed, raised=raised, named=True)

    def conflict(self, record: Record, strictly: bool) -> str | None:
        """How the trial was told before, if this row says otherwise."""
        if not (record.is_told or record.has_values):
            return "as abandoned" if record.state == ABANDONED and not self.abandoned else None
        values = [] if record.f is None else record.f.tolist()
        shown = f"as {', '.join(f'{value:.10g}' for value in values) or FAILED}"
        exact = strictly or self.number is None
        if self.changes or (exact and not np.array_equal(self.x, record.x, equal_nan=True)):
            return "with another setting" + "".join(
                f" (this row has {c})" for c in self.changes[:1]
            )
        pairs = list(self.beside(record))
        has_results = any(not math.isnan(new) for _, new in pairs)
        if self.abandoned or (has_results and not record.has_values):
            return shown
        for place, (old, new) in enumerate(pairs):
            if not (math.isnan(old) or _agree(old, new, strictly)):
                objectives = sum(cell is not None for cell in self.cells["f"])
                return shown if place < objectives else "with other constraint values"
        return None


@attrs.define
class Reading:
    """Gathers the entries of some sheets, with all their faults and the rows that were left."""

    columns: Columns
    store: TrialStore
    entries: list[Entry] = attrs.Factory(list)
    faults: list[str] = attrs.Factory(list)
    remarks: list[str] = attrs.Factory(list)

    def add(self, path: Path, name: str) -> None:
        words = words_of(self.columns.tasks)
        tables, others = read_forms(path, self.columns.trial, words, self.columns.is_ours)
        self.remarks += [f"{each} is left out: it lacks the trials' columns." for each in others]
        for table in tables:
            self._count_constraints(table)
            sheet = _Sheet(table, self, name)
            for row in range(len(table.rows)):
                try:
                    self.entries += sheet.entry(row)
                except ComposerError as error:
                    self.faults.append(str(error))

    def _count_constraints(self, table: Table) -> None:
        """Until a constraint has been told, a sheet may add columns for more."""
        for role, titles in self.columns.constraints().items():
            stem, tasks = STEMS[role], enumerate(self.columns.problem.tasks)
            settled = any(self.store.width(i, role) for i, t in tasks if getattr(t, role) is True)
            found = (table.column(f"{stem}{number}") for number in count(1))
            present = len(list(takewhile(lambda column: column is not None, found)))
            if present > len(titles) and (settled or self.entries):
                raise ComposerError(
                    f"{table.path} has {present} {stem} columns, but earlier trials were told "
                    f"with {len(titles)}. Remove the others, or start a new campaign."
                )
            self.columns.series[stem] = max(present, len(titles))


class _Sheet:
    def __init__(self, table: Table, reading: Reading, name: str) -> None:
        self._table, self._reading, self._name = table, reading, name
        self._columns = columns = reading.columns
        results = columns.results()
        ours = [columns.trial, columns.task, columns.campaign]
        self._places = {t: table.column(t) for t in [*ours, *columns.variables, *results]}
        self._results = [place for t in results if (place := self._places[t]) is not None]
        settings = [place for t in columns.variables if (place := self._places[t]) is not None]
        self._numbers = Numbers(table, settings + self._results)
        self._summaries = summary_rows(table.rows, words_of(columns.tasks), table.lines)
        header = enumerate(table.header or ())
        self._others = {
            place: title for place, title in header if title and place not in self._places.values()
        }

    def _cell(self, row: int, title: str) -> str:
        place = self._places[title]
        return "" if place is None else self._table.rows[row][place]

    def _place(self, title: str) -> int:
        if (place := self._places[title]) is None:
            raise ComposerError(
                f"{self._table.path} has no column {title!r}. Its header is {self._table.header}."
            )
        return place

    def _is_deleted(self, title: str) -> bool:
        """Beside a column that we do not know, it may have been renamed."""
        return self._places[title] is None and not self._others

    def _came_later(self, row: int, title: str, record: Record) -> bool:
        """Whether the sheet may be older than a result, rather than have it under another name."""
        store = self._reading.store
        if title not in self._columns.objectives:  # No layout notes the constraints.
            return not any(readings(self._table.rows[row][place]) for place in self._others)
        written = store.table.records.get(record.number)
        earlier = [
            layout.objectives or ()
            for key, layout in store.table.layouts.items()
            if (key == written.task if written else store.task_of(layout) == record.task)
        ]
        others = set(map(name_key, self._others.values()))
        return any(
            names and title not in names and others.isdisjoint(map(name_key, names))
            for names in earlier
        )

    def entry(self, row: int) -> Iterator[Entry]:
        """The row's entry, if it has been filled in."""
        where = f"{self._table.path}, line {self._table.lines[row]}"
        campaign = self._cell(row, self._columns.campaign)
        number = max(readings(self._cell(row, self._columns.trial)), default=None)
        if number is None and not self._is_own_experiment(row, where):
            return
        if campaign and campaign.lower() != self._columns.campaign_id:
            raise ComposerError(
                f"{self._table.path} belongs to the campaign {campaign}, but this one is "
                f"{self._columns.campaign_id}. Name the right folder with output=FOLDER."
            )
        store = self._reading.store
        gone = {name_key(t.name) for t in store.table.layouts.values() if store.task_of(t) is None}
        gone -= set(map(name_key, store.problem.task_names))
        if (
            name_key(self._cell(row, self._columns.task)) in gone
            if number is None
            else number - 1 in store.table.records and number - 1 not in store.records
        ):
            self._reading.remarks.append(f"{where} is left out: the problem lacks its task.")
            return
        record = self._new(row, where) if number is None else self._trial(row, where, number)
        task = self._columns.problem.tasks[record.task]
        groups = {"f": objectives_of(task), **self._columns.constraints(task)}
        words = {name_key(self._cell(row, title)) for group in groups.values() for title in group}
        for title in (title for group in groups.values() for title in group):
            may_lack = self._is_deleted(title) or record.is_told or record.has_values
            if self._places[title] is None and not (
                may_lack or self._came_later(row, title, record)
            ):
                self._place(title)
        if words <= NOT_YET:
            return
        cells = {
            name: self._results_of(row, group, getattr(record, name))
            for name, group in groups.items()
        }
        if (abandoned := bool(words & _ABANDONED)) and words - _ABANDONED - NOT_YET:
            raise ComposerError(f"{where} has results, but says `{ABANDONED}`. Keep one of them.")
        x, changes, fault = self._settings(row, where, task, record)
        yield Entry(
            number=None if number is None else record.number,
            task=record.task,
            sheet=self._name,
            where=where,
            x=x,
            cells=cells,
            abandoned=abandoned,
            changes=changes,
            fault=fault,
        )

    def _is_own_experiment(self, row: int, where: str) -> bool:
        """It has settings and results. A row of totals is none."""
        cells = [self._table.rows[row][place] for place in self._results]
        if not any(map(_is_result, cells)):
            return False
        if row in self._summaries:
            self._reading.remarks.append(
                f"{where} has no trial number, and is left out as a row of averages or totals. If "
                f"it is an experiment of your own, tell it from another file."
            )
            return False
        has_settings = any(self._cell(row, title) for title in self._columns.variables)
        if has_settings and name_key(self._cell(row, self._columns.trial)) in ("", "new"):
            return True
        self._reading.remarks.append(
            f"{where} has no trial number, and is left out. For an experiment of your own, leave "
            f"its {self._columns.trial!r} empty and give every setting."
        )
        return False

    def _is_task(self, row: int, index: int) -> bool:
        typed, name = self._cell(row, self._columns.task), self._columns.problem.task_names[index]
        same_number = parse_number(name) is not None and parse_number(name) in readings(typed)
        return name_key(typed) == name_key(name) or same_number

    def _new(self, row: int, where: str) -> Record:
        problem, typed = self._columns.problem, self._cell(row, self._columns.task)
        tasks = [index for index, task in enumerate(problem.tasks) if not task.source_only]
        named = [index for index in tasks if self._is_task(row, index)] if typed else tasks
        if len(named) != 1:
            raise ComposerError(
                f"{where}: write the experiment's task in the column {self._columns.task!r}, as "
                f"one of {[problem.task_names[index] for index in tasks]}."
            )
        return Record(-1, named[0], np.full(problem.tasks[named[0]].dimension, np.nan))

    def _trial(self, row: int, where: str, number: float) -> Record:
        if (record := self._reading.store.records.get(number - 1)) is None:  # type: ignore[call-overload]
            raise ComposerError(
                f"{where}: trial {number:g} was never asked for. Check its number. For an "
                "experiment of your own, leave the number out."
            )
        typed = self._cell(row, self._columns.task)
        if typed and not self._is_task(row, record.task):
            name = self._columns.problem.task_names[record.task]
            raise ComposerError(
                f"{where}: trial {record.number + 1} belongs to the task {name!r}, not to "
                f"{typed!r}. When you sort, select every column."
            )
        return record

    def _results_of(self, row: int, titles: Sequence[str], told: Any) -> list[float | None]:
        """A value that was told before stands, where a spreadsheet has since cut its digits."""
        before = [] if told is None else told.tolist()[: len(titles)]
        return [
            old if abbreviates(self._cell(row, title), old) else self._result(row, title)
            for title, old in zip_longest(titles, before)
        ]

    def _result(self, row: int, title: str) -> float | None:
        if (word := name_key(self._cell(row, title))) in _FAILURES | _ABANDONED | NOT_YET:
            return math.nan if word in _FAILURES else None
        if (number := self._numbers.at(row, place := self._place(title))) is None:
            fix = f"Write a plain number, or `{FAILED}`, or leave the cell empty for later."
            if (cell := self._cell(row, title)).startswith("="):
                fix = UNCOMPUTED
            raise ComposerError(f"{self._table.where(row, place)}: {cell!r} is not a number. {fix}")
        return number

    def _settings(
        self, row: int, where: str, task: Task, record: Record
    ) -> tuple[np.ndarray, list[str], str | None]:
        """The point that was really run, how it differs from the trial's, and its `fault`."""
        x, asked, is_new = record.x.copy(), settings_of(task, record.x), record.number < 0
        changed: list[int] = []
        fault = None
        for index, (name, labels) in enumerate(
            zip(task.variable_names, task.categories, strict=True)
        ):
            came_later = self._places[name] is None and not np.isnan(task.assumed_row[index])
            if not is_new and (self._is_deleted(name) or came_later or asked[index] is None):
                continue
            is_blank = came_later or not (labels or self._cell(row, name))
            if is_new and is_blank and not np.isnan(assumed := task.assumed_row[index]):
                x[index] = assumed
                fault = f"{where}: write the experiment's setting in a column {name!r}."
                continue
            place, before = self._place(name), float(record.x[index])
            if labels:
                try:
                    if is_new or not _shows(self._cell(row, name), str(asked[index])):
                        x[index] = self._category(row, place, labels)
                except ComposerError as error:
                    if not is_new:
                        raise
                    fault = str(error)
                    if not self._cell(row, name):
                        x[index] = task.assumed_row[index]
                changed += [index] * int(x[index] != before)
            elif (number := self._numbers.at(row, place, before)) is None:
                raise ComposerError(
                    f"{self._table.where(row, place)}: {self._cell(row, name)!r} is not a number. "
                    + (
                        UNCOMPUTED
                        if self._cell(row, name).startswith("=")
                        else "Write the setting that was run."
                    )
                    + f" It was asked as {asked[index]}." * (not is_new)
                )
            elif not math.isclose(number, before, rel_tol=_SPREADSHEET_PRECISION):
                rounded = not is_new and (
                    _is_rounded(number, before)
                    or (record.has_values and _is_rounded(before, number))
                )
                # Rounding may cross a bound, or leave a step such as a third.
                x[index] = number
                if rounded and not math.isclose(task.box.nearest(x)[index], number):
                    x[index] = before
                is_other_step = task.box.step[index] > 0 and x[index] != before
                changed += [index] * (not rounded or bool(is_other_step and not record.has_values))
        exact, faults = points.fitted(task.box, x[None])
        if faults and changed:
            fix = "If that was really run, allow it in the problem file."
            fault = fault or f"{where}: {faults[0]} {fix}"
        if is_new:
            return exact[0], [], fault
        if fault:
            raise ComposerError(fault)
        if task.region and not faults and task.region.faults(exact):
            unrounded = record.x.copy()  # Rounded shares need not add up any more.
            unrounded[changed] = exact[0, changed]
            exact = exact if task.region.faults(unrounded[None]) else unrounded[None]
        ran = settings_of(task, x := record.x if faults else exact[0])
        names = task.variable_names
        return x, [f"{names[i]} = {_short(ran[i])}, not {_short(asked[i])}" for i in changed], None

    def _category(self, row: int, place: int, labels: Any) -> int:
        mark = "," if "," in self._table.rows[row][place] else "."
        return category(attrs.evolve(self._table, decimal=mark), row, place, labels)


def _is_result(cell: str) -> bool:
    """A number, a word that ends a trial, or a formula that has yet to give a number."""
    return bool(readings(cell)) or name_key(cell) in _FAILURES | _ABANDONED or cell.startswith("=")


def _shows(cell: str, label: str) -> bool:
    return cell == label or abbreviates(cell, parse_number(label))


def _agree(a: float, b: float, strictly: bool) -> bool:
    if math.isclose(a, b, rel_tol=_SPREADSHEET_PRECISION):
        return True
    is_near = not strictly and math.isclose(a, b, rel_tol=_SHOWN_PRECISION)
    return is_near and (_is_rounded(a, b) or _is_rounded(b, a))


def _is_rounded(short: float, exact: float) -> bool:
    """Whether `short` is `exact` with fewer decimals, and still near it."""
    return abs(short - exact) <= min(0.500001 * last_place(short), 0.05 * abs(exact))


def _short(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)
