import attrs
import numpy as np

from composer import Batch, Mapping, Migrants, Population, Run, papers, register
from composer.blocks import count, in_order, one_thread

_RIDGE = 1e-5


def _similarity(points: np.ndarray, samples: np.ndarray) -> np.ndarray:
    base = points @ samples.T + 0.1
    return base * np.square(np.square(base))


class PolynomialMap:
    """Takes the rows of S near those of Y: y ↦ Yᵀ K (K² + λ I)⁻¹ κ(S, y), with K = κ(S, S).

    The kernel is κ(a, b) = (a·b + 0.1)⁵. λ is 10⁻⁵ plus the rounding error of K², below which a
    pseudo-inverse would cut.
    """

    def __init__(self, samples: np.ndarray, images: np.ndarray) -> None:
        self._samples = samples
        with one_thread():
            gram = _similarity(samples, samples)
            root = np.hypot(_RIDGE**0.5, np.linalg.norm(gram) * (len(gram) * 2.0**-52) ** 0.5)
            # The real part of (K + i √λ I)⁻¹ is K (K² + λ I)⁻¹, without squaring K's condition.
            self._weights = np.linalg.solve(gram + 1j * root * np.eye(len(gram)), images).real

    def __call__(self, points: np.ndarray) -> np.ndarray:
        with one_thread():
            return _similarity(points, self._samples) @ self._weights


@attrs.define
class Fits:
    """The snapshots of this part of the budget. A map has the time that it was fitted for."""

    segment: int = -1
    snapshots: list[np.ndarray] = attrs.Factory(list)
    maps: dict[tuple[int, int], tuple[int, PolynomialMap]] = attrs.Factory(dict)


@register("transfer.mapping", "polynomial")
class Polynomial(Mapping):
    """Kernel regression that takes the source's members to the target's of the same standing."""

    paper = papers.MO_MTEA_PAE
    most_population = 2_000
    snapshots: int = count(0, "fit on so many snapshots per budget; 0 for the present", least=0)

    def start(self, run: Run) -> Fits:
        self.learn(run, state := Fits(), None)
        return state

    def learn(self, run: Run, state: Fits, batch: Batch | None) -> None:
        segment = run.evaluations * self.snapshots // run.budget
        if self.snapshots and segment != state.segment:
            state.segment, state.snapshots = segment, [_samples(run, p) for p in run.populations]

    def map(self, run: Run, state: Fits, migrants: Migrants) -> np.ndarray:
        genes, uses = migrants.genes, run.space.uses
        for source, target, some in migrants.by_pair():
            now = state.segment if self.snapshots else run.populations[target].generation
            if state.maps.get((source, target), (None,))[0] != now:
                if len(state.maps) > 4 * run.task_count:  # Bounds the memory with many tasks.
                    del state.maps[next(iter(state.maps))]
                pair = (
                    state.snapshots[t] if self.snapshots else _samples(run, run.populations[t])
                    for t in (source, target)
                )
                state.maps[source, target] = now, PolynomialMap(*pair)
            mapped = state.maps[source, target][1](genes[some] * uses[source])
            genes[some] = np.where(uses[target], mapped, run.rng.random(mapped.shape))
        return genes


def _samples(run: Run, population: Population) -> np.ndarray:
    """The members, best first, with zeros for the genes that their task does not use."""
    return population.genes[in_order(run, population)] * run.space.uses[population.task]
