"""Lets any selection that has `constraints` compare what that part makes of the violation.

The populations keep the true values, so results, archives and matings are not affected.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from composer import kernels
from composer.engine.batch import Batch, Offspring
from composer.engine.inner_slots import Constraints
from composer.engine.nesting import defines
from composer.engine.population import Population
from composer.engine.run import Run
from composer.engine.slots import Selection
from composer.errors import ComposerError


def with_constraints(part: Any, prepare: Callable[[Any], Any]) -> Any:
    """The part itself, unless it is a selection whose `constraints` change what it compares."""
    constraints = getattr(part, "constraints", None) if isinstance(part, Selection) else None
    if isinstance(constraints, Constraints) and defines(constraints, "relax"):
        return _RelaxedSelection(part, prepare(constraints))
    return part


class _RelaxedSelection(Selection):
    """Its state is that of the selection, and that of its constraints."""

    def __init__(self, selection: Selection, constraints: Constraints) -> None:
        self._parts = selection, constraints

    def __repr__(self) -> str:
        return repr(self._parts[0])

    def start(self, run: Run) -> list[Any]:
        return [part.start(run) for part in self._parts]

    def select(
        self, run: Run, state: Any, population: Population, children: Offspring
    ) -> tuple[np.ndarray, np.ndarray]:
        (selection, constraints), size = self._parts, population.size
        true = children.joined()
        relaxed = [
            np.array(each, np.float64) for each in constraints.relax(run, state[1], children)
        ]
        if not all(map(np.array_equal, children.joined(), true)):
            raise ComposerError(
                f"{constraints!r} changed the true objectives or violation. Change and return the "
                "copies that children.joined() makes."
            )
        if [each.shape for each in relaxed] != [each.shape for each in true]:
            raise ComposerError(f"{constraints!r} must return arrays like children.joined().")
        objectives, violation = relaxed
        failed = np.isinf(true[1])
        objectives[failed], violation[failed] = np.inf, np.inf
        if np.isnan(objectives).any() or not (violation >= 0).all():
            raise ComposerError(f"{constraints!r} returned NaN, or a violation below 0.")
        if all(map(np.array_equal, relaxed, true)):
            return selection.select(run, state[0], population, children)
        members = Population(population.task, population.genes, objectives[:size], violation[:size])
        members.offspring, members.ideal = population.offspring, population.ideal.copy()
        kernels.batches.lower_ideal(members.ideal, objectives, violation)
        seen = Offspring(
            members, children.batch, children.rows, objectives[size:], violation[size:]
        )
        return selection.select(run, state[0], members, seen)

    def learn(self, run: Run, state: Any, batch: Batch) -> None:
        for part, own in zip(self._parts, state, strict=True):
            part.learn(run, own, batch)

    def trace(self, run: Run, state: Any) -> dict[str, np.ndarray]:
        return self._parts[0].trace(run, state[0]) | self._parts[1].trace(run, state[1])
