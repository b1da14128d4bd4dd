"""A run as one HTML file, which carries its data and Plotly, and may load nothing else."""

import base64
import hashlib
import json
import math
import os
from html import escape
from importlib.util import find_spec
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from composer import __version__
from composer.display import columns, curves, helping, overview, transfers
from composer.display.text import printable
from composer.display.views import ResultView, TaskView, thinned
from composer.errors import ComposerError

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("common.js", "limits.js", "front.js", "filter.js", "solutions.js", "run.js", "main.js")
_MOST_POINTS_OF_A_TRUE_FRONT = 300


def write_page(result: ResultView, path: str | os.PathLike[str], title: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ComposerError(f"to_html needs a file's path, such as 'result.html', not {path!r}.")
    content = _page(result, str(title)).encode("utf-8", "replace")
    target = Path(path).expanduser()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)
    except OSError as error:
        raise ComposerError(
            f"Cannot write {target}: {error.strerror}. Name a file in a folder that can be written."
        ) from None
    return target


def _page(result: ResultView, title: str) -> str:
    scripts = {
        "plotly": _plotly(),
        "script": "\n".join((_ASSETS / name).read_text("utf-8") for name in _SCRIPTS),
    }
    hashes = [base64.b64encode(hashlib.sha256(s.encode()).digest()) for s in scripts.values()]
    data = json.dumps(_data(result), allow_nan=False, separators=(",", ":"))
    return Template((_ASSETS / "page.html").read_text("utf-8")).substitute(
        scripts,
        allowed=" ".join(f"'sha256-{each.decode()}'" for each in hashes),
        style=(_ASSETS / "page.css").read_text("utf-8"),
        title=escape(printable(title)),
        headline=escape(overview.headline(result)),
        warnings=overview.warnings_in_html(result.tasks),
        tasks=overview.tasks_table(result.tasks),
        data=data.replace("<", r"\u003c"),  # Or a name could end the element that holds it.
        version=__version__,
    )


def _plotly() -> str:
    """The file that `plotly.offline.get_plotlyjs` reads. Importing that would double the cost."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ComposerError("The page needs Plotly. Install it with: pip install plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")


def _data(result: ResultView) -> dict[str, Any]:
    count = len(result.tasks)
    likeness = [
        at for at in _trace(result, "task_likeness", (count, count)) if np.isfinite(at).any()
    ]
    alike = likeness[-1] if likeness and count > 1 else None
    exchange = None if result.exchange is None else transfers.summary(result.exchange)
    quality = np.array(_trace(result, "prediction_quality", (count,)))
    return {
        "tasks": list(map(_task, result.tasks, curves.progress(result))),
        "exchange": exchange,
        "likeness": None if alike is None else _numbers(alike.round(3)),
        "help": helping.in_words(result.tasks, exchange, alike),
        "exhausted": result.stopped == "exhausted",
        "quality": _numbers(quality.T.round(3)) if np.isfinite(quality).any() else None,
        "moments": [int(at.evaluations) for at in result.moments],
    }


def _trace(result: ResultView, name: str, shape: tuple[int, ...]) -> list[np.ndarray]:
    """By moment, with NaN where it is missing."""
    gap = np.full(shape, np.nan)
    values = (at.traces.get(name, gap) for at in result.moments)
    return [value if value.shape == shape else gap for value in values]


def _task(task: TaskView, went: dict[str, np.ndarray] | None) -> dict[str, Any]:
    directions = dict(zip(task.objectives, task.maximize, strict=True))
    front = task.true_front
    return {
        "name": task.name,
        "rows": len(task.f),
        "feasible": task.feasible,
        "warnings": overview.warnings([task]),
        "knee": task.knee,
        "columns": [
            {"name": name, "objective": name in directions, "maximize": bool(directions.get(name))}
            | columns.encoded(values)
            for name, values in task.columns.items()
        ],
        "front": None if front is None else thinned(front, _MOST_POINTS_OF_A_TRUE_FRONT).T.tolist(),
        "progress": {name: _numbers(each.T) for name, each in went.items()} if went else None,
    }


def _numbers(values: np.ndarray) -> list[Any]:
    """Nested lists, with None for what JSON has no number for."""
    if np.isfinite(values).all():
        return values.tolist()
    if values.ndim > 1:
        return [_numbers(row) for row in values]
    return [value if math.isfinite(value) else None for value in values.tolist()]
