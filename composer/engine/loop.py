"""The one loop that every method runs."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from composer.engine import novelty, screening
from composer.engine.batch import Batch, Offspring
from composer.engine.dataset import Submission
from composer.engine.first_population import FirstPopulation
from composer.engine.monitor import Monitor
from composer.engine.population import Solutions
from composer.engine.run import Run
from composer.engine.stage import Stage
from composer.model.result import Result


class Loop:
    """`propose` submits a batch to the run's evaluator, and `observe` takes in its values.

    A driver alternates the two, and has the calls made in between.

    stages: each stage's method, and the count of evaluations at which it ends.
    screens: whether a surrogate picks the points, so that a batch need not be waited for.
    proposal: the batch that has been proposed and not yet observed.
    started, ended: whether the first population has been observed; whether no batch is left.
    """

    _stage: Stage

    def __init__(
        self,
        run: Run,
        stages: Sequence[tuple[Any, int]],
        monitor: Monitor,
        initial: Sequence[np.ndarray | None],
    ) -> None:
        self.run, self.monitor, self._stages, self._initial = run, monitor, stages, initial
        self.screens: bool = stages[0][0].surrogate.screens
        self.proposal: tuple[Batch | FirstPopulation, Submission] | None = None
        self.started = self.ended = False
        self._allocations = self._allocate()
        self._first: FirstPopulation | None = None
        self._result: Result | None = None

    def propose(self) -> bool:
        """Return False if the run has ended."""
        run = self.run
        if not self.started:
            encoder = self._stages[0][0].encoder
            self._first = self._first or FirstPopulation(run, self._initial, encoder)
            self.proposal = self._first, self._first.submit()
            return True
        if run.evaluator.outstanding:
            self._admit_arrivals()
            self.monitor.end_if_stalled()
        if (rows := next(self._allocations, None)) is None:
            self.ended = True
            return False
        batch = breed(run, self._stage, screening.candidate_rows(run, self._stage, rows))
        screening.screen(run, self._stage, batch, len(rows))
        novelty.renew(run, batch)
        self.proposal = batch, run.submit(batch)
        return True

    def observe(self) -> None:
        """Offspring whose values have not come lose their selection, and are admitted later."""
        assert self.proposal is not None
        run, (batch, submission), self.proposal = self.run, self.proposal, None
        if isinstance(batch, FirstPopulation):
            if batch.collect(submission):
                self._begin(batch)
            return
        for offspring in run.collect(batch, submission):
            run.accept(offspring)
            offspring.population.offspring += len(offspring)
        self._stage.learn(run, batch)
        self._admit_arrivals()
        self.monitor.observe(batch)

    def result(self) -> Result:
        """The result of a run that has ended."""
        if self._result is None:
            self._admit_arrivals()
            self._result = self.monitor.finish()
        return self._result

    def _begin(self, first: FirstPopulation) -> None:
        run, (method, end) = self.run, self._stages[0]
        left_over = first.install()
        if not first.is_resumed:
            self.monitor.reset_patience()
        if self.screens:
            run.observations(0)
        run.open_stage(end)
        self._stage = Stage(method, run, None)
        run.dataset.keep_only_if_asked()
        for task, solutions in left_over.items():
            self._show_to_archive(task, solutions)
        self._admit_arrivals()
        self.started = True
        self.monitor.observe(None)

    def _allocate(self) -> Iterator[np.ndarray]:
        """The individuals that reproduce, batch by batch, through all stages."""
        run = self.run
        for index, (method, end) in enumerate(self._stages):
            if index:
                run.open_stage(end)
                self._stage = Stage(method, run, self._stage)
            stage, state = self._stage, self._stage.states
            while run.remaining:
                stage.transfer.migrate(run, state.transfer)
                yield from stage.batches(run, stage.allocator.allocate(run, state.allocator))
                stage.local_search.refine(run, state.local_search)
            run.open_stage(end)
            stage.transfer.finish(run, state.transfer)

    def _admit_arrivals(self) -> None:
        """Select among the points that came outside a batch, and close tasks with none left."""
        run = self.run
        if run.evaluator.outstanding:
            for task, solutions in run.dataset.arrivals():
                run.admit(task, solutions)
        if run.evaluator.remembers:
            novelty.close_exhausted(run)

    def _show_to_archive(self, task: int, solutions: Solutions) -> None:
        run, stage = self.run, self._stage
        population, rows = run.populations[task], np.arange(len(solutions.genes))
        batch = run.plan(population.start + rows % run.size)
        batch.genes = solutions.genes
        seen = Offspring(population, batch, rows, *solutions[1:])
        stage.archive.keep(run, stage.states.archive, population, seen)


def breed(run: Run, stage: Stage, rows: np.ndarray) -> Batch:
    """Make an offspring for each of these individuals."""
    state = stage.states
    batch = run.plan(rows)
    stage.mating.pick(run, state.mating, batch)
    stage.transfer.swap_parents(run, state.transfer, batch)
    if not stage.built_in:
        stage.check(run, batch)
    genes = stage.reproduction.reproduce(run, state.reproduction, batch)
    batch.genes = run.space.checked(genes, len(batch), stage.reproduction)
    if stage.redirects:
        stage.transfer.redirect(run, state.transfer, batch)
    if not stage.built_in:
        if stage.redirects:
            batch.genes = run.space.checked(batch.genes, len(batch), stage.transfer)
        stage.check(run, batch)
    stage.encoder.inherit(run, state.encoder, batch)
    return batch
