"""The hypervolume that a prediction is expected to add to a front (Emmerich, 2005).

It is the integral, over what the front leaves undominated, of the probability that the point
dominates that place. With independent objectives, a box's share is a product of one integral per
objective: ∫ Φ((z − μ) / σ) dz = σ ψ((z − μ) / σ), where ψ(t) = t Φ(t) + φ(t).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from composer.kernels.compiling import kernel
from composer.surrogate.gaussian.boxes import Boxes
from composer.surrogate.gaussian.warping import Warp

# The weight of a heavy tail. Without it, hopeless points would all score zero and have no gradient.
_TAIL = 1e-10
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


class Region(NamedTuple):
    """Boxes on the scale of the predictions. `stretch` turns the cell below an edge into volume."""

    edges: np.ndarray
    stretch: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


def warped(boxes: Boxes, warps: list[Warp]) -> Region:
    """The warps are taken to be straight from one edge to the next."""
    edges, stretch = np.empty(boxes.edges.shape), np.empty(boxes.edges.shape)
    for m, (row, warp) in enumerate(zip(boxes.edges, warps, strict=True)):
        edges[m] = warp(row)
        middles = np.append(row[0], (row[1:] + row[:-1]) / 2)
        stretch[m] = 1 / (warp.slope(middles) * warp.spread)
    return Region(edges, stretch, boxes.lower, boxes.upper)


@kernel
def log_improvement(
    mean: np.ndarray,
    deviation: np.ndarray,
    edges: np.ndarray,
    stretch: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each row of predictions: the logarithm, and its gradients by mean and by deviation."""
    count, objectives = mean.shape
    value = np.empty(count)
    by_mean, by_deviation = np.zeros((count, objectives)), np.zeros((count, objectives))
    # By objective and edge: the integral up to that edge, and its two derivatives.
    table = np.zeros((objectives, edges.shape[1] + 1, 3))
    sides = np.empty(objectives)
    for i in range(count):
        for m in range(objectives):
            last_area = last_below = last_density = 0.0
            for edge in range(edges.shape[1]):
                t = (edges[m, edge] - mean[i, m]) / deviation[i, m]
                below, density = 1.0 * (t > 0), 0.0
                if abs(t) < 9:
                    below = 0.5 * math.erfc(-t / math.sqrt(2))
                    density = math.exp(-t * t / 2) / math.sqrt(2 * math.pi)
                root = math.sqrt(2 + t * t)  # The tail is Student's, with two degrees of freedom.
                below += _TAIL * (1 / (root * (root - t)) if t < 0 else (1 + t / root) / 2)
                density += _TAIL / root
                area = deviation[i, m] * (t * below + density)
                weight = stretch[m, edge]
                table[m, edge + 1, 0] = table[m, edge, 0] + weight * (area - last_area)
                table[m, edge + 1, 1] = table[m, edge, 1] - weight * (below - last_below)
                table[m, edge + 1, 2] = table[m, edge, 2] + weight * (density - last_density)
                last_area, last_below, last_density = area, below, density
        total = 1e-300
        for box in range(len(lower)):
            volume = 1.0
            for m in range(objectives):
                sides[m] = table[m, upper[box, m], 0] - table[m, lower[box, m], 0]
                volume *= max(sides[m], 0.0)
            if volume > 1e-9 * total:
                total += volume
                for m in range(objectives):
                    top, bottom, rest = upper[box, m], lower[box, m], volume / sides[m]
                    by_mean[i, m] += rest * (table[m, top, 1] - table[m, bottom, 1])
                    by_deviation[i, m] += rest * (table[m, top, 2] - table[m, bottom, 2])
        value[i] = math.log(total)
        for m in range(objectives):
            by_mean[i, m] /= total
            by_deviation[i, m] /= total
    return value, by_mean, by_deviation


def log_chebyshev_improvement(
    mean: np.ndarray, sd: np.ndarray, front: np.ndarray, origin: np.ndarray, direction: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The same for the expected fall of max((y − origin) / direction) below the front's least.

    That is the integral, over the levels below that one, of the probability that every objective
    is under its bound for the level. Gauss-Legendre nodes span the part that matters.
    """
    best = ((front - origin) / direction).max(axis=1).min()
    centre, width = (mean - origin) / direction, sd / direction
    gap = np.maximum((centre - best) / width, 0)
    # Far above the best level, the integrand falls off within width / gap.
    reach = np.maximum(best - centre, 0) + width * 6 / (1 + gap)
    span = reach.min(axis=1, keepdims=True)
    z = ((best - span * (_NODES + 1) / 2)[:, :, None] - centre[:, None]) / width[:, None]
    z = np.maximum(z, -1e4)
    below = special.log_ndtr(z)
    terms = below.sum(axis=2) + np.log(span * _WEIGHTS / 2)
    value = special.logsumexp(terms, axis=1)
    slopes = np.exp((terms - value[:, None])[:, :, None] - z**2 / 2 - below) / math.sqrt(2 * np.pi)
    return value, -slopes.sum(axis=1) / sd, -(slopes * z).sum(axis=1) / sd
