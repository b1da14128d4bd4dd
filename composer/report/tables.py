"""The tables that every report has."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from composer.report.comparison import Comparison
from composer.report.formats import Table
from composer.report.scores import Scores

MISSING = "no runs"


def number(value: float) -> str:
    return f"{value:.2e}"


def results_table(comparison: Comparison) -> Table:
    """Each variant's centre and spread on each task, marked against the baseline."""
    scores, options = comparison.scores, comparison.options
    spread_name = "std" if options.summary == "mean" else "iqr"
    p_values, marks = comparison.tests
    rows, records = [], []
    for row, case in enumerate(scores.cases):
        cells = [case.problem, case.task.name]
        for column, variant in enumerate(scores.variants):
            at = row, column
            centre, spread = comparison.centre[at], comparison.spread[at]
            shown = number(centre) + (f" ({spread:.1e})" if np.isfinite(spread) else "")
            feasible = case.feasible.get(variant, [])
            if not all(feasible):
                shown += f", {sum(feasible)} of {len(feasible)} feasible"
            cells.append(MISSING if np.isnan(centre) else f"{shown} {marks[at]}".rstrip())
            records.append(
                {
                    "problem": case.problem,
                    "task": case.task.name,
                    "variant": variant,
                    "indicator": comparison.indicator,
                    "runs": len(scores.runs[case.problem].get(variant, ())),
                    options.summary: centre,
                    spread_name: spread,
                    "best": bool(comparison.best[at]),
                    "p_value": p_values[at],
                    "versus_baseline": {"+": "better", "≈": "similar", "−": "worse"}.get(marks[at]),
                    "feasible_runs": sum(feasible),
                }
            )
        rows.append(cells)
    compared = len(scores.variants) > 1
    if compared:
        rows.append(["+/≈/−", "", *map(comparison.totals, range(len(scores.variants)))])
    return Table(
        name=f"results-{comparison.indicator}",
        title=f"Results: {comparison.indicator}",
        caption=_results_caption(comparison),
        header=["Problem", "Task", *scores.variants],
        rows=rows,
        records=records,
        labels=2,
        totals=int(compared),
        best=frozenset((row, column + 2) for row, column in np.argwhere(comparison.best).tolist()),
    )


def _results_caption(comparison: Comparison) -> str:
    options, cells = comparison.options, comparison.scores.runs.values()
    counts = [len(runs) for cell in cells for runs in cell.values()]
    summary = {"mean": "Mean (standard deviation)", "median": "Median (interquartile range)"}
    caption = (
        f"{summary[options.summary]} of {comparison.indicator} over {_extent(counts)} "
        f"run{'s' * (max(counts) > 1)}; {'lower' if comparison.sign > 0 else 'higher'} is better. "
        + _effort(comparison.scores)
    )
    if len(comparison.scores.variants) == 1:
        return caption
    if comparison.tied:
        caption += (
            f" On the tasks that all variants ran, their {options.summary} {comparison.indicator} "
            "is the same, so they are not ranked by it."
        )
    return (
        f"{caption} The best of each row is marked. +, ≈ and − say that a variant is better than, "
        f"not shown to differ from, or worse than {comparison.baseline}, by Wilcoxon's "
        f"{options.test.replace('_', '-')} test at {options.alpha:g}"
        + (", with Holm's correction within each row." if options.holm else ".")
    )


def _extent(values: Sequence[int]) -> str:
    return " to ".join(f"{end:,}" for end in sorted({min(values), max(values)}))


def _effort(scores: Scores) -> str:
    budgets, populations = zip(*(key[1:] for key in _by_effort(scores)), strict=True)
    return (
        f"A run has a budget of {_extent(budgets)} evaluations over all its tasks, and a "
        f"population of {_extent(populations)} per task."
    )


def _by_effort(scores: Scores) -> dict[tuple[str, int, int], list[str]]:
    """The variants that ran with each problem, budget and population."""
    groups: dict[tuple[str, int, int], list[str]] = {}
    for problem, cells in scores.runs.items():
        for variant, runs in cells.items():
            efforts = ((run.config["evaluations"], run.config["population"]) for run in runs)
            for effort in dict.fromkeys(efforts):
                groups.setdefault((problem, *effort), []).append(variant)
    return groups


def budgets_table(scores: Scores) -> Table | None:
    """Who had what, where the results' caption can give only a range."""
    groups = _by_effort(scores)
    if len({key[1:] for key in groups}) == 1:
        return None
    rows, records = [], []
    for (problem, budget, population), variants in groups.items():
        names = "all" if len(variants) == len(scores.variants) else ", ".join(variants)
        rows.append([problem, f"{budget:,}", f"{population:,}", names])
        records += [
            {"problem": problem, "variant": name, "budget": budget, "population": population}
            for name in variants
        ]
    return Table(
        name="budgets",
        title="Budgets and populations",
        caption="The evaluations of a run over all its tasks, and the population of each task.",
        header=["Problem", "Budget", "Population", "Variants"],
        rows=rows,
        records=records,
    )


def ranks_table(comparison: Comparison) -> Table | None:
    """The variants from best to worst over all tasks."""
    friedman = comparison.friedman
    if friedman is None:
        return None
    rows, records = [], []
    for column in comparison.order:
        variant, rank = comparison.scores.variants[column], friedman.ranks[column]
        score, wins = comparison.mean_standard_scores[column], int(comparison.best[:, column].sum())
        rows.append([variant, f"{rank:.2f}", f"{score:.3f}", str(wins), comparison.totals(column)])
        records.append(
            {
                "variant": variant,
                "indicator": comparison.indicator,
                "friedman_rank": rank,
                "mean_standard_score": score,
                "best_on": wins,
            }
        )
    return Table(
        name=f"ranks-{comparison.indicator}",
        title=f"Ranks: {comparison.indicator}",
        caption=(
            f"Ranks of the {comparison.options.summary} {comparison.indicator} over "
            f"{friedman.tasks} task{'s' * (friedman.tasks > 1)}; a lower rank and a lower score "
            f"are better. Friedman's test gives p = {friedman.p_value:.2g}. Nemenyi's critical "
            f"difference at {comparison.options.alpha:g} is {friedman.critical_difference:.2f}."
        ),
        header=["Variant", "Friedman rank", "Mean standard score", "Best on", "+/≈/−"],
        rows=rows,
        records=records,
    )


def standard_scores_table(comparison: Comparison) -> Table | None:
    if comparison.friedman is None:
        return None
    variants, by_problem = comparison.scores.variants, comparison.standard_scores
    means = np.array([[z.mean() for z in scores] for scores in by_problem.values()])
    best = (means == means.min(axis=1, keepdims=True)) & (np.ptp(means, axis=1, keepdims=True) > 0)
    return Table(
        name=f"standard-scores-{comparison.indicator}",
        title=f"Mean standard score: {comparison.indicator}",
        caption=(
            f"Each run's {comparison.indicator} in standard deviations from the mean of all runs "
            "on its task, averaged over a problem's tasks and runs; lower is better."
        ),
        header=["Problem", *variants],
        rows=[
            [problem, *(f"{mean:.3f}" for mean in row)]
            for problem, row in zip(by_problem, means, strict=True)
        ],
        records=[
            {"problem": problem, "variant": variant, "mean": z.mean(), "sum": z.sum()}
            for problem, scores in by_problem.items()
            for variant, z in zip(variants, scores, strict=True)
        ],
        best=frozenset((row, column + 1) for row, column in np.argwhere(best).tolist()),
    )


def differences_table(scores: Scores, baseline: str) -> Table | None:
    """Each variant as the overrides that would turn the baseline into it."""
    from composer.config import differences

    rows = []
    for variant in scores.variants:
        if variant == baseline:
            continue
        shared = (cell for cell in scores.runs.values() if variant in cell and baseline in cell)
        cell = next(shared, None)
        ours, theirs = (
            (cell[name][0] if cell else scores.any_run(name)).config for name in (variant, baseline)
        )
        changes = list(differences(ours["method"], theirs["method"]))
        if cell:  # Budgets belong to a problem, so they compare only on the same one.
            changes += _other_changes(ours, theirs)
        rows.append([variant, " ".join(changes) or "the same"])
    if not rows:
        return None
    return Table(
        name="differences",
        title="Differences from the baseline",
        caption=f"The overrides that turn {baseline} into each variant.",
        header=["Variant", "Differences"],
        rows=rows,
        records=[{"variant": variant, "differences": changes} for variant, changes in rows],
    )


def _other_changes(ours: dict[str, Any], theirs: dict[str, Any]) -> Iterator[str]:
    for key in dict.fromkeys([*ours, *theirs]):
        if key not in ("method", "problem") and ours.get(key) != theirs.get(key):
            yield "(other source code)" if key == "sources" else f"{key}={ours.get(key)}"


def run_records(scores: Scores) -> Iterator[dict[str, Any]]:
    """A record per run and task, with every indicator of the report."""
    for case in scores.cases:
        for variant, runs in scores.runs[case.problem].items():
            for index, run in enumerate(runs):
                yield {
                    "problem": case.problem,
                    "task": case.task.name,
                    "variant": variant,
                    "seed": run.seed,
                    "evaluations": run.evaluations,
                    "seconds": run.seconds,
                    **{name: values[variant][index] for name, values in case.values.items()},
                    "feasible": case.feasible[variant][index],
                }
