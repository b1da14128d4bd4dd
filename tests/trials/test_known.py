import re
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import Nearest, Recorded, dominance

import composer
from composer import Categorical, ComposerError, Problem, Real, Task, minimize

VARIABLES = [Real("width", 0, 3), Categorical("wood", ["oak", "ash"])]
ROWS = {"wood": ["ash", "oak"], "width": [0.3, 2.0], "cost": [1.0, 2.0], "load": [5.0, 7.0]}


def shelf(x):
    return x["width"] + (x["wood"] == "oak"), x["width"] ** 0.5


def task(function=shelf, **options):
    return Task(
        function, variables=VARIABLES, objectives=["cost", "load"], maximize=["load"], **options
    )


@pytest.mark.parametrize("form", ["frame", "columns", "records", "csv", "arrays", "two"])
def test_forms_of_known_rows(form, tmp_path):
    frame = pd.DataFrame(ROWS).assign(notes="fine")
    frame.to_csv(tmp_path / "rows.csv", sep=";", decimal=",")
    known = {
        "frame": frame,
        "columns": ROWS,
        "records": frame.to_dict("records"),
        "csv": tmp_path / "rows.csv",
        "arrays": ([[0.3, 1], [2, 0]], [[1, 5], [2, 7]]),
        "two": [frame[:1], frame[1:]],
    }[form]
    if form == "arrays":
        read = Task(sum, [0, 0], [3, 1], known=known).known
    else:
        read = task(known=known).known
    assert (read.x.tolist(), read.f.tolist()) == ([[0.3, 1], [2, 0]], [[1, 5], [2, 7]])


def test_a_result_and_a_journal_come_back_to_the_last_bit(tmp_path):
    options = {"constraints": lambda x: [x["width"] - 2, 0.1 - x["width"]], "name": "shelf"}
    problem = Problem([Task(sum, 0, 1), task(**options)])
    result = minimize(problem, "nsga2", evaluations=60, journal=tmp_path / "j")
    from_result = task(known=result, **options).known
    assert np.array_equal(from_result.x, result.tasks[1].x)
    assert np.array_equal(from_result.f, result.tasks[1].f)
    known = task(known=tmp_path / "j", **options).known
    width = known.x[:, 0]
    assert len(width) == result.tasks[1].evaluations
    assert np.array_equal(known.f[:, 0], width + (known.x[:, 1] == 0))
    assert np.array_equal(known.constraints, np.column_stack((width - 2, 0.1 - width)))
    with pytest.raises(ComposerError, match=r"has the tasks \['task1', 'shelf'\]"):
        task(known=tmp_path / "j")


def test_failed_blank_and_foreign_rows(tmp_path):
    (tmp_path / "rows.csv").write_text(
        "width,wood,cost,load\n1,oak,2,3\n2,oak,failed,\n2.5,ash,,\n9,ash,1,1\n"
    )
    with pytest.warns(UserWarning) as caught:
        known = task(known=tmp_path / "rows.csv").known
    assert "no objectives" in str(caught[0].message)
    assert "line 5, width = 9.0" in str(caught[1].message)
    np.testing.assert_equal(known.f, [[2, 3], [np.nan, np.nan]])


def test_constraints_come_from_columns_or_from_their_own_function():
    def violation(rows, **options):
        return task(known=ROWS | rows, **options).known.violation.tolist()

    assert violation({"constraint1": [-1, 2], "constraint2": [1, 1]}, constraints=True) == [1, 3]
    assert violation({"equality": [-1, 0]}, equalities=True, tolerance=0.25) == [0.75, 0]
    assert violation({"violation": [0, 4]}, constraints=True) == [0, 4]
    assert violation({}, constraints=lambda x: x["width"] - 1) == [0, 1]
    with pytest.raises(ComposerError, match="constraint1"):
        violation({}, constraints=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"known": {"width": [1], "wood": ["oak"]}}, r"column for the objectives \['cost'"),
        ({"known": ROWS | {"load": [1, "much"]}}, "'load': 'much' is not a finite number"),
        ({"known": ROWS | {"load": [1]}}, "one length"),
        ({"known": 5}, "give a frame"),
        ({"source_only": True}, "needs rows in `known`"),
    ],
)
def test_bad_known_rows(options, message):
    with pytest.raises(ComposerError, match=message):
        task(**options)


@pytest.mark.parametrize("rows", [2, 40])
def test_known_rows_cost_nothing_are_not_repeated_and_can_be_returned(rows):
    calls = []

    def counted(x):
        calls.append(x["width"])
        return shelf(x)

    known = [{"width": w, "wood": "ash", "cost": w - 9, "load": w} for w in np.linspace(0, 3, rows)]
    result = minimize(task(counted, known=known), evaluations=30, population=6)
    assert len(calls) == result.evaluations == 30
    assert {(r["width"], r["cost"]) for r in result.tasks[0].records()} <= {
        (r["width"], r["cost"]) for r in known
    }


@pytest.mark.parametrize(
    "method", [*composer.available("method"), composer.Method(surrogate=Nearest())]
)
def test_a_source_is_never_called_and_starts_the_others_off(method):
    new = Recorded([0] * 4, [1] * 4)
    x = np.random.default_rng(0).random((30, 4))
    source = Task(None, [0] * 4, [1] * 4, known=(x, new.values(x)), source_only=True)
    problem = Problem([source, Task(new, [0] * 4, [1] * 4, True)])
    budget = 12 if method == "frugal" else 60
    result = minimize(problem, method, evaluations=budget, population=6)
    assert [task.evaluations for task in result.tasks] == [0, len(new.points)]
    assert len(new.points) > budget - 6
    front = x[~dominance(new.values(x)).any(axis=0)]
    assert np.isclose(new.points[:3, None], front).all(axis=2).any(axis=1).all()
    assert np.array_equal(result.tasks[0].f, new.values(result.tasks[0].x))


class Mirrored(composer.Encoder):
    """The first task's genes run the other way."""

    def to_shared(self, run, state, task, genes):
        return genes if task else 1 - genes

    from_shared = to_shared


@pytest.mark.parametrize(
    ("encoder", "celsius"), [("random_key", 170), ("value", 200), (Mirrored(), 230)]
)
def test_a_sources_front_goes_through_the_encoders_map(encoder, celsius):
    def oven(lower, upper, **options):
        variables = [Real("mix", 0, 1), Real("celsius", lower, upper)]
        return Task(variables=variables, objectives=["a", "b"], **options)

    rows = [{"mix": mix, "celsius": 200, "a": mix, "b": 1 - mix} for mix in np.linspace(0, 1, 10)]
    tasks = [oven(0, 1000, known=rows, source_only=True), oven(150, 250)]
    first = composer.Optimizer(tasks, composer.Method(encoder=encoder), population=10).ask()
    assert [trial.x["celsius"] for trial in first[:5]] == pytest.approx([celsius] * 5)


def test_single_precision_stands_for_the_bound_or_the_step():
    rows = {"gap": [0.7, 1.1, 0.75], "share": [0.1, 0.3, 0.9], "f": [1, 2, 3]}
    variables = [Real("gap", 0.7, 1.1), Real("share", 0.1, 0.9, step=0.1)]
    known = Task(variables=variables, known=pd.DataFrame(rows, dtype="float32")).known
    assert known.x.tolist() == [[0.7, 0.1], [1.1, 0.3], [0.75, 0.9]]


def test_on_a_log_scale_rounding_is_relative():
    rows = {"dose": [1e-12, 1e-15, 0.0, 1e-3], "f": [3, 2, 1, 4]}
    with pytest.warns(UserWarning, match=r"lines 2-3.*dose = 1e-15"):
        known = Task(variables=[Real("dose", 1e-12, 1, log=True)], known=rows).known
    assert known.x.tolist() == [[1e-12], [1e-3]]


GAPS = {"width": [1, 2, 3], "wood": "oak", "cost": [1, None, 3], "load": [1, None, None]}
EXPORTED = {"trial": [1, 2, 3], "state": "done", "origin": "asked"}


@pytest.mark.parametrize("form", ["frame", "list", "records"])
@pytest.mark.parametrize("own", [{}, {"trial": [1, 2, 3], "state": "done"}])
def test_nan_among_the_objectives_is_a_failure(form, own):
    frame = pd.DataFrame(GAPS | own)
    with warnings.catch_warnings(record=True, action="always") as caught:
        known = task(known=frame if form == "frame" else frame.to_dict(form)).known
    np.testing.assert_equal(known.f, [[1, 1], [np.nan, np.nan], [3, np.nan]])
    assert known.auxiliary is None
    assert ["(line 2) count as failed" in str(w.message) for w in caught] == [True] * (
        form == "frame"
    )


@pytest.mark.parametrize("column", ["constraint1", "violation"])
def test_nan_as_a_constraint_is_a_failure(column):
    known = pd.DataFrame(ROWS | {column: [np.nan, 0]})
    np.testing.assert_equal(
        task(known=known, constraints=lambda x: -1).known.violation, [np.nan, 0]
    )


def test_a_known_failure_is_not_paid_for_again():
    paid = []
    known = {"n": [1, 2, 3], "f1": [np.nan, 2, 3], "f2": [np.nan, np.nan, -3]}
    problem = Task(
        lambda x: paid.append(x["n"]) or (x["n"], -x["n"]),
        variables=[composer.Integer("n", 1, 6)],
        known=known,
    )
    minimize(problem, "frugal", evaluations=6)
    assert sorted(paid) == [4, 5, 6]


def test_results_that_an_exports_state_overrules_are_named():
    states = {"state": ["done", "failed", "abandoned"], "cost": 1, "load": 2}
    with pytest.warns(UserWarning, match=r"\(lines 2-3\) have results that are not used"):
        known = task(known=pd.DataFrame(GAPS | EXPORTED | states)).known
    np.testing.assert_equal(known.violation, [0, np.nan])


def test_an_empty_cell_of_an_export_is_no_failure():
    with pytest.warns(UserWarning) as caught:
        known = task(known=pd.DataFrame(GAPS | EXPORTED)).known
    assert "(line 2) are left out" in str(caught[0].message)
    assert "(line 3) only teach a model" in str(caught[1].message)
    np.testing.assert_equal([known.f, known.auxiliary.f], [[[1, 1]], [[3, np.nan]]])


@pytest.mark.parametrize("label", [None, "None", "NA"])
def test_a_choice_that_pandas_takes_for_missing_comes_back(tmp_path, label):
    options = {"variables": [Categorical("additive", [label, "salt"])], "objectives": ["a", "b"]}
    problem = Task(lambda x: (1, 0) if x["additive"] == "salt" else (0, 1), **options)
    found = minimize(problem, "nsga2", evaluations=4, population=2).tasks[0]
    found.frame().to_csv(file := tmp_path / "rows.csv", index=False)
    assert label in found.frame()["additive"].tolist()
    for known in found.frame(), file, pd.read_csv(file):
        assert np.array_equal(Task(known=known, **options).known.x, found.x)


@pytest.mark.parametrize(
    ("rows", "counts", "warning"),
    [
        (["gloss", "glos", "matt"], [1, 1], "whose task is 'glos' are not used"),
        (["gloss", "", "Matt"], [1, 1], "whose task is '' are not used"),
        (["gloss", "gloss"], [2, 0], r"'matt'.*only for \['gloss'\], so it starts without"),
        (["gloss", "satin"], [1, 0], r"'matt'.*only for \['gloss', 'satin'\]"),
    ],
)
def test_a_row_goes_only_to_the_task_that_it_names(rows, counts, warning):
    known = {"task": rows, "x1": np.linspace(0, 1, len(rows)), "f": range(len(rows))}
    with warnings.catch_warnings(record=True, action="always") as caught:
        problem = Problem(Task(None, 0, 1, name=name, known=known) for name in ("gloss", "matt"))
    assert [len(each.known.x) if each.known else 0 for each in problem.tasks] == counts
    assert re.search(warning, str(caught[0].message))
    assert {trial.task for trial in composer.Optimizer(problem, population=4).ask()} == {0, 1}


def test_a_first_row_with_few_numbers_is_no_header(tmp_path):
    rows = ["x1,f1,f2,f3,violation", "0.1,failed,,,", "0.2,1,2,3,0", "0.3,4,5,6,0"]
    (tmp_path / "rows.csv").write_text("\n".join(rows))
    assert Task(None, 0, 1, known=tmp_path / "rows.csv").known.x.ravel().tolist() == [0.1, 0.2, 0.3]
