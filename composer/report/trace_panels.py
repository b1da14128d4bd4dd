"""What the components did and learned, as a figure per trace.

Lines run only along time. Entries that have names, such as operators, get a line each, and many
entries get a map.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from composer.display.chart import Scale
from composer.display.drawing import COLOURS, Grid
from composer.display.text import shortened
from composer.display.traces import KNOWN, Trace, described
from composer.report.progress import Progress
from composer.report.scores import Case

_MOST_TASKS_APART = 4
_PORTFOLIOS = {
    "operator": "reproduction",
    "strategy": "strategy",
    "mapping": "mapping",
    "subpopulation": "selection",
}
_HOLDERS = ("reproduction", "transfer", "selection")
_MOST_NAMES = 11  # On the axis of a map.

Series = tuple[np.ndarray, np.ndarray]  # The evaluations, and values by [moment, task, ...].


def figures(
    cases: Sequence[Case],
    progress: Mapping[str, Progress],
    colours: Mapping[str, str],
    methods: Mapping[str, Mapping[str, Any]],
) -> Iterator[tuple[Trace, Figure]]:
    """Variants share the figures that can hold several. Those in `methods` also get their own."""
    tasks = [case.task.name for case in cases]
    few = len(tasks) <= _MOST_TASKS_APART
    present = dict.fromkeys(name for went in progress.values() for name in went.traces)
    for trace in map(described, [name for name in {**KNOWN, **present} if name in present]):
        together = {}
        for variant, went in progress.items():
            given = went.traces.get(trace.name)
            if given is not None and given.shape[1:2] != (len(tasks),) and variant in methods:
                of_run = went.evaluations, given.reshape(len(given), 1, -1)
                entries = [str(number + 1) for number in range(given[0].size)]
                yield trace, _alone(trace, variant, of_run, ["the whole run"], entries)
            values = _telling(trace, given, len(tasks))
            if values is None:
                continue
            if few and values.ndim == 2:
                together[variant] = (went.evaluations, values)
            elif variant in methods:
                entries = _entry_names(trace, values, cases, methods[variant])
                yield trace, _alone(trace, variant, (went.evaluations, values), tasks, entries)
        if together.keys() & methods.keys():
            yield trace, _lines(trace, trace.title, tasks, together, colours)


def _telling(trace: Trace, values: np.ndarray | None, tasks: int) -> np.ndarray | None:
    """The values by [moment, task] or [moment, task, entry], unless they have nothing to show."""
    if values is None or values.shape[1:2] != (tasks,) or np.isnan(values).all():
        return None
    if trace.name == "evaluation_share" and np.allclose(values[1:-1], 1 / tasks):
        return None
    if trace.entries == "task" and values.shape[1:] == (2, 2):
        return values[:, [0, 1], [1, 0]]
    return values if values.ndim == 2 else values.reshape(len(values), tasks, -1)


def _entry_names(
    trace: Trace, values: np.ndarray, cases: Sequence[Case], method: Mapping[str, Any]
) -> list[str]:
    count = values.shape[2] if values.ndim > 2 else 0
    names: Any = trace.entries
    if trace.entries == "task":
        names = [case.task.name for case in cases]
    elif trace.entries == "variable":
        names = dict.fromkeys(name for case in cases for name in case.task.variable_names)
    elif trace.entries in _PORTFOLIOS:
        names = _portfolio(method, _PORTFOLIOS[trace.entries])
    if isinstance(names, str) or len(names) != count:
        return [str(number + 1) for number in range(count)]
    return list(names)


def _portfolio(method: Mapping[str, Any], field: str) -> list[str]:
    """The parts of the first list under a key of this name."""
    from composer.config.components import resolved

    waiting = [(key, resolved(key, node)) for key, node in method.items() if key in _HOLDERS]
    for key, node in waiting:
        if isinstance(node, dict):
            if key == field and "parts" in node:
                return list(node["parts"])
            waiting += node.items()
    return []


def _alone(
    trace: Trace, variant: str, series: Series, tasks: Sequence[str], entries: Sequence[str]
) -> Figure:
    title = f"{trace.title}: {shortened(variant, 130)}"
    evaluations, values = series
    kind = trace.entries if isinstance(trace.entries, str) else "item"
    if values.ndim == 2:
        return _maps(trace, title, evaluations, {"": values}, "task", tasks)
    if len(tasks) > _MOST_TASKS_APART:
        return _last_map(trace, title, values, tasks, kind, entries)
    if len(entries) > len(COLOURS):
        by_task = {task: values[:, index] for index, task in enumerate(tasks)}
        return _maps(trace, title, evaluations, by_task, kind, entries)
    if trace.entries == "task":
        values = np.where(np.eye(len(tasks), dtype=bool), np.nan, values)
    names = [f"{kind} {name}" if name.isdigit() else name for name in entries]
    lines = {name: (evaluations, values[:, :, place]) for place, name in enumerate(names)}
    return _lines(trace, title, tasks, lines, dict(zip(names, COLOURS, strict=False)))


def _lines(
    trace: Trace,
    title: str,
    tasks: Sequence[str],
    lines: Mapping[str, Series],
    colours: Mapping[str, str],
) -> Figure:
    grid = Grid(len(tasks), [(name, colours[name]) for name in lines], title)
    time, height = (Scale.over(np.concatenate(part)) for part in zip(*lines.values(), strict=True))
    for index, task in enumerate(tasks):
        chart = grid.chart(index, task, time, height).axes("evaluations", shortened(trace.unit, 26))
        for name, (evaluations, values) in lines.items():
            chart.line(evaluations, values[:, index], colours[name])
    return grid.figure


def _maps(
    trace: Trace,
    title: str,
    evaluations: np.ndarray,
    panels: Mapping[str, np.ndarray],
    kind: str,
    names: Sequence[str],
) -> Figure:
    """Values by [moment, name]. The moments need not be evenly spaced."""
    grid = Grid(len(panels), title=title, wide=True)
    time, shades = Scale.over(evaluations, margin=0), Scale.over([*panels.values()], margin=0)
    edges = np.linspace(time.low, time.high, 4 * len(evaluations) + 1)
    nearest = np.searchsorted(_middles(evaluations), _middles(edges))
    for index, (heading, values) in enumerate(panels.items()):
        chart = grid.chart(index, heading, time, _named(names))
        chart.map(values[nearest].T, shades, shortened(trace.unit, 26))
        chart.axes("evaluations", kind)
    return grid.figure


def _last_map(
    trace: Trace,
    title: str,
    values: np.ndarray,
    tasks: Sequence[str],
    kind: str,
    entries: Sequence[str],
) -> Figure:
    last = next(at for at in values[::-1] if not np.isnan(at).all())
    grid = Grid(1, title=title, wide=True)
    chart = grid.chart(0, f"by {kind}, at the end", _named(entries), _named(tasks))
    chart.map(last, Scale.over(last, margin=0), shortened(trace.unit, 26))
    chart.axes("", "task", slanted=True)
    return grid.figure


def _named(names: Sequence[str]) -> Scale:
    return Scale.named([shortened(name, 11) for name in names], _MOST_NAMES)


def _middles(values: np.ndarray) -> np.ndarray:
    return (values[1:] + values[:-1]) / 2
