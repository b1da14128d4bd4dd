import asyncio
import random
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import numpy as np
import pytest
from helpers import result_bits
from scipy import stats

from composer import Problem, Task, get_problem, minimize
from composer.execution.calling import CallContext, call

SIZE = {"evaluations": 40, "population": 5}
SHARED = np.random.default_rng(0)


def noisy(x, rng):
    return x[0] + rng.normal(), 1 - x[0] + rng.normal()


def test_rng_depends_only_on_the_seed_and_the_call(tmp_path):
    problem = Problem([Task(noisy, 0, 1, constraints=lambda x, rng: rng.normal() - 1)] * 2)
    bits = result_bits(minimize(problem, **SIZE))
    assert result_bits(minimize(problem, workers=2, **SIZE)) == bits
    with ThreadPoolExecutor(3) as executor:
        assert result_bits(minimize(problem, executor=executor, **SIZE)) == bits
    options = SIZE | {"journal": tmp_path / "j"}
    assert minimize(problem, callback=lambda p: p.evaluations > 15, **options).evaluations < 40
    assert result_bits(minimize(problem, **options)) == bits


def test_no_two_calls_or_seeds_share_their_draws():
    draws = []
    task = Task(lambda x, rng=None: draws.append(rng.random()) or x, 0, 1)
    for seed in (1, 2):
        minimize(Problem([task, task]), seed=seed, **SIZE)
    assert len(set(draws)) == len(draws) == 80


def test_a_problem_files_function_gets_it_beside_its_parameters(tmp_path):
    (tmp_path / "model.py").write_text("def f(x, size, rng):\n    return size + rng.random()\n")
    (tmp_path / "p.yaml").write_text(
        "function: model.py:f\nlower: 0\nupper: 1\ntasks:\n  a: {parameters: {size: 5}}\n"
    )
    first, second = (minimize(get_problem(tmp_path / "p.yaml"), **SIZE).tasks[0].f for _ in "ab")
    assert 5 < first == second < 6


class Simulator:
    def __init__(self):
        self.generator = np.random.RandomState(0)

    def run(self, x):
        return x + self.generator.rand()


@pytest.mark.parametrize(
    "function",
    [
        lambda x: x + np.random.rand(),  # noqa: NPY002
        lambda x: x + random.random(),
        lambda x: x + SHARED.random(),
        lambda x: x + np.random.default_rng().random(),
        Simulator().run,
        partial(noisy, rng=np.random.default_rng(1)),
    ],
)
@pytest.mark.parametrize("vectorized", [False, True])
def test_other_draws_get_one_warning(function, vectorized):
    task = Task(
        (lambda x: x + 0 * np.sum(function(x[0]))) if vectorized else function, 0, 1, vectorized
    )
    with pytest.warns(UserWarning, match="`rng`") as caught:
        minimize(Problem([task, task]), **SIZE)
    assert len(caught) == 1


def test_workers_that_replay_each_others_draws_get_it_too():
    own = np.random.default_rng(0)
    with pytest.warns(UserWarning, match="`rng`"):
        minimize(Task(lambda x: x + own.random(), 0, 1), workers=2, **SIZE)


@pytest.mark.parametrize(
    "function",
    [
        noisy,
        np.sin,
        lambda x: x + np.random.default_rng(0).random(),
        lambda x: random.seed(1) or x + random.random(),
    ],
)
def test_repeatable_functions_get_none(function):
    with warnings.catch_warnings(action="error"):
        assert minimize(Task(function, 0, 1), **SIZE).evaluations == 40


@contextmanager
def other_thread(draw):
    """Gives a function that lets the thread `draw` once, and waits for that."""
    turn = threading.Barrier(2)

    def work():
        try:
            while True:
                turn.wait(), draw(), turn.wait()
        except threading.BrokenBarrierError:
            pass

    (thread := threading.Thread(target=work)).start()
    try:
        yield lambda: (turn.wait(), turn.wait())
    finally:
        turn.abort()
        thread.join()


def draws_of(function, beside=()):
    return call(Task(function, 0, 1), np.zeros((1, 1)), CallContext(watched=True), beside).draws


DRAWS = [
    lambda: np.random.rand(),  # noqa: NPY002
    lambda: [random.gauss(0, 1) for _ in "ab"],
    lambda: np.random.default_rng(),
    lambda: stats.norm.rvs(),
    np.random.seed,
    random.random,
]


@pytest.mark.parametrize("draw", DRAWS)
def test_another_threads_draws_are_not_the_functions(draw):
    with other_thread(draw) as meanwhile:
        assert not draws_of(lambda x: meanwhile() and np.random.default_rng(0).random())
        assert draws_of(lambda x: (meanwhile(), draw()) and x)


def test_a_draw_from_deep_within_counts_beside_a_thread_that_makes_none():
    with other_thread(lambda: None) as meanwhile:
        assert draws_of(lambda x: meanwhile() and eval("np.random.rand()"))


def test_a_task_on_threads_is_not_blamed_for_its_neighbour():
    neighbour = Task(lambda x: x + random.random(), 0, 1)
    with other_thread(lambda: eval("random.random()")) as meanwhile:
        assert not draws_of(lambda x: meanwhile() and x, [neighbour])


class Rig:
    def measure(self, x):
        return x + self.error()

    @staticmethod
    def error():
        from numpy.random import normal

        return normal()  # noqa: NPY002


@pytest.mark.parametrize("function", [Rig().measure, lambda x: Rig().measure(x)])
def test_a_draw_within_the_users_class_counts_beside_a_thread_that_draws(function):
    with other_thread(DRAWS[0]) as meanwhile:
        assert draws_of(lambda x: meanwhile() and function(x))


def test_the_jitter_of_a_server_that_hosts_the_call_is_not_the_functions():
    async def serve():
        loop = asyncio.get_running_loop()

        def function(x):
            drawn = threading.Event()
            loop.call_soon_threadsafe(eval, "random.random(), drawn.set()", globals(), locals())
            return drawn.wait() and x

        return await asyncio.to_thread(draws_of, function)

    assert not asyncio.run(serve())
