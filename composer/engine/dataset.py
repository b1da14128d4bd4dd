"""Between genes and the evaluator: what is sent, what has come back, and what is still out."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from composer.engine.counts import Answer, joined
from composer.engine.evaluator import Call, Evaluator, Request
from composer.engine.population import Solutions
from composer.engine.space import Space
from composer.errors import ComposerError
from composer.execution.calling import Outcome
from composer.trials.known import Known

Rows = tuple[int, np.ndarray, np.ndarray]
"""A task, an array of genes, and the rows of it that are to be evaluated there."""
Submission = list[tuple[Rows, Request]]


class Observations(NamedTuple):
    """A row per point. A failed one has infinite objectives and violation.

    `constraints` has a column per value that must be at most zero, and two for an equality. It is
    NaN where only the violation is known, and has no columns if that is so everywhere.
    """

    genes: np.ndarray
    objectives: np.ndarray
    violation: np.ndarray
    constraints: np.ndarray


def calls_of(submission: Submission) -> list[Call]:
    return [call for _, request in submission for call in request.calls]


class Dataset:
    """A run's evaluated points as genes.

    watchers: are called with each task's newly paid objectives and violation.
    auxiliary: by task, rows that a model may learn from, but that cannot be solutions.
    """

    def __init__(self, space: Space, evaluator: Evaluator, rng: np.random.Generator) -> None:
        self.watchers: list[Callable[[int, np.ndarray, np.ndarray], None]] = []
        self.auxiliary: list[list[Known]] = [[] for _ in space.columns]
        self._space, self._evaluator, self._rng = space, evaluator, rng
        self._chunks: list[list[tuple[np.ndarray, Answer]]] = [[] for _ in space.columns]
        self._joined: dict[int, Observations] = {}
        self._keeping, self._asked_for = True, False

    def submit(self, batches: Sequence[Rows], write_back: bool = True) -> Submission:
        valid, submit, submission = self._space.valid_points, self._evaluator.submit, []
        for batch in batches:
            submission.append((batch, submit(batch[0], valid(*batch, self._rng, write_back))))
        return submission

    def collect(self, submission: Submission) -> list[Answer]:
        """The values that have come. If another point was run, its genes replace a row."""
        answers = []
        for (task, genes, rows), request in submission:
            answers.append(answer := self._evaluator.collect(request))
            if answer.x is not None:
                moved = (answer.x != request.x).any(axis=1)
                self._space.adopt(task, answer.x[moved], genes, rows[moved])
            if self._keeping or self.watchers:
                paid = slice(None) if answer.paid is None else answer.paid
                values = (None if each is None else each[paid].copy() for each in answer[:3])
                self._keep(task, genes[rows[paid]], new := Answer(*values))  # type: ignore[arg-type]
                self._show(task, new)
        return answers

    def evaluate(self, batch: Rows, write_back: bool = True) -> Answer:
        submission = self.submit([batch], write_back)
        self._evaluator.wait(calls_of(submission))
        return self.collect(submission)[0]

    def known(self, task: int, x: np.ndarray, outcome: Outcome, genes: np.ndarray) -> Solutions:
        """Take in rows that cost nothing. `genes` gives those that the task does not use."""
        answer = self._evaluator.counts.convert(task, x, outcome)
        self._show(task, answer)
        return self._taken(task, x, answer, genes)

    def arrivals(self) -> Iterator[tuple[int, Solutions]]:
        """By task, the points that belong to no batch and have been evaluated since last time."""
        by_task: dict[int, list[tuple[np.ndarray, Answer]]] = {}
        for call in self._evaluator.arrivals():
            assert call.answer is not None
            self._show(call.task, call.answer)
            by_task.setdefault(call.task, []).append((call.x, call.answer))
        for task, calls in by_task.items():
            x = np.concatenate([rows for rows, _ in calls])
            places = iter(range(len(x)))
            parts = [([next(places) for _ in range(len(rows))], part) for rows, part in calls]
            answer = joined(self._evaluator.counts.blank(task, len(x)), parts)
            yield task, self._taken(task, x, answer, self._middle(len(x)))

    def pending(self, task: int) -> np.ndarray:
        evaluator = self._evaluator
        points = [
            c.x for c in evaluator.outstanding if c.task == task and c in evaluator.unfinished
        ]
        genes = self._middle(sum(map(len, points)))
        if points:
            self._space.encode(task, np.concatenate(points), genes)
        return genes

    def auxiliary_observations(self, task: int) -> Observations | None:
        chunks = []
        for rows in self.auxiliary[task]:
            genes = self._space.extrapolated(task, rows.x)
            objectives = self._evaluator.counts.signed(task, rows.f)
            chunks.append((genes, Answer(objectives, rows.violation, rows.constraints)))
        if not chunks:
            return None
        found = self._join(task, chunks)
        placed = np.isfinite(found.genes).all(axis=1) & np.isfinite(found.objectives).any(axis=1)
        return Observations(*(column[placed] for column in found))

    def keep_only_if_asked(self) -> None:
        """Drop the observations, which fill the memory of a long run, unless someone wants them."""
        if not self._asked_for:
            self._keeping = False
            self._chunks = [[] for _ in self._chunks]

    def observations(self, task: int) -> Observations:
        if not self._keeping:
            raise ComposerError(
                "run.observations were not kept. A component that needs them must first ask for "
                "them in its `start`, and be in place from the first stage."
            )
        self._asked_for = True
        if task not in self._joined:
            self._joined[task] = whole = self._join(task, self._chunks[task])
            self._chunks[task] = [(whole.genes, Answer(*whole[1:]))]
        return self._joined[task]

    def _join(self, task: int, chunks: list[tuple[np.ndarray, Answer]]) -> Observations:
        genes = np.concatenate([self._middle(0), *(genes for genes, _ in chunks)])
        objectives, violation = self._evaluator.counts.blank(task, len(genes))[:2]
        given = [answer.constraints for _, answer in chunks if answer.constraints is not None]
        constraints = np.full((len(genes), max((c.shape[1] for c in given), default=0)), np.nan)
        stop = 0
        for _, answer in chunks:
            rows = slice(stop, stop := stop + len(answer.violation))
            violation[rows] = answer.violation
            for whole, part in ((objectives, answer.objectives), (constraints, answer.constraints)):
                if part is not None and part.shape[1] == whole.shape[1]:
                    whole[rows] = part
        constraints[np.isinf(violation)] = np.nan
        return Observations(genes, objectives, violation, constraints)

    def _taken(self, task: int, x: np.ndarray, answer: Answer, genes: np.ndarray) -> Solutions:
        self._space.adopt(task, x, genes, np.arange(len(x)))
        self._keep(task, genes, answer)
        if (cache := self._evaluator.cache(task)) is not None:
            cache.remember(x, answer.objectives, answer.violation)
        return Solutions(genes, answer.objectives, answer.violation)

    def _keep(self, task: int, genes: np.ndarray, answer: Answer) -> None:
        if self._keeping and len(genes):
            self._chunks[task].append((genes, answer))
            self._joined.pop(task, None)

    def _show(self, task: int, answer: Answer) -> None:
        for watch in self.watchers:
            watch(task, answer.objectives, answer.violation)

    def _middle(self, rows: int) -> np.ndarray:
        return np.full((rows, self._space.width), 0.5)
