"""A problem's trials: the table in that problem's terms, kept in memory or in a journal."""

import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np

from composer.errors import ComposerError
from composer.model.problem import Problem
from composer.trials import translation
from composer.trials.codec import Code, Contents
from composer.trials.journal import Journal
from composer.trials.table import ABANDONED, DONE, OPEN, VALUES, Layout, Record, listed


class TrialStore:
    """Use it within `current`. Its records have the problem's tasks and columns.

    records: by number. Trials of a task that the problem does not have are only in the `table`.
    outside: by number, why a trial's point is not one of its task's.
    open: the numbers of the open trials that lie within their tasks.
    changed: collects the numbers of new and changed trials, for whoever follows them.
    code: the digests of the tasks' code, which a journal gets with the first value.
    """

    def __init__(self, problem: Problem, path: Any = None) -> None:
        self.problem, self.journal = problem, None if path is None else Journal(path)
        self.code: Code = {}
        self._threads = threading.RLock()
        self._layouts = list(map(Layout.of, problem.task_names, problem.tasks))
        self._keys: list[int] | None = None  # Of those in the table, once one is needed.
        self._reset(Contents())

    @contextmanager
    def current(self) -> Iterator[None]:
        """Keep other threads and processes out, having taken in what they added."""
        with self._threads, self.journal.locked() if self.journal else nullcontext():
            if self.journal and self.journal.contents is not self.contents:
                self._reset(self.journal.contents)
            self._translate()
            yield

    def write(self, records: Sequence[Record], notes: Sequence[dict[str, Any]] = ()) -> None:
        """Keep new records, or new states of earlier ones."""
        if records and self._keys is None:
            for key, layout in self.table.layouts.items():  # Journal 1 learns today's names.
                if not layout.variables and (index := self.task_of(layout)) is not None:
                    self.table.layouts[key] = self._layouts[index]
            self._keys = list(map(self.table.key_of, self._layouts))
        self._append(list(map(self._as_written, records)), notes)
        for record in records:
            has_rules = self.problem.tasks[record.task].region is not None
            if record.number not in self.outside and not has_rules:  # Spares it the way back.
                self.table.changed.remove(record.number)
                self._keep(record)
        inside = [record.number for record in records if record.number not in self.outside]
        self._translate()
        for number in filter(self.outside.__contains__, inside):
            warnings.warn(
                f"Trial {number + 1} is recorded, but {self.outside[number]} A model learns from "
                "it, but it is never recommended.",
                stacklevel=3,
            )

    def update(self, numbers: Sequence[int], **fields: Any) -> None:
        """Change the state or the owner of trials, which keep the layout that they have."""
        self._append([self.table.records[number]._replace(**fields) for number in numbers], ())
        self._translate()

    def sync(self) -> None:
        if self.journal:
            self.journal.sync()

    def mend(self) -> None:
        """Call it last, since the journal's file may have been replaced after its latest use."""
        if self.journal:
            with self._threads:
                self.journal.mend()

    def owner(self) -> str | None:
        return self.journal.owner() if self.journal else None

    def orphans(self) -> list[int]:
        """The open trials whose process has ended, or has closed its optimizer."""
        if self.journal is None:
            return []
        owners = {self.records[number].owner for number in self.open}
        gone = {owner for owner in owners if not self.journal.is_alive(owner)}
        return sorted(number for number in self.open if self.records[number].owner in gone)

    def is_usable(self, record: Record) -> bool:
        """Whether a trial lies within its task and, if it is done, has all that task's values."""
        task = self.problem.tasks[record.task]
        return record.number not in self.outside and (
            record.state != DONE or translation.is_complete(task, record)
        )

    def width(self, task: int, values: str) -> int:
        """How many of these values the task's trials have, or 0 if that is not known yet."""
        declared = self.problem.tasks[task].objective_count if values == "f" else 0
        return declared or self._widths.get((task, values), 0)

    def fault_in_widths(self, task: int, told: Any) -> str | None:
        for name, what in zip(VALUES, ("objective", "constraint value", "equality"), strict=True):
            values, expected = getattr(told, name), self.width(task, name)
            if values is not None and expected not in (0, len(values)):
                return f"{len(values)} {what}(s), but the task has {expected}."
        return None

    @property
    def pending(self) -> list[int]:
        """The numbers of all open trials."""
        outside = [number for number in self.outside if self.records[number].state == OPEN]
        return sorted([*self.open, *outside])

    @property
    def spent(self) -> int:
        """How many trials count against the budget."""
        return sum(record.state != ABANDONED for record in self.table.records.values())

    def task_of(self, layout: Layout) -> int | None:
        """The task of that name. One that had no name keeps its trials when it is given one."""
        names = self.problem.task_names
        if layout.name in names:
            return names.index(layout.name)
        if translation.is_default_name(layout.name) and (
            index := int(layout.name[4:]) - 1
        ) in range(len(names)):
            named = [key for key, each in self.table.layouts.items() if each.name == names[index]]
            first = min(key for key, each in self.table.layouts.items() if each == layout)
            return index if all(key > first for key in named) else None
        return None

    def warn_of_unused(self) -> None:
        """Say which results cannot be returned, and why."""
        told = {n: record for n, record in self.table.records.items() if record.state != ABANDONED}
        foreign = [number for number in told if number not in self.records]
        names = sorted({self.table.layouts[told[number].task].name for number in foreign})
        if foreign and not self.records:
            raise ComposerError(
                f"{self._source} was written for other tasks, {names}, and the problem has "
                f"{list(self.problem.task_names)}. Give a task its earlier name, or start anew."
            )
        outside = [number for number in self.outside if number in told]
        lacking = [n for n, each in self.records.items() if not self.is_usable(each)]
        for numbers, remark in (
            (foreign, f"of {names}, which the problem has no task for, and so not used"),
            (
                outside,
                f"outside the task ({outside and self.outside[min(outside)].rstrip('.')}). A model "
                "learns from those whose settings it can place, but none is recommended",
            ),
            (
                [number for number in lacking if number not in self.outside],
                "without a value for some objective or constraint. A model learns from the "
                "other values, but none is recommended until the rest is told",
            ),
        ):
            if numbers:
                trials = listed("trial", [number + 1 for number in numbers])
                warnings.warn(f"{self._source} has {trials} {remark}.", stacklevel=2)

    @property
    def _source(self) -> str:
        return f"The journal {self.contents.path}"

    def _reset(self, contents: Contents) -> None:
        self.contents, self.table = contents, contents.table
        self.records: dict[int, Record] = {}
        self.outside: dict[int, str] = {}
        self.open: set[int] = set()
        self.changed: set[int] = set()
        self._widths: dict[tuple[int, str], int] = {}
        self._keys = None

    def _as_written(self, record: Record) -> Record:
        """A point outside its task keeps the variables and the choices that it was written with."""
        assert self._keys is not None
        if record.number in self.outside and np.array_equal(
            record.x, self.records[record.number].x, equal_nan=True
        ):
            before = self.table.records[record.number]
            objectives = self._layouts[record.task].objectives
            layout = self.table.layouts[before.task]._replace(objectives=objectives)
            return record._replace(task=self.table.key_of(layout), x=before.x, asked=before.asked)
        return record._replace(task=self._keys[record.task])

    def _append(self, records: Sequence[Record], notes: Sequence[dict[str, Any]]) -> None:
        is_new = self.code and self.code not in self.contents.code
        if is_new and any(record.is_told or record.has_values for record in records):
            notes = [{"tasks": self.code}, *notes]
        if self.journal is None:
            for note in notes:
                self.contents.take(note)
            for record in records:
                self.contents.put(record)
        elif notes or records:
            self.journal.append(notes, records)

    def _translate(self) -> None:
        by_layout: dict[int, list[Record]] = {}
        for number in sorted(self.table.changed):
            by_layout.setdefault((record := self.table.records[number]).task, []).append(record)
        for key, records in by_layout.items():
            if (index := self.task_of(layout := self.table.layouts[key])) is None:
                self.changed.update(record.number for record in records)
                continue
            task, source = self.problem.tasks[index], f"{self._source}, for {layout.name!r},"
            unused: Any = {role: None for role in translation.ROLES if getattr(task, role) is None}
            if len(unused) == len(translation.ROLES):
                unused["violation"] = None
            records = translation.translated(layout, task, records, source)
            records, faults = translation.checked(
                task, [record._replace(task=index, **unused) for record in records]
            )
            if dropped := translation.dropped_variables(layout, task):
                fault = f"it no longer has the variable {dropped[0]!r}"
                faults = {record.number: fault for record in records}
            if task.source_only:
                faults |= {r.number: "it is source_only" for r in records if r.state == OPEN}
            for record in records:
                self.outside.pop(record.number, None)
            self.outside |= faults
            for record in records:
                self._keep(record)
        self.table.changed.clear()

    def _keep(self, record: Record) -> None:
        self.records[number := record.number] = record
        self.changed.add(number)
        if record.state == DONE:
            for name in VALUES:
                if (values := getattr(record, name)) is not None:
                    self._widths[record.task, name] = len(values)
        if record.state == OPEN and number not in self.outside:
            self.open.add(number)
        else:
            self.open.discard(number)
