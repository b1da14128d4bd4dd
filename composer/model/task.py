"""One optimisation task: a function, its variables, its objectives and its constraints."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from composer.errors import ComposerError, unknown_name
from composer.execution import calling, keywords, randomness
from composer.files import read_front
from composer.model import limits, points
from composer.model.box import Box
from composer.model.region.region import Region, Rule, listed_rules
from composer.model.variables import Real, Variable, distinct_names, is_listing
from composer.trials.known import Known, read_known

Function = Callable[[Any], Any]


class Task:
    """A function to optimise.

    Args:
        function: returns the objectives of a point. A task that is `source_only` needs none, and
            neither does a task of an `Optimizer`. If it has an argument `rng`, it gets a NumPy
            generator that depends only on the run's seed and the call.
        lower: each variable's least value. The function then receives a float array.
        upper: each variable's greatest value.
        vectorized: whether the function takes many points at once, and returns a row for each.
        constraints: a function whose values must be at most zero. Or True: the task's function
            then returns a tuple, in the order objectives, constraints, equalities.
        name: labels the task in results.
        variables: in place of the bounds, a list of `Real`, `Integer`, `Categorical`, `Binary` and
            `Permutation`. The function then receives a dictionary by name.
        variable_names: a name for each entry of the bounds.
        objectives: a name for each objective.
        maximize: the objectives to maximise.
        equalities: like `constraints`, for values that must be within `tolerance` of zero.
        tolerance: how far from zero an equality may be.
        front: the known Pareto front: an array, a file, or a function that makes the array when
            first needed.
        reference_point: the worst value of interest for each objective. `hv` is measured from it,
            and a surrogate spends no calls beyond it.
        parameters: passed by name to those functions that take them. They also tell a surrogate
            how the tasks differ.
        noisy: whether a point may be evaluated again. Otherwise it is evaluated once, unless the
            function takes `rng`.
        known: rows that are already paid for, with their objectives: a frame, a CSV file, an
            earlier result or a journal.
        source_only: whether the task is never evaluated, and only lends its known rows.
        repair: receives a point as the function does and returns it made valid, such as weights
            that sum to one. The repaired point is the one that is evaluated and returned.
        assumed: by name, the value that a variable had in trials and known rows that lack it,
            since it was added later.
        input_constraints: rules on the settings alone, which no evaluated point breaks. Each is
            linear text, such as "a + b + c == 1" or "1 <= `flow rate` - 2 * b <= limit" with a
            number from `parameters`; or a function of the point that is at most zero where met.

    Example:
        ```python
        composer.Task(
            lambda x: {"cost": x["size"] ** 2, "life": x["size"] * x["ribs"]},
            variables=[composer.Real("size", 1, 5), composer.Integer("ribs", 1, 4)],
            objectives=["cost", "life"],
            maximize="life",
        )
        ```
    """

    reference_point: np.ndarray | None = None
    known: Known | None = None
    region: Region | None = None

    def __init__(
        self,
        function: Function | None = None,
        lower: Any = None,
        upper: Any = None,
        vectorized: bool = False,
        constraints: Function | bool | None = None,
        *,
        name: str | None = None,
        variables: Sequence[Variable] | None = None,
        variable_names: Sequence[str] | None = None,
        objectives: Sequence[str] | None = None,
        maximize: Sequence[str] | Sequence[bool] | str | None = None,
        equalities: Function | bool | None = None,
        tolerance: float = 1e-4,
        front: Any = None,
        reference_point: Any = None,
        parameters: Mapping[str, Any] | None = None,
        noisy: bool = False,
        known: Any = None,
        source_only: bool = False,
        repair: Callable[..., Any] | None = None,
        assumed: Mapping[str, Any] | None = None,
        input_constraints: Sequence[Rule] | Rule | None = None,
    ) -> None:
        self.name, self.function, self.vectorized = name, function, vectorized
        self.constraints = None if constraints is False else constraints
        self.equalities = None if equalities is False else equalities
        self.tolerance, self.noisy, self.source_only = tolerance, noisy, source_only
        self.repair, self.assumed = repair, assumed
        self.takes_names = variables is not None
        self.names_variables = self.takes_names or variable_names is not None
        try:
            self._check_options()
            self.parameters = keywords.checked(parameters)
            self.input_constraints = rules = listed_rules(input_constraints)
            functions = [function, constraints, equalities, repair, *(rules or ())]
            keywords.warn_of_slips(functions, self.parameters)
            for role in (*keywords.ROLES, "repair"):
                setattr(self, role, keywords.bound(getattr(self, role), self.parameters))
            self.box = Box(_variables_from(lower, upper, variables, variable_names))
            self.objective_names = _objective_names(objectives, self.box.taken_names)
            self.maximize = _directions(maximize, self.objective_names)
            self._front = front if front is None or callable(front) else self._checked_front(front)
            if reference_point is not None:
                self.reference_point = self._checked_reference_point(reference_point)
            if for_task := getattr(type(function), "for_task", None):  # A `Program`.
                self.function = for_task(function, self)
            self.takes_rng = frozenset(
                role for role in keywords.ROLES if randomness.takes_rng(getattr(self, role))
            )
            self.assumed_row = self._checked_assumed(assumed)
            if rules:
                self.region = Region(self, rules, self.parameters)
            self.known, self.known_sources = read_known(self, known)
            if source_only and not (self.known and len(self.known.x)):
                raise ComposerError("it is source_only, so it needs rows in `known`.")
        except ComposerError as error:
            raise ComposerError(f"{self.label}: {error}") from None
        self.lower, self.upper = self.box.lower, self.box.upper
        self.variable_names, self.categories = self.box.names, self.box.categories
        self.dimension, self.is_linear = len(self.lower), self.box.is_linear

    def __repr__(self) -> str:
        return f"<{self.label} with {self.dimension} variable(s)>"

    @property
    def label(self) -> str:
        """How messages refer to the task before a problem has numbered it."""
        if self.name is not None:
            return f"Task {self.name!r}"
        if self.function is None:
            return "A task"
        return f"The task of {getattr(self.function, '__name__', type(self.function).__name__)}"

    @property
    def moves_points(self) -> bool:
        """Whether a repair or an input constraint may change a point before it is evaluated."""
        return self.repair is not None or self.region is not None

    @property
    def numeric_parameters(self) -> dict[str, float]:
        """The numbers among `parameters` and among the keywords of a `functools.partial`."""
        return keywords.numbers(self.function, self.parameters)

    @cached_property
    def front(self) -> np.ndarray | None:
        """The known Pareto front in the user's sign, if there is one."""
        front = self._front() if callable(self._front) else self._front
        return None if front is None else self._checked_front(front)

    def evaluate(self, rows: Any) -> np.ndarray:
        """The objectives of each row, in the user's sign. A missing value is NaN."""
        x = np.array(rows, dtype=float, ndmin=2)
        if x.ndim != 2 or x.shape[1] != self.dimension:
            raise ComposerError(
                f"{self.label}: evaluate needs rows of {self.dimension} variable(s), "
                f"but was given the shape {x.shape}."
            )
        if self.function is None:
            raise ComposerError(f"{self.label} has no function to evaluate.")
        if not len(x):
            return np.empty((0, self.objective_count))
        return calling.objectives_of(self.label, self, x)

    def decode(self, unit_rows: Any) -> np.ndarray:
        """The points that genes in the unit cube stand for, always inside the ranges."""
        return self.box.decode(np.asarray(unit_rows, dtype=float))

    def encode(self, x: Any) -> np.ndarray:
        """The genes that stand for these points."""
        return self.box.encode(np.asarray(x, dtype=float))

    def _check_options(self) -> None:
        if self.name is not None and not (isinstance(self.name, str) and self.name.strip()):
            raise ComposerError("its name must be text that is not empty.")
        for what, function in (("function", self.function), ("repair", self.repair)):
            if not (function is None or callable(function)):
                raise ComposerError(f"{what} must be callable, but is {function!r}.")
        for flag in ("vectorized", "noisy", "source_only"):
            if not isinstance(value := getattr(self, flag), bool | np.bool_):
                raise ComposerError(f"{flag} must be true or false, but is {value!r}.")
        for what, value in (("constraints", self.constraints), ("equalities", self.equalities)):
            if not (value is None or value is True or callable(value)):
                raise ComposerError(
                    f"{what} must be one function that returns all their values, or True if the "
                    f"task's own function returns them, but is {value!r}."
                )
        if not (isinstance(self.tolerance, int | float) and 0 <= self.tolerance < math.inf):
            raise ComposerError(f"tolerance must be zero or more, but is {self.tolerance!r}.")

    def _checked_assumed(self, assumed: Any) -> np.ndarray:
        """A row of `x`, with NaN for the other variables."""
        row = np.full((1, len(self.box.names)), np.nan)
        if not isinstance(assumed, Mapping | None):
            raise ComposerError(f"assumed must hold values by variable name, but is {assumed!r}.")
        try:
            return points.rows_from(self.box, assumed, row, False)[0] if assumed else row[0]
        except ComposerError as error:
            raise ComposerError(f"assumed: {error}") from None

    def _checked_front(self, front: Any) -> np.ndarray:
        if isinstance(front, str | os.PathLike):
            front = read_front(front, self.objective_names)
        try:
            points = np.array(front, dtype=float, ndmin=2, order="C")
        except (TypeError, ValueError):
            raise ComposerError("front must be a file or rows of numbers.") from None
        if points.ndim != 2 or not points.size or not np.isfinite(points).all():
            raise ComposerError("front must hold at least one row, and only finite numbers.")
        if self.maximize is not None and points.shape[1] != len(self.maximize):
            raise ComposerError(
                f"front has {points.shape[1]} column(s) for {len(self.maximize)} objective(s)."
            )
        return points

    def _checked_reference_point(self, given: Any) -> np.ndarray:
        try:
            point = np.array(given, dtype=float, ndmin=1)
        except (TypeError, ValueError):
            point = np.empty(0)
        if point.ndim != 1 or not point.size or not np.isfinite(point).all():
            raise ComposerError(
                f"reference_point must list one finite number per objective, but is {given!r}."
            )
        if (count := self.objective_count) not in (0, len(point)):
            raise ComposerError(
                f"reference_point has {len(point)} value(s) for {count} objective(s)."
            )
        return point

    @property
    def objective_count(self) -> int:
        """How many objectives the declaration implies, or 0 if only the function knows."""
        if self.maximize is not None:
            return len(self.maximize)
        if self.reference_point is not None:
            return len(self.reference_point)
        if self.known is not None:
            return self.known.f.shape[1]
        return self._front.shape[1] if isinstance(self._front, np.ndarray) else 0


def _variables_from(lower: Any, upper: Any, variables: Any, names: Any) -> Sequence[Variable]:
    if variables is not None:
        if not (lower is None and upper is None and names is None):
            raise ComposerError("give either variables, or lower and upper, but not both.")
        if not is_listing(variables):
            raise ComposerError(f"variables must be a list, but is {variables!r}.")
        variables = list(variables)
        limits.check(genes=len(variables))
        return variables
    if lower is None or upper is None:
        raise ComposerError("it needs both lower and upper bounds, or variables.")
    lists = {"lower": _bounds(lower, "lower"), "upper": _bounds(upper, "upper")}
    if names is not None:
        names = distinct_names(names, "variable_names")
        lists["variable_names"] = np.arange(len(names))
    lengths = {what: len(values) for what, values in lists.items() if values.ndim}
    if len(set(lengths.values())) > 1:
        found = " and ".join(f"{what} has {length}" for what, length in lengths.items())
        raise ComposerError(f"the bounds need one entry per variable, but {found}.")
    count = max(lengths.values(), default=1)
    limits.check(genes=count)
    lows, highs = (np.broadcast_to(lists[side], count).tolist() for side in ("lower", "upper"))
    return list(map(Real, names or (f"x{i + 1}" for i in range(count)), lows, highs))


def _bounds(values: Any, side: str) -> np.ndarray:
    try:
        bounds = np.asarray(values, dtype=float)
        if bounds.ndim <= 1:
            return bounds
    except (TypeError, ValueError, OverflowError):
        pass
    raise ComposerError(f"the {side} bounds must be a number or a flat list of numbers.")


def _objective_names(objectives: Any, variables: tuple[str, ...]) -> tuple[str, ...] | None:
    if objectives is None:
        return None
    names = distinct_names(objectives, "objectives")
    if not names:
        raise ComposerError("objectives must name at least one objective.")
    distinct_names(variables + names, "its variables and objectives")
    return names


def _directions(maximize: Any, names: tuple[str, ...] | None) -> tuple[bool, ...] | None:
    if maximize is None or maximize is False:
        maximize = []
    if maximize is True and names:
        maximize = names
    entries = list(maximize) if is_listing(maximize) or isinstance(maximize, set) else [maximize]
    flags = entries and all(isinstance(entry, bool | np.bool_) for entry in entries)
    if flags and is_listing(maximize):
        if names and len(names) != len(entries):
            raise ComposerError(f"maximize has {len(entries)} entries for {len(names)} objectives.")
        return tuple(map(bool, entries))
    if names is None:
        if entries:
            raise ComposerError(
                "maximize needs named objectives, or a true or false for each objective."
            )
        return None
    for entry in entries:
        if entry not in names:
            raise unknown_name("objective to maximize", entry, names)
    return tuple(name in entries for name in names)
