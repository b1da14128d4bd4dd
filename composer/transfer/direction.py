import math

import attrs
import numpy as np

from composer import Batch, Run, Transfer, papers, register
from composer.blocks import Generations, count, probability, tried
from composer.kernels.compiling import inner, kernel, reduction
from composer.kernels.random import below

_SAME_DIRECTION = 1 - 1e-12


@attrs.define
class Paths:
    """By row. `sources` is -1 until transfer starts. The last three describe the batch."""

    directions: np.ndarray
    rates: np.ndarray
    earlier: np.ndarray
    sources: np.ndarray
    credits: np.ndarray
    generations: Generations
    children: np.ndarray = attrs.field(init=False)
    rows: np.ndarray = attrs.field(init=False)
    places: np.ndarray = attrs.field(init=False)


@register("transfer", "direction")
@attrs.frozen(kw_only=True)
class Direction(Transfer):
    """Some children step along the recent path of another row, of any task, that resembles theirs.

    A row's direction d is the smoothed change of its genes. At its own rate p, a row x has the
    child x + 2 r ‖d‖ d_s / ‖d_s‖, for a uniform r and one of its sources s. A success raises p by a
    tenth, up to 0.5, and earns the source a credit. A failure moves p toward 0.1 and costs one,
    and a source without credit is replaced. Steps are moved and not positions, so the tasks' optima
    need not coincide. It suits selections in which a row is a subproblem, as in `tchebycheff`.
    """

    paper = papers.MTEA_D_TSD
    first_rate: float = probability(0.2, "first probability of such a child (TR₀)")
    sources: int = count(10, "sources that each row keeps (T)", most=1000)
    entrants: int = count(10, "rows among which the most similar becomes a source (SNum)")
    inertia: float = probability(0.4, "weight of the old direction in the new (CF)")
    delay: float = probability(0.1, "share of the budget before transfer starts")

    def start(self, run: Run) -> Paths:
        directions = run.extra("direction", 0, run.space.width)
        shape = (len(directions), self.sources)
        return Paths(
            directions,
            run.extra("direction_rate", self.first_rate, 1)[:, 0],
            np.array([population.genes for population in run.populations]),
            np.full(shape, -1),
            np.ones(shape, np.int64),
            Generations(run),
        )

    def redirect(self, run: Run, state: Paths, batch: Batch) -> None:
        directions = state.directions
        for population in state.generations.begun(run):
            paths = directions[population.start : population.start + run.size]
            _follow(paths, state.earlier[population.task], population.genes, self.inertia)
        if state.sources[0, 0] < 0 and run.evaluations >= self.delay * run.budget:
            _choose_all(run.stream, directions, state.sources, self.entrants)
        wanted = run.rng.random(len(batch)) < state.rates[batch.rival]
        children = np.flatnonzero(wanted & ~batch.replaced & (state.sources[0, 0] >= 0))
        rows, places = batch.rival[children], run.rng.integers(self.sources, size=len(children))
        sources = state.sources[rows, places]
        own, theirs = (np.linalg.norm(directions[each], axis=1) for each in (rows, sources))
        moving = (own > 0) & (theirs > 0)
        children, rows, sources = children[moving], rows[moving], sources[moving]
        state.children, state.rows, state.places = children, rows, places[moving]
        lengths = 2 * run.rng.random(len(rows)) * own[moving]
        steps = lengths[:, None] * (directions[sources] / theirs[moving, None])
        local, tasks = batch.local[children], sources // run.size
        batch.replace(children, (run.genes[rows] + steps).clip(0, 1))
        batch.local[children], batch.source[children] = local, tasks
        batch.transferred[children] = tasks != batch.task[children]

    def learn(self, run: Run, state: Paths, batch: Batch) -> None:
        judged = tried(batch, state.children, state.rows // run.size)
        rows, success = state.rows[judged], batch.success[state.children[judged]]
        rates = state.rates[rows]
        state.rates[rows] = np.where(success, np.minimum(0.5, 1.1 * rates), 0.9 * rates + 0.01)
        book = (state.directions, state.sources, state.credits)
        _settle(run.stream, *book, rows, state.places[judged], success, self.entrants)

    def trace(self, run: Run, state: Paths) -> dict[str, np.ndarray]:
        return {"mean_transfer_rate": state.rates.reshape(run.task_count, -1).mean(axis=1)}


@kernel
def _follow(directions: np.ndarray, earlier: np.ndarray, genes: np.ndarray, inertia: float) -> None:
    for i in range(len(genes)):
        moved = False
        for j in range(genes.shape[1]):
            moved |= genes[i, j] != earlier[i, j]
        for j in range(genes.shape[1] if moved else 0):
            change, earlier[i, j] = genes[i, j] - earlier[i, j], genes[i, j]
            directions[i, j] = inertia * directions[i, j] + (1.0 - inertia) * change


@reduction
def _cosine(directions: np.ndarray, a: int, b: int) -> float:
    """NaN where a direction is zero."""
    product = of_a = of_b = 0.0
    for j in range(directions.shape[1]):
        product += directions[a, j] * directions[b, j]
        of_a, of_b = of_a + directions[a, j] ** 2, of_b + directions[b, j] ** 2
    return product / math.sqrt(of_a * of_b)


@inner
def _most_similar(stream: np.ndarray, directions: np.ndarray, row: int, entrants: int) -> int:
    """A row's own direction, or a copy of it, has nothing to teach and counts as the opposite."""
    best, greatest = 0, -2.0
    for _ in range(entrants):
        other = below(stream, len(directions))
        cosine = _cosine(directions, row, other)
        cosine = cosine if cosine < _SAME_DIRECTION else -1.0
        if cosine > greatest:
            best, greatest = other, cosine
    return best


@kernel
def _choose_all(
    stream: np.ndarray, directions: np.ndarray, sources: np.ndarray, entrants: int
) -> None:
    for row in range(len(sources)):
        for place in range(sources.shape[1]):
            sources[row, place] = _most_similar(stream, directions, row, entrants)


@kernel
def _settle(
    stream: np.ndarray,
    directions: np.ndarray,
    sources: np.ndarray,
    credits: np.ndarray,
    rows: np.ndarray,
    places: np.ndarray,
    success: np.ndarray,
    entrants: int,
) -> None:
    for i in range(len(rows)):
        row, place = rows[i], places[i]
        credits[row, place] += 1 if success[i] else -1
        if credits[row, place] == 0:
            sources[row, place] = _most_similar(stream, directions, row, entrants)
            credits[row, place] = 1
