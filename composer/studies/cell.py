"""A cell of a study's table: one variant on one problem, to be run with several seeds."""

import time
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from composer.api import minimize
from composer.composition.method import Method
from composer.config.settings import CommandSettings
from composer.engine.monitor import Callback
from composer.model.problem import Problem
from composer.model.result import Result
from composer.studies import runfile
from composer.studies.store import Store, write_atomically

SNAPSHOTS = 20


@attrs.frozen(eq=False, kw_only=True)
class Cell:
    variant: str
    label: str
    key: str
    config: dict[str, Any]
    method: Method
    seeds: range
    settings: CommandSettings
    unfitted_population: int | None = None
    """The problem's own population, if the settings left the population open."""
    own_problem: Problem | None = None
    """A problem that was given as an object. Any other is built from the config where it runs."""

    def journal(self, seed: int) -> Path | None:
        folder = self.settings.journal
        return Path(folder, f"{self.key}-{seed}.jsonl") if folder else None

    def solve(self, problem: Problem, seed: int, callback: Callback | None = None) -> Result:
        """One run. Its `seconds` leave out what only a process's first run has to load."""
        import numba
        from numba.core import entrypoints, event

        entrypoints.init_all()  # Numba does these two on its first call, outside its lock.
        numba.typeof(np.empty(0))
        loading: list[float] = []
        started = time.perf_counter()
        with event.install_timer("numba:compiler_lock", loading.append):
            result = self._minimize(problem, seed, callback)
        working = time.perf_counter() - started - sum(loading)
        return attrs.evolve(result, seconds=min(result.seconds, working))

    def _minimize(self, problem: Problem, seed: int, callback: Callback | None) -> Result:
        settings = self.settings
        return minimize(
            problem,
            self.method,
            evaluations=self.config["evaluations"],
            population=self.config["population"],
            seed=seed,
            initial=settings.initial,
            workers=settings.workers,
            journal=self.journal(seed),
            recheck=settings.recheck,
            on_error=settings.on_error,
            time_limit=settings.time_limit,
            patience=settings.patience,
            asynchronous=settings.asynchronous,
            callback=callback,
            history=SNAPSHOTS,
        )

    def keep(self, result: Result, store: Store) -> None:
        about = {"key": self.key, "variant": self.variant, "problem": self.label}
        content = runfile.encode(result, about | {"config": self.config})
        write_atomically(store.run_path(self.key, result.seed), content, durable=True)
