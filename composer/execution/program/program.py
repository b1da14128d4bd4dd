"""`Program`: each call gets a folder and its values, and leaves a result or the reason for none."""

import copy
import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import numpy as np

from composer.errors import ComposerError, unknown_name
from composer.execution import withdrawal
from composer.execution.program import output as outputs
from composer.execution.program import supervisor
from composer.execution.program.command import Command, filled_template, placeholders
from composer.execution.program.supervisor import INPUT, STDERR, STDOUT
from composer.model.settings import is_number
from composer.model.task import Task

File = str | os.PathLike[str]

_OUTPUT = "output.json"
_LINES_SHOWN = 10


class Program:
    """An outside program as a task's function. No shell runs it, so a value is never code.

    Each call runs in a new folder. It finds the variables and the task's parameters as JSON in
    `input.json` and on its standard input, and wherever the command or a template says `{name}`.
    It answers with JSON or a row of numbers: at the end of what it prints, or in a file. A call
    that fails keeps its folder, with all that was printed.

    Args:
        command: the program and its arguments, as a line or a list. `{seed}` is a number that
            depends only on the run's seed and the call, and `{here}` is the folder `here`.
        time_limit: seconds after which a call fails, and is ended with all that it started.
        templates: files to copy into the call's folder, with the values put in.
        output: the file in the call's folder that holds the result. By default `output.json`
            if the program writes one, and otherwise what it prints.
        folder: where the calls' folders are made.
        keep: whether to keep the folders of calls that succeed too.
        here: the folder in which the other paths begin. By default, the current one.

    Example:
        solver = Program("./solver --width {width}", time_limit=600)
        Task(solver, variables=[Real("width", 0.1, 2)], objectives=["mass", "sag"])
    """

    def __init__(
        self,
        command: File | Sequence[Any],
        *,
        time_limit: float | None = None,
        templates: File | Sequence[File] = (),
        output: File | None = None,
        folder: File = "calls",
        keep: bool = False,
        here: File = ".",
    ) -> None:
        if time_limit is not None and not (is_number(time_limit) and time_limit > 0):
            raise ComposerError(f"time_limit must be seconds above zero, but is {time_limit!r}.")
        if not isinstance(keep, bool):
            raise ComposerError(f"keep must be true or false, but is {keep!r}.")
        self._time_limit, self._keep = time_limit and float(time_limit), keep
        self._here = _path(here, "here").absolute()
        self._folder = self._here / _path(folder, "folder")
        self._output = None if output is None else _inside(_path(output, "output"))
        self._templates = _read_templates(templates, self._here)
        local = {INPUT, _OUTPUT, STDOUT, STDERR, self._output or "", *self._templates}
        if self._output in self._templates:
            raise ComposerError(f"{self._output} cannot be both a template and the output.")
        self._command = Command(command, self._here, local)
        self.__name__ = " ".join(self._command.words)
        self._named = {name for word in self._command.words for name in placeholders(word)}
        self.takes_rng = self._mentions("seed")
        self._label, self._expected = "call", outputs.Expected()
        self._variables: tuple[str, ...] = ()
        self._parameters: dict[str, Any] = {}

    def __repr__(self) -> str:
        return f"Program({self._command.words!r})"

    def __call__(self, x: Any, rng: np.random.Generator | None = None) -> Any:
        values = self._values(x)
        if self.takes_rng:
            values["seed"] = int(np.random.default_rng(rng).integers(1, 2**31))
        others = {"here": self._here} | ({} if isinstance(x, Mapping) else {"x": x})
        self._require_known(others | values)
        folder = self._prepared_folder(values, others | values)
        try:
            self._run(self._command.filled(others | values), folder)
            objectives, parts = outputs.value_in(self._answer(folder), self._expected)
        except outputs.NoResultError as error:
            raise ComposerError(self._explained(str(error), folder)) from None
        except BaseException:  # The run is ending, and this call will be made again.
            self._discard(folder)
            raise
        if not outputs.has_failed(objectives, parts, self._expected):
            self._discard(folder)
            if self._keep and (names := self._expected.names):
                if not isinstance(objectives, dict):
                    objectives = dict(zip(names, objectives, strict=True))
                objectives.setdefault("folder", str(folder))
        return (objectives, *parts) if parts else objectives

    def for_task(self, task: Task) -> Self:
        """A copy that knows the names of a task's values, and what the task expects back."""
        if task.vectorized:
            raise ComposerError("a program takes one point at a time, so it cannot be vectorized.")
        own = copy.copy(self)
        own._label = "".join(c if c.isalnum() else "_" for c in task.name or "call")[:40]
        own._variables, own._parameters = task.box.names, task.parameters
        parts = tuple(part for part in ("constraints", "equalities") if getattr(task, part) is True)
        own._expected = outputs.Expected(task.objective_names, task.objective_count, parts)
        names = [each.name for each in task.box.variables] if task.takes_names else task.box.names
        for name in task.parameters.keys() & {*names}:
            raise ComposerError(f"{name!r} is both a variable and a parameter. Rename one.")
        own.takes_rng = self.takes_rng and "seed" not in [*names, *task.parameters]
        others = ["here", "seed"] if task.takes_names else ["here", "seed", "x"]
        own._require_known([*names, *task.parameters, *others])
        return own

    def deciding_parts(self) -> list[Any]:
        """What a digest holds: no path of this machine, and no option that changes no value."""
        scripts = [_file_digest(path) for path in self._command.scripts]
        return [self._command.words, scripts, self._templates, self._output]

    def unseen(self) -> list[str]:
        files = self._command.files
        data = [f"the file {name}" for name in files if files[name] not in self._command.scripts]
        return [*data, f"whatever `{self.__name__}` reads or runs"]

    def _mentions(self, name: str) -> bool:
        return name in self._named or any(
            f"{{{name}}}".encode() in t for t in self._templates.values()
        )

    def _require_known(self, names: Collection[str]) -> None:
        for name in sorted(self._named - {*names}):
            error = unknown_name("value in the command:", name, names)
            raise ComposerError(
                f"{error} For braces that the program is to get, write {{{{...}}}}."
            )

    def _values(self, x: Any) -> dict[str, Any]:
        if isinstance(x, Mapping):
            return {**x, **self._parameters}
        names = self._variables or [f"x{place + 1}" for place in range(len(x))]
        return dict(zip(names, x, strict=True)) | self._parameters

    def _prepared_folder(self, values: dict[str, Any], marks: dict[str, Any]) -> Path:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            prefix = f"{self._label}-{time.strftime('%Y%m%d-%H%M%S')}-"
            folder = Path(tempfile.mkdtemp(prefix=prefix, dir=self._folder))
            (folder / INPUT).write_text(json.dumps(values, default=_plain) + "\n", "utf-8")
            for name, template in self._templates.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(filled_template(template, marks))
        except OSError as error:
            raise ComposerError(
                f"A call cannot have a folder in {self._folder}: {error.strerror}. Free some "
                "space, or name another `folder`."
            ) from None
        return folder

    def _run(self, words: list[str], folder: Path) -> None:
        request = json.dumps({"words": words, "time_limit": self._time_limit}).encode() + b"\n"
        # Leaving this block closes the supervisor's input, which ends the program.
        with subprocess.Popen(
            [sys.executable, "-I", "-S", supervisor.__file__],
            cwd=folder,
            env=os.environ | {"PWD": str(folder)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        ) as process:
            assert process.stdin and process.stdout
            process.stdin.write(request)
            process.stdin.flush()
            with withdrawal.ended_by(process.stdin.close):
                ending = json.loads(process.stdout.read() or '{"status": "ended"}')
        if "error" in ending:
            raise outputs.NoResultError(f"could not start: {ending['error']}")
        if (status := ending["status"]) != 0:
            raise outputs.NoResultError(self._ending(status))

    def _ending(self, status: Any) -> str:
        if status is None:
            return f"was ended at its time limit of {self._time_limit:g} s"
        if status == "ended":
            return "was ended from outside"
        if status < 0:
            return f"was ended by signal {-status} ({signal.strsignal(-status)})"
        return f"exited with status {status}"

    def _answer(self, folder: Path) -> str:
        name = self._output or (_OUTPUT if (folder / _OUTPUT).exists() else STDOUT)
        try:
            return outputs.end_of(folder / name)
        except OSError:
            raise outputs.NoResultError(f"wrote no file {name}") from None

    def _explained(self, what: str, folder: Path) -> str:
        lines: list[str] = []
        for name in (STDERR, STDOUT):
            with suppress(OSError):
                lines = lines or outputs.end_of(folder / name, 4096).splitlines()[-_LINES_SHOWN:]
        shown = "".join(f"\n  | {line[:300]}" for line in lines)
        return f"The program `{self.__name__}` {what}. Its files are kept in {folder}{shown}"

    def _discard(self, folder: Path) -> None:
        if not self._keep:
            shutil.rmtree(folder, ignore_errors=True)


def _path(value: Any, what: str) -> Path:
    if not isinstance(value, str | os.PathLike) or not str(value).strip():
        raise ComposerError(f"{what} must be a path, but is {value!r}.")
    return Path(str(value).replace("\\", "/")).expanduser()


def _inside(path: Path) -> str:
    if path.is_absolute() or ".." in path.parts:
        raise ComposerError(
            f"output must lie in the call's own folder, but is {path}. Calls would share that file."
        )
    return str(path)


def _read_templates(templates: Any, here: Path) -> dict[str, bytes]:
    """By their place in a call's folder: as below `here`, or else by their name alone."""
    found: dict[str, bytes] = {}
    for given in templates if isinstance(templates, list | tuple) else [templates]:
        path = _path(given, "a template")
        name = path.name if path.is_absolute() or ".." in path.parts else str(path)
        if name in (*found, STDOUT, STDERR, _OUTPUT):
            raise ComposerError(f"a call's folder has another file named {name}. Rename {path}.")
        try:
            found[name] = (here / path).read_bytes()
        except OSError as error:
            raise ComposerError(
                f"the template {here / path} cannot be read: {error.strerror}."
            ) from None
    return found


def _file_digest(path: Path) -> bytes | None:
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()
    return None


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)
