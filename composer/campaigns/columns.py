"""The columns of a campaign's sheets, and trials as rows under them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from composer.errors import ComposerError
from composer.files.names import name_key
from composer.model.problem import Problem
from composer.model.task import Task
from composer.trials import export
from composer.trials.store import TrialStore
from composer.trials.table import ABANDONED, FAILED, numbered

Sheet = tuple[list[str], list[list[Any]]]


class Columns:
    """`series` says how many columns each kind of constraint has, once a sheet has shown that."""

    def __init__(self, problem: Problem, campaign_id: str, series: dict[str, int]) -> None:
        self.problem, self.campaign_id, self.series = problem, campaign_id, series
        self.tasks = [task for task in problem.tasks if not task.source_only]
        for name, task in zip(problem.task_names, problem.tasks, strict=True):
            if not (task.objective_count or task.source_only):
                raise ComposerError(
                    f"Task {name!r} must name the columns for its results, as in "
                    "`objectives: [cost, strength]`."
                )
        self.variables = list(dict.fromkeys(n for task in self.tasks for n in task.variable_names))
        self.objectives = list(dict.fromkeys(n for task in self.tasks for n in objectives_of(task)))
        names = [*self.variables, *self.objectives]
        self.trial, self.task, self.state, self.origin, self.campaign = (
            export.own_title(title, names) for title in (*export.OWN_COLUMNS, "campaign")
        )

    def constraints(self, task: Task | None = None) -> dict[str, list[str]]:
        """By role, the titles for the constraints that are measured, of one task or of any."""
        return {
            role: numbered(stem, self.series.get(stem, 1))
            for role, stem in export.STEMS.items()
            if any(getattr(each, role) is True for each in ([task] if task else self.tasks))
        }

    def results(self) -> list[str]:
        return [*self.objectives, *(t for titles in self.constraints().values() for t in titles)]

    def is_ours(self, header: Sequence[str]) -> bool:
        """Whether a header is that of trials, and not of other data that refers to them."""
        found = {name_key(title) for title in header if title}
        results = set(map(name_key, self.results()))
        ours = results.union(map(name_key, (self.trial, self.task, *self.variables)))
        has_settings = any(found >= set(map(name_key, t.variable_names)) for t in self.tasks)
        has_results = not found.isdisjoint(results)
        return name_key(self.campaign) in found or (has_results and (has_settings or found <= ours))

    def sheet(self, store: TrialStore, numbers: Sequence[int] | None = None) -> Sheet:
        """These trials, to be filled in; or else every trial, with all that is known of it."""
        header, rows = export.exported(store, numbers)
        own, rest = header[: len(export.OWN_COLUMNS)], header[len(export.OWN_COLUMNS) :]
        for row in rows:
            trial, task, state, origin = (row[title] for title in own)
            row |= {self.trial: trial, self.task: task, self.state: state, self.origin: origin}
            row[self.campaign] = self.campaign_id
            if state in (FAILED, ABANDONED) and (record := store.records.get(trial - 1)):
                titles = objectives_of(self.problem.tasks[record.task])
                row |= {title: state for title in titles if title not in row}
        several = len({*self.problem.task_names, *(row[self.task] for row in rows)}) > 1
        results = [title for titles in self.constraints().values() for title in titles]
        if numbers is None:
            results += [*rest, self.state, self.origin]
        titles = [self.trial, *[self.task] * several, *self.variables, *self.objectives, *results]
        header = list(dict.fromkeys([*titles, self.campaign]))
        bits = {
            name
            for task in self.tasks
            for name, labels in zip(task.variable_names, task.categories, strict=True)
            if labels and all(isinstance(label, bool) for label in labels)
        }
        return header, [[_cell(row.get(t, ""), t in bits) for t in header] for row in rows]


def objectives_of(task: Task) -> Sequence[str]:
    return task.objective_names or numbered("f", task.objective_count)


def settings_of(task: Task, row: np.ndarray) -> list[Any]:
    """A point's cells, with None for a choice that the task no longer has."""
    return [
        None
        if math.isnan(value)
        else _cell(labels[int(value)], all(isinstance(each, bool) for each in labels))
        if labels
        else _cell(value, False)
        for value, labels in zip(row.tolist(), task.categories, strict=True)
    ]


def _cell(value: Any, is_bit: bool) -> Any:
    """Bits are 0 and 1, since spreadsheets translate TRUE and FALSE."""
    if isinstance(value, bool):
        return int(value) if is_bit else str(value)
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    return value if isinstance(value, int | float) else str(value)
