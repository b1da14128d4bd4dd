"""`frugal` keeps its calls from where they teach nothing."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from threadpoolctl import threadpool_info, threadpool_limits

import composer
from composer import Real, Task, minimize


def test_most_calls_succeed_when_the_optimum_borders_on_failure():
    def simulate(x):
        return np.nan if x[1] < 0.35 else (x[0] - 0.4) ** 2 + (x[1] - 0.2) ** 2

    result = minimize(Task(simulate, [0, 0], [1, 1]), "frugal", evaluations=40)
    assert result.failed < 20 and result.tasks[0].f[0, 0] < 0.03  # The best is 0.0225.


def test_an_optimum_in_a_corner_is_not_paid_for_again_and_again():
    seen = []

    def cost(x):
        seen.append(x.copy())
        return x[0] - 3 * x[1]

    result = minimize(Task(cost, [0, 0], [1, 1]), "frugal", evaluations=30)
    gaps = [np.abs(seen[:row] - seen[row]).max(axis=1).min() for row in range(1, 30)]
    assert np.less(gaps, 0.005).sum() <= 3 and result.tasks[0].f[0, 0] < -2.99


def test_named_variables_are_shared_by_value():
    def bake(x):
        return {"loss": ((x["heat"] - 80) / 30) ** 2}

    rows = [{"heat": heat} | bake({"heat": heat}) for heat in np.linspace(20, 100, 21)]
    options = {"objectives": ["loss"], "known": rows, "source_only": True}
    old = Task(name="old", variables=[Real("heat", 20, 100)], **options)
    new = Task(bake, name="new", variables=[Real("heat", 70, 150)], objectives=["loss"])
    assert minimize([old, new], "frugal", evaluations=3).tasks[1].f[0, 0] < 1e-3


def test_every_label_is_tried_near_the_best_settings():
    def loss(x):
        peak = 3 if x["catalyst"] == "f" else 1
        return -peak * np.exp(-(((x["heat"] - 0.8) / 0.08) ** 2)) + 0.2 * abs(x["heat"] - 0.8)

    task = Task(loss, variables=[Real("heat", 0, 1), composer.Categorical("catalyst", [*"abcdef"])])
    assert minimize(task, "frugal", evaluations=40).tasks[0].pick()["catalyst"] == "f"


def test_memory_does_not_grow_with_the_square_of_the_variables():
    minimize(Task(np.sum, [0] * 2, [1] * 2), "frugal", evaluations=4)
    tracemalloc.start()
    try:
        minimize(Task(np.sum, [0] * 4000, [1] * 4000), "frugal", evaluations=3)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * 4000**2  # One table of variables by variables.


def test_runs_in_threads_leave_blas_as_it_was():
    def solve(seed):
        return minimize(Task(np.sum, [0, 0], [1, 1]), "frugal", evaluations=8, seed=seed)

    def threads():
        return [each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"]

    solve(0)
    with threadpool_limits(2, user_api="blas"), ThreadPoolExecutor(2) as pool:
        before = threads()
        list(pool.map(solve, range(4)))
        assert threads() == before
