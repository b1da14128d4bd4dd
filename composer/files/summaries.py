"""Rows that sum up the others, such as averages and totals, and so are no experiments."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from composer.files.names import name_key
from composer.files.numbers import last_place, readings

_TOTALS = (
    "averages?|avg|means?|medians?|(sub)?totals?|sums?|std|stdev|stddev|sd|deviation|variance|count"
    "|mittelwert|durchschnitt|summe|gesamt|moyenne|somme|promedio|m[eé]dia|suma|soma|totale"
    "|gemiddelde|totaal|среднее|итого|сумма|平均[值値]?|合[计計]|总计|평균|합계"
)
_SAYS_TOTAL = re.compile(rf"\W*((grand|overall|column|standard) )?({_TOTALS})\b", re.IGNORECASE)
_MAY_SUM_UP = re.compile(
    rf"\b({_TOTALS}|min(imum)?|max(imum)?|best|worst|overall|ø)\b", re.IGNORECASE
)
_MOST_SUMMARIES = 200
_USUAL = (np.mean, np.sum)
_STATISTICS = (
    *_USUAL,
    *(np.median, np.min, np.max, len),
    *(partial(spread, ddof=ddof) for spread in (np.std, np.var) for ddof in (0, 1)),
)

Rows = Sequence[Sequence[str]]


def summary_rows(rows: Rows, words: Sequence[str], lines: Sequence[int]) -> list[int]:
    """The places of such rows. `words` are an experiment's possible labels, `lines` the rows'.

    One sign is not enough: a note may say "average", and a design's centre is the mean of its
    corners. So it takes two of a label, the arithmetic, and standing apart below the data.
    """
    own = set(map(name_key, words))
    labelled = [
        place
        for place, row in enumerate(rows)
        if any(_MAY_SUM_UP.search(cell) and name_key(cell) not in own for cell in row)
    ][-_MOST_SUMMARIES:]
    gaps = np.flatnonzero(np.diff(lines) > 1) + 1
    if len(gaps) and gaps[-1] > 2 and len(rows) - gaps[-1] <= len(_STATISTICS):
        # Below a blank line, the arithmetic alone decides.
        upper = [list(map(_value, rows[p])) for p in range(gaps[-1]) if p not in labelled]
        below = range(gaps[-1], len(rows) if upper else 0)
        fitting = [p for p in below if _fits(rows[p], np.array(upper), _STATISTICS, 2)]
        labelled = sorted({*labelled, *fitting})
    plain = sorted(set(range(len(rows))).difference(labelled))
    if not plain:
        return []
    last, above = plain[-1], plain[:-1]
    is_apart = len(above) > 2 and _stands_apart(rows[last], [rows[place] for place in above])
    if not labelled and not is_apart:
        return []
    values = np.array([list(map(_value, row)) for row in rows])
    found = [last] if is_apart and _fits(rows[last], values[above], _USUAL, 2) else []
    plain = above if found else plain
    data = plain
    for place in labelled:
        start = max((other for other in found if other < place), default=-1) + 1
        groups = values[data], values[start:place]
        if any(_fits(rows[place], group, _STATISTICS, 1) for group in groups) or (
            place > plain[-1] and _is_named_total(rows[place], [rows[p] for p in data], own)
        ):
            found.append(place)
        else:
            data = [*data, place]
    return sorted({*found, *_rest_of_block(rows, found)})


def _rest_of_block(rows: Rows, found: list[int]) -> Iterator[int]:
    """Rows such as "Range" that go on below one, with a word where experiments are numbered."""
    first = min(found, default=0)
    for place in found if first else ():
        columns = [c for c, cell in enumerate(rows[place]) if _is_word(cell)]
        columns = [c for c in columns if _are_numbered(rows[:first], c)][:1]
        for below in range(place + 1, len(rows)):
            if not any(_is_word(rows[below][column]) for column in columns):
                break
            yield below


def _is_word(cell: str) -> bool:
    return bool(cell) and not re.search(r"\d", cell)


def _are_numbered(rows: Rows, column: int) -> bool:
    """Whether each has a number there, or a name such as "R7"."""
    return all(re.search(r"\d", row[column]) for row in rows)


def _stands_apart(row: Sequence[str], above: Rows) -> bool:
    return any(_are_numbered(above, c) and not _are_numbered([row], c) for c in range(len(row)))


def _is_named_total(row: Sequence[str], data: Rows, own: set[str]) -> bool:
    """Whether a word such as "Average" opens the row, or stands in a column of run names."""
    for column, cell in enumerate(row):
        if _SAYS_TOTAL.match(cell) and name_key(cell) not in own:
            names = [other[column] for other in data]
            opens = not any(map(readings, row[:column]))
            are_names = len(set(names) - {""}) == len(names) and _SAYS_TOTAL.fullmatch(cell)
            if (opens or are_names) and not any(map(_SAYS_TOTAL.match, names)):
                return True
    return False


def _value(cell: str) -> float:
    return min(readings(cell), key=abs, default=np.nan)


def _fits(row: Sequence[str], others: np.ndarray, statistics: Sequence, least: int) -> bool:
    """Whether one statistic gives the row's numbers, to their last digit, in columns that vary."""
    columns = []
    for cell, column in zip(row, others.T, strict=True):
        column = column[np.isfinite(column)]
        if np.isfinite(value := _value(cell)) and len(column) > 1 and np.ptp(column):
            columns.append((value, 0.500001 * last_place(value) + 1e-9 * abs(value), column))
    return len(columns) >= least and any(
        all(abs(statistic(column) - value) <= slack for value, slack, column in columns)
        for statistic in statistics
    )
