"""What makes two runs the same: their config, and the code and data that the user wrote.

A slot, a parameter or a key that came after the first release counts only once it is set, so that
stored runs keep their keys. `evaluation/stable.py` has the rule.
"""

import hashlib
import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from composer.composition import registry
from composer.composition.method import Method
from composer.config.components import (
    Node,
    components_of,
    default_node,
    is_node,
    method_to_config,
    parameters,
)
from composer.evaluation import stable
from composer.evaluation.fingerprint import Digest, examine, fingerprint
from composer.evaluation.references import is_installed
from composer.model.problem import Problem

CORRECTED_BENCHMARKS: dict[str, str] = dict.fromkeys(
    ["mtop2", "mtop7", "mtop8"], "no rotation, and Table 5's optima"
)
"""A new text for a benchmark's name gives it a new key, so that its earlier runs are not reused."""


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, default=fingerprint).encode()).hexdigest()[:20]


def problem_key(config: dict[str, Any]) -> str:
    """A problem file counts by what it defines, so that its folder can be moved."""
    problem = {
        key: value
        for key, value in config["problem"].items()
        if key == "offset" or (key != "file" and value is not None)
    }
    return digest([problem, config.get("sources", {}).get("problem")])


def method_key(config: dict[str, Any]) -> str:
    method = _keyed(Method, config["method"], method_to_config(Method()))
    return digest([method, config.get("sources", {}).get("method")])


def _keyed(cls: type, node: Node, defaults: Node, slot: str | None = None) -> Node:
    """A built-in's config as keys hold it: the released entries, then newer ones that are set."""

    known = parameters(slot, node["name"]) if slot else {}

    def entry(key: str, value: Any) -> Any:
        kind = (
            known[key].kind if key in known else key if key in registry.SLOTS and not slot else None
        )
        if kind and key in known and known[key].many:
            return {name: _keyed_component(kind, part) for name, part in value.items()}
        return _keyed_component(kind, value) if kind and is_node(value) else value

    released = [key for key in dict.fromkeys(["name", *stable.released_fields(cls)]) if key in node]
    added = [
        key
        for key in sorted(node.keys() - {*released})
        if key not in defaults or not _same(entry(key, node[key]), entry(key, defaults[key]))
    ]
    return {key: entry(key, node[key]) for key in [*released, *added]}


def _same(value: Any, default: Any) -> bool:
    """As JSON holds them, where the order of parts counts and a tuple is a list."""
    return value == default if isinstance(value, int | float) else digest(value) == digest(default)


def _keyed_component(slot: str, node: Node) -> Node:
    """A user's component counts whole, as it must in a process that has not imported it."""
    name = node["name"]
    cls = registry.lookup(slot, name) if name in registry.names(slot) else object
    return (
        _keyed(cls, node, default_node(slot, name), slot) if stable.is_ours(cls) else _whole(node)
    )


def _whole(node: Node) -> Node:
    """A user's own field that lists components was always keyed as a list."""

    def entry(value: Any) -> Any:
        listed = isinstance(value, dict) and value and all(map(is_node, value.values()))
        return list(value.values()) if listed else value

    return {key: entry(value) for key, value in node.items()}


def conditions(config: dict[str, Any]) -> dict[str, Any]:
    """The rest of a run's identity, but for the seed."""
    return {
        key: value
        for key, value in config.items()
        if key not in ("method", "problem", "sources") and value is not None and value is not False
    }


def run_key(config: dict[str, Any]) -> str:
    return digest([method_key(config), problem_key(config), conditions(config)])


def method_source(method: Method) -> Digest | None:
    """A digest of the components that are not built in, if there are any."""
    own = [c for c in components_of(method) if not stable.is_ours(type(c))]
    # A fingerprint knows an installed package's classes by name only.
    files = [getattr(sys.modules.get(type(c).__module__), "__file__", None) for c in own]
    installed = [file_digest(file) for file in files if file and is_installed(file)]
    return examine([own, installed]) if own else None


def steering_points(method: Method, problem: Problem) -> str | None:
    """A digest of the reference points, if the method may steer by them and not just be scored."""
    points = [task.reference_point for task in problem.tasks]
    if all(point is None for point in points):
        return None
    parts = components_of(method)
    steers = any(
        getattr(part, "screens", False) or not stable.is_ours(type(part)) for part in parts
    )
    return fingerprint(points) if steers else None


def file_digest(path: str) -> str:
    try:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()[:20]
    except OSError:
        return ""


def code_files(named: Iterable[str]) -> dict[str, str]:
    """The digests of the `named` files, and of the user's modules loaded from their folders."""
    files = [name for name in named if Path(name).is_absolute()]
    folders = {Path(file).parent for file in files}
    for name, module in list(sys.modules.items()) if folders else ():
        file = getattr(module, "__dict__", {}).get("__file__") or ""
        is_own = file and not is_installed(file) and name.partition(".")[0] != "composer"
        if is_own and not folders.isdisjoint(Path(file).parents):
            files.append(file)
    return {file: file_digest(file) for file in files}
