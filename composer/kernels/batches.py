"""The loop's bookkeeping: grouping, decoding, checking and installing children."""

import numpy as np

from composer.kernels.compiling import kernel

Arrays = tuple[np.ndarray, np.ndarray, np.ndarray]


@kernel
def group(task: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Positions in task order, and a row (task, start, stop) for each task that has any."""
    last = 0
    for t in task:
        last = max(last, t)
    ends = np.zeros(last + 1, np.int64)
    for t in task:
        ends[t] += 1
    groups = np.empty((last + 1, 3), np.int64)
    present = start = 0
    for t in range(last + 1):
        size, ends[t] = ends[t], start
        if size:
            groups[present, 0], groups[present, 1], groups[present, 2] = t, start, start + size
            present += 1
        start += size
    order = np.empty(len(task), np.int64)
    for i in range(len(task)):
        order[ends[task[i]]] = i
        ends[task[i]] += 1
    return order, groups[:present]


@kernel
def group_pairs(sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Positions in order of their pair, and a row (source, target, start, stop) for each pair."""
    count, keys = 0, np.empty(len(sources), np.int64)
    for source in sources:
        count = max(count, source + 1)
    for i in range(len(keys)):
        keys[i] = targets[i] * count + sources[i]
    order, groups = group(keys)
    pairs = np.empty((len(groups), 4), np.int64)
    for k in range(len(groups)):
        pairs[k, 0], pairs[k, 1] = groups[k, 0] % count, groups[k, 0] // count
        pairs[k, 2], pairs[k, 3] = groups[k, 1], groups[k, 2]
    return order, pairs


@kernel
def decode(
    genes: np.ndarray, rows: np.ndarray, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    x = np.empty((len(rows), len(columns)))
    in_order = True
    for j in range(len(columns)):
        in_order &= columns[j] == j
    for i in range(len(rows)):
        row = rows[i]
        if in_order:  # The usual case, which needs no gather and so is vectorised.
            for j in range(len(columns)):
                x[i, j] = genes[row, j]
        else:
            for j in range(len(columns)):
                x[i, j] = genes[row, columns[j]]
        for j in range(len(columns)):
            x[i, j] = min(max(lower[j] + x[i, j] * (upper[j] - lower[j]), lower[j]), upper[j])
    return x


@kernel
def clip(genes: np.ndarray) -> bool:
    """Clip to [0, 1] in place. False if there is a NaN."""
    undefined = 0
    for i in range(genes.shape[0]):
        for j in range(genes.shape[1]):
            value = genes[i, j]
            undefined += value != value
            genes[i, j] = min(max(value, 0.0), 1.0)
    return undefined == 0


@kernel
def within(rows: np.ndarray, limit: int) -> bool:
    inside = True
    for row in rows:
        inside &= 0 <= row < limit
    return inside


@kernel
def is_sound(
    task: np.ndarray, rival: np.ndarray, parents: np.ndarray, size: int, members: int, rows: int
) -> bool:
    if not len(task) == len(rival) == len(parents):
        return False
    sound = True
    for i in range(len(task)):
        sound &= (0 <= rival[i] < members) & (0 <= rival[i] - task[i] * size < size)
        for k in range(parents.shape[1]):
            sound &= 0 <= parents[i, k] < rows
    return sound


@kernel
def are_pools(pools: np.ndarray, task: np.ndarray, size: int) -> bool:
    """Whether each row lists different members of its task, at least one, and then only -1."""
    sound = pools.shape[1] > 0 or len(pools) == 0
    for i in range(len(pools)):
        for k in range(pools.shape[1]):
            if k == 0 or pools[i, k] != -1:
                sound &= 0 <= pools[i, k] - task[i] * size < size
                for earlier in range(k):
                    sound &= pools[i, earlier] != pools[i, k] and pools[i, earlier] != -1
    return sound


@kernel
def as_bred(task: np.ndarray, origin: np.ndarray, replaced: np.ndarray) -> np.ndarray:
    result = np.empty(len(task), np.bool_)
    for i in range(len(task)):
        result[i] = (task[i] == origin[i]) & ~replaced[i]
    return result


@kernel
def intact(
    children: np.ndarray, targets: np.ndarray, task: np.ndarray, replaced: np.ndarray, replace: bool
) -> np.ndarray:
    result = np.empty(len(children), np.bool_)
    for i in range(len(children)):
        result[i] = (task[children[i]] == targets[i]) & (replace | ~replaced[children[i]])
    return result


@kernel
def lower_ideal(ideal: np.ndarray, objectives: np.ndarray, violation: np.ndarray) -> None:
    for i in range(len(violation)):
        if violation[i] == 0:
            for m in range(len(ideal)):
                ideal[m] = min(ideal[m], objectives[i, m])


@kernel
def install(
    survivors: np.ndarray,
    success: np.ndarray,
    members: Arrays,
    children: Arrays,
    rows: np.ndarray,
    start: int,
    batch_success: np.ndarray,
    batch_placed: np.ndarray,
    arrivals: np.ndarray,
) -> bool:
    """Copy the surviving children over the other members. False if the verdict is malformed.

    `arrivals` receives, for each member's row, the position in the batch of its new owner, or -1.
    """
    genes, objectives, violation = members
    child_genes, child_objectives, child_violation = children
    size = len(violation)
    if len(survivors) != size or not within(survivors, size + len(rows)):
        return False
    stays, free = -1, -2
    for row in range(size):
        arrivals[row] = free
    for survivor in survivors:
        if survivor < size:
            arrivals[survivor] = stays
    for row in range(size):
        if survivors[row] >= size and arrivals[row] == free:
            arrivals[row] = survivors[row] - size
    spare = 0
    for row in range(size):
        if survivors[row] >= size and arrivals[row] == stays:
            while arrivals[spare] != free:
                spare += 1
            arrivals[spare] = survivors[row] - size
    for child in range(len(rows)):
        batch_success[rows[child]] = success[child]
        batch_placed[rows[child]] = -1
    for row in range(size):
        child = arrivals[row]
        if child < 0:
            arrivals[row] = stays
            continue
        position = arrivals[row] = rows[child]
        batch_placed[position] = start + row
        violation[row] = child_violation[child]
        for m in range(objectives.shape[1]):
            objectives[row, m] = child_objectives[child, m]
        for j in range(genes.shape[1]):
            genes[row, j] = child_genes[position, j]
    return True


@kernel
def move(column: np.ndarray, of_children: np.ndarray, arrivals: np.ndarray, start: int) -> None:
    """Bring an extra column along with the children that `install` placed."""
    for row in range(len(arrivals)):
        if arrivals[row] >= 0:
            for j in range(column.shape[1]):
                column[start + row, j] = of_children[arrivals[row], j]


@kernel
def tally_two_tasks(
    counts: np.ndarray, task: np.ndarray, transferred: np.ndarray, success: np.ndarray
) -> None:
    """Count children by [task, the task that they drew on, success]."""
    for i in range(len(task)):
        counts[task[i], task[i] ^ np.int64(transferred[i]), np.int64(success[i])] += 1


@kernel
def tally(counts: np.ndarray, task: np.ndarray, kind: np.ndarray, success: np.ndarray) -> None:
    """Count children by [task, kind, success]."""
    for i in range(len(task)):
        counts[task[i], np.int64(kind[i]), np.int64(success[i])] += 1
