"""A function that a problem file names, as in `model.py:deflection`."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from composer.errors import ComposerError, unknown_name
from composer.execution.keywords import accepted
from composer.execution.randomness import takes_rng
from composer.files.modules import load_module


class NamedFunction:
    """Calls the function with those of the task's `parameters` that it takes.

    It is pickled by name, so that a worker imports the user's file for itself.
    """

    def __init__(self, reference: Any, folder: Path, parameters: Mapping[str, Any]) -> None:
        function = _resolve(reference, folder)
        self._recipe = (reference, folder, parameters)
        self.keywords = _accepted(function, parameters)
        self.takes_rng = "rng" not in self.keywords and takes_rng(function)
        self.__name__ = reference
        self.__wrapped__ = (function, self.keywords)  # What a fingerprint covers: no path.

    def __call__(self, x: Any, rng: Any = None) -> Any:
        function, keywords = self.__wrapped__
        return function(x, **keywords, rng=rng) if self.takes_rng else function(x, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._recipe


def _resolve(reference: Any, folder: Path) -> Callable[..., Any]:
    text = reference.strip().replace("\\", "/") if isinstance(reference, str) else ""
    source, _, name = (part.strip() for part in text.rpartition(":" if ":" in text else "."))
    if not source or not name or (name == "py" and ":" not in text):
        raise ComposerError(f"write a function as FILE.py:NAME or MODULE:NAME, not {reference!r}.")
    file = source if source.endswith(".py") else f"{source.replace('.', '/')}.py"
    path = folder / Path(file).expanduser()
    found: Any = load_module(str(path.resolve()) if source == file or path.is_file() else source)
    for part in name.split("."):
        if not hasattr(found, part):
            functions = [n for n, value in vars(found).items() if callable(value) and n[0] != "_"]
            raise unknown_name(f"function in {source}", part, functions)
        found = getattr(found, part)
    if not callable(found):
        raise ComposerError(f"{reference} is a {type(found).__name__}, not a function.")
    return found


def _accepted(function: Callable[..., Any], parameters: Mapping[str, Any]) -> dict[str, Any]:
    try:
        signature = inspect.signature(function)
    except ValueError:  # Compiled functions may not say what they take.
        return dict(parameters)
    keywords = accepted(function, parameters)
    try:
        signature.bind(None, **({"rng": None} if takes_rng(function) else {}) | keywords)
    except TypeError as error:
        raise ComposerError(
            f"{getattr(function, '__name__', function)}{signature} is called with the point and "
            f"the task's parameters, {list(parameters)}, but that fails: {error}."
        ) from None
    return keywords
