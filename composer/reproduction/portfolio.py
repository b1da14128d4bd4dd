from typing import Any, ClassVar

import attrs
import numpy as np

from composer import Batch, Reproduction, Run, register
from composer.blocks import (
    Alternatives,
    BySuccess,
    Composite,
    SuccessShares,
    number,
    parts,
    pick_field,
    probability,
    switch,
)
from composer.reproduction.by_kind import ByKind
from composer.reproduction.parent_columns import of_all_parts


class Operators(Alternatives):
    def __init__(self, run: Run, holder: "Portfolio") -> None:
        rule = BySuccess(equal_share=holder.equal_share, memory=holder.memory, power=1)
        weights = np.ones((run.task_count, len(holder.parts)))
        super().__init__(run, holder, SuccessShares(weights, rule, SuccessShares.EVEN))
        self.moves = ByKind(run, rule) if holder.by_kind and (run.space.levels > 1).any() else None
        self.needed = self.moves is None or self.moves.needs_operators


@register("reproduction", "portfolio")
@attrs.frozen(kw_only=True)
class Portfolio(Composite, Reproduction):
    """Operators share each task's children by their recent success: `reproduction=[sbx,jade]`.

    Bits, categories, steps and permutations get moves of their own, which are shared out likewise.
    """

    preset_parameters: ClassVar = {"pick": ("equal_share", "memory")}
    parts: tuple[Reproduction, ...] = parts("reproduction", ("jade", "sbx", "de"), "the operators")
    equal_share: float = probability(0.3, "share of the children that is dealt out equally")
    memory: float = number(20.0, "generations over which a success fades", least=1)
    by_kind: bool = switch(True, "whether discrete variables get their own moves")
    pick: Any = pick_field()

    steps_from, parent_columns = of_all_parts("steps_from"), of_all_parts("parent_columns")

    def start_parts(self, run: Run) -> Operators:
        return Operators(run, self)

    def reproduce(self, run: Run, state: Any, batch: Batch) -> np.ndarray:
        state = self.inner_states(run, state)
        if state.needed:
            offspring = np.empty((len(batch), run.space.width))
            for each, children, plan in state.split(run, batch):
                genes = each.part.reproduce(run, each.state, plan)
                if not each.built_in:
                    genes = run.space.checked(genes, len(children), each.part)
                offspring[children] = genes
        else:
            offspring = run.genes.take(batch.base, axis=0)
        if state.moves is not None:
            batch.notes[state.moves] = state.moves.vary(run, batch, offspring)
        return offspring

    def learn(self, run: Run, state: Any, batch: Batch) -> None:
        state, counted = self.inner_states(run, state), batch.as_bred
        if state.moves in batch.notes:
            state.moves.learn(run, batch)
            counted &= batch.notes[state.moves]
        state.learn(run, batch, counted)

    def trace(self, run: Run, state: Any) -> dict[str, np.ndarray]:
        state = self.inner_states(run, state)
        traces = state.traced(run, "operator_share", state.success.shares) if state.needed else {}
        return ({} if state.moves is None else state.moves.trace()) | traces
