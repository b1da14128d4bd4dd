import attrs
import numpy as np

from composer import Batch, Population, Run, Source, papers, register
from composer.blocks import Generations, count, number, one_thread, probability

_LEAST_DETERMINANT = 1e-3
_REWARDS = (1e-100, 1e100)


class Gaussian:
    """A sample's mean and full covariance, which may be singular."""

    def __init__(self, sample: np.ndarray) -> None:
        self.mean = sample.mean(axis=0)
        centred = sample - self.mean
        self.covariance = centred.T @ centred / (len(sample) - 1)
        values, vectors = np.linalg.eigh(self.covariance)
        kept = values > max(values[-1] * len(values) * 2.0**-52, 1e-100)
        self.precision = (vectors[:, kept] / values[kept]) @ vectors[:, kept].T
        self.log_determinant = np.log(max(values.prod(), _LEAST_DETERMINANT))

    def divergence_from(self, other: "Gaussian") -> float:
        """Kullback and Leibler's, in absolute value, with a pseudo-inverse."""
        shift = other.mean - self.mean
        spread = np.vdot(other.precision, self.covariance) + shift @ other.precision @ shift
        return abs(spread - len(shift) + other.log_determinant - self.log_determinant) / 2


@attrs.define
class Visit:
    """A task's generation of transfer: its source, and the first front that it set out to beat."""

    source: int
    objectives: np.ndarray
    violation: float
    improved: bool = False


@attrs.define
class Stores:
    """By task: a sample of its past members, and the Gaussians fitted to that, by choice of genes.

    `scores` and `rewards` are by [task, source].
    """

    samples: list[np.ndarray]
    gaussians: list[dict[bytes, Gaussian]]
    scores: np.ndarray
    rewards: np.ndarray
    generations: Generations
    visits: dict[int, Visit] = attrs.Factory(dict)


@register("transfer.source", "divergence")
class Divergence(Source):
    """Each task draws one source per generation, by likeness and past reward.

    A source's score fades, and grows by R / (1 + ln(1 + δ)), where δ is the symmetric
    Kullback–Leibler divergence of the two tasks' stored members. Its reward R grows if a child
    dominates a member of the first front, and otherwise shrinks.
    """

    paper = papers.MO_MATDE
    shrink: float = number(0.8, "what a reward is multiplied or divided by (λ)", least=0.01, most=1)
    fading: float = probability(0.8, "share of a score that is kept at each transfer (ρ)")
    store_rate: float = probability(0.2, "probability per generation that a member is stored (UR)")
    store_size: int = count(3, "most populations' worth of stored members")

    def start(self, run: Run) -> Stores:
        samples = [population.genes.copy() for population in run.populations]
        pairs = (run.task_count, run.task_count)
        list((generations := Generations(run)).begun(run))
        return Stores(samples, [{} for _ in samples], np.zeros(pairs), np.ones(pairs), generations)

    def choose(self, run: Run, state: Stores, tasks: np.ndarray) -> np.ndarray:
        if run.task_count == 2:
            return 1 - tasks
        sources = np.zeros(run.task_count, np.int64)
        for task in np.unique(tasks).tolist():
            if task not in state.visits:
                members, source = run.populations[task], self._draw_source(run, state, task)
                front = members.objectives[members.rank == 0]
                state.visits[task] = Visit(source, front, members.violation.min())
            sources[task] = state.visits[task].source
        return sources[tasks]

    def _close_generation(self, run: Run, state: Stores, population: Population) -> None:
        task = population.task
        if visit := state.visits.pop(task, None):
            factor = 1 / self.shrink if visit.improved else self.shrink
            reward = state.rewards[task, visit.source] * factor
            state.rewards[task, visit.source] = np.clip(reward, *_REWARDS)
        if population.generation:
            new = population.genes[run.rng.random(run.size) < self.store_rate]
            if room := self.store_size * run.size - len(state.samples[task]):
                state.samples[task] = np.concatenate((state.samples[task], new[:room]))
            sample, new = state.samples[task], new[room:]
            sample[run.rng.integers(len(sample), size=len(new))] = new
            state.gaussians[task] = {}

    def _draw_source(self, run: Run, state: Stores, task: int) -> int:
        others = np.delete(np.arange(run.task_count), task)
        with one_thread():
            distances = [_distance(run, state, task, source) for source in others.tolist()]
        gains = state.rewards[task, others] / (1 + np.log1p(distances))
        scores = state.scores[task, others] = self.fading * state.scores[task, others] + gains
        return int(run.rng.choice(others, p=scores / scores.sum() if scores.any() else None))

    def learn(self, run: Run, state: Stores, batch: Batch) -> None:
        if run.task_count == 2:
            return
        owners = np.full(len(batch), -1)
        owners[batch.migrants.children] = np.where(batch.migrants.intact, batch.migrants.tasks, -1)
        for outcome in batch.outcomes if state.visits else ():
            if (visit := state.visits.get(outcome.task)) and not visit.improved:
                own, old = owners[outcome.children] == outcome.task, visit.objectives
                new = outcome.objectives[own & (outcome.violation == visit.violation)][:, None]
                visit.improved = bool(
                    (outcome.violation[own] < visit.violation).any()
                    or ((new <= old).all(axis=2) & (new < old).any(axis=2)).any()
                )
        for child in np.flatnonzero(batch.success & (owners >= 0) & (owners != batch.task)):
            state.visits[owners[child]].improved = True  # It was sent away, and survived there.
        for population in state.generations.begun(run):
            self._close_generation(run, state, population)


def _distance(run: Run, state: Stores, a: int, b: int) -> float:
    """On the genes that both tasks use. Tasks that share none are infinitely far apart."""
    shared = run.space.uses[a] & run.space.uses[b]
    if not shared.any():
        return np.inf
    key = shared.tobytes()
    for task in (a, b):
        if key not in state.gaussians[task]:
            state.gaussians[task][key] = Gaussian(state.samples[task][:, shared])
    first, second = state.gaussians[a][key], state.gaussians[b][key]
    return (first.divergence_from(second) + second.divergence_from(first)) / 2
