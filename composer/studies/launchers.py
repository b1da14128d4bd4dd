"""What a sweep needs of a launcher, and the one that serves Python."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Protocol

import attrs

from composer.execution.workers import THREAD_VARIABLES

SPARE_JOBS = 4
ONE_THREAD = dict.fromkeys(THREAD_VARIABLES, "1")


class Launcher(Protocol):
    @property
    def job_counts(self) -> tuple[int, int]:
        """How many jobs suit it: when they are all equally long, and when they are not."""

    @property
    def isolates_jobs(self) -> bool:
        """Whether the other jobs outlive one that dies."""

    def launch(self, job: Callable[[int], None], count: int) -> None:
        """Call `job` with each number below `count`, and wait."""


@attrs.frozen
class LocalLauncher:
    """This process, or fresh ones, which cannot hold an old version of the user's modules."""

    processes: int
    isolates_jobs = False

    @property
    def job_counts(self) -> tuple[int, int]:
        return self.processes, self.processes * SPARE_JOBS if self.processes > 1 else 1

    def launch(self, job: Callable[[int], None], count: int) -> None:
        if self.processes == 1:
            for number in range(count):
                job(number)
            return
        from joblib.externals.loky import ProcessPoolExecutor

        with default_environment(ONE_THREAD):
            pool = ProcessPoolExecutor(min(self.processes, count))
            try:
                list(pool.map(job, range(count)))
            finally:
                pool.shutdown(kill_workers=True)


@contextmanager
def default_environment(values: Mapping[str, str]) -> Iterator[None]:
    """For the processes started within, set each variable that the user has not."""
    added = {name: value for name, value in values.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            os.environ.pop(name, None)
