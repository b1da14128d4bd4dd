"""What programs may rely on, pinned in public_surface.yaml.

A release may add to that file. It may not remove or change an entry.
"""

import inspect
import re
from importlib import import_module
from pathlib import Path

import attrs
import pytest
import yaml

import composer
from composer import blocks, indicators, report
from composer.composition import registry
from composer.config.sources import CONF
from composer.config.tree import shown_defaults
from composer.engine.monitor import Progress
from composer.model.result import Snapshot, TaskResult
from composer.report.command import _parser
from composer.studies import StoredRun, Study

PINNED = yaml.safe_load(Path(__file__).with_name("public_surface.yaml").read_text("utf-8"))


def optional(thing):
    """Keyword arguments whose default is None, such as a preset's parts. They are listed apart."""
    fields = attrs.fields(thing) if isinstance(thing, type) and attrs.has(thing) else ()
    return [field.name for field in fields if field.metadata.get("optional")]


def signature(thing):
    """Without annotations, which may be refined."""
    if isinstance(thing, type) and issubclass(thing, Exception):
        return "exception"
    if thing in (
        composer.Run,
        composer.Batch,
        composer.Offspring,
        composer.Population,
        composer.Migrants,
    ):
        return "for annotations"
    parameters = [
        p for name, p in inspect.signature(thing).parameters.items() if name not in optional(thing)
    ]
    bare = [parameter.replace(annotation=inspect.Parameter.empty) for parameter in parameters]
    return str(inspect.Signature(bare))


def names_of(module):
    values = {name: getattr(module, name) for name in module.__all__}
    return {name: signature(v) if callable(v) else list(v) for name, v in values.items()}


def hooks(bases):
    return {
        slot: {
            name: signature(hook)
            for name, hook in inspect.getmembers(base, inspect.isfunction)
            if not name.startswith("_")
        }
        for slot, base in bases.items()
    }


def components():
    found = {}
    for slot in registry.SLOTS:
        package = import_module(f"composer.{slot}")
        exported = [getattr(package, name) for name in package.__all__]
        found[slot] = {
            name: cls.__name__ + signature(cls)
            for name in registry.names(slot)
            if (cls := registry.lookup(slot, name)) in exported
        }
        assert len(found[slot]) == len(exported)
    return found


def built_in(kinds):
    classes = {
        (kind, name): registry.lookup(kind, name) for kind in kinds for name in registry.names(kind)
    }
    return {
        f"{kind}={name}": cls
        for (kind, name), cls in classes.items()
        if cls.__module__.startswith("composer.") and cls.slot == kind
    }


def inner_parts():
    def described(cls):
        package = import_module(f"composer.{cls.slot}")
        [name] = [name for name, each in vars(package).items() if each is cls]
        defaults = shown_defaults(cls.slot, registry.name_of(cls()))
        return f"{name}({', '.join(f'{key}={value}' for key, value in defaults.items())})"

    return {key: described(cls) for key, cls in built_in(registry.INNER_BASES).items()}


def optional_parameters():
    return {
        key: " ".join(optional(cls))
        for key, cls in built_in(registry.SLOTS).items()
        if optional(cls)
    }


def settings():
    config = yaml.safe_load((CONF / "config.yaml").read_text("utf-8"))
    groups = [entry for entry in config.pop("defaults") if isinstance(entry, dict)]
    return {key: value for group in groups for key, value in group.items()} | config


SURFACE = {
    "composer": lambda: names_of(composer),
    "composer.indicators": lambda: names_of(indicators),
    "composer.report": lambda: names_of(report),
    "composer.blocks": lambda: sorted(blocks.__all__),
    "hooks": lambda: hooks(registry.BASES),
    "inner hooks": lambda: hooks(registry.INNER_BASES),
    "inner parts": inner_parts,
    "optional parameters": optional_parameters,
    "components": components,
    "settings": settings,
    "report flags": lambda: sorted(set(re.findall(r"--[a-z-]+", _parser().format_help()))),
    "methods": lambda: composer.available("method"),
    "problems": lambda: composer.available("problem"),
    "experiments": lambda: composer.available("experiment"),
}


@pytest.mark.parametrize("part", SURFACE)
def test_the_surface_is_as_pinned(part):
    assert SURFACE[part]() == PINNED[part]


def test_objects_keep_their_attributes(tmp_path):
    task = composer.Task(lambda x: x, [0, 0], [1, 1])
    objects = {
        "Task": task,
        "Problem": composer.Problem([task]),
        "Method": composer.Method(),
        "Progress": Progress(0, 1, 0.0, lambda: None),
        "Study": Study(tmp_path, [], {}, []),
    }
    known = {name: set(dir(each)) for name, each in objects.items()}
    for cls in (composer.Result, TaskResult, Snapshot, StoredRun):
        known[cls.__name__] = {*dir(cls), *attrs.fields_dict(cls)}
    assert known.keys() == PINNED["attributes"].keys()
    for name, attributes in PINNED["attributes"].items():
        assert set(attributes) <= known[name], name
