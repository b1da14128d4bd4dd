"""Lets a transfer work in an encoder's shared genes, while stored genes keep their meaning.

The transfer sees every individual through `Encoder.to_shared`. What it hands to a task comes back
through `from_shared`. So any transfer obeys any encoder, and a map may change at any time.
"""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from composer.engine.batch import Batch
from composer.engine.nesting import defines
from composer.engine.population import Population, Solutions
from composer.engine.run import Run
from composer.engine.slots import Encoder, Transfer
from composer.engine.space import Space
from composer.errors import ComposerError


def through(encoder: Encoder, transfer: Transfer) -> Transfer:
    """The transfer as the loop calls it: itself, unless the encoder has a map."""
    hooks = ("to_shared", "from_shared")
    given = [getattr(type(encoder), hook) is not getattr(Encoder, hook) for hook in hooks]
    if any(given) and not all(given):
        raise ComposerError(f"{encoder!r} must define both to_shared and from_shared, or neither.")
    return _MappedTransfer(transfer) if any(given) else transfer


class SharedRun:
    """A run in which all genes are shared ones. Rows have the numbers that they have in the run."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._genes = np.zeros(run.genes.shape)
        self.stale = True
        self.populations = [_SharedPopulation(self, each) for each in run.populations]
        self.space = self._shared_space()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._run, name)

    def _mapped(self, hook: str, tasks: Any, genes: np.ndarray) -> np.ndarray:
        """Rows of genes through one of the encoder's maps, for one task or a task per row."""
        run, stage = self._run, self._run.stage
        tasks, mapped = np.broadcast_to(tasks, len(genes)), np.array(genes, np.float64)
        for task in np.unique(tasks).tolist():
            rows = np.flatnonzero(tasks == task)
            made = getattr(stage.encoder, hook)(run, stage.states.encoder, task, mapped[rows])
            mapped[rows] = run.space.checked(made, len(rows), stage.encoder)
        return mapped

    def shared(self, tasks: Any, genes: np.ndarray) -> np.ndarray:
        return self._mapped("to_shared", tasks, genes)

    def own(self, tasks: Any, shared: np.ndarray, maker: object) -> np.ndarray:
        shared = self._run.space.checked(np.array(shared), len(shared), maker)
        return self._mapped("from_shared", tasks, shared)

    def _shared_space(self) -> Space:
        """A task uses the shared genes that move when its own do."""
        space, tasks = copy.copy(self._run.space), np.arange(self._run.task_count)
        low, high = (self.shared(tasks, np.where(space.uses, end, 0.5)) for end in (0.0, 1.0))
        space.uses = low != high
        space.uses[~space.uses.any(axis=1)] = self._run.space.uses[~space.uses.any(axis=1)]
        space.free = np.argsort(~space.uses, axis=1, kind="stable")
        space.free_counts = space.uses.sum(axis=1)
        return space

    @property
    def genes(self) -> np.ndarray:
        if self.stale:
            run, self.stale = self._run, False
            for population in run.populations:
                rows = slice(population.start, population.start + run.size)
                self._genes[rows] = self.shared(population.task, population.genes)
        return self._genes

    def _write(self, rows: np.ndarray, shared: np.ndarray) -> np.ndarray:
        if missing := len(self._run.genes) - len(self._genes):
            self._genes = np.concatenate((self._genes, np.zeros((missing, self.space.width))))
        self._genes[rows] = shared
        return rows

    def lend(self, genes: np.ndarray) -> np.ndarray:
        return self._write(self._run.lend(genes), genes)

    def show_lent(self, tasks: np.ndarray, parents: np.ndarray) -> np.ndarray:
        """Map the parents that a mating made up."""
        families, columns = np.nonzero(parents >= self._run.members)
        rows = parents[families, columns]
        self._write(rows, self.shared(np.asarray(tasks)[families], self._run.genes[rows]))
        return parents

    def bring_home(self, batch: Batch, maker: object) -> None:
        """Put each parent from outside an offspring's task in that task's own genes."""
        run = self._run
        families, columns = np.nonzero(batch.parents // run.size != batch.task[:, None])
        if len(families):
            parents = batch.parents[families, columns]
            unnamed = (parents < run.members) & (batch.source[families] < 0)
            batch.source[families[unnamed]] = parents[unnamed] // run.size  # Lent rows hide it.
            shared = self.genes[parents]
            rows = run.lend(self.own(batch.task[families], shared, maker))
            batch.parents[families, columns] = self._write(rows, shared)

    def parents_in(self, tasks: np.ndarray) -> np.ndarray:
        return self.show_lent(tasks, self._run.parents_in(tasks))

    def observations(self, task: int) -> Any:
        seen = self._run.observations(task)
        return seen._replace(genes=self.shared(task, seen.genes))

    def pending(self, task: int) -> np.ndarray:
        return self.shared(task, self._run.pending(task))

    def is_new(self, task: int, genes: np.ndarray) -> np.ndarray:
        return self._run.is_new(task, self.own(task, genes, "A call of run.is_new"))

    def score(self, task: int, genes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._run.score(task, self.own(task, genes, "A call of run.score"))

    def offer(self, task: int, genes: np.ndarray) -> Batch:
        batch = self._run.offer(task, self.own(task, genes, "A call of run.offer"))
        batch.genes, self.stale = self.shared(task, batch.genes), True
        return batch

    def evaluate(self, batch: Batch) -> Any:
        batch.genes = self.own(batch.task, batch.genes, "A call of run.evaluate")
        return self._run.evaluate(batch)

    def accept(self, *arguments: Any) -> None:
        self._run.accept(*arguments)
        self.stale = True

    def install(self, *arguments: Any) -> None:
        self._run.install(*arguments)
        self.stale = True


class _SharedPopulation:
    def __init__(self, run: SharedRun, population: Population) -> None:
        self._run, self._population = run, population

    def __getattr__(self, name: str) -> Any:
        return getattr(self._population, name)

    @property
    def genes(self) -> np.ndarray:
        return self._run.genes[self.start : self.start + self.size]

    @property
    def solutions(self) -> Solutions:
        return Solutions(self.genes, self.objectives, self.violation)


class _MappedTransfer(Transfer):
    """Its state is the shared run, and the state of the transfer within."""

    def __init__(self, transfer: Transfer) -> None:
        self._transfer = transfer
        self._redirects, self._learns = defines(transfer, "redirect"), defines(transfer, "learn")

    def __repr__(self) -> str:
        return repr(self._transfer)

    def _call(self, hook: str, state: Any, *arguments: Any) -> Any:
        view, own = state
        return getattr(self._transfer, hook)(view, own, *arguments)

    def _call_afresh(self, hook: str, state: Any, *arguments: Any) -> Any:
        state[0].stale = True
        return self._call(hook, state, *arguments)

    def start(self, run: Run) -> Any:
        view: Any = SharedRun(run)
        return view, self._transfer.start(view)

    def migrate(self, run: Run, state: Any) -> None:
        self._call_afresh("migrate", state)

    def swap_parents(self, run: Run, state: Any, batch: Batch) -> None:
        state[0].show_lent(batch.task, batch.parents)
        self._call_afresh("swap_parents", state, batch)
        run.stage.check(run, batch)
        state[0].bring_home(batch, self._transfer)

    def redirect(self, run: Run, state: Any, batch: Batch) -> None:
        if not self._redirects:
            return
        view, tasks, genes = state[0], batch.task.copy(), batch.genes
        shared = view.shared(tasks, genes)
        batch.genes = shared.copy()
        self._call("redirect", state, batch)
        run.stage.check(run, batch)
        made = run.space.checked(batch.genes, len(batch), self._transfer)
        # Offspring that stay as and where they are keep their genes to the last bit.
        moved = (batch.task != tasks) | (made != shared).any(axis=1)
        genes[moved] = view.own(batch.task[moved], made[moved], self._transfer)
        batch.genes = genes

    def learn(self, run: Run, state: Any, batch: Batch) -> None:
        if self._learns:
            with _shown(state[0], batch):
                self._call_afresh("learn", state, batch)

    def finish(self, run: Run, state: Any) -> None:
        self._call_afresh("finish", state)

    def trace(self, run: Run, state: Any) -> dict[str, np.ndarray]:
        return self._call_afresh("trace", state)


@contextmanager
def _shown(view: SharedRun, batch: Batch) -> Iterator[None]:
    genes, batch.genes = batch.genes, view.shared(batch.task, batch.genes)
    try:
        yield
    finally:
        batch.genes = genes
