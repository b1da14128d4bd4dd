import attrs
import numpy as np

from composer import Batch, Run, Transfer, papers, register
from composer.blocks import (
    THIRD_DONOR,
    Generations,
    credit,
    mutate,
    mutation_index_field,
    probability,
)
from composer.control import SelfAdaptive
from composer.mating.competition import competitions, has_lost
from composer.reproduction.swarm_de import start_velocities, velocities

_LEAST_RANGE = 1e-12


@attrs.frozen
class Boxes:
    """By task: the rows that won this generation's competitions, and the box that they fill."""

    control: SelfAdaptive
    rates: tuple[str, np.ndarray]
    winners: np.ndarray
    low: np.ndarray
    ranges: np.ndarray
    generations: Generations


@register("transfer", "winners")
@attrs.frozen(kw_only=True)
class Winners(Transfer):
    """Winners of competitions start from another task's winners, and losers are guided by them.

    An individual wins unless it stands behind its third donor. At the rate TR that it carries, a
    winner's base is a foreign winner, moved with its velocity from the box of that task's winners
    to the box of its own, mirrored half the time, and mutated. A loser's mate is a foreign winner,
    mixed gene by gene with the mate it had, at a rate that falls to zero over the budget.
    """

    paper = papers.MTEA_DCK
    reset_rate: float = probability(0.1, "probability that a child's TR is drawn afresh (τ)")
    guide_rate: float = probability(0.3, "first probability of a foreign guide (TRC₀)")
    mutation_index: float = mutation_index_field()

    def start(self, run: Run) -> Boxes:
        velocities(run)
        low, ranges = np.zeros((2, run.task_count, run.space.width))
        winners = np.zeros((run.task_count, run.size // 2), np.int64)
        control = SelfAdaptive(reset_rate=self.reset_rate, column="foreign_base_rate")
        return Boxes(control, control.start(run), winners, low, ranges, Generations(run))

    def swap_parents(self, run: Run, state: Boxes, batch: Batch) -> None:
        for population in state.generations.begun(run):
            task = population.task
            _, state.winners[task] = competitions(
                run.stream, run.standing, task * run.size, run.size
            )
            genes = run.genes.take(state.winners[task], axis=0)
            state.low[task] = genes.min(axis=0)
            state.ranges[task] = genes.max(axis=0) - state.low[task]
        lost, rates = has_lost(run, batch), state.control.draw(run, state.rates, batch)
        rates[lost] = state.rates[1][batch.parents[lost, THIRD_DONOR]]
        guide_rate = self.guide_rate * (1 - run.evaluations / run.budget) ** 2
        children = np.flatnonzero(run.rng.random(len(batch)) < np.where(lost, guide_rate, rates))
        sources = run.other_tasks(batch.task[children])
        foreign = state.winners[sources, run.rng.integers(run.size // 2, size=len(children))]
        credit(batch, children, sources)
        lost = lost[children]
        self._lend_bases(run, state, batch, children[~lost], foreign[~lost])
        self._lend_guides(run, batch, children[lost], foreign[lost])

    def _lend_bases(
        self, run: Run, state: Boxes, batch: Batch, children: np.ndarray, foreign: np.ndarray
    ) -> None:
        t, k = batch.task[children], foreign // run.size
        here, there = state.ranges[t], state.ranges[k]
        mirror = np.where(run.rng.random((len(children), 1)) < 0.5, -1.0, 1.0)
        ratio = mirror * here / np.maximum(there, _LEAST_RANGE)
        from_centre = run.genes[foreign] - state.low[k] - there / 2
        bases = (state.low[t] + here / 2 + ratio * from_centre).clip(0, 1)
        mutate(run, t, bases, self.mutation_index)
        batch.base[children] = run.lend(bases)
        start_velocities(run, batch)[children] = (ratio * velocities(run)[foreign]).clip(-1, 1)

    def _lend_guides(
        self, run: Run, batch: Batch, children: np.ndarray, foreign: np.ndarray
    ) -> None:
        own = run.genes[batch.mate[children]]
        kept = run.rng.random(own.shape) < run.rng.random((len(children), 1))
        batch.mate[children] = run.lend(np.where(kept, own, run.genes[foreign]))

    def trace(self, run: Run, state: Boxes) -> dict[str, np.ndarray]:
        return {"mean_transfer_rate": state.control.trace(run, state.rates)["mean"]}
