"""`minimize`, which joins a problem, a method and a budget."""

from concurrent.futures import Executor
from contextlib import closing
from typing import Any

from composer.api import journalled, resuming
from composer.api.session import Session
from composer.api.setup import Name, set_up
from composer.api.side_by_side import helpers_if_cold
from composer.composition.method import Method
from composer.engine.monitor import Callback
from composer.engine.solve import Driver
from composer.errors import ComposerError
from composer.evaluation.recheck import checked_option
from composer.execution.caller import Caller
from composer.execution.feeder import Feeder
from composer.execution.workers import Workers, choose_pool
from composer.model.problem import Problem
from composer.model.result import Result
from composer.model.task import Task


def minimize(
    problem: Problem | Task | Name,
    method: Method | Name | None = None,
    *,
    evaluations: int | None = None,
    population: int | None = None,
    seed: int | None = None,
    initial: Any = None,
    workers: int = 1,
    executor: Executor | None = None,
    journal: Name | None = None,
    on_error: str = "raise",
    time_limit: float | None = None,
    callback: Callback | None = None,
    history: int = 0,
    patience: int | None = None,
    asynchronous: bool = False,
    recheck: bool | None = None,
) -> Result:
    """Solve all of a problem's tasks at once.

    Args:
        problem: a Problem, a Task, a benchmark's name or a problem file.
        method: a Method, its name or a method file. By default, `mosaic`.
        evaluations: the total over all tasks, never exceeded. By default, the problem's.
        population: individuals per task, and for most methods the most rows returned. By default
            the problem's, or fewer where that would leave under ten generations.
        seed: the same seed gives the same bits. By default, 1.
        initial: points to start from: a Result, an array, a CSV file, or one of these per task.
        workers: how many processes evaluate a batch. Or give an `executor` of your own, and
            here, if you like, how many calls it runs at once.
        journal: a file that keeps every evaluation. Those that it holds are not made again, and
            count against the budget. Several processes may share it.
        on_error: "raise" stops at an objective's exception; "count" counts a failed evaluation.
        time_limit: seconds after which the best solutions so far are returned, as on Ctrl-C.
        callback: called with the progress after each batch; returning True stops the run.
        history: how many snapshots of fronts and traces to keep, besides the first.
        patience: stop when no task's front has improved for this many evaluations.
        asynchronous: give each worker a new point as soon as it is free. It needs a surrogate,
            and the order in which calls finish then affects the result.
        recheck: whether to evaluate two of a journal's points per task again before its values are
            used. By default that is done only for a task whose code has changed.

    Example:
        ```python
        task = composer.Task(lambda x: (x[0], 1 - x[0] + x[1] ** 2), [0, -1], [1, 1])
        result = composer.minimize(task, evaluations=2000, seed=1)
        result.tasks[0].frame()
        ```
    """
    setup = set_up(problem, method, evaluations, population, seed, initial, history, patience)
    if callback is not None and not callable(callback):
        raise ComposerError(f"callback must be a function, but is {callback!r}.")
    for name, task in zip(setup.problem.task_names, setup.problem.tasks, strict=True):
        if task.function is None and not task.source_only:
            raise ComposerError(
                f"Task {name!r} has no function. Give it one, or tell its values yourself with "
                "composer.Optimizer or `composer ask`."
            )
    if asynchronous and not setup.method.surrogate.screens:
        raise ComposerError(
            "asynchronous needs a method with a surrogate, which can allow for the points that are "
            "still being evaluated. Use `frugal`, or add surrogate=gp."
        )
    pool: Workers | None = choose_pool(setup.problem, workers, executor, asynchronous)
    if asynchronous and pool is not None:
        pool = Feeder(pool)
    check = checked_option(recheck)
    caller = Caller(
        setup.problem, setup.settings.seed, pool=pool, on_error=on_error, time_limit=time_limit
    )
    with helpers_if_cold(setup.problem, setup.method):
        if journal is None:
            driver = Driver(setup.problem, setup.settings.evaluations, caller, setup.screens)
            with caller:
                return driver.solve(setup.loop(driver.evaluator, callback))
        with (
            resuming.opened(setup, journal, may_call=True, check=check) as (setup, store),
            closing(Session(setup, store, caller.stop, callback)) as session,
            caller,
        ):
            try:
                return journalled.solve(session, caller)
            finally:
                store.mend()
