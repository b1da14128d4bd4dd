"""A component's field may hold a component, a user's too, at any depth."""

import copy
import importlib

import attrs
import numpy as np
import pytest
from helpers import built_in, result_bits

import composer
from composer import ComposerError, get_method
from composer.composition import registry
from composer.config import differences, method_to_config
from composer.config.tree import choices, tree_text
from composer.control import Linear
from composer.reproduction import De, Jade, Sbx
from composer.transfer import Routing, Tlc, mapping


@composer.register("reproduction", "passing_on")
class PassingOn(composer.Reproduction):
    inner: composer.Reproduction = Sbx()
    steps: int = 1

    def reproduce(self, run, state, batch):
        return self.inner.reproduce(run, state, batch)


@composer.register("reproduction", "halves")
class Halves(composer.Reproduction):
    operators: "tuple[composer.Reproduction, ...]" = (Sbx(), De())

    def reproduce(self, run, state, batch):
        genes = np.empty((len(batch), run.space.width))
        for start, operator in enumerate(self.operators):
            rows = np.arange(start, len(batch), len(self.operators))
            genes[rows] = operator.reproduce(run, state, batch.part(rows))
        return genes


@attrs.frozen
class Starting(composer.Reproduction):
    inner: composer.Reproduction

    def start(self, run):
        return {"inner": self.inner.start(run)}

    def reproduce(self, run, state, batch):
        return self.inner.reproduce(run, state["inner"], batch)


@attrs.frozen
class Teaching(Starting):
    def learn(self, run, state, batch):
        self.inner.learn(run, state["inner"], batch)


@attrs.frozen
class Counting(composer.Reproduction):
    """Counts the children that it made, and those whose objectives it was told."""

    def start(self, run):
        return np.zeros((run.task_count, 2))

    def reproduce(self, run, state, batch):
        state[:, 0] += len(batch)
        return run.genes[batch.mate]

    def learn(self, run, state, batch):
        state[:, 1] += sum(len(outcome.children) for outcome in batch.outcomes)

    def trace(self, run, state):
        return {"counts": state}


def solved(**slots):
    method = composer.Method(**slots)
    return composer.minimize("cihs", method, evaluations=220, population=10, history=2)


def traces(result):
    return {name: values.tolist() for name, values in result.history[-1].traces.items()}


@pytest.mark.parametrize(
    "held",
    [
        PassingOn(inner="jade"),
        Starting(Jade()),
        Teaching(Jade()),
        Starting(PassingOn(inner=Jade())),
    ],
    ids=repr,
)
def test_a_held_part_runs_learns_and_traces_as_it_does_alone_whatever_its_holder_passes_on(held):
    alone, within = solved(reproduction=Jade()), solved(reproduction=held)
    assert result_bits(within) == result_bits(alone) and traces(within) == traces(alone)
    assert traces(alone)["mean_scale_factor"] != [0.5, 0.5]


def test_parts_that_share_a_batch_are_each_told_of_their_own_children():
    held = Halves(operators=(Counting(), PassingOn(inner=Counting())))
    found = traces(solved(reproduction=[held, "de"]))
    for made, told in (found["counts"][0], found["counts_2"][0]):
        assert made == told > 20


def test_a_holder_that_cannot_pass_a_hook_on_is_named():
    @attrs.frozen
    class Late(composer.Transfer):
        inner: composer.Transfer

        def swap_parents(self, run, state, batch):
            self.inner.swap_parents(run, state, batch)

    assert result_bits(solved(transfer=Late(Tlc()))) == result_bits(solved(transfer=Tlc()))
    with pytest.warns(UserWarning, match="Routing acts in `redirect`"):
        solved(transfer=Late(Routing()))
    with pytest.raises(ComposerError, match="hooks: Routing acts in `redirect`"):
        composer.check_component(Late(Routing()))


def test_a_fault_in_an_inner_part_is_found_and_placed():
    @attrs.frozen
    class Scalar(composer.Mapping):
        def mapp(self, run, state, migrants):
            return migrants.genes

        def trace(self, run, state):
            return {"heat": 1.0}

    with pytest.raises(ComposerError, match=r"(?s)Did you mean `map`.*in its part Scalar, `trace`"):
        composer.check_component(Tlc(mapping=mapping.Stretch(after=Scalar())))


@pytest.mark.parametrize("kind", registry.INNER_BASES)
def test_the_built_in_inner_parts_keep_the_contract(kind):
    for name in built_in(kind):
        quick = {"forest": {"trees": 2}, "gradient": {"steps": 2, "random_points": 10}}
        if (part := registry.create(kind, name, quick.get(name))).slot == kind:
            assert composer.check_component(part)


OVERRIDES = [
    ("mm_de", "transfer.source=success transfer.mapping=shift_scale"),
    ("mm_de", "transfer.mapping=none"),
    ("mm_de", "transfer.rate=0.3"),
    ("mm_de", "transfer.transfer_rate=linear transfer.transfer_rate.last=0.0"),
    ("mm_de", "reproduction.scale_factor.learning_rate=0.3 reproduction.bounds=reflect"),
    ("mosaic", "reproduction.parts.de.strategy=[rand_1,best_1] selection.constraints=epsilon"),
    ("mosaic", "transfer.mapping.parts.shift_scale.learning_rate=0.5"),
    ("mosaic", "selection.constraints=epsilon selection.constraints.level.until=0.9"),
    ("emt_et", "transfer.mapping=subspace"),
    ("emt_mpm", "transfer.mapping.after.classes=3"),
    ("emt_pd", "transfer.parts.assortative.rate=likelihood"),
    ("emt_momiea", "warmup.reproduction.crossover=binomial"),
    ("nsga2", "reproduction=passing_on reproduction.inner=de reproduction.inner.strategy=line"),
    ("nsga2", "reproduction=halves reproduction.operators=[de,jade]"),
    ("nsga2", "reproduction=halves reproduction.operators.de.scale_factor=jade"),
]


@pytest.mark.parametrize(("name", "overrides"), OVERRIDES)
def test_a_changed_method_is_saved_and_described_by_its_overrides(name, overrides, tmp_path):
    method, base = get_method(name, overrides), get_method(name)
    composer.save_method(method, tmp_path / "changed.yaml")
    saved = get_method(tmp_path / "changed.yaml")
    assert saved == method != base and saved.name == "changed"
    assert sorted(differences(*map(method_to_config, (method, base)))) == sorted(overrides.split())
    assert get_method(name, differences(*map(method_to_config, (base, method)))) == base
    assert composer.minimize("cihs", method, evaluations=60, population=10).evaluations == 60


def test_hydras_slashes_and_defaults_lists_choose_inner_parts(tmp_path):
    wanted = get_method("mm_de", "transfer.mapping=shift_scale transfer.mapping.learning_rate=0.5")
    assert wanted.transfer == Tlc(mapping=mapping.ShiftScale(learning_rate=0.5))
    slashes = "transfer.mapping.learning_rate=0.5 transfer/mapping=shift_scale"
    assert get_method("mm_de", slashes) == wanted
    (file := tmp_path / "own.yaml").write_text(
        "defaults:\n  - mm_de\n  - override /transfer/mapping: shift_scale\n"
        "transfer:\n  mapping: {learning_rate: 0.5}\n"
    )
    assert get_method(file) == wanted


def test_a_change_within_a_presets_part_starts_from_the_presets_parameters():
    changed = get_method("emea", "transfer.rate.migrants=3 transfer.period=4").transfer
    assert (changed.rate.period, changed.rate.migrants) == (4, 3)
    assert get_method("emea", "transfer.rate=null") == get_method("emea")


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("transfer.mapping=shift", "Unknown transfer.mapping 'shift'. Did you mean 'shift_scale'"),
        ("transfer.mapping=3", "transfer.mapping must name a component, one of: centre, "),
        ("transfer.source=[fixed,random]", "transfer.source takes one component"),
        ("transfer.rate=often", "transfer.rate must be a number or a control.* Choose from: by_"),
        ("transfer.rate=1.5", "transfer.rate must be a number from 0 to 1"),
        ("transfer.rate.first=1", "transfer.rate is a number"),
        ("transfer.rate=linear transfer.rate.last=3", "transfer.rate .* its control reaches 3"),
        ("transfer.mapping=path transfer.mapping.classes=0", "transfer.mapping.classes must be"),
        ("transfer.mapping=path transfer.classes=3", "Say which one you mean: transfer.mapping.c"),
        ("transfer.transfer_rate=0.2 transfer.rate=success", "transfer_rate would have no effect"),
        ("transfer.rate=success transfer.transfer_rate=0.2", "transfer_rate would have no effect"),
        ("transfer=pcss transfer.mapping=none", "Unknown parameter of transfer=pcss: 'mapping'"),
        ("reproduction.scale_factor.low=-1", "reproduction.scale_factor.low must be"),
        ("reproduction=passing_on reproduction.inner=tlc", "Unknown reproduction.inner 'tlc'"),
        ("reproduction=passing_on reproduction.steps=2.5", "steps must be a whole number"),
    ],
)
def test_a_wrong_inner_name_or_value_is_refused_with_its_key(overrides, message):
    with pytest.raises(ComposerError, match=message):
        get_method("mm_de", overrides)


def test_a_part_of_another_kind_is_refused_in_python():
    with pytest.raises(ComposerError, match=r"transfer.mapping must be a component.*shift_scale"):
        Tlc(mapping=Linear())
    with pytest.raises(ComposerError, match=r"reproduction.inner must be a component"):
        PassingOn(inner=Tlc())


def test_any_key_tells_what_fits_under_it():
    assert composer.available("warmup.transfer.parts.tlc.mapping") == composer.available(
        "transfer.mapping"
    )
    assert composer.available("reproduction.inner") == composer.available("reproduction")
    assert {"periodic", *composer.available("control")} < {*composer.available("transfer.rate")}


def test_the_tree_shows_the_parts_that_presets_supply():
    config = method_to_config(get_method("mm_de", "transfer.mapping=[none,path]"))
    assert choices(config)["transfer.insertion"] == "mixed_parents"
    assert (
        "transfer: tlc\n  rate: 0.05\n  source: random\n  members: mating\n"
        "  mapping: portfolio\n    - none\n    - path\n  insertion: mixed_parents\n"
    ) in tree_text(config)


def test_a_subclass_of_a_preset_may_keep_its_own_state_and_use_a_parts_name():
    @attrs.frozen(kw_only=True)
    class Counted(Tlc):
        rate: float = 7.0

        def start(self, run):
            return []

        def swap_parents(self, run, state, batch):
            state.append(self.rate)
            super().swap_parents(run, state, batch)

    @attrs.frozen
    class Stateless(composer.Transfer):
        def swap_parents(self, run, state, batch):
            Tlc(transfer_rate=0.4).swap_parents(run, None, batch)

    plain = attrs.evolve(Tlc(), transfer_rate=0.4)
    results = [solved(transfer=each) for each in (plain, Counted(transfer_rate=0.4), Stateless())]
    assert len(set(map(result_bits, results))) == 1


def test_a_registered_subclass_may_change_a_default_use_parts_names_and_take_inner_parts():
    @composer.register("transfer", "own_names")
    class OwnNames(Tlc):
        transfer_rate: float = 0.4
        rate: float = 7.0
        members = 3

        def source(self):
            return self.rate, self.members

    assert OwnNames().source() == (7.0, 3)
    assert copy.deepcopy(OwnNames(rate=2.0)).source() == (2.0, 3)
    for overrides in ("", "transfer.mapping=subspace"):
        own, plain = (
            get_method("mm_de", f"{choice} {overrides}").transfer
            for choice in ("transfer=own_names", "transfer.transfer_rate=0.4")
        )
        assert result_bits(solved(transfer=own)) == result_bits(solved(transfer=plain))
    with pytest.raises(ComposerError, match="Rename that attribute"):
        OwnNames(source="fixed")


def test_presets_stay_importable_from_their_released_modules():
    assert (
        importlib.import_module("composer.transfer.linear_map").LinearMap
        is composer.transfer.LinearMap
    )
    assert (
        importlib.import_module("composer.transfer.symbiosis").Symbiosis
        is composer.transfer.Symbiosis
    )
    assert importlib.import_module("composer.reproduction.jade").Jade is Jade
