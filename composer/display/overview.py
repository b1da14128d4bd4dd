"""A result at a glance, as HTML without scripts: what a notebook shows, and the top of the page."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np

from composer.display.text import counted, listed, printable, shortened, telling_digits
from composer.display.views import ResultView, TaskView

_MOST_TASKS_DRAWN = 12
_MOST_ROWS, _MOST_COLUMNS = 10, 16
_ENDINGS = {
    "interrupt": "Stopped by Ctrl-C: these are the best solutions so far.",
    "time_limit": "Stopped by the time limit: these are the best solutions so far.",
    "callback": "Stopped by the callback: these are the best solutions so far.",
    "stalled": "Stopped early, because no front was improving.",
    "exhausted": "Stopped early, because no point was left to try.",
    "running": "The run is not finished: these are the best solutions so far.",
}
# These two classes keep a notebook from reading a name between dollar signs as mathematics.
_PLAIN = '<div class="tex2jax_ignore mathjax_ignore">{}</div>'


def result_in_notebook(result: ResultView) -> str:
    drawn = result.tasks[:_MOST_TASKS_DRAWN]
    parts = [f"<p>{escape(headline(result))}</p>", warnings_in_html(result.tasks)]
    parts += [tasks_table(result.tasks), _picture(drawn)]
    if len(drawn) < len(result.tasks):
        parts.append(f"<p>The first {len(drawn)} tasks are drawn. to_html(path) has them all.</p>")
    return _PLAIN.format("\n".join(parts))


def task_in_notebook(task: TaskView) -> str:
    count = len(task.f)
    shown = np.linspace(0, count - 1, min(count, _MOST_ROWS)).round().astype(int)
    names = list(task.columns)
    if len(names) > _MOST_COLUMNS:
        others = [name for name in names if name not in task.objectives]
        names = [*others[: max(0, _MOST_COLUMNS - len(task.objectives))], *task.objectives]
    rows = [[row, *(task.columns[name][row] for name in names)] for row in shown.tolist()]
    parts = [warnings_in_html([task]), tasks_table([task]), _picture([task])]
    parts.append(_table(["row", *names], rows) if rows else "")
    if len(shown) < count or len(names) < len(task.columns):
        parts.append(f"<p>frame() has all {count:,} rows and {len(task.columns):,} columns.</p>")
    return _PLAIN.format("\n".join(parts))


def headline(result: ResultView) -> str:
    text = f"{result.evaluations:,} evaluations in {result.seconds:,.1f} s, seed {result.seed}."
    return f"{text} {_ENDINGS.get(result.stopped, '')}".rstrip()


def warnings(tasks: Sequence[TaskView]) -> list[str]:
    """What went wrong, in sentences, since a table of many tasks hides it."""

    def named(some: Sequence[TaskView]) -> str:
        names = listed([shortened(task.name, 40) for task in some])
        return f"{len(some)} of the {len(tasks)} tasks: {names}" if len(tasks) > 1 else names

    sentences = []
    if infeasible := [task for task in tasks if len(task.f) and not task.feasible]:
        sentences.append(
            f"No feasible point was found for {named(infeasible)}. "
            "The rows shown are not solutions: they break the constraints least."
        )
    if empty := [task for task in tasks if not len(task.f)]:
        sentences.append(f"There is no solution, as no evaluation succeeded, for {named(empty)}.")
    if failing := sorted((task for task in tasks if task.failed), key=lambda task: -task.failed):
        failed, calls = sum(t.failed for t in tasks), sum(t.evaluations for t in tasks)
        sentences.append(
            f"{failed:,} of {counted(calls, 'call')} failed and gave no value, in {named(failing)}."
        )
    return sentences


def warnings_in_html(tasks: Sequence[TaskView]) -> str:
    return "\n".join(f'<p class="note">{escape(text)}</p>' for text in warnings(tasks))


def tasks_table(tasks: Sequence[TaskView]) -> str:
    header = ["task", "solutions", "calls", "failed", "each objective, from best to worst"]
    rows = [
        [
            task.name,
            *(f"{n:,}" for n in (task.solutions, task.evaluations, task.failed)),
            _spans(task),
        ]
        for task in tasks
    ]
    return _table(header, rows)


def _spans(task: TaskView) -> str:
    if not len(task.f):
        return "No solution: no evaluation succeeded."
    if not task.feasible:
        return "No feasible point was found. The rows break the constraints least."
    spans = []
    for name, maximised, values in zip(task.objectives, task.maximize, task.f.T, strict=True):
        # The page's own digits, so that an end can be typed there as a limit.
        extremes = sorted((values.min(), values.max()), reverse=maximised)
        digits = telling_digits(extremes)
        ends = [f"{end:.{16 if end % 1 == 0 else digits}g}" for end in extremes]
        spans.append(f"{shortened(name, 40)} {' to '.join(dict.fromkeys(ends))}")
    return listed(spans)


def _table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    def cells(tag: str, values: Sequence[Any]) -> str:
        texts = (f"{v:.5g}" if isinstance(v, float) else printable(str(v)) for v in values)
        return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)

    body = "\n".join(f"<tr>{cells('td', row)}</tr>" for row in rows)
    return (
        f"<table>\n<thead><tr>{cells('th', header)}</tr></thead>\n<tbody>\n{body}\n</tbody></table>"
    )


def _picture(tasks: Sequence[TaskView]) -> str:
    from composer.display.fronts import draw_tasks  # Matplotlib, which the page does without.

    content = base64.b64encode(draw_tasks(tasks, "svg")).decode()
    return f'<img alt="The front of each task" src="data:image/svg+xml;base64,{content}">'
