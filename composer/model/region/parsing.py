"""Linear rules written as text, such as `1 <= a + 2 * b <= 3`. The text is never run as code."""

import re
from collections.abc import Mapping
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

import attrs
import numpy as np

from composer.errors import ComposerError, unknown_name
from composer.model.box import Box
from composer.model.variables import Categorical, Permutation

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<name>[^\W\d]\w*(?:\[[0-9,\s]+\])*)
    |(?P<quoted>`[^`]+`|'[^']+'|"[^"]+")
    |(?P<symbol>\*\*|[<>=!]=|\S))""",
    re.VERBOSE,
)
_SPELLINGS = {
    "≤": "<=",
    "≥": ">=",
    "=": "==",
    "\N{MINUS SIGN}": "-",
    "\N{MULTIPLICATION SIGN}": "*",
}
_NOT_LINEAR = "Give any other rule as a function of the settings that is at most 0 where it is met."


@attrs.frozen
class RuleText:
    """A rule with constants of its own, which are not among the task's `parameters`."""

    text: str
    constants: dict[str, Any]


class Comparison(NamedTuple):
    """`weights @ x` is at most `limit`, or equal to it."""

    weights: np.ndarray
    limit: float
    is_equality: bool
    text: str


def names_in(text: str) -> set[str]:
    return {value for kind, value in _tokens(text) if kind == "name"}


def parse(text: str, box: Box, constants: Mapping[str, Any]) -> list[Comparison]:
    try:
        with np.errstate(all="ignore"):
            return _Parser(text, box, constants).comparisons()
    except RecursionError:
        raise ComposerError(f"the input constraint {text!r} has too many brackets.") from None
    except ComposerError as error:
        raise ComposerError(f"in the input constraint {text!r}: {error}") from None


def _tokens(text: str) -> list[tuple[str, str]]:
    tokens = []
    for match in _TOKEN.finditer(text):
        value = match[kind := str(match.lastgroup)]
        if kind == "quoted":
            tokens.append(("name", value[1:-1]))
        else:
            tokens.append((kind, _SPELLINGS.get(value, value)))
    return tokens


class _Parser:
    """Recursive descent. An expression is a weight for each column, and then a constant."""

    def __init__(self, text: str, box: Box, constants: Mapping[str, Any]) -> None:
        self._text, self._box, self._constants = text, box, constants
        self._ahead = [("end", ""), *reversed(_tokens(text))]
        self._columns = {name: [column] for column, name in enumerate(box.names)}
        for place in box.arrays:
            self._columns[place.name] = list(range(place.columns.start, place.columns.stop))

    def comparisons(self) -> list[Comparison]:
        sides, signs = [self._sum()], []
        while sign := self._take("<=", ">=", "=="):
            signs.append(sign)
            sides.append(self._sum())
        if self._ahead[-1][0] != "end":
            raise self._unexpected()
        if not signs:
            raise ComposerError("it compares nothing. Use <=, >= or ==, as in 'a + b <= 1'.")
        found = []
        for sign, (left, right) in zip(signs, pairwise(sides), strict=True):
            excess = right - left if sign == ">=" else left - right
            if not np.isfinite(excess).all():
                raise ComposerError("it divides by zero, or holds a number that is not finite.")
            found.append(Comparison(excess[:-1], float(-excess[-1]), sign == "==", self._text))
        if not any(each.weights.any() for each in found):
            raise ComposerError("it depends on no variable. Name one, or leave the rule out.")
        return found

    def _take(self, *symbols: str) -> str | None:
        kind, value = self._ahead[-1]
        return self._ahead.pop()[1] if kind == "symbol" and value in symbols else None

    def _sum(self) -> np.ndarray:
        total = self._product()
        while sign := self._take("+", "-"):
            total = total + self._product() if sign == "+" else total - self._product()
        return total

    def _product(self) -> np.ndarray:
        left = self._factor()
        while sign := self._take("*", "/"):
            right = self._factor()
            if not right[:-1].any():
                left = left * right[-1] if sign == "*" else left / right[-1]
            elif sign == "*" and not left[:-1].any():
                left = right * left[-1]
            else:
                how = "multiplies variables" if sign == "*" else "divides by a variable"
                raise ComposerError(f"it is not linear, since it {how}. {_NOT_LINEAR}")
        return left

    def _factor(self) -> np.ndarray:
        if sign := self._take("+", "-"):
            return self._factor() if sign == "+" else -self._factor()
        if self._take("("):
            return self._closed(self._sum())
        if self._ahead[-1][0] not in ("number", "name"):
            raise self._unexpected()
        kind, value = self._ahead.pop()
        if kind == "number":
            return self._constant(float(value))
        if not self._take("("):
            return self._named(value, summed=False)
        if value == "sum" and self._ahead[-1][0] == "name" and self._ahead[-2][1] == ")":
            return self._closed(self._named(self._ahead.pop()[1], summed=True))
        raise ComposerError(
            f"{value}(...) is not linear text, whose only function is sum(NAME) of an array. "
            f"{_NOT_LINEAR}{self._quoting_hint()}"
        )

    def _closed(self, inside: np.ndarray) -> np.ndarray:
        if not self._take(")"):
            raise self._unexpected()
        return inside

    def _constant(self, value: float) -> np.ndarray:
        return np.append(np.zeros(len(self._box.names)), value)

    def _named(self, name: str, summed: bool) -> np.ndarray:
        if name not in self._columns and "[" in name:
            stem, _, indices = name.partition("[")
            name = f"{stem}[{indices.replace(' ', '').replace(',', '][')}"
        if name in self._constants:
            if name in self._columns:
                raise ComposerError(f"{name!r} is both a variable and a parameter. Rename one.")
            if not isinstance(value := self._constants[name], Real):
                raise ComposerError(f"the parameter {name!r} is {value!r}, but must be a number.")
            return self._constant(float(value))
        if name not in self._columns:
            error = unknown_name("variable or parameter", name, [*self._columns, *self._constants])
            raise ComposerError(f"{error}{self._quoting_hint()}")
        columns = self._columns[name]
        for place, variable in zip(self._box.places, self._box.variables, strict=True):
            is_its = place.start <= columns[0] < place.columns.stop
            if is_its and isinstance(variable, Categorical | Permutation):
                raise ComposerError(
                    f"{name!r} holds labels, which cannot be added or compared. {_NOT_LINEAR}"
                )
        if len(columns) > 1 and not summed:
            entry = self._box.names[columns[0]]
            raise ComposerError(f"{name!r} is an array. Write sum({name}), or an entry: {entry}.")
        expression = self._constant(0.0)
        expression[columns] = 1.0
        return expression

    def _unexpected(self) -> ComposerError:
        kind, value = self._ahead[-1]
        if kind == "end":
            return ComposerError("it ends too soon. Add the missing term or bracket.")
        if value in ("**", "^"):
            return ComposerError(f"it is not linear, since it has a power. {_NOT_LINEAR}")
        if value in ("<", ">"):
            return ComposerError(
                f"write {value}= in place of {value}, with the last allowed value."
            )
        return ComposerError(
            f"{value!r} is out of place. Write one rule per entry, from names, numbers with a "
            f"decimal point, + - * / and <=, >= or ==, as in '2 * a <= b'.{self._quoting_hint()}"
        )

    def _quoting_hint(self) -> str:
        for name in self._columns:
            is_split = name in self._text and name not in names_in(self._text)
            if is_split and _tokens(name) != [("name", name)]:
                return f" Put a name with spaces or symbols in backticks: `{name}`."
        return ""
