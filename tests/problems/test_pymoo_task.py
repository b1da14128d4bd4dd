import itertools

import cloudpickle
import numpy as np
import pytest
from helpers import evaluated
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.core import evaluator
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem

from composer import ComposerError, Problem, from_pymoo, minimize
from composer.evaluation.fingerprint import fingerprint

pytest.importorskip("pymoo")
from pymoo.core import variable
from pymoo.core.problem import Problem as BatchProblem
from pymoo.problems import get_problem


@pytest.mark.parametrize("name", ["zdt1", "dtlz2", "bnh", "tnk", "osy", "g5", "sphere"])
def test_objectives_and_violations_are_pymoos(name):
    theirs = get_problem(name)
    task = from_pymoo(theirs)
    x = task.decode(np.random.default_rng(0).random((20, task.dimension)))
    (f, violation, *_), _ = evaluated(Problem([task]), x)
    expected, g, h = theirs.evaluate(x, return_values_of=["F", "G", "H"])
    assert np.array_equal(f, expected)
    np.testing.assert_allclose(violation, g.clip(0).sum(1) + (abs(h) - 1e-4).clip(0).sum(1))


def test_the_front_comes_along():
    task = from_pymoo(get_problem("zdt1"), name="mine")
    assert task.name == "mine"
    np.testing.assert_allclose(task.front[:, 1], 1 - np.sqrt(task.front[:, 0]))


class Mixed(ElementwiseProblem):
    def __init__(self):
        variables = {
            "on": variable.Binary(),
            "kind": variable.Choice(options=["dear", "cheap"]),
            "count": variable.Integer(bounds=(0, 3)),
            "size": variable.Real(bounds=(0, 1)),
        }
        super().__init__(vars=variables, n_obj=2, n_ieq_constr=1)

    def _evaluate(self, x, out):
        out["F"] = [x["size"] + (x["kind"] == "dear") + x["on"], x["count"] - x["size"]]
        out["G"] = 2 - x["count"]


def test_mixed_variables():
    result = minimize(from_pymoo(Mixed()), "nsga2", evaluations=400, population=10)
    records = result.tasks[0].records()
    assert {(each["on"], each["kind"], each["count"]) for each in records} == {(False, "cheap", 2)}


@pytest.mark.parametrize("base", [ElementwiseProblem, BatchProblem])
def test_integers(base):
    class Whole(base):
        def _evaluate(self, x, out):
            assert x.dtype.kind == "i"
            out["F"] = ((x - 2.2) ** 2).sum(axis=-1)

    task = from_pymoo(Whole(n_var=2, xl=0, xu=4, vtype=int))
    assert task.front is None
    assert minimize(task, "nsga2", evaluations=300, population=20).tasks[0].x.tolist() == [[2, 2]]


def test_what_cannot_be_a_task():
    with pytest.raises(ComposerError, match="needs a pymoo problem"):
        from_pymoo("zdt1")
    unbounded = get_problem("zdt1")
    unbounded.xl = None
    with pytest.raises(ComposerError, match="needs the bounds"):
        from_pymoo(unbounded)


class Squeezed(ElementwiseProblem):
    def __init__(self):
        super().__init__(n_var=2, n_obj=1, n_ieq_constr=1, n_eq_constr=1, xl=0, xu=1)

    def _evaluate(self, x, out):
        out["F"], out["G"], out["H"] = x.sum(), 0.5 - x[0], x[1] - 0.25


@pytest.mark.parametrize("inner", [get_problem("g1"), get_problem("sphere"), Squeezed()])
@pytest.mark.parametrize(
    "wrap",
    [
        lambda inner: ConstraintsAsPenalty(inner, penalty=100.0),
        ConstraintsAsObjective,
        lambda inner: ConstraintsAsObjective(inner, append=False),
    ],
)
def test_pymoos_constraint_wrappers_give_what_its_own_evaluator_does(inner, wrap):
    problem = wrap(inner)
    task = cloudpickle.loads(cloudpickle.dumps(from_pymoo(problem)))
    result = minimize(task, "nsga2", evaluations=20, population=10).tasks[0]
    expected = evaluator.Evaluator().eval(problem, Population.new(X=result.x)).get("F")
    assert result.feasible and np.allclose(result.f, expected.reshape(result.f.shape))
    assert task.front is None or task.front.shape[1] == problem.n_obj


def test_a_wrappers_penalty_is_part_of_the_digest():
    def digest(penalty):
        return fingerprint(from_pymoo(ConstraintsAsPenalty(get_problem("g1"), penalty)).function)

    assert digest(1.0) == digest(1.0) != digest(2.0)


def test_pymoos_flow_shops_and_tours_are_permutations():
    from pymoo.problems.single.flowshop_scheduling import create_random_flowshop_problem
    from pymoo.problems.single.traveling_salesman import create_random_tsp_problem

    for theirs in (create_random_flowshop_problem(3, 5), create_random_tsp_problem(5)):
        [found] = minimize(from_pymoo(theirs), evaluations=200, population=10).tasks
        best = theirs.evaluate(np.array(list(itertools.permutations(range(5))))).min()
        assert sorted(found.records()[0]["x"]) == [0, 1, 2, 3, 4]
        assert found.f[0, 0] == pytest.approx(best)


def test_any_other_permutation_must_say_so():
    class Sorting(BatchProblem):
        def _evaluate(self, x, out):
            out["F"] = np.abs(x - [2, 2, 0, 3]).sum(axis=1)

    theirs = Sorting(n_var=4, xl=0, xu=3, vtype=int)
    with pytest.warns(UserWarning, match="permutation=True"):
        from_pymoo(theirs)
    for permutation, best in ((True, 1), (False, 0)):
        task = from_pymoo(theirs, permutation=permutation)
        assert minimize(task, evaluations=256, population=10).tasks[0].f[0, 0] == best
