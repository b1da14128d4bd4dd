"""A run's arguments, checked before any work starts."""

import os
from typing import Any

import attrs
import numpy as np

from composer.composition.method import Method, check_population, stages
from composer.engine.evaluator import Evaluator
from composer.engine.loop import Loop
from composer.engine.monitor import Callback, Monitor
from composer.engine.run import Run
from composer.errors import ComposerError
from composer.evaluation.keys import settings_note
from composer.model import settings
from composer.model.problem import Problem
from composer.model.settings import Settings, whole_number
from composer.model.task import Task
from composer.trials import starting_points

Name = str | os.PathLike[str]


@attrs.frozen(eq=False)
class Setup:
    problem: Problem
    method: Method
    settings: Settings
    initial: list[np.ndarray | None]
    snapshots: int
    patience: int | None
    fits_population: bool
    """Whether the user left the population to be chosen."""

    @property
    def note(self) -> str:
        """What a journal notes of these settings."""
        return settings_note(self.method, *attrs.astuple(self.settings))

    @property
    def screens(self) -> bool:
        return self.method.surrogate.screens

    def loop(self, evaluator: Evaluator, callback: Callback | None = None) -> Loop:
        run = Run(self.problem, self.settings, evaluator)
        monitor = Monitor(run, self.settings.seed, callback, self.snapshots, self.patience)
        return Loop(run, stages(self.method, run.budget), monitor, self.initial)


def set_up(
    problem: Any,
    method: Any,
    evaluations: Any,
    population: Any,
    seed: Any,
    initial: Any,
    history: Any,
    patience: Any,
) -> Setup:
    problem, method = _as_problem(problem), _as_method(method)
    chosen = settings.resolve(problem, evaluations, population, seed, method.surrogate)
    check_population(method, chosen.population)
    return Setup(
        problem,
        method,
        chosen,
        starting_points.read(problem, initial),
        whole_number("history", history, 0),
        None if patience is None else whole_number("patience", patience, 1),
        population is None,
    )


def _as_problem(problem: Any) -> Problem:
    if isinstance(problem, Problem):
        return problem
    if isinstance(problem, str | os.PathLike):
        from composer.problems import get_problem

        return get_problem(problem)
    if isinstance(problem, Task | list | tuple):
        return Problem([problem] if isinstance(problem, Task) else problem)
    raise ComposerError(
        f"The problem must be a Problem, a Task, a name or a file, but is {problem!r}. "
        "Wrap a function as composer.Task(function, lower, upper)."
    )


def _as_method(method: Any) -> Method:
    if isinstance(method, Method):
        return method
    if method is None or isinstance(method, str | os.PathLike):
        from composer.config import get_method

        return get_method(method)
    raise ComposerError(f"The method must be a Method, a name or a file, but is {method!r}.")
