"""Crossovers of differential evolution."""

import numpy as np

from composer import Batch, Crossover, Run, papers, register
from composer.blocks import choice, cross_binomially, switch
from composer.reproduction.sbx import cross, crossover_index_field, sbx_values


@register("reproduction.crossover", "binomial")
class Binomial(Crossover):
    """Each gene is the mutant's with probability CR, and one is for sure."""

    partner: str = choice(("base", "rival", "rival_unless_transferred"), "who gives the others")

    def partners(self, batch: Batch) -> np.ndarray:
        if self.partner == "rival_unless_transferred":
            return np.where(batch.transferred, batch.base, batch.rival)
        return batch.base if self.partner == "base" else batch.rival

    def cross(
        self, run: Run, state: None, batch: Batch, mutants: np.ndarray, rates: np.ndarray
    ) -> np.ndarray:
        cross_binomially(run, batch.task, mutants, run.genes, self.partners(batch), rates)
        return mutants


@register("reproduction.crossover", "exponential")
class Exponential(Binomial):
    """A run of the task's variables is the mutant's. After each, it goes on with probability CR."""

    def cross(
        self, run: Run, state: None, batch: Batch, mutants: np.ndarray, rates: np.ndarray
    ) -> np.ndarray:
        uses, counts = run.space.uses[batch.task], run.space.free_counts[batch.task, None]
        lengths = run.rng.geometric(np.clip(1 - rates, 1e-12, 1), len(batch))[:, None]
        places = (uses.cumsum(axis=1) + run.rng.integers(counts)) % counts
        return np.where(uses & (places < lengths), mutants, run.genes[self.partners(batch)])


@register("reproduction.crossover", "sbx")
class Sbx(Crossover):
    """Simulated binary crossover of the mutant and the base, with probability CR."""

    paper = papers.EMT_MOMIEA
    crossover_index: float = crossover_index_field()
    child_of: str = choice(("base", "trial"), "whose genes the child keeps where none cross")
    swap_crossed: bool = switch(True, "whether a crossed gene may lie near the other's value")
    gene_by_gene: bool = switch(
        False, "whether CR is each gene's, which then lies near the mutant's"
    )

    def cross(
        self, run: Run, state: None, batch: Batch, mutants: np.ndarray, rates: np.ndarray
    ) -> np.ndarray:
        bases, index = run.genes.take(batch.base, axis=0), self.crossover_index
        offspring, others = (mutants, bases) if self.child_of == "trial" else (bases, mutants)
        if self.gene_by_gene:
            crosses = run.rng.random(bases.shape) < rates[:, None]
            values, parents = mutants[crosses], bases[crosses]
            sbx_values(
                values, parents, run.rng.random(len(values)) + (values > parents), index, True
            )
            offspring[crosses] = values
        else:
            pairs = offspring, others, np.arange(len(batch))
            cross(run.stream, *pairs, rates, index, self.swap_crossed, False, True)
        return offspring
