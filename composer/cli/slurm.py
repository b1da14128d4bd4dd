"""Following a sweep's jobs on Slurm, and cancelling them.

Submitit takes any state that it does not know for a job's end, such as SUSPENDED, and never asks
why a job has ended.
"""

import subprocess
import time
from collections.abc import Sequence
from typing import Any

from composer.errors import ComposerError
from composer.studies.progress import say

_ENDED = {
    *("BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED"),
    *("NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"),
}
_POLL_SECONDS = 0.5
_MOST_SECONDS_BETWEEN_QUESTIONS = 60.0
_SECONDS_TO_ANSWER = 60.0


def follow(jobs: Sequence[Any]) -> None:
    """Wait for the end of all of Submitit's jobs. Whatever stops the wait cancels them."""
    try:
        states = _final_states(jobs)
    except BaseException:
        _cancel(jobs)
        raise
    if cancelled := [job.job_id for job in jobs if states.get(job.job_id) == "CANCELLED"]:
        more = f" and {len(cancelled) - 1} more" if len(cancelled) > 1 else ""
        raise ComposerError(
            f"Someone cancelled Slurm's job {cancelled[0]}{more}, so nothing is submitted again. "
            "The finished runs are kept, and the same command continues from there."
        )
    for job in jobs:
        job.wait = lambda: None  # Submitit's own view may be minutes old, or missing.


def _final_states(jobs: Sequence[Any]) -> dict[str, str]:
    """Slurm is asked ever more rarely, and again at once when a job leaves its result."""
    states: dict[str, str] = {}
    returned: set[str] = set()
    news = due = time.monotonic()
    while True:
        found = {job.job_id for job in jobs if job.paths.result_pickle.exists()}
        if found - returned:
            returned |= found
            news = due = time.monotonic()
        if (now := time.monotonic()) >= due:
            due = now + min((now - news) / 4, _MOST_SECONDS_BETWEEN_QUESTIONS)
            # Slurm forgets a job some time after its end.
            states = {job: state for job, state in states.items() if state in _ENDED} | _ask(jobs)
            if all(
                states[job.job_id] in _ENDED if job.job_id in states else job.job_id in returned
                for job in jobs
            ):
                return states
        time.sleep(_POLL_SECONDS)


def _ask(jobs: Sequence[Any]) -> dict[str, str]:
    """The state of each job that Slurm knows. A cluster without accounting has only its queue."""
    numbers = ",".join(_arrays(jobs))
    table = _output("sacct", "-o", "JobID,State", "--parsable2", "-j", numbers)
    if table is None:
        rows = _output("squeue", "-h", "-r", "-t", "all", "-o", "%i|%T", "-j", numbers)
        table = f"JobID|State\n{rows or ''}"
    rows_by_job = jobs[0].watcher.read_info(table)
    return {job: row.get("State", "").partition(" ")[0] for job, row in rows_by_job.items()}


def _cancel(jobs: Sequence[Any]) -> None:
    if _output("scancel", *(numbers := _arrays(jobs))) is None:
        say(f"The jobs could not be cancelled. Run: scancel {' '.join(numbers)}")


def _arrays(jobs: Sequence[Any]) -> list[str]:
    return sorted({job.job_id.partition("_")[0] for job in jobs})


def _output(*words: str) -> str | None:
    try:
        return subprocess.run(
            words, capture_output=True, text=True, check=True, timeout=_SECONDS_TO_ANSWER
        ).stdout
    except (OSError, subprocess.SubprocessError):
        return None
