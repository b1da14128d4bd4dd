import numpy as np
import pandas as pd
import pytest

from composer import Categorical, ComposerError, Integer, Problem, Real, Task, minimize
from composer.files import write_csv
from composer.trials import starting_points

SIZE, COUNT = Real("size", 0, 10), Integer("count", 1, 5)


def cost(x):
    return x["size"], x["count"] - x["size"]


def mixed(choices=("=steel", "oak", None, 2.5)):
    first = Task(cost, variables=[SIZE, COUNT, Categorical("kind", choices)], name="light")
    return Problem([first, Task(cost, variables=[COUNT, SIZE], name="heavy")])


PLAIN = Problem([Task(list, [0, 0], [9, 9])] * 2)
ROWS = [[1.0, 2.0], [3.0, 4.0]]


def read(problem, initial):
    return [None if x is None else x.tolist() for x in starting_points.read(problem, initial)]


@pytest.mark.parametrize(
    ("initial", "expected"),
    [
        (None, [None, None]),
        (ROWS, [ROWS, ROWS]),
        (np.array(ROWS[0]), [ROWS[:1], ROWS[:1]]),
        ([None, ROWS], [None, ROWS]),
        ([ROWS, ROWS[:1]], [ROWS, ROWS[:1]]),
        ([[], ROWS], [None, ROWS]),
        ({"task2": np.array(ROWS)}, [None, ROWS]),
        (pd.DataFrame({"x2": [2, 4], "x1": [1, 3], "f1": 0}), [ROWS, ROWS]),
        (pd.DataFrame(ROWS, columns=["x0", "x1"]), [ROWS, ROWS]),
        (pd.DataFrame({"task": [2, 2], "a": [1, 3], "b": [2, 4]}), [None, ROWS]),
    ],
)
def test_forms(initial, expected):
    assert read(PLAIN, initial) == expected


def test_a_result_is_matched_by_the_names_of_tasks_variables_and_choices():
    result = minimize(mixed(), "nsga2", evaluations=40, population=20)
    light, heavy = (task.x for task in result.tasks)
    reordered = Problem(mixed((2.5, None, "oak", "=steel")).tasks[::-1])
    assert read(reordered, result) == [heavy.tolist(), (light * [1, 1, -1] + [0, 0, 3]).tolist()]


def test_written_solutions_read_back(tmp_path):
    result = minimize(mixed(), "nsga2", evaluations=200, population=100)
    for task in result.tasks:
        records = task.records()
        write_csv(tmp_path / f"{task.name}.csv", list(records[0]), [r.values() for r in records])
    assert read(mixed(), tmp_path) == [task.x.tolist() for task in result.tasks]


def test_one_file_from_a_spreadsheet(tmp_path):
    text = (
        "Best so far\r\n\r\nTask;Count;SIZE;Kind\r\nLight;2;0,5;OAK\r\nheavy;3;1;\r\nlight;1;7;2,5"
    )
    (tmp_path / "start.csv").write_bytes(text.encode("utf-16"))
    assert read(mixed(), tmp_path / "start.csv") == [[[0.5, 2, 1], [7, 1, 3]], [[3, 1]]]


def test_values_out_of_range_are_moved_with_a_warning():
    with pytest.warns(UserWarning, match="x2 = 12"):
        assert read(PLAIN, [[[1, 12]], None]) == [[[1, 9]], None]


@pytest.mark.parametrize(
    ("initial", "message"),
    [
        (ROWS, r"'light': the shape is \(2, 2\)"),
        ([None], "1 entries for 2"),
        ({"ligth": ROWS}, "Did you mean 'light'"),
        ({"heavy": [[1, np.nan]]}, "NaN"),
        ([{"size": 1, "count": 1}], "no column for the variable 'kind'"),
        ([{"size": 1, "count": 1, "kind": "oka"}], "Did you mean 'oak'"),
        ("missing.csv", "Cannot read"),
        (object(), "give a result"),
    ],
)
def test_mistakes(initial, message):
    with pytest.raises(ComposerError, match=message):
        read(mixed(), initial)
