"""Experiments that cross slots: which combination is best, and which slot decides it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from composer.display.text import shortened
from composer.errors import ComposerError, unknown_name
from composer.report.comparison import Comparison
from composer.report.formats import Table

_CELL = (0.44, 0.24)  # Inches.


@attrs.frozen(eq=False)
class Crossing:
    """Ranks from 0 (the best variant on a task) to 100 (the worst), laid out by factor.

    `ranks[group]` has an axis for the tasks of that group of problems, then one per factor.
    """

    indicator: str
    levels: dict[str, list[str]]
    ranks: dict[str, np.ndarray]

    @property
    def caption(self) -> str:
        return (
            f"Mean rank by {self.indicator} over the tasks, from 0 (the best combination on every "
            "task) to 100 (the worst)."
        )

    def shares(self, group: str) -> list[float]:
        """The share of the ranks' variance within a task that each factor explains on its own.

        The last entry is the rest: the factors' interactions, and chance.
        """
        ranks = self.ranks[group]
        axes = set(range(1, ranks.ndim))
        centred = ranks - _mean(ranks, tuple(axes))
        present, total = ~np.isnan(ranks), np.nansum(centred**2)
        if not total:
            return [0.0] * (len(axes) + 1)
        effects = [_mean(centred, tuple(axes - {axis})) for axis in sorted(axes)]
        shares = [float(np.nansum(effect**2 * present) / total) for effect in effects]
        return [*shares, max(0.0, 1 - sum(shares))]


def cross(
    comparison: Comparison, factors: Sequence[str], experiment: Mapping[str, Any]
) -> Crossing:
    """Arrange the variants by `factors`: axes of the experiment's `cross`, or keys of methods."""
    from composer.config.overrides import dotted
    from composer.config.tree import values_by_key

    scores, factors = comparison.scores, list(map(dotted, factors))
    places: dict[tuple[str, ...], str] = {}
    values = {}
    for variant in scores.variants:
        own = experiment.get("variants", {}).get(variant, {}).get("factors") or {}
        values[variant] = values_by_key(scores.any_run(variant).config["method"])
        values[variant] |= {dotted(key): level for key, level in own.items()}
    keys = dict.fromkeys(key for known in values.values() for key in known)
    for factor in factors:
        if factor not in keys:
            raise unknown_name("slot to cross", factor, keys)
    for variant, known in values.items():
        place = tuple(str(known.get(factor, "(absent)")) for factor in factors)
        if places.setdefault(place, variant) != variant:
            raise ComposerError(
                f"{places[place]!r} and {variant!r} have the same {', '.join(factors)}, so they "
                "would share a cell of the heat map. Cross the slots in which they differ."
            )
    levels = [list(dict.fromkeys(names)) for names in zip(*places, strict=True)]
    cells = tuple(
        [names.index(place[axis]) for place in places] for axis, names in enumerate(levels)
    )
    groups = defaultdict(list)
    for case, loss in zip(scores.cases, comparison.loss, strict=True):
        ranks = stats.rankdata(loss, nan_policy="omit") - 1
        grid = np.full([len(names) for names in levels], np.nan)
        grid[cells] = 100 * ranks / max(1, np.count_nonzero(~np.isnan(loss)) - 1)
        problem = next(iter(scores.runs[case.problem].values()))[0].config["problem"]
        groups["without offset" if problem.get("offset") is None else "with offset"].append(grid)
    if list(groups) == ["without offset"]:
        groups = defaultdict(list, {"all problems": groups["without offset"]})
    return Crossing(
        comparison.indicator,
        dict(zip(factors, levels, strict=True)),
        {group: np.array(grids) for group, grids in groups.items()},
    )


def variation_table(crossing: Crossing) -> Table:
    sources = [*crossing.levels, "interactions and chance"]
    shares = {group: crossing.shares(group) for group in crossing.ranks}
    return Table(
        name="variation",
        title="What each slot explains",
        caption=(
            f"The share of the variance of the ranks by {crossing.indicator} within a task that "
            "each slot explains on its own, over all tasks. It is exact when no cell is missing."
        ),
        header=["Problems", *sources],
        rows=[[group, *(f"{share:.0%}" for share in row)] for group, row in shares.items()],
        records=[
            {"problems": group, **dict(zip(sources, row, strict=True))}
            for group, row in shares.items()
        ],
    )


def heat_map(crossing: Crossing) -> Figure:
    """A row of panels per group of problems, and a panel per level of the third factor."""
    (row_factor, rows), (column_factor, columns), *third = crossing.levels.items()
    titles = [f"{factor}={level}\n" for factor, levels in third for level in levels] or [""]
    size = (
        1.8 + len(titles) * max(2.2, 0.2 + _CELL[0] * len(columns)),
        1.0 + len(crossing.ranks) * (0.5 + _CELL[1] * len(rows)),
    )
    figure = Figure(size, dpi=100, layout="constrained")
    shape = len(crossing.ranks), len(titles)
    panels = figure.subplots(*shape, sharex=True, sharey=True, squeeze=False)
    for line, (group, ranks) in zip(panels, crossing.ranks.items(), strict=True):
        means = _mean(ranks, (0,)).reshape(len(rows), len(columns), -1)
        for index, (axes, title) in enumerate(zip(line, titles, strict=True)):
            values = means[..., index]
            image = axes.imshow(values, cmap="viridis_r", vmin=0, vmax=100, aspect="auto")
            for row, column in np.argwhere(~np.isnan(values)):
                value = values[row, column]
                colour = "black" if value < 45 else "white"
                axes.text(column, row, f"{value:.0f}", ha="center", va="center", color=colour)
            axes.set_title("\n".join(shortened(part, 40) for part in f"{title}{group}".split("\n")))
            axes.set_yticks(range(len(rows)), [shortened(name, 24) for name in rows])
            names = [shortened(name, 24) for name in columns]
            axes.set_xticks(range(len(columns)), names, rotation=40, ha="right")
            axes.set(xlabel=shortened(column_factor, 24), ylabel=shortened(row_factor, 24))
            axes.label_outer()
    label = f"mean rank by {crossing.indicator} (0 is best)"
    figure.colorbar(image, ax=panels, label=label, aspect=40)
    return figure


def _mean(values: np.ndarray, axes: tuple[int, ...]) -> np.ndarray:
    """`nanmean` that keeps the axes, and does not warn of a level without runs."""
    counts = np.sum(~np.isnan(values), axis=axes, keepdims=True)
    return np.nansum(values, axis=axes, keepdims=True) / np.where(counts, counts, np.nan)
