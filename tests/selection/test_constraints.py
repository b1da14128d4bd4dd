import numpy as np
import pytest
from helpers import built_in, hook, offspring, result_bits, selected, started

import composer
from composer.composition import registry
from composer.selection import Subpopulations
from composer.selection.constraints import Epsilon, Penalty

# A feasible and an infeasible member, each met by a better child that is infeasible.
MEMBERS, CHILDREN, VIOLATION = [[4, 4], [6, 6]], [[2, 2], [5, 5]], [0, 10, 3, 20]


@pytest.mark.parametrize("name", sorted({*built_in("selection")} - {"subpopulations"}))
@pytest.mark.parametrize(
    ("constraints", "first_member_stays"),
    [
        ("feasibility_first", True),
        (Epsilon(level=0.29), True),  # The unit is the first violation, 10.
        (Epsilon(level=0.31), False),
        (Penalty(weight=1.7), True),  # The range is 4, so the child pays 1.7 · 4 · 3 / 10 = 2.04.
        (Penalty(weight=1.6), False),
    ],
)
def test_a_violation_is_weighed_against_the_objectives(name, constraints, first_member_stays):
    selection = registry.create("selection", name, {"constraints": constraints})
    run = started(None, [MEMBERS], [VIOLATION[:2]], selection=selection)
    # Two such children, so that a selection which ranks all has to drop the member too.
    children = offspring(run, [CHILDREN[0]] * 2, [0, 0], [3, 3])
    survivors, _ = hook(run, "selection", "select", run.populations[0], children)
    assert (0 in survivors) == first_member_stays
    assert run.populations[0].violation.tolist() == VIOLATION[:2]


@pytest.mark.parametrize("constraints", [Epsilon(level=1e300), Penalty(weight=0)])
def test_a_failed_evaluation_is_never_forgiven(constraints):
    selection = registry.create("selection", "rank_crowding", {"constraints": constraints})
    survivors, _ = selected(selection, MEMBERS, [[np.inf] * 2], violation=np.array([0, 1, np.inf]))
    assert sorted(survivors) == [0, 1]


@pytest.mark.parametrize("name", built_in("selection.constraints"))
def test_without_constraints_nothing_changes_and_with_them_the_result_is_feasible(name):
    def solved(overrides, **options):
        task = composer.Task(lambda x: x[:, :2], [0] * 3, [1] * 3, vectorized=True, **options)
        method = composer.get_method("nsga2", overrides)
        return composer.minimize(task, method, evaluations=1000, population=20)

    chosen = f"selection.constraints={name}"
    assert result_bits(solved(chosen)) == result_bits(solved(""))
    [found] = solved(chosen, constraints=lambda x: 1 - x[:, 0] - x[:, 1]).tasks
    assert found.feasible and len(found.f) > 10 and np.median(found.f.sum(axis=1)) < 1.05


def test_a_child_competes_only_in_its_rivals_subpopulation():
    run = started(None, [[[k, k] for k in range(6)]], selection=Subpopulations())
    groups = run.extras["subpopulation"][:, 0]
    assert sorted(groups) == [0, 0, 0, 1, 1, 1]
    for group in (0, 1):
        members = np.flatnonzero(groups == group)
        children = offspring(run, [[-1, -1], [9, 9]], members[:2])
        survivors, success = hook(run, "selection", "select", run.populations[0], children)
        assert survivors.tolist() == [6 if k == members[-1] else k for k in range(6)]
        assert success.tolist() == [True, False]


def test_the_subpopulation_of_the_better_solver_grows_and_breeds_within_itself():
    class Worsening(composer.Reproduction):
        def reproduce(self, run, state, batch):
            groups = run.extras["subpopulation"][:, 0]
            assert (groups[batch.parents] == 1).all() and (groups[batch.rival] == 1).all()
            return np.ones((len(batch), run.space.width))

    sao = composer.get_method("mo_mtea_sao", "selection.period=20")
    operators = composer.reproduction.Portfolio(
        parts=["sbx", Worsening()], pick=sao.reproduction.pick
    )
    method = composer.Method(mating=sao.mating, reproduction=operators, selection=sao.selection)
    task = composer.Task(
        lambda x: x[:, :1] + x[:, 1:].sum(axis=1, keepdims=True), [0] * 5, [1] * 5, True
    )
    result = composer.minimize(task, method, evaluations=40 * 22, population=40, history=2)
    first, last = (result.history[k].traces["subpopulation_share"][0, 0] for k in (0, -1))
    assert first == 0.5 and last > 0.8
