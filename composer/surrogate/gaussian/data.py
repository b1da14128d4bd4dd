"""What a run has seen, as the rows and columns that the processes are given."""

from typing import NamedTuple

import numpy as np

from composer import kernels
from composer.engine.dataset import Observations
from composer.engine.run import Run

_MOST_CONSTRAINTS = 10  # Those beyond share a process, which follows the worst of them.
_PENALTY_RATIO, _LEAST_ORDINARY = 1000, 3  # A penalty lies so many ranges above so many values.
_BEST_SHARE = 0.7  # Of a subset. The rest is spread over everything else that was seen.


class Data(NamedTuple):
    """One task's points, a row each. What is not known of a point is NaN.

    violation: infinite where the call failed, and NaN while it is out.
    seen: how many points the task has, with those that a subset leaves out.
    auxiliary: how many of the last rows only teach the model, and are on no front.
    """

    genes: np.ndarray
    objectives: np.ndarray
    violation: np.ndarray
    constraints: np.ndarray
    seen: int
    auxiliary: int = 0


def gather(run: Run, task: int, most: int) -> Data:
    """At most `most` of the task's evaluated points, followed by those that are out."""
    seen = run.observations(task)
    if (penalised := _penalised(seen.objectives)).any():
        seen = seen._replace(
            objectives=np.where(penalised[:, None], np.inf, seen.objectives),
            violation=np.where(penalised, np.inf, seen.violation),
        )
    rows = _subset(seen.objectives, seen.violation, most)
    pending = run.pending(task)

    def column(values: np.ndarray) -> np.ndarray:
        return np.concatenate((values[rows], np.full((len(pending), *values.shape[1:]), np.nan)))

    objectives, constraints = column(seen.objectives), column(seen.constraints)
    objectives[~np.isfinite(objectives)] = constraints[~np.isfinite(constraints)] = np.nan
    genes, violation = np.concatenate((seen.genes[rows], pending)), column(seen.violation)
    if not constraints.shape[1] and ((violation > 0) & (violation < np.inf)).any():
        constraints = np.where(np.isinf(violation), np.nan, violation)[:, None]
    data = Data(genes, objectives, violation, constraints, len(seen.genes))
    auxiliary = run.auxiliary(task)
    return data if auxiliary is None else _extended(data, auxiliary, most - len(rows))


def count(run: Run, task: int) -> int:
    auxiliary = run.auxiliary(task)
    return len(run.observations(task).genes) + (0 if auxiliary is None else len(auxiliary.genes))


def _extended(data: Data, auxiliary: Observations, most: int) -> Data:
    """With as many of the auxiliary points as there is room for, the nearest to the cube first."""
    beyond = np.abs(auxiliary.genes - auxiliary.genes.clip(0, 1)).sum(axis=1)
    rows = np.sort(np.argsort(beyond, kind="stable")[:most])
    genes, objectives, violation, given = (column[rows] for column in auxiliary)
    objectives[_penalised(np.concatenate((objectives, data.objectives)))[: len(rows)]] = np.nan
    objectives[np.isinf(objectives)] = np.nan
    width = data.constraints.shape[1] or given.shape[1]
    constraints = np.full((len(data.genes) + len(rows), width), np.nan)
    constraints[: len(data.genes), : data.constraints.shape[1]] = data.constraints
    if given.shape[1] == width:
        constraints[len(data.genes) :] = given
    return Data(
        np.concatenate((data.genes, genes)),
        np.concatenate((data.objectives, objectives)),
        np.concatenate((data.violation, violation)),
        constraints,
        data.seen + len(beyond),
        len(rows),
    )


def _penalised(objectives: np.ndarray) -> np.ndarray:
    """Rows with a value such as 1e9, which stands for a failure and would flatten all others."""
    penalised = np.zeros(len(objectives), bool)
    for column in objectives.T:
        values = np.unique(column[np.isfinite(column)])
        if len(values) > _LEAST_ORDINARY:
            above = (values - values[0])[_LEAST_ORDINARY - 1 :]
            gaps = (above[1:] / _PENALTY_RATIO > above[:-1]) & (above[1:] > above[-1] / 10)
            if gaps.any():
                penalised |= column >= values[_LEAST_ORDINARY + np.argmax(gaps)]
    return penalised


def quotas(counts: list[int], most: int) -> list[int]:
    """Equal shares of `most`, where what one task does not need goes to the others."""
    shares = [0] * len(counts)
    for served, task in enumerate(np.argsort(counts, kind="stable")):
        shares[task] = min(counts[task], most // (len(counts) - served))
        most -= shares[task]
    return shares


def _subset(objectives: np.ndarray, violation: np.ndarray, most: int) -> np.ndarray:
    if len(violation) <= most:
        return np.arange(len(violation))
    standing = kernels.crowding.rank_and_standing(np.array(objectives), np.array(violation))[1]
    best, rest = np.split(np.argsort(standing, kind="stable"), [round(_BEST_SHARE * most)])
    others = most - len(best)
    return np.sort(np.append(best, rest[np.arange(others) * len(rest) // max(others, 1)]))


def objective_slots(names: list[tuple[str, ...] | None], counts: list[int]) -> list[dict[int, int]]:
    """For each objective that is modelled, its column in each task that has it.

    Objectives of one name share a slot. Any other takes the first that its task has left.
    """
    slots: list[dict[int, int]] = [{} for _ in range(max(counts))]
    named: dict[str, int] = {}
    for task, (own, count) in enumerate(zip(names, counts, strict=True)):
        labels = list(own or ("",) * count)[:count]
        for column in sorted(range(count), key=lambda column: labels[column] not in named):
            free = [number for number, slot in enumerate(slots) if task not in slot]
            number = named.get(labels[column], free[0])
            slots[number if number in free else free[0]][task] = column
            if own:
                named.setdefault(labels[column], number)
    return slots


def limits(cluster: dict[int, Data]) -> dict[int | str, dict[int, np.ndarray]]:
    """What must be at most zero, by task: the constraints by position, and failing."""
    broken = np.zeros(max(data.constraints.shape[1] for data in cluster.values()))
    for data in cluster.values():
        broken[: data.constraints.shape[1]] += (data.constraints > 0).sum(axis=0)
    apart, together = np.split(np.argsort(-broken, kind="stable"), [_MOST_CONSTRAINTS])
    found: dict[int | str, dict[int, np.ndarray]] = {}
    for task, data in cluster.items():
        width = data.constraints.shape[1]
        for position in sorted(apart[apart < width].tolist()):
            found.setdefault(position, {})[task] = _signed(data.constraints[:, position])
        if len(rest := together[together < width]):
            scaled = [column / _size(column) for column in data.constraints.T[rest]]
            found.setdefault("the rest", {})[task] = _signed(np.max(scaled, axis=0))
    failed = {
        task: np.where(np.isnan(data.violation), np.nan, np.isinf(data.violation))
        for task, data in cluster.items()
    }
    if any(np.nansum(flags) for flags in failed.values()):
        # Where most calls fail, it is enough to fail less often than the others.
        level = np.clip(np.nanmean(np.concatenate(list(failed.values()))), 0.5, 0.9)
        found["failure"] = {task: flags - level for task, flags in failed.items()}
    return found


def _size(values: np.ndarray) -> float:
    sizes = np.abs(values[np.abs(values) > 0])
    return float(np.median(sizes)) if len(sizes) else 1.0


def _signed(values: np.ndarray) -> np.ndarray:
    """A constraint that is never below zero, such as a flag, would seem always on its boundary."""
    return values if (values < 0).any() else np.where(values == 0, -_size(values), values)
