"""The combinations of a sweep, counted before they are spelled out."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Sequence
from decimal import Decimal

from hydra.core.override_parser.types import Glob, Override, RangeSweep

from composer.config.overrides import dotted, parse
from composer.errors import ComposerError

_MOST_COMBINATIONS = 100_000

Options = Callable[[str], list[str]]
"""The names in a group, for `glob`."""


def combinations(words: Sequence[str], options: Options, decimal: bool = True) -> list[list[str]]:
    """The overrides of each job. A later override of the same key replaces an earlier one."""
    last = {dotted(override.get_key_element()): override for override in map(parse, words)}
    axes = [[f"{key}={v}" for v in values(each, options, decimal)] for key, each in last.items()]
    count = math.prod(map(len, axes))
    if not count:
        raise ComposerError("The sweep is empty: one of its ranges or globs has no value.")
    if count > _MOST_COMBINATIONS:
        raise _too_many("The sweep", count)
    return [list(combination) for combination in itertools.product(*axes)]


def values(override: Override, options: Options, decimal: bool = True) -> list[str]:
    """An override's values as text. Hydra steps in binary, and so gets 0.30000000000000004."""
    value = override.value()
    if not override.is_sweep_override():
        return [override.get_value_element_as_str()]
    if override.is_interval_sweep():
        raise ComposerError(f"{override.input_line} needs hydra/sweeper=optuna.")
    if isinstance(value, Glob):
        return value.filter(options(override.key_or_group))
    if isinstance(value, RangeSweep):
        ends = {key: getattr(value, key) for key in ("start", "stop", "step")}
        if not value.step or not all(abs(end) < 1e300 for end in ends.values()):
            raise ComposerError(f"{override.input_line} needs finite ends and a step other than 0.")
        if (count := (ends["stop"] - ends["start"]) / value.step) > _MOST_COMBINATIONS:
            raise _too_many(str(override.input_line), count)
        if decimal and any(isinstance(end, float) for end in ends.values()):
            typed = {key: Decimal(f"{end:.15g}") for key, end in ends.items()}
            value = dataclasses.replace(value, **typed)  # type: ignore[arg-type]
            override = dataclasses.replace(override, _value=value)
    return list(override.sweep_string_iterator())


def _too_many(sweep: str, count: float) -> ComposerError:
    shown = f"{math.ceil(count):,}" if count < 1e15 else "over 10^15"
    return ComposerError(
        f"{sweep} makes {shown} combinations, but a command takes at most "
        f"{_MOST_COMBINATIONS:,}. Sweep fewer values. For many seeds, write runs=N."
    )
