"""Published transfers, each as five parts. Any of those can be replaced or changed in place."""

from functools import partial
from typing import Any

import attrs
import numpy as np

from composer import Batch, ComposerError, Run, control, papers, register
from composer.blocks import (
    controlled,
    count,
    forwarding,
    number,
    part,
    probability,
    require_order,
    switch,
)
from composer.transfer import insertion, mapping, members, rate, source
from composer.transfer.composed import Composed

Parts = dict[str, Any]
_RMP = "probability that parents of two tasks cross (rmp)"
_NO_FADING: Parts = {"memory": 1e6, "power": 1}
_MUTATION_INDEX = "distribution index of polynomial mutation (η_m)"


def _rate(default: float, help: str) -> Any:
    return controlled(default, help, kind="transfer.rate")


def _renamed(transfer: Composed, traces: Parts, **shares: int) -> Parts:
    """The shares of a preset's own mappings, each under its name."""
    if transfer.mapping is not None:
        return traces
    by_mapping = traces.pop("mapping_share")
    return traces | {name: by_mapping[:, column] for name, column in shares.items()}


@register("transfer", "tlc")
@attrs.frozen(kw_only=True)
class Tlc(Composed):
    """Now and then a child starts from a member of another task, with mates from both."""

    paper = papers.MM_DE
    preset_parameters = {"rate": ("transfer_rate",)}
    transfer_rate: Any = _rate(0.05, "probability of a mixed population (α)")

    def own_parts(self) -> Parts:
        return {"rate": self.transfer_rate, "insertion": insertion.MixedParents()}


@register("transfer", "routing")
@attrs.frozen(kw_only=True)
class Routing(Composed):
    """Now and then a child is evaluated on another task, and competes there."""

    paper = papers.MFEA_D_DRA
    preset_parameters = {"rate": ("transfer_rate",)}
    transfer_rate: Any = _rate(0.1, "probability that a child is sent away (rmp)")

    def own_parts(self) -> Parts:
        sent = {"members": members.Offspring(), "insertion": insertion.Send()}
        return {"rate": self.transfer_rate} | sent


@register("transfer", "imcv")
@attrs.frozen(kw_only=True)
class Imcv(Composed):
    """Each gene of a mate comes from a source task with its own learned probability."""

    paper = papers.EMT_MOMIEA
    preset_parameters = {"insertion": ("transfer_rate", "most_rate", "adaptive")}
    transfer_rate: float = probability(0.5, "each gene's first probability (IMCV)")
    most_rate: float = probability(0.5, "the most that a reward raises a probability to")
    adaptive: bool = switch(True, "whether the probabilities are learned")

    def own_parts(self) -> Parts:
        genes = insertion.MateGenes(
            first_rate=self.transfer_rate, max_rate=self.most_rate, adaptive=self.adaptive
        )
        return {
            "rate": 1.0,
            "source": source.Fixed(),
            "members": members.Random(),
            "insertion": genes,
        }


@register("transfer", "prediction")
@attrs.frozen(kw_only=True)
class Prediction(Composed):
    """Solutions near those that helped before migrate, moved along their class's recent path."""

    paper = papers.EMT_MPM
    _PATH = ("classes", "learning_rate", "adaptive_strength", "damping", "perturbation")
    preset_parameters = {"rate": ("migrants",), "mapping": ("predict", "stretch_rate", *_PATH)}
    migrants: int = count(8, "solutions per task and generation (λ)")
    predict: bool = switch(True, "whether migrants are moved along predicted directions")
    classes: int = count(6, "classes of the source population (M)")
    learning_rate: float = probability(0.7, "weight of the newest step in a direction (c_p)")
    adaptive_strength: bool = switch(True, "whether a class's step length σ adapts, or stays 1")
    damping: float = number(2.0, "damping of that adaptation (d_σ)", least=1)
    perturbation: bool = switch(True, "whether Gaussian noise is added (γ)")
    stretch_rate: Any = controlled(0.5, "probability of multiplying by ξ in [0, 2] (p)")

    def own_parts(self) -> Parts:
        path = mapping.Path(**{name: getattr(self, name) for name in self._PATH})
        first = path if self.predict else mapping.Identity()
        return {
            "rate": rate.Periodic(period=1, migrants=self.migrants, first=0),
            "source": source.WhileHelpful(),
            "members": members.NearHelpful(),
            "mapping": mapping.Stretch(after=first, stretch_rate=self.stretch_rate),
            "insertion": insertion.OffspringAndMates(),
        }


@register("transfer", "assortative")
@attrs.frozen(kw_only=True)
class Assortative(Composed):
    """Mates come from all tasks. Parents of two tasks cross at a fixed rate, or only mutate."""

    paper = papers.MO_MFEA
    preset_parameters = {"rate": ("transfer_rate",)}
    transfer_rate: Any = _rate(0.9, _RMP)

    def own_parts(self) -> Parts:
        return {"rate": self.transfer_rate, "insertion": insertion.Assortative()}


@register("transfer", "learned_assortative")
@attrs.frozen(kw_only=True)
class LearnedAssortative(Composed):
    """Assortative mating at the rate under which each pair of populations is likeliest."""

    paper = papers.MO_MFEA2
    preset_parameters = {"rate": ("uniform_share", "noise", "partners")}
    uniform_share: float = probability(0.1, "uniform points added to widen each Gaussian")
    noise: float = probability(
        0.01, "deviation of the noise on a rate, which keeps a trickle alive"
    )
    partners: int = count(2, "pairs refitted per task and generation; 2 covers five tasks")

    def own_parts(self) -> Parts:
        likeliest = rate.Likelihood(**{n: getattr(self, n) for n in self.preset_parameters["rate"]})
        return {"rate": likeliest, "insertion": insertion.Assortative(refused="mate_at_home")}


@register("transfer", "mean_ratio")
@attrs.frozen(kw_only=True)
class MeanRatio(Composed):
    """Assortative mating in which one parent is first scaled into the other's task."""

    paper = papers.MFEA_GHS
    preset_parameters = {"rate": ("transfer_rate",), "mapping": ("best",)}
    transfer_rate: Any = _rate(0.3, _RMP)
    best: int = count(2, "members that each mean is taken over")

    def own_parts(self) -> Parts:
        return {
            "rate": self.transfer_rate,
            "mapping": mapping.MeanRatio(best=self.best),
            "insertion": insertion.Assortative(either_way=True),
        }


@register("transfer", "aligned_mate")
@attrs.frozen(kw_only=True)
class AlignedMate(Composed):
    """Each individual carries how often its mate is foreign (TR), and if it is aligned (KP)."""

    paper = papers.MTDE_MKTA
    preset_parameters = {"rate": ("reset_rate",), "mapping": ("reset_rate", "learning_rate")}
    reset_rate: float = probability(0.1, "probability that a child's TR or KP is drawn afresh (τ)")
    learning_rate: float = probability(0.5, "weight of the newest generation in μ and σ")

    def own_parts(self) -> Parts:
        carried: Any = partial(control.SelfAdaptive, reset_rate=self.reset_rate)
        ways = mapping.Portfolio(
            parts=(mapping.ShiftScale(learning_rate=self.learning_rate), mapping.Identity()),
            pick=carried(noise="wrapped", column="foreign_mate_kind"),
        )
        when = carried(column="foreign_mate_rate")
        return {"rate": when, "members": members.Random(), "mapping": ways}


@register("transfer", "selective")
@attrs.frozen(kw_only=True)
class Selective(Composed):
    """Each task learns whose parents help it, as they are or aligned, and drops the others."""

    preset_parameters = {
        "rate": ("most_rate", "least_rate", "memory"),
        "source": ("memory",),
        "mapping": ("memory", "align"),
    }
    most_rate: float = probability(0.15, "share of foreign children while they do as well as any")
    least_rate: float = probability(0.01, "share that keeps trying where nothing helps")
    memory: float = number(10.0, "generations per source over which a record fades", least=1)
    align: bool = switch(True, "whether aligned parents are tried too")

    def __attrs_post_init__(self) -> None:
        if self.least_rate > self.most_rate:
            raise ComposerError(
                f"transfer.least_rate={self.least_rate} is above most_rate={self.most_rate}. "
                "Lower it."
            )
        super().__attrs_post_init__()

    def own_parts(self) -> Parts:
        rule: Parts = {"memory": self.memory}
        return {
            "rate": rate.Success(min_rate=self.least_rate, max_rate=self.most_rate, **rule),
            "source": source.Success(**rule),
            "mapping": mapping.Portfolio(**rule) if self.align else mapping.Identity(),
            "insertion": insertion.Parents(),
        }

    def trace(self, run: Run, state: Any) -> dict[str, np.ndarray]:
        traces = super().trace(run, state)
        if self.rate is self.source is self.mapping is None:
            rates, ways = traces.pop("mean_transfer_rate"), traces.pop("mapping_share", None)
            traces["source_share"] = rates[:, None] * traces.pop("source_probability")
            traces["aligned_share"] = rates * (0 if ways is None else ways[:, 1])
        return traces


@register("transfer", "subspace")
@attrs.frozen(kw_only=True)
class Subspace(Composed):
    """Some children take their steps from another task, aligned by the two principal subspaces."""

    paper = papers.MOMFEA_SADE
    preset_parameters = {"rate": ("transfer_rate",), "mapping": ("dimension_share", "most_axes")}
    transfer_rate: Any = _rate(0.3, "probability that the step is foreign (rmp)")
    dimension_share: float = probability(0.5, "share of the dimensions that a subspace keeps")
    most_axes: int = count(25, "the most axes of a subspace, which keeps the cost linear")

    def own_parts(self) -> Parts:
        axes = mapping.Subspace(dimension_share=self.dimension_share, max_axes=self.most_axes)
        moved = {"mapping": axes, "insertion": insertion.Step()}
        return {"rate": self.transfer_rate, "source": source.PerGeneration()} | moved


def _migration(when: Any, who: Any, how: Any) -> Parts:
    """Migrants from one random source per generation take the place of children."""
    parts = {"rate": when, "source": source.PerGeneration(), "members": who, "mapping": how}
    return parts | {"insertion": insertion.Offspring()}


@register("transfer", "linear_map")
@attrs.frozen(kw_only=True)
class LinearMap(Composed):
    """A task's best solutions migrate through a linear map learned from the first populations."""

    paper = papers.EMEA
    preset_parameters = {"rate": ("period", "migrants"), "mapping": ("ridge",)}
    period: int = count(10, "a task's generations between migrations (G)")
    migrants: int = count(10, "solutions per migration (S)")
    ridge: float = number(1e-5, "regularisation of the least squares", least=1e-300)

    def own_parts(self) -> Parts:
        when = rate.Periodic(period=self.period, migrants=self.migrants)
        return _migration(when, members.Front(), mapping.Linear(ridge=self.ridge))


@register("transfer", "kernel_map")
@attrs.frozen(kw_only=True)
class KernelMap(Composed):
    """Migrants pass through a polynomial map, fitted on snapshots or on the current populations.

    Each task draws the two in proportion to their success so far. Every generation, a source's best
    member also comes as it is, unless the rate is 0.
    """

    paper = papers.MO_MTEA_PAE
    preset_parameters = {
        "rate": ("period", "migrants"),
        "members": ("migrants",),
        "mapping": ("segments",),
    }
    period: int = count(5, "a task's generations between migrations (TGap)")
    migrants: int = count(20, "solutions per migration (TNum)")
    segments: int = count(10, "snapshots over the budget (Seg)")
    also: Any = part("transfer", "the transfer that brings that best member")

    def own_parts(self) -> Parts:
        maps = mapping.Polynomial(snapshots=self.segments), mapping.Polynomial()
        either = mapping.Portfolio(parts=maps, **_NO_FADING)
        when, best = rate.Periodic(period=self.period, migrants=self.migrants), members.Best
        one = _migration(rate.Periodic(period=1, migrants=1, first=0), best(among=1), None)
        also = Composed(**one | ({"rate": 0} if self.rate == 0 else {}))
        return _migration(when, best(among=self.migrants), either) | {"also": also}

    def _also(self, hook: str, run: Run, state: Any, *batch: Batch) -> None:
        also = self.inner_states(run, state).also
        getattr(also.part, hook)(run, also.state, *batch)

    @forwarding
    def migrate(self, run: Run, state: Any) -> None:
        self._also("migrate", run, state)

    @forwarding
    def swap_parents(self, run: Run, state: Any, batch: Batch) -> None:
        self._also("swap_parents", run, state, batch)
        super().swap_parents(run, state, batch)

    @forwarding
    def redirect(self, run: Run, state: Any, batch: Batch) -> None:
        self._also("redirect", run, state, batch)
        super().redirect(run, state, batch)

    @forwarding
    def finish(self, run: Run, state: Any) -> None:
        self._also("finish", run, state)

    def trace(self, run: Run, state: Any) -> dict[str, np.ndarray]:
        return _renamed(self, super().trace(run, state), snapshot_share=0)


@register("transfer", "gaussian_product")
@attrs.frozen(kw_only=True)
class GaussianProduct(Composed):
    """Every few generations, all children are blends of the task's and a source's best members."""

    paper = papers.EMT_PD
    preset_parameters = {
        "rate": ("period",),
        "members": ("best",),
        "mapping": ("best", "mutation_index"),
    }
    period: int = count(5, "a task's generations between transfers (G)")
    best: int = count(40, "members that each Gaussian is fitted to", least=2)
    mutation_index: float = number(15.0, _MUTATION_INDEX)

    def own_parts(self) -> Parts:
        blend = mapping.GaussianProduct(best=self.best, mutation_index=self.mutation_index)
        when = rate.Periodic(period=self.period, migrants=0)
        return _migration(when, members.Best(among=self.best), blend)


@register("transfer", "symbiosis")
@attrs.frozen(kw_only=True)
class Symbiosis(Composed):
    """Each task copies children from the source whose copies have done best, at a learned rate."""

    paper = papers.MO_SBO
    preset_parameters = dict.fromkeys(("rate", "source"), ("least_place", "most_place"))
    least_place: float = probability(0.25, "share of the places, from the best, that are good")
    most_place: float = probability(0.5, "share of the places beyond which they are bad")

    def __attrs_post_init__(self) -> None:
        require_order(self, "least_place", "most_place")
        super().__attrs_post_init__()

    def own_parts(self) -> Parts:
        grades = {"good_share": self.least_place, "bad_share": self.most_place}
        parts = _migration(rate.Symbiosis(**grades), members.Offspring(), mapping.Identity())
        return parts | {"source": source.Symbiosis(**grades)}


@register("transfer", "divergence")
@attrs.frozen(kw_only=True)
class Divergence(Composed):
    """Now and then a whole generation crosses with one source, drawn by likeness and reward."""

    paper = papers.MO_MATDE
    preset_parameters = {
        "rate": ("transfer_rate",),
        "source": ("shrink", "fading", "store_rate", "store_size"),
    }
    transfer_rate: Any = controlled(0.1, "probability that a generation is a transfer (α)")
    shrink: float = number(0.8, "what a reward is multiplied or divided by (λ)", least=0.01, most=1)
    fading: float = probability(0.8, "share of a score that is kept at each transfer (ρ)")
    store_rate: float = probability(0.2, "probability per generation that a member is stored (UR)")
    store_size: int = count(3, "most populations' worth of stored members")

    def own_parts(self) -> Parts:
        settings = {name: getattr(self, name) for name in self.preset_parameters["source"]}
        return {
            "rate": rate.WholeGenerations(probability=self.transfer_rate),
            "source": source.Divergence(**settings),
            "members": members.Random(),
            "insertion": insertion.CrossedWithRival(),
        }


@register("transfer", "manifold")
@attrs.frozen(kw_only=True)
class Manifold(Composed):
    """A parent is a foreign member laid onto the task's local manifold, or a foreign centre.

    Each task learns the shares of these two, and of no transfer, from their success.
    """

    paper = papers.MMTO_ETA
    preset_parameters = {
        "rate": ("learning_rate", "delay"),
        "members": ("clusters", "rounds"),
        "mapping": ("clusters", "rounds", "learning_rate", "delay", "mutation_index"),
    }
    clusters: int = count(5, "clusters per population (K)")
    rounds: int = count(100, "most rounds of clustering")
    learning_rate: float = probability(0.7, "weight of the rewards in the new shares")
    delay: float = probability(0.02, "share of the budget during which the shares stay equal")
    mutation_index: float = number(20.0, _MUTATION_INDEX)

    def own_parts(self) -> Parts:
        fit = {"clusters": self.clusters, "rounds": self.rounds}
        rule = {"learning_rate": self.learning_rate, "delay": self.delay} | _NO_FADING
        maps = mapping.LocalPca(mutation_index=self.mutation_index, **fit), mapping.Centre(**fit)
        return {
            # Between the 2 of two equally good mappings, and the 1 of one that has won.
            "rate": rate.Proportional(odds=1.5, **rule),
            "members": members.ByCluster(**fit),
            "mapping": mapping.Portfolio(parts=maps, **rule),
            "insertion": insertion.AnyParent(),
        }

    def trace(self, run: Run, state: Any) -> dict[str, np.ndarray]:
        traces = super().trace(run, state)
        if self.rate is self.mapping is None:
            traces["mapping_share"] *= traces.pop("mean_transfer_rate")[:, None]
            return _renamed(self, traces, mapped_share=0, centre_share=1)
        return traces
