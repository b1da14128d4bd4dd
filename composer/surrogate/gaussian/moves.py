"""Searching the acquisition function: by mutations, and along the gradient."""

import numpy as np

from composer.engine.run import Run
from composer.model.box import Kind
from composer.surrogate.gaussian.climbing import climb
from composer.surrogate.gaussian.features import Features
from composer.surrogate.gaussian.pool import Pool
from composer.surrogate.gaussian.scoring import Scorer

_NEIGHBOURS = 50  # Of the task's own best points, and as many of all tasks'.
_GENERATIONS, _PARENTS, _CHILDREN = 3, 8, 6  # Of the search by mutation.
_STARTS = 4  # Of the ascent, per task.
_NEARBY = 0.2  # A root mean square distance, in ranges.


def refine(pool: Pool, steps: int, random_points: int, radius: float) -> None:
    """Add candidates near the best points of all tasks, and then improve the most promising.

    Without the `radius`, an ascent would run to the corners, where the model knows least.
    """
    rng, space, features = pool.run.rng, pool.run.space, pool.cluster.features
    elite, near = pool.cluster.elite(), {}
    everyone = np.concatenate([features.shared(*each) for each in elite.items()])
    for task in pool.wanted:
        foreign = features.own(task, rng.choice(everyone, _NEIGHBOURS))
        own = rng.choice(elite.get(task, foreign), _NEIGHBOURS)
        changed = neighbours(features, task, np.concatenate((own, foreign)), rng)
        near[task] = np.vstack((changed, foreign[::3], rng.random((random_points, space.width))))
    pool.add(near)
    smooth = all(output.has_gradient for output in pool.scorer.outputs)
    rough = [t for t in pool.wanted if not smooth or space.levels[t, space.uses[t]].any()]
    for _ in range(_GENERATIONS if rough else 0):
        parents = {task: pool.best(task, _PARENTS).repeat(_CHILDREN, 0) for task in rough}
        pool.add({task: neighbours(features, task, genes, rng) for task, genes in parents.items()})
    if not smooth:
        return
    starts = {}
    for task, count in pool.wanted.items():
        starts[task] = pool.best(task, _STARTS + 2 * (count - 1), luck=1.0)
        if task not in pool.held:
            # Another label looks poor until the other variables have been fitted to it.
            seeds = rng.choice(elite.get(task, near[task]), _STARTS)
            starts[task] = np.vstack((starts[task], relabelled(pool.run, task, seeds)))
    pool.add(ascend(pool.scorer, features, starts, steps, radius))


def categories(run: Run, task: int) -> np.ndarray:
    return np.flatnonzero((run.space.kinds[task] == Kind.CATEGORY) & run.space.uses[task])


def least_tried_label(pool: Pool, task: int) -> tuple[int, float]:
    """A categorical gene, and its value that has been tried least near one of the best points."""
    run, seen = pool.run, np.vstack((pool.cluster.data[task].genes, pool.reserved[task]))
    gene = run.rng.choice(genes := categories(run, task))
    others = np.setdiff1d(np.flatnonzero(run.space.uses[task]), genes)
    centre = run.rng.choice(pool.cluster.elite().get(task, run.rng.random((1, seen.shape[1]))))
    distances = ((seen - centre)[:, others] ** 2).sum(axis=1) / max(len(others), 1)
    levels, placed = run.space.levels[task, gene], np.isfinite(seen[:, gene])
    labels = (seen[placed, gene] * levels).astype(np.int64).clip(0, levels - 1)
    trials = np.bincount(labels, np.exp(-distances[placed] / (2 * _NEARBY**2)), levels)
    return gene, (run.rng.choice(np.flatnonzero(trials == trials.min())) + 0.5) / levels


def neighbours(
    features: Features, task: int, genes: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A changed copy of each row: from one gene to all of them, and from slightly to much."""
    space, count = features.space, len(genes)
    kinds, levels, free = space.kinds[task], space.levels[task], space.free_counts[task]
    rate = np.where(features.slides[task], float(free) ** -rng.random((count, 1)), 0.7 / free)
    changes = rng.random(genes.shape) < rate
    changes[np.arange(count), space.free[task, rng.integers(free, size=count)]] = True
    size = np.maximum(
        0.3 * 30 ** -rng.random((count, 1)), 0.7 * (levels > 0) / np.maximum(levels, 1)
    )
    moved = genes + size * rng.normal(size=genes.shape)
    jumps = rng.integers(1, np.maximum(levels, 2), genes.shape) / np.maximum(levels, 1)
    moved = np.where(features.slides[task], moved, (genes + jumps) % 1)
    moved = np.where(kinds == Kind.KEY, rng.random(genes.shape), moved)
    made = np.where(changes & space.uses[task], moved, genes).clip(0, 1)
    for order in features.orders[task]:
        # Half of those that would move an item reverse a stretch of the order instead.
        rows = np.flatnonzero(changes[:, order].any(axis=1) & (rng.random(count) < 0.5))
        keys, (low, high) = genes[np.ix_(rows, order)], np.sort(rng.random((2, len(rows), 1)), 0)
        made[np.ix_(rows, order)] = np.where((low < keys) & (keys < high), low + high - keys, keys)
    return made


def relabelled(run: Run, task: int, genes: np.ndarray) -> np.ndarray:
    """Each row with another label for one of its categories. No rows, if the task has none."""
    space, rng = run.space, run.rng
    if not len(labelled := categories(run, task)):
        return genes[:0]
    genes, rows, gene = genes.copy(), np.arange(len(genes)), rng.choice(labelled, len(genes))
    levels = space.levels[task, gene]
    genes[rows, gene] = (genes[rows, gene] + rng.integers(1, np.maximum(levels, 2)) / levels) % 1
    return genes


def ascend(
    scorer: Scorer, features: Features, starts: dict[int, np.ndarray], steps: int, radius: float
) -> dict[int, np.ndarray]:
    """The genes after some steps uphill, all rows at once. Integers move as if they were real."""
    points, columns = features.points(starts), features.genes
    slides = features.slides[points.tasks][:, columns]
    if not slides.any():
        return starts
    x = points.features[:, : len(columns)].copy()
    cube = np.repeat([[0.0], [1.0]], features.space.width, axis=1)
    ends = {task: features.shared(task, cube)[:, columns] - 0.5 for task in starts}
    low, high = np.sort([ends[task] for task in points.tasks], axis=1).swapaxes(0, 1)
    low, high = np.clip(low, x - radius * slides, x), np.clip(high, x, x + radius * slides)

    def height(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        points.features[:, : len(columns)] = x
        value, gradient = scorer.value_and_gradient(points)
        return value, np.nan_to_num(gradient[:, : len(columns)]) * slides

    reached, climbed = climb(height, x, low, high, steps) + 0.5, {}
    for task, genes in starts.items():
        shared = features.shared(task, genes).copy()
        shared[:, columns] = reached[points.tasks == task]
        climbed[task] = np.where(features.slides[task], features.own(task, shared), genes)
    return climbed
