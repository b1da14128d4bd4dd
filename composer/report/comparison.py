"""The variants of a study set against each other on one indicator."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from composer import indicators
from composer.report import statistics
from composer.report.options import Options
from composer.report.scores import Case, Scores


class Comparison:
    """Arrays have a row per task and a column per variant, with NaN where there are no runs."""

    def __init__(self, scores: Scores, indicator: str, baseline: str, options: Options) -> None:
        self.scores, self.indicator, self.baseline = scores, indicator, baseline
        self.options = options
        self.sign = -1.0 if indicators.higher_is_better(indicator) else 1.0
        summaries = np.full((len(scores.cases), len(scores.variants), 2), np.nan)
        for row, case in enumerate(scores.cases):
            for column, variant in enumerate(scores.variants):
                if (values := case.values[indicator].get(variant)) is not None:
                    summaries[row, column] = statistics.summarise(values, options.summary)
        self.centre, self.spread = summaries[..., 0], summaries[..., 1]
        self.loss = self.sign * self.centre

    @cached_property
    def best(self) -> np.ndarray:
        """Which cells are the best of their row. Where all are equal, none is."""
        lowest = np.nanmin(self.loss, axis=1, keepdims=True)
        return (self.loss == lowest) & (lowest < np.nanmax(self.loss, axis=1, keepdims=True))

    @cached_property
    def tests(self) -> tuple[np.ndarray, np.ndarray]:
        """The p-values against the baseline, and the marks, which are empty where none was made."""
        p_values, lower = np.full(self.loss.shape, np.nan), np.zeros(self.loss.shape, bool)
        for row, case in enumerate(self.scores.cases):
            present = case.values[self.indicator]
            for column, variant in enumerate(self.scores.variants):
                if variant != self.baseline and variant in present and self.baseline in present:
                    p_values[row, column], lower[row, column] = self._test(case, variant)
            if self.options.holm:
                p_values[row] = statistics.holm(p_values[row])
        marks = np.select(
            [np.isnan(p_values), p_values >= self.options.alpha, lower],
            ["", statistics.SIMILAR, statistics.BETTER],
            statistics.WORSE,
        )
        return p_values, marks

    def _test(self, case: Case, variant: str) -> tuple[float, bool]:
        pair = (variant, self.baseline)
        ours, theirs = (self.sign * case.values[self.indicator][name] for name in pair)
        if self.options.test == "rank_sum":
            return statistics.rank_sum(ours, theirs)
        cells = self.scores.runs[case.problem]
        our_seeds, their_seeds = (np.array([run.seed for run in cells[name]]) for name in pair)
        shared, left, right = np.intersect1d(our_seeds, their_seeds, return_indices=True)
        return statistics.signed_rank(ours[left], theirs[right]) if len(shared) else (np.nan, False)

    def totals(self, column: int) -> str:
        """A variant's counts of better, similar and worse, as in 12/4/2."""
        marks = self.tests[1][:, column].tolist()
        order = (statistics.BETTER, statistics.SIMILAR, statistics.WORSE)
        return "/".join(str(marks.count(mark)) for mark in order) if any(marks) else ""

    @cached_property
    def complete(self) -> np.ndarray:
        """The rows on which every variant ran. Only these count towards ranks and scores."""
        return ~np.isnan(self.loss).any(axis=1)

    @cached_property
    def tied(self) -> bool:
        """Whether the variants are equal on every task that they all ran, so that none ranks."""
        return len(self.scores.variants) > 1 and any(self.complete) and not self._told_apart

    @cached_property
    def _told_apart(self) -> bool:
        return bool(self.best[self.complete].any())

    @cached_property
    def friedman(self) -> statistics.Friedman | None:
        if not self._told_apart:
            return None
        return statistics.friedman(self.loss[self.complete], self.options.alpha)

    @cached_property
    def order(self) -> list[int]:
        """The columns from the best Friedman rank to the worst."""
        if self.friedman is None:
            return list(range(len(self.scores.variants)))
        return np.argsort(self.friedman.ranks, kind="stable").tolist()

    @cached_property
    def standard_scores(self) -> dict[str, list[np.ndarray]]:
        """Per problem and variant, the standard score of every run on every task."""
        by_problem = defaultdict(list)
        for case, complete in zip(self.scores.cases, self.complete, strict=True):
            if complete:
                values = case.values[self.indicator]
                samples = [self.sign * values[variant] for variant in self.scores.variants]
                by_problem[case.problem].append(statistics.standard_scores(samples))
        return {
            problem: [np.concatenate(scores) for scores in zip(*tasks, strict=True)]
            for problem, tasks in by_problem.items()
        }

    @cached_property
    def mean_standard_scores(self) -> np.ndarray:
        """Per variant, the mean over the problems of its mean standard score."""
        means = [[z.mean() for z in scores] for scores in self.standard_scores.values()]
        return np.mean(means, axis=0)
