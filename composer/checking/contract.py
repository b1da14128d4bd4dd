"""`check_component`, which runs a component in every situation and lists what it breaks."""

import inspect
import re
import sys
import traceback
import warnings
from difflib import get_close_matches
from pathlib import Path
from types import CodeType
from typing import Any

import attrs

from composer.api import minimize
from composer.checking import state
from composer.checking.situations import MIGRANT_PROBES, Situation, situations, with_unlike_migrants
from composer.checking.watching import Unsafe, hooks, watched
from composer.composition import registry
from composer.composition.method import Method
from composer.config.components import components_of
from composer.engine.nesting import components_in, parameters_of
from composer.engine.slots import Component
from composer.engine.supervision import unforwarded
from composer.errors import ComposerError
from composer.model.problem import Problem
from composer.model.result import Result

_PACKAGE = Path(__file__).parent.parent
_KEEP_STATE = "Return what a run learns from `start`; every other hook receives it as `state`."


def check_component(part: Component) -> bool:
    """Try a component on small problems, and return True if it keeps its slot's contract.

    Args:
        part: the component or inner part, which need not be registered. Those that it holds are
            checked with it.

    Raises:
        ComposerError: explaining each rule that it breaks.

    Example:
        ```python
        from composer.mating import Tournament

        assert composer.check_component(Tournament())
        ```
    """
    if isinstance(part, type) and issubclass(part, Component):
        raise ComposerError(
            f"check_component was given a class. Pass an instance: {part.__name__}()."
        )
    if not isinstance(part, tuple(registry.KINDS.values())):
        raise ComposerError(
            f"check_component needs a component, but was given {part!r}. "
            "Derive its class from that of a slot, such as composer.Transfer."
        )
    trial = _Trial(part)
    trial.run()
    if trial.failures:
        lines = [f"- {rule}: {text}" for rule, text in trial.failures.items()]
        head = f"The {part.slot} {type(part).__name__} breaks the contract:"
        raise ComposerError("\n".join([head, *lines])) from next(iter(trial.errors.values()), None)
    return True


class _Trial:
    """The first failure of each rule, and the exceptions among them by what they say."""

    def __init__(self, part: Component) -> None:
        self.part = part
        self.failures: dict[str, str] = {}
        self.errors: dict[str, Exception] = {}

    def note(self, rule: str, text: str) -> None:
        self.failures.setdefault(rule, text)

    def run(self) -> None:
        for part in (self.part, *components_of(self.part)):
            self._check_hook_names(part)
        before = state.attributes(self.part)
        modules, used = len(sys.modules), self._run_situations()
        if used and len(sys.modules) > modules:  # A library may draw as it is imported.
            used = self._run_situations()
        if used:
            self.note("global random state", f"It uses {' and '.join(used)}. Draw from run.rng.")
        after = state.attributes(self.part)
        if changed := sorted(
            name for name in before | after if before.get(name) != after.get(name)
        ):
            self.note("state", f"A run changed its attribute {', '.join(changed)}. {_KEEP_STATE}")

    def _run_situations(self) -> list[str]:
        """Return the global generators that were used."""
        with state.global_draws() as used, warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* which is never called")  # Noted above.
            for situation in situations(self.part.slot):
                first = self._solve(situation)
                if first is not None and situation.repeated:
                    self._repeat(situation, first)
            if self.part.slot in MIGRANT_PROBES and not self.failures:
                self._check_that_migrants_count()
        return used

    def _check_hook_names(self, part: Component) -> None:
        cls, base = type(part), registry.KINDS[part.slot]
        for text in filter(None, (unforwarded(part, inner) for inner in _given(part))):
            self.note("hooks", text)
        unused = [hook for hook in hooks(base.slot) if getattr(cls, hook) is getattr(base, hook)]
        methods = dict(inspect.getmembers(cls, inspect.isfunction))
        helpers = {name for method in methods.values() for name in _names_in(method.__code__)}
        for name in sorted(methods.keys() - helpers - set(dir(base))):
            if close := get_close_matches(name, unused, n=1, cutoff=0.8):
                self.note("hooks", f"The loop never calls `{name}`. Did you mean `{close[0]}`?")

    def _check_that_migrants_count(self) -> None:
        results = [self._solve(situation) for situation in with_unlike_migrants(self.part.slot)]
        if len({tuple(_bits(result)) for result in results if result} or (1, 2)) == 1:
            self.note("transfer", MIGRANT_PROBES[self.part.slot])

    def _repeat(self, situation: Situation, first: Result) -> None:
        observed = self._solve(situation, history=5)
        if observed is None or _bits(observed) == _bits(first):
            return
        again = self._solve(situation)
        if again is not None and _bits(again) == _bits(first):
            text = "Keeping a history changed the result. `trace` and `best` must change nothing."
        else:
            text = (
                "The same seed gave two different results. Draw only from run.rng, and keep "
                "nothing from one run to the next."
            )
        self.note("determinism", text)

    def _solve(self, situation: Situation, history: int = 0) -> Result | None:
        def note(rule: str, text: str) -> None:
            self.note(rule, f"With {situation.description}, {text}")

        problem = situation.problem()
        try:
            slots = situation.others | situation.place(watched(self.part, note))
            result = minimize(
                problem,
                Method(**slots),
                evaluations=situation.evaluations,
                population=situation.population,
                history=history,
            )
        except Unsafe:
            return None
        except Exception as error:
            rule, text = _explain(error, situation.rule)
            # One fault often shows everywhere, with other numbers, and is listed once.
            if self.errors.setdefault(re.sub(r"\d+", "", text), error) is error:
                note(rule, text)
            return None
        if (called := _rows_called(problem)) != result.evaluations:
            note(
                "budget",
                f"the tasks were called on {called} points, of which the run counted "
                f"{result.evaluations}. Evaluate only through run.score or run.offer.",
            )
        return result


def _given(holder: Component) -> list[Component]:
    return [part for value in parameters_of(holder).values() for part in components_in(value)]


def _names_in(code: CodeType) -> set[str]:
    inner = [_names_in(each) for each in code.co_consts if isinstance(each, CodeType)]
    return set(code.co_names).union(*inner)


def _explain(error: Exception, rule: str) -> tuple[str, str]:
    """The rule that an exception shows to be broken, and how."""
    if isinstance(error, attrs.exceptions.FrozenError):
        return "state", f"it assigned to a frozen component{_place(error)}. {_KEEP_STATE}"
    if isinstance(error, NotImplementedError) and not _place(error):
        hook = traceback.extract_tb(error.__traceback__)[-1].name
        return "hooks", f"the loop needed a method `{hook}`. Define it."
    if isinstance(error, ComposerError):
        return "budget" if "run.remaining" in str(error) else rule, f"the run stopped: {error}"
    return rule, f"it raised {type(error).__name__}{_place(error)}: {str(error).strip()}"


def _place(error: Exception) -> str:
    """The user's line nearest to the hook's call, if the exception passed through one."""
    for frame in traceback.extract_tb(error.__traceback__):
        if not Path(frame.filename).is_relative_to(_PACKAGE):
            return f" in `{frame.name}` ({Path(frame.filename).name}, line {frame.lineno})"
    return ""


def _rows_called(problem: Problem) -> int:
    functions: list[Any] = [task.function for task in problem.tasks]
    return sum(function.rows for function in functions)


def _bits(result: Result) -> list[bytes]:
    return [array.tobytes() for task in result.tasks for array in (task.x, task.f)]
