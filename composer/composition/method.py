"""A method is a component in each slot, and nothing else."""

from typing import Any

import attrs

from composer.composition import registry
from composer.composition.parameters import count, probability
from composer.composition.registry import as_component
from composer.engine import slots
from composer.engine.nesting import descendants
from composer.engine.stage import STAGE_SLOTS
from composer.errors import ComposerError


def _slot(slot: str, default: str) -> Any:
    return attrs.field(default=default, converter=lambda value: as_component(slot, value))


def _optional_slot(slot: str) -> Any:
    help = "the main stage's, unless given" if slot != "warmup" else "one earlier"
    return attrs.field(
        default=None,
        converter=lambda value: None if value is None else as_component(slot, value),
        metadata={"help": help, "kind": slot, "many": False, "numeric": False},
    )


@attrs.frozen(kw_only=True)
class Warmup(slots.WarmupSlot):
    """An earlier stage with its own components, on the same populations.

    A slot that is left out keeps the component of the stage after it.

    Example:
        ```python
        composer.Method(warmup=composer.Warmup(share=0.2, reproduction="de", transfer="none"))
        ```
    """

    share: float = probability(0.25, "this stage's share of the budget of the stage after it")
    allocator: slots.Allocator | None = _optional_slot("allocator")
    mating: slots.Mating | None = _optional_slot("mating")
    reproduction: slots.Reproduction | None = _optional_slot("reproduction")
    transfer: slots.Transfer | None = _optional_slot("transfer")
    selection: slots.Selection | None = _optional_slot("selection")
    local_search: slots.LocalSearch | None = _optional_slot("local_search")
    warmup: slots.WarmupSlot | None = _optional_slot("warmup")


@attrs.frozen(kw_only=True)
class Method:
    """Components by slot, each an object or a registered name.

    A method holds no state, so it can run any number of times, also in several threads. The
    defaults transfer nothing, but are not `nsga2`: for a published method, use `get_method`.

    Args:
        encoder: what tasks share, and what an individual carries besides its genes.
        allocator: which individuals reproduce next.
        mating: picks their parents.
        reproduction: makes the offspring. A list shares them between several operators.
        transfer: what passes between tasks. A list applies several in turn.
        surrogate: a model that picks the offspring worth a call.
        selection: who survives.
        local_search: refines a few individuals between batches.
        archive: keeps what is returned.
        warmup: an earlier stage with other components.
        batch_size: the most offspring made from one state. By default, all that are allocated.
        name: labels the method in tables.

    Example:
        ```python
        from composer.transfer import Tlc

        method = composer.Method(reproduction="jade", transfer=Tlc(transfer_rate=0.1))
        ```
    """

    encoder: slots.Encoder = _slot("encoder", "random_key")
    allocator: slots.Allocator = _slot("allocator", "equal")
    mating: slots.Mating = _slot("mating", "tournament")
    reproduction: slots.Reproduction = _slot("reproduction", "sbx")
    transfer: slots.Transfer = _slot("transfer", "none")
    surrogate: slots.Surrogate = _slot("surrogate", "none")
    selection: slots.Selection = _slot("selection", "rank_crowding")
    local_search: slots.LocalSearch = _slot("local_search", "none")
    archive: slots.Archive = _slot("archive", "population")
    warmup: slots.WarmupSlot = _slot("warmup", "none")
    batch_size: int | None = count(None, "most children made from one state; all, unless given")
    name: str | None = attrs.field(default=None, eq=False)


def stages(method: Method, budget: int) -> list[tuple[Method, int]]:
    """Each stage's components, with the count of evaluations at which it ends, earliest first."""
    warmup = method.warmup
    if not isinstance(warmup, Warmup):
        return [(method, budget)]
    own = {slot: part for slot in STAGE_SLOTS if (part := getattr(warmup, slot)) is not None}
    earlier = attrs.evolve(method, **own, warmup=warmup.warmup or slots.WarmupSlot())
    return [*stages(earlier, int(budget * warmup.share)), (method, budget)]


def check_population(method: Method, population: int) -> None:
    """Refuse a population at which one of the method's parts would seem to hang."""
    for part in descendants(method):
        if population > (part.most_population or population):
            raise ComposerError(
                f"population={population} is above the {part.most_population} that {part.slot}="
                f"{registry.name_of(part) or part} allows, since it compares all pairs of members. "
                f"Lower population, or choose another {part.slot}."
            )
