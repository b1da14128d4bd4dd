"""Says how one method differs from another, in the overrides that lead from one to the other."""

from typing import Any

from composer.composition import registry
from composer.config.components import (
    Node,
    by_name,
    default_node,
    is_node,
    known_preset_parts,
    parameters,
)
from composer.config.overrides import as_text


def differences(config: Node, base: Node) -> list[str]:
    """The overrides that turn the method config `base` into `config`."""
    found = []
    for key, value in config.items():
        if key in registry.SLOTS:
            found += _in_part(key, key, value, base.get(key))
        elif key != "name" and value != base.get(key):
            found.append(f"{key}={as_text(value)}")
    return found


def _in_part(kind: str, where: str, node: Any, base: Any) -> list[str]:
    if node == base and repr(node) == repr(base):  # The order of parts counts.
        return []
    if not is_node(node):
        return [f"{where}={as_text(node)}"]
    found, base = [], base if is_node(base) else None
    before = {} if base is None else by_name([base, *_combined(kind, base).values()])
    if base is None or _choice(kind, node) != _choice(kind, base):
        found.append(f"{where}={as_text(_choice(kind, node))}")
    start = before.get(node["name"]) or _defaults(kind, node["name"])
    known = parameters(kind, node["name"])
    replaced = [key for key in known if known[key].optional and key in node]
    cls: Any = registry.lookup(kind, node["name"]) if known else None
    dropped = cls.unused_parameters(replaced) if hasattr(cls, "unused_parameters") else ()
    for key in [key for key in {**node, **start} if key in node or key in known]:
        value, path = node.get(key), f"{where}.{key}"
        inner = known[key].kind if key in known else None
        if inner and known[key].many and isinstance(value, dict):
            earlier = before if _combined(kind, node) else start.get(key, {})
            if not _combined(kind, node) and list(value) != list(earlier):
                found.append(f"{path}={as_text([each['name'] for each in value.values()])}")
            for name, part in value.items():
                was = earlier.get(name) or _defaults(inner, part["name"])
                found += _in_part(inner, f"{path}.{name}", part, was)
        elif inner and key in replaced and key not in start:
            own = known_preset_parts(kind, node | {k: start[k] for k in dropped}).get(key)
            same = f"{path}={as_text(_choice(inner, value) if is_node(value) else value)}"
            found += _in_part(inner, path, value, own) or [same]
        elif inner and key not in dropped:
            found += _in_part(inner, path, value, start.get(key))
        elif key not in dropped and (key not in start or value != start[key]):
            found.append(f"{path}={as_text(value)}")
    return found


def _combined(kind: str, node: Node) -> dict[str, Node]:
    return node["parts"] if node["name"] == registry.combiner(kind) else {}


def _choice(kind: str, node: Node) -> Any:
    return [part["name"] for part in _combined(kind, node).values()] or node["name"]


def _defaults(kind: str, name: str) -> Node:
    """A stored run may name a component that this process has not imported."""
    return default_node(kind, name) if name in registry.names(kind) else {"name": name}
