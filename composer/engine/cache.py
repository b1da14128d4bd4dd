"""The points that a task has been paid for, so that none is paid for twice."""

import hashlib

import numpy as np

from composer.engine.counts import Answer

_LONGEST_PLAIN_KEY = 64
# Free repeats per paid evaluation. They cost only the loop's time, which this bounds.
_REPEATS_PER_CALL = 4
_MOST_CREDIT = 500


def key_of(point: np.ndarray) -> bytes:
    data = (point + 0.0).tobytes()  # The sum turns −0.0 into 0.0.
    return (
        data if len(data) <= _LONGEST_PLAIN_KEY else hashlib.blake2b(data, digest_size=16).digest()
    )


class Cache:
    """By key, a point's violation and objectives as bytes; None while it is being evaluated."""

    def __init__(self) -> None:
        self.points: dict[bytes, bytes | None] = {}
        self.credit = _MOST_CREDIT
        """How many more repeats may be answered before the search is pushed to new points."""

    def remember(self, x: np.ndarray, objectives: np.ndarray, violation: np.ndarray) -> None:
        values = np.concatenate((violation[:, None], objectives), axis=1)
        for point, row in zip(x, values, strict=True):
            self.points[key_of(point)] = row.tobytes()
        self.credit = min(max(self.credit, 0) + _REPEATS_PER_CALL * len(x), _MOST_CREDIT)

    def recall(self, key: bytes, answer: Answer, row: int) -> None:
        """Fill a row of a blank answer, if the point has a value."""
        self.credit -= 1
        if data := self.points.get(key):
            values = np.frombuffer(data)
            if values[0] < np.inf:
                answer.violation[row], answer.objectives[row] = values[0], values[1:]

    def is_new(self, x: np.ndarray) -> np.ndarray:
        """For each row, whether it is neither remembered nor the same as an earlier row."""
        firsts = {key_of(x[row]): row for row in reversed(range(len(x)))}
        new = np.zeros(len(x), np.bool_)
        new[[row for key, row in firsts.items() if key not in self.points]] = True
        return new
