"""What a result's model answers, and what it recommends under noise."""

import pickle
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest

import composer
from composer import ComposerError, Real, Task, minimize


def oven(x):
    return {"yield": 10 + 3 * x["heat"] + x["time"], "cost": x["time"] ** 2}


@pytest.fixture(scope="module")
def result():
    variables = [Real("heat", 0, 1), Real("time", 0, 1), composer.Categorical("tray", ["a", "b"])]
    options = {"objectives": ["yield", "cost"], "maximize": "yield", "name": "oven"}
    task = Task(lambda x: oven(x), variables=variables, **options)
    return minimize(task, "frugal", evaluations=24)


def test_predictions_are_in_the_users_units_and_sign(result):
    rows = pd.DataFrame(np.random.default_rng(0).random((40, 2)), range(5, 45), ["time", "heat"])
    rows["tray"] = "b"
    true, predicted = pd.DataFrame(oven(rows)), result.predict("oven", rows)
    assert list(predicted) == ["yield", "cost", "yield_sd", "cost_sd"]
    errors = (predicted[["yield", "cost"]] - true).abs().to_numpy()
    assert errors.mean() < 0.03
    assert (errors <= 2 * predicted[["yield_sd", "cost_sd"]].to_numpy()).mean() >= 0.9
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(result)).predict(0, rows), predicted)


def test_importance_is_the_share_of_the_variance(result):
    shares = result.importance(0)
    assert list(shares.index) == ["heat", "time", "tray"]
    np.testing.assert_allclose(shares, [[0.9, 0], [0.1, 1], [0, 0]], atol=0.08)


@pytest.mark.parametrize(
    ("task", "rows", "message"),
    [
        ("own", [{"heat": 0, "time": 0, "tray": "a"}], "Did you mean 'oven'"),
        (0, [{"heat": 0, "time": 0}], "tray"),
        (0, [{"heat": 7, "time": 0, "tray": "a"}], "from 0 to 1"),
        (0, np.zeros((1, 3)), "by name"),
    ],
)
def test_bad_questions_are_refused(result, task, rows, message):
    with pytest.raises(ComposerError, match=message):
        result.predict(task, rows)


def test_answers_about_settings_that_a_rule_forbids_are_warned_of():
    task = Task(np.sum, [0, 0], [1, 1], input_constraints=["x1 + x2 <= 1"])
    result = minimize(task, "frugal", evaluations=6)
    with pytest.warns(UserWarning, match="first row 2"):
        result.predict(0, [{"x1": 0, "x2": 1}, {"x1": 1, "x2": 1}])
    with pytest.warns(UserWarning, match="whole ranges"):
        result.importance(0)


def test_a_run_without_a_model_says_so():
    with pytest.raises(ComposerError, match="surrogate=gp"):
        minimize("cihs", "nsga2", evaluations=40, population=10).importance(0)


@pytest.mark.parametrize("by_hand", [False, True])
def test_a_noisy_result_gives_the_mean_and_not_the_luckiest_value(by_hand):
    measured, rng = defaultdict(list), np.random.default_rng(1)

    def gain(x):
        measured[x["level"]].append(10 - (x["level"] - 3) ** 2 + rng.normal())
        return measured[x["level"]][-1]

    options = {"objectives": ["gain"], "maximize": "gain", "noisy": True}
    task = Task(gain, variables=[composer.Integer("level", 1, 5)], **options)
    if by_hand:
        optimizer = composer.Optimizer(task, "frugal", evaluations=30)
        for _ in range(30):
            [trial] = optimizer.ask(1)
            optimizer.tell(trial, gain(trial.x))
    result = optimizer.result() if by_hand else minimize(task, "frugal", evaluations=30)
    best, values = result.tasks[0].pick(), measured[3]
    assert (best["level"], best["measurements"]) == (3, len(values))
    assert (
        best["gain"] == pytest.approx(np.mean(values), abs=0.3) and max(values) > best["gain"] + 1
    )
    assert 0.5 < best["gain_sd"] * len(values) ** 0.5 < 2
