"""The state that components share during a run, and the only ways to spend its budget."""

from typing import Any, Protocol

import numpy as np

from composer import kernels
from composer.engine.batch import Batch, Offspring, Outcome
from composer.engine.dataset import Dataset, Observations, Submission, calls_of
from composer.engine.evaluator import Evaluator
from composer.engine.population import Population, Solutions
from composer.engine.space import Space
from composer.errors import ComposerError
from composer.model.problem import Problem
from composer.model.settings import Settings


class Components(Protocol):
    """The components that the run's own methods call, and their states by slot."""

    encoder: Any
    mating: Any
    reproduction: Any
    surrogate: Any
    selection: Any
    archive: Any
    states: Any

    def traces(self, run: Any) -> dict[str, np.ndarray]: ...

    def check(self, run: Any, batch: Batch) -> None: ...


def _indices(tasks: Any) -> np.ndarray:
    """One number or several, in the one form that kernels are compiled for."""
    return np.ascontiguousarray(tasks, np.int64)


class Run:
    """What a component may read and do.

    genes: every task's population in the unified space, `size` rows each in task order, so that a
        row's skill factor is `row // size`. After them come the rows lent to a batch.
    rng: the run's random numbers. `stream` is the same for kernels.
    active_rows: the individuals that may reproduce.
    closed: the tasks that never do, being sources only or having no new point left.
    """

    stage: Components

    def __init__(self, problem: Problem, settings: Settings, evaluator: Evaluator) -> None:
        self.problem = problem
        self.task_count = len(problem.tasks)
        self.size = settings.population
        self.budget = settings.evaluations
        self.rng = np.random.default_rng(settings.seed)
        self.stream = self.rng.integers(2**64, size=1, dtype=np.uint64)
        self.space = Space(problem)
        self.members = self.task_count * self.size
        self.genes = self.rng.random((self.members, problem.width))
        self.populations: list[Population] = []
        self.extras: dict[str, np.ndarray] = {}
        self.dataset = Dataset(self.space, evaluator, self.rng)
        self.evaluator, self._seed = evaluator, settings.seed
        self.closed = np.array([task.source_only for task in problem.tasks], np.bool_)
        self._standing = np.zeros(self.members)
        self._unranked = set(range(self.task_count))
        self._lent_until = self.members
        self.open_stage(self.budget)

    def reseed(self, trials: int) -> None:
        """Draw other numbers than the run that made the first so many trials."""
        fresh = np.random.default_rng([self._seed, trials])
        self.stream[:] = fresh.integers(2**64, size=1, dtype=np.uint64)
        self.rng.bit_generator.state = fresh.bit_generator.state

    def open_stage(self, end: int) -> None:
        self._unavailable = self.budget - end
        self.activate(np.arange(self.task_count))

    @property
    def evaluations(self) -> int:
        return self.evaluator.counts.total

    @property
    def workers(self) -> int:
        """How many points are wanted at once."""
        return self.evaluator.workers

    @property
    def remaining(self) -> int:
        """How many evaluations this stage may still spend."""
        return max(0, self.evaluator.remaining - self._unavailable)

    def reserve(self, evaluations: int) -> None:
        """Keep evaluations back from the loop, until the transfer's `finish`."""
        self._unavailable += evaluations

    def activate(self, tasks: Any) -> None:
        """Let only these tasks reproduce."""
        tasks = _indices(tasks)
        tasks = tasks[~self.closed[tasks]]
        tasks = tasks if len(tasks) else np.flatnonzero(~self.closed)
        self.active_rows = (tasks[:, None] * self.size + np.arange(self.size)).ravel()

    @property
    def standing(self) -> np.ndarray:
        """Every individual's `Population.standing`, by row."""
        while self._unranked:
            population = self.populations[self._unranked.pop()]
            self._standing[population.start : population.start + self.size] = population.standing
        return self._standing

    def extra(self, name: str, initial: float, width: int) -> np.ndarray:
        """A named column that moves with its individual, made on first use."""
        if name not in self.extras:
            self.extras[name] = np.full((self.members, width), float(initial))
        return self.extras[name]

    def other_tasks(self, tasks: np.ndarray) -> np.ndarray:
        """For each task, another one at random."""
        return kernels.mating.other_tasks(self.stream, _indices(tasks), self.task_count)

    def random_rows(self, tasks: np.ndarray) -> np.ndarray:
        """For each task, one of its members at random."""
        return kernels.mating.random_rows(self.stream, _indices(tasks), self.size)

    def plan(self, rows: np.ndarray) -> Batch:
        """A child for each of these individuals, with random mates from its own task."""
        task, parents = kernels.mating.random_parents(self.stream, rows, self.size)
        return Batch(task, rows.copy(), parents)

    @property
    def steps_from(self) -> tuple[int, ...]:
        """The columns of `batch.parents` that give the reproduction its step."""
        return self.stage.reproduction.steps_from

    @property
    def parent_columns(self) -> tuple[int, ...]:
        """The columns of `batch.parents` that the reproduction reads."""
        return self.stage.reproduction.parent_columns

    def parents_in(self, tasks: np.ndarray) -> np.ndarray:
        """For each task, a row like those of `batch.parents`, picked there by the mating."""
        batch = self.plan(self.random_rows(tasks))
        self.stage.mating.pick(self, self.stage.states.mating, batch)
        return batch.parents

    def send(self, batch: Batch, children: np.ndarray, tasks: np.ndarray) -> None:
        """Have some children evaluated on other tasks, each against a random member."""
        batch.source[children] = batch.task[children]
        batch.task[children] = tasks
        batch.rival[children] = self.random_rows(tasks)
        batch.transferred[children] = True
        batch.release(children)

    def confine(self, batch: Batch, children: np.ndarray, pools: np.ndarray) -> None:
        """Let each of these children compete only for its row of `pools`, which -1 may fill up.

        The first row of a pool becomes the child's rival.
        """
        pools = _indices(pools)
        if not (
            pools.ndim == 2
            and len(pools) == len(tasks := batch.task[children])
            and kernels.batches.are_pools(pools, tasks, self.size)
        ):
            raise ComposerError(
                "Each pool of run.confine must list different rows of its child's task, at least "
                "one, and then only -1."
            )
        held = np.empty((len(batch), 0), np.int64) if batch.pools is None else batch.pools
        if (missing := pools.shape[1] - held.shape[1]) > 0:
            held = np.concatenate((held, np.full((len(batch), missing), -1)), axis=1)
        held[children] = -1
        held[children, : pools.shape[1]] = pools
        batch.pools, batch.rival[children] = held, pools[:, :1].ravel()

    def lend(self, genes: np.ndarray) -> np.ndarray:
        """Add made-up parents to `genes` until the batch ends, and return their rows."""
        start = self._lent_until
        self._lent_until = stop = start + len(genes)
        if stop > len(self.genes):
            grown = np.zeros((2 * stop - self.members, self.space.width))
            grown[:start] = self.genes[:start]
            self.genes = grown
            for population in self.populations:
                population.genes = grown[population.start : population.start + self.size]
        self.genes[start:stop] = genes
        return np.arange(start, stop)

    def observations(self, task: int) -> Observations:
        """Every point of a task that is known or was evaluated, in order. Only to read.

        They are kept for a surrogate, and for a component that first asks in its `start`.
        """
        return self.dataset.observations(task)

    def auxiliary(self, task: int) -> Observations | None:
        """Results that a model may learn from, but that cannot be returned, if there are any.

        Their genes may lie outside the unit cube, and a value that was not measured is NaN.
        """
        return self.dataset.auxiliary_observations(task)

    def pending(self, task: int) -> np.ndarray:
        """The genes of the task's points that are still being evaluated."""
        return self.dataset.pending(task)

    def is_new(self, task: int, genes: np.ndarray) -> np.ndarray:
        """For each row, whether it would be paid for: neither evaluated yet nor an earlier row."""
        if (cache := self.evaluator.cache(task)) is None:
            return np.ones(len(genes), np.bool_)
        genes = np.ascontiguousarray(genes, np.float64)
        return cache.is_new(self.space.decode(task, genes, np.arange(len(genes))))

    def reference_point(self, task: int) -> np.ndarray | None:
        """The objectives beyond which the user has no interest in a point, if any were given."""
        point = self.problem.tasks[task].reference_point
        return None if point is None else self.evaluator.counts.signed(task, point)

    def score(self, task: int, genes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Evaluate rows of genes on a task, giving objectives and violation. Nobody is replaced."""
        genes = self.space.checked(genes, len(genes), "A call of run.score")
        answer = self.dataset.evaluate((task, genes, np.arange(len(genes))), write_back=False)
        kernels.batches.lower_ideal(self.populations[task].ideal, *answer[:2])
        return answer.objectives, answer.violation

    def offer(self, task: int, genes: np.ndarray) -> Batch:
        """Evaluate migrants on a task and put them to the selection, each against a member."""
        rivals = np.resize(self.rng.permutation(self.size), len(genes))
        batch = self.plan(task * self.size + rivals)
        batch.genes = self.space.checked(np.array(genes), len(genes), "A call of run.offer")
        for offspring in self.evaluate(batch):
            self.accept(offspring)
        return batch

    def evaluate(self, batch: Batch) -> list[Offspring]:
        """Call each task once with its offspring. This ends the loan of rows."""
        submission = self.submit(batch)
        self.evaluator.wait(calls_of(submission))
        return self.collect(batch, submission)

    def submit(self, batch: Batch) -> Submission:
        self._lent_until = self.members
        if self.task_count == 1 and len(rows := batch.evaluated):
            return self.dataset.submit([(0, batch.genes, rows)])
        return self.dataset.submit(
            [(task, batch.genes, rows) for task, rows in batch.evaluated_by_task()]
        )

    def collect(self, batch: Batch, submission: Submission) -> list[Offspring]:
        evaluated, answers = [], self.dataset.collect(submission)
        for ((task, _, rows), _), answer in zip(submission, answers, strict=True):
            population, objectives, violation = self.populations[task], answer[0], answer[1]
            kernels.batches.lower_ideal(population.ideal, objectives, violation)
            evaluated.append(Offspring(population, batch, rows, objectives, violation))
        return evaluated

    def admit(self, task: int, solutions: Solutions) -> None:
        """Put evaluated points to the selection, each against one of the worst members."""
        population, count = self.populations[task], len(solutions.genes)
        worst_first = np.argsort(-population.standing, kind="stable")
        batch = self.plan(population.start + np.resize(worst_first, count))
        batch.genes = solutions.genes
        kernels.batches.lower_ideal(population.ideal, *solutions[1:])
        self.accept(Offspring(population, batch, np.arange(count), *solutions[1:]))

    def accept(self, offspring: Offspring) -> None:
        """Let the selection say who stays, and install the offspring that do."""
        stage = self.stage
        verdict = stage.selection.select(
            self, stage.states.selection, offspring.population, offspring
        )
        self.install(offspring, *verdict)

    def install(self, offspring: Offspring, survivors: np.ndarray, success: np.ndarray) -> None:
        """Carry out a verdict, as `Selection.select` gives it."""
        population, batch, stage = offspring.population, offspring.batch, self.stage
        if self.problem.tasks[population.task].source_only:
            batch.placed[offspring.rows] = -1
            return
        stage.archive.keep(self, stage.states.archive, population, offspring)
        if len(success) != len(offspring.rows) or not kernels.batches.install(
            np.asarray(survivors, np.int64),
            np.asarray(success, np.bool_),
            (population.genes, population.objectives, population.violation),
            (batch.genes, offspring.objectives, offspring.violation),
            offspring.rows,
            population.start,
            batch.success,
            batch.placed,
            arrivals := np.empty(self.size, np.int64),
        ):
            raise ComposerError(
                f"{stage.selection!r} must return {self.size} indices below "
                f"{self.size + len(offspring)} and a flag for each of {len(offspring)} offspring."
            )
        scores = offspring.objectives, offspring.violation
        batch.outcomes.append(Outcome(population.task, offspring.rows, *scores, arrivals))
        for name, column in self.extras.items():
            if name not in batch.extras:
                batch.extras[name] = column[batch.rival]
            elif (shape := batch.extras[name].shape) != (len(batch), column.shape[1]):
                raise ComposerError(
                    f"{stage.encoder!r} gave batch.extras[{name!r}] the shape {shape}, "
                    f"not {(len(batch), column.shape[1])}."
                )
            kernels.batches.move(column, batch.extras[name], arrivals, population.start)
        population.changed()
        self._unranked.add(population.task)
