"""One run: its table, and its files."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from composer import files, indicators
from composer.cli import INTERRUPTED
from composer.cli.resolved import as_yaml, cell_config
from composer.display.page import write_page
from composer.files.names import file_name, solution_files
from composer.model.result import Result, TaskResult, result_view
from composer.studies import runfile
from composer.studies.plan import Plan, Planner
from composer.studies.progress import progress, say
from composer.studies.store import Store, write_atomically, writing
from composer.studies.study import reference_note, task_score

Fronts = Sequence[np.ndarray | None]

_STOPPED_BY = {"interrupt": "Ctrl-C", "time_limit": "the time limit"}
_ENDED_BY = {"stalled": "its fronts had stalled", "exhausted": "it found no new point to try"}


def run_single(planner: Planner, plan: Plan, output: Path) -> int:
    store = Store(output)
    planner.prepare(store, [plan])
    (cell,) = plan.cells
    (seed,), problem = cell.seeds, planner.problem_of(cell)
    folder = output / f"{file_name(cell.variant)}-{file_name(cell.label)}-seed{seed}-{cell.key[:6]}"
    with writing(folder):
        folder.mkdir(exist_ok=True)
    config = cell_config(planner, cell) | {"output": None}
    write_atomically(folder / "config.yaml", as_yaml(config).encode())

    if store.holds(cell.key, seed):
        say(f"1 run skipped as already done: this is its result from {output}.")
        result = runfile.read_result(store.run_path(cell.key, seed))
    else:
        with progress(cell.config["evaluations"], "evaluations") as show:
            result = cell.solve(problem, seed, lambda so_far: show(so_far.evaluations))
        if result.stopped in runfile.COMPLETE:
            cell.keep(result, store)

    fronts = [task.front for task in problem.tasks]
    points = [task.reference_point for task in problem.tasks]
    tables = _write_solutions(result.tasks, folder)
    print(
        f"{cell.variant} on {cell.label}, seed {seed}: "
        f"{result.evaluations:,} evaluations in {result.seconds:.1f} s\n"
    )
    print(
        "\n".join([*_table(result.tasks, fronts, points), *_remarks(result, fronts, points)]),
        flush=True,
    )
    print(f"\nSaved in {folder}")
    shown = tables if len(tables) <= 3 else [tables[0], "...", tables[-1]]
    print(f"  solutions  {', '.join(shown)}\n  settings   config.yaml", flush=True)
    title = f"{cell.variant} on {cell.label}"
    write_page(result_view(result, fronts), folder / "result.html", title)
    print("  page       result.html", flush=True)
    if cell.settings.picture:
        from composer.report.fronts import draw_result

        with writing(folder / "fronts.png"):
            draw_result(result, fronts, folder / "fronts.png")
        print("  picture    fronts.png")
    return INTERRUPTED if result.stopped == "interrupt" else 0


def _write_solutions(tasks: Sequence[TaskResult], folder: Path) -> list[str]:
    names = solution_files([task.name for task in tasks])
    for name, task in zip(names, tasks, strict=True):
        records = task.flat_records(task.measures_constraints)
        header = list(records[0]) if records else [*task.variable_names, *task.objective_names]
        files.write_csv(folder / name, header, [list(record.values()) for record in records])
    return names


def _table(tasks: Sequence[TaskResult], fronts: Fronts, points: Fronts) -> Iterator[str]:
    scored: Sequence[str] = ["hv"] if any(point is not None for point in points) else []
    if any(front is not None for front in fronts):
        scored = indicators.NAMES
    rows = [["task", "solutions", *scored]]
    best = ["best of each objective" if any(front is None for front in fronts) else ""]
    for task, front, point in zip(tasks, fronts, points, strict=True):
        scores = [task_score(name, task, front, point) for name in scored]
        shown = [f"{score:.3e}" if math.isfinite(score) else "-" for score in scores]
        rows.append([task.name, str(len(task.f)), *shown])
        best.append(_best(task) if front is None and task.feasible else "")
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for (name, *figures), last in zip(rows, best, strict=True):
        cells = [name.ljust(widths[0]), *map(str.rjust, figures, widths[1:]), last]
        yield "  ".join(cells).rstrip()


def _best(task: TaskResult) -> str:
    values = np.where(task.maximize, task.f.max(axis=0), task.f.min(axis=0))
    return ", ".join(f"{n} {v:.5g}" for n, v in zip(task.objective_names, values, strict=True))


def _remarks(result: Result, fronts: Fronts, points: Fronts) -> Iterator[str]:
    for task in result.tasks:
        if task.failed:
            yield f"{task.name}: {task.failed:,} of {task.evaluations:,} evaluations failed."
        if not len(task.f):
            yield f"{task.name}: there is no solution, because no evaluation succeeded."
        elif not task.feasible:
            yield (
                f"{task.name}: no feasible point was found. Its rows break the constraints "
                f"least, by {task.violation.min():.3g}."
            )
    if stated := reference_note(zip((task.name for task in result.tasks), points, strict=True)):
        yield stated
    if any(front is None and point is None for front, point in zip(fronts, points, strict=True)):
        yield "Indicators need a known front. `composer report` pools one from several runs."
    if result.stopped in _ENDED_BY:
        yield f"The run ended before its budget was spent: {_ENDED_BY[result.stopped]}."
    elif result.stopped != "budget":
        yield (
            f"Stopped by {_STOPPED_BY[result.stopped]}. These are the best solutions so far; "
            "the run is not stored as finished."
        )
