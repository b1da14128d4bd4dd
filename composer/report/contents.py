"""A report's contents, put together from a study."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import attrs

from composer.display.drawing import style
from composer.display.text import listed
from composer.errors import unknown_name
from composer.report import crossed, pictures, published, tables
from composer.report.comparison import Comparison
from composer.report.formats import Table
from composer.report.notes import notes
from composer.report.options import Options
from composer.report.pictures import Picture
from composer.report.scores import Scores, default_indicators, score_study

if TYPE_CHECKING:
    from composer.studies import Study

_MOST_VARIANTS_PRINTED = 20


@attrs.frozen
class Section:
    title: str
    tables: list[Table]
    pictures: list[Picture]
    text: str = ""

    @property
    def folds(self) -> dict[str, list[Picture]]:
        """The pictures that are folded away, by heading."""
        folds: dict[str, list[Picture]] = {}
        for picture in self.pictures:
            if picture.fold:
                folds.setdefault(picture.fold, []).append(picture)
        return folds


@attrs.frozen(kw_only=True)
class Report:
    """`headline` holds the tables for the terminal; they are among the sections' tables too."""

    title: str
    description: str
    notes: list[str]
    headline: list[Table]
    sections: list[Section]
    scores: Scores

    @property
    def tables(self) -> list[Table]:
        return [table for section in self.sections for table in section.tables]


def compile_report(
    study: "Study", experiment: Mapping[str, Any], options: Options, remarks: list[str]
) -> Report:
    """`experiment` is empty for a plain sweep. `remarks` go before the report's own notes."""
    variants = list(dict.fromkeys(run.variant for run in study.runs))
    baseline = options.baseline or variants[0]
    if baseline not in variants:
        if baseline not in experiment.get("variants", ()):
            raise unknown_name("baseline", baseline, variants)
        remarks = [*remarks, f"{baseline} has no runs, so {variants[0]} is the baseline."]
        baseline = variants[0]
    if options.published:
        published.figures(options.published, options.tables)  # A wrong name fails before the work.
    names = options.indicators or default_indicators(study)
    scores = score_study(study, names)
    comparisons = [Comparison(scores, name, baseline, options) for name in names]
    found = (
        list(published.matches(scores, options.published, options.tables))
        if options.published
        else []
    )
    with style():
        crossing = [_crossed_section(comparisons[0], experiment)] if options.crossed else []
        main, *others = (_indicator_section(comparison, found) for comparison in comparisons)
        sections = [*crossing, main]
        if differences := tables.differences_table(scores, baseline):
            sections.append(Section("Variants", [differences], []))
        if budgets := tables.budgets_table(scores):
            sections.append(Section("Budgets", [budgets], []))
        sections += [*_problem_sections(comparisons[0]), *others]
    return Report(
        title=experiment.get("name") or study.folder.resolve().name,
        description=experiment.get("description") or "",
        notes=[*remarks, *notes(comparisons[0], experiment), *_unmatched(scores, found, options)],
        headline=_headline(main.tables) + [table for part in crossing for table in part.tables],
        sections=sections,
        scores=scores,
    )


def _headline(main: list[Table]) -> list[Table]:
    """The main indicator's tables. Of very many variants, only the top of the ranking."""
    ranks = next((table for table in main if table.name.startswith("ranks")), None)
    if ranks and len(ranks.rows) > _MOST_VARIANTS_PRINTED:
        caption = f"The best {_MOST_VARIANTS_PRINTED} of {len(ranks.rows)}. {ranks.caption}"
        return [attrs.evolve(ranks, rows=ranks.rows[:_MOST_VARIANTS_PRINTED], caption=caption)]
    return [table for table in main if not table.name.startswith("standard-scores")]


def _indicator_section(comparison: Comparison, found: list[published.Match]) -> Section:
    candidates = (
        tables.results_table(comparison),
        published.published_table(found, comparison.indicator),
        tables.standard_scores_table(comparison),
        tables.ranks_table(comparison),
    )
    diagram = None if comparison.options.figures == "none" else pictures.rank_picture(comparison)
    present = [table for table in candidates if table]
    return Section(comparison.indicator, present, [diagram] if diagram else [])


def _crossed_section(comparison: Comparison, experiment: Mapping[str, Any]) -> Section:
    options = comparison.options
    crossing = crossed.cross(comparison, options.crossed, experiment)
    drawn = []
    if options.figures != "none":
        figure = crossed.heat_map(crossing)
        drawn.append(Picture.of(figure, "heat-map", crossing.caption, options.figures))
    return Section("Crossed slots", [crossed.variation_table(crossing)], drawn)


def _problem_sections(comparison: Comparison) -> Iterator[Section]:
    if comparison.options.figures == "none":
        return
    groups = pictures.variant_groups(comparison)
    text = pictures.PROBLEM_CAPTION.format(indicator=comparison.indicator)
    drawn, count = (
        len({name for group in groups for name in group}),
        len(comparison.scores.variants),
    )
    if drawn < count:
        text += f" Of the {count} variants, only the baseline and the best {drawn - 1} are drawn."
    for problem in comparison.scores.runs:
        yield Section(problem, [], [*pictures.problem_pictures(comparison, problem, groups)], text)


def _unmatched(scores: Scores, found: list[published.Match], options: Options) -> Iterator[str]:
    matched = {match.variant for match in found}
    if options.published and (rest := [name for name in scores.variants if name not in matched]):
        yield (
            f"No published figure is shown for {listed(rest)}: the paper has none under that name "
            "with the same problem, indicator and budget."
        )
