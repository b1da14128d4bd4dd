"""Picking a round's points one after another, so that they do not all go to one place."""

import numpy as np
from scipy.spatial.distance import cdist

from composer.surrogate.gaussian.pool import Pool

_KEPT = 20  # Candidates on the shortlist for each point that is wanted,
_AT_RANDOM = 20  # and those that are added to it for when nothing is left to gain.
_BEST_CASE = 3.0  # Standard deviations below the mean.
_NEAR = 0.01  # In every feature.
_LEAST_FEASIBILITY = np.log(1e-4)


def pick(pool: Pool, turns: list[int]) -> list[tuple[int, np.ndarray, int]]:
    """For each turn its task, genes and origin, if a candidate is left.

    A picked point's prediction joins its task's front, and lowers the standard deviation in every
    task like it: the Kriging believer of Ginsbourger, Le Riche and Carraro (2010).
    """
    scorer, (by_task, origins, reserved) = pool.scorer, _shortlist(pool)
    points, genes = pool.cluster.features.points(by_task), np.concatenate([*by_task.values()])
    tasks, mean, deviation, predictions = scorer.forecast(points)
    shrinking = [
        output.process.shrinking(prediction)
        for output, (_, prediction) in zip(scorer.outputs, predictions, strict=True)
    ]
    left, picked = np.ones(len(tasks), bool), []
    for turn, task in enumerate(turns):
        if not len(rows := np.flatnonzero(left & (tasks == task))):
            continue
        scored = points.features[rows], tasks[rows], mean[rows], deviation[rows]
        row = rows[np.argmax(reserved[rows] if reserved[rows].any() else _merit(pool, *scored))]
        picked.append((task, genes[row], int(origins[row])))
        left[rows] = (points.features[rows] != points.features[row]).any(axis=1)
        for index, (own, _) in enumerate(predictions):
            if turn + 1 < len(turns) and row in own:
                deviation[own, index] = shrinking[index].after(int(np.searchsorted(own, row)))
        if task in turns[turn + 1 :] and (mean[row, scorer.limits] <= 0).all():
            target = scorer.targets[task]
            target.believe(mean[row, target.outputs])
    return picked


def _shortlist(pool: Pool) -> tuple[dict[int, np.ndarray], np.ndarray, np.ndarray]:
    """The genes by task; and for all their rows, the origin and whether it is reserved."""
    genes, origins, reserved = {}, [], []
    for task, count in pool.wanted.items():
        best, rest = np.split(np.argsort(-pool.values[task], kind="stable"), [_KEPT * count])
        rows = np.append(best, pool.run.rng.permutation(rest)[:_AT_RANDOM])
        genes[task] = np.concatenate((pool.reserved[task], pool.genes[task][rows]))
        origins += [np.full(len(pool.reserved[task]), -1), pool.origins[task][rows]]
        reserved += [np.ones(len(pool.reserved[task]), bool), np.zeros(len(rows), bool)]
    return genes, np.concatenate(origins), np.concatenate(reserved)


def _merit(
    pool: Pool, features: np.ndarray, tasks: np.ndarray, mean: np.ndarray, deviation: np.ndarray
) -> np.ndarray:
    """The acquisition value of those that could improve the front. If none can, the uncertainty."""
    scorer, task = pool.scorer, int(tasks[0])
    values, target = scorer.score(tasks, mean, deviation)[0], scorer.targets[task]
    if target.region is None or pool.cluster.traits.noisy[task]:
        return values
    feasibility = scorer.log_feasibility(tasks, mean, deviation)[0]
    own = scorer.outputs[target.outputs[0]]
    paid = own.process.points.features[own.process.points.tasks == own.position[task]]
    is_copy = cdist(features, paid, "chebyshev").min(axis=1, initial=np.inf) < _NEAR
    # Beside a paid point the deviation is mostly rounding, so there the mean itself must improve.
    mean, deviation = mean[:, target.outputs], deviation[:, target.outputs]
    best_case = mean - _BEST_CASE * deviation * ~is_copy[:, None]
    promising = ~(target.front <= best_case[:, None]).all(axis=2).any(axis=1)
    promising &= feasibility > _LEAST_FEASIBILITY
    if promising.any():
        return np.where(promising, values, -np.inf)
    return np.log(deviation).mean(axis=1) + feasibility
