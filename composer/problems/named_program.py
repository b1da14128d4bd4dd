"""A program that a problem file names, as in `command: ./solver {width}`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from composer.errors import ComposerError
from composer.execution.program import Program
from composer.files.numbers import as_number

_OPTIONS = ("time_limit", "templates", "output", "folder", "keep")
PROGRAM_KEYS = ("command", *_OPTIONS)


def named_program(
    options: dict[str, Any], own: dict[str, Any], here: Path, flag: Callable[[Any, str], bool]
) -> Program | None:
    """The program of a task, if it has one. Its `own` command or function beats a shared one."""
    if "command" in options and "function" in options:
        if ("command" in own) == ("function" in own):
            raise ComposerError("give either a function or a command, but not both.")
        del options["function" if "command" in own else "command"]
    elif "command" not in options:
        for key in sorted(options.keys() & {*_OPTIONS}):
            raise ComposerError(f"{key} is an option of a `command`, and it has none.")
    if "command" not in options:
        return None
    given = {key: options[key] for key in _OPTIONS if key in options}
    if "time_limit" in given:
        given["time_limit"] = as_number(given["time_limit"], "time_limit (in seconds)")
    if "keep" in given:
        given["keep"] = flag(given["keep"], "keep")
    return Program(options["command"], here=here, **given)
