"""The work of a launcher's jobs, wherever they run. Each reports to the driver in a log file."""

import json
import os
import pickle
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from composer import problems
from composer.config.imports import load_imports
from composer.errors import ComposerError
from composer.execution import scheduler
from composer.execution.parent import watch_parent
from composer.model.problem import Problem
from composer.studies import identity, runfile
from composer.studies.cell import Cell
from composer.studies.disk import patiently
from composer.studies.store import Store, is_there, writing

STARTED, FINISHED, EVICTED = "started", "finished", "evicted"
"""Any other event in a log is the reason why a run failed."""


class PlannedRun(NamedTuple):
    cell: int
    seed: int


@attrs.frozen
class Jobs:
    """Shares of a study's runs. A launcher calls this with the number of each share.

    The driver removes the folder `logs` to make the jobs stop after their current run.
    """

    store: Store
    logs: Path
    cells: Sequence[Cell]
    shares: Sequence[Sequence[PlannedRun]]
    imports: Sequence[str]
    code: dict[str, str]
    driver: int = attrs.Factory(os.getpid)

    def __call__(self, number: int) -> None:
        has_ended = watch_parent(self.driver) if os.getppid() == self.driver else None
        built: dict[str, Problem] = {}
        for run in self.shares[number]:
            if has_ended and has_ended():
                os._exit(1)  # The driver was killed, and its pool would keep this process waiting.
            if not self._log(number, run, STARTED):
                return
            try:
                event = self._attempt(self.cells[run.cell], run.seed, built)
                scheduler.check()
            except scheduler.Evicted:
                self._log(number, run, EVICTED)
                raise
            self._log(number, run, event)

    def _attempt(self, cell: Cell, seed: int, built: dict[str, Problem]) -> str:
        if self.store.has(cell.key, seed):  # Another command made it meanwhile.
            return FINISHED
        try:
            key = identity.problem_key(cell.config)
            if key not in built:
                built[key] = cell.own_problem or self._build(cell.config["problem"])
            result = cell.solve(built[key], seed)
        except (Exception, SystemExit) as error:
            return explain(error)
        if result.stopped == "interrupt":
            raise KeyboardInterrupt
        if result.stopped not in runfile.COMPLETE:
            return f"time_limit stopped it after {result.evaluations:,} evaluations."
        scheduler.check()
        cell.keep(result, self.store)
        return FINISHED

    def _build(self, config: dict[str, Any]) -> Problem:
        if "file" in config:
            _require_unchanged(self.code)
        return problems.build(config)

    def _log(self, number: int, run: PlannedRun, event: str) -> bool:
        path = self.logs / f"{number}.jsonl"

        def append() -> None:
            with path.open("a", encoding="utf-8") as log:
                log.write(json.dumps([*run, event]) + "\n")

        with writing(path):
            try:
                patiently(append)
            except FileNotFoundError:
                return False
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker must import the user's files before it can unpickle their components."""
        import cloudpickle

        try:
            fields = cloudpickle.dumps(attrs.asdict(self, recurse=False))
        except Exception as error:
            raise ComposerError(f"The study cannot be sent to other processes: {error}") from error
        return _Sent, (self.imports, self.code, fields)


@attrs.frozen
class _Sent:
    """Jobs as they arrive. Unpacking waits for the call, where a launcher can report an error."""

    imports: Sequence[str]
    code: dict[str, str]
    fields: bytes

    def __call__(self, number: int) -> None:
        if self.imports:
            _require_unchanged(self.code)
        load_imports(self.imports)
        jobs = Jobs(**pickle.loads(self.fields))
        if not is_there(jobs.store.marker):
            raise ComposerError(f"A worker cannot see {jobs.store.root}. Use a shared disk.")
        jobs(number)


def _require_unchanged(code: dict[str, str]) -> None:
    """Code that was edited since the driver read it must not run under the old identity."""
    for file, digest in code.items():
        if identity.file_digest(file) != digest:
            raise ComposerError(
                f"{file} has changed since the study started, or a worker cannot read it. "
                "Run the command again."
            )


def explain(error: BaseException) -> str:
    if isinstance(error, ComposerError):
        return str(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({place.filename}, line {place.lineno})"
