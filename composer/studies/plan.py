"""From settings or an experiment to the cells to run, with everything checked on the way."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from composer import problems
from composer.composition.method import Method, check_population
from composer.config import differences, method_to_config
from composer.config.catalogue import Catalogue, is_method_key, within
from composer.config.overrides import Layer, as_text
from composer.config.settings import (
    CommandSettings,
    check_keys,
    problem_parameters,
    read_problems,
    read_settings,
    with_parameters,
)
from composer.errors import ComposerError
from composer.evaluation.fingerprint import Digest
from composer.evaluation.keys import study_digest
from composer.model.problem import Problem
from composer.model.settings import resolve
from composer.studies import identity, reuse
from composer.studies.cell import Cell
from composer.studies.experiment import Entry, Experiment, Variant, read_experiment
from composer.studies.store import Store


@attrs.frozen(eq=False)
class Plan:
    """The cells of one experiment, or of one combination of a sweep."""

    experiment: Experiment
    settings: CommandSettings
    cells: list[Cell]
    variants: dict[str, dict[str, Any]]

    def record(self) -> dict[str, Any]:
        """What the store needs in order to label the runs."""
        about = {
            "name": self.experiment.name,
            "description": self.experiment.description,
            "definition": self.experiment.definition,
            "variants": self.variants,
            "runs": self.settings.runs,
            "report": self.experiment.report or {},
        }
        return {
            "experiment": about if self.experiment.name else None,
            "cells": [[c.variant, c.label, c.key, c.seeds[0], len(c.seeds)] for c in self.cells],
        }


@attrs.frozen(eq=False)
class _Target:
    """A problem, built once however many cells it has."""

    problem: Problem
    label: str
    config: dict[str, Any]
    source: str | None


class Planner:
    """Makes the plans of one command, composing each method and building each problem once."""

    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self.imports: list[str] = []
        self.problems: dict[str, Problem] = {}
        self._targets: dict[Any, _Target] = {}
        self._methods: dict[str, tuple[Method, dict[str, Any], str | None, list[str]]] = {}
        self._starts: dict[tuple[str, str], str] = {}
        self._digests: dict[str, Digest] = {}
        self._vouched: set[tuple[Path, str]] = set()

    def plan(self, layers: Sequence[Layer], experiment: Any = None) -> Plan:
        """`layers` come from the command line, and go on top of everything in an experiment."""
        for layer in layers:
            check_keys(self.catalogue, layer)
        source = experiment or _last(layers, "experiment")
        found = read_experiment(self.catalogue, source) if source else Experiment()
        if found.variants and _last(layers, "method"):
            raise ComposerError(f"The experiment {found.name} has its own methods. Omit method=.")
        settings = read_settings(self.catalogue, [found.layer, *layers])
        entries = self._entries(found, layers)
        cells, variants = [], {}
        for variant in found.variants or [Variant()]:
            with within(f"the variant {variant.label}" if variant.label else None):
                own = self._cells(variant, found, entries, layers)
            if own[0].variant in variants:
                raise ComposerError(f"Two variants are named {own[0].variant!r}. Name them apart.")
            overrides = [f"{k}={as_text(v, _name)}" for k, v in variant.layer.items()]
            variants[own[0].variant] = {"overrides": overrides, "factors": variant.factors}
            cells += own
        return Plan(found, settings, cells, variants)

    def prepare(self, store: Store, plans: Sequence[Plan]) -> None:
        """Check what the folder holds, and write what a report needs beside the runs themselves.

        A plan's cells may be replaced here, by cells with the keys that 0.1.0 gave them.
        """
        store.open()
        for plan in plans:
            plan.cells[:] = [reuse.as_begun(store, cell, self._digests) for cell in plan.cells]
        cells = [cell for plan in plans for cell in plan.cells]
        sources = reuse.first_release_sources(store, cells, self._digests)
        by_problem: dict[str, tuple[Digest | None, list[Cell]]] = {}
        for plan in plans:
            for place, cell in enumerate(plan.cells):
                stored = plan.cells[place] = reuse.with_sources(cell, sources)
                key = identity.problem_key(stored.config)
                self.problems[key] = self.problem_of(cell)
                digest = self._digests.get(cell.config.get("sources", {}).get("problem"))
                by_problem.setdefault(key, (digest, []))[1].append(stored)
        for key, (digest, own) in by_problem.items():
            is_wanted = any(cell.settings.recheck is not False for cell in own)
            if digest and is_wanted and (store.root, key) not in self._vouched:
                reuse.recheck_runs(store, self.problems[key], own, digest)
                self._vouched.add((store.root, key))
        reuse.keep_sources(store, sources, self._digests)
        for key in by_problem:
            store.keep_fronts(key, self.problems[key].tasks)
        plain = []
        for record in map(Plan.record, plans):
            if record["experiment"]:
                store.keep_record(record)
            else:
                plain += record["cells"]
        if plain:
            store.keep_record({"experiment": None, "cells": plain})

    def has_begun(self, store: Store, cell: Cell) -> bool:
        return any(store.run_paths(each.key) for each in reuse.twins(cell, self._digests))

    def problem_of(self, cell: Cell) -> Problem:
        return self.problems[identity.problem_key(cell.config)]

    def _entries(self, experiment: Experiment, layers: Sequence[Layer]) -> list[Entry]:
        entries = list(experiment.entries)
        chosen = _last(layers, "problem")
        if chosen is not None or not entries:
            entries = []
            for config in read_problems(
                chosen or self.catalogue.settings["problem"], self.catalogue
            ):
                same = [e for e in experiment.entries if _name(e.problem) == config["name"]]
                entries += same or [Entry(config)]
        since = max((i for i, layer in enumerate(layers) if "problem" in layer), default=0)
        changes = {k: v for layer in layers[since:] for k, v in problem_parameters(layer).items()}
        distinct: dict[_Target, Entry] = {}
        for entry in entries:
            if isinstance(entry.problem, dict):
                entry = Entry(with_parameters(entry.problem, changes), entry.layer)
            distinct.setdefault(self._target(entry.problem), entry)
        labels = [target.label for target in distinct]
        for label in labels:
            if labels.count(label) > 1:
                raise ComposerError(f"Two problems are named {label!r}. Give each its own name.")
        return list(distinct.values())

    def _target(self, given: dict[str, Any] | Problem) -> _Target:
        key = given if isinstance(given, Problem) else identity.digest(given)
        if key not in self._targets:
            problem = given if isinstance(given, Problem) else problems.build(given)
            config = {"name": given.name or "problem"} if isinstance(given, Problem) else given
            set_apart = [
                f"{name}={as_text(value)}"
                for name, value in config.items()
                if name not in ("name", "file") and value is not None
            ]
            source = identity.CORRECTED_BENCHMARKS.get(config["name"])
            if problem is given or "file" in config:
                source = self._source(study_digest(problem))
            label = " ".join([str(config["name"]), *set_apart])
            self._targets[key] = _Target(problem, label, config, source)
        return self._targets[key]

    def _source(self, digest: Digest | None) -> str | None:
        return digest and self._digests.setdefault(digest.text, digest).text

    def _method(self, layers: list[Layer]) -> tuple[Method, dict[str, Any], str | None, list[str]]:
        """The method, its config, its source's digest, and how it differs from what it names."""
        layers = [
            {k: v for k, v in layer.items() if is_method_key(k) or k == "imports"}
            for layer in layers
        ]
        chosen = _last(layers, "method")
        start = chosen if isinstance(chosen, Method) else None
        key = repr([layers, id(start)])
        if key not in self._methods:
            if start is not None:
                layers = [layer | {"method": None} for layer in layers]
            self.imports += [n for n in self.catalogue.imports(layers) if n not in self.imports]
            changed = any(key not in ("method", "imports") for layer in layers for key in layer)
            method = start if start and not changed else self.catalogue.method(layers, start)
            config = method_to_config(method)
            del config["name"]
            base = self._method([{"method": chosen}])[1] if changed else config
            source = self._source(identity.method_source(method))
            self._methods[key] = (method, config, source, differences(config, base))
        return self._methods[key]

    def _cells(
        self, variant: Variant, experiment: Experiment, entries: list[Entry], top: Sequence[Layer]
    ) -> list[Cell]:
        layers = [experiment.layer, variant.layer, *top]
        method, method_config, method_source, changes = self._method(layers)
        if variant.label is not None:
            # What the command line changes shows in the label, or a table would mislead.
            as_written = self._method(layers[:2])[1]
            label = " ".join([variant.label, *differences(method_config, as_written)])
        else:
            renamed = _last(layers, "name") is not None
            label = " ".join([method.name or "method", *([] if renamed else changes)])
        cells = []
        for entry in entries:
            target = self._target(entry.problem)
            settings = read_settings(self.catalogue, [layers[0], entry.layer, *layers[1:]])
            with within(target.label if len(entries) > 1 else None):
                run = resolve(
                    target.problem,
                    settings.evaluations,
                    settings.population,
                    settings.seed,
                    method.surrogate,
                )
                check_population(method, run.population)
            if settings.asynchronous and not method.surrogate.screens:
                raise ComposerError(
                    "asynchronous needs a surrogate. Use method=frugal or surrogate=gp."
                )
            config = {
                "method": method_config,
                "problem": target.config,
                "evaluations": run.evaluations,
                "population": run.population,
            }
            sources = {"method": method_source, "problem": target.source}
            optional = {
                "sources": {part: source for part, source in sources.items() if source},
                "on_error": settings.on_error != "raise" and settings.on_error,
                "patience": settings.patience,
                "asynchronous": settings.asynchronous,
                "initial": settings.initial and self._start(target, settings.initial),
                "reference_points": identity.steering_points(method, target.problem),
            }
            config |= {key: value for key, value in optional.items() if value}
            self.problems[identity.problem_key(config)] = target.problem
            cells.append(
                Cell(
                    variant=label,
                    label=target.label,
                    key=identity.run_key(config),
                    config=config,
                    method=method,
                    seeds=range(run.seed, run.seed + settings.runs),
                    settings=settings,
                    unfitted_population=target.problem.population
                    if settings.population is None
                    else None,
                    own_problem=target.problem if target.problem is entry.problem else None,
                )
            )
        return cells

    def _start(self, target: _Target, initial: str) -> str:
        """A digest of the points that a warm start gives."""
        from composer.trials import starting_points

        if (target.label, initial) not in self._starts:
            points = starting_points.read(target.problem, Path(initial))
            self._starts[target.label, initial] = identity.digest(points)
        return self._starts[target.label, initial]


def _last(layers: Sequence[Layer], key: str) -> Any:
    return next((layer[key] for layer in reversed(layers) if layer.get(key) is not None), None)


def _name(thing: Any) -> str:
    return str(thing["name"] if isinstance(thing, dict) else getattr(thing, "name", thing))
