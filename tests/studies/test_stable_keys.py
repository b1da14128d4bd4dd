"""Keys outlive releases. Version 0.1.0 wrote data/written-by-0.1.0, which is never made again."""

import inspect
import json
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import attrs
import pytest

import composer
from composer.composition import registry
from composer.composition.method import as_component
from composer.composition.parameters import probability
from composer.config import method_to_config
from composer.evaluation import keys, stable
from composer.evaluation.fingerprint import fingerprint
from composer.evaluation.references import is_installed
from composer.studies import identity

FIXTURE = Path(__file__).parent / "data" / "written-by-0.1.0"
RELEASED = json.loads(Path(stable.__file__).with_name("first_release.json").read_bytes())


def stored(folder):
    """The runs, and the lines of each journal that are not calls."""
    notes = {
        path.name: [line for line in path.read_text().splitlines() if '"number"' not in line]
        for path in folder.glob("journals/*.jsonl")
    }
    return notes, {
        str(path.relative_to(folder)): path.read_bytes() for path in folder.glob("study/runs/*/*")
    }


@pytest.mark.skipif(
    sys.version_info[:2] != (3, 11), reason="A digest of code holds for one version of Python"
)
def test_the_first_releases_studies_and_journals_resume(tmp_path):
    folder = shutil.copytree(FIXTURE, tmp_path / "moved")
    if version("attrs") != "26.1.0":  # It writes the methods of a user's component.
        script = folder / "script.py"
        script.write_text(script.read_text().replace("model.methods()", "{}"))
    done = subprocess.run(
        [sys.executable, "-W", "error::UserWarning", "script.py"],
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert done.stderr.count(" 0 to run") == 3, done.stderr
    assert stored(folder) == stored(FIXTURE)
    for journal in folder.glob("journals/*.jsonl"):
        # Later points may differ in their last bit on another processor, and so be called again.
        numbers = [json.loads(line).get("number") for line in journal.read_text().splitlines()]
        assert [numbers.count(number) for number in (0, 4)] == [1, 1]


def test_methods_and_users_subclasses_of_presets_have_the_keys_that_0_2_0_gave_them():
    folder = FIXTURE.with_name("keys-of-0.2.0")
    printed = subprocess.check_output([sys.executable, "-B", "script.py"], cwd=folder)
    found, released = json.loads(printed), json.loads((folder / "keys.json").read_bytes())
    # The second key is a digest of code, some of which attrs writes.
    kept = 2 if (sys.version_info[:2], version("attrs")) == ((3, 11), "26.1.0") else 1
    assert {n: found[n][:kept] for n in released} == {n: k[:kept] for n, k in released.items()}


def test_an_inner_part_joins_a_key_once_it_is_given():
    overrides = ["", "transfer.mapping=subspace", "transfer.mapping=linear", "transfer.rate=linear"]
    overrides += ["transfer.mapping=subspace transfer.mapping.max_axes=3", "transfer.rate=jade"]
    methods = [composer.get_method("mm_de", each) for each in overrides]
    assert len({identity.method_key({"method": method_to_config(m)}) for m in methods}) == 6
    assert len(set(map(fingerprint, methods))) == len(set(map(stable.text_of, methods))) == 6


def test_a_stored_config_still_gives_its_key_and_so_does_its_method_today():
    for run in composer.load(FIXTURE / "study").runs:
        assert identity.run_key(run.config) == run.path.parent.name
        if run.variant == "nsga2":
            today = method_to_config(composer.get_method("nsga2"))
            del today["name"]
            assert identity.run_key(run.config | {"method": today}) == run.path.parent.name


def test_no_released_component_was_renamed_without_its_entry():
    classes = [
        registry.lookup(slot, name) for slot in registry.SLOTS for name in registry.names(slot)
    ]
    names = [cls.__qualname__ for cls in classes if stable.is_ours(cls)]
    assert len(names) == len(set(names)), "Keys tell our classes apart by name alone."
    slots = tuple(f"composer.{slot}." for slot in registry.SLOTS)
    released = {name for name, entry in RELEASED.items() if entry["module"].startswith(slots)}
    assert {name for name in released if "fields" in RELEASED[name]} <= set(names)


@pytest.mark.parametrize("cls", [composer.Task, composer.Problem])
def test_a_new_argument_is_kept_under_its_name_and_is_unset_by_default(cls):
    task = composer.Task(abs, 0, 1)
    item = task if cls is composer.Task else composer.Problem([task])
    added = inspect.signature(cls).parameters.keys() - {*RELEASED[cls.__name__]["arguments"]}
    assert added <= set(dir(item))
    assert stable.added_fields(item) == {}


def later(cls, **fields):
    """One of our classes as a later release might have it: moved, and with more fields."""
    grown = attrs.make_class(cls.__name__, fields, (cls,), frozen=True)
    grown.__module__ = "composer.elsewhere"
    return grown


def test_a_new_parameter_or_slot_counts_only_once_it_is_set(monkeypatch):
    tlc = composer.get_method("nsga2", ["transfer=tlc"]).transfer
    grown = later(type(tlc), pull=probability(0, ""))
    slot = attrs.field(default="none", converter=lambda value: as_component("transfer", value))
    method = later(composer.Method, helper=slot)

    def marks(method):
        config = {"method": method_to_config(method)}
        return [identity.method_key(config), fingerprint(method), stable.text_of(method)]

    def nested(transfer):
        return composer.Method(warmup=composer.Warmup(transfer=["none", transfer]))

    before = marks(nested(tlc))
    monkeypatch.setitem(registry._classes["transfer"], "tlc", grown)
    assert marks(nested(grown())) == marks(nested(grown(pull=0.0))) == before
    assert not set(marks(nested(grown(pull=0.5)))) & set(before)
    assert marks(method())[1:] == marks(composer.Method())[1:]
    assert not set(marks(method(helper="tlc"))[1:]) & set(marks(composer.Method()))


def test_a_new_config_key_counts_only_once_it_is_set(monkeypatch):
    config = composer.load(FIXTURE / "study").runs[0].config
    defaults = method_to_config(composer.Method()) | {"patience": 3}
    monkeypatch.setattr(identity, "method_to_config", lambda method: defaults)

    def key(patience=3, size=None, stall=None):
        parts = {"method": {"patience": patience}, "problem": {"size": size}}
        grown = {part: added | config[part] for part, added in parts.items()}
        return identity.run_key(config | grown | {"stall": stall})

    assert key() == identity.run_key(config)
    assert len({key(), key(patience=4), key(size=0), key(stall=0)}) == 4


def test_a_new_field_of_a_variable_or_task_counts_only_once_it_is_set(monkeypatch):
    def digests(variable, **attributes):
        task = composer.Task(abs, variables=[variable])
        vars(task).update({"polish": None} | attributes)
        task.box.derived = object()
        problem = composer.Problem([task])
        return {
            fingerprint(problem),
            keys.study_digest(problem).text,
        }

    before = digests(composer.Real("a", 0, 1))
    real = later(composer.Real, unit=attrs.field(default=None))
    monkeypatch.setitem(stable._added_arguments(composer.Task), "polish", None)
    assert digests(real("a", 0, 1), derived=5) == digests(real("a", 0, 1), polish={}) == before
    assert not digests(real("a", 0, 1, unit="m")) & before
    assert not digests(real("a", 0, 1), polish=round) & before


@pytest.mark.parametrize(
    ("file", "installed"),
    [
        (attrs.__file__, True),
        (json.__file__, True),
        ("/usr/lib/python3/dist-packages/solver.py", True),
        ("/home/me/site-packages-notes/model.py", False),
        (f"{sys.prefix}/model.py", False),  # After `python -m venv .`
    ],
)
def test_what_counts_as_installed(file, installed, monkeypatch):
    monkeypatch.setattr("site.getsitepackages", lambda: [sys.prefix])  # As Windows has it.
    assert is_installed(file) is installed
