"""Methods by name or file, for Python."""

import os
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import yaml

from composer.composition import registry
from composer.composition.method import Method
from composer.config.catalogue import Catalogue, is_method_key
from composer.config.components import METHOD_KEYS, components_of, method_to_config
from composer.config.overrides import read_layer
from composer.config.sources import is_path
from composer.errors import ComposerError, unknown_name

KINDS = ("method", "problem", "experiment", *registry.KINDS)

_built_in = cache(Catalogue)


def get_method(
    name: str | os.PathLike[str] | None = None, overrides: str | Iterable[str] = ()
) -> Method:
    """A method by name or from a YAML file, changed by the same overrides as on the command line.

    Args:
        name: one of `available("method")`, or a file. By default, `mosaic`.
        overrides: texts such as `SLOT=NAME` and `SLOT.PARAMETER=VALUE`.

    Example:
        ```python
        composer.get_method("mm_de", ["transfer=imcv", "transfer.transfer_rate=0.3"])
        ```
    """
    if not isinstance(name, str | os.PathLike | None):
        raise ComposerError(f"A method is given by its name or its file, not as {name!r}.")
    layer = read_layer(overrides or ())
    for key in layer:
        if not is_method_key(key) and key != "imports":
            raise unknown_name("part of a method:", key.split(".")[0], METHOD_KEYS)
    layers = [{"method": name and os.fspath(name)}, layer]
    # A user's file may be edited between two calls, so only the built-in ones stay in memory.
    catalogue = Catalogue() if is_path(_built_in().chosen(layers)[0]) else _built_in()
    return catalogue.method(layers)


def available(kind: str) -> list[str]:
    """The names that can be chosen.

    Args:
        kind: a slot, the key of an inner part such as "transfer.mapping", "control", "method",
            "problem" or "experiment".

    Example:
        ```python
        composer.available("transfer")
        ```
    """
    if isinstance(kind, str) and (of_parts := registry.kind_at(kind)):
        return registry.names(of_parts)
    if kind not in KINDS:
        raise unknown_name("kind", kind, KINDS)
    if kind == "problem":
        from composer import problems

        return list(problems.names())
    return _built_in().names(kind)


def save_method(method: Method, path: str | os.PathLike[str]) -> None:
    """Write a method as a YAML file that `get_method` and `method=` read back.

    Args:
        method: a method whose components are all registered.
        path: the file to write.

    Example:
        ```python
        composer.save_method(composer.get_method("mm_de", ["transfer=none"]), "alone.yaml")
        ```
    """
    path = Path(path)
    config = method_to_config(method)
    # Without a name, tables label the method by its file.
    if method.name is None or (
        method.name in available("method") and method != get_method(method.name)
    ):
        del config["name"]
    imports = []
    for component in components_of(method):
        cls = type(component)
        if registry.name_of(component) is None:
            raise ComposerError(
                f"{cls.__name__} has no name to be written under. Give it one with "
                f'@composer.register("{component.slot}", "NAME").'
            )
        file = getattr(sys.modules.get(cls.__module__), "__file__", None)
        # A script is left out: importing it would run it again.
        if file and cls.__module__.partition(".")[0] not in ("composer", "__main__"):
            in_package = "." in cls.__module__
            imports.append(cls.__module__ if in_package else os.path.relpath(file, path.parent))
    if imports:
        config = {"imports": list(dict.fromkeys(imports))} | config
    try:
        text = yaml.safe_dump(config, sort_keys=False, allow_unicode=True)
        path.write_text(f"# @package _global_\n{text}", encoding="utf-8")
    except yaml.YAMLError as error:
        raise ComposerError(
            f"Only numbers, text, true, false and None can be written, not {error.args[-1]!r}."
        ) from None
    except OSError as error:
        raise ComposerError(f"Cannot write {path}: {error.strerror}.") from None
