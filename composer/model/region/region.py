"""All of a task's input constraints together: linear rules, and functions of the settings."""

import itertools
import traceback
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from composer.errors import ComposerError
from composer.execution import calling, keywords
from composer.model.box import Box
from composer.model.region.parsing import Comparison, RuleText, parse
from composer.model.variables import is_listing

if TYPE_CHECKING:
    from composer.model.region.linear import LinearRules

Rule = str | RuleText | Callable[..., Any]

BREAKS = "it breaks the input constraint"
_GIVEN_ROUNDING = 1e-9  # For points that have been through a file.
_DRAWS, _DRAWS_AT_ONCE = 10_000, 500
_ANCHORS, _GENERATIONS = 64, 300
_WALK_STEPS, _SHRINKS = 12, 20
_BISECTIONS = 10


def listed_rules(given: Any) -> tuple[Rule, ...] | None:
    """The argument `input_constraints` as a task keeps it."""
    if given is None:
        return None
    rules = tuple(given) if is_listing(given) and not isinstance(given, Mapping) else (given,)
    for rule in rules:
        if not (isinstance(rule, str | RuleText) or callable(rule)):
            raise ComposerError(
                "input_constraints must list texts such as 'a + b <= 1', or functions that are at "
                f"most 0 where they are met, but holds {rule!r}."
            )
    return rules or None


class Region:
    """Making one proves that it has a point. It keeps no state, so that seeded runs repeat."""

    def __init__(
        self, task: calling.Callee, rules: Sequence[Rule], parameters: Mapping[str, Any]
    ) -> None:
        self._task, self._box = task, task.box
        self._functions: list[tuple[str, Callable[..., Any]]] = []
        comparisons: list[Comparison] = []
        for rule in rules:
            if isinstance(rule, str):
                comparisons += parse(rule, task.box, parameters)
            elif isinstance(rule, RuleText):
                comparisons += parse(rule.text, task.box, rule.constants)
            else:
                name = getattr(rule, "__name__", type(rule).__name__)
                self._functions.append((name, keywords.bound(rule, parameters)))
        self._linear = _linear_rules(task.box, comparisons) if comparisons else None
        self._listed = self._list_grid() if self._functions else None
        if self._functions:
            rng = np.random.default_rng(0)
            self._anchors = self._search(rng) if self._listed is None else self._listed
            if not len(self._anchors):
                raise ComposerError(
                    "a search found no point that meets its input constraints "
                    f"{[name for name, _ in self._functions]}. A function must be at most 0 where "
                    "it is met. Loosen it, narrow the ranges, or write a linear equality as text."
                )

    @property
    def point_count(self) -> int | float:
        """A bound on how many points there are."""
        if self._listed is not None:
            return len(self._listed)
        return (self._linear or self._box).point_count

    def meets(self, x: np.ndarray) -> np.ndarray:
        met = self._linear.meets(x) if self._linear else np.ones(len(x), np.bool_)
        met[met] = self._excess(x[met]) == 0
        return met

    def faults(self, x: np.ndarray) -> dict[int, str]:
        """By row, a rule that a given point of the box breaks by more than a rounding error."""
        rules: dict[int, str] = {}
        if self._linear:
            for row, rule in np.argwhere(self._linear.broken(x, _GIVEN_ROUNDING)).tolist():
                rules.setdefault(row, self._linear.texts[rule])
        for name, function in self._functions:
            rows = np.setdiff1d(np.arange(len(x)), list(rules))
            rules |= dict.fromkeys(rows[self._values(name, function, x[rows]) > 0].tolist(), name)
        return {row: f"{BREAKS} {rules[row]!r}." for row in sorted(rules)}

    def sample(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Points all over the region: by rejection, and by random walks where that is too slow."""
        if self._listed is not None:
            return rng.choice(self._listed, count, replace=count > len(self._listed))
        found = self._rejection(count, rng)
        if (missing := count - len(found)) and self._functions:
            starts = np.concatenate((found, self._anchors))
            starts = starts[np.arange(max(missing, _ANCHORS // 4)) % len(starts)]
            return np.concatenate((found, self._walked(starts, rng)[:missing]))
        return found

    def nearest(self, x: np.ndarray) -> np.ndarray:
        """A copy in which each point that breaks a rule has moved to a near one that does not."""
        x = self._onto_linear(x)
        if len(rows := np.flatnonzero(self._excess(x))):
            outer, inner = x[rows], self.closest(self._anchors, x[rows])
            for _ in range(_BISECTIONS if self._listed is None else 0):
                middle = self._onto_linear(self._shifted(inner, outer, inner, 0.5))
                met = self._excess(middle) == 0
                inner[met], outer[~met] = middle[met], middle[~met]
            x[rows] = inner
        return x

    def closest(self, candidates: np.ndarray, x: np.ndarray) -> np.ndarray:
        """For each point, the nearest of the candidates."""
        places, genes = self._box.encode(candidates), self._box.encode(x)
        return candidates[((places**2).sum(axis=1) - 2 * genes @ places.T).argmin(axis=1)]

    def _list_grid(self) -> np.ndarray | None:
        """Every point that meets the rules, if the box has few enough to try them all."""
        box = self._box
        if box.permutations or box.point_count > _DRAWS:
            return None
        steps = np.array([*itertools.product(*map(range, box.levels))])
        x = box.nearest(box.lower + steps * np.where(box.step > 0, box.step, 1))
        return x[self.meets(x)]

    def _onto_linear(self, x: np.ndarray) -> np.ndarray:
        return self._linear.nearest(x) if self._linear else x.copy()

    def _draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Points that meet the linear rules. Plain draws come first, as they honour log scales."""
        tries = count * (20 if self._linear else 1)
        x = self._box.decode(rng.random((tries, len(self._box.names))))
        if not self._linear:
            return x
        x = x[self._linear.meets(x)][:count]
        missing = count - len(x)
        return np.concatenate((x, self._linear.sample(missing, rng))) if missing else x

    def _rejection(self, count: int, rng: np.random.Generator) -> np.ndarray:
        if not self._functions:
            return self._draw(count, rng)
        found = np.empty((0, len(self._box.names)))
        for _ in range(_DRAWS // _DRAWS_AT_ONCE):
            x = self._draw(_DRAWS_AT_ONCE, rng)
            if len(found := np.concatenate((found, x[self._excess(x) == 0]))) >= count:
                break
        return found[:count]

    def _search(self, rng: np.random.Generator) -> np.ndarray:
        """Points well inside. If chance finds none, differential evolution lessens the excess."""
        if len(found := self._rejection(_ANCHORS, rng)) == _ANCHORS:
            return found
        if not len(found):
            excess = self._excess(x := self._draw(_ANCHORS, rng))
            for _ in range(_GENERATIONS):
                best = x[rng.choice(np.argsort(excess)[: _ANCHORS // 4], _ANCHORS)]
                lengths = rng.uniform(0.4, 1, (_ANCHORS, 1))
                tried = self._shifted(best, rng.permutation(x), rng.permutation(x), lengths)
                better = (new := self._excess(tried := self._onto_linear(tried))) <= excess
                x[better], excess[better] = tried[better], new[better]
                if len(found := x[excess == 0]) >= _ANCHORS // 4:
                    break
        if not len(found):
            return found
        return self._walked(found[np.arange(_ANCHORS) % len(found)], rng)

    def _walked(self, x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Slice sampling along lines, half of which follow the shape of the walkers' cloud."""
        x, drawn = x.copy(), self._draw(len(x), rng)
        for step in range(_WALK_STEPS):
            ends, reach = (x, 2.0) if step % 2 else (drawn, 1.0)
            heads, tails = rng.permutation(ends), rng.permutation(ends)
            rows, low, high = np.arange(len(x)), np.full(len(x), -reach), np.full(len(x), reach)
            for _ in range(_SHRINKS):
                length = rng.uniform(low[rows], high[rows])
                free = x[rows] + length[:, None] * (heads[rows] - tails[rows])
                tried = self._shifted(x[rows], heads[rows], tails[rows], length[:, None])
                met = ((tried == free) | (self._box.levels > 0)).all(axis=1)
                met[met] = self.meets(tried[met])
                x[rows[met]] = tried[met]
                low[rows[length < 0]] = length[length < 0]
                high[rows[length > 0]] = length[length > 0]
                if not len(rows := rows[~met]):
                    break
        return x

    def _shifted(self, x: np.ndarray, head: np.ndarray, tail: np.ndarray, by: Any) -> np.ndarray:
        """The point of the box at `x + by * (head - tail)`. An order moves by its random keys."""
        box = self._box
        moved = box.nearest(x + by * (head - tail))
        for order in box.permutations:
            keys = box.encode(x) + by * (box.encode(head) - box.encode(tail))
            moved[:, order] = box.decode(keys)[:, order]
        return moved

    def _excess(self, x: np.ndarray) -> np.ndarray:
        return sum((self._values(*each, x) for each in self._functions), np.zeros(len(x)))

    def _values(self, name: str, function: Callable[..., Any], x: np.ndarray) -> np.ndarray:
        """By how much each point breaks one function. NaN counts as broken."""
        if not len(x):
            return np.zeros(0)
        calls = [x] if self._task.vectorized else x[:, None]
        return np.concatenate([self._call(name, function, rows) for rows in calls])

    def _call(self, name: str, function: Callable[..., Any], x: np.ndarray) -> np.ndarray:
        label = f"the input constraint {name!r}"
        try:
            value = function(calling.argument(self._task, x))
        except Exception as error:
            frames = error.__traceback__ and error.__traceback__.tb_next
            text = "".join(traceback.format_exception(type(error), error, frames)).rstrip()
            outcome = calling.failure(len(x), text)
            raise ComposerError(calling.explain(label, self._task, x, outcome)) from error
        try:
            # As for `constraints`, a vectorised function's tuple holds a column for each value.
            by_column = self._task.vectorized and isinstance(value, tuple)
            values = np.asarray(value).T if by_column else np.asarray(value)
        except ValueError:
            values = np.asarray(None)
        has_rows = not self._task.vectorized or values.shape[:1] == (len(x),)
        if values.dtype.kind not in "iuf" or not values.size or not has_rows:
            raise ComposerError(
                f"{label} returned {value!r}. It must give each point a number that is at most 0 "
                "where the rule is met: for a <= b, return a - b."
            )
        values = np.where(np.isnan(values), np.inf, np.maximum(values, 0))
        return values.reshape(len(x), -1).sum(axis=1)


def _linear_rules(box: Box, comparisons: list[Comparison]) -> "LinearRules":
    from composer.model.region.linear import LinearRules  # SciPy takes long to import.

    if not (rules := LinearRules(box, comparisons)).is_empty:
        return rules
    for text in dict.fromkeys(rules.texts):  # Keeps only rules that the conflict needs.
        rest = [each for each in comparisons if each.text != text]
        if rest and LinearRules(box, rest).is_empty:
            comparisons = rest
    texts = " together with ".join(map(repr, dict.fromkeys(each.text for each in comparisons)))
    raise ComposerError(
        f"no point within the variables' ranges and steps meets the input constraint {texts}. "
        "Loosen a rule, or widen a range."
    )
