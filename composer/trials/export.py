"""Every trial as a row of a table, which `known` reads back without loss."""

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from composer.files.names import name_key
from composer.trials import translation
from composer.trials.store import TrialStore
from composer.trials.table import DONE, Layout, Record, numbered

OWN_COLUMNS = ("trial", "task", "state", "origin")
STEMS = {"constraints": "constraint", "equalities": "equality"}
"""For each kind of constraint, the stem of its numbered columns."""


def own_title(title: str, taken: Collection[str]) -> str:
    """The title of one of our columns, beside those that the user has named."""
    return f"{title} (composer)" if title in map(name_key, taken) else title


def exported(
    store: TrialStore, numbers: Sequence[int] | None = None
) -> tuple[list[str], list[dict[str, Any]]]:
    """The header, and for each trial its cells by title. A value that is not known has no cell."""
    tasks = [task for task in store.problem.tasks if not task.source_only]
    numbers = sorted(store.table.records) if numbers is None else numbers
    parts = [_parts(store, number) for number in numbers]
    groups = [
        [name for task in tasks for name in task.variable_names],
        [name for task in tasks for name in task.objective_names or ()],
        [],
    ]
    for place, group in enumerate(groups):
        group += {title: None for part in parts for title in part[place + 1]}
    named = dict.fromkeys(title for group in groups for title in group)
    own = [own_title(title, named) for title in OWN_COLUMNS]
    taken = set(map(name_key, [*own, *named, "campaign", "violation"]))
    extras = {
        name: f"returned {name}" if name_key(name) in taken else name
        for name in {name: None for part in parts for name in part[4]}
    }
    rows = [
        dict(zip(own, about, strict=True))
        | (limits | objectives | settings)
        | {extras[name]: value for name, value in others.items()}
        for about, settings, objectives, limits, others in parts
    ]
    return [*own, *named, *extras.values()], rows


def _parts(store: TrialStore, number: int) -> tuple[Any, ...]:
    """What the problem no longer has a column or a choice for is kept as it was written."""
    record = store.table.records[number]
    layout, violation = store.table.layouts[record.task], record.violation
    settings, objectives = layout.named(record.x), _objectives(layout, record)
    if (now := store.records.get(number)) is not None:
        task = store.problem.tasks[now.task]
        if not translation.dropped_variables(layout, task):
            settings = {name: v for name, v in settings.items() if name in task.variable_names}
        if task.objective_names and not layout.objectives:
            objectives = {}
        name = store.problem.task_names[now.task]
        layout = Layout(name, task.variable_names, task.categories, task.objective_names)
        settings |= layout.named(now.x)
        for column in np.flatnonzero(task.box.whole & (now.x % 1 == 0)):
            if not task.categories[column]:
                settings[task.variable_names[column]] = int(now.x[column])
        objectives |= _objectives(layout, now)
        if now.state == DONE and translation.is_complete(task, now):
            stated = translation.violation_of(task, now)[0]
            violation = None if stated is None else float(stated[0])
        record = record if violation is None and not translation.is_complete(task, now) else now
    limits: dict[str, float] = {}
    for role, stem in STEMS.items():
        if (values := getattr(record, role)) is not None:
            limits |= _finite(numbered(stem, len(values)), values)
    limits |= {} if violation is None else {"violation": violation}
    about = number + 1, layout.name, record.state, "added" if record.added else "asked"
    return about, settings, objectives, limits, record.extras or {}


def _objectives(layout: Layout, record: Record) -> dict[str, float]:
    if record.f is None:
        return {}
    return _finite(layout.objectives or numbered("f", len(record.f)), record.f)


def _finite(names: Any, values: np.ndarray) -> dict[str, float]:
    pairs = zip(names, values.tolist(), strict=False)
    return {name: value for name, value in pairs if math.isfinite(value)}
