"""How well a set of solutions `f` matches a reference `front`, a row per point in both.

The four indicators take every objective as minimised; `score` also handles maximised ones. Rows of
`f` that are not finite are left out, and an empty set is infinitely far away and has no volume.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from composer import kernels
from composer.errors import ComposerError, unknown_name

__all__ = ["NAMES", "higher_is_better", "hv", "hv_from", "igd", "igd_cec", "igd_plus", "score"]

_MOST_OBJECTIVES_FOR_EXACT_VOLUME = 6
_MOST_OBJECTIVES_FOR_DIRECTIONS = 10
_VOLUME_SAMPLES = 2**17


def igd(f: ArrayLike, front: ArrayLike) -> float:
    """Inverted generational distance: the mean distance from the front's points to the set.

    Args:
        f: the solutions' objectives, all minimised, with a row per solution.
        front: the reference front, with a row per point.

    Example:
        ```python
        assert indicators.igd([[0, 1]], [[0, 0], [0, 4]]) == 2
        ```
    """
    return float(np.sqrt(_squared_distances(f, front)).mean())


def igd_cec(f: ArrayLike, front: ArrayLike) -> float:
    """The CEC competitions' IGD, `sqrt(sum(d**2)) / n`, which shrinks as the front grows.

    Args:
        f: the solutions' objectives, all minimised, with a row per solution.
        front: the reference front, with a row per point.

    Example:
        ```python
        assert indicators.igd_cec([[0, 3]], [[0, 0], [0, 7]]) == 2.5
        ```
    """
    squared = _squared_distances(f, front)
    return float(np.sqrt(squared.sum()) / len(squared))


def igd_plus(f: ArrayLike, front: ArrayLike) -> float:
    """IGD that counts only the objectives in which a solution is worse (Ishibuchi et al. 2015).

    Args:
        f: the solutions' objectives, all minimised, with a row per solution.
        front: the reference front, with a row per point.

    Example:
        ```python
        assert indicators.igd_plus([[3, 4]], [[0, 8], [8, 0]]) == 3.5
        ```
    """
    return float(np.sqrt(_squared_distances(f, front, floor=0.0)).mean())


def hv(f: ArrayLike, front: ArrayLike) -> float:
    """The volume that the set dominates up to (1, ..., 1), with the front scaled to the unit cube.

    An objective that is constant over the front is shifted but not scaled. Beyond six objectives
    the volume is an estimate, the same on every call and in any order of the rows.

    Args:
        f: the solutions' objectives, all minimised, with a row per solution.
        front: the reference front, with a row per point.

    Example:
        ```python
        assert indicators.hv([[3, 4]], [[0, 8], [8, 0]]) == 0.3125
        ```
    """
    points, reference = _checked(f, front)
    columns = np.ascontiguousarray(reference.T)  # Reductions along rows are many times faster.
    low, high = columns.min(axis=1), columns.max(axis=1)
    return _volume(1 - (points - low) / np.where(high > low, high - low, 1.0))


def hv_from(
    f: ArrayLike, reference_point: ArrayLike, maximize: Sequence[bool] | None = None
) -> float:
    """The volume that the set dominates up to a point, in the objectives' own units.

    Args:
        f: the solutions' objectives, with a row per solution.
        reference_point: the worst value of interest for each objective, in its own sign.
        maximize: for each objective, whether it is maximised. By default, none is.

    Example:
        ```python
        assert indicators.hv_from([[1, 3], [2, 1]], [4, 4]) == 7
        ```
    """
    points, point = _as_array(f), _as_array(reference_point)
    counts = {len(point), *(points.shape[1:] if points.size else ())}
    counts |= set() if maximize is None else {len(maximize)}
    if point.ndim != 1 or not point.size or not np.isfinite(point).all() or len(counts) > 1:
        raise ComposerError(
            "A reference point needs one finite number per objective, and maximize one entry. "
            f"The point is {point.tolist()}, and the solutions have the shape {points.shape}."
        )
    sign = 1.0 if maximize is None else np.where(maximize, -1.0, 1.0)
    return _volume(sign * (point - _checked(points, point[None])[0]))


def _volume(room: np.ndarray) -> float:
    """The volume of the union of the boxes from the origin to each row of `room`."""
    import moocore

    room = room[(room > 0).all(axis=1)]
    if not len(room):
        return 0.0
    if len(room) == 1 or room.shape[1] == 1:
        return float(room.max(axis=0).prod())
    origin = np.zeros(room.shape[1])
    if len(origin) <= _MOST_OBJECTIVES_FOR_EXACT_VOLUME:
        return float(moocore.hypervolume(-room, ref=origin))
    # moocore averages over directions, which suits a cube. From 15 objectives on it misses the
    # thin boxes of an inverted front by 15% and more, and it refuses more than 31.
    sides = room.max(axis=0)
    if len(origin) <= _MOST_OBJECTIVES_FOR_DIRECTIONS:
        # Named, since moocore's defaults change between releases, and stored scores must not.
        share = moocore.hv_approx(-room / sides, ref=origin, nsamples=2**18, method="Rphi-FWE+")
        return float(share * sides.prod())
    return _estimated_volume(np.unique(room / sides, axis=0)) * float(sides.prod())


_INDICATORS = {"igd": igd, "igd_cec": igd_cec, "igd_plus": igd_plus, "hv": hv}
NAMES = tuple(_INDICATORS)


def score(
    name: str, f: ArrayLike, front: ArrayLike, maximize: Sequence[bool] | None = None
) -> float:
    """An indicator by name, for objectives in either direction.

    Args:
        name: one of `NAMES`.
        f: the solutions' objectives, with a row per solution.
        front: the reference front, with a row per point.
        maximize: for each objective, whether it is maximised. By default, none is.

    Example:
        ```python
        assert indicators.score("hv", [[3, 4]], [[0, 0], [8, 8]], [False, True]) == 0.3125
        ```
    """
    _require_known(name)
    if maximize is not None and any(maximize):
        f, front = _checked(f, front)
        if len(maximize) != front.shape[1]:
            raise ComposerError(
                f"maximize has {len(maximize)} entries but the front has {front.shape[1]} "
                "objectives. Give one entry per objective."
            )
        sign = np.where(maximize, -1.0, 1.0)
        f, front = f * sign, front * sign
    return _INDICATORS[name](f, front)


def higher_is_better(name: str) -> bool:
    """Whether a larger value of the indicator means a better set."""
    _require_known(name)
    return name == "hv"


def _require_known(name: str) -> None:
    if name not in NAMES:
        raise unknown_name("indicator", name, NAMES)


def _as_array(rows: ArrayLike) -> np.ndarray:
    """Always the same kind of array, since Numba compiles anew for a read-only one."""
    array = np.ascontiguousarray(rows, np.float64)
    return array if array.flags.writeable else array.copy()


def _checked(f: ArrayLike, front: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    points, reference = _as_array(f), _as_array(front)
    if reference.ndim != 2 or not reference.size or not np.isfinite(reference).all():
        raise ComposerError(
            "A reference front needs at least one row of finite numbers, with a column per "
            f"objective. This one has the shape {reference.shape}."
        )
    if not points.size:
        return np.empty((0, reference.shape[1])), reference
    if points.shape[1:] != reference.shape[1:]:
        raise ComposerError(
            f"The front has {reference.shape[1]} objectives but the solutions have the shape "
            f"{points.shape}. Give a row per solution and a column per objective."
        )
    finite = np.isfinite(points)
    return (points if finite.all() else points[finite.all(axis=1)]), reference


def _squared_distances(f: ArrayLike, front: ArrayLike, floor: float = -np.inf) -> np.ndarray:
    """Not moocore's IGD: a report scores every snapshot, and this is 3 to 7 times as fast."""
    points, reference = _checked(f, front)
    return kernels.distances.nearest_squared(reference, np.ascontiguousarray(points.T), floor)


def _estimated_volume(corners: np.ndarray) -> float:
    """The volume of the union of the boxes from the origin to `corners` (Karp and Luby 1983).

    Sampling inside the boxes keeps the relative error small however little of the cube they fill.
    """
    random = np.random.default_rng(0)
    volumes = corners.prod(axis=1)
    if not volumes.sum():
        return 0.0
    boxes = random.choice(len(corners), _VOLUME_SAMPLES, p=volumes / volumes.sum())
    samples = np.ascontiguousarray((corners[boxes] * random.random(corners[boxes].shape)).T)
    covers = sum((samples <= corner[:, None]).all(axis=0) for corner in corners)
    return float(volumes.sum() * np.mean(1 / covers))
