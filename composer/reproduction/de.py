import math
from typing import Any

import attrs
import numpy as np

from composer import Batch, ComposerError, Reproduction, Run, papers, register
from composer.blocks import (
    Composite,
    controlled,
    mutate,
    mutation_index_field,
    mutations_field,
    number,
    optional,
    part,
)
from composer.kernels.batches import clip
from composer.reproduction import bounds, crossover, strategy

_MUTATION_INDEX = 20.0


@attrs.frozen(kw_only=True)
class DifferentialEvolution(Composite, Reproduction):
    """A strategy makes mutants, a rule repairs their bounds, and they cross with a parent."""

    strategy: Any = part("reproduction.strategy", "how the mutant is made")
    scale_factor: Any = controlled(None, "weight of the difference (F)", most=2)
    crossover_rate: Any = controlled(None, "probability that a gene is the mutant's (CR)")
    crossover: Any = part("reproduction.crossover", "how the mutant is mixed with a parent")
    bounds: Any = part("reproduction.bounds", "what becomes of a gene outside its range")
    mutations: Any = controlled(None, "genes mutated per child, on average", most=math.inf)
    mutation_index: Any = optional(number(None, "distribution index of that mutation; 20 if null"))

    @property
    def steps_from(self) -> tuple[int, ...]:  # type: ignore[override]
        return self.inner_parts()["strategy"].steps_from

    @property
    def parent_columns(self) -> tuple[int, ...]:  # type: ignore[override]
        return self.inner_parts()["strategy"].parent_columns

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        unused = self.mutations is None and self.mutation_index is not None
        if unused and not self.preset_parts()["mutations"]:
            raise ComposerError(
                "reproduction.mutation_index would have no effect, as this operator does not "
                "mutate. Set reproduction.mutations too."
            )

    def preset_parts(self) -> dict[str, Any]:
        parts = {"strategy": strategy.Current1(), "crossover": crossover.Binomial()}
        return parts | {"bounds": bounds.Clip(), "mutations": 0.0} | self.own_parts()

    def own_parts(self) -> dict[str, Any]:
        """Where a preset differs from the parts above."""
        return {}

    def reproduce(self, run: Run, state: Any, batch: Batch) -> np.ndarray:
        parts = self.inner_states(run, state)
        making, repairing, crossing = parts.strategy, parts.bounds, parts.crossover
        # Built-in parts also take one value for all children, and are known to keep their shapes.
        if making.built_in and crossing.built_in:
            factors = parts.scale_factor.values(run, batch)
            rates = parts.crossover_rate.values(run, batch)
            genes = making.part.mutants(run, making.state, batch, factors)
        else:
            factors = parts.scale_factor.for_each_child(run, batch)
            rates = parts.crossover_rate.for_each_child(run, batch)
            genes = np.array(making.part.mutants(run, making.state, batch, factors), np.float64)
            run.space.checked(genes.copy(), len(batch), making.part)
        repaired = repairing.part.repair(run, repairing.state, batch, genes)
        if repaired is not None and repaired is not genes:
            raise ComposerError(f"{repairing.part!r} must change `mutants` in place, not return.")
        if not clip(genes):
            raise ComposerError(f"{making.part!r} or {repairing.part!r} made genes that are NaN.")
        genes = crossing.part.cross(run, crossing.state, batch, genes, rates)
        if not crossing.built_in:
            genes = run.space.checked(genes, len(batch), crossing.part)
        if parts.mutations.part:
            index = _MUTATION_INDEX if self.mutation_index is None else self.mutation_index
            mutate(run, batch.task, genes, index, parts.mutations.values(run, batch))
        return genes


@register("reproduction", "de")
@attrs.frozen(kw_only=True)
class De(DifferentialEvolution):
    """Differential evolution. By default base + F (mate − donor), as in MOEA/D-DE.

    The other differential evolutions are presets of the same parts.
    """

    paper = papers.MOEAD_DE
    scale_factor: Any = controlled(0.5, "weight of the difference (F)", most=2)
    crossover_rate: Any = controlled(0.9, "probability that a gene is the trial's (CR)")
    mutations: Any = mutations_field(1.0)
    mutation_index: float = mutation_index_field()
