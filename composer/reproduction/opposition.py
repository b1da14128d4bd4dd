from typing import Any

import attrs
import numpy as np

from composer import Batch, Reproduction, Run, papers, register
from composer.blocks import BASE, MATE, controlled, mutate, number, value_of
from composer.reproduction.sbx import cross


@register("reproduction", "opposition")
@attrs.frozen(kw_only=True)
class Opposition(Reproduction):
    """Clipped SBX without mutation, after which half of the children turn into their opposites.

    The opposite of c is 1 − c in a task's even generations, which favours optima at the centre. In
    odd ones it is γ (L + H) − c, for the population's extremes L and H and a γ in [0.5, 1.5].
    A child whose mate is its base, as when a transfer refuses a pair, only mutates.
    """

    paper = papers.MFEA_GHS
    steps_from, parent_columns = (MATE,), (BASE, MATE)
    opposite_rate: Any = controlled(0.5, "probability that a crossed child is mirrored")
    crossover_index: float = number(2.0, "distribution index of SBX (η_c)")
    mutation_index: float = number(5.0, "distribution index of polynomial mutation (η_m)")

    def reproduce(self, run: Run, state: None, batch: Batch) -> np.ndarray:
        offspring, mates = run.genes.take(batch.base, axis=0), batch.mate.copy()
        pairing = run.genes, mates, np.ones(1), self.crossover_index
        cross(run.stream, offspring, *pairing, True, False, False)
        alone = batch.base == mates
        mutants = offspring[alone]
        mutate(run, batch.task[alone], mutants, self.mutation_index)
        offspring[alone] = mutants
        mirrored = ~alone & (run.rng.random(len(batch)) < value_of(self.opposite_rate, run, batch))
        for task, children in batch.by_task():
            population, children = run.populations[task], children[mirrored[children]]
            total: float | np.ndarray = 1.0
            if population.generation % 2:
                extremes = population.genes.min(axis=0) + population.genes.max(axis=0)
                total = run.rng.uniform(0.5, 1.5, (len(children), 1)) * extremes
            offspring[children] = (total - offspring[children]).clip(0, 1)
        return offspring
