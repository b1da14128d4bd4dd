"""Stands between the loop and a component, and notes what each hook does wrong."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from composer.composition import registry
from composer.composition.method import Warmup
from composer.engine.batch import Batch, Offspring
from composer.engine.nesting import components_in, defines, hook_names, parameters_of
from composer.engine.population import Population, Solutions
from composer.engine.run import Run
from composer.engine.slots import Component
from composer.engine.supervision import copy_with

Note = Callable[[str, str], None]

_WITHOUT_A_RUN = ("population", "predictor")


class Unsafe(Exception):
    """Ends a run whose fault has been noted, before a kernel meets it."""


def hooks(slot: str) -> list[str]:
    return hook_names(registry.KINDS[slot])


def watched(part: Any, note: Note) -> Any:
    """A copy that calls `note(rule, explanation)` at each fault, as do the parts that it holds."""

    def held(value: Any) -> Any:
        if isinstance(value, tuple | list):
            return type(value)(map(held, value))
        if not isinstance(value, Component):
            return value
        name = type(value).__name__
        return watched(value, lambda rule, text: note(rule, f"in its part {name}, {text}"))

    inner = {name: held(v) for name, v in parameters_of(part).items() if components_in(v)}
    if isinstance(part, Warmup):  # The engine calls its parts, and not its own hooks.
        return attrs.evolve(part, **inner)
    defined = [
        hook for hook in hooks(part.slot) if hook not in _WITHOUT_A_RUN and defines(part, hook)
    ]
    members: dict[str, Any] = {hook: _Hook(part, hook, note).method() for hook in defined}
    # Not a module of ours, so that the engine checks what it returns.
    members |= {"__repr__": lambda self: type(part).__name__, "__module__": "watched"}
    return copy_with(part, members, inner)


class _WatchedRun:
    """The engine clips what it is handed, so genes are looked at on their way in."""

    def __init__(self, run: Run, in_cube: Callable[[Any], None]) -> None:
        vars(self).update(_run=run, _in_cube=in_cube)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._run, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._run, name, value)

    def lend(self, genes: np.ndarray) -> Any:
        self._in_cube(genes)
        return self._run.lend(genes)

    def score(self, task: int, genes: np.ndarray) -> Any:
        self._in_cube(genes)
        return self._run.score(task, genes)

    def offer(self, task: int, genes: np.ndarray) -> Any:
        self._in_cube(genes)
        return self._run.offer(task, genes)


def _members(run: Run) -> list[bytes]:
    return [array.tobytes() for population in run.populations for array in population.solutions]


class _Hook:
    """One hook, with the checks that all hooks share. `_after_NAME` has those of one hook."""

    def __init__(self, part: Component, name: str, note: Note) -> None:
        self._call, self._name, self._note = getattr(type(part), name), name, note
        self._bounded = getattr(part, "bounded", True)
        of_a_slot = part.slot in registry.SLOTS or name == "trace"
        self._own_checks = getattr(self, f"_after_{name}", None) if of_a_slot else None

    def method(self) -> Callable[..., Any]:
        return lambda part, run, *arguments: self._checked(part, run, *arguments)

    def _checked(self, part: Component, run: Run, *arguments: Any) -> Any:
        members, spent, allowed = _members(run), run.evaluations, run.remaining
        answer = self._call(part, _WatchedRun(run, self._in_cube), *arguments)
        if run.evaluations - spent > allowed:
            self._fault(
                "budget",
                f"spent {run.evaluations - spent} evaluations when {allowed} were left for it. "
                "Stay within run.remaining.",
            )
        if _members(run) != members:
            for population in run.populations:
                self._in_cube(population.genes)
                self._true_to_task(run, population.task, population.solutions)
        if self._own_checks is not None:
            self._own_checks(run, answer, *arguments[1:])
        return answer

    def _fault(self, rule: str, text: str) -> None:
        self._note(rule, f"`{self._name}` {text}")

    def _in_cube(self, genes: Any) -> None:
        genes = np.asarray(genes, np.float64)
        outside = genes[~((genes >= 0) & (genes <= 1))]
        if len(outside):
            fix = "Failed evaluations have infinite objectives, and a spread may be zero."
            if not np.isnan(outside[0]):
                fix = "Genes lie in [0, 1] whatever a task's bounds: use np.clip(genes, 0, 1)."
            self._fault("bounds", f"made a gene of {outside[0]:.3g}. {fix}")

    def _true_to_task(self, run: Run, task: int, solutions: Solutions) -> None:
        genes = np.ascontiguousarray(solutions.genes, np.float64)
        x = run.space.decode(task, genes, np.arange(len(genes)))
        function: Any = run.problem.tasks[task].function
        if not function.agree(x, solutions.objectives):
            self._fault(
                "true values",
                "left genes beside objectives that are not theirs. A population's arrays are "
                "only for reading, and change with each batch: copy what you alter or keep, and "
                "bring new points in with run.offer.",
            )

    def _after_allocate(self, run: Run, rows: Any) -> None:
        rows = np.asarray(rows)
        if rows.dtype.kind not in "iu" or not set(run.active_rows.flat).issuperset(rows.flat):
            self._fault(
                "rows",
                "returned something other than whole numbers from run.active_rows. "
                "Choose among those, since a transfer may leave tasks idle.",
            )

    def _after_pick(self, run: Run, answer: None, batch: Batch) -> None:
        if (batch.parents // run.size != batch.task[:, None]).any():
            self._fault(
                "rows",
                "chose a parent outside the child's task. Parents are rows of run.genes: "
                "member i of a task is row task * run.size + i.",
            )

    def _after_reproduce(self, run: Run, genes: Any, batch: Batch) -> None:
        if genes is None:
            self._fault("running", "returned nothing. Return a row of genes for each child.")
            raise Unsafe
        self._in_cube(genes)
        if np.may_share_memory(genes, run.genes):
            self._fault("true values", "returned a view of run.genes. Return a copy.")

    def _after_redirect(self, run: Run, answer: None, batch: Batch) -> None:
        self._in_cube(batch.genes)

    def _after_first_genes(self, run: Run, genes: Any, count: int) -> None:
        if genes is not None:
            self._in_cube(genes)

    def _after_to_shared(self, run: Run, mapped: Any, task: int, genes: np.ndarray) -> None:
        self._in_cube(mapped)

    def _after_inherit(self, run: Run, answer: None, batch: Batch) -> None:
        self._in_cube(batch.genes)
        for name, values in batch.extras.items():
            if name not in run.extras:
                self._fault("rows", f"filled {name!r}, but no run.extra has made that column.")
            elif np.shape(values) != (shape := (len(batch), run.extras[name].shape[1])):
                self._fault("rows", f"gave {name!r} the shape {np.shape(values)}, not {shape}.")
                raise Unsafe

    def _after_choose(self, run: Run, chosen: Any, batch: Batch, wanted: np.ndarray) -> None:
        self._in_cube(batch.genes)
        chosen = np.asarray(chosen)
        positions = chosen.dtype.kind in "iu" and set(chosen.flat) <= set(range(len(batch)))
        if positions and run.closed[batch.task[chosen]].any():
            self._fault("rows", "chose a candidate of a task in run.closed, which takes no calls.")
        for task in range(run.task_count):
            self._true_to_task(run, task, Solutions(*run.observations(task)[:3]))

    def _after_select(self, run: Run, verdict: Any, members: Population, new: Offspring) -> None:
        if not isinstance(verdict, tuple | list) or len(verdict) != 2:
            self._fault("running", "must return the survivors and a flag for each child.")
            raise Unsafe
        survivors, violation = np.asarray(verdict[0]), new.joined()[1]
        if survivors.dtype.kind not in "iu":
            self._fault("rows", f"returned survivors of type {survivors.dtype}. Return indices.")
        elif survivors.shape == (run.size,) and set(survivors) <= set(range(len(violation))):
            before, after = members.violation, violation[survivors]
            advice = "Compare violation first, and objectives only where that ties."
            if np.isinf(after).sum() > np.isinf(before).sum():
                self._fault("failed evaluations", f"let a failed child push others out. {advice}")
            elif np.count_nonzero(after) > np.count_nonzero(before):
                self._fault("constraints", f"gave up feasible points for infeasible. {advice}")

    def _after_best(self, run: Run, answer: Any, population: Population) -> None:
        best = Solutions(*answer)
        if self._bounded and len(best.genes) > run.size:
            self._fault("rows", f"returned {len(best.genes)} rows, but run.size is {run.size}.")
        self._in_cube(best.genes)
        self._true_to_task(run, population.task, best)
        if population.violation.min() == 0 and not (best.violation == 0).any():
            self._fault(
                "constraints",
                "returned no feasible point, though the population has one. "
                "Compare violation first, and objectives only where that ties.",
            )

    def _after_trace(self, run: Run, traces: Any) -> None:
        for name, values in traces.items():
            if np.shape(values)[:1] != (run.task_count,):
                self._fault(
                    "rows", f"gave {name!r} the shape {np.shape(values)}, not a row per task."
                )
