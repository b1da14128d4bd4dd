"""Every stored run's indicator values, task by task."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import attrs
import numpy as np

from composer import indicators
from composer.model.result import TaskResult
from composer.report.chains import FLOORS, Scorer, chain_scorer

if TYPE_CHECKING:
    from composer.studies import StoredRun, Study

_MOST_POOLED_POINTS = 10_000
_MOST_POINTS_FOR_CURVES = 2000
_TILE = 32  # As many points as the search takes at a time.


@attrs.frozen(eq=False)
class Case:
    """One task of one problem: a row of every table.

    `task` is any run's result, for its names. `front` is None if no run found a feasible point.
    `values[indicator][variant]` has an entry per run, in the order of `Scores.runs`, and so has
    `feasible[variant]`.
    """

    problem: str
    index: int
    task: TaskResult
    front: np.ndarray | None
    pooled: bool
    reference_point: np.ndarray | None = None
    values: dict[str, dict[str, np.ndarray]] = attrs.field(factory=dict)
    feasible: dict[str, list[bool]] = attrs.field(factory=dict)
    unit: np.ndarray | float = attrs.field()

    @unit.default
    def _extent_of_pooled_front(self) -> np.ndarray | float:
        """Without it, the objective with the largest numbers would decide every distance."""
        if not self.pooled or self.front is None:
            return 1.0
        extent = np.ptp(self.front, axis=0)
        return np.where(extent > 0, extent, 1.0)

    @property
    def label(self) -> str:
        return f"{self.problem} {self.task.name}"

    def score(self, indicator: str, f: np.ndarray) -> float:
        if self.front is None or not f.size:
            return 0.0 if indicators.higher_is_better(indicator) else np.inf
        if indicator == "hv" and self.reference_point is not None:
            return indicators.hv_from(f, self.reference_point, self.task.maximize)
        front = self.front
        if self.pooled:
            f, front = f / self.unit, front / self.unit
        return indicators.score(indicator, f, front, self.task.maximize)

    def scorer(self, indicator: str) -> Scorer:
        """`score`, by a quicker way where there is one."""
        plain = partial(self.score, indicator)
        if indicator not in FLOORS or self.front is None or self.front.shape[1] != 2:
            return plain
        scale = np.where(self.task.maximize, -1.0, 1.0) / self.unit
        return chain_scorer(indicator, self.front, scale, plain)

    def curve_scorer(self, indicator: str) -> Scorer:
        """`scorer` as exactly as a picture needs: a large front in 3D or more is thinned."""
        if indicator not in FLOORS or self.front is None or self.front.shape[1] == 2:
            return self.scorer(indicator)
        # Near points of the front are next to each other, so these cover it evenly.
        fewer = self.front[:: math.ceil(len(self.front) / _MOST_POINTS_FOR_CURVES)].copy()
        thinned = attrs.evolve(self, front=fewer)
        factor = math.sqrt(len(fewer) / len(self.front)) if indicator == "igd_cec" else 1.0
        return lambda f: factor * thinned.score(indicator, f)


@attrs.frozen(eq=False)
class Scores:
    """`runs[problem][variant]` lists the runs of a cell. Cells without runs are left out."""

    variants: tuple[str, ...]
    runs: dict[str, dict[str, list["StoredRun"]]]
    cases: list[Case]
    unsolved: dict[str, int]  # Per variant, how often a run left a task without a feasible point.

    def cases_of(self, problem: str) -> list[Case]:
        return [case for case in self.cases if case.problem == problem]

    def any_run(self, variant: str) -> "StoredRun":
        return next(cells[variant][0] for cells in self.runs.values() if variant in cells)


def default_indicators(study: "Study") -> list[str]:
    """All of them. `hv` leads if a task has a reference point in place of a front."""
    stated = any(
        front is None and point is not None
        for run in {run.problem: run for run in study.runs}.values()
        for front, point in zip(study.problem_fronts(run), study.reference_points(run), strict=True)
    )
    return sorted(indicators.NAMES, key=lambda name: stated and name != "hv")


def score_study(study: "Study", names: Sequence[str]) -> Scores:
    """Score the runs one problem at a time, so that only one problem's points are in memory."""
    runs: dict[str, dict[str, list[StoredRun]]] = {}
    for run in study.runs:
        runs.setdefault(run.problem, {}).setdefault(run.variant, []).append(run)
    cases: list[Case] = []
    unsolved: dict[str, int] = defaultdict(int)
    for problem, cells in runs.items():
        tasks, sets = _read_sets(cells)
        first = next(iter(cells.values()))[0]
        fronts, points = study.problem_fronts(first), study.reference_points(first)
        for index, (task, known) in enumerate(zip(tasks, fronts, strict=True)):
            found = {variant: [run[index] for run in cell] for variant, cell in sets.items()}
            everything = [f for cell in found.values() for f in cell]
            front = pooled_front(everything, task.maximize) if known is None else known
            front = None if front is None else _tiled(front)
            case = Case(problem, index, task, front, known is None, points[index])
            for name in names:
                score = case.scorer(name)
                case.values[name] = {
                    variant: np.array([score(f) for f in cell]) for variant, cell in found.items()
                }
            for variant, cell in found.items():
                case.feasible[variant] = [bool(f.size) for f in cell]
                unsolved[variant] += case.feasible[variant].count(False)
            cases.append(case)
    variants = tuple(dict.fromkeys(run.variant for run in study.runs))
    return Scores(variants, runs, cases, {name: n for name, n in unsolved.items() if n})


def feasible_set(task: TaskResult) -> np.ndarray:
    """A task's objective vectors. Those that break a constraint earn no score."""
    return task.f if task.feasible else task.f[:0]


def pooled_front(sets: Sequence[np.ndarray], maximize: Sequence[bool]) -> np.ndarray | None:
    """The distinct non-dominated points of all the sets together, evenly thinned if very many."""
    import moocore

    if not any(f.size for f in sets):
        return None
    sign = np.where(maximize, -1.0, 1.0)
    points = np.unique(np.vstack([f for f in sets if f.size]) * sign, axis=0)
    points = points[:1] if len(sign) == 1 else points[moocore.is_nondominated(points)]
    kept = np.linspace(0, len(points) - 1, min(len(points), _MOST_POOLED_POINTS))
    return points[kept.round().astype(int)] * sign


def _tiled(front: np.ndarray) -> np.ndarray:
    """The same points, with near ones next to each other, which speeds up the distance search."""
    if len(front) <= _TILE:
        return np.array(front)
    ordered = front[np.argsort(front[:, np.ptp(front, axis=0).argmax()], kind="stable")]
    half = _TILE * math.ceil(len(front) / (2 * _TILE))
    return np.vstack([_tiled(ordered[:half]), _tiled(ordered[half:])])


def _read_sets(
    cells: dict[str, list["StoredRun"]],
) -> tuple[list[TaskResult], dict[str, list[list[np.ndarray]]]]:
    """A result per task that knows its objectives, and `sets[variant][run][task]`."""
    named: dict[int, TaskResult] = {}
    sets = defaultdict(list)
    for variant, cell in cells.items():
        for run in cell:
            tasks = run.tasks
            sets[variant].append([feasible_set(task) for task in tasks])
            for index, task in enumerate(tasks):
                if index not in named or not named[index].f.size:
                    named[index] = task
    return list(named.values()), sets
