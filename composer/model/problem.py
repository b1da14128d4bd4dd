"""Tasks that are solved together, and the genes that they share."""

from collections.abc import Iterable

import numpy as np

from composer.errors import ComposerError
from composer.files import as_count
from composer.model import limits
from composer.model.task import Task
from composer.model.variables import is_listing
from composer.trials.known import refuse_sheets_of_others, warn_of_unclaimed

DEFAULT_POPULATION = 100
DEFAULT_GENERATIONS = 200


class Problem:
    """One or more tasks that are solved together.

    Tasks that name their variables share the gene of each name, whatever its position.
    A task that does not uses the first genes, in order.

    Args:
        tasks: the tasks. They may differ in their variables and objectives.
        name: labels the problem in tables.
        evaluations: the default budget, over all tasks.
        population: the default number of individuals per task.

    Example:
        ```python
        def task(best):
            return composer.Task(lambda x: (x[0], 1 - x[0] + (x[1] - best) ** 2), [0, 0], [1, 1])

        problem = composer.Problem([task(0.2), task(0.3)], name="pair", evaluations=4000)
        ```
    """

    def __init__(
        self,
        tasks: Iterable[Task],
        name: str | None = None,
        evaluations: int | None = None,
        population: int | None = None,
    ) -> None:
        self.tasks = _checked_tasks(tasks)
        self.name = name
        self.task_names = _task_names(self.tasks)
        refuse_sheets_of_others(self.tasks, self.task_names)
        warn_of_unclaimed(self.tasks, self.task_names)
        self.open_tasks = sum(not task.source_only for task in self.tasks)
        if not self.open_tasks:
            raise ComposerError("Every task is source_only. Add the task that is to be solved.")
        self.population_is_given = population is not None
        self.population = as_count(
            DEFAULT_POPULATION if population is None else population, "population"
        )
        if evaluations is None:
            evaluations = DEFAULT_GENERATIONS * self.population * self.open_tasks
        self.evaluations = as_count(evaluations, "evaluations")
        self.columns = _columns(self.tasks)
        self.width = 1 + max(int(columns.max()) for columns in self.columns)
        limits.check(genes=self.width)

    def __repr__(self) -> str:
        name = "" if self.name is None else f" {self.name!r}"
        return f"<Problem{name} with {len(self.tasks)} task(s)>"


def _checked_tasks(tasks: Iterable[Task]) -> tuple[Task, ...]:
    listed = tuple(tasks) if is_listing(tasks) else (tasks,)
    if not listed:
        raise ComposerError("A problem needs at least one task.")
    limits.check(tasks=len(listed))
    checked = []
    for number, task in enumerate(listed, 1):
        if not isinstance(task, Task):
            raise ComposerError(
                f"Task {number} of the problem is a {type(task).__name__}. Wrap a function as "
                "Task(function, lower, upper), and a pymoo problem with from_pymoo."
            )
        checked.append(task)
    return tuple(checked)


def _task_names(tasks: tuple[Task, ...]) -> tuple[str, ...]:
    """Each task's own name, or its number. A repeated name gains the task's number."""
    names: list[str] = []
    for number, task in enumerate(tasks, 1):
        name = task.name or f"task{number}"
        while name in names:
            name = f"{name}_{number}"
        names.append(name)
    return tuple(names)


def _columns(tasks: tuple[Task, ...]) -> tuple[np.ndarray, ...]:
    genes: dict[str, int] = {}
    return tuple(
        np.array([genes.setdefault(name, len(genes)) for name in task.box.gene_names], np.int64)
        if task.names_variables
        else np.arange(task.dimension, dtype=np.int64)
        for task in tasks
    )
