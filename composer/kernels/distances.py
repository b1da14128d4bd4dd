"""Nearest and farthest points, by Euclidean distance."""

from typing import Any

import numpy as np

from composer.kernels.compiling import inlined, kernel, reduction

_BLOCK = 32


@kernel
def nearest_squared(front: np.ndarray, columns: np.ndarray, floor: float) -> np.ndarray:
    """For each row of `front`, the squared distance to the nearest point, a column of `columns`.

    A difference `point - front` below `floor` counts as `floor`: minus infinity gives the Euclidean
    distance, and zero that of IGD+. Neighbouring rows of a front usually lie close together, so
    they are taken in blocks, and a point too far from a block's bounding box is skipped.
    """
    size, objectives = front.shape
    count = columns.shape[1]
    width = min(_BLOCK, size)
    nearest = np.empty(size)
    block = np.empty((objectives, width))
    best, distance, to_box = np.empty(width), np.empty(width), np.empty(count)
    for offset in range(0, size, width):
        start = min(offset, size - width)
        for j in range(count):
            to_box[j] = 0.0
        for m in range(objectives):
            low, high = np.inf, -np.inf
            for i in range(width):
                value = block[m, i] = front[start + i, m]
                low, high = min(low, value), max(high, value)
            for j in range(count):
                gap = max(columns[m, j] - high, min(columns[m, j] - low, 0.0), floor)
                to_box[j] += gap * gap
        closest = 0
        for j in range(count):
            if to_box[j] < to_box[closest]:
                closest = j
        for i in range(width):
            best[i] = np.inf
        reach = np.inf
        for step in range(count):
            # The point closest to the box goes first, and sets how far the others may be.
            j = closest if step == 0 else 0 if step == closest else step
            if to_box[j] >= reach:
                continue
            for i in range(width):
                distance[i] = 0.0
            for m in range(objectives):
                value = columns[m, j]
                for i in range(width):
                    gap = max(value - block[m, i], floor)
                    distance[i] += gap * gap
            for i in range(width):
                best[i] = min(best[i], distance[i])
            if step == 0:
                reach = 0.0
                for i in range(width):
                    reach = max(reach, best[i])
        for i in range(width):
            nearest[start + i] = best[i]
    return nearest


@inlined
def _squared_distance(points: np.ndarray, a: int, others: np.ndarray, b: int) -> float:
    total = 0.0
    for m in range(points.shape[1]):
        total += (points[a, m] - others[b, m]) ** 2
    return total


@kernel
def farthest_points(points: np.ndarray, candidates: np.ndarray, count: int) -> np.ndarray:
    """`count` candidates, each as far as can be from `points` and from those chosen before it."""
    nearest = np.full(len(candidates), np.inf)
    for c in range(len(candidates)):
        for p in range(len(points)):
            nearest[c] = min(nearest[c], _squared_distance(candidates, c, points, p))
    chosen = np.zeros(count, np.int64)
    for step in range(count):
        for c in range(len(candidates)):
            if nearest[c] > nearest[chosen[step]]:
                chosen[step] = c
        for c in range(len(candidates)):
            nearest[c] = min(nearest[c], _squared_distance(candidates, c, candidates, chosen[step]))
    return chosen


@reduction
def draw_nearer(
    points: np.ndarray, centre: np.ndarray, label: Any, nearest: np.ndarray, labels: np.ndarray
) -> None:
    """Give `label` to the points that are nearer to this centre than to any before it."""
    for i in range(len(points)):
        total = 0.0
        for j in range(len(centre)):
            total += (points[i, j] - centre[j]) ** 2
        if total < nearest[i]:
            nearest[i], labels[i] = total, label


@kernel
def nearest_centres(points: np.ndarray, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each point, the squared distance to its nearest centre, and which that is."""
    nearest, labels = np.full(len(points), np.inf), np.zeros(len(points), np.int64)
    for label in range(len(centres)):
        draw_nearer(points, centres[label], label, nearest, labels)
    return nearest, labels
