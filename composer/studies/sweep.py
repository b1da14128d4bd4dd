"""The driver of a study: it skips what is stored, shares out the rest, and follows the jobs."""

import json
import shutil
import threading
import uuid
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from composer.errors import ComposerError
from composer.execution import scheduler
from composer.studies import identity
from composer.studies.disk import exists, patiently
from composer.studies.jobs import EVICTED, FINISHED, STARTED, Jobs, PlannedRun
from composer.studies.launchers import Launcher
from composer.studies.plan import Plan, Planner
from composer.studies.progress import progress, say
from composer.studies.store import Store, writing

_MOST_RUNS = 5_000_000
_POLL_SECONDS = 0.25
_DIED = "Its process died: a crash, too little memory, or the launcher's time limit."
_MOST_EVICTIONS = 3
_TOO_LONG = (
    f"The scheduler ended its job {_MOST_EVICTIONS} times before it could finish. Raise the "
    "launcher's time limit, or set journal=FOLDER so that each job goes on where the last stopped."
)

Show = Callable[[int], None]


class Sweep:
    def __init__(
        self, planner: Planner, plans: Sequence[Plan], store: Store, quiet: bool = False
    ) -> None:
        self._store, self._quiet = store, quiet
        if (count := sum(len(cell.seeds) for plan in plans for cell in plan.cells)) > _MOST_RUNS:
            raise ComposerError(
                f"That makes {count:,} runs, but a command takes at most {_MOST_RUNS:,}. "
                "Lower runs, or sweep fewer values."
            )
        self._jobs = plans[0].settings.jobs
        self._imports = planner.imports
        files = {c.config["problem"].get("file") for plan in plans for c in plan.cells} - {None}
        self._code = identity.code_files([*planner.imports, *files])
        self._events: dict[PlannedRun, str] = {}
        self._evictions: Counter[PlannedRun] = Counter()
        planner.prepare(store, plans)
        self._cells = [cell for plan in plans for cell in plan.cells]

    def run(self, launcher: Launcher) -> None:
        """Make every run that is missing. Afterwards, raise an error that lists any failures."""
        runs: dict[tuple[str, int], PlannedRun] = {}
        for index, cell in enumerate(self._cells):
            for seed in cell.seeds:
                runs.setdefault((cell.key, seed), PlannedRun(index, seed))
        missing = [run for place, run in runs.items() if not self._store.holds(*place)]
        if not self._quiet:
            say(
                f"{len(runs):,} run(s): {len(runs) - len(missing):,} skipped as already done, "
                f"{len(missing):,} to run."
            )
        try:
            with scheduler.watching(), progress(len(missing), "runs", self._quiet) as show:
                self._finish(missing, launcher, show)
        except KeyboardInterrupt:
            kept = sum(self._store.has(*place) for place in runs)
            say(
                f"{kept:,} of {len(runs):,} run(s) are kept in {self._store.root}. "
                "The same command continues from there."
            )
            raise
        failed = {run: self._events[run] for run in missing if not self._is_stored(run)}
        if failed:
            raise ComposerError(self._list_failures(failed, len(runs)))

    def _is_stored(self, run: PlannedRun) -> bool:
        return self._store.has(self._cells[run.cell].key, run.seed)

    def _finish(self, runs: list[PlannedRun], launcher: Launcher, show: Show) -> None:
        """Launch until each run has ended, or has shown that it never will."""
        suspects: set[PlannedRun] = set()
        while waiting := [run for run in runs if run not in self._events]:
            # A dying process may take others along. Alone, each run shows if it is to blame.
            if others := [run for run in waiting if run not in suspects]:
                shares = self._share(others, *launcher.job_counts)
            else:
                shares = [[run] for run in (waiting if launcher.isolates_jobs else waiting[:1])]
            first = {share[0]: self._calls_recorded(share[0]) for share in shares}
            self._launch(shares, launcher, show)
            for run in waiting:
                event = self._events.get(run)
                if event not in (STARTED, EVICTED):
                    continue
                # Only a run that had a job from its start, and got no further, may be too long.
                stuck = run in first and self._calls_recorded(run) == first[run]
                del self._events[run]
                if self._is_stored(run):
                    self._events[run] = FINISHED
                elif event == EVICTED:
                    self._evictions[run] += stuck
                    if self._evictions[run] == _MOST_EVICTIONS:
                        self._events[run] = _TOO_LONG
                elif run in suspects and stuck:
                    self._events[run] = _DIED
                else:
                    suspects.add(run)

    def _calls_recorded(self, run: PlannedRun) -> int:
        journal = self._cells[run.cell].journal(run.seed)
        if journal is None or not exists(journal):
            return 0
        return patiently(journal.read_bytes).count(b'"f": ')

    def _launch(self, shares: list[list[PlannedRun]], launcher: Launcher, show: Show) -> None:
        logs = self._store.root / f".running-{uuid.uuid4().hex[:12]}"
        with writing(logs):
            patiently(lambda: logs.mkdir(exist_ok=True))
        jobs = Jobs(self._store, logs, self._cells, shares, self._imports, self._code)
        ended, crash = threading.Event(), None
        follower = threading.Thread(target=self._follow, args=(logs, ended, show), daemon=True)
        follower.start()
        try:
            launcher.launch(jobs, len(shares))
        except ComposerError:
            raise
        except Exception as error:
            crash = error
        finally:
            ended.set()
            follower.join()
            with suppress(OSError):  # Renamed first, so that no job can write to it any more.
                shutil.rmtree(logs.rename(logs.with_suffix(".over")))
        if not any(run in self._events for share in shares for run in share):
            cause = crash and (crash.__cause__ or crash)
            reason = str(cause or "its jobs left no trace").strip(' \n"').splitlines() or [""]
            raise ComposerError(f"The launcher could not run anything: {reason[-1]}") from crash

    def _share(self, runs: list[PlannedRun], even: int, uneven: int) -> list[list[PlannedRun]]:
        """Deal the runs out like cards, so that each job has the same mix of slow and fast."""
        fewest_seeds = min(Counter(run.cell for run in runs).values())
        count = self._jobs or (even if fewest_seeds >= 4 * even else uneven)
        # Seed by seed, so that a study that is cut short has every cell filled evenly.
        shares = (runs[first::count] for first in range(min(count, len(runs))))
        return [sorted(share, key=lambda run: (self._evictions[run], run.seed)) for share in shares]

    def _follow(self, logs: Path, ended: threading.Event, show: Show) -> None:
        positions: Counter[Path] = Counter()

        def read_news() -> None:
            for path in logs.iterdir():
                with suppress(ValueError), path.open("rb") as log:
                    log.seek(positions[path])
                    for line in log:
                        if line.endswith(b"\n"):
                            positions[path] += len(line)
                            cell, seed, event = json.loads(line)
                            self._events[PlannedRun(cell, seed)] = event
                            (done.discard if event in (STARTED, EVICTED) else done.add)(
                                (cell, seed)
                            )

        done: set[tuple[int, int]] = set(self._events)
        last = False
        while not last:
            last = ended.wait(_POLL_SECONDS)
            with suppress(OSError):
                patiently(read_news)
            show(len(done))

    def _list_failures(self, failed: dict[PlannedRun, str], total: int) -> str:
        seeds: dict[tuple[int, str], list[int]] = {}
        for run, reason in failed.items():
            reason = "Its file has gone missing." if reason == FINISHED else reason
            seeds.setdefault((run.cell, reason), []).append(run.seed)
        lines = [f"{len(failed):,} of {total:,} run(s) failed:"]
        for index, ((cell, reason), numbers) in enumerate(seeds.items()):
            shown = reason.strip().splitlines()
            if index:  # One traceback is enough to start from. The others keep their error.
                shown = [line for line in shown if not line.startswith((" ", "Traceback"))][:2]
            where = f"{self._cells[cell].variant} on {self._cells[cell].label}"
            lines.append(f"  {where}, seed {', '.join(map(str, numbers))}: " + "\n    ".join(shown))
        lines.append("The others are stored. The same command retries only those that failed.")
        return "\n".join(lines)
