"""Drawing parents. A row of `parents` is base, mate and three donors, as rows of the genes."""

import numpy as np

from composer.kernels.compiling import inlined, kernel
from composer.kernels.random import below, uniform

# Parents differ from one another unless the pool is so small that this many draws all collide.
DRAWS = 6


@inlined
def of_child(values: np.ndarray, child: int) -> float:
    """`values` has one for each child, or one for all."""
    return values[min(child, len(values) - 1)]


@inlined
def repeats(parents: np.ndarray, child: int, column: int, row: int) -> bool:
    found = False
    for earlier in range(column):
        found |= parents[child, earlier] == row
    return found


@kernel
def random_parents(stream: np.ndarray, rows: np.ndarray, size: int) -> tuple[np.ndarray, ...]:
    task = np.empty(len(rows), np.int64)
    parents = np.empty((len(rows), 5), np.int64)
    for child in range(len(rows)):
        task[child] = rows[child] // size
        start = task[child] * size
        parents[child, 0] = rows[child]
        for column in range(1, 5):
            for _ in range(DRAWS):
                row = parents[child, column] = start + below(stream, size)
                if not repeats(parents, child, column, row):
                    break
    return task, parents


@kernel
def other_tasks(stream: np.ndarray, tasks: np.ndarray, count: int) -> np.ndarray:
    others = np.empty(len(tasks), np.int64)
    for i in range(len(tasks)):
        other = below(stream, count - 1)
        others[i] = other + (other >= tasks[i])
    return others


@kernel
def random_rows(stream: np.ndarray, tasks: np.ndarray, size: int) -> np.ndarray:
    rows = np.empty(len(tasks), np.int64)
    for i in range(len(tasks)):
        rows[i] = tasks[i] * size + below(stream, size)
    return rows


@kernel
def chosen(stream: np.ndarray, count: int, rates: np.ndarray) -> np.ndarray:
    """Positions below `count`, each with its probability. `rates` may hold one for all."""
    positions = np.empty(count, np.int64)
    found = 0
    for position in range(count):
        positions[found] = position
        found += uniform(stream) < of_child(rates, position)
    return positions[:found]


@kernel
def roulette(stream: np.ndarray, shares: np.ndarray, task: np.ndarray) -> np.ndarray:
    """For each child an option, drawn by its task's row of `shares`."""
    options = np.empty(len(task), np.int64)
    for child in range(len(task)):
        left, option = uniform(stream), 0
        while option < shares.shape[1] - 1 and left >= shares[task[child], option]:
            left -= shares[task[child], option]
            option += 1
        options[child] = option
    return options
