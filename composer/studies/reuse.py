"""Whether the runs in a folder may stand for the problems and components as they are now."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import attrs
import numpy as np

from composer.compat.journal_lines import began_in_first_release
from composer.errors import ComposerError
from composer.evaluation.fingerprint import Digest
from composer.evaluation.recheck import StoredPoint, recheck
from composer.model.problem import Problem
from composer.model.task import Task
from composer.studies import identity, runfile
from composer.studies.cell import Cell
from composer.studies.progress import say
from composer.studies.runfile import FORMAT, DamagedFile
from composer.studies.store import Store, is_there, read_json, write_atomically


def first_release_sources(
    store: Store, cells: Sequence[Cell], digests: Mapping[str, Digest]
) -> dict[str, str]:
    """The digests of 0.1.0 under which this folder holds the cells' code, by today's digests.

    Those digests miss some changes, so each stands for just one of today's: the first to meet it.
    """
    first = {text: d.first_text for text, d in digests.items() if d.first_text != text}
    found = {}
    for cell in cells:
        old = with_sources(cell, first)
        for part, source in cell.config.get("sources", {}).items():
            if source in first and source not in found:
                if is_there(note := _note_path(store, first[source])):
                    is_kept = read_json(note)["source"] == source
                else:
                    is_kept = any(map(is_there, _traces(store, old, part)))
                if is_kept:
                    found[source] = first[source]
    return found


def twins(cell: Cell, digests: Mapping[str, Digest]) -> list[Cell]:
    """The cell under each key that it may have had: its own first, then those of 0.1.0."""
    first = {text: d.first_text for text, d in digests.items() if d.first_text != text}
    cells = [cell]
    if cell.unfitted_population not in (None, cell.config["population"]):
        config = cell.config | {"population": cell.unfitted_population}
        cells.append(attrs.evolve(cell, config=config, key=identity.run_key(config)))
    return [twin for each in cells for twin in (each, with_sources(each, first))]


def as_begun(store: Store, cell: Cell, digests: Mapping[str, Digest]) -> Cell:
    """Version 0.1.0 did not fit the population to the budget. What it began goes on that way."""
    unfitted = twins(cell, digests)[2:]
    if not any(_is_from_first_release(store, each) for each in unfitted):
        return cell
    say(
        f"{cell.variant} on {cell.label} keeps population={cell.unfitted_population}, with which "
        f"version 0.1.0 began it here. In a new folder it would be {cell.config['population']}."
    )
    return unfitted[0]


def _is_from_first_release(store: Store, cell: Cell) -> bool:
    for path in store.run_paths(cell.key):
        with suppress(DamagedFile):
            if "surrogate" not in runfile.read_header(path)["config"]["method"]:  # A later slot.
                return True
    if (journal := cell.journal(cell.seeds[0])) is None or not is_there(journal):
        return False
    with runfile.reading(journal), journal.open("rb") as file:
        return began_in_first_release(file)


def keep_sources(store: Store, sources: Mapping[str, str], digests: Mapping[str, Digest]) -> None:
    for source, first in sources.items():
        if not is_there(path := _note_path(store, first)):
            if missed := digests[source].newly_seen:
                say(
                    f"Version 0.1.0 stored runs here without noting {', '.join(missed)}. "
                    "If you have changed that since, use another output folder."
                )
            write_atomically(path, json.dumps({"format": FORMAT, "source": source}).encode())


def with_sources(cell: Cell, others: Mapping[str, str]) -> Cell:
    sources = cell.config.get("sources", {})
    if others.keys().isdisjoint(sources.values()):
        return cell
    config = cell.config | {"sources": {part: others.get(s, s) for part, s in sources.items()}}
    return attrs.evolve(cell, config=config, key=identity.run_key(config))


def recheck_runs(store: Store, problem: Problem, cells: Sequence[Cell], digest: Digest) -> None:
    """Stop unless two stored points of each task still have their values."""
    paths = _stored_runs(store, cells)
    points: list[dict[bytes, StoredPoint]] = [{} for _ in problem.tasks]
    # The middle of a front shows most changes; its end is where constraints tend to hold it.
    for ordered, place in ((paths, 0.5), (paths[::-1], 1.0)):
        for task, own, point in zip(
            problem.tasks, points, _first_readable(problem, ordered, place), strict=False
        ):
            if point is not None and task.function is not None and not task.source_only:
                own[point.x.tobytes()] = point
    calls = 0
    noisy: list[str] = []
    for name, task, own in zip(problem.task_names, problem.tasks, points, strict=True):
        found = recheck(f"Task {name!r}", task, own.values())
        calls, noisy = calls + found.calls, noisy + [name] * found.noisy
        if found.change:
            suspects = ", ".join(digest.unseen) or "a file, a program or an installed package"
            raise ComposerError(
                f"The runs of {cells[0].label} in {store.root} no longer hold. {found.change}\n"
                f"Something has changed that a run's key cannot see, perhaps {suspects}. Undo "
                "that, or give another output folder to make the runs again. To use the stored "
                "runs all the same, set recheck=false."
            )
    if calls:
        limit = f" Noise in {', '.join(noisy)} would hide a small change." if noisy else ""
        say(
            f"{cells[0].label} still gives its stored values: checked with {calls} call(s), which "
            f"recheck=false saves.{limit}"
        )


def _note_path(store: Store, first_source: str) -> Path:
    return store.root / "sources" / f"{first_source}.json"


def _traces(store: Store, cell: Cell, part: str) -> Iterator[Path]:
    """What a command that asked for this cell may have left."""
    if part == "problem":
        yield store.fronts_path(identity.problem_key(cell.config))
    yield store.run_path(cell.key, 0).parent
    yield from filter(None, [cell.journal(cell.seeds[0])])


def _stored_runs(store: Store, cells: Sequence[Cell]) -> list[Path]:
    """Runs of the cells' problem: their own, or else others that a report would set beside them."""
    paths = [path for key in dict.fromkeys(c.key for c in cells) for path in store.run_paths(key)]
    problem_key = identity.problem_key(cells[0].config)
    if paths or not is_there(store.fronts_path(problem_key)):
        return paths
    for path in {path.parent: path for path in store.run_paths()}.values():
        with suppress(DamagedFile):
            if identity.problem_key(runfile.read_header(path)["config"]) == problem_key:
                return [path]
    return []


def _first_readable(problem: Problem, paths: list[Path], place: float) -> list[StoredPoint | None]:
    """Each task's solution at this place in its front, from the first run that is whole."""
    for path in paths:
        with suppress(DamagedFile):
            runfile.read_header(path)
            results, start = runfile.read_tasks(path), runfile.read_history(path)[0].fronts
            points: list[StoredPoint | None] = []
            for task, result, early in zip(problem.tasks, results, start, strict=True):
                rows = _evaluated_rows(task, result.x)
                if not len(rows):
                    points.append(None)
                    continue
                row = rows[int(place * (len(rows) - 1))]
                scale = np.abs([*result.f, *early]).max(axis=0)
                points.append(
                    StoredPoint(result.x[row], result.f[row], result.violation[row], scale)
                )
            return points
    return []


def _evaluated_rows(task: Task, x: np.ndarray) -> list[int]:
    """Known rows need not have come from the task's function."""
    known = set() if task.known is None else {row.tobytes() for row in task.known.x}
    return [index for index, row in enumerate(x) if row.tobytes() not in known]
