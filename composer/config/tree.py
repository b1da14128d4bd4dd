"""A method's parts as a tree, with those that its presets supply."""

from collections.abc import Iterator
from typing import Any

from composer.composition import registry
from composer.config.components import (
    REQUIRED,
    Node,
    default_node,
    is_node,
    parameters,
    preset_parts,
    resolved,
)
from composer.config.overrides import as_text


def choices(config: Node) -> dict[str, str]:
    """By key, such as `transfer.mapping`: the name of the part there, or the number."""
    return {path: _label(value) for path, _, value in _walk_method(config)}


def values_by_key(config: Node) -> dict[str, str]:
    """`choices` and every parameter, with a list of parts written as that list."""
    found = {}
    for path, kind, node in _walk_method(config):
        found[path] = _label(node)
        if is_node(node):
            plain = {k: v for k, v in node.items() if k != "name" and not isinstance(v, dict)}
            found |= {f"{path}.{key}": as_text(value) for key, value in plain.items()}
            if node["name"] == registry.combiner(kind):
                found[path] = as_text([part["name"] for part in node["parts"].values()])
    return found


def tree_text(config: Node) -> str:
    """A line per part, indented by depth, with the parameters that are not at their defaults."""
    lines = []
    for path, kind, value in _walk_method(config):
        if kind == "control" and not is_node(value):  # A number shows among its holder's settings.
            continue
        steps = [step for step in path.split(".") if step != "parts"]
        head = "- " if path.split(".")[-2:-1] == ["parts"] else f"{steps[-1]}: "
        lines.append(f"{'  ' * (len(steps) - 1)}{head}{_label(value)}{_settings(kind, value)}")
    return "\n".join(lines)


def shown_defaults(kind: str, name: str) -> dict[str, str]:
    """Each parameter's default as text. A part goes by its name, and a preset shows its own."""
    node = default_node(kind, name)
    if REQUIRED not in [value for value in node.values() if isinstance(value, str)]:
        node = preset_parts(kind, node, kind) | node
    return {
        key: as_text([part["name"] for part in node[key].values()])
        if parameter.many and isinstance(node[key], dict)
        else _label(node.get(key))
        for key, parameter in parameters(kind, name).items()
    }


def _walk_method(config: Node) -> Iterator[tuple[str, str, Any]]:
    for slot in registry.SLOTS:
        if slot in config:
            yield from _walk(slot, slot, resolved(slot, config[slot]))


def _walk(path: str, kind: str, value: Any) -> Iterator[tuple[str, str, Any]]:
    yield path, kind, value
    if not is_node(value):
        return
    configuring = _configuring(kind, value)
    for key, parameter in parameters(kind, value["name"]).items():
        if not parameter.kind or value.get(key) is None or key in configuring:
            continue
        if parameter.many:
            for name, part in value[key].items():
                yield from _walk(f"{path}.{key}.{name}", parameter.kind, part)
        else:
            yield from _walk(f"{path}.{key}", parameter.kind, value[key])


def _configuring(kind: str, node: Node) -> set[str]:
    """A preset's own parameters show in the parts that they configure."""
    cls = registry.lookup(kind, node["name"]) if node["name"] in registry.names(kind) else None
    owners = getattr(cls, "preset_parameters", {})
    return {name for part, names in owners.items() if part in node for name in names}


def _label(value: Any) -> str:
    return value["name"] if is_node(value) else as_text(value)


def _settings(kind: str, node: Any) -> str:
    if not is_node(node) or node["name"] not in registry.names(kind):
        return ""
    defaults, known = default_node(kind, node["name"]), parameters(kind, node["name"])
    changed = [
        f"{key}={value:g}" if isinstance(value, float) else f"{key}={as_text(value)}"
        for key, value in node.items()
        if key in known and key not in _configuring(kind, node) and not isinstance(value, dict)
        if known[key].kind in (None, "control") and value != defaults.get(key)
        if value or key in defaults
    ]
    return f" ({', '.join(changed)})" if changed else ""
