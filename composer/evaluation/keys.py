"""What a study and a journal note of a problem and of a run's settings.

A new argument of `Task` joins a study's digest once it is set (see `stable.py`). If it serves to
score a run, list it in `_ONLY_SCORES`. If it decides the values that a point gets, add it to
`_deciding_parts`.
"""

from typing import Any

from composer.evaluation import stable
from composer.evaluation.fingerprint import Digest, code_digest, examine
from composer.model.problem import Problem
from composer.model.task import Task

_ONLY_SCORES = ("_front", "reference_point")


def study_digest(problem: Problem) -> Digest:
    """A digest of the tasks, but for their known fronts, which no run looks at."""
    added = stable.added_fields(problem)
    return examine([*map(keyed_fields, problem.tasks), *added.items()])


def code_digests(problem: Problem) -> tuple[dict[str, dict[str, str]], list[str]]:
    """By task name, a digest of each part that decides its values; and what none can look into."""
    digests: dict[str, dict[str, str]] = {}
    unseen: dict[str, None] = {}
    for name, task in zip(problem.task_names, problem.tasks, strict=True):
        digests[name] = {}
        for part, value in _deciding_parts(task).items():
            digests[name][part], names = code_digest(value)
            unseen |= dict.fromkeys(names)
        # A function may take its variables, or return its objectives, by their place.
        in_array = task.variable_names if task.names_variables and not task.takes_names else ()
        has_code = any(map(callable, (task.function, task.constraints, task.equalities)))
        for listed in (has_code and in_array, task.function is not None and task.objective_names):
            digests[name] |= {f"place of {each}": str(i) for i, each in enumerate(listed or ())}
    return digests, list(unseen)


def settings_note(method: Any, evaluations: int, population: int, seed: int) -> str:
    """The text by which a journal tells that a run will ask for other points."""
    return (
        f"{stable.text_of(method)} "
        f"Settings(evaluations={evaluations}, population={population}, seed={seed})"
    )


def _deciding_parts(task: Task) -> dict[str, Any]:
    roles = {role: getattr(task, role) for role in ("function", "constraints", "equalities")}
    parts = {role: function for role, function in roles.items() if callable(function)}
    parts |= {f"parameter {name}": value for name, value in task.parameters.items()}
    if task.function is not None and (own := _own_attributes(task)):
        parts["function"] = task.function, own
    return parts


def keyed_fields(task: Task) -> dict[str, Any]:
    fields = {k: v for k, v in stable.fields_of(task).items() if k not in _ONLY_SCORES}
    return fields | _own_attributes(task)


def _own_attributes(task: Task) -> dict[str, Any]:
    """What a user's subclass keeps, which may decide its values."""
    ours = {*dir(Task(abs, 0, 1))} if type(task) is not Task else vars(task)
    return {name: value for name, value in vars(task).items() if name not in ours}
