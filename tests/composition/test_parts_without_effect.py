"""A part or a parameter that could not do what it says is refused, and credit is for real work."""

import attrs
import numpy as np
import pytest
from helpers import started, unlike_problem

import composer
from composer import ComposerError, Method, check_component, get_method
from composer.engine.loop import breed
from composer.reproduction import De
from composer.selection import RankCrowding
from composer.transfer import Composed


@attrs.frozen
class Constant(composer.Mapping):
    gene: float

    def map(self, run, state, migrants):
        return np.full_like(migrants.genes, self.gene)


class WithoutMate(composer.Strategy):
    def mutants(self, run, state, batch, factors):
        first, second = run.genes[batch.donors[:, :2].T]
        return run.genes[batch.base] + factors[:, None] * (first - second)


class DeclaredWithoutMate(WithoutMate):
    parent_columns = (0, 2, 3)


@pytest.mark.parametrize("insertion", ["mate", "any_parent", "stand_in"])
@pytest.mark.parametrize(
    "operator",
    [
        composer.reproduction.Sbx(crossover_rate=1, mutations=0),
        De(mutations=0),
        De(strategy="rand_1", mutations=0),
        De(strategy=DeclaredWithoutMate(), mutations=0),
    ],
)
def test_a_child_counts_as_transferred_only_if_a_migrant_shaped_it(insertion, operator):
    def bred(gene):
        transfer = Composed(rate=0.1, mapping=Constant(gene), insertion=insertion)
        run = started(tasks=2, size=300, width=30, reproduction=operator, transfer=transfer)
        return breed(run, run.stage, run.active_rows)

    low, high = bred(0.3), bred(0.6)
    shaped = (low.genes != high.genes).any(axis=1)
    assert not shaped[~low.transferred].any()
    # Two equal migrants may cancel in a difference, and a foreign mate may displace a donor.
    assert low.transferred.sum() > 30 and shaped[low.transferred].mean() > 0.85


def test_the_check_finds_parts_that_leave_migrants_without_effect():
    class Idle(composer.Insertion):
        def swap_parents(self, run, state, batch, migrants):
            pass

    with pytest.raises(ComposerError, match="have no effect"):
        check_component(Idle())
    with pytest.raises(ComposerError, match="ignores the mate"):
        check_component(WithoutMate())
    assert check_component(DeclaredWithoutMate())


class NoHook(composer.Insertion):
    pass


class ReturnsGenes(composer.Insertion):
    def redirect(self, run, state, batch, migrants):
        return migrants.genes


class ReturnsRepaired(composer.Bounds):
    def repair(self, run, state, batch, mutants):
        return mutants % 1


class Seven(composer.Control):
    def draw(self, run, state, batch):
        return 7.0


class ErasesObjectives(composer.Constraints):
    def relax(self, run, state, children):
        children.objectives[:] = 0
        return children.joined()


@pytest.mark.parametrize(
    ("slots", "message"),
    [
        ({"transfer": Composed(insertion=NoHook())}, "needs `swap_parents` or `redirect`"),
        ({"transfer": Composed(insertion=ReturnsGenes())}, "must change the batch"),
        ({"reproduction": De(bounds=ReturnsRepaired())}, "in place"),
        ({"reproduction": De(crossover_rate=Seven())}, "crossover_rate is at most 1"),
        ({"transfer": composer.transfer.Tlc(transfer_rate=Seven())}, "at most 1"),
        ({"selection": RankCrowding(constraints=ErasesObjectives())}, "changed the true"),
    ],
)
def test_a_run_stops_at_an_inner_part_that_misreads_its_hook(slots, message):
    with pytest.raises(ComposerError, match=message):
        composer.minimize(unlike_problem(), Method(**slots), evaluations=200, population=10)


def test_a_control_may_exceed_one_where_its_field_may():
    method = Method(reproduction=De(mutations=Seven()))
    result = composer.minimize(unlike_problem(), method, evaluations=200, population=10)
    assert result.evaluations == 200


@pytest.mark.parametrize(
    ("method", "overrides"),
    [
        ("mosaic", "reproduction.pick=linear reproduction.equal_share=0.9"),
        ("mosaic", "transfer.mapping.pick=linear transfer.mapping.power=5"),
        ("emea", "transfer.rate.period=3 transfer.period=2"),
        ("emt_mpm", "transfer.classes=2 transfer.mapping.after=none"),
        ("mm_de", "reproduction.mutation_index=5"),
    ],
)
def test_a_parameter_that_another_override_undoes_is_refused(method, overrides):
    with pytest.raises(ComposerError, match="would have no effect"):
        get_method(method, overrides.split())


def test_parameters_that_still_count_stand_beside_inner_keys():
    rate = get_method("emea", ["transfer.rate.migrants=3", "transfer.period=2"]).transfer.rate
    assert (rate.period, rate.migrants) == (2, 3)
    both = ["transfer.least_rate=0.3", "transfer.most_rate=0.5", "transfer.mapping.power=1"]
    assert get_method("mosaic", both).transfer.inner_parts()["rate"].min_rate == 0.3


@pytest.mark.parametrize("method", ["mo_mtea_pae", "emt_mpm", "mo_sbo", "mosaic"])
def test_a_rate_of_zero_transfers_nothing(method):
    method = get_method(method, ["transfer.rate=0"])
    result = composer.minimize("cihs", method, evaluations=400, population=10)
    by_source = np.asarray(result.exchange.offspring)
    assert np.trace(by_source) == by_source.sum()
