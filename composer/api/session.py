"""A method at work on a table of trials. The table is the truth, and the loop follows it.

The loop starts from the trials before some number, and each later trial is matched to the call
that it proposes for that point. So a method without a surrogate replays its run, and one with a
surrogate takes all trials in before its next fit. If a trial that the loop has used is changed,
the loop starts again. Where the two part, a new loop starts from the whole table.
"""

import time
from itertools import islice
from typing import Any

import attrs
import numpy as np

from composer.api.setup import Setup
from composer.api.suspension import Suspendable
from composer.engine.cache import key_of
from composer.engine.counts import Counts, joined
from composer.engine.evaluator import Call, Evaluator
from composer.engine.loop import Loop
from composer.engine.monitor import Callback
from composer.engine.results import Measured, front_rows, task_result, with_model
from composer.errors import ComposerError
from composer.execution.caller import Stop
from composer.model.result import Result
from composer.trials import translation
from composer.trials.known import stacked
from composer.trials.store import TrialStore
from composer.trials.table import ABANDONED, DONE, FAILED, OPEN, Record


class Session:
    """Use it within `store.current()`.

    handed_out: the trials that this process has taken since the method's latest batch began.
    has_parted: whether the method has proposed other points than the table holds.
    """

    def __init__(
        self,
        setup: Setup,
        store: TrialStore,
        stop: Stop | None = None,
        callback: Callback | None = None,
    ) -> None:
        self.setup, self.store, self.has_parted = setup, store, False
        self.handed_out: set[int] = set()
        self._stop, self._callback, self._note = stop or Stop(), callback, setup.note
        self._started, self._step = time.perf_counter(), Suspendable()
        self._loop: Loop | None = None
        self._table = store.table
        self._start = self._next = 0  # The loop's first own trial, and the first that it lacks.
        self._calls: dict[int, Call] = {}
        self._has_asked = False
        self._awaited: list[Call] = []

    def close(self) -> None:
        self._step.discard()
        self._loop = None

    def ask(self, most: int | None, owner: str | None, go_on: bool) -> list[Record]:
        """Up to `most` new trials; or the rest of the batch, or if it may `go_on`, the next."""
        if most is None:
            return self.new_trials(None, owner, int(go_on))
        records: list[Record] = []
        while (left := most - len(records)) and (more := self.new_trials(left, owner, left)):
            records += more
        return records

    def new_trials(
        self, most: int | None, owner: str | None, width: int, by_call: bool = False
    ) -> list[Record]:
        """Hand out what the method has proposed, or at most so many trials.

        With a `width` above 0, a surrogate proposes so many more although others are still open.
        With `by_call`, `most` counts a vectorised task's batch as one.
        """
        queue = self._advance(width).run.evaluator.queue
        calls = list(islice(queue, most))
        if by_call and calls and self.setup.problem.tasks[last := calls[-1].task].vectorized:
            calls += [call for call in islice(queue, len(calls), None) if call.task == last]
        if not calls:
            return []
        numbered = enumerate(calls, self.store.table.next_number)
        records = [Record(n, call.task, call.x[0], owner=owner) for n, call in numbered]
        contents, note = self.store.contents, {"settings": self._note, "start": self._start}
        is_noted = self._note in contents.settings and contents.start == self._start
        self.store.write(records, [] if is_noted else [note])
        for record, call in zip(records, calls, strict=True):
            del queue[call]
            self._calls[record.number] = call
            self.handed_out.add(record.number)
        self._next, self._has_asked = self.store.table.next_number, True
        return records

    def is_done(self) -> bool:
        """Whether the run has ended, with every trial told or the run stopped."""
        return self._advance(0).ended and bool(self._stop.reason or not self.store.open)

    def result(self) -> Result:
        """The run's result. Until it is done, every non-dominated point that is known or told."""
        if self.is_done():
            assert self._loop is not None
            return self._loop.result()
        return self.result_so_far()

    def result_so_far(self) -> Result:
        problem, store, counts, tasks = (
            self.setup.problem,
            self.store,
            Counts(self.setup.problem),
            [],
        )
        told: list[list[Record]] = [[] for _ in problem.tasks]
        for record in store.records.values():
            if record.is_told and store.is_usable(record):
                told[record.task].append(record)
            elif record.is_told:
                counts.evaluations[record.task] += 1
        measured, run = [], self._loop and self._loop.run
        for index, (task, records) in enumerate(zip(problem.tasks, told, strict=True)):
            parts = [
                ([row], counts.count(index, each.x[None], translation.outcome_of(task, each)))
                for row, each in enumerate(records)
            ]
            x = np.array([each.x for each in records]).reshape(len(records), task.dimension)
            if (known := task.known) and len(known.x):
                rows = list(range(len(x), len(x) + len(known.x)))
                parts.append((rows, counts.convert(index, known.x, known.outcome())))
                x = np.concatenate((x, known.x))
            f, violation = joined(counts.blank(index, len(x)), parts)[:2]
            best = front_rows(f, violation)
            tasks.append(task_result(problem, counts, index, x[best], f[best], violation[best]))
            auxiliary = run.auxiliary(index) if run else None
            measured.append(Measured(x, f, violation, counts.noisy[index], auxiliary))
        found = with_model(problem, counts, self.setup.method.surrogate, tasks, measured)
        so_far: dict[str, Any] = {
            "evaluations": sum(record.is_told for record in store.table.records.values()),
            "seconds": time.perf_counter() - self._started,
            "stopped": "running",
        }
        if self._loop is None or not self._loop.started:
            return Result(seed=self.setup.settings.seed, **found, **so_far)
        return attrs.evolve(self._loop.monitor.result(found=found), **so_far)

    def _advance(self, width: int) -> Loop:
        """Bring the loop up to the table, and on until it has proposals or must wait."""
        try:
            if not self._take_changes():
                self._begin(self._noted_start())
            while True:
                loop = self._loop
                assert loop is not None
                try:
                    if not self._take_new_trials(loop):
                        self._begin_later()
                    elif not self._take_step(loop, width):
                        return loop
                except ComposerError:
                    # An error that ended an earlier run need not end this one, as when every
                    # call had failed. If it must, the new loop raises it too.
                    if self._has_asked or self._start == self.store.table.next_number:
                        raise
                    self._begin_later()
        except BaseException:
            self.close()  # The step may have been half done.
            raise

    def _noted_start(self) -> int:
        """Experiments that were added before any was asked for join the first population."""
        start, table = self.store.contents.start, self.store.table
        asked = any(n >= start and not record.added for n, record in table.records.items())
        return start if asked else table.next_number

    def _begin_later(self) -> None:
        """From where another process has begun since, so as to share its run; or from the end."""
        if (start := self._noted_start()) <= self._start:
            start, self.has_parted = self.store.table.next_number, True
        self._begin(start)

    def _begin(self, start: int) -> None:
        self.close()
        store, setup = self.store, self.setup
        evaluator = Evaluator(
            setup.problem,
            setup.settings.evaluations,
            self._wait,
            self._stop,
            expensive=setup.screens,
        )
        earlier = sorted(number for number in store.table.records if number < start)
        tried = [store.records[number] for number in earlier if number in store.records]
        self._loop = loop = _without_tried(setup, tried).loop(evaluator, self._callback)
        self._table, self._calls, self._start, self._next = store.table, {}, start, start
        store.changed.clear()
        if start:
            loop.run.reseed(start)
            loop.run.rng.random(out=loop.run.genes)
        for number in earlier:
            self._adopt(loop, number)

    def _take_changes(self) -> bool:
        """Return False if there is no loop that can take them."""
        store, loop = self.store, self._loop
        if loop is None or store.table is not self._table or self._step.is_in_other_thread:
            return False
        if self._start == self._next < store.table.next_number and not loop.started:
            return False
        for number in sorted(number for number in store.changed if number < self._next):
            if number not in self._calls:
                return False
            self._settle(loop, number)
        store.changed.clear()
        return True

    def _take_new_trials(self, loop: Loop) -> bool:
        """Return False if the table has a trial that the loop cannot account for."""
        evaluator, table = loop.run.evaluator, self.store.table
        takes_any = loop.screens and (loop.started or loop.proposal is not None)
        adopted = False
        while self._next < table.next_number and (evaluator.queue or takes_any or loop.ended):
            if loop.ended:
                return False
            if (record := table.records.get(number := self._next)) is None:
                pass
            elif call := _proposal_for(evaluator, now := self.store.records.get(number)):
                del evaluator.queue[call]
                self._calls[number] = call
                self._settle(loop, number)
            elif record.added or (loop.screens and (loop.started or not evaluator.queue)):
                self._adopt(loop, number)
                adopted = True
            elif self.store.contents.earlier.digests and _is_repeat(evaluator, now):
                self._set_aside(loop, number)  # Version 0.1.0 paid for repeats.
            else:
                return False
            while evaluator.queue and evaluator.issued > evaluator.budget:
                evaluator.cancel(next(reversed(evaluator.queue)))
            self._next += 1
        if adopted and loop.screens:
            loop.run.reseed(self._next)
        return True

    def _take_step(self, loop: Loop, width: int) -> bool:
        """Return False if the loop has to wait."""
        evaluator, stopped = loop.run.evaluator, self._stop.reason is not None
        unfinished, hurries = evaluator.unfinished, loop.screens and width > 0
        if loop.ended or (evaluator.queue and not stopped):
            return False
        evaluator.workers = max(width, 1)
        if self._step.is_suspended:
            if not (stopped or unfinished.isdisjoint(self._awaited)):
                return False
            self._step.resume()
        elif loop.proposal is not None:
            if unfinished and not (stopped or hurries):
                return False
            self._step.run(loop.observe)
        else:
            if loop.started and not evaluator.remaining:
                if unfinished and not stopped:  # One of them may yet be abandoned.
                    return False
            elif loop.started and loop.screens and not hurries:  # A fit waits until it is needed.
                return False
            if loop.started:
                self.handed_out.clear()
            self._step.run(loop.propose)
        return True

    def _wait(self, calls: list[Call]) -> None:
        self._awaited = calls
        self._step.suspend()

    def _adopt(self, loop: Loop, number: int) -> None:
        record = self.store.records.get(number)
        if record is not None and self.store.is_usable(record):
            self._calls[number] = loop.run.evaluator.adopt(record.task, record.x[None])
            self._settle(loop, number)
        else:
            self._set_aside(loop, number)

    def _settle(self, loop: Loop, number: int) -> None:
        """Give the loop the outcome of a trial that it has a call for, if there is one yet."""
        record, evaluator = self.store.records[number], loop.run.evaluator
        if record.state == OPEN:
            return
        call = self._calls.pop(number)
        if record.state == ABANDONED:
            evaluator.cancel(call, for_good=True)
        elif self.store.is_usable(record):
            outcome = translation.outcome_of(self.setup.problem.tasks[record.task], record)
            moved = record.x.tolist() != call.x[0].tolist()
            evaluator.finish(call, outcome, record.x[None] if moved else None)
        else:
            evaluator.cancel(call)
            self._set_aside(loop, number)

    def _set_aside(self, loop: Loop, number: int) -> None:
        """Charge a trial that cannot be a solution, and let a surrogate learn from it."""
        evaluator, state = loop.run.evaluator, self.store.table.records[number].state
        evaluator.issued += state != ABANDONED
        evaluator.counts.total += state in (DONE, FAILED)
        if (record := self.store.records.get(number)) is not None and record.is_told:
            evaluator.counts.evaluations[record.task] += 1
            evaluator.counts.failures[record.task] += state == FAILED
            if loop.screens and record.f is not None:
                rows = stacked(self.setup.problem.tasks[record.task], [record], len(record.f))
                loop.run.dataset.auxiliary[record.task].append(rows)


def _proposal_for(evaluator: Evaluator, record: Record | None) -> Call | None:
    if record is None:
        return None
    point = record.proposed.tolist()
    matches = (c for c in evaluator.queue if c.task == record.task and c.x[0].tolist() == point)
    return next(matches, None)


def _is_repeat(evaluator: Evaluator, record: Record | None) -> bool:
    cache = record and record.is_told and evaluator.cache(record.task)
    return bool(record and cache and key_of(record.x) in cache.points)


def _without_tried(setup: Setup, records: list[Record]) -> Setup:
    """The setup with only those starting points that are not among the records."""
    initial = list(setup.initial)
    for task, x in enumerate(initial):
        if x is not None and (tried := [each.proposed for each in records if each.task == task]):
            points = np.array(tried)
            new = [not np.isclose(points, row, 1e-9, 0).all(axis=1).any() for row in x]
            initial[task] = x[new] if any(new) else None
    return attrs.evolve(setup, initial=initial)
