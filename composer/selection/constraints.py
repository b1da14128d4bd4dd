"""How a selection weighs constraint violation against the objectives."""

from typing import Any

import numpy as np

from composer import Constraints, Offspring, Run, control, papers, register
from composer.blocks import controlled, part, value_of


def constraints_field() -> Any:
    return part("selection.constraints", "how violation counts; feasibility first if null")


def _typical(violation: np.ndarray) -> float:
    """The median violation of the infeasible points, failed ones aside."""
    violated = violation[(violation > 0) & np.isfinite(violation)]
    return float(np.median(violated)) if len(violated) else 0.0


class _Scaled(Constraints):
    """Its state is each task's unit of violation, which is 0 until a point has had any."""

    def start(self, run: Run) -> np.ndarray:
        return np.array([_typical(population.violation) for population in run.populations])

    def joined(
        self, units: np.ndarray, children: Offspring
    ) -> tuple[np.ndarray, np.ndarray, float]:
        (objectives, violation), task = children.joined(), children.population.task
        units[task] = units[task] or _typical(violation)
        return objectives, violation, units[task]


@register("selection.constraints", "feasibility_first")
class FeasibilityFirst(Constraints):
    """Less violation always wins, and the objectives decide where it ties."""

    paper = papers.NSGA2


@register("selection.constraints", "epsilon")
class Epsilon(_Scaled):
    """A violation up to ε counts as none, so the search may cross infeasible regions early on.

    The unit of `level` is the median violation of a task's first infeasible points. Let it end at
    0, or the last population may have no feasible point.
    """

    paper = papers.TAKAHAMA
    level: Any = controlled(
        control.Polynomial(first=0.5, last=0, until=0.5, power=5), "ε", most=np.inf
    )

    def relax(
        self, run: Run, state: np.ndarray, children: Offspring
    ) -> tuple[np.ndarray, np.ndarray]:
        objectives, violation, unit = self.joined(state, children)
        epsilon = unit * value_of(self.level, run, children.batch).mean()
        return objectives, np.where(violation <= epsilon, 0.0, violation)


@register("selection.constraints", "penalty")
class Penalty(_Scaled):
    """Each objective is raised by `weight` times the violation, and then they alone decide.

    The units are the objective's range among the contenders, and the median violation of a task's
    first infeasible points. With too low a weight, the last population has no feasible point.
    """

    weight: Any = controlled(
        control.Exponential(first=1, last=1e9), "the price of a violation", most=np.inf
    )

    def relax(
        self, run: Run, state: np.ndarray, children: Offspring
    ) -> tuple[np.ndarray, np.ndarray]:
        objectives, violation, unit = self.joined(state, children)
        if unit and (valued := np.isfinite(violation)).any():
            ranges = np.ptp(objectives[valued], axis=0)
            weight = value_of(self.weight, run, children.batch).mean() / unit
            objectives[valued] += weight * violation[valued, None] * np.where(ranges, ranges, 1)
        return objectives, np.zeros(len(violation))
