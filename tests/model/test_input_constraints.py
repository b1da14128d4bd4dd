"""No evaluated point breaks an input constraint, and no paid result is lost to one."""

import itertools
import pickle
import re
import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import minimize

import composer
from composer import Binary, Categorical, ComposerError, Integer, Optimizer, Real, Task
from composer.evaluation.keys import code_digests, study_digest


def shares(**options):
    return [Real(name, 0, 1, **options) for name in "abc"]


def ruled(rules, variables=None, **options):
    variables = variables or shares()
    return Task(variables=variables, objectives=["f", "g"], input_constraints=rules, **options)


def recorded(rules, variables=None, **options):
    seen = []

    def function(x):
        seen.append([x["a"], x["b"], x["c"]])
        return x["a"] ** 2 - x["b"], x["b"] + (x["c"] - 0.3) ** 2

    return ruled(rules, variables, function=function, **options), seen


@pytest.mark.parametrize(
    ("method", "overrides"),
    [
        ("mm_de", ["local_search.period=1"]),
        ("mo_mcea", ["transfer.period=2"]),
        ("mo_mfea", ["encoder=aligned"]),
        ("mfea_d", ["encoder=value"]),
        ("emt_et", ["encoder=latin_hypercube"]),
    ],
)
def test_no_method_evaluates_or_returns_a_point_that_breaks_a_rule(method, overrides):
    rules = ["a + b + c == 1", "a <= 2 * b"]
    mixed = [Real("a", 0, 1, step=0.1), Real("b", 1e-4, 1, log=True), Real("c", -1, 1)]
    tasks, seen = zip(
        recorded([*rules, lambda x: x["b"] * x["c"] - 0.2]),
        recorded(rules, shares(step=0.01)),
        recorded(rules, mixed),
        strict=True,
    )
    method = composer.get_method(method, overrides)
    result = composer.minimize(tasks, method, evaluations=240, population=10, seed=3)
    assert 230 <= sum(map(len, seen)) == result.evaluations  # A last repeat costs nothing.
    for points, found in zip(seen, result.tasks, strict=True):
        a, b, c = np.array(points).T
        assert abs(a + b + c - 1).max() < 1e-13 and (a <= 2 * b + 1e-13).all()
        assert all(row in points for row in found.x.tolist())
    assert all(b * c <= 0.2 for _, b, c in seen[0])
    assert all(value == round(value, 2) for point in seen[1] for value in point)


def test_frugal_spends_every_call_within_the_rule():
    task, seen = recorded(["a + b + c <= 1"])
    composer.minimize(task, "frugal", evaluations=20, seed=1)
    assert len(seen) == 20 and max(map(sum, seen)) <= 1


@pytest.mark.parametrize("method", ["mo_mfea", "frugal"])
@pytest.mark.parametrize("rule", ["a >= b", lambda x: x["b"] - x["a"]])
def test_a_run_tries_each_feasible_point_once_and_ends(method, rule):
    task, seen = recorded(["a + 2*b + 3*c == 9", rule], [Integer(n, 0, 6) for n in "abc"])
    result = composer.minimize(task, method, evaluations=100, population=4)
    grid = itertools.product(range(7), repeat=3)
    assert sorted(seen) == [[a, b, c] for a, b, c in grid if a + 2 * b + 3 * c == 9 and a >= b]
    assert result.stopped == "exhausted"


@pytest.mark.parametrize("listed", [True, False])
def test_random_rules_on_a_grid_agree_with_brute_force(listed, monkeypatch):
    if not listed:
        monkeypatch.setattr("composer.model.region.linear._LARGEST_LISTED_GRID", 0)
    rng, grid = np.random.default_rng(0), np.array([*itertools.product(range(-2, 4), repeat=3)])
    for _ in range(25):
        weights, limits = rng.choice([-7, -3, -1, 2, 4, 5], (2, 3)), rng.integers(-20, 20, 2)
        sums = [f"{a}*a + {b}*b + {c}*c" for a, b, c in weights]
        rules = [f"{sums[0]} == {limits[0]}", f"{sums[1]} >= {limits[1]}"]
        feasible = grid[(grid @ weights[0] == limits[0]) & (grid @ weights[1] >= limits[1])]
        variables = [Integer(name, -2, 3) for name in "abc"]
        if not len(feasible):
            with pytest.raises(ComposerError, match="no point within"):
                ruled(rules, variables)
            continue
        region, x = ruled(rules, variables).region, grid[::9].astype(float)
        moved = region.nearest(x)
        assert all(
            row in feasible.tolist() for row in [*moved.tolist(), *region.sample(5, rng).tolist()]
        )
        if listed:
            least = ((x[:, None] - feasible) ** 2).sum(axis=2).min(axis=1)
            assert ((moved - x) ** 2).sum(axis=1).tolist() == least.tolist()


def test_a_point_moves_to_its_projection():
    region = ruled(["a + b + c == 1", "a <= 2 * b"]).region
    rules = [
        {"type": "eq", "fun": lambda y: y.sum() - 1},
        {"type": "ineq", "fun": lambda y: 2 * y[1] - y[0]},
    ]
    for x in np.random.default_rng(0).random((10, 3)):
        best = minimize(
            lambda y, x=x: ((y - x) ** 2).sum(), x, bounds=[(0, 1)] * 3, constraints=rules
        )
        assert region.nearest(x[None])[0] == pytest.approx(best.x, abs=2e-3)


def first_points(task, count=300):
    trials = Optimizer(task, "nsga2", evaluations=10 * count, population=count).ask()
    return np.array([trial.row for trial in trials])


@pytest.mark.parametrize("size", [1, 1e-3, 1e-10])
def test_first_points_are_uniform_in_a_tiny_simplex(size):
    x = first_points(ruled(f"sum(w) <= {size}", [Real("w", 0, 1, size=8)])) / size
    assert x.min() > 0 and x.sum(axis=1).max() < 1
    for uniform in (x.sum(axis=1) ** 8, (1 - x[:, 0]) ** 8):
        assert np.quantile(uniform, [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.1)


def test_first_points_fill_a_tiny_ball_that_a_function_describes():
    def ball(x):
        return ((x - 0.3) ** 2).sum(axis=1) - 1e-6

    x = first_points(Task(None, [0] * 3, [1] * 3, True, input_constraints=ball))
    volumes = (np.linalg.norm(x - 0.3, axis=1) / 1e-3) ** 3
    assert np.quantile(volumes, [0.1, 0.5, 1]) == pytest.approx([0.1, 0.5, 1], abs=0.1)


def test_first_points_differ_among_many_bits_and_cover_a_log_scale():
    bits = first_points(ruled("sum(w) == 5", [Binary("w", 40)]), 30)
    assert len(bits) == 30 and (bits.sum(axis=1) == 5).all()
    x = first_points(ruled("a == 2 * b", [Real(n, 1e-8, 1, log=True) for n in "ab"]), 50)
    assert x[:, 0] == pytest.approx(2 * x[:, 1], rel=1e-12) and np.median(x) < 1e-2


ODD = [
    *shares(),
    Real("flow rate", 0, 1),
    Real("w", 0, 1, size=(2, 2)),
    Categorical("kind", [1, 2, 3]),
]


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("1 <= a + b <= 1.5", lambda a, b, c, flow, *_: 1 <= a + b <= 1.5),
        ("-(a - 2*b) / 4 ≥ c*.5 - 1e-1", lambda a, b, c, *_: (2 * b - a) / 4 >= c / 2 - 0.1),
        ("`flow rate` <= k * (a - b)", lambda a, b, c, flow, *_: flow <= 3 * (a - b)),
        ("'flow rate' >= w[0, 1] + w[1][0]", lambda *x: x[3] >= x[5] + x[6]),
        ("sum(w) <= k - 1", lambda *x: sum(x[4:8]) <= 2),
    ],
)
def test_text_means_what_it_says(text, holds):
    task = pickle.loads(pickle.dumps(ruled(text, ODD, parameters={"k": 3})))
    x = task.decode(np.random.default_rng(0).random((200, task.dimension)))
    assert task.region.meets(x).tolist() == [holds(*row) for row in x]


@pytest.mark.parametrize(
    ("rules", "said"),
    [
        ("aa <= 1", "Did you mean 'a'"),
        ("flow rate <= 1", "backticks: `flow rate`"),
        ("a * b <= 1", "not linear"),
        ("1 / a <= 1", "not linear"),
        ("a ** 2 <= 1", "not linear"),
        ("__import__('os') <= 1", "not linear"),
        ("kind <= 2", "holds labels"),
        ("w <= 1", "sum(w)"),
        ("a + b", "compares nothing"),
        ("a < 1", "write <="),
        ("a <= 0,5", "decimal point"),
        ("2a <= 1", "out of place"),
        ("(a <= 1", "out of place"),
        ("a <=", "ends too soon"),
        ("a / 0 <= 1", "divides by zero"),
        ("1 <= 2", "no variable"),
        ("a <= text", "must be a number"),
        ([True], "must list texts"),
        (["a + b >= 1.5", "c <= 0.5", "a <= 0.4"], "'a + b >= 1.5' together with 'a <= 0.4'."),
        (lambda x: 1 + x["a"], "found no point"),
        (lambda x: x["a"] <= 0.5, "return a - b"),
        (lambda x: x["z"], "Unknown variable 'z'"),
    ],
)
def test_bad_rules_are_refused(rules, said):
    with pytest.raises(ComposerError, match=re.escape(said)):
        ruled(rules, ODD, parameters={"text": "oak"})


def test_a_starting_point_is_moved_with_a_warning():
    task, seen = recorded("a + b <= 1")
    with pytest.warns(UserWarning, match=r"point 2: it breaks the input constraint 'a \+ b <= 1'"):
        composer.minimize(task, evaluations=8, population=4, initial=[[0.3, 0.7, 0], [1, 0.8, 0]])
    assert np.array(seen[:2]) == pytest.approx(np.array([[0.3, 0.7, 0], [0.6, 0.4, 0]]))


def test_results_that_break_a_rule_are_kept_and_never_recommended():
    optimizer = Optimizer(ruled("a + b <= 1"), "nsga2", evaluations=9, population=4)
    beyond, first = {"a": 1, "b": 1, "c": 0}, optimizer.ask()
    with pytest.warns(UserWarning, match="Trial 1 is recorded, but it breaks"):
        optimizer.tell(first[0], (-9, -9), x=beyond)
    with pytest.warns(UserWarning, match="Trial 5 is recorded, but it breaks"):
        optimizer.add(0, beyond, (-8, -8))
    while not optimizer.done:
        for trial in optimizer.pending or optimizer.ask():
            optimizer.tell(trial, (trial.x["a"], trial.x["b"]))
    assert optimizer.result().tasks[0].f.min() >= 0
    with pytest.warns(UserWarning, match=r"2 known row.*breaks the input constraint"):
        known = ruled("a + b <= 1", known=optimizer.frame()).known
    assert len(known.x) == 7 and known.auxiliary.f[:, 0].tolist() == [-9, -8]


def test_a_repair_and_rules_both_hold():
    def normalised(x):
        return {name: value / (sum(x.values()) or np.nan) for name, value in x.items()}

    task, seen = recorded("a >= 0.6", repair=normalised)
    composer.minimize(task, evaluations=60, population=10)
    assert all(a >= 0.6 - 1e-13 and abs(a + b + c - 1) < 1e-13 for a, b, c in seen)
    task, seen = recorded("a >= 0.6", repair=lambda x: {"a": 0.1})
    with pytest.raises(ComposerError, match="repair keeps leading out"):
        composer.minimize(task, evaluations=60, population=10)
    assert not seen


def test_rules_are_in_the_key_of_a_study_and_not_in_that_of_a_journal():
    rules = [None, [], "a <= 0.5", "a <= 0.6", lambda x: x["a"] - 0.5, lambda x: x["a"] - 0.6]
    problems = [composer.Problem([ruled(each)]) for each in rules]
    keys = [study_digest(problem).text for problem in problems]
    assert keys[0] == keys[1] and len(set(keys)) == 5
    assert all(code_digests(problem) == code_digests(problems[0]) for problem in problems)


@pytest.mark.parametrize("function", ["function: ruled_model.py:cost", ""])
def test_a_task_in_a_file_adds_its_rules_to_the_shared_ones(tmp_path, function):
    (tmp_path / "ruled_model.py").write_text(
        "def cost(x):\n    return x['a'], x['b']\ndef apart(x, gap):\n    return gap - x['a']\n"
    )

    def problem(total):
        (tmp_path / "p.yaml").write_text(
            f"{function}\nvariables: {{a: [0, 1], b: [0, 1]}}\nobjectives: [f, g]\n"
            f"input_constraints: a + b == total\ntasks:\n"
            f"  one: {{parameters: {{total: {total}}}}}\n"
            "  two:\n    parameters: {total: 1, gap: 0.8}\n"
            "    input_constraints: [ruled_model.py:apart]\n"
        )
        return composer.get_problem(tmp_path / "p.yaml")

    one, two = (first_points(task, 10) for task in problem(0.5).tasks)
    assert np.allclose(one.sum(axis=1), 0.5) and np.allclose(two.sum(axis=1), 1)
    assert two[:, 0].min() >= 0.8
    assert study_digest(problem(0.5)).text != study_digest(problem(0.6)).text


def test_a_task_without_rules_does_not_import_the_solvers():
    script = (
        "import sys, composer; composer.Task(abs, 0, 1); assert 'scipy.optimize' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
