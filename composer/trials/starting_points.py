"""Points to start a run from: an earlier result, arrays or CSV files."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from composer.errors import ComposerError, unknown_name
from composer.files import Table
from composer.files.names import name_key, solution_files
from composer.files.sheets import own_sheet
from composer.files.workbooks import workbook_or_bytes
from composer.model.points import check_orders
from composer.model.problem import Problem
from composer.model.region.region import Region
from composer.model.result import TaskResult
from composer.model.task import Task
from composer.trials.tabular import (
    columns_of,
    points_in,
    rows_of_task,
    split_by_task,
    table_of,
    tabled,
)


def read(problem: Problem, initial: Any) -> list[np.ndarray | None]:
    """Each task's starting points in the user's units, or None where it has none.

    `initial` is a result, rows for all tasks (an array, a pandas frame or a CSV file), a folder
    with a CSV file per task, or a list or a dictionary with an entry per task.
    """
    points: list[np.ndarray | None] = []
    sources = _per_task(problem, initial)
    for name, task, source in zip(problem.task_names, problem.tasks, sources, strict=True):
        try:
            x = None if source is None else _points(task, name, source)
            points.append(None if x is None or not len(x) else _in_range(task, name, x))
        except ComposerError as error:
            raise ComposerError(f"initial, for task {name!r}: {error}") from None
    return points


def _per_task(problem: Problem, initial: Any) -> Sequence[Any]:
    names = problem.task_names
    if isinstance(initial, str | os.PathLike) and Path(initial).is_dir():
        return _files_in(Path(initial), names)
    if isinstance(initial, str | os.PathLike) and any(sheets := _sheets_in(initial, problem)):
        return sheets
    if isinstance(initial, Mapping):
        for name in initial:
            if name not in names:
                raise unknown_name("task in initial", name, names)
        return [initial.get(name) for name in names]
    if hasattr(initial, "tasks"):
        return _matched({task.name: task for task in initial.tasks}, names)
    if _has_entry_per_task(initial):
        if len(initial) != len(names):
            raise ComposerError(
                f"initial has {len(initial)} entries for {len(names)} task(s). Give one for each, "
                "with None where a task starts from random points."
            )
        return initial
    source = tabled(initial, problem.tasks)
    names_tasks = not any("task" in task.variable_names for task in problem.tasks)
    column = source.column("task") if isinstance(source, Table) and names_tasks else None
    if tables := column is not None and split_by_task(source, names, column):
        return _matched(tables, names)
    return [source] * len(names)


def _has_entry_per_task(initial: Any) -> bool:
    if isinstance(initial, np.ndarray):
        return initial.ndim == 3
    if not isinstance(initial, list | tuple):
        return False
    if any(each is None or isinstance(each, str | os.PathLike | TaskResult) for each in initial):
        return True
    try:
        return np.ndim(initial) > 2
    except ValueError:  # The entries differ in shape.
        return True


def _files_in(folder: Path, names: Sequence[str]) -> list[Path | None]:
    files = {name_key(file.name): file for file in folder.glob("*.[cC][sS][vV]")}
    expected = solution_files(names)
    found = [files.get(name_key(name)) for name in expected]
    if not any(found):
        raise ComposerError(f"initial: {folder} has no file such as {expected[0]}. Name a file.")
    return found


def _sheets_in(path: str | os.PathLike[str], problem: Problem) -> list[str | None]:
    """The sheet that is named after each task, if the file is a workbook."""
    if isinstance(book := workbook_or_bytes(path), bytes) or book.named:
        return []
    pairs = zip(problem.tasks, problem.task_names, strict=True)
    titles = [own_sheet(book, columns_of([task]), name) for task, name in pairs]
    return [title and f"{path}#{title}" for title in titles]


def _matched(sources: Mapping[str, Any], names: Sequence[str]) -> list[Any]:
    """Sources by task name or number, or else in order if there are equally many."""
    found = [sources.get(name) for name in names]
    if all(source is None for source in found):
        numbers = [str(number + 1) for number in range(len(names))]
        if sources.keys() <= set(numbers):
            return [sources.get(number) for number in numbers]
        if len(sources) != len(names):
            raise ComposerError(
                f"initial has the tasks {list(sources)}, but the problem has {list(names)}. "
                "Rename them, or give a list with an entry for each task."
            )
        return list(sources.values())
    unused = [name for name, source in sources.items() if not any(source is s for s in found)]
    if unused:
        warnings.warn(f"initial: the problem has no task named {unused}.", stacklevel=2)
    return found


def _points(task: Task, name: str, source: Any) -> np.ndarray:
    if isinstance(source, TaskResult):
        if not any(source.categories) and source.variable_names == task.variable_names:
            return source.x
        records = [[r[key] for key in source.variable_names] for r in source.flat_records()]
        source = table_of("the result", source.variable_names, records)
    source = tabled(source, [task])
    if isinstance(source, Table):
        return points_in(task, rows_of_task(task.box, name, source)) if source.rows else np.empty(0)
    try:
        x = np.array(source, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise ComposerError("give a result, rows of numbers, or the path of a CSV file.") from None
    if not x.size:
        return np.empty(0)
    if task.dimension == 1 and np.ndim(source) == 1:
        x = x.T
    if x.ndim != 2 or x.shape[1] != task.dimension:
        raise ComposerError(f"the shape is {x.shape}, but rows of {task.dimension} are needed.")
    return x


def _in_range(task: Task, name: str, x: np.ndarray) -> np.ndarray:
    if not np.isfinite(x).all():
        raise ComposerError("it holds NaN or infinity. Leave those rows out.")
    check_orders(task.box, x)
    inside = np.clip(x, task.lower, task.upper)
    moved = np.argwhere(~np.isclose(inside, x, rtol=1e-9, atol=0))
    if len(moved):
        row, column = moved[0]
        warnings.warn(
            f"initial, for task {name!r}: {len(moved)} value(s) lay outside their range and were "
            f"moved to its edge, the first {task.variable_names[column]} = {x[row, column]}.",
            stacklevel=2,
        )
    on_steps = np.where(task.box.step > 0, task.box.nearest(inside), inside)
    for row, column in np.argwhere(np.abs(on_steps - inside) > 1e-6 * task.box.step)[:1]:
        warnings.warn(
            f"initial, for task {name!r}: values between two steps were moved to the nearest, "
            f"the first {task.variable_names[column]} = {x[row, column]}.",
            stacklevel=2,
        )
    return on_steps if task.region is None else _within_rules(task.region, name, on_steps)


def _within_rules(region: Region, name: str, x: np.ndarray) -> np.ndarray:
    if faults := region.faults(x):
        warnings.warn(
            f"initial, for task {name!r}: {len(faults)} point(s) were moved to a near one that "
            f"meets the rules. The first is point {min(faults) + 1}: {faults[min(faults)]}",
            stacklevel=2,
        )
    return region.nearest(x)
