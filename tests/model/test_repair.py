"""A repaired point is the one that is evaluated, journalled and returned."""

import json

import numpy as np
import pytest

import composer
from composer import Binary, Categorical, ComposerError, Permutation, Real, Task


class Shares:
    """Weights that sum to one, within bounds for which genes cannot hold every bit."""

    def __init__(self, scale=1.0):
        self.scale, self.repaired, self.seen = scale, set(), []

    def repair(self, x):
        x = np.abs(x) + 1e-3
        x /= x.sum(axis=-1, keepdims=True)
        self.repaired.update(row.tobytes() for row in np.atleast_2d(x))
        return x

    def __call__(self, x):
        self.seen += [row.tobytes() for row in np.atleast_2d(x)]
        return self.values(x)

    def values(self, x):
        return np.stack((self.scale * (x**2).sum(axis=-1), -x[..., 0] + x[..., 1] ** 2), axis=-1)

    def task(self, vectorized):
        return Task(self, [-3.3] * 4, [7.1 * self.scale] * 4, vectorized, repair=self.repair)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    ("method", "overrides"),
    [
        ("mosaic", []),
        ("mm_de", ["local_search.period=1"]),
        ("mo_mcea", ["transfer.period=2"]),
        ("mo_mfea", ["encoder=aligned"]),
        ("mfea_d", ["encoder=value"]),
    ],
)
def test_only_repaired_points_are_evaluated_and_returned_to_the_last_bit(
    method, overrides, vectorized
):
    models = Shares(), Shares(2.0)
    method = composer.get_method(method, overrides)
    tasks = [model.task(vectorized) for model in models]
    result = composer.minimize(tasks, method, evaluations=300, population=8, initial=[[5] * 4])
    for model, found in zip(models, result.tasks, strict=True):
        assert {row.tobytes() for row in found.x} <= set(model.seen) <= model.repaired
        assert np.array_equal(found.f, model.values(found.x))


def normalised(x):
    with np.errstate(invalid="ignore"):
        return x / x.sum()


def test_the_journal_holds_repaired_points_and_a_point_without_a_repair_is_redrawn(tmp_path):
    task = Task(lambda x: x[:2], [0] * 3, [1] * 3, repair=normalised)
    options = {"evaluations": 60, "population": 6, "journal": tmp_path / "run.jsonl"}
    result = composer.minimize(task, initial=[[0, 0, 0]], **options)
    lines = map(json.loads, options["journal"].read_text().splitlines())
    points = np.concatenate([line["x"] for line in lines if "f" in line])
    assert len(points) == 60 and points.sum(axis=1) == pytest.approx(1) and not result.failed
    with pytest.warns(UserWarning, match="60 trials stand"):  # A repair changes no value.
        composer.minimize(Task(task.function, [0] * 3, [1] * 3), **options)


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_repair_by_name_returns_some_variables_and_may_take_parameters_and_rng(vectorized):
    def repair(x, first, rng):
        order = np.take_along_axis(x["tour"], np.argsort(x["tour"] != first, kind="stable"), -1)
        keep = rng.permuted(np.broadcast_to([True, True, False, False], x["taken"].shape), axis=-1)
        return {"tour": order, "taken": x["taken"] & keep}

    def cost(x):
        return x["size"] + (x["tour"][..., -1] == "a"), -x["size"] - x["taken"].sum(axis=-1)

    variables = [Permutation("tour", list("abcd")), Binary("taken", 4), Real("size", 0, 1)]
    options = {"variables": variables, "parameters": {"first": "c"}, "vectorized": vectorized}
    task = Task(cost, repair=repair, **options)
    once, again = (composer.minimize(task, evaluations=200, population=8).tasks[0] for _ in "12")
    assert once.records() == again.records()
    assert {(each["tour"][0], sum(each["taken"])) for each in once.records()} == {("c", 2)}


def test_a_run_ends_when_the_repair_leaves_no_new_point(monkeypatch):
    monkeypatch.setattr("composer.engine.novelty._DRAWS_TO_REPAIR", 1000)
    seen = []

    def cost(x):
        seen.append(tuple(x["on"]))
        return x["on"].argmax(), -x["on"].sum()

    def first_two(x):
        return {"on": x["on"] & (x["on"].cumsum() <= 2)}

    task = Task(cost, variables=[Binary("on", 6)], repair=first_two)
    result = composer.minimize(task, evaluations=500, population=8)
    assert result.stopped == "exhausted" and len(seen) == len(set(seen)) == 1 + 6 + 15


@pytest.mark.parametrize(
    ("repair", "message"),
    [
        (lambda x: None, "it is None. Return the repaired point, as a dictionary"),
        (lambda x: x["w"], "as a dictionary"),
        (lambda x: {"ww": 1}, "Did you mean 'w'"),
        (lambda x: {"w": 0.5}, r"has the shape \(\), not \(2,\)"),
        (lambda x: {"w": ["a", "b"]}, "not made of numbers"),
        (lambda x: {"w": [0, 1.5]}, r"w\[1\] = 1.5, which is not a number from 0 to 1"),
        (lambda x: {"gap": 0.3}, "in steps of 0.25"),
        (lambda x: {"tour": [0, 0, 1]}, "'tour' lacks the item 2"),
        (lambda x: {"paint": "rde"}, "Did you mean 'red'"),
        (lambda x: {"w": [np.nan, 0]}, "NaN or infinity for 20 random points"),
        (lambda x: 1 / 0, r"(?s)its repair failed on x = .*ZeroDivisionError"),
        (3, "repair must be callable"),
    ],
)
def test_a_faulty_repair_is_explained(repair, message):
    variables = [Real("w", 0, 1, size=2), Real("gap", 0, 1, step=0.25), Permutation("tour", 3)]
    variables.append(Categorical("paint", ["red", "blue"]))
    with pytest.raises(ComposerError, match=message):
        composer.minimize(
            Task(len, variables=variables, repair=repair), evaluations=8, population=4
        )
