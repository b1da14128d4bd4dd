"""Imports point one way."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import composer
from composer import papers
from composer.composition.registry import SLOTS

PACKAGE = Path(composer.__file__).parent
# A package may import those of its own layer and of the layers before it.
LAYERS = [
    {"errors", "papers", "__version__"},
    {"files", "kernels"},
    {"display"},
    # A task calls its function and reads its known rows, so these three use each other's modules.
    {"model", "execution", "trials", "indicators"},
    {"evaluation"},
    {"engine"},
    {"composition"},
    {"blocks"},
    {*SLOTS, "control", "problems"},
    {"hydra", "omegaconf"},
    {"config"},
    {"api"},
    {"studies", "checking"},
    {"report", "campaigns"},
    {"cli"},
    {"__init__", "__main__"},
]
# Code for earlier releases is needed at every depth. Its modules, too, import in no circle.
ANYWHERE = {"compat"}
LAYER = {name: depth for depth, names in enumerate(LAYERS) for name in names}
HOMES = {name: m.split(".")[0] for m, names in composer._EXPORTS.items() for name in names}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                name = f"{node.module}.{alias.name}" if hasattr(node, "module") else alias.name
                top, *rest = name.split(".")
                if top == "composer" and rest:
                    yield HOMES.get(rest[0], rest[0])
                elif top in ("hydra", "omegaconf"):
                    yield top


@pytest.mark.parametrize("part", sorted({p.stem for p in PACKAGE.iterdir()} & LAYER.keys()))
def test_a_package_imports_nothing_above_it(part):
    for path in [*PACKAGE.glob(f"{part}/**/*.py"), *PACKAGE.glob(f"{part}.py")]:
        above = {name for name in {*imported(path)} - ANYWHERE if LAYER[name] > LAYER[part]}
        assert not above, path


def test_every_package_has_a_layer_and_every_layer_is_real():
    found = {
        path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in PACKAGE.rglob("*.py")
    }
    assert found == (LAYER.keys() | ANYWHERE) - {"__version__", "hydra", "omegaconf"}


def modules_imported(path, modules):
    """At any depth, for annotations too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                parent = getattr(node, "module", None)
                names = [f"{parent}.{alias.name}", parent] if parent else [alias.name]
                yield from [name for name in names if name in modules][:1]


def test_no_modules_import_each_other_in_a_circle():
    paths = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(
            ".__init__"
        ): path
        for path in PACKAGE.rglob("*.py")
    }
    del paths["composer"]  # It only lists the public names.
    graph = {name: set(modules_imported(path, paths)) - {name} for name, path in paths.items()}
    assert "composer.engine.run" in graph["composer.engine.loop"]
    assert len(list(TopologicalSorter(graph).static_order())) == len(paths)


def papers_named(text):
    """The methods and papers that appear in it, however their words are cased or joined."""
    credits = [credit for name, credit in vars(papers).items() if name.isupper()]
    names = {*composer.available("method"), *(credit.split(", ")[-1] for credit in credits)}
    words = re.findall(r"[A-Z]?[a-z0-9]+|[A-Z0-9]+(?![a-z])", text)
    runs = {"".join(words[i : i + n]).lower() for i in range(len(words)) for n in range(1, 5)}
    return {name for name in names if re.sub(r"[^a-z0-9]", "", name.lower()) in runs}


def test_the_engine_names_no_paper():
    for example in ("class MmDeStage:", "if method.name == 'mm_de':", "def run_mm_de_loop():"):
        assert "mm_de" in papers_named(example)
    for path in [*PACKAGE.glob("engine/*.py"), *PACKAGE.glob("execution/*.py")]:
        assert not papers_named(path.stem + " " + path.read_text("utf-8")), path


def test_a_bare_import_reaches_the_packages_and_loads_nothing_heavy():
    script = (
        "import sys, composer\n"
        "assert 'numpy' not in sys.modules\n"
        "composer.transfer.Tlc, composer.indicators.igd, composer.report.write_report\n"
        "assert not hasattr(composer, 'nothing')\n"
        "from composer.engine.result import Result\n"
        "from composer.engine import registry\n"
        "assert Result is composer.Result and registry.register is composer.register"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_type_checker_is_shown_every_public_name():
    tree = ast.parse((PACKAGE / "__init__.py").read_text("utf-8"))
    shown = {
        alias.asname: node.module
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    for module, names in composer._EXPORTS.items():
        assert {shown.get(name) for name in names} == {f"composer.{module}"}, names
    assert {*SLOTS, "indicators", "report"} <= shown.keys()


def test_one_module_uses_hydras_internals():
    users = [p.name for p in PACKAGE.rglob("*.py") if "hydra._internal" in p.read_text("utf-8")]
    assert users == ["hydra_adapter.py"]
