import attrs
import numpy as np

from composer import Batch, Population, Run, Transfer, papers, register
from composer.blocks import Generations, count, one_thread, probability
from composer.kernels.compiling import kernel, reduction

# All pairs of tasks are compared once in so many tasks' worth of generations: a linear cost.
_TASKS_PER_GENERATION = 3


@attrs.frozen
class Mixture:
    """A pool's clusters. `labels` is by [task of the pool, member], and the next two by cluster.

    The last two are the generations of this fit and of the k-medians that it descends from.
    """

    labels: np.ndarray
    means: np.ndarray
    deviations: np.ndarray
    generation: int
    clustered: int


@attrs.define
class Pools:
    """By task: its latest mean norms, its rate of sampling, and the sorted tasks of its pool.

    `mixtures` holds, by pool, the last fit.
    """

    norms: list[list[float]]
    rates: np.ndarray
    tasks: np.ndarray
    generations: Generations
    compared: int | None = None
    mixtures: dict[bytes, Mixture] = attrs.Factory(dict)


@register("transfer", "pooled_clusters")
@attrs.frozen(kw_only=True)
class PooledClusters(Transfer):
    """As progress slows, more children are sampled from clusters shared with similar tasks.

    The task is pooled with its nearest by maximum mean discrepancy, and k-medians splits the pool.
    A sampled child comes from the Gaussian of its rival's cluster. The rate is Δ₂ / (Δ₁ + Δ₂),
    where Δ₁ is the last generation's fall in the mean norm of the objectives and Δ₂ the one before,
    so it depends on their scale and origin.
    """

    paper = papers.MO_EMATO_MKT
    first_rate: float = probability(0.1, "rate at first, and where progress does not define it")
    sources: int = count(5, "other tasks in a pool (KTN)")
    clusters: int = count(10, "clusters per pool (K)")
    rounds: int = count(30, "most rounds of clustering")
    period: int = count(10, "generations between fresh clusterings; between them, clusters drift")

    def start(self, run: Run) -> Pools:
        everyone = np.tile(np.arange(run.task_count), (run.task_count, 1))
        rates = np.full(run.task_count, self.first_rate)
        return Pools([[] for _ in run.populations], rates, everyone, Generations(run))

    def redirect(self, run: Run, state: Pools, batch: Batch) -> None:
        if run.task_count > self.sources + 1:
            self._choose_pools(run, state)
        for task, children in batch.by_task():
            population = run.populations[task]
            if state.generations.begins(population):
                state.rates[task] = self._rate(state.norms[task], population)
            sampled = run.rng.random(len(children)) < state.rates[task]
            if not len(children := children[sampled & ~batch.replaced[children]]):
                continue
            pool, mixture = state.tasks[task], self._mixture(run, state, population)
            own = int(pool.searchsorted(task))
            labels = mixture.labels[own, batch.rival[children] - task * run.size]
            noise = run.rng.standard_normal((len(children), run.space.width))
            genes = mixture.means[labels] + mixture.deviations[labels] * noise
            batch.replace(children, genes.clip(0, 1))
            # The other task with the most members in a cluster is named as its source.
            present = (mixture.labels == np.arange(len(mixture.means))[:, None, None]).sum(axis=2)
            present[:, own] = 0
            batch.source[children] = pool[present.argmax(axis=1)][labels]
            batch.transferred[children] = present.any(axis=1)[labels]

    def _rate(self, norms: list[float], population: Population) -> float:
        scored = population.objectives[np.isfinite(population.violation)]
        norms.append(
            float(np.hypot.reduce(np.abs(scored), axis=1).mean()) if len(scored) else np.nan
        )
        del norms[:-3]
        if len(norms) < 3 or not 0 < abs(norms[0] - norms[2]) < np.inf or np.isnan(norms[1]):
            return self.first_rate
        return min(max((norms[0] - norms[1]) / (norms[0] - norms[2]), 0.0), 1.0)

    def _choose_pools(self, run: Run, state: Pools) -> None:
        now = sum(population.generation for population in run.populations) // run.task_count
        if state.compared is None or now - state.compared >= run.task_count / _TASKS_PER_GENERATION:
            distances = discrepancies(np.array([p.genes for p in run.populations]))
            np.fill_diagonal(distances, -np.inf)
            nearest = distances.argsort(axis=1, kind="stable")[:, : self.sources + 1]
            state.compared, state.tasks, state.mixtures = now, np.sort(nearest, axis=1), {}

    def _mixture(self, run: Run, state: Pools, population: Population) -> Mixture:
        """Tasks with the same pool share one fit per generation."""
        pool, now = state.tasks[population.task], population.generation
        last = state.mixtures.get(pool.tobytes())
        if last and last.generation >= now:
            return last
        genes = np.concatenate([run.populations[task].genes for task in pool])
        if last and now < last.clustered + self.period:
            centres, clustered = last.means, last.clustered
            _assign(genes, centres, labels := np.zeros(len(genes), np.int64))
        else:
            first = run.rng.permutation(len(genes))[: min(self.clusters, len(genes) // 2)]
            centres, clustered = genes[first], now
            labels = k_medians(genes, centres, self.rounds)
        means, deviations = _gaussians(genes, labels, centres)
        mixture = Mixture(labels.reshape(len(pool), -1), means, deviations, now, clustered)
        state.mixtures[pool.tobytes()] = mixture
        return mixture

    def trace(self, run: Run, state: Pools) -> dict[str, np.ndarray]:
        return {"mean_transfer_rate": state.rates}


def discrepancies(genes: np.ndarray) -> np.ndarray:
    """MMD² of each two populations, given by [task, member, gene], for exp(−‖a − b‖² / 2)."""
    tasks, size, width = genes.shape
    halves, means = (genes**2).sum(axis=2) / 2, np.empty((tasks, tasks))
    with one_thread():
        for task in range(tasks):
            exponents = genes[task:].reshape(-1, width) @ genes[task].T
            exponents -= halves[task:].reshape(-1, 1)
            exponents -= halves[task]
            similarity = np.exp(exponents, out=exponents).reshape(-1, size * size).mean(axis=1)
            means[task, task:] = means[task:, task] = similarity
    return means.diagonal() + means.diagonal()[:, None] - 2 * means


def k_medians(genes: np.ndarray, centres: np.ndarray, rounds: int) -> np.ndarray:
    """Each row's cluster, by Manhattan distance, starting from these centres, which it moves."""
    labels, orders = np.zeros(len(genes), np.int64), genes.T.argsort(axis=1)
    for done in range(rounds):
        if not _assign(genes, centres, labels) and done:
            break
        _medians(genes, orders, labels, centres)
    return labels


@reduction
def _distance(genes: np.ndarray, i: int, centres: np.ndarray, k: int) -> float:
    total = 0.0
    for j in range(genes.shape[1]):
        total += abs(genes[i, j] - centres[k, j])
    return total


@kernel
def _assign(genes: np.ndarray, centres: np.ndarray, labels: np.ndarray) -> bool:
    changed = False
    for i in range(len(genes)):
        nearest, least = 0, np.inf
        for k in range(len(centres)):
            distance = _distance(genes, i, centres, k)
            if distance < least:
                nearest, least = k, distance
        changed |= nearest != labels[i]
        labels[i] = nearest
    return changed


@kernel
def _medians(
    genes: np.ndarray, orders: np.ndarray, labels: np.ndarray, centres: np.ndarray
) -> None:
    """Dealing the sorted rows to their clusters sorts each cluster. An empty one stays put."""
    dealt, sizes = np.empty((len(centres), len(genes)), np.int64), np.empty(len(centres), np.int64)
    for j in range(genes.shape[1]):
        for k in range(len(centres)):
            sizes[k] = 0
        for place in range(len(genes)):
            row = np.uint64(orders[j, place])
            cluster = np.uint64(labels[row])
            dealt[cluster, np.uint64(sizes[cluster])] = row
            sizes[cluster] += 1
        for k in range(len(centres)):
            if sizes[k]:
                low, high = dealt[k, (sizes[k] - 1) // 2], dealt[k, sizes[k] // 2]
                centres[k, j] = 0.5 * (genes[low, j] + genes[high, j])


@kernel
def _gaussians(
    genes: np.ndarray, labels: np.ndarray, centres: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each cluster's mean and deviation. An empty one keeps its centre."""
    (count, width), sizes = centres.shape, np.zeros(len(centres))
    means, deviations = np.zeros((count, width)), np.zeros((count, width))
    for k in labels:
        sizes[k] += 1
    for i in range(len(genes)):
        k, share = labels[i], 1.0 / sizes[labels[i]]
        for j in range(width):
            means[k, j] += share * genes[i, j]
    for i in range(len(genes)):
        k = labels[i]
        for j in range(width):
            deviations[k, j] += (genes[i, j] - means[k, j]) ** 2
    for k in range(count):
        for j in range(width):
            deviations[k, j] = (deviations[k, j] / max(sizes[k] - 1, 1)) ** 0.5
            means[k, j] = means[k, j] if sizes[k] else centres[k, j]
    return means, deviations
