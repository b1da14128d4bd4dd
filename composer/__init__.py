"""Multi-objective multitask optimisation, composed from interchangeable parts."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

__version__ = "0.3.0"

# Names load on first use, so that the command's help and its error messages stay instant.
_EXPORTS = {
    "api": ("Optimizer", "minimize"),
    "checking": ("check_component",),
    "composition.method": ("Method", "Warmup"),
    "composition.registry": ("register",),
    "config": ("available", "get_method", "save_method"),
    "engine.batch": ("Batch", "Offspring"),
    "engine.migrants": ("Migrants",),
    "engine.inner_slots": (
        "Acquisition",
        "Bounds",
        "Constraints",
        "Control",
        "Crossover",
        "Insertion",
        "Mapping",
        "Members",
        "Model",
        "Rate",
        "Search",
        "Source",
        "Strategy",
    ),
    "engine.population": ("Population",),
    "engine.run": ("Run",),
    "engine.slots": (
        "Allocator",
        "Archive",
        "Encoder",
        "LocalSearch",
        "Mating",
        "Reproduction",
        "Selection",
        "Surrogate",
        "Transfer",
    ),
    "errors": ("ComposerError",),
    "execution.program": ("Program",),
    "model.problem": ("Problem",),
    "model.result": ("Result",),
    "model.task": ("Task",),
    "model.variables": ("Binary", "Categorical", "Integer", "Permutation", "Real"),
    "problems": ("get_problem",),
    "problems.pymoo_task": ("from_pymoo",),
    "studies": ("load", "run_study"),
}

if TYPE_CHECKING:
    from composer import allocator as allocator
    from composer import archive as archive
    from composer import blocks as blocks
    from composer import control as control
    from composer import encoder as encoder
    from composer import indicators as indicators
    from composer import local_search as local_search
    from composer import mating as mating
    from composer import report as report
    from composer import reproduction as reproduction
    from composer import selection as selection
    from composer import surrogate as surrogate
    from composer import transfer as transfer
    from composer import warmup as warmup
    from composer.api import Optimizer as Optimizer
    from composer.api import minimize as minimize
    from composer.checking import check_component as check_component
    from composer.composition.method import Method as Method
    from composer.composition.method import Warmup as Warmup
    from composer.composition.registry import register as register
    from composer.config import available as available
    from composer.config import get_method as get_method
    from composer.config import save_method as save_method
    from composer.engine.batch import Batch as Batch
    from composer.engine.batch import Offspring as Offspring
    from composer.engine.inner_slots import Acquisition as Acquisition
    from composer.engine.inner_slots import Bounds as Bounds
    from composer.engine.inner_slots import Constraints as Constraints
    from composer.engine.inner_slots import Control as Control
    from composer.engine.inner_slots import Crossover as Crossover
    from composer.engine.inner_slots import Insertion as Insertion
    from composer.engine.inner_slots import Mapping as Mapping
    from composer.engine.inner_slots import Members as Members
    from composer.engine.inner_slots import Model as Model
    from composer.engine.inner_slots import Rate as Rate
    from composer.engine.inner_slots import Search as Search
    from composer.engine.inner_slots import Source as Source
    from composer.engine.inner_slots import Strategy as Strategy
    from composer.engine.migrants import Migrants as Migrants
    from composer.engine.population import Population as Population
    from composer.engine.run import Run as Run
    from composer.engine.slots import Allocator as Allocator
    from composer.engine.slots import Archive as Archive
    from composer.engine.slots import Encoder as Encoder
    from composer.engine.slots import LocalSearch as LocalSearch
    from composer.engine.slots import Mating as Mating
    from composer.engine.slots import Reproduction as Reproduction
    from composer.engine.slots import Selection as Selection
    from composer.engine.slots import Surrogate as Surrogate
    from composer.engine.slots import Transfer as Transfer
    from composer.errors import ComposerError as ComposerError
    from composer.execution.program import Program as Program
    from composer.model.problem import Problem as Problem
    from composer.model.result import Result as Result
    from composer.model.task import Task as Task
    from composer.model.variables import Binary as Binary
    from composer.model.variables import Categorical as Categorical
    from composer.model.variables import Integer as Integer
    from composer.model.variables import Permutation as Permutation
    from composer.model.variables import Real as Real
    from composer.problems import get_problem as get_problem
    from composer.problems.pymoo_task import from_pymoo as from_pymoo
    from composer.studies import load as load
    from composer.studies import run_study as run_study
else:
    __all__ = sorted(name for names in _EXPORTS.values() for name in names)

    def __getattr__(name: str) -> object:
        for module, names in _EXPORTS.items():
            if name in names:
                globals()[name] = getattr(import_module(f"composer.{module}"), name)
                return globals()[name]
        if name.isidentifier() and name[0] != "_" and find_spec(f"composer.{name}"):
            return import_module(f"composer.{name}")
        raise AttributeError(f"module 'composer' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
