"""Each task's first population: given points, known rows, the sources' best, and random points."""

import warnings
from collections import Counter
from collections.abc import Sequence

import numpy as np

from composer import kernels
from composer.engine.counts import Answer
from composer.engine.dataset import Submission, calls_of
from composer.engine.population import Population, Solutions
from composer.engine.run import Run
from composer.engine.slots import Encoder
from composer.errors import ComposerError
from composer.trials.known import Known

_ATTEMPTS = 10


class FirstPopulation:
    """New points for the places that known rows and earlier trials do not fill.

    is_resumed: whether the run goes on from earlier trials, and needs no new point.
    """

    def __init__(self, run: Run, initial: Sequence[np.ndarray | None], encoder: Encoder) -> None:
        self._run = run
        calls, unfinished = run.evaluator.outstanding, run.evaluator.unfinished
        self._earlier = Counter(call.task for call in calls if call.answer or call in unfinished)
        self._known: dict[int, Solutions] = {}
        for task, known in enumerate(each.known for each in run.problem.tasks):
            if known and len(known.x):
                self._known[task] = _known(run, task, known)
            if known and known.auxiliary:
                run.dataset.auxiliary[task].append(known.auxiliary)
        blocks, fresh = np.split(run.genes, run.task_count), self._open_places()
        for task in np.flatnonzero(~run.closed).tolist():
            given = 0
            if (x := initial[task]) is not None:
                given = min(len(x), run.size, fresh[task] + run.remaining - sum(fresh))
                fresh[task] = max(fresh[task], given)
                run.space.encode(task, x[_evenly(len(x), given)], blocks[task])
                if given < len(x) and not self._earlier:
                    _warn_of_left_out(run, task, given, len(x))
            rest = blocks[task][given : fresh[task]]
            if len(rest) and (made := encoder.first_genes(run, task, len(rest))) is not None:
                rest[:] = run.space.checked(made, len(rest), encoder)
            run.space.spread(task, rest, run.rng)
            _borrow(run, encoder, task, self._known, rest)
        self.is_resumed = bool(self._earlier) and not any(fresh)
        self._batches = [(task, genes, np.arange(fresh[task])) for task, genes in enumerate(blocks)]
        self._answers: dict[int, Answer] = {}
        self._retried = -1

    def submit(self) -> Submission:
        """The points of all tasks; and after that, others for a task whose points all failed."""
        if self._retried < 0:
            return self._run.dataset.submit(self._batches)
        self._run.rng.random(out=self._batches[self._retried][1])
        self._run.space.spread(self._retried, self._batches[self._retried][1], self._run.rng)
        return self._run.dataset.submit([self._batches[self._retried]])

    def collect(self, submission: Submission) -> bool:
        """Return False to submit again: until a call succeeds, the objectives are not known."""
        run, evaluator, counts = self._run, self._run.evaluator, self._run.evaluator.counts
        tasks = [request.task for _, request in submission]
        self._answers |= zip(tasks, run.dataset.collect(submission), strict=True)
        has_no_new_point = self._retried >= 0 and not calls_of(submission)
        for task, _, rows in self._batches[max(self._retried, 0) + has_no_new_point :]:
            given_up = counts.evaluations[task] - self._earlier[task] >= _ATTEMPTS * run.size
            affordable = 0 < len(rows) <= evaluator.remaining
            if affordable and not (counts.objective_counts[task] or given_up):
                self._retried = task
                return False
        return True

    def _open_places(self) -> list[int]:
        run, counts, places = self._run, self._run.evaluator.counts, []
        for task in range(run.task_count):
            only_failed = counts.failures[task] and not counts.objective_counts[task]
            filled = 0 if only_failed else self._earlier[task]
            filled += len(self._known[task].genes) if task in self._known else 0
            places.append(0 if run.closed[task] else max(run.size - filled, 0))
        for _ in range(sum(places) - run.remaining):
            places[places.index(max(places))] -= 1
        return places

    def install(self) -> dict[int, Solutions]:
        """Fill `run.populations`. Returns, by task, the evaluated rows that found no place."""
        run, left_over = self._run, {}
        for task in range(run.task_count):
            _settle_objective_count(run, task)
        stock = dict(self._known)
        for task, solutions in run.dataset.arrivals() if self._earlier else ():
            parts = [stock[task], solutions] if task in stock else [solutions]
            stock[task] = _best_first(Solutions(*map(np.concatenate, zip(*parts, strict=True))))
        for task, genes, rows in self._batches:
            objectives, violation = run.evaluator.counts.blank(task, run.size)[:2]
            if (answer := self._answers[task]).objectives.shape[1]:
                objectives[rows], violation[rows] = answer[:2]
            if task in stock:
                places, count = run.size - len(rows), len(stock[task].genes)
                best = stock[task].take(np.arange(places) % count)
                genes[len(rows) :], objectives[len(rows) :], violation[len(rows) :] = best
                if count > places:
                    left_over[task] = stock[task].take(np.arange(places, count))
            run.populations.append(Population(task, genes, objectives, violation))
        return left_over


def _warn_of_left_out(run: Run, task: int, given: int, count: int) -> None:
    warnings.warn(
        f"initial, for task {run.problem.task_names[task]!r}: {given} of its {count} points are "
        "evaluated, evenly spaced, since the first population holds no more. To evaluate all, "
        f"set population={count}, with evaluations to match.",
        stacklevel=2,
    )


def _evenly(count: int, wanted: int) -> np.ndarray:
    return np.linspace(0, count - 1, wanted).round().astype(int)


def _known(run: Run, task: int, known: Known) -> Solutions:
    genes = run.rng.random((len(known.x), run.space.width))
    return _best_first(run.dataset.known(task, known.x, known.outcome(), genes))


def _best_first(solutions: Solutions) -> Solutions:
    standing = kernels.crowding.rank_and_standing(*solutions[1:])[1]
    return solutions.take(np.argsort(standing, kind="stable"))


def _borrow(
    run: Run, encoder: Encoder, task: int, known: dict[int, Solutions], genes: np.ndarray
) -> None:
    """Start half of these rows from other tasks' known fronts. The rest guard against those."""
    offered = []
    for source, solutions in known.items():
        if source != task and (run.space.uses[source] & run.space.uses[task]).any():
            front = kernels.ranking.distinct_front(*solutions[1:])
            front = front[np.isfinite(solutions.violation[front])]
            order = np.argsort(solutions.objectives[front, 0], kind="stable")
            for place, row in enumerate(front[order]):
                offered.append(((place + 0.5) / len(front), source, row))
    offered.sort()
    count = min((len(genes) + 1) // 2, len(offered))
    chosen = [offered[int((place + 0.5) * len(offered) / count)][1:] for place in range(count)]
    for source in {source for source, _ in chosen}:
        places, rows = np.array([(i, r) for i, (s, r) in enumerate(chosen) if s == source]).T
        carried = encoder.carry_over(run, source, task, known[source].genes[rows])
        shared = np.flatnonzero(run.space.uses[source])
        genes[np.ix_(places, shared)] = run.space.checked(carried, len(rows), encoder)[:, shared]


def _settle_objective_count(run: Run, task: int) -> None:
    evaluator, counts = run.evaluator, run.evaluator.counts
    if not counts.objective_counts[task]:
        evaluator.wait([call for call in evaluator.unfinished if call.task == task])
    if not counts.objective_counts[task]:
        if counts.failures[task] and not evaluator.stopped:
            raise ComposerError(
                f"All {counts.evaluations[task]} evaluations of task "
                f"{run.problem.task_names[task]!r} failed. The first: {counts.first_failure[task]}"
                "\nMend the function, narrow its bounds, or give a point that works as `initial`."
            )
        counts.objective_counts[task] = 1
