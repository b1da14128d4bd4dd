"""Bits, orders, steps and arrays under every method, in files, warm starts and the store."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_helpers import command, empty_folder, workspace  # noqa: F401

import composer
from composer import Binary, Categorical, ComposerError, Integer, Permutation, Real, Task
from composer.trials import starting_points

TOWNS = ["Oslo", "Rome", "São Paulo, SP", "=Bern"]


def plan(x):
    assert sorted(x["tour"]) == list(range(len(x["tour"])))
    assert sorted(x["visits"]) == sorted(TOWNS)
    assert x["gap"] in (0.0, 0.1, 0.2, 0.3) and x["width"] in (8, 24, 40)
    length = np.abs(np.diff(x["tour"])).sum() + list(x["visits"]).index("Rome")
    red = sum(paint == "red" for row in x["paint"] for paint in row)
    return length + sum(x["taken"]) + x["gap"], x["width"] * sum(x["mix"]) - sum(x["taken"]) + red


def mixed(size=5, function=plan):
    variables = [
        Permutation("tour", size),
        Real("gap", 0, 0.3, step=0.1),
        Binary("taken", size=size + 1),
        Integer("width", 8, 50, step=16),
        Permutation("visits", TOWNS),
        Categorical("paint", ["red", "blue", "grey"], size=(2, 2)),
        Real("mix", 0, [1, 2], size=2),
    ]
    return Task(function, variables=variables, name=f"plan{size}")


def solved(problem, method="mosaic", **options):
    return composer.minimize(problem, method, **{"evaluations": 150, "population": 8} | options)


@pytest.mark.parametrize("method", composer.available("method"))
def test_every_method_returns_valid_points_with_their_own_values(method):
    result = solved([mixed(5), mixed(7)], method, evaluations=24 if method == "frugal" else 150)
    for task in result.tasks:
        assert [plan(record) for record in task.records()] == pytest.approx(task.f)


def test_the_default_finds_ten_or_fewer_of_200_items():
    value = np.random.default_rng(3).integers(10, 100, (200, 2))

    def pick(x):
        taken = np.array(list(x.values())).T
        return -taken @ value, taken.sum(axis=1) - 10

    bits = [Integer(f"item{i}", 0, 1) for i in range(200)]
    task = Task(pick, variables=bits, vectorized=True, constraints=True)
    for seed in (1, 2, 3):
        [found] = composer.minimize(task, seed=seed, evaluations=8000).tasks
        assert found.feasible
        assert (-found.f.min(axis=0) > 0.9 * np.sort(value, axis=0)[-10:].sum(axis=0)).all()


def test_tasks_share_the_genes_of_the_entries_and_items_that_both_have():
    def task(size, towns):
        return Task(len, variables=[Binary("taken", size), Permutation("tour", towns)])

    problem = composer.Problem([task(2, ["a", "b", "c"]), task(3, ["d", "c", "a"])])
    assert [genes.tolist() for genes in problem.columns] == [[0, 1, 2, 3, 4], [0, 1, 5, 6, 4, 2]]
    genes = np.array([0.9, 0.1, 0.8, 0.5, 0.2, 0.9, 0.4])
    points = [
        {name: list(v) for name, v in each.box.named_row(each.decode(genes[own])).items()}
        for each, own in zip(problem.tasks, problem.columns, strict=True)
    ]
    assert points == [
        {"taken": [True, False], "tour": ["c", "b", "a"]},
        {"taken": [True, False, True], "tour": ["c", "d", "a"]},
    ]


def test_an_objective_cannot_have_the_name_of_an_array():
    with pytest.raises(ComposerError, match="'tour' occurs twice"):
        Task(len, variables=[Permutation("tour", 3)], objectives=["tour"])


def test_a_warm_start_takes_every_form_of_a_result(tmp_path):
    problem = composer.Problem([mixed()])
    result = solved(problem)
    [found] = result.tasks
    nested, flat = found.records(), found.flat_records()
    assert " ".join(nested[0]) == "tour gap taken width visits paint mix f1 f2"
    arrays = [{k: np.array(v) if isinstance(v, list) else v for k, v in r.items()} for r in nested]
    pd.DataFrame(nested).to_csv(tmp_path / "nested.csv")
    pd.DataFrame(flat).to_csv(tmp_path / "flat.csv", sep=";", decimal=",")
    files = sorted(tmp_path.iterdir())
    for initial in (result, found.x, nested, flat, arrays, pd.DataFrame(arrays), *files):
        assert np.array_equal(starting_points.read(problem, initial)[0], found.x)
    again = solved(problem, initial=result, evaluations=8, seed=5).tasks[0]
    assert again.f.min(axis=0) == pytest.approx(found.f.min(axis=0))


def test_a_warm_start_reads_bits_as_numbers_and_refuses_what_is_no_order(tmp_path):
    variables = [Binary("on", 2), Permutation("tour", 3), Real("gap", 0, 1, step=0.5)]
    problem = composer.Problem([Task(len, variables=variables)])
    (file := tmp_path / "start.csv").write_text("on,tour,gap\n1 0,2 0 1,0.5\n")
    assert starting_points.read(problem, file)[0].tolist() == [[1, 0, 2, 0, 1, 0.5]]
    with pytest.warns(UserWarning, match="between two steps"):
        assert starting_points.read(problem, [[1, 0, 2, 0, 1, 0.4]])[0][0, -1] == 0.5
    with pytest.raises(ComposerError, match="'tour' lacks the item 0"):
        starting_points.read(problem, [[1, 0, 1, 2, 3, 0.5]])
    with pytest.raises(ComposerError, match=r"has 2 value\(s\), but 'tour' has 3"):
        starting_points.read(problem, [{"on": [1, 0], "tour": [0, 1], "gap": 0}])


def test_a_journal_resumes_and_notices_another_kind_of_variable(tmp_path):
    journal = tmp_path / "run.jsonl"
    solved(mixed(), journal=journal, callback=lambda progress: progress.evaluations > 60)
    resumed = solved(mixed(), journal=journal, recheck=False)
    assert np.array_equal(resumed.tasks[0].x, solved(mixed()).tasks[0].x)
    assert journal.read_text().count('"f"') == 150

    def run(variable):
        task = Task(lambda x: x["a"][:2], variables=[variable])
        return solved(task, journal=tmp_path / "other.jsonl", evaluations=8).tasks[0]

    run(Integer("a", 0, 1, size=5))
    with pytest.warns(UserWarning, match="lacks the item"):
        assert not len(run(Permutation("a", 5)).x)


MODEL = """
def cost(x, most):
    assert x["taken"].sum() <= most and x["gap"].shape == (2,) and type(x["lit"]) is bool
    return x["tour"][0] + x["gap"].sum() + x["taken"].sum(), -x["taken"].sum() + x["width"]

def trim(x, most):
    return {"taken": x["taken"] & (x["taken"].cumsum() <= most)}
"""
PROBLEM = """
function: model.py:cost
repair: model.py:trim
parameters: {most: 2}
variables:
  taken: {binary: true, size: 4}
  lit: binary
  tour: {permutation: 3}
  visits: {permutation: [Oslo, "=Bern"]}
  gap: {lower: 0, upper: [0.3, 0.6], step: 0.1, size: 2}
  width: {lower: 8, upper: 40, step: 16, integer: true}
  paint: {choices: [red, blue, grey], size: [1, 2]}
tasks:
  only:
"""


def saved(folder, text=PROBLEM):
    (folder / "model.py").write_text(MODEL)
    (folder / "plans.yaml").write_text(text)
    return folder / "plans.yaml"


def test_a_problem_file_declares_every_kind(tmp_path):
    assert composer.get_problem(saved(tmp_path)).tasks[0].box.variables == (
        Binary("taken", 4),
        Binary("lit"),
        Permutation("tour", 3),
        Permutation("visits", ["Oslo", "=Bern"]),
        Real("gap", 0, [0.3, 0.6], step=0.1, size=2),
        Integer("width", 8, 40, step=16),
        Categorical("paint", ["red", "blue", "grey"], size=[1, 2]),
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("permutation: 3", "permutation: true", "needs its items"),
        ("permutation: 3", "permutation: 3, lower: 1", "Drop lower"),
        ("size: 4", "size: many", "the size of variable 'taken'"),
        ("step: 16", "step: 1.5", "whole step"),
        ("repair: model.py:trim", "repair: true", "FILE.py:NAME"),
    ],
)
def test_mistakes_in_a_problem_file(tmp_path, old, new, message):
    with pytest.raises(ComposerError, match=message):
        composer.get_problem(saved(tmp_path, PROBLEM.replace(old, new)))


def test_the_command_writes_columns_and_the_store_keeps_arrays(empty_folder, command):  # noqa: F811
    file = saved(empty_folder)
    command("problem=plans.yaml evaluations=100 population=8 picture=false output=out")
    [table] = Path("out").glob("*/only.csv")
    rows = list(csv.DictReader(table.read_text("utf-8").splitlines()))
    assert list(rows[0])[:6] == ["taken[0]", "taken[1]", "taken[2]", "taken[3]", "lit", "tour[0]"]
    assert {rows[0]["visits[0]"], rows[0]["visits[1]"]} == {"Oslo", "'=Bern"}
    [fresh] = solved(file, evaluations=100).tasks
    [stored] = composer.load("out").runs[0].tasks
    assert stored.records() == fresh.records() and np.shape(stored.records()[0]["paint"]) == (1, 2)
    assert np.array_equal(starting_points.read(composer.get_problem(file), table)[0], fresh.x)
