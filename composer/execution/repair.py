"""One call of a task's `repair`, which makes points valid before they are evaluated."""

import traceback
from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from composer.errors import ComposerError
from composer.execution import calling, randomness
from composer.model import points


class Repairable(calling.Callee, Protocol):
    repair: Any


def repaired(task: Repairable, label: str, x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The repair of each row. A row is NaN where the repair gave NaN or infinity."""
    keywords = {"rng": rng} if randomness.takes_rng(task.repair) else {}
    calls = [x] if task.vectorized else x[:, None]
    return np.concatenate([_call(task, label, rows, keywords) for rows in calls])


def _call(task: Repairable, label: str, x: np.ndarray, keywords: dict[str, Any]) -> np.ndarray:
    try:
        value = task.repair(calling.argument(task, x), **keywords)
    except Exception as error:
        frames = error.__traceback__ and error.__traceback__.tb_next
        text = "".join(traceback.format_exception(type(error), error, frames)).rstrip()
        outcome = calling.failure(len(x), text)
        raise ComposerError(calling.explain(f"{label}: its repair", task, x, outcome)) from error
    try:
        if value is None or (task.takes_names and not isinstance(value, Mapping)):
            form = "a dictionary by variable name" if task.takes_names else "an array"
            raise ComposerError(f"it is {value!r}. Return the repaired point, as {form}.")
        rows = points.rows_from(task.box, value, x, task.vectorized)
        finite = np.isfinite(rows).all(axis=1)
        rows[finite], rows[~finite] = points.allowed(task.box, rows[finite]), np.nan
    except ComposerError as error:
        outcome = calling.failure(len(x))._replace(
            unusable=f"its repair gave no valid point: {error}"
        )
        raise ComposerError(calling.explain(label, task, x, outcome)) from None
    return rows
