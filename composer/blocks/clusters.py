"""Populations cut into nearly flat pieces, as in RM-MEDA (Zhang, Zhou and Jin, 2008)."""

import math

import attrs
import numpy as np

from composer.blocks.populations import Generations
from composer.composition.parameters import count
from composer.engine.migrants import Migrants
from composer.engine.nesting import shared
from composer.engine.population import Population
from composer.engine.run import Run
from composer.kernels.compiling import inner, kernel, reduction
from composer.kernels.random import below, uniform

_SETTLED = 1e-5  # The greatest move of a mean at which the rounds stop.
_NO_SPREAD = 1e-30
# Power iteration ends when the variance grows by less than this share. It converges slowly only
# where two axes have nearly the same variance, and then either will do.
_LEAST_GAIN, _MOST_STEPS = 1e-3, 50


class Clusters:
    """Every task's clusters, each with a mean and M − 1 principal axes, but at least one.

    The arrays are by [task, cluster], except `labels`, which is by row. An axis that a cluster
    lacks is zero, and `variances` is along the first axis.
    """

    def __init__(self, run: Run, clusters: int, rounds: int) -> None:
        self._rounds, self._size = rounds, run.size
        self._axes = [
            max(1, min(p.objectives.shape[1] - 1, run.space.width)) for p in run.populations
        ]
        shape = (run.task_count, max(1, min(clusters, run.size // 2)))
        self.labels = np.zeros(run.task_count * run.size, np.int64)
        self.means = np.zeros((*shape, run.space.width))
        self.axes = np.zeros((*shape, max(self._axes), run.space.width))
        self.variances = np.zeros(shape)
        self.sizes = np.zeros(shape, np.int64)
        self._starts = np.zeros(shape, np.int64)
        self._rows = np.zeros_like(self.labels)
        self._generations = Generations(run)

    def refit(self, run: Run) -> None:
        """Fit the tasks that have begun a generation."""
        for population in self._generations.begun(run):
            self.fit(run, population)

    def of(self, run: Run, migrants: Migrants) -> tuple[np.ndarray, np.ndarray]:
        """Each migrant's source and cluster. One that is no member is of the nearest mean's."""
        self.refit(run)
        labels = self.labels.take(migrants.rows, mode="clip")
        if (lent := migrants.rows >= run.members).any():
            offsets = self.means[migrants.sources[lent]] - migrants.genes[lent, None]
            labels[lent] = np.square(offsets).sum(axis=2).argmin(axis=1)
        return migrants.sources, labels

    def fit(self, run: Run, population: Population) -> None:
        task, start = population.task, population.task * self._size
        rows, found = slice(start, start + self._size), self._axes[task]
        self.labels[rows], self.means[task], self.axes[task, :, :found], self.variances[task] = (
            partition(run.stream, population.genes, self.means.shape[1], found, self._rounds)
        )
        _index(self.labels, start, self._size, self.sizes[task], self._starts[task], self._rows)

    def member(self, tasks: np.ndarray, clusters: np.ndarray, places: np.ndarray) -> np.ndarray:
        """The row at a place below each cluster's size."""
        return self._rows[self._starts[tasks, clusters] + places]

    def random_members(self, run: Run, tasks: np.ndarray) -> np.ndarray:
        """For each task, a member of a random cluster: of one with a spread, if there is any."""
        return _draw(run.stream, tasks, self.variances, self.sizes, self._starts, self._rows)


@kernel
def _index(
    labels: np.ndarray,
    start: int,
    size: int,
    sizes: np.ndarray,
    starts: np.ndarray,
    rows: np.ndarray,
) -> None:
    """List one task's rows by cluster."""
    place = start
    for k in range(len(sizes)):
        starts[k] = place
        for row in range(start, start + size):
            if labels[row] == k:
                rows[place] = row
                place += 1
        sizes[k] = place - starts[k]


@kernel
def _draw(
    stream: np.ndarray,
    tasks: np.ndarray,
    variances: np.ndarray,
    sizes: np.ndarray,
    starts: np.ndarray,
    rows: np.ndarray,
) -> np.ndarray:
    drawn = np.empty(len(tasks), np.int64)
    for i, t in enumerate(tasks):
        cluster, best = 0, -1.0
        for k in range(sizes.shape[1]):
            priority = uniform(stream) + (variances[t, k] > 0)
            if sizes[t, k] > 0 and priority > best:
                cluster, best = k, priority
        drawn[i] = rows[starts[t, cluster] + below(stream, sizes[t, cluster])]
    return drawn


@attrs.frozen(kw_only=True, slots=False)
class Clustered:
    """A part whose state is the clusters. Parts with equal parameters share one fit."""

    clusters: int = count(5, "clusters per population (K)")
    rounds: int = count(100, "most rounds of clustering")

    def start(self, run: Run) -> Clusters:
        settings = self.clusters, self.rounds
        return shared(run, (Clusters, *settings), lambda: Clusters(run, *settings))


@kernel
def turned(offsets: np.ndarray, from_axes: np.ndarray, to_axes: np.ndarray) -> np.ndarray:
    """U_to U_fromᵀ v for each row v, with axes by [row, axis, gene].

    An axis has no sign of its own, so each is taken to point the way its counterpart does.
    """
    result = np.zeros(offsets.shape)
    for row in range(len(offsets)):
        for a in range(from_axes.shape[1]):
            along = dot(from_axes[row], a, offsets, row)
            along = -along if dot(from_axes[row], a, to_axes[row], a) < 0 else along
            for j in range(offsets.shape[1]):
                result[row, j] += along * to_axes[row, a, j]
    return result


@reduction
def dot(first: np.ndarray, a: int, second: np.ndarray, b: int) -> float:
    total = 0.0
    for j in range(first.shape[1]):
        total += first[a, j] * second[b, j]
    return total


@kernel
def partition(
    stream: np.ndarray, genes: np.ndarray, clusters: int, wanted: int, rounds: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Give each member to the nearest affine subspace and refit those, until no mean moves."""
    size, width = genes.shape
    labels, stale = np.zeros(size, np.int64), np.zeros(clusters, np.int64)
    means, axes = np.empty((clusters, width)), np.zeros((clusters, wanted, width))
    variances, distances = np.zeros(clusters), np.empty((clusters, size))
    centred = np.empty((size, width))
    for k in range(clusters):
        stale[k] = 1
        for j in range(width):
            means[k, j] = genes[k, j]
    for done in range(rounds):
        for k in range(clusters):
            if stale[k]:
                _distances(genes, means[k], axes[k], distances[k])
            stale[k] = done == 0
        for i in range(size):
            nearest = 0
            for k in range(clusters):
                nearest = k if distances[k, i] < distances[nearest, i] else nearest
            if nearest != labels[i]:
                stale[nearest] = stale[labels[i]] = 1
                labels[i] = nearest
        moved = 0.0
        for k in range(clusters):
            if stale[k]:
                members, move = _centre(stream, genes, labels, k, means[k], centred)
                variances[k] = _fit_axes(centred[:members], axes[k])
                moved = max(moved, move)
        if moved <= _SETTLED:
            break
    return labels, means, axes, variances


@reduction
def _distances(genes: np.ndarray, mean: np.ndarray, axes: np.ndarray, out: np.ndarray) -> None:
    """Squared, from the subspace that the axes span through the mean."""
    for i in range(len(genes)):
        total = 0.0
        for j in range(len(mean)):
            total += (genes[i, j] - mean[j]) ** 2
        rounding = 1e-12 * total + _NO_SPREAD  # Which must not decide between two that it lies on.
        for a in range(len(axes)):
            along = 0.0
            for j in range(len(mean)):
                along += (genes[i, j] - mean[j]) * axes[a, j]
            total -= along * along
        out[i] = total if total > rounding else 0.0


@inner
def _centre(
    stream: np.ndarray,
    genes: np.ndarray,
    labels: np.ndarray,
    cluster: int,
    mean: np.ndarray,
    centred: np.ndarray,
) -> tuple[int, float]:
    """Refit the mean, and list the members' offsets. Returns their count and how far it moved."""
    total, members, move = np.zeros(len(mean)), 0, 0.0
    for i in range(len(genes)):
        if labels[i] == cluster:
            for j in range(len(mean)):
                centred[members, j] = genes[i, j]
                total[j] += genes[i, j]
            members += 1
    restart = 0 if members else below(stream, len(genes))
    for j in range(len(mean)):
        value = total[j] / members if members else genes[restart, j]
        move, mean[j] = move + (value - mean[j]) ** 2, value
    for i in range(members):
        for j in range(len(mean)):
            centred[i, j] -= mean[j]
    return members, math.sqrt(move)


@reduction
def _fit_axes(centred: np.ndarray, axes: np.ndarray) -> float:
    """The leading axes by power iteration from the last ones. Returns the greatest variance."""
    members, width = centred.shape
    image, greatest = np.empty(width), 0.0
    for a in range(len(axes)):
        spread = 0.0
        for step in range(_MOST_STEPS):
            before, spread = spread, 0.0
            for j in range(width):
                image[j] = 0.0
            for i in range(members):
                along = 0.0
                for j in range(width):
                    along += centred[i, j] * axes[a, j]
                along = 1.0 / (i + 1.0) if step == 0 and along == 0 else along  # No last axis.
                for j in range(width):
                    image[j] += along * centred[i, j]
            for earlier in range(a):
                along = 0.0
                for j in range(width):
                    along += image[j] * axes[earlier, j]
                for j in range(width):
                    image[j] -= along * axes[earlier, j]
            for j in range(width):
                spread += image[j] ** 2
            spread = math.sqrt(spread)
            exists = a < members - 1 and spread > max(_NO_SPREAD, 1e-9 * greatest)
            for j in range(width):
                axes[a, j] = image[j] / spread if exists else 0.0
            if not exists or (step > 1 and spread - before <= _LEAST_GAIN * spread):
                break
        greatest = max(greatest, spread if exists else 0.0)
    return greatest / max(members - 1, 1)
