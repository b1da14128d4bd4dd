"""Opening a problem's trials, and making sure that a journal's values hold for today's code."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import attrs
import numpy as np

from composer.api.setup import Name, Setup
from composer.compat import journal_digest
from composer.errors import ComposerError
from composer.evaluation.keys import code_digests
from composer.evaluation.recheck import StoredPoint, recheck
from composer.trials import translation
from composer.trials.store import TrialStore
from composer.trials.table import ABANDONED, DONE, Record


@contextmanager
def opened(
    setup: Setup, path: Name | None, *, may_call: bool = False, check: bool | None = False
) -> Iterator[tuple[Setup, TrialStore]]:
    """The trials, and the setup that goes on with them. `check` is the `recheck` of `minimize`."""
    store = TrialStore(setup.problem, path)
    if (journal := store.journal) is None:
        yield setup, store
        return
    try:
        store.code, unseen = code_digests(setup.problem)
        with store.current():
            store.warn_of_unused()
        _check_code(store, unseen, may_call, check)
        yield _as_begun(setup, store.contents.settings), store
    finally:
        # A function that counts or caches its calls has changed, yet is the same function.
        if store.code in store.contents.code:
            code = code_digests(setup.problem)[0]
            if code not in store.contents.code:
                journal.append_unlocked({"tasks": code})
        journal.close()


def check_budget(store: TrialStore, evaluations: int) -> None:
    asked = sum(r.state != ABANDONED and not r.added for r in store.table.records.values())
    if asked > evaluations:
        raise ComposerError(
            f"The journal {store.contents.path} holds {store.spent} trials, which is more than "
            f"evaluations={evaluations}. Raise that."
        )


def _as_begun(setup: Setup, noted: list[str]) -> Setup:
    """A journal that was begun with the problem's own population goes on with it."""
    settings = attrs.evolve(setup.settings, population=setup.problem.population)
    unfitted = attrs.evolve(setup, settings=settings)
    return unfitted if setup.fits_population and unfitted.note in noted else setup


def _check_code(store: TrialStore, unseen: list[str], may_call: bool, check: bool | None) -> None:
    path, problem = store.contents.path, store.problem
    told = sorted({each.task for each in store.records.values() if each.is_told or each.has_values})
    digests = store.contents.earlier.digests
    overlooked = journal_digest.overlooked(problem, digests) if digests and told else None
    verdicts = {index: _has_changed(store, index) for index in told}
    unknown = [index for index, verdict in verdicts.items() if verdict is None]
    changed = [i for i, verdict in verdicts.items() if verdict or verdict is overlooked is None]
    names = ", ".join(repr(problem.task_names[index]) for index in changed)
    vouch = "add this as a new last line of the journal instead: " + json.dumps(
        {"tasks": store.code}
    )
    other = (
        f"The journal {path} was written for other tasks: the code of {names}, or a value that "
        "it uses, has changed."
    )
    if changed and (check is False or not may_call):
        test = "leave recheck out to test them, or " * may_call
        raise ComposerError(f"{other} Undo that. If the stored values still hold, {test}{vouch}")
    results = {index: _results(store, index) for index in (told if check else changed)}
    testable = {index: [r for r in results[index] if _is_testable(store, r)] for index in results}
    for index in changed:
        if results[index] and not testable[index]:
            raise ComposerError(
                f"{other} No trial of {problem.task_names[index]!r} can be evaluated again to test "
                "that, since none fits its present variables and objectives.\nGo on once with the "
                "earlier ones, or start another journal. To keep the stored values untested, "
                f"{vouch}"
            )
    for index, records in testable.items():
        if change := _changed_value(store, index, records):
            raise ComposerError(
                f"{other} {change}\nUndo that, or start another journal. To keep the stored "
                f"values all the same, {vouch}"
                if index in changed
                else f"The values in the journal {path} no longer hold. {change}\n"
                "Undo what has changed, or start another journal."
            )
    unseen = [*unseen, *(overlooked or () if unknown else ())]
    tested = [repr(problem.task_names[index]) for index in changed if testable[index]]
    untested = [repr(problem.task_names[index]) for index in changed if not testable[index]]
    if tested and check is None:
        warnings.warn(
            f"The code of {', '.join(tested)} has changed since the journal {path} was written. "
            "Its values are used, since up to two points per task were evaluated again and still "
            "have theirs. If the change matters elsewhere in the space, start another journal.",
            stacklevel=5,
        )
    if untested:
        warnings.warn(
            f"The code of {', '.join(untested)} has changed since the journal {path} was written. "
            "Its trials stand untested, since none is a result of a function that this run calls. "
            "If the change matters to them, start another journal.",
            stacklevel=5,
        )
    if unseen and told and not changed and check is None:
        warnings.warn(
            f"The journal {path} cannot tell whether these have changed since it was written: "
            f"{', '.join(unseen)}. Its values are used as they are. Set recheck to true to test "
            "them with two calls per task, or to false if you know that they hold.",
            stacklevel=5,
        )
    if changed or (unknown and overlooked):
        with store.current():
            store.write([], [{"tasks": store.code}])


def _has_changed(store: TrialStore, index: int) -> bool | None:
    """Whether a part of the task's code differs from all notes; None if only older ones say."""
    layouts = store.table.layouts.values()
    names = {layout.name for layout in layouts if store.task_of(layout) == index}
    names.add(name := store.problem.task_names[index])
    noted = [code[each] for code in store.contents.code for each in names if each in code]
    parts = dict(store.code[name])
    if all(r.named for r in store.records.values() if r.task == index and r.f is not None):
        for objective in store.problem.tasks[index].objective_names or ():
            parts.pop(f"place of {objective}", None)
    for part, digest in parts.items():
        if (digests := {each[part] for each in noted if part in each}) and digest not in digests:
            return True
    if noted:
        is_new = "function" in store.code[name] and not any("function" in each for each in noted)
        return None if is_new and store.contents.earlier.digests else False
    has_code = any(not part.startswith("parameter") for part in store.code[name])
    return None if has_code or not all(layout.variables for layout in layouts) else False


def _results(store: TrialStore, index: int) -> list[Record]:
    """The trials whose values should be those of the task's function."""
    if (task := store.problem.tasks[index]).function is None or task.source_only:
        return []
    records = (record for _, record in sorted(store.records.items()) if record.task == index)
    return [record for record in records if record.state == DONE and not record.added]


def _is_testable(store: TrialStore, record: Record) -> bool:
    has_objective = record.f is not None and bool(np.isfinite(record.f).any())
    return has_objective and record.number not in store.outside


def _changed_value(store: TrialStore, index: int, records: list[Record]) -> str | None:
    """What no longer holds of the first and the last of a task's results."""
    task, name = store.problem.tasks[index], store.problem.task_names[index]
    results = [(record, record.f) for record in records if record.f is not None]
    if not results:
        return None
    scale = np.median(np.nan_to_num(np.abs([f for _, f in results])), axis=0)
    points = []
    for record, f in results[:1] + results[1:][-1:]:
        excess = translation.violation_of(task, record)[0]
        unmeasured = record.violation is None and any(
            getattr(task, role) is not None and getattr(record, role) is None
            for role in translation.ROLES
        )
        violation = np.nan if unmeasured else 0.0 if excess is None else excess[0]
        limits = record.constraints, record.equalities
        points.append(StoredPoint(record.x, f, violation, scale, *limits))
    return recheck(f"Task {name!r}", task, points).change
