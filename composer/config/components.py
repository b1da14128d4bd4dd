"""Methods as plain data, and back.

A component is `{name: tlc, transfer_rate: 0.05}`, and so is one that it holds. A field that lists
components is `{tlc: {...}, routing: {...}}`. A part that is left to its preset does not appear.
"""

from collections.abc import Iterable, Iterator
from typing import Any, TypeGuard

import attrs
import numpy as np

from composer.compat.subclasses import is_given
from composer.composition import registry
from composer.composition.method import Method
from composer.composition.registry import Parameter
from composer.engine.nesting import components_in, parameters_of
from composer.engine.slots import Component
from composer.errors import ComposerError
from composer.files.numbers import as_count, as_number
from composer.model.settings import is_number, is_whole

Node = dict[str, Any]

METHOD_KEYS = ("name", *registry.SLOTS, "batch_size")
REQUIRED = "???"  # Hydra's mark for a value that has no default.


def parameters(kind: str, name: str) -> dict[str, Parameter]:
    """None for a component that this process has not imported, as a stored run may name."""
    if name not in registry.names(kind):
        return {}
    return {each.name: each for each in registry.describe(registry.lookup(kind, name)).parameters}


def default_node(kind: str, name: str) -> Node:
    registry.lookup(kind, name)
    node: Node = {"name": name}
    for key, parameter in parameters(kind, name).items():
        default: Any = parameter.default
        if default is attrs.NOTHING:
            node[key] = REQUIRED
        elif parameter.kind and parameter.many:
            node[key] = by_name(_named(parameter.kind, each) for each in default or ())
        elif not (parameter.optional and default is None):
            node[key] = _named(parameter.kind, default) if parameter.kind else default
    return node


def _named(kind: str, value: Any) -> Any:
    return default_node(kind, value) if isinstance(value, str) else _plain(value)


def is_node(value: Any) -> TypeGuard[Node]:
    return isinstance(value, dict) and isinstance(value.get("name"), str)


def by_name(parts: Iterable[Node]) -> dict[str, Node]:
    """Parts under their names, where a second `tlc` is `tlc_2`."""
    named: dict[str, Node] = {}
    for part in parts:
        key, count = part["name"], 1
        while key in named:
            count += 1
            key = f"{part['name']}_{count}"
        named[key] = part
    return named


def method_to_config(method: Method) -> Node:
    return {key: _plain(getattr(method, key)) for key in METHOD_KEYS}


def method_from_config(config: Node) -> Method:
    parts: Node = {
        key: component_from(key, value, key) if key in registry.SLOTS else value
        for key, value in config.items()
    }
    if isinstance(parts.get("batch_size"), str):
        parts["batch_size"] = as_count(parts["batch_size"], "batch_size")
    return Method(**parts)


def components_of(owner: Method | Component) -> Iterator[Component]:
    """Every component that a method's config names, nested ones too."""
    for value in parameters_of(owner).values():
        for part in components_in(value):
            yield part
            yield from components_of(part)


def _plain(value: Any) -> Any:
    if isinstance(value, Component):
        node: Node = {"name": registry.name_of(value) or type(value).__name__}
        for parameter in (
            registry.describe(type(value)).parameters if attrs.has(type(value)) else ()
        ):
            item = getattr(value, parameter.name)
            if parameter.many and item is not None and len(components_in(item)) == len(item):
                node[parameter.name] = by_name(map(_plain, item))
            elif not (parameter.optional and not is_given(value, parameter.name)):
                node[parameter.name] = _plain(item)
        return node
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def preset_parts(kind: str, node: Node, where: str) -> Node:
    """The parts that the node's component supplies where none is given, as plain data."""
    if not hasattr(cls := registry.lookup(kind, node["name"]), "preset_parts"):
        return {}
    # Only its own parameters and a rate of 0 decide them, and the others may be half edited.
    own = {"name", *cls.unused_parameters(cls.preset_parameters)}  # type: ignore[attr-defined]
    own |= {"rate"} if node.get("rate") == 0 else set()
    preset: Any = component_from(kind, {k: v for k, v in node.items() if k in own}, where)
    return {name: _plain(part) for name, part in preset.preset_parts().items()}


def known_preset_parts(kind: str, node: Node) -> Node:
    """None where the node names a part that this process has not imported."""
    try:
        return preset_parts(kind, node, kind)
    except ComposerError:
        return {}


def resolved(kind: str, node: Any) -> Any:
    """A node with the parts that its presets supply, at every depth."""
    if not is_node(node) or not (known := parameters(kind, node["name"])):
        return node
    full = known_preset_parts(kind, node) | node
    for key, parameter in known.items():
        if parameter.kind and parameter.many and isinstance(full.get(key), dict):
            full[key] = {name: resolved(parameter.kind, each) for name, each in full[key].items()}
        elif parameter.kind and key in full:
            full[key] = resolved(parameter.kind, full[key])
    return {key: full[key] for key in ("name", *known) if key in full}


def component_from(kind: str, node: Node, where: str) -> Component:
    defaults = default_node(kind, node["name"])
    values: dict[str, Any] = {}
    for key, parameter in parameters(kind, node["name"]).items():
        value, path = node.get(key, defaults.get(key)), f"{where}.{key}"
        if parameter.kind and parameter.many and isinstance(value, dict):
            made = (component_from(parameter.kind, v, f"{path}.{k}") for k, v in value.items())
            values[key] = list(made) if isinstance(parameter.default, list) else tuple(made)
        elif parameter.kind and is_node(value):
            values[key] = component_from(parameter.kind, value, path)
        else:
            values[key] = _like(parameter, value, path)
    cls = registry.lookup(kind, node["name"])
    try:
        return cls(**values)
    except ComposerError as error:  # A component knows its kind, but not its key.
        text, own = str(error), f"{cls.slot}."
        raise ComposerError(
            f"{where}.{text[len(own) :]}" if text.startswith(own) else text
        ) from None
    except (TypeError, ValueError) as error:  # From the validators of a user's own component.
        reason = error.args[0] if error.args else type(error).__name__
        raise ComposerError(f"{where}={node['name']} refused its parameters: {reason}") from error


def _like(parameter: Parameter, value: Any, where: str) -> Any:
    """A value in the type of its default, since a user's component may have no validators."""
    default: Any = parameter.default
    if isinstance(value, str) and value == REQUIRED:
        raise ComposerError(f"{where} has no default. Give it one: {where}=VALUE.")
    if isinstance(default, bool):
        if not isinstance(value, bool):
            raise ComposerError(f"{where} must be true or false, but is {value!r}.")
    elif value is not None and (is_number(default) or parameter.numeric or parameter.whole):
        if not isinstance(value, int | float) or isinstance(value, bool):
            value = as_number(value, where)
        if is_whole(value):
            return type(default)(value) if is_number(default) else int(value)
        if parameter.whole and not parameter.help:  # One with a help text checks its own range.
            raise ComposerError(
                f"{where} must be a whole number, but is {value!r}. To search a range of them, "
                "write int(interval(2,8)). If fractions make sense, annotate it as float."
            )
    elif isinstance(default, tuple) and isinstance(value, list):
        return tuple(value)
    return value
