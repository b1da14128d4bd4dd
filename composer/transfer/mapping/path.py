import math

import attrs
import numpy as np

from composer import Mapping, Migrants, Population, Run, papers, register
from composer.blocks import count, kernel, number, probability, switch
from composer.kernels.compiling import inner
from composer.kernels.distances import draw_nearer, nearest_centres
from composer.kernels.random import normal
from composer.kernels.ranking import ranks
from composer.kernels.sorting import lexicographic

Classified = tuple[np.ndarray, np.ndarray, np.ndarray]
_MARGIN = 1.1
_MOST_RATIO = 2.0
_LEAST_STRENGTH, _MOST_STRENGTH = 0.1, 2.0


@attrs.frozen
class Classes:
    """A task's population in one generation: a row per class, and each member's class."""

    generation: int
    points: Classified
    representatives: np.ndarray
    directions: np.ndarray
    strengths: np.ndarray
    gains: np.ndarray


@register("transfer.mapping", "path")
class Path(Mapping):
    """A migrant moves on along the recent path of its class in the source population.

    It is not aligned with the target: this predicts where the source is heading.
    """

    paper = papers.EMT_MPM
    classes: int = count(6, "classes of the source population (M)")
    learning_rate: float = probability(0.7, "weight of the newest step in a direction (c_p)")
    adaptive_strength: bool = switch(True, "whether a class's step length σ adapts, or stays 1")
    damping: float = number(2.0, "damping of that adaptation (d_σ)", least=1)
    perturbation: bool = switch(True, "whether Gaussian noise is added (γ)")

    def start(self, run: Run) -> dict[int, Classes]:
        return {}

    def map(self, run: Run, state: dict[int, Classes], migrants: Migrants) -> np.ndarray:
        for source, _, some in migrants.by_pair():
            classes = state[source] = self._classes(state.get(source), run.populations[source])
            genes, paths = migrants.genes.take(some, 0), (classes.directions, classes.strengths)
            advance(run.stream, genes, classes.representatives, *paths, self.perturbation)
            migrants.genes[some] = genes
        return migrants.genes

    def _classes(self, last: Classes | None, population: Population) -> Classes:
        if last is not None and last.generation == population.generation:
            return last
        genes, objectives, violation = population.solutions
        labels, found = cluster(genes, objectives, violation, self.classes)
        centres = weighted_means(genes, objectives, violation, labels, found)
        points = objectives.copy(), violation.copy(), labels
        directions, strengths, gains = np.zeros_like(centres), np.ones(found), np.zeros(found)
        if last is not None:
            earlier = nearest_centres(centres, last.representatives)[1]
            step, history = centres - last.representatives[earlier], last.directions[earlier]
            directions = history + self.learning_rate * (step - history)
            if self.adaptive_strength:
                before = last.gains, last.strengths, self.damping
                gains, strengths = adapt_strengths(last.points, points, earlier, *before)
        return Classes(population.generation, points, centres, directions, strengths, gains)


@kernel
def cluster(
    genes: np.ndarray, objectives: np.ndarray, violation: np.ndarray, wanted: int
) -> tuple[np.ndarray, int]:
    """Each member's class, and how many classes have members.

    The centres are the mean, each objective's best point, and then the farthest points in turn.
    """
    size, width = genes.shape
    mean = np.zeros(width)
    for i in range(size):
        for j in range(width):
            mean[j] += genes[i, j] * (1.0 / size)
    nearest, labels = np.full(size, np.inf), np.zeros(size, np.int64)
    wanted = min(wanted, size + 1)
    draw_nearer(genes, mean, np.int64(0), nearest, labels)
    for label in range(1, wanted):
        centre = 0
        for i in range(size):
            if label > objectives.shape[1]:
                better = nearest[i] > nearest[centre]
            elif violation[i] != violation[centre]:
                better = violation[i] < violation[centre]
            else:
                better = objectives[i, label - 1] < objectives[centre, label - 1]
            centre = i if better else centre
        draw_nearer(genes, genes[centre], label, nearest, labels)
    renumbered = np.zeros(wanted, np.int64)
    for used in labels:
        renumbered[used] = 1
    found = 0
    for label in range(wanted):
        renumbered[label], found = found, found + int(renumbered[label])
    for i in range(size):
        labels[i] = renumbered[labels[i]]
    return labels, found


def weighted_means(
    genes: np.ndarray, objectives: np.ndarray, violation: np.ndarray, labels: np.ndarray, count: int
) -> np.ndarray:
    """Each class's mean, weighted by ln(n + 0.5) - ln(front number within the class)."""
    order = lexicographic(objectives, violation)
    # Taken as a violation, the class keeps the fronts of different classes apart.
    level = labels * float(len(labels)) + violation[order].searchsorted(violation)
    rank = ranks(objectives, level, order[labels[order].argsort(kind="stable")])
    return _weighted_means(genes, rank, labels, count)


@kernel
def _weighted_means(
    genes: np.ndarray, rank: np.ndarray, labels: np.ndarray, count: int
) -> np.ndarray:
    result, totals = np.zeros((count, genes.shape[1])), np.zeros(count)
    sizes, first = np.zeros(count), np.full(count, len(rank))
    for i, label in enumerate(labels):
        sizes[label], first[label] = sizes[label] + 1, min(first[label], rank[i])
    for i, label in enumerate(labels):
        weight = math.log((sizes[label] + 0.5) / (rank[i] - first[label] + 1))
        totals[label] += weight
        for j in range(genes.shape[1]):
            result[label, j] += weight * genes[i, j]
    for label in range(count):
        for j in range(genes.shape[1]):
            result[label, j] /= totals[label]
    return result


@inner
def _mean_volumes(
    points: Classified, best: np.ndarray, worst: np.ndarray, count: int
) -> np.ndarray:
    objectives, violation, labels = points
    volumes, sizes = np.zeros(count), np.zeros(count)
    for i in range(len(labels)):
        sizes[labels[i]] += 1
        if violation[i] == 0:
            volume = 1.0
            for m in range(len(best)):
                if worst[m] > best[m]:
                    volume *= _MARGIN - (objectives[i, m] - best[m]) / (worst[m] - best[m])
            volumes[labels[i]] += volume
    for label in range(count):
        volumes[label] /= sizes[label]
    return volumes


@kernel
def adapt_strengths(
    old: Classified,
    new: Classified,
    predecessors: np.ndarray,
    old_gains: np.ndarray,
    old_strengths: np.ndarray,
    damping: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Each class's relative gain in mean box volume, and its step length, which follows that gain.

    Boxes are measured with the feasible points of both generations scaled to [0, 1].
    """
    dimensions = old[0].shape[1]
    best, worst = np.full(dimensions, np.inf), np.full(dimensions, -np.inf)
    for objectives, violation, _ in (old, new):
        for i in range(len(violation)):
            for m in range(dimensions if violation[i] == 0 else 0):
                best[m], worst[m] = min(best[m], objectives[i, m]), max(worst[m], objectives[i, m])
    before = _mean_volumes(old, best, worst, len(old_gains))
    after = _mean_volumes(new, best, worst, len(predecessors))
    gains, strengths = np.zeros(len(predecessors)), np.empty(len(predecessors))
    for label in range(len(predecessors)):
        predecessor, ratio = predecessors[label], 1.0
        if before[predecessor] > 0:
            gains[label] = after[label] / before[predecessor] - 1.0
        if old_gains[predecessor] != 0:
            ratio = min(max(gains[label] / old_gains[predecessor], 0.0), _MOST_RATIO)
        strength = old_strengths[predecessor] * math.exp((ratio - 1.0) / damping)
        strengths[label] = min(max(strength, _LEAST_STRENGTH), _MOST_STRENGTH)
    return gains, strengths


@kernel
def advance(
    stream: np.ndarray,
    migrants: np.ndarray,
    centres: np.ndarray,
    directions: np.ndarray,
    strengths: np.ndarray,
    perturb: bool,
) -> None:
    """Move each migrant along its nearest class's direction, with noise of their mean size."""
    labels = nearest_centres(migrants, centres)[1]
    for j in range(migrants.shape[1]):
        deviation = 0.0
        for label in range(len(centres)):
            deviation += abs(directions[label, j]) / len(centres)
        for i in range(len(migrants)):
            migrants[i, j] += strengths[labels[i]] * directions[labels[i], j]
            if perturb:
                migrants[i, j] += deviation * normal(stream)
