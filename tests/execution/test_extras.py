from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from composer import Task, minimize


def point(x):
    return {"mass": x[0], "sag": 1 - x[0], "stress": 3 * x[0], "file": Path("out"), "x1": x[:1]}


def columns(x):
    return {"mass": x[:, 0], "sag": 1 - x[:, 0], "stress": 3 * x[:, 0], "file": "out"}


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (point, {}),
        (lambda x: (point(x), x - 0.5), {"constraints": True}),
        (columns, {"vectorized": True}),
        (lambda x: pd.DataFrame(columns(x)), {"vectorized": True}),
        (lambda x: [point(row) for row in x], {"vectorized": True}),
    ],
)
def test_other_returned_values_stay_with_their_solutions(function, options, tmp_path):
    task = Task(function, 0, 1, objectives=["mass", "sag"], maximize=["mass", "sag"], **options)
    for _ in ("evaluated", "read from the journal"):
        [found] = minimize(task, evaluations=60, journal=tmp_path / "j").tasks
        assert len(found.x) > 1
        assert np.array_equal(found.extras["stress"], 3 * found.x[:, 0])
        assert {record["file"] for record in found.records()} == {"out"}


def test_one_that_has_a_variables_name_does_not_hide_it():
    [found] = minimize(Task(point, 0, 1, objectives=["mass", "sag"]), evaluations=20).tasks
    assert all([record["x1"]] == record["returned x1"] for record in found.records())
