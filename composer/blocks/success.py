"""One of several, by success: the one rule that serves operators, sources, mappings and rates."""

import math

import attrs
import numpy as np

from composer.composition.parameters import number, probability
from composer.engine.batch import Batch
from composer.engine.run import Run
from composer.kernels.compiling import inlined, kernel
from composer.kernels.mating import roulette

EVEN, POOLED, OWN = range(3)


@attrs.frozen(kw_only=True, slots=False)
class BySuccess:
    """The parameters of the rule."""

    equal_share: float = probability(0.0, "share of the draws that is dealt out equally")
    memory: float = number(10.0, "generations over which a success fades", least=1)
    power: float = number(2.0, "a share follows the success rate to this power", most=20)
    learning_rate: float = probability(1.0, "how far the shares move to those, per generation")
    delay: float = probability(0.0, "share of the budget during which the shares stay as they are")


class SuccessShares:
    """For each row of `weights`, shares for its options that follow their recent success.

    An option of weight 0 is never drawn. The rows are dealt to the tasks in order, equally many to
    each. `merits` are the success rates; with the prior OWN, over those of the task's own children.
    `slower` lengthens the memory where an option has only one in so many of a task's trials.
    `prior` is how often an untried option is expected to succeed: half the time (EVEN), as the
    others of its row do (POOLED), or as the children that no other task had a part in (OWN).
    """

    EVEN, POOLED, OWN = EVEN, POOLED, OWN

    def __init__(self, weights: np.ndarray, rule: BySuccess, prior: int, slower: int = 1) -> None:
        self._rule = rule
        self._settings = np.array([prior, rule.power, rule.equal_share, rule.memory, slower])
        # Weights, successes, trials, merits and shares. With OWN, a trial counts by its odds.
        self._table = np.zeros((5, *weights.shape))
        self._table[0] = weights
        self.trials, self.merits, self.shares = self._table[2:]
        self._own = np.zeros((len(weights), 2))
        _refresh(self._table, self._own, self._settings, 1, 1.0)

    def draw(self, run: Run, rows: np.ndarray) -> np.ndarray:
        return roulette(run.stream, self.shares, rows)

    def learn(
        self,
        run: Run,
        batch: Batch,
        children: np.ndarray,
        rows: np.ndarray,
        options: np.ndarray,
        counted: np.ndarray,
        success: np.ndarray | None = None,
    ) -> None:
        """Once per batch, with what was drawn for which children, and which of those count."""
        rule, generations, step = self._rule, len(batch.task) / run.members, 1.0
        if rule.learning_rate < 1 or rule.delay:
            waits = run.evaluations <= rule.delay * run.budget
            step = 0.0 if waits else 1 - (1 - rule.learning_rate) ** generations
        outcomes = batch.task, batch.origin, batch.transferred, batch.replaced
        _update(
            self._table, self._own, self._settings, generations, step, run.task_count, *outcomes,
            batch.success if success is None else success, children, rows, options, counted,
        )  # fmt: skip


@inlined
def _own_rate(own: np.ndarray, task: int) -> float:
    return (own[task, 1] + 0.5) / (own[task, 0] + own[task, 1] + 1)


@kernel
def _refresh(
    table: np.ndarray, own: np.ndarray, settings: np.ndarray, rows_per_task: int, step: float
) -> None:
    options, prior, power, equal_share = table.shape[2], settings[0], settings[1], settings[2]
    for row in range(table.shape[1]):
        offered = successes = trials = earned = 0.0
        for k in range(options):
            offered, successes = offered + table[0, row, k], successes + table[1, row, k]
            trials += table[2, row, k]
        first_successes, first_trials = 0.5, 1.0
        if prior == POOLED:
            first_successes, first_trials = 1.0, (trials + 2) / (successes + 1)
        elif prior == OWN:
            first_successes = first_trials = _own_rate(own, row // rows_per_task)
        for k in range(options):
            merit = (table[1, row, k] + first_successes) / (table[2, row, k] + first_trials)
            table[3, row, k] = merit
            earned += table[0, row, k] * _raised(merit, power)
        for k in range(options if earned > 0 else 0):
            by_merit = (1 - equal_share) * _raised(table[3, row, k], power) / earned
            share = table[0, row, k] * (equal_share / offered + by_merit)
            table[4, row, k] = share if step == 1 else (1 - step) * table[4, row, k] + step * share


@inlined
def _raised(value: float, power: float) -> float:
    return value if power == 1 else value * value if power == 2 else value**power


@kernel
def _update(
    table: np.ndarray,
    own: np.ndarray,
    settings: np.ndarray,
    generations: float,
    step: float,
    tasks: int,
    task: np.ndarray,
    origin: np.ndarray,
    transferred: np.ndarray,
    replaced: np.ndarray,
    success: np.ndarray,
    children: np.ndarray,
    rows: np.ndarray,
    options: np.ndarray,
    counted: np.ndarray,
) -> None:
    prior, age = settings[0], generations / settings[3]
    own_fading, fading = math.exp(-age), math.exp(-age / settings[4])
    for row in range(table.shape[1]):
        own[row, 0], own[row, 1] = own[row, 0] * own_fading, own[row, 1] * own_fading
        for k in range(table.shape[2]):
            table[1, row, k], table[2, row, k] = (
                table[1, row, k] * fading,
                table[2, row, k] * fading,
            )
    for child in range(len(task) if prior == OWN else 0):
        if task[child] == origin[child] and not (transferred[child] or replaced[child]):
            own[task[child], np.int64(success[child])] += 1.0
    for i in range(len(children)):
        if counted[i]:
            odds = _own_rate(own, task[children[i]]) if prior == OWN else 1.0
            table[1, rows[i], options[i]] += success[children[i]]
            table[2, rows[i], options[i]] += odds
    _refresh(table, own, settings, len(own) // tasks, step)
