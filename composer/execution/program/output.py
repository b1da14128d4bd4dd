"""What a program printed or wrote, as the value of a task's function."""

import codecs
import json
import math
import os
import re
from pathlib import Path
from typing import Any

import attrs

from composer.execution.program.rows import UnclearMatrixError, row_in, with_plain_matrix

_MOST_BYTES_READ = 2**24
_MOST_STARTS_TRIED = 1000


class NoResultError(Exception):
    """Its text completes the sentence "the program ..."."""


@attrs.frozen
class Expected:
    """What a task declares. `parts` lists which of constraints and equalities the program gives."""

    names: tuple[str, ...] | None = None
    count: int = 0
    parts: tuple[str, ...] = ()


def end_of(path: Path, most: int = _MOST_BYTES_READ) -> str:
    """The last whole lines of a file, which may be a log of gigabytes."""
    with path.open("rb") as file:
        mark = file.read(2)
        start = max(file.seek(0, os.SEEK_END) - most, 0) // 2 * 2
        file.seek(start)
        encoding = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
        text = file.read().decode(encoding.get(mark, "utf-8"), errors="replace")
    text = "\n".join(text.removeprefix("\ufeff").splitlines())
    return text.partition("\n")[2] if start else text


def value_in(text: str, expected: Expected) -> tuple[Any, list[Any]]:
    """The objectives, by name if they came so, and the values of each of `expected.parts`."""
    value = _last_value(text.rstrip(), expected)
    if value is None:
        return None, [None] * len(expected.parts)
    if isinstance(value, dict):
        objectives, parts = _by_name(value, expected)
    else:
        objectives, parts = _by_place(value if isinstance(value, list) else [value], expected)
    named = objectives if isinstance(objectives, dict) else None
    if named is not None and expected.names:
        objectives = named | {name: _numbers(named[name], name, 1)[0] for name in expected.names}
    elif named is None:
        objectives = _numbers(objectives, "objectives", expected.count)
    return objectives, [_numbers(p, name, 0) for p, name in zip(parts, expected.parts, strict=True)]


def has_failed(objectives: Any, parts: list[Any], expected: Expected) -> bool:
    if isinstance(objectives, dict):
        objectives = [objectives[name] for name in expected.names or ()]
    return objectives is None or not all(
        math.isfinite(v) for row in [objectives, *parts] for v in row
    )


def _last_value(text: str, expected: Expected) -> Any:
    """A row must be the last line: an earlier one may be a step of the solver's log."""
    try:
        lines = [line for line in with_plain_matrix(text.split("\n")) if line.strip()]
    except UnclearMatrixError:
        raise NoResultError(
            "ended its output with rows that may or may not belong to the scale factor or the "
            "columns above them. Print the results in one row, as with fprintf('%.17g ', values)"
        ) from None
    if not lines:
        raise NoResultError("gave no output")
    if (row := row_in(lines[-1])) is not None:
        return _with_lines_above(row, lines, expected)
    if lines[-1].strip() == "null":
        return None
    starts = [found.end() - 1 for found in re.finditer(r"^[ \t]*[{\[]", text, re.MULTILINE)]
    best: tuple[int, Any] | None = None
    for start in reversed(starts[-_MOST_STARTS_TRIED:]):
        try:
            value, end = json.JSONDecoder().raw_decode(text, start)
        except (ValueError, RecursionError):
            continue
        if best and end < best[0]:
            if text[start - 1 : start] in ("", "\n"):
                break  # An earlier document. An indented one is a piece of what encloses both.
        elif end == len(text) or isinstance(value, dict):
            best = end, value
    if best is None or re.search(r"^[^\S\n]*[{}\],]", text[best[0] :], re.MULTILINE):
        raise NoResultError(
            f"ended its output with {lines[-1][-200:]!r}, where JSON or a row of numbers is needed"
        )
    return best[1]


def _with_lines_above(row: list[float], lines: list[str], expected: Expected) -> Any:
    """The last row, under its header if it has one; or the last of a column of values."""
    rows = [row]
    while (
        len(rows) < len(lines)
        and (above := row_in(lines[-1 - len(rows)]))
        and len(above) == len(row)
    ):
        rows.append(above)
    if len(rows) < len(lines) and expected.names:
        line = lines[-1 - len(rows)].lstrip("# ")
        cells = re.split(r"[,;\t]", line) if re.search(r"[,;\t]", line) else line.split()
        declared = {name.lower(): name for name in expected.names}
        header = [declared.get(c.lower(), c) for c in (cell.strip(' "') for cell in cells)]
        if len(header) == len(row) and {*expected.names} <= {*header}:
            named = dict(zip(header, row, strict=True))
            if len(expected.parts) == 1 and expected.parts[0] not in named:
                others = [value for name, value in named.items() if name not in expected.names]
                return named | ({expected.parts[0]: others} if others else {})
            return named
    if len(row) == 1 and len(rows) > 1 and (expected.count != 1 or expected.parts):
        if len(rows) == len(lines) == expected.count:
            return [each[0] for each in reversed(rows)]
        raise NoResultError(
            "ended its output with a column of numbers. Print the results in one row"
        )
    return row


def _by_name(value: dict[str, Any], expected: Expected) -> tuple[Any, list[Any]]:
    rest = dict(value)
    for part in ("constraints", "equalities"):
        if part in expected.parts and part not in rest:
            raise NoResultError(f"gave the keys {list(value)}, but no {part!r}")
        if part not in expected.parts and rest.get(part):
            raise NoResultError(
                f"gave {part}, which the task would ignore. Set the task's `{part}` to true"
            )
    parts = [rest.pop(part) for part in expected.parts]
    parts = [list(part.values()) if isinstance(part, dict) else part for part in parts]
    if "objectives" in rest and "objectives" not in (expected.names or ()):
        inner = rest.pop("objectives")
        if not isinstance(inner, dict):
            if not expected.names:
                return inner, parts
            inner = dict(
                zip(expected.names, _numbers(inner, "objectives", expected.count), strict=True)
            )
        rest |= inner
    if expected.count and not expected.names:
        raise NoResultError(f"gave the keys {list(rest)}. Name the task's `objectives`")
    if not all(name in rest for name in expected.names or ()):
        raise NoResultError(
            f"gave the keys {list(rest)}, but the objectives are {list(expected.names or ())}"
        )
    return rest, parts


def _by_place(values: list[Any], expected: Expected) -> tuple[Any, list[Any]]:
    if not expected.parts:
        return values, []
    if len(values) == 1 + len(expected.parts) and isinstance(values[0], list):
        return values[0], values[1:]
    if len(expected.parts) > 1 or not 0 < expected.count < len(values):
        raise NoResultError(
            f"gave {len(values)} number(s), which do not part into objectives and "
            f"{' and '.join(expected.parts)}. Name the task's `objectives` and print one kind of "
            "constraint after them, or print JSON with those keys"
        )
    return values[: expected.count], [values[expected.count :]]


def _numbers(value: Any, what: str, count: int) -> list[float]:
    values = value if isinstance(value, list) else [value]
    for item in values:
        if item is not None and type(item) not in (int, float):
            raise NoResultError(f"gave {item!r:.200} for {what}, where a number is needed")
    if count and len(values) != count and value is not None:
        raise NoResultError(f"gave {len(values)} number(s) for {what}, and not {count}")
    numbers = [math.nan if item is None else float(str(item)) for item in values]
    return numbers * max(count, 1) if value is None else numbers
