from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np

from composer.blocks import Composite, InnerStates, count, number, part, switch
from composer.composition.registry import register
from composer.engine.batch import Batch
from composer.engine.run import Run
from composer.engine.slots import Surrogate
from composer.model.problem import Problem
from composer.surrogate import acquisition, model, rounds, search

if TYPE_CHECKING:
    from composer.engine.results import Measured
    from composer.surrogate.gaussian.prediction import Predictor

_FIRST_POINTS = 25  # Per task. With fewer, runs on rugged tasks settle in a poor basin.
_FIRST_POINTS_BESIDE_KNOWN, _ENOUGH_KNOWN = 4, 20
_MANY_EVALUATIONS = 10_000


class State(InnerStates):
    """`owed` is how many more points each task should have had so far, by the allocator."""

    def __init__(self, run: Run, surrogate: Gp) -> None:
        from composer.surrogate.gaussian.planner import Planner

        super().__init__(run, surrogate.inner_parts())
        self.planner = Planner(run, self, surrogate.share, surrogate.most_points)
        self.owed = np.zeros(run.task_count)
        self.chosen, self.bred = np.zeros((2, run.task_count))


@register("surrogate", "gp")
@attrs.frozen(kw_only=True)
class Gp(Composite, Surrogate):
    """Bayesian optimisation over all tasks: a model, an acquisition function and a search.

    By default each objective and each constraint has one Gaussian process, which learns how alike
    each pair of tasks is, also from their numeric `parameters`. Another learns where calls fail. A
    candidate's value is its expected hypervolume improvement times its probability of feasibility.

        composer.get_method("mm_de", ["surrogate=gp", "surrogate.acquisition=parego"])
    """

    preset_parameters: ClassVar = {"acquisition": ("optimism",), "search": ("refinement",)}
    model: Any = part("surrogate.model", "what predicts the objectives and constraints")
    acquisition: Any = part("surrogate.acquisition", "how a prediction is valued")
    search: Any = part("surrogate.search", "how points of high value are found")
    share: bool = switch(True, "whether tasks share a model, or each has its own")
    candidates: int = count(60, "how many the method breeds per task and round", most=100_000)
    per_round: int | None = count(None, "points per task between updates; by default 1, then more")
    refinement: int = count(10, "steps uphill on the model; 0 only picks", least=0, most=1000)
    optimism: float = number(
        1.0, "factor on the model's doubt: more explores more", least=0.01, most=100
    )
    most_points: int = count(1000, "beyond so many, a model takes a subset", least=20, most=10_000)

    def preset_parts(self) -> dict[str, Any]:
        steps = self.refinement
        return {
            "model": model.GaussianProcess(),
            "acquisition": acquisition.Ehvi(exploration=self.optimism),
            "search": search.Gradient(steps=steps) if steps else search.Candidates(),
        }

    def population(self, problem: Problem, evaluations: int) -> int | None:
        per_task = evaluations // problem.open_tasks
        if per_task > self.most_points:
            return None
        known = sum(len(task.known.x) for task in problem.tasks if task.known)
        first = _FIRST_POINTS_BESIDE_KNOWN if known >= _ENOUGH_KNOWN else _FIRST_POINTS
        return max(min(per_task // 4, first), 2)

    def start_parts(self, run: Run) -> State:
        if run.budget > _MANY_EVALUATIONS:
            warnings.warn(
                f"surrogate=gp takes milliseconds for each of these {run.budget:,} evaluations. "
                "Give a smaller `evaluations`, or if calls are cheap use a method without a model.",
                stacklevel=1,
            )
        return State(run, self)

    def candidate_count(self, run: Run, state: State) -> int:
        return -(-max(self.candidates, run.workers) // run.size)

    def choose(self, run: Run, state: State, batch: Batch, wanted: np.ndarray) -> np.ndarray:
        state = self.inner_states(run, state)
        offered = np.bincount(batch.task, minlength=run.task_count)
        size = rounds.size(run, wanted, self.per_round)
        turns = rounds.turns(size, wanted, offered, state.owed, run.rng)
        rows, bred = rounds.place(run, batch, turns, state.planner.choose(run, batch, turns))
        np.add.at(state.chosen, batch.task[rows], 1)
        np.add.at(state.bred, batch.task[rows], bred)
        return rows

    def learn(self, run: Run, state: State, batch: Batch) -> None:
        (state := self.inner_states(run, state)).learn(run, batch)
        state.planner.judge(run)

    def trace(self, run: Run, state: State) -> dict[str, np.ndarray]:
        planner = (state := self.inner_states(run, state)).planner
        traces = {
            "prediction_quality": planner.accuracy.quality,
            "bred_share": state.bred / np.where(state.chosen, state.chosen, np.nan),
        }
        if self.share and run.task_count > 1 and planner.learns_likeness:
            traces["task_likeness"] = planner.likeness
        return traces | state.trace(run)

    def predictor(self, problem: Problem, measured: Sequence[Measured]) -> Predictor:
        from composer.surrogate.gaussian.prediction import Predictor

        return Predictor(problem, measured, self.share, self.most_points)
