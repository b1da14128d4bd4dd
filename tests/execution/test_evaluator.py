import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from helpers import evaluated

from composer import ComposerError, Problem, Task, minimize
from composer.engine.solve import Driver
from composer.execution.caller import Caller

X = np.array([[1.0, 2.0], [3.0, 4.0], [5.0, 6.0]])
INF = np.inf


def evaluate(function, on_error="raise", **options):
    problem = Problem([Task(function, [0, 0], [9, 9], name="beam", **options)])
    (f, violation, *_), evaluator = evaluated(problem, X.copy(), on_error=on_error)
    assert f.dtype == violation.dtype == np.float64 and f.flags.c_contiguous
    assert evaluator.counts.total == 3
    assert evaluator.counts.failures == [np.isinf(violation).sum()]
    return f.tolist(), violation.tolist()


@pytest.mark.parametrize(
    "function",
    [
        list,
        tuple,
        iter,
        pd.Series,
        lambda x: x.astype(np.float32),
        lambda x: x.astype(complex),
        lambda x: [int(value) for value in x],
        lambda x: x[:, None],
        lambda x: x[None],
        lambda x: (x[0], x[1:]),
        lambda x: (Decimal(x[0]), Fraction(x[1])),
        lambda x: {"b": x[1], "a": x[0], "remark": "fine"},
        lambda x: pd.Series({"b": x[1], "a": x[0]}),
    ],
)
def test_forms_of_one_points_objectives(function):
    assert evaluate(function, objectives=["a", "b"]) == (X.tolist(), [0, 0, 0])


@pytest.mark.parametrize(
    "function",
    [
        np.asfortranarray,
        pd.DataFrame,
        lambda x: x.tolist(),
        lambda x: x.astype(int),
        lambda x: x.astype(">f8"),
        lambda x: (x[:, 0], x[:, 1:]),
        lambda x: {"b": x[:, 1], "a": x[:, 0]},
        lambda x: pd.DataFrame({"b": x[:, 1], "a": x[:, 0]}),
        lambda x: [{"b": b, "a": a} for a, b in x],
    ],
)
def test_forms_of_a_batchs_objectives(function):
    assert evaluate(function, vectorized=True, objectives=["a", "b"])[0] == X.tolist()


@pytest.mark.parametrize("vectorized", [False, True])
def test_one_objective_may_be_bare(vectorized):
    assert evaluate(lambda x: x.sum(axis=-1), vectorized=vectorized)[0] == [[3], [7], [11]]


@pytest.mark.parametrize(
    "bad",
    [None, np.nan, -INF, [np.nan], [1, INF], [None, 1], [1, 1j], [10**400, 1], [pd.NA, 1]],
    ids=lambda bad: repr(bad)[:20],
)
@pytest.mark.parametrize("vectorized", [False, True])
def test_failed_points(bad, vectorized):
    def point(x):
        return bad if x[0] == 1 else list(x)

    function = (lambda rows: [point(x) for x in rows]) if vectorized else point
    f, violation = evaluate(function, vectorized=vectorized, maximize=[False, True])
    assert f == [[INF, INF], [3, -4], [5, -6]]
    assert violation == [INF, 0, 0]


def test_masked_values_are_failures():
    assert evaluate(lambda x: np.ma.masked_less(x, 2), vectorized=True)[1] == [INF, 0, 0]


def test_without_a_success_the_number_of_objectives_is_unknown():
    assert evaluate(lambda x: None) == ([[], [], []], [INF] * 3)


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (lambda x: "1.5", {}, "'1.5'.*float"),
        (lambda x: [1.0, "oops"], {}, "oops"),
        (lambda x: set(x), {}, "list of numbers"),
        (lambda x: [], {}, "no objective values"),
        (lambda x: {"a": 1}, {}, "declare their names"),
        (lambda x: np.eye(2), {}, r"shape \(2, 2\)"),
        (lambda x: [0] * int(x[0]), {}, "3 objective.*1 came before"),
        (list, {"objectives": ["a"]}, "2 objective.*1 were declared"),
        (lambda x: x.T, {"vectorized": True}, r"shape \(2, 3\).*column_stack"),
        (lambda x: x.sum(), {"vectorized": True}, "row per point"),
        (list, {"constraints": lambda x: x[0] < 2}, "constraints returned true or false"),
        (list, {"constraints": lambda x: [x[0] < 2, 0.5]}, "constraints returned true or false"),
        (np.array, {"constraints": True}, r"\(objectives, constraints\)"),
    ],
)
def test_an_unusable_value_names_the_task_even_when_errors_are_counted(function, options, message):
    with pytest.raises(ComposerError, match=f"Task 'beam'.*{message}"):
        evaluate(function, on_error="count", **options)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("together", [False, True])
def test_violation_by_hand(vectorized, together):
    def below(x):
        return x - 3

    def equal(x):
        return x[..., 0] - 3.25

    options = {"vectorized": vectorized, "tolerance": 0.25}
    if together:
        options |= {"constraints": True, "equalities": True}
        answer = evaluate(lambda x: (x, below(x), equal(x)), **options)
    else:
        answer = evaluate(lambda x: x, constraints=below, equalities=equal, **options)
    assert answer == (X.tolist(), [0 + 2, 1 + 0, 5 + 1.5])


def test_a_constraint_that_is_not_finite_fails_the_point():
    values = {1: np.nan, 3: -INF, 5: 0}
    assert evaluate(list, constraints=lambda x: values[x[0]])[1] == [INF, INF, 0]


def test_an_exception_shows_the_task_the_input_and_the_users_frames():
    def simulate(x):
        x[:] = 0
        raise ValueError("mesh failed")

    with pytest.raises(ComposerError) as caught:
        evaluate(simulate)
    text = str(caught.value)
    assert "Task 'beam' failed on x = [1.0, 2.0]" in text
    assert "in simulate" in text and "ValueError: mesh failed" in text
    assert "calling.py" not in text
    assert isinstance(caught.value.__cause__, ValueError)


def test_exceptions_and_exits_can_be_counted():
    assert evaluate(lambda x: sys.exit(3) if x[0] == 3 else x, on_error="count")[1] == [0, INF, 0]


def test_asking_past_the_budget_is_a_fault():
    problem = Problem([Task(sum, [0, 0], [9, 9])])
    evaluator = Driver(problem, 2, Caller(problem)).evaluator
    with pytest.raises(ComposerError, match="2 remain"):
        evaluator.submit(0, X)
    assert not evaluator.queue


@pytest.mark.parametrize(
    "options",
    [{"on_error": "skip"}, {"time_limit": 0}, {"workers": 0}, {"workers": 1.5}, {"executor": 4}],
)
def test_bad_options(options):
    with pytest.raises(ComposerError, match=next(iter(options))):
        minimize(Task(sum, 0, 1), **options)
