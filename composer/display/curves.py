"""How a task's front grew with the calls."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from composer.display.views import ResultView, TaskView

_DIRECTIONS = 128
_MARGIN = 0.1


def progress(result: ResultView) -> Iterator[dict[str, np.ndarray] | None]:
    """Per task that has a feasible point, and by moment: its `calls`, the `best` of each objective
    so far, and the `volume` of all that was found so far, as a share of the last.
    """
    moments = [at for at in result.moments if at.evaluations < result.evaluations]
    steps = np.diff([0, *(at.evaluations for at in moments)])
    recent = [at.traces["evaluation_share"] * n for at, n in zip(moments, steps, strict=True)]
    calls = np.cumsum(recent, axis=0).round()
    for index, task in enumerate(result.tasks):
        trail = [(spent[index], at.sets[index]) for spent, at in zip(calls, moments, strict=True)]
        trail = [step for step in trail if step[0] < task.evaluations]
        yield _curves(task, [*trail, (task.evaluations, task.f)]) if task.feasible else None


def _curves(task: TaskView, trail: list[tuple[int, np.ndarray]]) -> dict[str, np.ndarray]:
    sign = np.where(task.maximize, -1.0, 1.0)
    sets = [f * sign if f.size else np.empty((0, len(sign))) for _, f in trail]
    best = np.minimum.accumulate([f.min(axis=0, initial=np.inf) for f in sets])
    return {
        "calls": np.array([calls for calls, _ in trail], np.int64),
        "best": best * sign,
        "volume": volume_shares(sets, sets[-1]),
    }


def volume_shares(sets: list[np.ndarray], final: np.ndarray) -> np.ndarray:
    """The hypervolume of the first 1, 2, ... sets together, over that of all of them.

    The reference point lies a tenth of the `final` front's range beyond its worst values. The
    volume is estimated along rays from there (Deng and Zhang 2019), which needs only each ray's
    longest reach so far, and costs little however many objectives there are.
    """
    worst = final.max(axis=0)
    span = np.ptp(final, axis=0)
    # An objective that is constant on the front gets its scale from the whole run.
    span = np.where(span > 0, span, np.ptp(np.vstack([*sets, final]), axis=0))
    span = np.where(span > 0, span, 1.0)
    slowness = _inverse_directions(len(span))
    reach, volumes = np.zeros(_DIRECTIONS), []
    for f in sets:
        room = (worst - f) / span + _MARGIN
        room = room[(room > 0).all(axis=1)]
        if len(room):
            lengths = room[:, :1] * slowness[0]
            for objective in range(1, len(span)):
                np.minimum(lengths, room[:, objective, None] * slowness[objective], out=lengths)
            reach = np.maximum(reach, lengths.max(axis=0))
        volumes.append(reach)
    rays = np.array(volumes)
    totals = ((rays / (reach.max() or 1.0)) ** len(span)).sum(axis=1)
    return totals / (totals[-1] or 1.0)


@cache
def _inverse_directions(objectives: int) -> np.ndarray:
    """By [objective, ray], for rays spread evenly over the positive part of the unit sphere."""
    if objectives == 2:
        angles = (np.arange(_DIRECTIONS) + 0.5) * np.pi / (2 * _DIRECTIONS)
        return 1 / np.array([np.cos(angles), np.sin(angles)])
    if objectives == 3:  # Fibonacci's lattice, since equal heights of a sphere have equal areas.
        steps = np.arange(_DIRECTIONS) + 0.5
        heights, angles = steps / _DIRECTIONS, steps * (5**0.5 - 1) / 2 % 1 * np.pi / 2
        radii = np.sqrt(1 - heights**2)
        return 1 / np.array([radii * np.cos(angles), radii * np.sin(angles), heights])
    rays = np.abs(np.random.default_rng(0).standard_normal((objectives, _DIRECTIONS)))
    return np.linalg.norm(rays, axis=0) / rays
