"""`Optimizer`, which hands points out and is told their values."""

import warnings
import weakref
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from composer.api import resuming
from composer.api.session import Session
from composer.api.setup import Name, set_up
from composer.api.trials import Trial, trial_of
from composer.composition.method import Method
from composer.errors import ComposerError, unknown_name
from composer.execution.calling import CallContext
from composer.model import points
from composer.model.problem import Problem
from composer.model.result import Result, frame_of
from composer.model.settings import is_whole, whole_number
from composer.model.task import Task
from composer.trials import export, telling
from composer.trials.store import TrialStore
from composer.trials.table import ABANDONED, OPEN, Record, listed

if TYPE_CHECKING:
    import pandas as pd


class Optimizer:
    """Ask for points, evaluate them in any way, and tell their values.

    Told in any order, it gives the bits of `minimize`. The tasks need no function.

        optimizer = Optimizer(problem, "frugal", evaluations=60, journal="trials.jsonl")
        while not optimizer.done:
            for trial in optimizer.ask():
                optimizer.tell(trial, simulate(trial.x))
        optimizer.result()

    Args:
        problem: a Problem, a Task, a benchmark's name or a problem file.
        method: a Method, its name or a method file. By default, `mosaic`.
        evaluations: how many trials there are over all tasks. It may be raised later.
        population: individuals per task, as in `minimize`.
        seed: the same seed gives the same trials. By default, 1.
        initial: points to try first, as in `minimize`.
        journal: a file that keeps every trial, so that another process can go on, days later or
            at the same time.
        history: how many snapshots of fronts and traces to keep, besides the first.
        patience: be done when no task's front has improved for this many evaluations.
    """

    def __init__(
        self,
        problem: Problem | Task | Name,
        method: Method | Name | None = None,
        *,
        evaluations: int | None = None,
        population: int | None = None,
        seed: int | None = None,
        initial: Any = None,
        journal: Name | None = None,
        history: int = 0,
        patience: int | None = None,
    ) -> None:
        setup = set_up(problem, method, evaluations, population, seed, initial, history, patience)
        with ExitStack() as stack:
            self._setup, self._store = stack.enter_context(resuming.opened(setup, journal))
            resuming.check_budget(self._store, self.evaluations)
            self._session = stack.enter_context(closing(Session(self._setup, self._store)))
            self._finalizer = weakref.finalize(self, stack.pop_all().close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Let other processes take the open trials. An optimizer that is dropped does so too."""
        try:
            # Not in the finalizer, which may run after the file was deleted to start anew.
            if self._finalizer.alive:
                self._store.mend()
        finally:
            self._finalizer()

    @property
    def problem(self) -> Problem:
        return self._setup.problem

    @property
    def evaluations(self) -> int:
        """The budget. Every trial counts against it, unless it is abandoned."""
        return self._setup.settings.evaluations

    @property
    def done(self) -> bool:
        """Whether the run has ended, with every trial told."""
        with self._current():
            return self._session.is_done()

    @property
    def trials(self) -> list[Trial]:
        """Every trial that has been handed out or added, with the values that have been told."""
        with self._current() as store:
            return self._trials(sorted(store.records))

    @property
    def pending(self) -> list[Trial]:
        """The open trials: handed out, and not told or only in part."""
        with self._current() as store:
            return self._trials(store.pending)

    def ask(self, n: int | None = None) -> list[Trial]:
        """The next trials: the rest of the method's batch, or at most `n`.

        A method with a surrogate makes `n` while others are still out, and allows for those. Any
        other must be told its batch first, and until then gives an empty list. Trials that an
        ended process left untold come once more: first, or with `n` when there are no others.
        """
        most = None if n is None else whole_number("n", n, 1)
        with self._current() as store:
            session, owner = self._session, store.owner()
            orphans = [n for n in store.orphans() if not store.records[n].has_values]
            waits = bool(orphans or session.handed_out & store.open)
            numbers = [each.number for each in session.ask(most, owner, go_on=not waits)]
            if orphans and (most is None or not numbers):
                store.update(orphans := orphans[:most], owner=owner)
                session.handed_out.update(orphans)
                numbers = orphans + numbers
            if not numbers and store.open and all(store.records[n].has_values for n in store.open):
                trials = listed("trial", [number + 1 for number in store.open])
                warnings.warn(
                    f"The method waits for the rest of {trials}. Tell the missing values, or None "
                    "for those that will not come.",
                    stacklevel=2,
                )
            return self._trials(numbers)

    def tell(self, trial: Trial | int, value: Any, x: Any = None, *, correct: bool = False) -> None:
        """Record a trial's value.

        Args:
            trial: a trial from `ask`, or its number.
            value: what the task's function would return. None, NaN or an exception is a failure.
                A dictionary may leave objectives out, and the trial stays open for those.
            x: the point that was really run, if it was not `trial.x`. A dictionary needs only the
                variables that differ.
            correct: whether to replace what was told before.
        """
        with self._current() as store:
            record = self._record_of(trial, "tell")
            try:
                store.write([self._told(record, value, x, correct)])
            except ComposerError as error:
                raise ComposerError(
                    f"Trial {record.number + 1} was not recorded, and can be told again: {error}"
                ) from error.__cause__

    def add(self, task: int | str, x: Any, value: Any) -> Trial:
        """Record an experiment of your own as a new trial. It counts against the budget.

        Args:
            task: the index or the name of its task.
            x: the point, as the task's function would get it.
            value: as in `tell`.
        """
        names = self.problem.task_names
        if not (task in range(len(names)) if is_whole(task) else task in names):
            raise unknown_name("task", task, names)
        index = names.index(task) if isinstance(task, str) else int(task)
        if self.problem.tasks[index].source_only:
            raise ComposerError(f"Task {names[index]!r} is source_only. Add to its `known` rows.")
        with self._current() as store:
            blank = np.full(self.problem.tasks[index].dimension, np.nan)
            record = Record(store.table.next_number, index, blank, added=True)
            try:
                store.write([self._told(record, value, {} if x is None else x, False)])
            except ComposerError as error:
                raise ComposerError(f"The experiment was not added: {error}") from error.__cause__
            return self._trials([record.number])[0]

    def abandon(self, trial: Trial | int) -> None:
        """Give up an open trial that will never be run. It is no failure, and costs no budget."""
        with self._current() as store:
            record = self._record_of(trial, "abandon")
            if record.is_told or record.has_values:
                raise ComposerError(
                    f"Trial {record.number + 1} has been told already, and so was run. If its "
                    "values are wrong, tell it again with correct=True, or as None."
                )
            if record.state == OPEN:
                store.update([record.number], state=ABANDONED, owner=None)

    def result(self) -> Result:
        """The run's result. Until it is done, every non-dominated point that has been told."""
        with self._current():
            try:
                return self._session.result()
            except ComposerError:  # `ask` reports what stops the method.
                return self._session.result_so_far()

    def frame(self) -> "pd.DataFrame":
        """Every trial as a row of a pandas frame, which a task can take as `known`.

        The columns are `trial`, `task`, `state` and `origin`, and then the variables, objectives,
        constraints and extra values.
        """
        with self._current() as store:
            header, rows = export.exported(store)
        return frame_of({title: [row.get(title, np.nan) for row in rows] for title in header})

    @contextmanager
    def _current(self) -> Iterator[TrialStore]:
        if not self._finalizer.alive:
            raise ComposerError("This optimizer has been closed. Make another on its journal.")
        with self._store.current():
            yield self._store
            self._store.sync()

    def _trials(self, numbers: list[int]) -> list[Trial]:
        return [trial_of(self._store, number, self._setup.settings.seed) for number in numbers]

    def _record_of(self, trial: Any, verb: str) -> Record:
        number = trial.number if isinstance(trial, Trial) else trial
        if not is_whole(number):
            raise ComposerError(f"{verb} needs a trial from `ask`, or its number, not {trial!r}.")
        record = self._store.records.get(int(number) - 1)
        if record is None or (isinstance(trial, Trial) and not self._is_same(trial, record)):
            untold = [each + 1 for each in self._store.pending]
            raise ComposerError(
                f"Trial {int(number)} is unknown: this optimizer did not hand it out. It waits for "
                f"{str(untold[:20])[1:-1] or 'none'}. "
                "To go on in another process, give both the same journal."
            )
        return record

    def _is_same(self, trial: Trial, record: Record) -> bool:
        """It may have been handed out before the problem was edited."""
        written = self._store.table.records[record.number]
        return any(
            trial.task == each.task and np.array_equal(trial.row, row, equal_nan=True)
            for each in (record, written)
            for row in (each.x, each.proposed)
        )

    def _told(self, record: Record, value: Any, ran: Any, correct: bool) -> Record:
        task, x = self.problem.tasks[record.task], record.x
        if ran is not None:
            entries = ran.values() if hasattr(ran, "values") and task.takes_names else ()
            has_rows = np.ndim(ran) == 2 or any(
                np.ndim(ran[place.name]) > len(place.shape)
                for place in task.box.places
                if entries and place.name in ran
            )
            x = points.rows_from(task.box, ran, x[None], task.vectorized and has_rows)[0]
            for column in np.flatnonzero(~np.isfinite(x))[:1]:
                raise ComposerError(f"x needs a finite value for {task.variable_names[column]!r}.")
            x = x if np.array_equal(x, record.x) else points.allowed(task.box, x[None])[0]
        context = CallContext(self._setup.settings.seed, record.number)
        told = telling.from_value(task, x, context, value)
        if fault := self._store.fault_in_widths(record.task, told):
            if not told.failed:
                raise ComposerError(f"the value has {fault}")
            told = telling.Told(failed=True)
        return telling.updated(task, record, told, x, correct)
