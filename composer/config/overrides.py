"""Overrides in Hydra's grammar, read into layers."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import accumulate
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException

from composer.config.hydra_adapter import version_as_found
from composer.errors import ComposerError
from composer.files.yaml_files import MOST_DEPTH

Layer = dict[str, Any]
"""Values by dotted key. A config is made by applying layers, one over the other."""

# A word ends at a space that is outside brackets and quotes.
_WORD = re.compile(r"""(?:\[[^\]]*\]|\{[^}]*\}|\([^)]*\)|'[^']*'|"[^"]*"|\S)+""")
# Paths and names with spaces, accents or the like, which Hydra's grammar wants in quotes.
_PLAIN_TEXT = re.compile(r"""([\w./]+)=([^,'"\[\]{}]+)""")


def words(text: str | Iterable[str]) -> list[str]:
    """Overrides as a list, whether they come as one or as a line of them."""
    if isinstance(text, str):
        return _WORD.findall(text)
    if not isinstance(text, Iterable) or isinstance(text, dict):
        raise ComposerError(f"Overrides are a list such as ['transfer=imcv'], not {text!r}.")
    return [str(word) for word in text]


@lru_cache(maxsize=4096)
def parse(word: str) -> Override:
    unquoted = re.sub(r"""(['"]).*?\1""", "", word)
    depths = accumulate((mark in "[{(") - (mark in "]})") for mark in unquoted)
    if max(depths, default=0) + word.partition("=")[0].count(".") > MOST_DEPTH:
        raise ComposerError(f"{word[:40]}... is nested more than {MOST_DEPTH} deep. Flatten it.")
    parser = OverridesParser.create()
    try:
        with version_as_found():
            override = parser.parse_override(word)
    except HydraException as error:
        plain = _PLAIN_TEXT.fullmatch(word)
        if plain is None or re.match(r"\w+\(", plain[2]):
            reason = str(error).splitlines()[0] if "=" in word else "it has no '='"
            raise ComposerError(
                f"Cannot read {word!r} ({reason}). Write key=value, as in transfer=imcv."
            ) from None
        return parse(f"{plain[1]}={quoted(plain[2])}")
    if override.is_delete():
        raise ComposerError(
            f"Cannot delete with {word!r}. Give another value instead, as in transfer=none."
        )
    if override.package is not None:
        raise ComposerError(f"Write {word!r} without '@', as in warmup.reproduction=de.")
    return override


def quoted(text: str) -> str:
    """Text as a value that Hydra's grammar reads back unchanged."""
    return "'" + re.sub(r"(\\*)('|$)", lambda m: m[1] * 2 + (m[2] and "\\'"), text) + "'"


def read_layer(overrides: str | Iterable[str]) -> Layer:
    layer = {}
    for word in words(overrides):
        override = parse(word)
        if override.is_sweep_override():
            key = override.key_or_group
            raise ComposerError(
                f"{word!r} gives several values. To run each, add --multirun to the command; "
                f"for a list, write {key}=[a,b]."
            )
        layer[dotted(override.key_or_group)] = override.value()
    return layer


def as_text(value: Any, other: Callable[[Any], str] = str) -> str:
    """A value as it is typed in an override. `other` writes what is not plain data."""
    if isinstance(value, list | tuple):
        return f"[{','.join(as_text(item, other) for item in value)}]"
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{as_text(item, other)}" for key, item in value.items()) + "}"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return str(value) if isinstance(value, str | int | float) else other(value)


def dotted(key: Any) -> str:
    """Hydra writes the choice of an inner part with slashes: `transfer/mapping`."""
    return str(key).replace("/", ".")


def in_order(layer: Layer, first: Callable[[str], bool] = bool) -> list[tuple[str, Any]]:
    """A layer as nested values, choices ahead of their parameters, however they were typed.

    Among keys of one depth, those for which `first` holds come first.
    """

    def place(key: Any) -> tuple[int, bool]:
        key = dotted(key).removesuffix(".name")
        return key.count("."), not first(key)

    entries = []
    for key in sorted(layer, key=place):
        head, *rest = dotted(key).split(".", MOST_DEPTH)
        value = layer[key]
        for step in reversed(rest):
            value = {step: value}
        entries.append((head, value))
    return entries
