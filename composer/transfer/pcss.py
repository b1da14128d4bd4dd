import attrs
import numpy as np

from composer import Batch, Run, Transfer, papers, register
from composer.blocks import choice, count, probability, switch
from composer.kernels.compiling import inlined, kernel
from composer.kernels.ranking import add_step, compare, covers
from composer.kernels.sorting import lexicographic, same_point

_TASKS_WITH_FULL_FLOOR = 10


@attrs.define
class Criterion:
    """The task that judges the one population, and what the population was a generation ago."""

    probabilities: np.ndarray
    task: int
    earlier: tuple[np.ndarray, np.ndarray] = attrs.field(init=False)
    children: int = 0
    generations: int = 0


@register("transfer", "pcss")
@attrs.frozen(kw_only=True)
class Pcss(Transfer):
    """One population serves all tasks, judged by one at a time, drawn by how much it has helped.

    The last population is evaluated on every task.
    """

    paper = papers.MO_MCEA
    period: int = count(25, "generations between draws of the criterion (G)")
    step: float = probability(0.01, "change in probability per generation (Δ); 0 learns nothing")
    floor: float = probability(0.1, "least probability of a task, before renormalising")
    order: str = choice(("roulette", "round_robin"), "how the next criterion is drawn")
    better: str = choice(
        ("balance", "majority"),
        "what a better generation dominates: more than it loses, or most of the old first front",
    )
    always_evaluate: bool = switch(False, "whether drawing the same task again evaluates anew")

    def start(self, run: Run) -> Criterion:
        first = int(run.rng.integers(run.task_count)) if self.order == "roulette" else 0
        state = Criterion(np.full(run.task_count, 1 / run.task_count), first)
        run.reserve(min((run.task_count - 1) * run.size, run.remaining // 2))
        run.activate([first])
        self._remember(run, state)
        return state

    def _remember(self, run: Run, state: Criterion) -> None:
        population = run.populations[state.task]
        judged = population.rank == 0 if self.better == "majority" else np.ones(run.size, np.bool_)
        state.earlier = population.objectives[judged], population.violation[judged]

    def migrate(self, run: Run, state: Criterion) -> None:
        if state.generations < self.period or run.remaining < run.size:
            return
        state.generations = 0
        if self.order == "roulette":
            task = int(run.rng.choice(run.task_count, p=state.probabilities))
        else:
            task = (state.task + 1) % run.task_count
        if task != state.task or self.always_evaluate:
            run.activate([task])
            batch = run.plan(run.active_rows)
            batch.genes = run.populations[state.task].genes.copy()
            (moved,) = run.evaluate(batch)
            run.install(moved, run.size + np.arange(run.size), np.ones(run.size, np.bool_))
            state.task = task
            self._remember(run, state)

    def learn(self, run: Run, state: Criterion, batch: Batch) -> None:
        state.children += len(batch.evaluated)
        if state.children < run.size:
            return
        state.children -= run.size
        state.generations += 1
        if self.step:
            self._reward(state, self.step if self._improved(run, state) else -self.step)
            self._remember(run, state)

    def _improved(self, run: Run, state: Criterion) -> bool:
        population, old = run.populations[state.task], len(state.earlier[1])
        now = population.objectives, population.violation
        objectives, violation = map(np.concatenate, zip(state.earlier, now, strict=True))
        old_beaten, new_beaten = dominated_across(objectives, violation, old)
        return 2 * old_beaten > old if self.better == "majority" else old_beaten > new_beaten

    def _reward(self, state: Criterion, change: float) -> None:
        tasks = len(state.probabilities)
        floor = self.floor if tasks <= _TASKS_WITH_FULL_FLOOR else min(self.floor, 0.5 / tasks)
        moved = state.probabilities - change / (tasks - 1)
        moved[state.task] = state.probabilities[state.task] + change
        moved = np.maximum(moved, floor)
        state.probabilities = moved / moved.sum()

    def finish(self, run: Run, state: Criterion) -> None:
        last = run.populations[state.task]
        best_first = last.genes[np.argsort(last.standing, kind="stable")]
        others = [task for task in range(run.task_count) if task != state.task]
        for done, task in enumerate(others):
            if share := min(run.size, run.remaining // (len(others) - done)):
                run.offer(task, best_first[:share])

    def trace(self, run: Run, state: Criterion) -> dict[str, np.ndarray]:
        return {"criterion_probability": state.probabilities}


def dominated_across(objectives: np.ndarray, violation: np.ndarray, split: int) -> tuple[int, int]:
    """How many points before `split` are dominated by one after it, and the reverse."""
    return _sweep_both(objectives, violation, lexicographic(objectives, violation), split)


@kernel
def _sweep_both(
    objectives: np.ndarray, violation: np.ndarray, order: np.ndarray, split: int
) -> tuple[int, int]:
    count, dimensions = objectives.shape
    stairs = np.empty((2 * count, 2))
    sizes, dominated = np.zeros(2, np.int64), np.zeros(2, np.int64)
    least = np.full(2, np.inf)
    for point in range(count):
        side = int(point >= split)
        least[side] = min(least[side], violation[point])
    added = 0
    for position in range(count):
        point = order[position]
        other_side = int(point < split)
        # A point enters its staircase only after its equals have been judged.
        while added < position and not (
            violation[order[added]] == violation[point]
            and same_point(objectives, order[added], point)
        ):
            side = int(order[added] >= split)
            second, third = _later_objectives(objectives, order[added])
            if not covers(stairs, side * count, sizes[side], second, third):
                sizes[side] = add_step(stairs, side * count, sizes[side], second, third)
            added += 1
        beaten = least[other_side] < violation[point]
        if not beaten and dimensions <= 3:
            second, third = _later_objectives(objectives, point)
            beaten = covers(stairs, other_side * count, sizes[other_side], second, third)
        elif not beaten:
            for other in order[:position]:
                if (other >= split) == other_side and compare(
                    objectives, violation, other, point
                ) > 0:
                    beaten = True
                    break
        dominated[1 - other_side] += beaten
    return dominated[0], dominated[1]


@inlined
def _later_objectives(objectives: np.ndarray, point: int) -> tuple[float, float]:
    last = objectives.shape[1] - 1
    return objectives[point, min(1, last)], objectives[point, min(2, last)]
