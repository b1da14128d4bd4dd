"""`composer compile`: small runs that between them call every kernel, so that all are cached."""

import argparse
import os
import warnings
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

import composer
from composer import indicators, problems
from composer.api.rehearsal import stand_in
from composer.composition import registry
from composer.errors import ComposerError


def main(argv: list[str]) -> int:
    argparse.ArgumentParser(
        prog="composer compile",
        description="Compile all kernels now, as for a container image or before a cluster sweep. "
        "Set NUMBA_CACHE_DIR to choose the folder.",
    ).parse_args(argv)
    from composer.kernels import dispatchers

    call_every_kernel()
    if dispatchers.is_plain:
        raise ComposerError(
            "The kernels cannot be saved with this Numba. Upgrade Composer, or install an "
            "earlier Numba."
        )
    from composer.kernels import cache

    stored = [file for file in cache.in_use.values() if file]
    if len(stored) < len(cache.in_use):
        raise ComposerError(
            f"The kernels could not all be saved in {' or '.join(map(str, cache.folders()))}. "
            "Make room there, or set NUMBA_CACHE_DIR to a folder that can be written."
        )
    folders = {file.parent for file in stored}
    # Every user of an install reads its folder, as when an image is built by root.
    if not os.environ.get("NUMBA_CACHE_DIR") and all(
        cache.store(cache.INSTALL_FOLDER / file.name, file.read_bytes()) for file in stored
    ):
        folders.add(cache.INSTALL_FOLDER)
    print(f"{len(stored)} kernels are compiled, in {' and '.join(map(str, sorted(folders)))}.")
    return 0


def call_every_kernel() -> None:
    from composer.report.chains import chain_sums

    with warnings.catch_warnings(action="ignore"):
        for problem, method in _runs():
            evaluations = 30 if method.surrogate.screens else 240
            composer.minimize(problem, method, evaluations=evaluations, population=6, history=2)
        for name in problems.names():
            problem = composer.get_problem(name)
            composer.minimize(problem, "nsga2", evaluations=4 * len(problem.tasks), population=4)
    points = np.eye(2)
    indicators.igd(points, points)
    chain_sums(points, points, 0.0)


def _runs() -> Iterator[tuple[composer.Problem, composer.Method]]:
    mixed = stand_in(
        2,
        2,
        variables=[
            composer.Real("real", 0, 1),
            composer.Integer("integer", 0, 9),
            composer.Categorical("label", ["a", "b", "c"]),
            composer.Binary("bits", size=5),
            composer.Permutation("order", 6),
        ],
    )
    plain = stand_in(2, 2)
    for name in composer.available("method"):
        for problem in (plain, stand_in(3, 3), mixed):
            yield problem, composer.get_method(name)
    for slot in registry.SLOTS:
        for name in registry.names(slot):
            if (cls := registry.lookup(slot, name)).__module__.startswith("composer."):
                for parameters in _variants(cls):
                    yield plain, composer.Method(**{slot: registry.create(slot, name, parameters)})
    holders = {
        "transfer": ["composed", "linear_map"],
        "reproduction": ["de"],
        "selection": ["rank_crowding"],
        "surrogate": [],  # These parts have no kernels that `frugal` lacks.
    }
    for kind in registry.INNER_BASES:
        slot, _, field = ("reproduction.scale_factor" if kind == "control" else kind).partition(".")
        for name in registry.names(kind):
            if registry.lookup(kind, name).__module__.startswith("composer."):
                for holder in holders[slot]:
                    part = registry.create(slot, holder, {field: name})
                    yield stand_in(3, 3), composer.Method(**{slot: part})


def _variants(cls: Any) -> Iterator[dict[str, Any]]:
    """The defaults, and each other value of each switch and choice."""
    yield {}
    for field in attrs.fields(cls):
        for option in field.metadata.get("options", ()):
            if option != field.default:
                yield {field.name: option}
