from typing import Any

import attrs
import numpy as np

from composer import Batch, Reproduction, Run, papers, register
from composer.blocks import (
    BASE,
    FIRST_DONOR,
    MATE,
    SECOND_DONOR,
    THIRD_DONOR,
    Composite,
    controlled,
    cross_binomially,
    kernel,
    probability,
)
from composer.control import SelfAdaptive
from composer.kernels.random import uniform
from composer.mating.competition import has_lost

_VELOCITY, _CONTROLS = "velocity", ("scale_factor", "crossover_rate")


def velocities(run: Run) -> np.ndarray:
    return run.extra(_VELOCITY, 0, run.space.width)


def start_velocities(run: Run, batch: Batch) -> np.ndarray:
    """What each child sets out with: its rival's velocity, unless a transfer writes another."""
    if _VELOCITY not in batch.extras:
        batch.extras[_VELOCITY] = velocities(run).take(batch.rival, axis=0)
    return batch.extras[_VELOCITY]


@register("reproduction", "swarm_de")
@attrs.frozen(kw_only=True)
class SwarmDe(Composite, Reproduction):
    """An individual that loses to its third donor flies toward its mate; a winner takes a DE step.

    Each individual carries a velocity V, and its own F and CR. A loser's child is base + V', with
    V' = r₁ V + r₂ (mate − base), and takes the winner's F and CR. A winner's child is
    base + F (mate − base) + F (a − b), crossed with the rival, and its V follows the same formula.
    A gene that leaves its range is drawn between the rival's and that bound.
    """

    paper = papers.MTEA_DCK
    steps_from = (FIRST_DONOR, SECOND_DONOR)
    reset_rate: float = probability(0.1, "probability that a child's F or CR is drawn afresh (τ)")
    preset_parameters = dict.fromkeys(_CONTROLS, ("reset_rate",))
    scale_factor: Any = controlled(None, "weight of the differences (F)", most=2)
    crossover_rate: Any = controlled(None, "probability that a gene is the mutant's (CR)")

    def preset_parts(self) -> dict[str, Any]:
        return {
            name: SelfAdaptive(reset_rate=self.reset_rate, noise=noise, column=name)
            for name, noise in zip(_CONTROLS, ("cauchy", "normal"), strict=True)
        }

    def start(self, run: Run) -> Any:
        velocities(run)
        return super().start(run)

    def reproduce(self, run: Run, state: Any, batch: Batch) -> np.ndarray:
        state, lost = self.inner_states(run, state), has_lost(run, batch)
        factors, rates = (getattr(state, name).for_each_child(run, batch) for name in _CONTROLS)
        for name in filter(batch.extras.__contains__, _CONTROLS):
            batch.extras[name][lost] = run.extras[name][batch.parents[lost, THIRD_DONOR]]
        held, moving = velocities(run), start_velocities(run, batch)
        offspring = _step(run.stream, run.genes, held, moving, batch.parents, lost, factors)
        rates = np.where(lost, 1.0, rates)
        cross_binomially(run, batch.task, offspring, run.genes, batch.rival, rates)
        cross_binomially(run, batch.task, moving, held, batch.rival, rates)
        _bring_back(run.stream, offspring, run.genes, batch.rival)
        return offspring


@kernel
def _step(
    stream: np.ndarray,
    genes: np.ndarray,
    held: np.ndarray,
    moving: np.ndarray,
    parents: np.ndarray,
    lost: np.ndarray,
    factors: np.ndarray,
) -> np.ndarray:
    """The trial vectors. `moving` becomes their velocities, and `held` is the members'."""
    width, last = genes.shape[1], len(held) - 1
    offspring = np.empty((len(parents), width))
    for child in range(len(parents)):
        s, a = parents[child, BASE], parents[child, MATE]
        if lost[child]:
            inertia, pull = uniform(stream), uniform(stream)
            for j in range(width):
                moving[child, j] = inertia * moving[child, j] + pull * (genes[a, j] - genes[s, j])
            for j in range(width):
                offspring[child, j] = genes[s, j] + moving[child, j]
            continue
        b, c, f = parents[child, FIRST_DONOR], parents[child, SECOND_DONOR], factors[child]
        for j in range(width):
            step = genes[a, j] - genes[s, j] + genes[b, j] - genes[c, j]
            offspring[child, j] = genes[s, j] + f * step
        # A lent row is at rest. Nothing else damps a line of winners, hence the limit.
        of_a, of_b, of_c = f * (a <= last), f * (b <= last), f * (c <= last)
        a, b, c = min(a, last), min(b, last), min(c, last)
        for j in range(width):
            step = of_a * held[a, j] + of_b * held[b, j] - of_c * held[c, j]
            moving[child, j] = min(max((1.0 - f) * moving[child, j] + step, -1.0), 1.0)
    return offspring


@kernel
def _bring_back(
    stream: np.ndarray, offspring: np.ndarray, genes: np.ndarray, rival: np.ndarray
) -> None:
    for child in range(len(offspring)):
        for j in range(offspring.shape[1]):
            if not 0.0 <= offspring[child, j] <= 1.0:
                bound, own = 1.0 * (offspring[child, j] > 1.0), genes[rival[child], j]
                offspring[child, j] = own + uniform(stream) * (bound - own)
