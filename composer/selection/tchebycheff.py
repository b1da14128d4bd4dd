from typing import Any

import attrs
import numpy as np

from composer import papers
from composer.composition.parameters import choice, count, switch
from composer.composition.registry import register
from composer.engine.batch import Offspring
from composer.engine.population import Population
from composer.engine.run import Run
from composer.engine.slots import Selection
from composer.kernels.compiling import inlined, inner, kernel
from composer.kernels.decomposition import factors, is_penalty, tchebycheff
from composer.kernels.random import below
from composer.selection.constraints import constraints_field

_FAR_OUTSIDE, _CLEAR_LEAD = 1e4, 0.1  # In units of the reach.
_NO_POOLS, _NO_UNITS = np.empty((0, 0), np.int64), np.empty(0)


@register("selection", "tchebycheff")
@attrs.frozen(kw_only=True)
class Tchebycheff(Selection):
    """Each row is a weighted subproblem, and a child takes over a few that it solves better.

    A child tries the pool that a transfer confined it to, or the neighbourhood that it was mated
    in, or else all rows. A child succeeds if it takes any.

    Many replacements converge fast, and few keep the variety that leads out of local optima.
    `early_replacements` keeps that variety for as long as the budget can afford it.
    """

    paper = papers.MOEAD_DE
    replacements: int = count(2, "most rows that one child takes (n_r)")
    weighting: str = choice(("divide", "multiply"), "how a weight acts on its objective")
    normalize: bool = switch(True, "whether objectives are in units of their reach")
    early_replacements: int = count(
        0, "a lower n_r until the last generations; 0 for none", least=0
    )
    last_generations: int = count(100, "how many generations' worth of the budget those are")
    constraints: Any = constraints_field()

    def select(
        self, run: Run, state: None, population: Population, children: Offspring
    ) -> tuple[np.ndarray, np.ndarray]:
        batch, start, ideal = children.batch, population.start, population.ideal
        points, units = children.joined(), population.scale if self.normalize else _NO_UNITS
        return replace_subproblems(
            run.stream,
            *points,
            population.weights,
            self.weighting == "divide",
            ideal,
            units,
            population.ordinary,
            children.rows,
            start,
            batch.rival,
            batch.local,
            population.neighbourhoods(max(batch.neighbours, 1)),
            _NO_POOLS if batch.pools is None else batch.pools[children.rows] - start,
            self._replacements(run),
        )

    def _replacements(self, run: Run) -> int:
        if self.early_replacements and run.remaining > self.last_generations * run.members:
            return min(self.early_replacements, self.replacements)
        return self.replacements


@inner
def widened(
    reach: np.ndarray,
    objectives: np.ndarray,
    violation: np.ndarray,
    ideal: np.ndarray,
    ordinary: np.ndarray,
    size: int,
) -> np.ndarray:
    """The reach, stretched to children that lie far outside it and clearly lead on an objective.

    A population that has shrunk to a point would otherwise refuse every way out as too far.
    """
    result, best = reach.copy(), np.full(len(ideal), np.inf)
    for i in range(len(violation)):
        leads = False
        for m in range(len(ideal) if violation[i] == 0 else 0):
            if i < size:
                best[m] = min(best[m], objectives[i, m])
            leads |= objectives[i, m] < best[m] - _CLEAR_LEAD * reach[m]
            if ordinary[m] > 0 and not is_penalty(objectives[i, m] - ideal[m], ordinary[m]):
                ordinary[m] = max(ordinary[m], objectives[i, m] - ideal[m])
        for m in range(len(ideal) if leads else 0):
            distance = objectives[i, m] - ideal[m]
            if distance > _FAR_OUTSIDE * reach[m] and not is_penalty(distance, ordinary[m]):
                result[m] = max(result[m], distance)
    return result


@inlined
def _all_tchebycheff(
    objectives: np.ndarray, point: int, ideal: np.ndarray, columns: np.ndarray, values: np.ndarray
) -> None:
    """The same for every subproblem at once, vectorised. `columns` is the factors by objective."""
    for i in range(len(values)):
        values[i] = 0.0
    for m in range(len(ideal)):
        distance = objectives[point, m] - ideal[m]
        for i in range(len(values)):
            values[i] = max(values[i], distance * columns[m, i])


@inlined
def _beats(violation: float, value: float, held_violation: float, held_value: float) -> bool:
    return (violation < held_violation) | ((violation == held_violation) & (value < held_value))


@kernel
def replace_subproblems(
    stream: np.ndarray,
    objectives: np.ndarray,
    violation: np.ndarray,
    weights: np.ndarray,
    divide: bool,
    ideal: np.ndarray,
    reach: np.ndarray,
    ordinary: np.ndarray,
    rows: np.ndarray,
    start: int,
    rival: np.ndarray,
    local: np.ndarray,
    neighbourhoods: np.ndarray,
    pools: np.ndarray,
    replacements: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Let each child in turn take over a few of the subproblems that it solves better.

    Drawing from all that it beats equals visiting them in random order, with fewer draws.
    `rows` are the children's positions in the batch's `rival` and `local`.
    """
    size, units = len(weights), np.ones(len(ideal))
    if len(reach):
        units = widened(reach, objectives, violation, ideal, ordinary, size)
    factor = factors(weights, units, divide)
    incumbent, beaten = np.empty(size, np.int64), np.empty(size, np.int64)
    held_value, held_violation = np.empty(size), np.empty(size)
    columns, values = np.empty((len(ideal), size)), np.empty(size)
    for i in range(size):
        incumbent[i], held_violation[i] = i, violation[i]
        held_value[i] = tchebycheff(objectives, i, ideal, factor, i)
        for m in range(len(ideal)):
            columns[m, i] = factor[i, m]
    success = np.zeros(len(rows), np.bool_)
    for child in range(len(rows)):
        point, found = size + child, 0
        level = violation[point]
        confined = pools.size > 0 and pools[child, 0] >= 0
        if confined or local[rows[child]]:
            for k in range(pools.shape[1] if confined else neighbourhoods.shape[1]):
                i = pools[child, k] if confined else neighbourhoods[rival[rows[child]] - start, k]
                if i < 0:
                    break
                beaten[found] = i
                value = tchebycheff(objectives, point, ideal, factor, i)
                found += _beats(level, value, held_violation[i], held_value[i])
        else:
            _all_tchebycheff(objectives, point, ideal, columns, values)
            wins = 0  # Most children beat nobody, and counting is quicker than listing.
            for i in range(size):
                wins += _beats(level, values[i], held_violation[i], held_value[i])
            for i in range(size if wins else 0):
                beaten[found] = i
                found += _beats(level, values[i], held_violation[i], held_value[i])
        success[child] = found > 0
        for _ in range(min(found, replacements)):
            pick = below(stream, found)
            found -= 1
            i, beaten[pick] = beaten[pick], beaten[found]
            incumbent[i], held_violation[i] = point, violation[point]
            held_value[i] = tchebycheff(objectives, point, ideal, factor, i)
    return incumbent, success
