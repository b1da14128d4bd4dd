"""Which task helped which, in words that follow the run's data."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from composer.display.text import listed, shortened
from composer.display.views import TaskView

_ALIKE = 0.7
_SOMEWHAT_ALIKE = 0.3  # Below this, the model itself parts two tasks.
_FATES = {
    "more often": "survived more often than the task's own",
    "less often": "survived less often than the task's own",
    "no clear difference": "survived about as often as the task's own",
    "too few to tell": "were too few to judge",
}


def in_words(
    tasks: Sequence[TaskView], exchange: list[dict[str, Any]] | None, likeness: np.ndarray | None
) -> str:
    """`exchange` is a `transfers.summary`, and `likeness` the model's last `task_likeness`."""
    sentences = [] if likeness is None else [*_through_the_model(tasks, likeness)]
    if exchange and any(task["foreign"]["offspring"] for task in exchange):
        sentences += _through_offspring(tasks, exchange)
    if sentences:
        return " ".join(sentences)
    if exchange is None:
        return "This result has no record of its transfers."
    return (
        "No offspring drew on another task. "
        "A whole population that moves between tasks is not counted here."
    )


def _name(task: TaskView) -> str:
    return shortened(task.name, 40)


def _through_the_model(tasks: Sequence[TaskView], likeness: np.ndarray) -> Iterator[str]:
    # A task that is the opposite of another tells as much about it as a like one.
    strength = np.abs(likeness)
    pairs = [pair for pair in combinations(range(len(tasks)), 2) if strength[pair] >= 0]
    pairs.sort(key=lambda pair: -strength[pair])
    if not pairs:
        yield "The model did not compare the tasks."
        return
    linked = [pair for pair in pairs if strength[pair] >= _SOMEWHAT_ALIKE]
    if not linked:
        yield (
            "The model found the tasks unrelated, so there is no sign that one helped another "
            f"through it: no correlation is stronger than {likeness[pairs[0]]:.2f}."
        )
        return
    if close := [pair for pair in linked if strength[pair] >= _ALIKE]:
        helps = [f"{_help(tasks[a], tasks[b])} ({likeness[a, b]:.2f})" for a, b in close]
        yield f"By the model's correlations, {listed(helps)}."
    if loose := linked[len(close) :]:
        names = [
            f"{_name(tasks[a])} with {_name(tasks[b])} ({likeness[a, b]:.2f})" for a, b in loose
        ]
        yield f"The model found only a loose link, which may be chance, for {listed(names)}."
    members = {index for pair in linked for index in pair}
    if alone := [_name(task) for index, task in enumerate(tasks) if index not in members]:
        yield f"The model found no task related to {listed(alone)}."


def _help(first: TaskView, second: TaskView) -> str:
    """A task that made no call can only give."""
    if first.evaluations and second.evaluations:
        return f"{_name(first)} and {_name(second)} helped each other"
    giver, taker = sorted((first, second), key=lambda task: task.evaluations)
    return f"{_name(giver)} {'helped' if taker.evaluations else 'is like'} {_name(taker)}"


def _through_offspring(tasks: Sequence[TaskView], exchange: list[dict[str, Any]]) -> Iterator[str]:
    verdicts = [task["foreign"]["verdict"] for task in exchange]
    fates = [
        f"{words} on {verdicts.count(verdict)} of the {len(tasks)} tasks"
        for verdict, words in _FATES.items()
        if verdict in verdicts
    ]
    yield f"Offspring that drew on another task {'; they '.join(fates)}."
    helps = [
        f"{_name(tasks[part['source']])} helped {_name(task)}"
        for task, counts in zip(tasks, exchange, strict=True)
        for part in counts["sources"]
        if part["verdict"] == "more often" and part["source"] < len(tasks)
    ]
    if helps:
        yield f"By that measure, {listed(helps)}."
