from typing import Any

import numpy as np

from composer import Batch, ComposerError, Offspring, Population, Run, Selection, papers, register
from composer.blocks import (
    BySuccess,
    Composite,
    InnerStates,
    SuccessShares,
    count,
    defines,
    number,
    parts,
)
from composer.selection.constraints import constraints_field


class _Smaller:
    """The run as a subpopulation's selection sees it."""

    def __init__(self, run: Run, size: int) -> None:
        self._run, self.size = run, size

    def __getattr__(self, name: str) -> Any:
        return getattr(self._run, name)


class Division(InnerStates):
    """`groups` is by [task, member]."""

    def __init__(self, run: Run, holder: "Subpopulations") -> None:
        super().__init__(run, {"parts": holder.parts})
        weights, rule = np.ones((run.task_count, len(holder.parts))), holder.rule()
        self.success = SuccessShares(weights, rule, SuccessShares.EVEN)
        self.groups, self._picks = (
            run.extra(name, 0, 1).reshape(run.task_count, -1)
            for name in ("subpopulation", "solver")
        )
        self.due = [population.generation + holder.period for population in run.populations]
        for task in range(run.task_count):
            self.deal(run, task)

    def deal(self, run: Run, task: int) -> None:
        places = (run.rng.permutation(run.size) + 0.5) / run.size
        self.groups[task] = self.success.shares[task].cumsum()[:-1].searchsorted(places)
        self._picks[task] = (self.groups[task] + 0.5) / len(self.parts)


@register("selection", "subpopulations")
class Subpopulations(Composite, Selection):
    """Each population is divided among several selections, and now and then dealt out anew.

    A child competes in its rival's subpopulation. The sizes follow each one's share of members that
    beat the population's median on an objective. The extra column `subpopulation` numbers them from
    0, and `solver` holds that number as a share in [0, 1], for a portfolio's `pick`.
    """

    paper = papers.MTEA_SAO
    parts: tuple[Selection, ...] = parts("selection", ("rank_crowding", "spea2"), "the selections")
    period: int = count(70, "a task's generations between deals")
    memory: float = number(30.0, "generations over which a success fades", least=1)
    constraints: Any = constraints_field()

    def __attrs_post_init__(self) -> None:
        own = [part for part in self.parts if getattr(part, "constraints", None) is not None]
        if own and self.constraints is not None and defines(self.constraints, "relax"):
            raise ComposerError(
                "selection.constraints applies to all subpopulations, so their selections cannot "
                "have constraints of their own. Set either it or theirs."
            )

    def rule(self) -> BySuccess:
        return BySuccess(memory=self.memory, power=1, equal_share=0.1)

    def start_parts(self, run: Run) -> Division:
        return Division(run, self)

    def select(
        self, run: Run, state: Any, population: Population, children: Offspring
    ) -> tuple[np.ndarray, np.ndarray]:
        state, task, rivals = self.inner_states(run, state), population.task, children.rival
        survivors, success = np.arange(run.size), np.zeros(len(children), np.bool_)
        groups = state.groups[task]
        for group, each in enumerate(state.parts):
            members, own = np.flatnonzero(groups == group), np.flatnonzero(groups[rivals] == group)
            if not len(own):
                continue
            # Selections need two members, so a lone one is listed twice.
            listed = members if len(members) > 1 else members.repeat(2)
            few = Population(task, *population.solutions.take(listed))
            few.ideal, few.offspring = population.ideal, population.generation * few.size
            plan = children.batch.part(children.rows[own])
            plan.rival, plan.pools = few.start + listed.searchsorted(rivals[own]), None
            plan.genes = children.batch.genes.take(children.rows[own], axis=0)
            scores = children.objectives[own], children.violation[own]
            new = Offspring(few, plan, np.arange(len(own)), *scores)
            kept, success[own] = each.part.select(_Smaller(run, few.size), each.state, few, new)
            kept = np.concatenate((listed, run.size + own))[kept]
            survivors[members] = _in_place(members, kept, run.size)
        return survivors, success

    def learn(self, run: Run, state: Any, batch: Batch) -> None:
        (state := self.inner_states(run, state)).learn(run, batch)
        rows, ahead = batch.rival, np.zeros(run.members, np.bool_)
        for outcome in batch.outcomes:
            members = run.populations[outcome.task]
            _, objectives, violation = members.solutions
            middle = np.argsort(violation)[run.size // 2]
            better = (objectives < np.sort(objectives, axis=0)[run.size // 2]).any(axis=1)
            level = violation == violation[middle]
            own = slice(members.start, members.start + run.size)
            ahead[own] = (violation < violation[middle]) | (level & better)
        children, counted = np.arange(len(batch)), np.ones(len(batch), np.bool_)
        drawn = children, batch.task, state.groups.ravel()[rows].astype(np.int64), counted
        state.success.learn(run, batch, *drawn, success=ahead[rows])
        for population in run.populations:
            if population.generation >= state.due[population.task]:
                state.due[population.task] = population.generation + self.period
                state.deal(run, population.task)

    def trace(self, run: Run, state: Any) -> dict[str, np.ndarray]:
        state = self.inner_states(run, state)
        sizes = state.groups[:, :, None] == np.arange(len(self.parts))
        return {"subpopulation_share": sizes.mean(axis=1)} | state.trace(run)


def _in_place(members: np.ndarray, kept: np.ndarray, size: int) -> np.ndarray:
    """The survivors, with each member at its own place and each child at its listed one if free."""
    if len(members) == 1:
        return kept.max(keepdims=True)
    placed, stays = np.where(kept >= size, kept, -1), np.isin(members, kept)
    displaced = placed[stays & (placed >= 0)]
    placed[stays] = members[stays]
    free = np.flatnonzero(placed < 0)
    placed[free] = np.concatenate((displaced, members[free]))[: len(free)]
    return placed
