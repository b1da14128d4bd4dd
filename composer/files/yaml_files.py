"""YAML files, whatever editor saved them, and never larger than they look."""

import re
import warnings
from collections.abc import Iterator
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

from composer.errors import ComposerError
from composer.files.text import FilePath, read_text

MOST_DEPTH = 24
_TOO_DEEP = f"is nested more than {MOST_DEPTH} levels deep. Flatten it."
# How far below these keys stand the names of tasks, variants and levels.
_DEPTH_OF_NAMES = {"tasks": 1, "variants": 1, "cross": 2}

# YAML 1.2's scalars. In 1.1, 1e5 is text, 010 is eight, 1:30 is ninety and `no` is false.
_SCALARS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?\d+(_\d+)*",
    "float": r"[-+]?((\d+(_\d+)*\.?\d*|\.\d+)([eE][-+]?\d+)?|\.(inf|Inf|INF))|\.(nan|NaN|NAN)",
    "merge": r"<<",
}


class _TooLargeError(Exception):
    pass


def read_yaml(path: FilePath, most_repeated: int = 5_000_000) -> Any:
    """A YAML file as plain data, or None if it is empty. A repeated key is refused.

    Its aliases may stand for `most_repeated` values in all.
    """
    import yaml

    text = read_text(path)
    # Indentation that was pasted from a web page is made of no-break spaces.
    text = re.sub(r"(?m)^[ \u00a0]+|(?<=[:,-])\u00a0+", lambda gap: " " * len(gap[0]), text)
    text = re.sub(r"(?m)[ \t\u00a0]+$", "", text)
    try:
        loader = _loader()(text)
        if (root := loader.get_single_node()) is None:
            return None
        _check_aliases(root, most_repeated)
        empty = {key.start_mark.line + 1: key.value for key in _empty_settings(root)}
        data = loader.construct_document(root)
    except _TooLargeError as error:
        raise ComposerError(f"{path} {error}") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = " Indent with spaces, not tabs." if "'\\t'" in str(error.problem) else ""
        cause = ", ".join(filter(None, (error.context, error.problem)))
        raise ComposerError(f"{path}, line {line}, is not valid YAML: {cause}.{hint}") from None
    except Exception as error:  # A tag such as !!bool fails in the way of its own constructor.
        raise ComposerError(f"{path} is not valid YAML: {error}") from None
    for line, key in empty.items():
        warnings.warn(
            f"{Path(path).name}, line {line}: `{key}:` is empty, so its default holds, if "
            "it has one. Give it a value, or write null to mean the default.",
            stacklevel=1,  # One place, so that a file that is read twice warns once.
        )
    return data


def _empty_settings(node: Any, above: tuple[str, ...] = ()) -> Iterator[Any]:
    """The keys with nothing after them, but for names, which say enough on their own."""
    for item in node.value if node.id == "sequence" else ():
        yield from _empty_settings(item, above)
    are_names = bool(above) and _DEPTH_OF_NAMES.get(above[0]) == len(above)
    for key, value in node.value if node.id == "mapping" else ():
        is_empty = value.tag.endswith(":null") and value.value == ""
        if is_empty and key.tag.endswith(":str") and not are_names:
            yield key
        yield from _empty_settings(value, (*above, str(key.value).lower()))


def _check_aliases(root: Any, most_repeated: int) -> None:
    """Aliases let a short file hold itself, or billions of values. This counts without copying."""
    measured: dict[int, tuple[int, int] | None] = {}
    repeats = []

    def size_and_depth(node: Any) -> tuple[int, int]:
        if id(node) in measured:
            if (known := measured[id(node)]) is None:
                raise _TooLargeError("holds itself through one of its aliases. Remove that one.")
            repeats.append(known[0])
            return known
        measured[id(node)] = None
        if node.id == "scalar":
            found = 1 + len(node.value) // 100, 0
        else:
            items = node.value if node.id == "sequence" else chain.from_iterable(node.value)
            sizes, depths = zip((0, 0), *map(size_and_depth, items), strict=True)
            found = 1 + sum(sizes), 1 + max(depths)
        if found[1] > MOST_DEPTH:
            raise _TooLargeError(_TOO_DEEP)
        measured[id(node)] = found
        return found

    size, _ = size_and_depth(root)
    # A shared part is no larger than its file, unless aliases multiply aliases.
    multiplied = max(repeats, default=0) > max(1000, 10 * (size - sum(repeats)))
    if multiplied or sum(repeats) > most_repeated:
        raise _TooLargeError(f"expands to {size:,} values through its aliases. Use fewer of them.")


@cache
def _loader() -> Any:
    import yaml

    class Loader(yaml.SafeLoader):
        yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012
        depth = 0

        def descend_resolver(self, *where: Any) -> None:
            self.depth += 1
            if self.depth > MOST_DEPTH + 1:
                raise _TooLargeError(_TOO_DEEP)

        def ascend_resolver(self) -> None:
            self.depth -= 1

        def compose_mapping_node(self, anchor: Any) -> Any:
            mapping = super().compose_mapping_node(anchor)
            seen = set()
            for key, _ in mapping.value:
                if isinstance(key, yaml.ScalarNode):
                    if key.value in seen:
                        problem = f"the key {key.value!r} occurs twice"
                        raise yaml.MarkedYAMLError(None, None, problem, key.start_mark)
                    seen.add(key.value)
            return mapping

    for tag, pattern in _SCALARS.items():
        Loader.add_implicit_resolver(f"tag:yaml.org,2002:{tag}", re.compile(f"({pattern})$"), None)
    Loader.add_constructor("tag:yaml.org,2002:int", lambda loader, node: int(node.value))
    return Loader
