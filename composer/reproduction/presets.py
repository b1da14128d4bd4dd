"""Published differential evolutions. Any of their parts can be replaced or changed in place."""

from typing import Any

import attrs

from composer import control, papers, register
from composer.blocks import (
    choice,
    controlled,
    count,
    mutation_index_field,
    mutations_field,
    number,
    probability,
    require_order,
    switch,
)
from composer.reproduction import bounds, crossover, strategy
from composer.reproduction.de import DifferentialEvolution
from composer.reproduction.sbx import crossover_index_field

Parts = dict[str, Any]
_F, _CR = ("least_factor", "most_factor"), ("least_rate", "most_rate")


class _Ranged(DifferentialEvolution):
    """A preset whose F and CR vary within ranges."""

    __slots__ = ()

    def __attrs_post_init__(self) -> None:
        require_order(self, *_F)
        require_order(self, *_CR)
        super().__attrs_post_init__()

    def controls(self, kind: type, of_factor: Parts, of_rate: Parts) -> Parts:
        (f_low, f_high), (cr_low, cr_high) = (
            [getattr(self, n) for n in ends] for ends in (_F, _CR)
        )
        factor = kind(low=f_low, high=f_high, **of_factor)
        return {"scale_factor": factor, "crossover_rate": kind(low=cr_low, high=cr_high, **of_rate)}


def _three_strategies(pull_factor: Any) -> tuple[Any, ...]:
    return strategy.Best1(), strategy.Rand1(), strategy.CurrentToRand1(pull_factor=pull_factor)


@register("reproduction", "jade")
@attrs.frozen(kw_only=True)
class Jade(_Ranged):
    """DE/current-to-pbest/1 with an archive, where each task learns F and CR from its successes."""

    paper = papers.JADE
    preset_parameters = {
        "scale_factor": ("adaptive", "learning_rate", *_F),
        "crossover_rate": ("adaptive", "learning_rate", *_CR),
    }
    adaptive: bool = switch(True, "whether F and CR are learned, or uniform in their ranges")
    learning_rate: float = probability(0.1, "weight of a batch's successes in the means (c)")
    least_factor: float = number(0.1, "lower end of F", most=2)
    most_factor: float = number(2.0, "upper end of F", most=2)
    least_rate: float = probability(0.1, "lower end of CR")
    most_rate: float = probability(0.9, "upper end of CR")

    def own_parts(self) -> Parts:
        rule, parts = (
            {"learning_rate": self.learning_rate},
            {"strategy": strategy.CurrentToPbest1()},
        )
        if not self.adaptive:
            return parts | self.controls(control.Uniform, {}, {})
        return parts | self.controls(control.Jade, rule | {"distribution": "cauchy"}, rule)


@register("reproduction", "carried_de")
@attrs.frozen(kw_only=True)
class CarriedDe(_Ranged):
    """base + F (mate − donor), crossed with the rival. Each individual carries its own F and CR.

    With `pull_transferred`, a child that has a parent from another task is instead made by
    current-to-best/1, and crossed with the base.
    """

    paper = papers.MTDE_MKTA
    preset_parameters = {
        "scale_factor": ("reset_rate", *_F),
        "crossover_rate": ("reset_rate", *_CR),
        **dict.fromkeys(("strategy", "crossover"), ("pull_transferred",)),
    }
    least_factor: float = number(0.2, "lower end of F", most=2)
    most_factor: float = number(1.2, "upper end of F", most=2)
    least_rate: float = probability(0.0, "lower end of CR")
    most_rate: float = probability(1.0, "upper end of CR")
    reset_rate: float = probability(0.2, "probability that a child's F or CR is drawn afresh (τ)")
    pull_transferred: bool = switch(False, "whether transferred children step toward their mate")

    def own_parts(self) -> Parts:
        columns = ("scale_factor", "crossover_rate")
        rules = ({"reset_rate": self.reset_rate, "column": column} for column in columns)
        parts = self.controls(control.SelfAdaptive, *rules)
        if not self.pull_transferred:
            return parts | {"crossover": crossover.Binomial(partner="rival")}
        both = strategy.Current1(), strategy.CurrentToBest1()
        parts["strategy"] = strategy.Portfolio(parts=both, pick=control.ByTransfer())
        return parts | {"crossover": crossover.Binomial(partner="rival_unless_transferred")}


@register("reproduction", "line_de")
@attrs.frozen(kw_only=True)
class LineDe(_Ranged):
    """base + F (mate − base), with uniform F and CR. A gene that leaves its range is drawn anew."""

    paper = papers.MO_MATDE
    preset_parameters = {"scale_factor": _F, "crossover_rate": _CR}
    least_factor: float = number(0.1, "lower end of F", most=2)
    most_factor: float = number(2.0, "upper end of F", most=2)
    least_rate: float = probability(0.1, "lower end of CR")
    most_rate: float = probability(0.9, "upper end of CR")

    def own_parts(self) -> Parts:
        parts = {"strategy": strategy.Line(), "bounds": bounds.Resample()}
        return parts | self.controls(control.Uniform, {}, {})


@register("reproduction", "sade")
@attrs.frozen(kw_only=True)
class Sade(DifferentialEvolution):
    """DE by best/1, rand/1 or current-to-rand/1, drawn by each one's recent success on the task."""

    paper = papers.MOMFEA_SADE
    preset_parameters = {"strategy": ("pull_factor", "memory")}
    scale_factor: Any = controlled(0.6, "weight of the difference (F1)", most=2)
    pull_factor: Any = controlled(0.5, "weight of the pull in current-to-rand (F2)", most=2)
    memory: int = count(30, "generations over which success is counted (LP)")
    mutations: Any = mutations_field(1.0)
    mutation_index: float = mutation_index_field()

    def own_parts(self) -> Parts:
        # Fading over half a window gives its mean age.
        rule: Parts = {"memory": (self.memory + 1) / 2, "power": 1, "equal_share": 0.05}
        by_success = strategy.Portfolio(parts=_three_strategies(self.pull_factor), **rule)
        return {"strategy": by_success, "crossover_rate": control.Uniform(low=0.3, high=0.9)}


@register("reproduction", "membrane_de")
@attrs.frozen(kw_only=True)
class MembraneDe(DifferentialEvolution):
    """A third of the children each by best/1, rand/1 and current-to-rand/1, then SBX."""

    paper = papers.EMT_MOMIEA
    _SBX = ("crossover_index", "child_of", "swap_crossed", "gene_by_gene")
    preset_parameters = {"strategy": ("pull_factor",), "crossover": _SBX}
    scale_factor: Any = controlled(0.6, "weight of the difference (F1)", most=2)
    pull_factor: Any = controlled(0.5, "weight of the pull in current-to-rand (F2)", most=2)
    crossover_rate: Any = controlled(0.9, "probability that trial and base cross (p_c)")
    crossover_index: float = crossover_index_field()
    child_of: str = choice(("base", "trial"), "whose genes the child keeps where none cross")
    swap_crossed: bool = switch(True, "whether a crossed gene may lie near the other's value")
    gene_by_gene: bool = switch(
        False, "whether each gene crosses with probability p_c, and then lies near the trial's"
    )

    def own_parts(self) -> Parts:
        sbx = crossover.Sbx(**{name: getattr(self, name) for name in self._SBX})
        thirds = strategy.EqualShares(parts=_three_strategies(self.pull_factor))
        return {"strategy": thirds, "crossover": sbx}
