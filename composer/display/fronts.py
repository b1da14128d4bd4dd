"""Solutions over their reference front: a line, a plane, a cube, or parallel coordinates."""

from collections.abc import Sequence

import numpy as np

from composer.display.chart import Scale
from composer.display.drawing import COLOURS, GREY, Grid, rendered, style
from composer.display.text import shortened
from composer.display.views import TaskView, thinned

_MOST_POINTS = 500
_MOST_LINES = 100
_MOST_AXIS_NAMES = 12
_INFEASIBLE = COLOURS[3]

Layer = tuple[np.ndarray, str]


def draw_tasks(tasks: Sequence[TaskView], kind: str) -> bytes:
    """Each task's solutions over its true front, where known, as a PNG, SVG or PDF file."""
    known = any(task.true_front is not None for task in tasks)
    with style():
        grid = Grid(len(tasks), [("found", COLOURS[0]), ("true front", GREY)] if known else [])
        for index, task in enumerate(tasks):
            title = task.name if task.feasible or not len(task.f) else f"{task.name} (infeasible)"
            colour = COLOURS[0] if task.feasible else _INFEASIBLE
            names = axis_names(task.objectives, task.maximize)
            draw_sets(grid, index, title, names, task.true_front, [(task.f, colour)])
        return rendered(grid.figure, kind)


def axis_names(objectives: Sequence[str], maximize: Sequence[bool]) -> list[str]:
    return [
        shortened(name, 24) + (" (max)" if maximised else "")
        for name, maximised in zip(objectives, maximize, strict=True)
    ]


def draw_sets(
    grid: Grid,
    index: int,
    title: str,
    names: list[str],
    front: np.ndarray | None,
    sets: Sequence[Layer],
) -> None:
    """One panel with coloured sets of objective vectors, and an axis for each of `names`."""
    layers = [(f, colour) for f, colour in sets if f.size]
    if not layers:
        grid.empty(index, title)
        return
    if front is not None:
        layers.insert(0, (np.asarray(front), GREY))
    draw = {1: _on_a_line, 2: _in_a_plane, 3: _in_a_cube}.get(len(names), _as_parallel_lines)
    draw(grid, index, title, names, layers)


def _on_a_line(grid: Grid, index: int, title: str, names: list[str], layers: list[Layer]) -> None:
    values = Scale.over(np.vstack([f for f, _ in layers]), margin=0.2)
    chart = grid.chart(index, title, Scale(-1, len(layers)), values).axes("", names[0])
    for place, (f, colour) in enumerate(layers):
        if colour == GREY:
            chart.line([-1, len(layers)], [f[0, 0]] * 2, GREY)
        else:
            chart.points(np.full(len(f), place), f[:, 0], colour, 6)


def _in_a_plane(grid: Grid, index: int, title: str, names: list[str], layers: list[Layer]) -> None:
    across, up = np.vstack([f for f, _ in layers]).T
    chart = grid.chart(index, title, Scale.over(across), Scale.over(up)).axes(*names)
    for f, colour in layers:
        size = 6.0 if colour == GREY else 3.0  # Or the solutions would hide the front.
        x, y = thinned(f, _MOST_POINTS).T
        chart.points(x, y, colour, size)


def _in_a_cube(grid: Grid, index: int, title: str, names: list[str], layers: list[Layer]) -> None:
    axes = grid.solid(index, title)
    for f, colour in layers:
        axes.plot(*thinned(f, _MOST_POINTS).T, "o", color=colour, ms=3.0, markeredgewidth=0)
    axes.set(xlabel=names[0], ylabel=names[1], zlabel=names[2])
    axes.view_init(elev=25, azim=40)
    axes.tick_params(pad=-2, labelsize=7)
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.labelpad = -5


def _as_parallel_lines(
    grid: Grid, index: int, title: str, names: list[str], layers: list[Layer]
) -> None:
    together = np.vstack([f for f, _ in layers])
    low, span = together.min(axis=0), np.ptp(together, axis=0)
    across = Scale.named([shortened(name, 10) for name in names], _MOST_AXIS_NAMES)
    chart = grid.chart(index, title, across, Scale(-0.03, 1.03, [0, 1], ["lowest", "highest"]))
    chart.axes("", "", slanted=True)
    for f, colour in layers:
        scaled = (thinned(f, _MOST_LINES) - low) / np.where(span > 0, span, 1.0)
        broken = np.column_stack([scaled, np.full(len(scaled), np.nan)])
        places = np.tile(np.arange(len(names) + 1), len(scaled))
        chart.line(places, broken.ravel(), colour, width=0.6, alpha=0.6)
