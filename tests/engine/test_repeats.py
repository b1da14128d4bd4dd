"""No point is paid for twice, and a run ends when nothing new or better comes."""

import itertools

import numpy as np
import pytest
from helpers import result_bits

import composer
from composer import Integer, Problem, Task, minimize


class Digits:
    def __init__(self, count, most=9):
        self.variables = [Integer(f"n{i}", 0, most) for i in range(count)]
        self.calls = []

    def __call__(self, x):
        self.calls.append(point := tuple(x.values()))
        return sum((v - 1) ** 2 for v in point), sum((v - 8) ** 2 for v in point)

    def task(self, **options):
        return Task(self, variables=self.variables, **options)


@pytest.mark.parametrize("method", sorted({*composer.available("method")} - {"frugal"}))
def test_the_budget_goes_to_new_points_until_a_task_has_none(method):
    small, large = Digits(1), Digits(3)
    result = minimize(Problem([small.task(), large.task()]), method, evaluations=300, population=8)
    assert len(set(small.calls)) == len(small.calls) == result.tasks[0].evaluations
    assert len(set(large.calls)) == len(large.calls) == result.tasks[1].evaluations
    assert result.evaluations >= 300 - 8 and result.stopped == "budget"


def test_an_exhausted_space_ends_the_run():
    digits = Digits(3, most=6)
    result = minimize(digits.task(), evaluations=10_000, population=10)
    assert sorted(digits.calls) == list(itertools.product(range(7), repeat=3))
    assert (result.stopped, result.evaluations) == ("exhausted", 343)


def test_a_vectorised_task_and_the_corners_of_a_real_one_are_paid_for_once():
    seen = []

    def columns(x):
        seen.extend(zip(x["n0"], x["n1"], strict=True))
        return x["n0"] + x["n1"]

    def slope(x):
        seen.append(tuple(x))
        return x.sum()

    for task in (
        Task(columns, variables=Digits(2).variables, vectorized=True),
        Task(slope, 0, [1, 1]),
    ):
        seen.clear()
        assert minimize(task, "moead_de", evaluations=90, population=6).evaluations == 90
        assert len(set(seen)) == len(seen) == 90


def test_a_noisy_task_is_paid_for_again():
    digits = Digits(1)
    assert (
        minimize(digits.task(noisy=True), evaluations=100).evaluations == len(digits.calls) == 100
    )


def test_workers_and_a_journal_change_nothing(tmp_path):
    from concurrent.futures import ThreadPoolExecutor

    digits, options = Digits(3), {"evaluations": 200, "population": 8}
    alone = result_bits(minimize(digits.task(), **options))
    with ThreadPoolExecutor(3) as executor:
        assert result_bits(minimize(digits.task(), executor=executor, **options)) == alone
    for _ in range(2):
        assert result_bits(minimize(digits.task(), journal=tmp_path / "j", **options)) == alone
    assert len(digits.calls) == 3 * 200


def test_patience_stops_that_long_after_the_last_gain():
    values = []

    def floor(x):
        values.append(max(x[0], 0.02))
        return values[-1]

    result = minimize(Task(floor, [0, 0], [1, 1]), "nsga2", population=10, patience=45)
    assert result.stopped == "stalled"
    assert 45 <= result.evaluations - (np.argmin(values) + 1) < 55


def test_filling_in_a_front_is_no_gain_but_another_tasks_progress_is():
    line = Task(lambda x: (x[0], 1 - x[0]), 0, 1)
    alone = minimize(line, evaluations=5000, population=10, patience=100)
    assert alone.stopped == "stalled" and alone.evaluations < 1500
    calls = itertools.count()
    both = Problem([line, Task(lambda x: -next(calls), 0, 1)])
    assert (
        minimize(both, "nsga2", evaluations=2000, population=10, patience=100).stopped == "budget"
    )
