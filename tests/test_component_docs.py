import ast
import re
import runpy
from functools import reduce
from pathlib import Path
from types import SimpleNamespace

import pytest
from helpers import offspring, started

import composer
from composer import blocks
from composer.checking.watching import hooks
from composer.composition import registry
from composer.config.components import method_to_config

DOCS = Path(__file__).parents[1] / "docs"


def guide_section(heading):
    guide = (DOCS / "own-components.md").read_text("utf-8")
    return guide.split(f"## {heading}\n")[1].split("\n## ")[0]


def test_the_generated_pages_are_current_and_every_method_has_its_tree():
    pages = runpy.run_path(str(DOCS / "generate_components.py"))["pages"]()
    stale = [path.name for path, text in pages.items() if path.read_text("utf-8") != text]
    assert not stale, "Run: python docs/generate_components.py"
    marks = re.findall(r"<!-- generated: (\w+)", "".join(pages.values()))
    assert sorted(marks) == sorted(["taxonomy", *composer.available("method")])


def test_the_guide_lists_every_hook_of_an_inner_part_and_every_building_block():
    rows = re.findall(r"(?m)^\| `([\w.]+)` \| `\w+` \| (.*)", guide_section("Inner parts"))
    listed = {(kind, hook) for kind, text in rows for hook in re.findall(r"`(\w+)\(", text)}
    common = {"start", "learn", "trace"}
    assert listed == {(k, hook) for k in registry.INNER_BASES for hook in {*hooks(k)} - common}
    assert {*blocks.__all__} <= {*re.findall(r"`(\w+)", guide_section("Building blocks"))}


@pytest.mark.parametrize("package", ["control", "mating", "reproduction", "selection", "transfer"])
def test_built_in_parts_import_only_public_names_kernels_and_other_parts(package):
    public = {*composer.__all__, *blocks.__all__, "papers", "kernels", "control", "Kind"}
    for path in Path(composer.__file__).parent.glob(f"{package}/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            top, *rest = (getattr(node, "module", None) or "").split(".")
            if top == "composer" and not {*rest[:1]} & {
                "kernels",
                "compat",
                "control",
                *registry.SLOTS,
            }:
                assert {alias.name for alias in node.names} <= public, path


def test_the_guide_lists_every_hook():
    listed = re.findall(r"(?m)^\| (?:any|`\w+`) \| `(\w+)", guide_section("The hooks"))
    assert set(listed) == {hook for slot in registry.SLOTS for hook in hooks(slot)}


def promised():
    names = re.findall(r"`(\w+)\.([\w.]+)", guide_section("What a component may rely on"))
    return {f"{owner}.{path}" for owner, path in names if owner != "composer"}


def owners():
    run = started()
    evaluated = offspring(run, [[0, 0]])
    return {
        "run": run,
        "batch": evaluated.batch,
        "population": run.populations[0],
        "offspring": evaluated,
    }


def test_every_name_that_the_guide_promises_exists():
    objects = SimpleNamespace(**owners())
    assert len(promised()) > 50
    for name in promised():
        reduce(getattr, name.split("."), objects)


def test_built_in_components_use_only_what_the_guide_promises():
    """By the attribute's name, whatever the variable that holds its owner is called."""
    objects = owners()
    objects["run.space"] = objects["run"].space
    offered = {name.split(".")[-1] for name in promised()} | {"space"}
    unpromised = {name for each in objects.values() for name in dir(each)} - offered
    own = {"self", "state", "np", "kernels"}
    for slot in registry.SLOTS:
        for path in Path(composer.__file__).parent.glob(
            f"{slot}/**/*.py" if slot != "surrogate" else "surrogate/*.py"
        ):
            nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
            defined = {getattr(getattr(node, "target", None), "id", None) for node in nodes}
            defined |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
            for node in nodes:
                if isinstance(node, ast.Attribute) and not node.attr.startswith("__"):
                    holder = ast.unparse(node.value)
                    if holder in objects and hasattr(objects[holder], node.attr):
                        assert f"{holder}.{node.attr}" in promised() | {"run.space"}, path
                    elif holder.split(".")[0] not in own:
                        assert node.attr not in unpromised - defined, (path, ast.unparse(node))


def setting(config, key):
    value = reduce(dict.get, key.split("."), config)
    return str(value["name"] if isinstance(value, dict) else value)


PAPERS = [n for n in composer.available("method") if (DOCS / "methods" / f"{n}.md").exists()]


@pytest.mark.parametrize("name", sorted({*PAPERS} - {"mosaic", "frugal"}))
def test_a_papers_page_has_its_methods_values_and_overrides_that_change_it(name):
    page, method = (DOCS / "methods" / f"{name}.md").read_text("utf-8"), composer.get_method(name)
    config = method_to_config(method)
    listed = dict(re.findall(r"(?m)^\| `([\w.]+)` \| `([\w.]+)` \|", page))
    listed = {key: {"true": "True"}.get(value, value) for key, value in listed.items()}
    assert listed and listed == {key: setting(config, key) for key in listed}
    for overrides in re.findall(r"`([a-z_.]+=[^`]+)`", page):
        if not overrides.startswith("method="):
            assert composer.get_method(name, overrides.split()) != method, overrides


def test_the_page_of_baselines_has_their_parts():
    page = (DOCS / "methods" / "baselines.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| `(\w+)` \| [^`]+ \| (.*)$", page)
    assert len(rows) == 9
    for name, parts in rows:
        config = method_to_config(composer.get_method(name))
        slots = ("allocator", "mating", "reproduction", "transfer", "selection")
        assert re.findall(r"\w+", parts) == [setting(config, slot) for slot in slots], name
