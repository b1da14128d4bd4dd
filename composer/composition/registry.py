"""Components by slot and name: the built-in ones, users' own, and those of installed packages."""

import inspect
import re
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from types import SimpleNamespace, UnionType
from typing import Any, TypeVar, dataclass_transform, get_args, get_origin, get_type_hints

import attrs

from composer.compat.subclasses import keep_released_form, pickled_by_attrs
from composer.engine import inner_slots, slots
from composer.engine.nesting import components_in
from composer.engine.slots import Component
from composer.errors import ComposerError, unknown_name

Class = TypeVar("Class", bound=type)

ENTRY_POINT_GROUP = "composer.components"
BASES: dict[str, type[Component]] = {
    "encoder": slots.Encoder,
    "allocator": slots.Allocator,
    "mating": slots.Mating,
    "reproduction": slots.Reproduction,
    "transfer": slots.Transfer,
    "surrogate": slots.Surrogate,
    "selection": slots.Selection,
    "local_search": slots.LocalSearch,
    "archive": slots.Archive,
    "warmup": slots.WarmupSlot,
}
SLOTS = tuple(BASES)
INNER_BASES: dict[str, type[Component]] = {
    base.slot: base
    for base in (
        *(inner_slots.Rate, inner_slots.Source, inner_slots.Members, inner_slots.Mapping),
        *(inner_slots.Insertion, inner_slots.Strategy, inner_slots.Crossover, inner_slots.Bounds),
        *(inner_slots.Model, inner_slots.Acquisition, inner_slots.Search),
        *(inner_slots.Constraints, inner_slots.Control),
    )
}
KINDS = BASES | INNER_BASES
"""The base class of each slot, and of each kind of part that fills a field of another."""
_REQUIRED_HOOKS = {
    "allocator": "allocate",
    "mating": "pick",
    "reproduction": "reproduce",
    "surrogate": "choose",
    "selection": "select",
    "archive": "best",
    "transfer.rate": "draw",
    "transfer.source": "choose",
    "transfer.members": "choose",
    "reproduction.strategy": "mutants",
    "reproduction.crossover": "cross",
    "surrogate.acquisition": "value",
    "control": "draw",
}

_LISTS = {tuple, list, Sequence}
_BESIDE_COMPONENTS = {*_LISTS, int, float, type(None), object, Any}

_classes: dict[str, dict[str, type[Component]]] = {slot: {} for slot in KINDS}
_loading = threading.RLock()
_loaded = False


@attrs.frozen
class Parameter:
    name: str
    default: Any
    help: str
    kind: str | None = None
    """The kind of component that it holds, if any."""
    many: bool = False
    """Whether it lists such components."""
    numeric: bool = False
    """Whether a number may stand in that component's place."""
    optional: bool = False
    """Whether configs leave it out while it is None, so that stored keys stay as they were."""
    whole: bool = False


@attrs.frozen
class Description:
    summary: str
    paper: str
    parameters: tuple[Parameter, ...]


@dataclass_transform(kw_only_default=True, frozen_default=True)
def register(slot: str, name: str) -> Callable[[Class], Class]:
    '''Make a component class available by name. Its annotated attributes are its parameters.

    Args:
        slot: the slot that it fills, such as "mating" or "transfer.mapping".
        name: what configs and overrides call it.

    Example:
        ```python
        @composer.register("mating", "best_mate")
        class BestMate(composer.Mating):
            """Some offspring get the best member of their task as their mate."""

            rate: float = 0.3

            def pick(self, run, state, batch):
                best = run.standing.reshape(run.task_count, run.size).argmin(axis=1)
                chosen = run.rng.random(len(batch)) < self.rate
                batch.mate[chosen] = (batch.task * run.size + best[batch.task])[chosen]
        ```
    '''
    if slot not in KINDS:
        raise unknown_name("slot", slot, KINDS)
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise ComposerError(f"The component name {name!r} must be letters, digits and '_'.")

    def add(cls: Class) -> Class:
        if not cls.__module__.startswith("composer."):
            _load()
        component = _as_component(slot, cls)
        known = _of(slot).get(name)
        # A notebook cell that runs twice defines the same class again.
        if known is not None and (
            known.__qualname__ != cls.__qualname__ or known.__module__.startswith("composer.")
        ):
            raise ComposerError(
                f"The {slot} {name!r} is already {known.__module__}.{known.__qualname__}. "
                "Register yours under another name."
            )
        _classes[slot][name] = component
        return component

    return add


def _as_component(slot: str, cls: Any) -> Any:
    base = KINDS[slot]
    if not issubclass(cls, base) or cls.slot != slot:
        raise ComposerError(
            f"{cls.__name__} is registered as a {slot}: derive it from composer.{base.__name__}."
        )
    hook = _REQUIRED_HOOKS.get(slot)
    if hook and getattr(cls, "screens", True) and getattr(cls, hook) is getattr(base, hook):
        raise ComposerError(f"The {slot} {cls.__name__} needs a method `{hook}`.")
    if "__attrs_attrs__" not in vars(cls):
        if "__init__" in vars(cls):
            raise ComposerError(
                f"{cls.__name__} has an __init__. Declare its parameters as annotated attributes, "
                "such as `rate: float = 0.1`, and make its state in `start`."
            )
        keep_released_form(cls)
        # A built-in base's way of pickling would leave out the class's own parameters.
        own_pickling = pickled_by_attrs(cls) or None
        options: Any = {"field_transformer": _taking_names, "getstate_setstate": own_pickling}
        cls = attrs.frozen(cls, kw_only=True, slots=False, **options)
        for field in attrs.fields(cls):
            # attrs stores it in the instance, where a base's slot of that name would hide it.
            if not field.inherited and inspect.ismemberdescriptor(getattr(cls, field.name, None)):
                setattr(cls, field.name, None)
    for field in attrs.fields(cls):
        if field.name == "name":
            raise ComposerError(f"{cls.__name__}: configs reserve `name`. Rename that parameter.")
    return cls


def _taking_names(cls: type, fields: list[Any]) -> list[Any]:
    """A user's field that holds a component also takes its name, as a built-in one does."""

    def converted(field: Any) -> Any:
        kind, many, _ = _held_in(cls, field)
        if kind is None or field.converter is not None:
            return field

        def held(value: Any, owner: Any) -> Any:
            if many and isinstance(value, list | tuple):
                return type(value)(held(each, owner) for each in value)
            named = isinstance(value, str | type | Component)
            return as_component(kind, value, f"{owner.slot}.{field.name}") if named else value

        return field.evolve(converter=attrs.Converter(held, takes_self=True))

    return list(map(converted, fields))


def as_component(kind: str, value: Any, where: str | None = None) -> Any:
    """Accept a component, its name, or a list for the kind's combiner."""
    where = where or kind
    if isinstance(value, str):
        if value not in names(kind):
            raise unknown_name(where, value, names(kind))
        return create(kind, value)
    if isinstance(value, list | tuple) and (name := combiner(kind)):
        return create(kind, name, {"parts": value})
    if isinstance(value, type) and issubclass(value, Component):
        raise ComposerError(f"{where} was given a class. Pass an instance: {value.__name__}().")
    if getattr(value, "slot", None) not in _accepted(kind) or not isinstance(value, Component):
        which = "that slot" if where == kind else f"the kind {kind}"
        raise ComposerError(
            f"{where} must be a component of {which} or its name, but is {value!r}. "
            f"The names are: {', '.join(names(kind))}."
        )
    return value


def _accepted(kind: str) -> tuple[str, ...]:
    """Any control can be a transfer's rate."""
    return ("control", kind) if kind == "transfer.rate" else (kind,)


def _of(kind: str) -> dict[str, type[Component]]:
    return {name: cls for each in _accepted(kind) for name, cls in _classes[each].items()}


def _load() -> None:
    global _loaded
    with _loading:
        if _loaded:
            return
        _loaded = True
        for slot in ("control", *SLOTS):
            import_module(f"composer.{slot}")
        _load_entry_points()


def _load_entry_points() -> None:
    import warnings
    from importlib.metadata import entry_points

    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            entry.load()
        except Exception as error:  # One broken package must not take the others down.
            warnings.warn(f"The components of {entry.value} did not load: {error}", stacklevel=1)


def names(slot: str) -> list[str]:
    if slot not in KINDS:
        raise unknown_name("slot", slot, KINDS)
    _load()
    return sorted(_of(slot))


def lookup(slot: str, name: str) -> type[Component]:
    if name not in names(slot):
        raise unknown_name(slot, name, names(slot))
    return _of(slot)[name]


def create(slot: str, name: str, parameters: Mapping[str, Any] | None = None) -> Any:
    cls = lookup(slot, name)
    known = [parameter.name for parameter in describe(cls).parameters]
    for key in parameters or {}:
        if key not in known:
            raise unknown_name(f"parameter of {slot}={name}:", key, known)
    return cls(**(parameters or {}))


def name_of(component: Component) -> str | None:
    """The name that a component's class is registered under, if any."""
    _load()
    found = (name for name, cls in _classes[component.slot].items() if cls is type(component))
    return min(found, default=None)


def combiner(slot: str) -> str | None:
    """The built-in component of this slot that is made of others, held in its `parts`."""
    for name in names(slot):
        if name in ("chain", "portfolio") and _of(slot)[name].__module__.startswith("composer."):
            return name
    return None


def preset_fields() -> set[str]:
    """The names of the parts that presets configure."""
    return {part for owners in _preset_parameters() for part in owners}


def preset_parameter_names() -> set[str]:
    return {name for owners in _preset_parameters() for names in owners.values() for name in names}


def _preset_parameters() -> list[dict[str, tuple[str, ...]]]:
    _load()
    classes = (cls for known in _classes.values() for cls in known.values())
    return [getattr(cls, "preset_parameters", {}) for cls in classes]


def kind_at(path: str) -> str | None:
    """The kind of part under a key such as `warmup.transfer.mapping`, in whichever holder."""
    if (path := path.replace("/", ".")) in KINDS:
        return path
    head, *steps = path.split(".")
    found = {(head, False)} if head in KINDS else set()
    for step in steps:
        found = {(kind, False) for kind, many in found if many} | {
            (parameter.kind, parameter.many)
            for kind, many in found
            for name in (() if many else names(kind))
            for parameter in describe(lookup(kind, name)).parameters
            if parameter.name == step and parameter.kind
        }
    return min(found)[0] if found else None


def describe(cls: Any) -> Description:
    return _described(cls)


@cache
def _described(cls: Any) -> Description:
    def parameter(field: Any) -> Parameter:
        factory = getattr(field.default, "factory", None)
        return Parameter(
            field.name,
            factory() if factory else field.default,
            field.metadata.get("help", ""),
            *_held_in(cls, field),
            field.metadata.get("optional", False),
            set(_types(cls, field)) - {type(None)} == {int},
        )

    parameters = tuple(parameter(field) for field in attrs.fields(cls) if field.init)
    summary = " ".join(inspect.cleandoc(cls.__doc__ or "").split("\n\n")[0].split())
    return Description(summary, cls.paper, parameters)


def _held_in(cls: type, field: Any) -> tuple[str | None, bool, bool]:
    """The kind of component that a field holds, whether it lists them, and if numbers will do.

    A user's field shows that by its annotation or by its default.
    """
    if "kind" in field.metadata:
        return field.metadata["kind"], field.metadata["many"], field.metadata["numeric"]
    types = _types(cls, field)
    held = [each for each in types if issubclass(each, Component)] + components_in(field.default)
    kinds = [kind for each in held if (kind := getattr(each, "slot", None)) in KINDS]
    others = {each for each in types if not issubclass(each, Component)} - _BESIDE_COMPONENTS
    if not kinds or others:
        return None, False, False
    many = isinstance(field.default, tuple | list) or bool(_LISTS & set(types))
    return kinds[0], many, kinds[0] in _accepted("transfer.rate")


def _types(cls: type, field: Any) -> list[type]:
    """The classes that a field's annotation names, at any depth."""

    def within(annotation: Any) -> list[Any]:
        inner = [each for argument in get_args(annotation) for each in within(argument)]
        return [get_origin(annotation) or annotation, *inner]

    annotation = field.type
    if isinstance(annotation, str):
        scope = getattr(sys.modules.get(cls.__module__), "__dict__", {})
        holder = SimpleNamespace(__annotations__={field.name: annotation})
        with suppress(NameError, AttributeError, SyntaxError, TypeError):
            annotation = get_type_hints(holder, scope)[field.name]
    return [each for each in within(annotation) if isinstance(each, type) and each is not UnionType]
