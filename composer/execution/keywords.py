"""A task's parameters, and passing them to its functions."""

import difflib
import inspect
import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from numbers import Real
from typing import Any

from composer.errors import ComposerError

ROLES = ("function", "constraints", "equalities")


def checked(parameters: Any) -> dict[str, Any]:
    if parameters is None:
        return {}
    if not (isinstance(parameters, Mapping) and all(isinstance(key, str) for key in parameters)):
        raise ComposerError(f"parameters must be a dictionary by name, but is {parameters!r}.")
    return dict(parameters)


def accepted(function: Any, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the parameters that a function takes by name."""
    try:
        arguments = inspect.signature(function).parameters
    except ValueError:  # Compiled functions may not say what they take.
        return dict(parameters)
    takes_any = any(each.kind is each.VAR_KEYWORD for each in arguments.values())
    return {key: value for key, value in parameters.items() if takes_any or key in arguments}


def bound(function: Any, parameters: Mapping[str, Any]) -> Any:
    """The function with the parameters that it takes filled in."""
    keywords = accepted(function, parameters) if parameters and callable(function) else {}
    return partial(function, **keywords) if keywords else function


def warn_of_slips(functions: list[Any], parameters: Mapping[str, Any]) -> None:
    """A parameter that no function takes may just describe the task, or be misspelt."""
    arguments: set[str] = set()
    for function in filter(callable, functions if parameters else ()):
        with suppress(TypeError, ValueError):
            arguments.update(list(inspect.signature(function).parameters)[1:])
    for name in sorted(parameters.keys() - arguments):
        for meant in difflib.get_close_matches(name, arguments - parameters.keys(), 1, 0.75):
            warnings.warn(
                f"No function of the task takes the parameter {name!r}, and its argument "
                f"{meant!r} is given no value. Is that the name you mean?",
                stacklevel=3,
            )


def numbers(function: Any, parameters: Mapping[str, Any]) -> dict[str, float]:
    keywords = getattr(function, "keywords", None)
    given = {**(keywords if isinstance(keywords, dict) else {}), **parameters}
    return {key: float(value) for key, value in given.items() if isinstance(value, Real)}
