"""The table of trials: every point that was handed out or added, with what is known of it."""

import math
import re
from typing import Any, NamedTuple, Self

import numpy as np

OPEN, DONE, FAILED, ABANDONED = STATES = ("open", "done", "failed", "abandoned")
VALUES = ("f", "constraints", "equalities")
_MOST_LISTED = 12


class Layout(NamedTuple):
    """The names of a task and of its columns. They give a trial's numbers their meaning.

    variables: None in a journal that did not note them.
    choices: for each variable, the text of its labels or None.
    objectives: None if the task does not name them.
    """

    name: str
    variables: tuple[str, ...] | None = None
    choices: tuple[tuple[str, ...] | None, ...] = ()
    objectives: tuple[str, ...] | None = None

    @classmethod
    def of(cls, name: str, task: Any) -> Self:
        choices = tuple(labels and tuple(map(label_text, labels)) for labels in task.box.categories)
        return cls(name, task.box.names, choices, task.objective_names)

    def named(self, x: np.ndarray) -> dict[str, Any]:
        """A point's settings, with choices as labels. One that is NaN is left out."""
        names = self.variables or numbered("x", len(x))
        columns = zip(names, x.tolist(), self.choices or [None] * len(x), strict=True)
        return {
            name: labels[int(value)] if labels else value
            for name, value, labels in columns
            if not math.isnan(value)
        }


class Record(NamedTuple):
    """One trial, in the user's units and sign. A value that was not measured is NaN.

    number: counts from 0.
    task: the key of its layout in a table; in a view, the index of its task.
    x: the point that was run, or is to be. `asked` is the one that was proposed, if that differs.
    violation: stated only where the constraints' values are not known.
    added: whether it is an experiment of the user's own.
    owner: who an open trial was handed to.
    named: whether its objectives came by name, where the task has a function.
    """

    number: int
    task: int
    x: np.ndarray
    state: str = OPEN
    f: np.ndarray | None = None
    constraints: np.ndarray | None = None
    equalities: np.ndarray | None = None
    violation: float | None = None
    extras: dict[str, Any] | None = None
    raised: str | None = None
    draws: tuple[int, ...] = ()
    asked: np.ndarray | None = None
    added: bool = False
    owner: str | None = None
    named: bool = False

    @property
    def is_told(self) -> bool:
        return self.state in (DONE, FAILED)

    @property
    def has_values(self) -> bool:
        return any(values is not None for values in (self.f, self.constraints, self.equalities))

    @property
    def proposed(self) -> np.ndarray:
        return self.x if self.asked is None else self.asked


class TrialTable:
    """Each trial's latest record, by number. `changed` collects numbers until a view takes them."""

    def __init__(self) -> None:
        self.layouts: dict[int, Layout] = {}
        self.records: dict[int, Record] = {}
        self.changed: set[int] = set()
        self.next_number = 0

    def put(self, record: Record) -> None:
        self.records[record.number] = record
        self.changed.add(record.number)
        self.next_number = max(self.next_number, record.number + 1)

    def key_of(self, layout: Layout) -> int:
        """The key under which a layout is kept, from now on if it is new."""
        for key, other in self.layouts.items():
            if other == layout:
                return key
        self.layouts[key := 1 + max(self.layouts, default=-1)] = layout
        return key


def label_text(label: Any) -> str:
    """A choice as text that is the same in every process."""
    return label if isinstance(label, str) else re.sub(r" at 0x[0-9a-fA-F]+", "", str(label))


def numbered(stem: str, count: int) -> list[str]:
    return [f"{stem}{number + 1}" for number in range(count)]


def listed(noun: str, numbers: Any, most: int | None = _MOST_LISTED) -> str:
    """As in "trials 1-4, 7"."""
    spans: list[list[int]] = []
    for number in (numbers := sorted(numbers)):
        if spans and spans[-1][1] == number - 1:
            spans[-1][1] = number
        else:
            spans.append([number, number])
    texts = [f"{first}-{last}" if last > first else str(first) for first, last in spans[:most]]
    rest = " and more" * (len(texts) < len(spans))
    return f"{noun}{'s' * (len(numbers) > 1)} {', '.join(texts)}{rest}"
