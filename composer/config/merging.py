"""The one rule that Hydra's own merge lacks: a swap drops the old component's parameters."""

from collections.abc import Callable, Collection, Iterator
from typing import Any

from composer.composition import registry
from composer.composition.registry import Parameter
from composer.config.components import (
    Node,
    by_name,
    default_node,
    is_node,
    parameters,
    preset_parts,
    resolved,
)
from composer.errors import ComposerError, unknown_name

CHOICE = "_preset_"
"""The key under which a node remembers the preset file that it was chosen as."""


class Merger:
    """Merges settings into a component. `option(kind, name, where)` gives a choice's fresh node."""

    def __init__(self, option: Callable[[str, str, str], Node]) -> None:
        self._option = option

    def merge(self, kind: str, node: Node | None, given: Any, where: str) -> Node:
        """`node` after `given`: a name, a list of parts, or a mapping of parameters."""
        if isinstance(given, str):
            return self._choose(kind, node, given, where)
        if isinstance(given, list):
            return self._combine(kind, node, given, where)
        if not isinstance(given, dict):
            names = ", ".join(registry.names(kind))
            raise ComposerError(f"{where} must name a component, one of: {names}.")
        given = {_spelled(key, ("name", "parts")): value for key, value in given.items()}
        previous = node
        if "name" in given:
            node = self._choose(kind, node, str(given["name"]), where)
        if node is None:
            raise ComposerError(
                f"{where} has no component of its own. Name one, as in "
                f"{where}={registry.names(kind)[0]}, to set its parameters."
            )
        node, known = dict(node), parameters(kind, node["name"])
        typed = {_spelled(key, known): value for key, value in given.items() if key != "name"}
        # Swaps go first, since they drop parameters that the same layer must not lose in silence.
        for key in sorted(typed, key=lambda key: _order(known.get(key), typed[key])):
            if key not in known:
                raise _unknown_parameter(kind, node, key, where)
            if known[key].many and "name" in given:
                combined = node["name"] == registry.combiner(kind)
                kept = _kept(kind, previous) if combined else _listed_in(node, key)
                node[key] = self._listed(known[key], kept, typed[key], where)
            else:
                self._set(kind, node, known[key], typed[key], where)
        return node

    def _choose(self, kind: str, node: Node | None, name: str, where: str) -> Node:
        name = _spelled(name, registry.names(kind))
        for kept in _kept(kind, node):
            if kept.get(CHOICE, kept["name"]) == name:
                return kept
        return self._option(kind, name, where)

    def _combine(self, kind: str, node: Node | None, parts: Any, where: str) -> Node:
        combiner = registry.combiner(kind)
        if combiner is None:
            raise ComposerError(f"{where} takes one component, not a list of them.")
        listed = self._listed(parameters(kind, combiner)["parts"], _kept(kind, node), parts, where)
        return self._choose(kind, node, combiner, where) | {"parts": listed}

    def _listed(self, parameter: Parameter, kept: list[Node], parts: Any, where: str) -> Node:
        """A new list of parts. One that is among `kept` keeps its parameters."""
        kind, path = str(parameter.kind), f"{where}.{parameter.name}"
        if isinstance(parts, dict) and all(isinstance(p, dict | None) for p in parts.values()):
            parts = [{"name": name} | (part or {}) for name, part in parts.items()]
        if not isinstance(parts, list):
            raise ComposerError(f"{path} must list components, but is {parts!r}.")

        def merged(part: Any) -> Node:
            name = str(part.get("name") if isinstance(part, dict) else part).lower()
            same = (each for each in kept if str(each.get(CHOICE, each["name"])).lower() == name)
            return self.merge(kind, next(same, None), part, where)

        return by_name(map(merged, parts))

    def _set(self, kind: str, node: Node, parameter: Parameter, value: Any, where: str) -> None:
        key, path = parameter.name, f"{where}.{parameter.name}"
        if parameter.kind is None or value is None:
            node[key] = value
        elif parameter.many and isinstance(value, dict):
            node[key] = parts = dict(node[key])
            for typed, given in value.items():
                if (name := _spelled(typed, parts)) not in parts:
                    raise unknown_name(f"part of {where}:", name, parts)
                parts[name] = self.merge(parameter.kind, parts[name], given, f"{path}.{name}")
        elif parameter.many:
            node[key] = self._listed(parameter, _listed_in(node, key), value, where)
        else:
            node[key] = self._inner(kind, node, parameter, value, where)
            _drop_unused(kind, node, key)

    def _inner(self, kind: str, node: Node, parameter: Parameter, value: Any, where: str) -> Any:
        inner, path = str(parameter.kind), f"{where}.{parameter.name}"
        if parameter.numeric and not _is_choice(value):
            return value
        current = node.get(parameter.name)
        if current is None:
            current = preset_parts(kind, node, where).get(parameter.name)
        named = not isinstance(value, dict) or any(str(key).lower() == "name" for key in value)
        if parameter.numeric and not (named or is_node(current)):
            raise ComposerError(
                f"{path} is a number, which has no parameters. Give it another number, or first "
                f"name a control, one of: {', '.join(registry.names(inner))}."
            )
        try:
            return self.merge(inner, current if is_node(current) else None, value, path)
        except ComposerError as error:
            if parameter.numeric and not isinstance(value, dict):
                raise ComposerError(f"{path} must be a number or a control. {error}") from None
            raise


def _is_choice(value: Any) -> bool:
    """Text such as 1e-3, 30% or ${...} is a number."""
    named = isinstance(value, str) and value.isidentifier() and value.lower() not in ("inf", "nan")
    return named or isinstance(value, dict | list)


def _order(parameter: Parameter | None, value: Any) -> int:
    """Swaps, then plain parameters, then changes within a part, which start from those."""
    if parameter is None or not (parameter.kind and parameter.optional):
        return 1
    return 2 if isinstance(value, dict) and "name" not in value else 0


def _drop_unused(kind: str, node: Node, key: str) -> None:
    """A preset's parameters that only configured the part under this key go back to default."""
    cls: Any = registry.lookup(kind, node["name"])
    if key in getattr(cls, "preset_parameters", ()):
        given = {name for name in cls.preset_parameters if node.get(name) is not None}
        unused, defaults = cls.unused_parameters(given), default_node(kind, node["name"])
        node |= {name: defaults[name] for name in unused if name in cls.preset_parameters[key]}


def _spelled(typed: Any, known: Collection[str]) -> str:
    """The known name that was meant, in whatever letter case it was typed."""
    same = (name for name in known if name.lower() == str(typed).lower())
    return typed if typed in known else next(same, str(typed))


def _listed_in(node: Node, key: str) -> list[Node]:
    return list((node.get(key) or {}).values())


def _kept(kind: str, node: Node | None) -> list[Node]:
    """The nodes whose parameters outlast a swap to their own name: this one, and its parts."""
    if node is None:
        return []
    return [node, *(_listed_in(node, "parts") if node["name"] == registry.combiner(kind) else ())]


def _paths_to(node: Node, key: str) -> Iterator[str]:
    for name, value in node.items():
        if isinstance(value, dict):
            if is_node(value) and key in value:
                yield f"{name}.{key}"
            yield from (f"{name}.{path}" for path in _paths_to(value, key))


def _unknown_parameter(kind: str, node: Node, key: str, where: str) -> ComposerError:
    if path := next(_paths_to(resolved(kind, node), key), None):
        return ComposerError(
            f"{where}={node['name']} is made of parts. Say which one you mean: {where}.{path}."
        )
    known = parameters(kind, node["name"])
    # Presets keep their released `least_` and `most_`, where parts say `min_` and `max_`.
    if (other := key.replace("least_", "min_").replace("most_", "max_")) in known:
        return ComposerError(f"{where}={node['name']} has no {key}. Write {where}.{other}.")
    return unknown_name(f"parameter of {where}={node['name']}:", key, known)
