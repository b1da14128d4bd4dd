"""The one digest of all tasks that journals 1 and 2 hold. It must not change."""

from typing import Any

from composer.evaluation import stable
from composer.evaluation.fingerprint import Digest, examine
from composer.evaluation.keys import keyed_fields
from composer.model.problem import Problem
from composer.model.task import Task

_FIRST = ("function", "constraints", "equalities", "tolerance", "vectorized")
_ADDED = ("parameters", "repair")
_WIDER = "+"  # Marks a digest that is not the one that version 0.1.0 would have made.


def journal_digest(problem: Problem) -> Digest:
    return examine([_deciding_values(task) for task in problem.tasks])


def overlooked(problem: Problem, noted: set[str]) -> list[str] | None:
    """None if the tasks are not those of a noted digest; or else what that digest was blind to."""
    digest = journal_digest(problem)
    if (digest.text if digest.text == digest.first_text else _WIDER + digest.text) in noted:
        return []
    if digest.first_text in noted and not any(text.startswith(_WIDER) for text in noted):
        return digest.newly_seen
    return None


def _deciding_values(task: Task) -> tuple[Any, ...]:
    fields, added = keyed_fields(task), stable.added_fields(task)
    return (
        *(fields[name] for name in _FIRST),
        *((task.variable_names, task.box.whole, task.categories) if task.takes_names else ()),
        task.objective_names,
        *((name, fields[name]) for name in _ADDED if name in added),
        *(
            (variable.name, name, value)
            for variable in stable.added_fields(task.box).get("variables", ())
            for name, value in stable.added_fields(variable).items()
            if name != "step"
        ),
    )
