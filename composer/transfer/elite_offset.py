import math
from typing import Any

import attrs
import numpy as np

from composer import Batch, Population, Run, Transfer, papers, register
from composer.blocks import (
    FIRST_DONOR,
    SECOND_DONOR,
    Clusters,
    Generations,
    controlled,
    count,
    credit,
    dot,
    in_order,
    kernel,
    mutate,
    mutation_index_field,
    one_thread,
    turned,
    value_of,
)
from composer.kernels.mating import chosen, roulette

_FAR = 10.0  # The distance from a cluster that has no axes.
_NO_SPREAD, _FLAT = 1e-30, 1e-6

Places = tuple[np.ndarray, np.ndarray]


@attrs.define
class Leads:
    """Where the elite lies: from each cluster's mean, and from the whole population's `means`.

    `usable` tells the clusters that have axes and elite members. `frames` holds, by task, when the
    whole population's axes were fitted, those axes, and the greatest variance.
    """

    clusters: Clusters
    local: np.ndarray
    usable: np.ndarray
    means: np.ndarray
    whole: np.ndarray
    fitted: Generations
    migrated: Generations
    frames: dict[int, tuple[int, np.ndarray, float]] = attrs.Factory(dict)


@register("transfer", "elite_offset")
@attrs.frozen(kw_only=True)
class EliteOffset(Transfer):
    """Some children head where another task's better half lies, as seen from its cluster's mean.

    Local PCA gives each cluster a mean m, axes U, a greatest variance λ and its elite's mean e.
    A child of cluster i draws a foreign cluster j, more often one with similar axes. It starts from
    its rival, its donors come from both clusters, and its mate is a mutant of
    m_i + (λ_i / λ_j) U_i U_jᵀ (e_j − m_j) + r (p − q), for members p and q of i. Every generation,
    one migrant is made by the first two terms from the whole populations and all their axes.
    """

    paper = papers.EMT_MSKT
    transfer_rate: Any = controlled(0.5, "probability of such a child")
    clusters: int = count(5, "clusters per population (K)")
    rounds: int = count(50, "most rounds of clustering")
    period: int = count(10, "a task's generations between fits of its whole population's axes")
    mutation_index: float = mutation_index_field()

    def start(self, run: Run) -> Leads:
        clusters = Clusters(run, self.clusters, self.rounds)
        local, usable = np.zeros(clusters.means.shape), np.zeros(clusters.sizes.shape, np.bool_)
        means, whole = np.zeros((2, run.task_count, run.space.width))
        return Leads(clusters, local, usable, means, whole, Generations(run), Generations(run))

    def _fit(self, run: Run, state: Leads, population: Population) -> None:
        task, clusters = population.task, state.clusters
        clusters.fit(run, population)
        elite = in_order(run, population)[: run.size // 2]
        labels = clusters.labels[population.start : population.start + run.size]
        offsets = _elite_offsets(population.genes, labels, elite, clusters.means[task])
        state.local[task], sizes, state.means[task], state.whole[task] = offsets
        # The ratio of variances would magnify what rounding leaves of an offset of zero.
        state.local[task, sizes == clusters.sizes[task]] = 0
        state.usable[task] = (sizes > 0) & (clusters.variances[task] > 0)

    def swap_parents(self, run: Run, state: Leads, batch: Batch) -> None:
        for population in state.fitted.begun(run):
            self._fit(run, state, population)
        rates = value_of(self.transfer_rate, run, batch)
        clusters, children = state.clusters, chosen(run.stream, len(batch), rates)
        t, i = batch.task[children], clusters.labels[batch.rival[children]]
        k = run.other_tasks(t)
        chances = _chances(clusters.axes[t, i], k, clusters.axes, state.usable)
        j = roulette(run.stream, chances, np.arange(len(k)))
        able = state.usable[t, i] & state.usable[k, j]
        children, here, there = children[able], (t[able], i[able]), (k[able], j[able])
        lead = turned(state.local[there], clusters.axes[there], clusters.axes[here])
        lead *= (clusters.variances[here] / clusters.variances[there])[:, None]
        p, q = (clusters.member(*here, places) for places in _two(run, clusters.sizes[here]))
        noise = run.rng.random((len(p), 1)) * (run.genes[p] - run.genes[q])
        mates = (clusters.means[here] + lead + noise).clip(0, 1)
        mutate(run, here[0], mates, self.mutation_index)
        batch.base[children], batch.mate[children] = batch.rival[children], run.lend(mates)
        own = clusters.sizes[here]
        donors = _two(run, own + clusters.sizes[there])
        for column, places in zip((FIRST_DONOR, SECOND_DONOR), donors, strict=True):
            foreign = places >= own
            tasks, labels = np.where(foreign, there, here)
            batch.parents[children, column] = clusters.member(tasks, labels, places - own * foreign)
        credit(batch, children, there[0])

    def redirect(self, run: Run, state: Leads, batch: Batch) -> None:
        for task, children in batch.by_task():
            if state.migrated.begins(run.populations[task]):
                source = int(run.other_tasks(np.array([task]))[0])
                here, own = self._frame(run, state, task)
                there, theirs = self._frame(run, state, source)
                lead = turned(state.whole[source][None], there, here) * (own / theirs)
                migrant = (state.means[task] + lead).clip(0, 1)
                place = run.rng.permutation(children[~batch.replaced[children]])[:1]
                batch.replace(place, migrant[: len(place)])
                batch.source[place] = source

    def _frame(self, run: Run, state: Leads, task: int) -> tuple[np.ndarray, float]:
        population = run.populations[task]
        if task not in state.frames or population.generation >= state.frames[task][0] + self.period:
            centred = population.genes - population.genes.mean(axis=0)
            with one_thread():
                _, spreads, axes = np.linalg.svd(centred, full_matrices=False)
            # An axis along which nothing varies points wherever rounding left it.
            axes[spreads <= _FLAT * spreads[0]] = 0
            greatest = max(float(spreads[0]) ** 2, _NO_SPREAD)
            state.frames[task] = population.generation, axes[None].copy(), greatest
        return state.frames[task][1:]


@kernel
def _elite_offsets(
    genes: np.ndarray, labels: np.ndarray, elite: np.ndarray, means: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """By cluster, e − m and the count of elite members; then the population's m and e − m."""
    width, local, sizes = genes.shape[1], np.zeros(means.shape), np.zeros(len(means))
    mean, whole = np.zeros(width), np.zeros(width)
    for i in range(len(genes)):
        for j in range(width):
            mean[j] += genes[i, j] * (1.0 / len(genes))
    for i in elite:
        sizes[labels[i]] += 1
    for i in elite:
        k, share = labels[i], 1.0 / sizes[labels[i]]
        for j in range(width):
            local[k, j] += (genes[i, j] - means[k, j]) * share
            whole[j] += (genes[i, j] - mean[j]) * (1.0 / len(elite))
    return local, sizes, mean, whole


@kernel
def _chances(
    own: np.ndarray, sources: np.ndarray, axes: np.ndarray, usable: np.ndarray
) -> np.ndarray:
    """For each child's axes, the chances of its source's clusters: exp(−rescaled distance)."""
    chances = np.zeros((len(own), usable.shape[1]))
    for child in range(len(own)):
        source, least, most, total = sources[child], np.inf, 0.0, _NO_SPREAD
        for k in range(usable.shape[1]):
            theirs, distance = axes[source, k], 0.0
            for a in range(len(theirs)):
                distance += math.sqrt(2.0 - 2.0 * min(abs(dot(own[child], a, theirs, a)), 1.0))
            chances[child, k] = distance = distance if dot(theirs, 0, theirs, 0) else _FAR
            least, most = min(least, distance), max(most, distance)
        for k in range(usable.shape[1]):
            rescaled = (chances[child, k] - least) / max(most - least, 1e-6)
            chances[child, k] = math.exp(-rescaled) * usable[source, k]
            total += chances[child, k]
        for k in range(usable.shape[1]):
            chances[child, k] /= total
    return chances


def _two(run: Run, sizes: np.ndarray) -> Places:
    """Two different places below each size."""
    first, second = (run.rng.random((2, len(sizes))) * (sizes, sizes - 1)).astype(np.int64)
    return first, second + (second >= first)
