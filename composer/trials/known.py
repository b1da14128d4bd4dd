"""A task's `known` rows, which are already paid for, and a word on each that is not used."""

import warnings
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from composer.errors import ComposerError
from composer.execution import calling
from composer.files.names import name_key
from composer.files.sheets import is_titled
from composer.trials import translation
from composer.trials.importing import Import, imported, is_whole_source
from composer.trials.table import ABANDONED, FAILED, Record, listed


@attrs.frozen(eq=False)
class Known:
    """A row per point, in the user's units and sign. `f` has NaN where the evaluation failed.

    auxiliary: rows that only a model uses, since they lie outside the task or lack a value.
    """

    x: np.ndarray
    f: np.ndarray
    violation: np.ndarray
    constraints: np.ndarray | None
    auxiliary: "Known | None" = None
    extras: list[dict[str, Any]] = attrs.field(init=False, factory=list)  # So in no key.

    def outcome(self) -> calling.Outcome:
        f, violation, extras = self.f.copy(), self.violation.copy(), self.extras or None
        return calling.Outcome(f, violation, constraints=self.constraints, extras=extras)


def read_known(task: Any, source: Any) -> tuple[Known | None, list[Import]]:
    """The rows of one source or of a list of them, if any; and whose rows each source had."""
    if source is None:
        return None, []
    several = isinstance(source, list) and source and all(map(is_whole_source, source))
    usable: list[Record] = []
    auxiliary: list[Record] = []
    try:
        imports = [imported(task, each) for each in (source if several else [source])]
        _mark_missing_constraints(imports)
        for found in imports:
            _sort_out(task, found, usable, auxiliary)
        widths = {len(r.f) for r in usable + auxiliary if r.f is not None and r.state != FAILED}
        if len(widths) > 1:
            raise ComposerError("its sources differ in their number of objectives.")
    except ComposerError as error:
        raise ComposerError(f"known: {error}") from error.__cause__
    names = [attrs.evolve(each, records=[], outside={}) for each in imports]
    if not usable and not auxiliary:
        return None, names
    given = [len(record.f) for record in usable + auxiliary if record.f is not None]
    width = max(widths or given or [task.objective_count or 1])
    rest = stacked(task, auxiliary, width) if auxiliary else None
    known = attrs.evolve(stacked(task, usable, width), auxiliary=rest)
    if any(record.extras for record in usable):
        known.extras.extend(record.extras or {} for record in usable)
    return known, names


def _mark_missing_constraints(imports: Sequence[Import]) -> None:
    """A row with fewer constraint values than another lacks the rest, and may break them."""
    for role in translation.ROLES:
        given = [getattr(record, role) for found in imports for record in found.records]
        width = max((len(values) for values in given if values is not None), default=0)
        for found in imports:
            for place, record in enumerate(found.records):
                if (values := getattr(record, role)) is not None and len(values) < width:
                    padded: Any = {role: np.append(values, [np.nan] * (width - len(values)))}
                    found.records[place] = record._replace(**padded)


def check_constraint_count(task: Any, name: str, outcome: calling.Outcome) -> None:
    """Only an evaluation shows how many constraints there are, which known rows must all have."""
    known, found = task.known and task.known.constraints, outcome.constraints
    if known is not None and found is not None and known.shape[1] < found.shape[1]:
        raise ComposerError(
            f"Task {name!r}: its known rows have fewer constraint values than an evaluation gives, "
            "so they may break the others. Give them every column of constraint1, constraint2, "
            "... and equality1, ..., or in place of those a column violation that is 0 where "
            "feasible."
        )


def stacked(task: Any, records: Sequence[Record], objectives: int) -> Known:
    x = np.array([record.x for record in records]).reshape(len(records), len(task.box.names))
    f, violation = np.full((len(x), objectives), np.nan), np.zeros(len(x))
    limits = [translation.violation_of(task, record) for record in records]
    width = max((values.shape[1] for _, values in limits if values is not None), default=0)
    constraints = np.full((len(x), width), np.nan)
    for row, (record, (excess, values)) in enumerate(zip(records, limits, strict=True)):
        if record.f is not None and len(record.f) == objectives:
            f[row] = record.f
        if excess is not None:
            violation[row] = excess[0]
        if values is not None and values.shape[1] == width:
            constraints[row] = values[0]
        if record.state == FAILED and np.isfinite([*f[row], violation[row]]).all():
            violation[row] = np.nan
    return Known(x, f, violation, constraints if width else None)


def refuse_sheets_of_others(tasks: Sequence[Any], names: Sequence[str]) -> None:
    """A task takes a workbook's only table, and cannot know that it is named for another task."""
    for task, name in zip(tasks, names, strict=True):
        for found in task.known_sources:
            owners = [other for other in names if found.sheet and is_titled(found.sheet, other)]
            if owners and name not in owners:
                raise ComposerError(
                    f"known: {name!r} has no sheet of its own, and would take {found.source}, "
                    f"which is that of the task {owners[0]!r}. Give `known` only to the tasks "
                    f"that have a sheet. To share this one, add #{found.sheet} to the file's name."
                )


def warn_of_unclaimed(tasks: Sequence[Any], names: Sequence[str]) -> None:
    """Name the tasks that tables of known rows have and the problem does not."""
    sources = [found for task in tasks for found in task.known_sources]
    claimed = {name_key(name) for name in [*names, *(f.taken for f in sources if f.taken)]}
    for source in dict.fromkeys(found.source for found in sources):
        others = {name for found in sources if found.source == source for name in found.others}
        if unclaimed := sorted(name for name in others if name_key(name) not in claimed):
            warnings.warn(
                f"known: the rows of {source} whose task is {' or '.join(map(repr, unclaimed))} "
                f"are not used, since the problem's tasks are {list(names)}.",
                stacklevel=3,
            )
    for task, name in zip(tasks, names, strict=True):
        for found in task.known_sources:
            if found.taken != name and found.taken in names and task.name is None:
                warnings.warn(
                    f"known: {name!r} has no name of its own, and takes the rows that "
                    f"{found.source} has for {found.taken!r}. Name it, if those are not its own.",
                    stacklevel=3,
                )


def _sort_out(task: Any, found: Import, usable: list[Record], auxiliary: list[Record]) -> None:
    empty, outside, lacking, overruled = [], [], [], []
    for record in found.records:
        if record.state == FAILED and translation.is_complete(task, record):
            overruled.append(record)
        if record.state == ABANDONED:
            overruled.append(record)
        elif record.f is None and record.state != FAILED:
            empty.append(record)
        elif record.number in found.outside:
            outside.append(record)
        elif record.state == FAILED or translation.is_complete(task, record):
            usable.append(record)
        else:
            lacking.append(record)
    measured = [record for record in found.records if record.f is not None]
    for role in translation.ROLES if lacking else ():
        if getattr(task, role) is True and all(
            getattr(record, role) is None and record.violation is None for record in measured
        ):
            raise ComposerError(
                f"the task has constraints, so {found.source} needs their values in columns "
                "constraint1, constraint2, ... and equality1, ..., or a column violation that is "
                "0 where feasible."
            )
    auxiliary += [record for record in outside + lacking if record.state != FAILED]
    first = outside and f"in {found.noun} {outside[0].number}, {found.outside[outside[0].number]}"
    for records, fate in (
        (empty, "are left out, since they have no objectives."),
        (outside, f"at most teach a model, since they lie outside the task: {first}"),
        (lacking, "only teach a model, since they lack a value."),
        (
            overruled,
            "have results that are not used, since their state is failed or abandoned. To use "
            "them, make it done.",
        ),
    ):
        if records:
            places = listed(found.noun, [record.number for record in records])
            text = f"{task.label}: {len(records)} known row(s) of {found.source} ({places}) {fate}"
            warnings.warn(text, stacklevel=4)
