"""Hand-made runs and plain reference code, for the tests of the engine and its parts."""

import attrs
import numpy as np

import composer
from composer.composition import registry
from composer.engine.batch import Offspring
from composer.engine.first_population import FirstPopulation
from composer.engine.population import Population
from composer.engine.run import Run
from composer.engine.solve import Driver
from composer.engine.stage import Stage
from composer.execution.caller import Caller
from composer.execution.workers import choose_pool
from composer.model.settings import Settings


def built_in(slot):
    names = registry.names(slot)
    return [n for n in names if registry.lookup(slot, n).__module__.startswith("composer.")]


def in_use(slot, name):
    """A built-in component, with what it needs to act within a few generations."""
    parameters = {}
    if name == registry.combiner(slot):
        parameters["parts"] = {"transfer": ["tlc", "routing"], "reproduction": ["sbx", "de"]}[slot]
    if (slot, name) == ("warmup", "stage"):
        parameters["reproduction"] = registry.create("reproduction", "de", {"scale_factor": 0.3})
    if (slot, name) == ("surrogate", "gp"):
        parameters |= {"refinement": 1, "per_round": 100, "candidates": 20}
    if (slot, name) == ("transfer", "divergence"):
        parameters["transfer_rate"] = 0.8
    if (slot, name) == ("transfer", "direction"):
        parameters["delay"] = 0
    if "period" in attrs.fields_dict(registry.lookup(slot, name)):
        parameters["period"] = 2
    return registry.create(slot, name, parameters)


def result_bits(result):
    return tuple(array.tobytes() for task in result.tasks for array in (task.x, task.f))


class Recorded:
    """Distances to a corner per objective. Remembers every point that it was given."""

    def __init__(self, lower, upper, objectives=2):
        self.lower, self.upper = np.array(lower, float), np.array(upper, float)
        self.corners = 0.2 + 0.6 * (
            np.arange(objectives)[:, None] == np.arange(len(lower)) % objectives
        )
        self.calls = []

    def __call__(self, x):
        self.calls.append(x.copy())
        return self.values(x)

    def values(self, x):
        unit = (x - self.lower) / (self.upper - self.lower)
        return ((unit[:, None] - self.corners) ** 2).sum(axis=2)

    @property
    def points(self):
        return np.concatenate(self.calls)


def recorded_problem(*functions):
    return composer.Problem([composer.Task(f, f.lower, f.upper, True) for f in functions])


def unlike_problem():
    return recorded_problem(
        Recorded([-5, 0, 10], [5, 1, 20]),
        Recorded([-100] * 6, [-1] * 6, objectives=3),
        Recorded([0, 0], [1e-3, 1e4]),
    )


def assert_honest(problem, result, budget, population):
    """Counts, bounds and values, against what the tasks themselves saw."""
    assert result.evaluations == sum(len(t.function.points) for t in problem.tasks) <= budget
    for task, found in zip(problem.tasks, result.tasks, strict=True):
        seen = task.function.points
        assert found.evaluations == len(seen)
        assert (seen >= task.lower).all() and (seen <= task.upper).all()
        assert 1 <= len(found.x) <= population
        assert (found.x[:, None] == seen).all(axis=2).any(axis=1).all()
        assert np.array_equal(found.f, task.function.values(found.x))
        assert not dominance(found.f).any()


def started(
    genes=None, objectives=None, violation=None, *, tasks=1, size=4, width=2, bounds=(0, 1),
    budget=10**6, seed=1, **slots,
):  # fmt: skip
    """A run before its first batch. The arrays are by [task, member], and random if left out.

    A task's objectives are its first two variables, until `objectives` overrules them.
    `bounds` is one pair, or a pair per task.
    """
    if genes is not None:
        tasks, size, width = np.shape(genes)
    elif objectives is not None:
        tasks, size = np.shape(objectives)[:2]
    problem = composer.Problem(
        composer.Task(lambda x: x[:, :2], [lower] * width, [upper] * width, True)
        for lower, upper in np.broadcast_to(bounds, (tasks, 2))
    )
    return started_on(problem, size, genes, objectives, violation, budget, seed, **slots)


def started_on(
    problem, size, genes=None, objectives=None, violation=None, budget=10**6, seed=1, **slots
):
    evaluator = Driver(problem, budget, Caller(problem)).evaluator
    run = Run(problem, Settings(budget, size, seed), evaluator)
    if genes is not None:
        run.genes[: run.members] = np.concatenate(genes)
    first = FirstPopulation(run, [None] * run.task_count, composer.Encoder())
    submission = first.submit()
    evaluator.wait([])
    first.collect(submission)
    first.install()
    for task, old in enumerate(run.populations):
        run.populations[task] = Population(
            task,
            old.genes,
            old.objectives if objectives is None else np.array(objectives[task], float),
            old.violation if violation is None else np.array(violation[task], float),
        )
    Stage(composer.Method(**slots), run, None)
    return run


def evaluated(problem, x, workers=1, executor=None, **options):
    """The answer for rows of the first task, and the evaluator that gave it."""
    with Caller(problem, pool=choose_pool(problem, workers, executor), **options) as caller:
        evaluator = Driver(problem, len(x), caller).evaluator
        request = evaluator.submit(0, x)
        evaluator.wait([])
        return evaluator.collect(request), evaluator


def hook(run, slot, name, *arguments):
    """Call a hook of the run's component in that slot."""
    part, state = getattr(run.stage, slot), getattr(run.stage.states, slot)
    return getattr(part, name)(run, state, *arguments)


def planned(run, rows, times=1, parents=None):
    """A batch with `times` children for each row, each starting as a copy of its base."""
    batch = run.plan(np.repeat(np.array(rows, np.int64), times))
    if parents is not None:
        batch.parents[:] = parents
    batch.genes = run.genes[batch.base]
    return batch


def offspring(run, objectives, rivals=None, violation=None, genes=None, task=0):
    """Offspring of a task with made-up objectives."""
    count = len(objectives)
    rivals = np.arange(count) % run.size if rivals is None else np.array(rivals)
    batch = planned(run, task * run.size + rivals)
    if genes is not None:
        batch.genes = np.array(genes, float)
    objectives = np.array(objectives, float)
    violation = np.zeros(count) if violation is None else np.array(violation, float)
    population = run.populations[task]
    feasible = objectives[violation == 0]
    population.ideal[:] = np.minimum(population.ideal, feasible.min(axis=0, initial=np.inf))
    return Offspring(population, batch, np.arange(count), objectives, violation)


def selected(selection, members, children, rivals=None, violation=None, seed=1):
    """The survivors and the successes. `violation` covers the members, then the children."""
    size = len(members)
    violation = np.zeros(size + len(children)) if violation is None else violation
    run = started(None, [members], [violation[:size]], selection=selection, seed=seed)
    new = offspring(run, children, rivals, violation[size:])
    survivors, success = hook(run, "selection", "select", run.populations[0], new)
    return np.asarray(survivors).tolist(), np.asarray(success).tolist()


def shares(values, count):
    """How often each whole number below `count` occurs."""
    return np.bincount(np.ravel(values), minlength=count) / np.size(values)


def follows(sample, cdf):
    """Kolmogorov and Smirnov's test, at a level of about one in 20,000."""
    expected = cdf(np.sort(np.ravel(sample)))
    found = (np.arange(len(expected)) + 0.5) / len(expected)
    return np.abs(expected - found).max() < 2.3 / np.sqrt(len(expected))


def dominance(objectives, violation=None):
    """Whether the row's point dominates the column's."""
    a, b = objectives[:, None], objectives[None]
    pareto = (a <= b).all(axis=2) & (a < b).any(axis=2)
    if violation is None:
        return pareto
    return (violation[:, None] < violation) | ((violation[:, None] == violation) & pareto)


def peeled_ranks(objectives, violation=None):
    beats, rank = dominance(objectives, violation), np.full(len(objectives), -1)
    while (left := rank < 0).any():
        rank[left & ~beats[left].any(axis=0)] = rank.max() + 1
    return rank


def awkward_points(dimensions, seed=0):
    """Objectives and violations with ties, repeats, degenerate fronts and failed rows."""
    rng = np.random.default_rng([dimensions, seed])
    for count in (2, 3, 8, 33, 70):
        shape, line = (count, dimensions), rng.random((count, 1))
        flat = rng.dirichlet(np.ones(dimensions), count)
        clouds = [
            rng.normal(size=shape),
            rng.integers(-1, 3, shape) * 1.0,
            np.ones(shape),
            line * np.ones(dimensions),
            line * (-1.0) ** np.arange(dimensions),
            flat,
            flat[rng.integers(count // 2, size=count)],
            np.where(np.arange(dimensions) == 0, 5.0, flat),
            flat * np.logspace(-4, 7, dimensions),
        ]
        for objectives in clouds:
            yield objectives, np.zeros(count)
            violation = rng.choice([0, 0, 0, 0.5, 0.5, 2, np.inf], count)
            yield np.where(np.isinf(violation)[:, None], np.inf, objectives), violation
        yield np.full(shape, np.inf), np.full(count, np.inf)


class Nearest(composer.Surrogate):
    """Takes the candidates that lie nearest to a member of their task's first front."""

    def candidate_count(self, run, state):
        return 3

    def choose(self, run, state, batch, wanted):
        chosen = []
        for task, rows in batch.by_task():
            front = run.populations[task].genes[run.populations[task].rank == 0]
            distance = np.abs(batch.genes[rows, None] - front).sum(axis=2).min(axis=1)
            order = np.lexsort((distance, ~run.is_new(task, batch.genes[rows])))
            chosen.extend(rows[order[: wanted[task]]])
        return np.array(chosen)
