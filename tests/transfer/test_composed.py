"""Every combination of a transfer's five parts, judged by what it does to a batch."""

from itertools import combinations

import attrs
import numpy as np
import pytest
from helpers import built_in, hook, planned, shares, started
from isolation import on_its_own_draws

import composer
from composer.composition import registry
from composer.engine.loop import breed
from composer.transfer import Composed, Tlc, rate

FIELDS = ("rate", "source", "members", "mapping", "insertion")
PRESETS = [n for n in built_in("transfer") if issubclass(registry.lookup("transfer", n), Composed)]
TASKS, SIZE, MARK = 4, 8, 0.123456789


def part(field, name):
    """A built-in part, with what it needs to act within a few generations."""
    eager = {
        "periodic": {"period": 2, "migrants": 3},
        "whole_generations": {"probability": 0.6},
        "likelihood": {"noise": 0.3},
        "by_transfer": {"own": 0.3},
    }
    parameters = eager.get(name, {})
    if (field, name) == ("rate", "success"):
        parameters = {"max_rate": 0.6}
    return registry.create(f"transfer.{field}", name, parameters)


def drawn_parts(seed):
    rng = np.random.default_rng(seed)
    return {
        field: part(field, rng.choice(built_in(f"transfer.{field}")).item()) for field in FIELDS
    }


def batches(transfer, generations=6):
    """Each batch of a short run, as it is bred, with its parents' genes."""
    run = started(tasks=TASKS, size=SIZE, width=4, budget=480, transfer=transfer, reproduction="de")
    for _ in range(generations):
        batch = breed(run, run.stage, run.active_rows)
        yield batch, run.genes[batch.parents]
        for offspring in run.evaluate(batch):
            run.accept(offspring)
            offspring.population.offspring += len(offspring)
        run.stage.learn(run, batch)


@attrs.frozen
class Next(composer.Source):
    def choose(self, run, state, tasks):
        return (tasks + 1) % run.task_count


@attrs.frozen
class Marking(composer.Mapping):
    """Writes the task that a migrant came from into its genes."""

    def map(self, run, state, migrants):
        return 0 * migrants.genes + MARK + migrants.sources[:, None] / 10


@attrs.frozen
class MadeUp(composer.Members):
    def choose(self, run, state, migrants):
        return run.lend(np.zeros((len(migrants), 4)) + MARK + migrants.sources[:, None] / 10)


def marks(batch, parents):
    """By child and source, whether that source's mark is in the child or in one of its parents."""
    genes = np.concatenate((batch.genes[:, None], parents), axis=1).reshape(len(batch), -1)
    return (genes[:, :, None] == MARK + np.arange(TASKS) / 10).any(axis=1)


@pytest.mark.parametrize("seed", range(40))
def test_any_five_parts_obey_the_rate_the_source_the_members_and_the_mapping(seed):
    parts = drawn_parts(seed)
    for batch, _ in batches(Composed(**parts | {"rate": 0}), 2):
        assert not batch.transferred.any() and (batch.parents // SIZE == batch.task[:, None]).all()

    moved = 0
    for batch, _ in batches(Composed(**parts | {"source": Next()})):
        drew, sent = batch.transferred, batch.task != batch.origin
        partners = np.where(sent, batch.task, batch.source)
        assert (partners[drew] == (batch.origin[drew] + 1) % TASKS).all()
        moved += drew.sum()
    assert moved

    for probe in ({"mapping": Marking()}, {"members": MadeUp(), "mapping": "none"}):
        # Until the first migrants survive, a mark can only be a migrant's.
        for batch, parents in batches(Composed(**parts | probe)):
            if batch.transferred.any():
                marked, (children,) = marks(batch, parents), batch.transferred.nonzero()
                assert marked[children, batch.source[children]].mean() > 0.5
                if parts["insertion"] != part("insertion", "mate_genes"):  # It may not be used.
                    assert not marked[~batch.transferred].any()
                break
        else:
            pytest.fail("No migrant came.")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("field", FIELDS)
def test_among_any_other_parts_each_choice_breeds_other_children(field, seed):
    others, bred = drawn_parts(seed), {}
    for name in built_in(f"transfer.{field}"):
        own = on_its_own_draws(part(field, name))
        made = batches(Composed(**others | {field: own}), 10)
        bred[name] = b"".join(batch.genes.tobytes() + batch.task.tobytes() for batch, _ in made)
    assert not [pair for pair in combinations(bred, 2) if bred[pair[0]] == bred[pair[1]]]


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_is_no_more_than_its_parts_and_takes_any_other(name):
    preset = registry.create("transfer", name, {"also": "none"} if name == "kernel_map" else {})
    parts = {field: preset.inner_parts()[field] for field in FIELDS}
    ours, theirs = ([b.genes for b, _ in batches(each, 12)] for each in (preset, Composed(**parts)))
    assert np.array_equal(ours, theirs)
    changed = attrs.evolve(preset, rate=1, source=Next(), mapping=Marking())
    [(batch, parents)] = batches(changed, 1)
    assert marks(batch, parents).any(axis=1).mean() > 0.5


def test_sixteen_transfers_are_presets():
    assert len(PRESETS) - 1 == 16 and {"tlc", "imcv", "routing", "prediction"} < {*PRESETS}


def test_mm_de_with_aligned_populations_and_a_learned_source():
    method = composer.get_method("mm_de", "transfer.mapping=shift_scale transfer.source=success")
    assert isinstance(method.transfer, Tlc)
    # Every member lies one deviation from its mean, so aligning maps members onto members.
    genes = [[[0.1, 0.1], [0.3, 0.3]], [[0.6, 0.6], [1.0, 1.0]], [[0.45, 0.45], [0.55, 0.55]]]
    run = started(genes, transfer=method.transfer)
    for expected in ([0, 0.5, 0.5], [0, 0, 1]):
        hook(run, "transfer", "swap_parents", batch := planned(run, [0], 20_000))
        assert (batch.base[batch.transferred] >= run.members).all()
        assert np.unique(run.genes[batch.parents].round(9)).tolist() == [0.1, 0.3]
        assert shares(batch.source[batch.transferred], 3) == pytest.approx(expected, abs=0.05)
        batch.success[:] = batch.source != 1
        hook(run, "transfer", "learn", batch)


def test_a_portfolio_of_mappings_learns_for_each_pair_of_tasks():
    run = started(tasks=3, transfer=Composed(rate=0.5, mapping=["none", Marking()]))
    for _ in range(2):
        hook(run, "transfer", "swap_parents", batch := planned(run, [0], 4000))
        mapped = marks(batch, run.genes[batch.parents]).any(axis=1)
        batch.success[:] = ~batch.transferred | (mapped == (batch.source == 1))
        hook(run, "transfer", "learn", batch)
    assert [mapped[batch.source == k].mean() for k in (1, 2)] == pytest.approx([1, 0], abs=0.01)


def test_a_periodic_rate_fills_its_quota_over_small_batches_and_keeps_its_pause():
    when = rate.Periodic(period=2, migrants=3, cycle=6, pause=2)
    run, counts = started(tasks=2, size=8, transfer=Composed(rate=when)), []
    for generation in range(9):
        run.populations[0].offspring = generation * run.size
        for batch in (small := [planned(run, [0], 2) for _ in range(4)]):
            hook(run, "transfer", "swap_parents", batch)
        counts.append(sum(batch.transferred.sum() for batch in small))
    assert counts == [0, 0, 3, 0, 0, 0, 3, 0, 3]


def test_a_stand_in_takes_its_members_place_in_every_family():
    when = rate.Periodic(migrants=1, first=0)
    run = started(tasks=2, size=5, transfer=Composed(rate=when, insertion="stand_in"))
    before = (batch := planned(run, range(5))).parents.copy()
    hook(run, "transfer", "swap_parents", batch)
    [member], [migrant] = set(before[batch.parents >= 5]), set(batch.parents[batch.parents >= 5])
    stood_in = (before == member) & (np.arange(5) < 2)  # SBX reads only the base and the mate.
    assert (batch.parents == np.where(stood_in, migrant, before)).all()
    assert (batch.transferred == stood_in.any(axis=1)).all()


@pytest.mark.parametrize(
    ("field", "base", "answer", "message"),
    [
        ("source", composer.Source, lambda tasks: tasks, "other tasks"),
        ("source", composer.Source, lambda tasks: tasks + 9, "a task for each"),
        ("members", composer.Members, lambda m: m.targets * SIZE, "each migrant's source"),
        ("members", composer.Members, lambda m: m.sources * 0.5, "whole numbers"),
        ("mapping", composer.Mapping, lambda m: m.genes[0], "shape"),
        ("mapping", composer.Mapping, lambda m: m.genes * np.nan, "NaN"),
        ("rate", composer.Control, lambda batch: np.nan, "not finite"),
    ],
)
def test_a_part_that_answers_wrongly_is_named(field, base, answer, message):
    hooks = dict.fromkeys(("choose", "map", "draw"), lambda self, run, state, it: answer(it))
    wrong = attrs.frozen(type("Wrong", (base,), hooks))()
    with pytest.raises(composer.ComposerError, match=f"Wrong.*{message}"):
        list(batches(Composed(**{"rate": 1} | {field: wrong})))
