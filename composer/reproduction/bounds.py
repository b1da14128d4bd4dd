"""Rules for a mutant's genes that have left their range."""

import numpy as np

from composer import Batch, Bounds, Run, papers
from composer.composition.registry import register


@register("reproduction.bounds", "clip")
class Clip(Bounds):
    """The gene is set to the bound."""


@register("reproduction.bounds", "reflect")
class Reflect(Bounds):
    """The gene is mirrored at the bound."""

    def repair(self, run: Run, state: None, batch: Batch, mutants: np.ndarray) -> None:
        outside = (mutants < 0) | (mutants > 1)
        mutants[outside] = 1 - np.abs(mutants[outside] % 2 - 1)


@register("reproduction.bounds", "resample")
class Resample(Bounds):
    """The gene is drawn anew."""

    def repair(self, run: Run, state: None, batch: Batch, mutants: np.ndarray) -> None:
        outside = (mutants < 0) | (mutants > 1)
        mutants[outside] = run.rng.random(np.count_nonzero(outside))


@register("reproduction.bounds", "midpoint")
class Midpoint(Bounds):
    """The gene is set halfway between the base's and the bound."""

    paper = papers.JADE

    def repair(self, run: Run, state: None, batch: Batch, mutants: np.ndarray) -> None:
        children, genes = np.nonzero((mutants < 0) | (mutants > 1))
        bounds = mutants[children, genes] > 1
        mutants[children, genes] = (run.genes[batch.base[children], genes] + bounds) / 2
