"""`minimize` with a journal: it asks for trials and tells them, as other processes may too."""

import time
import warnings
from itertools import groupby

import numpy as np

from composer.api.session import Session
from composer.errors import ComposerError
from composer.execution.caller import Caller
from composer.execution.calling import Outcome, explain
from composer.model.result import Result
from composer.trials import telling
from composer.trials.table import DONE, FAILED, OPEN, Record, listed

_POLL_SECONDS = 0.05
_SILENT_SECONDS = 10


def solve(session: Session, caller: Caller) -> Result:
    store, warned, idle_since = session.store, False, time.monotonic()
    with store.current():
        done = session.is_done()
    if session.has_parted and (done or not session.setup.screens):
        warnings.warn(
            f"The journal {store.contents.path} holds other points than this run asks for, as "
            f"after a change of method, seed, budget, problem or machine. Its {store.spent} "
            "trials stand and count against the budget, so the result is not that of a fresh run.",
            stacklevel=3,
        )
    calls: dict[int, list[Record]] = {}
    while True:
        with store.current():
            records = [] if caller.stop.reason else _take_trials(session, caller)
            if not (records or caller.running) and session.is_done():
                return session.result()
        new = _by_call(session, records)
        calls |= new
        points = {n: (rows[0].task, np.array([row.x for row in rows])) for n, rows in new.items()}
        if points or caller.running:
            outcomes = caller.run(points, not session.setup.screens) if points else caller.drain()
            for number, outcome in outcomes:
                with store.current():
                    _record(session, calls.pop(number), outcome)
            idle_since = time.monotonic()
        elif not caller.stop.is_due():
            if not warned and (warned := time.monotonic() - idle_since > _SILENT_SECONDS):
                warnings.warn(
                    f"This run waits for {listed('trial', [n + 1 for n in store.open])} of the "
                    f"journal {store.contents.path}, which another run or optimizer has taken.",
                    stacklevel=3,
                )
            time.sleep(_POLL_SECONDS)


def _take_trials(session: Session, caller: Caller) -> list[Record]:
    """First those of ended processes. Without a pool, one call's, to leave others the rest."""
    store = session.store
    if orphans := store.orphans():
        if (room := session.setup.settings.evaluations - store.spent + len(orphans)) <= 0:
            caller.stop.request("budget")  # They were handed out under a larger one.
            return []
        orphans = orphans[:room]
        first = store.records[orphans[0]].task
        if caller.pool is None and not store.problem.tasks[first].vectorized:
            orphans = orphans[:1]
        store.update(orphans, owner=store.owner())
        return [store.records[number] for number in orphans]
    most = None if caller.pool else 1
    return session.new_trials(most, store.owner(), caller.workers, by_call=True)


def _by_call(session: Session, records: list[Record]) -> dict[int, list[Record]]:
    """By the first number of each call. A vectorised task's batch stays whole."""
    tasks, calls = session.setup.problem.tasks, {}
    for task, group in groupby(records, lambda record: record.task):
        rows = list(group)
        for call in [rows] if tasks[task].vectorized else [[row] for row in rows]:
            calls[call[0].number] = call
    return calls


def _record(session: Session, asked: list[Record], outcome: Outcome) -> None:
    store, task = session.store, session.setup.problem.tasks[asked[0].task]
    records: list[Record] = []
    for row, record in enumerate(asked):
        told = telling.from_outcome(task, outcome, row)
        fault = not told.failed and store.fault_in_widths(record.task, telling.Told(told.f))
        if fault:
            label = f"Task {store.problem.task_names[record.task]!r}"
            unusable = outcome._replace(unusable=f"its function returned {fault}")
            raise ComposerError(explain(label, task, record.x[None], unusable))
        now = store.records[record.number]
        if now.state == OPEN and now.f is not None and told.f is not None:
            told = told._replace(f=np.where(np.isnan(now.f), told.f, now.f))  # It fills the gaps.
        elif now.state == OPEN:
            told = told._replace(f=now.f if told.f is None else told.f)
        else:  # Someone told it meanwhile, and both were paid for.
            store.write(records)
            records, record = [], record._replace(number=store.table.next_number, added=True)
        records.append(
            Record(
                *record[:3],
                state=FAILED if told.failed else DONE,
                f=told.f,
                constraints=told.constraints,
                equalities=told.equalities,
                extras=told.extras,
                raised=told.raised,
                draws=outcome.draws,
                added=record.added,
                named=told.named,
            )
        )
    store.write(records)
