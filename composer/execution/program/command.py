"""A command's words, the files that they name, and the values that are put into them."""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from composer.errors import ComposerError

_PLACEHOLDER = re.compile(r"\{\{([^{}]*)\}\}|(?<!\$)\{([^\W\d][\w .\-\[\]]*)\}")
_SHELL_WORD = re.compile(r"\|\|?|&&?|;|[012&]?>.*|<.*")
_SHELLS = {"sh", "bash", "dash", "zsh", "ksh", "csh", "tcsh", "fish"}
_READING_ALL_WORDS = {"cmd", "powershell", "pwsh", "ssh"}
_SCRIPTS = {".py", ".sh", ".bash", ".m", ".jl", ".r", ".pl", ".rb", ".js", ".lua", ".tcl", ".jar"}


class Command:
    """`here` is the folder of the files that it names, but for those `local` to a call's folder."""

    def __init__(self, command: Any, here: Path, local: Collection[str]) -> None:
        self.words = _split(command)
        _refuse_values_in_a_shell(self.words)
        self.files = {
            name: here / Path(name).expanduser()
            for word in self.words
            for name in [_file_part(word)]
            if os.path.normpath(name) not in local and not placeholders(name)
            if os.path.isfile(here / Path(name).expanduser())  # noqa: PTH113 (never raises)
        }
        self._start = self._executable(here)

    @property
    def scripts(self) -> list[Path]:
        """The files that are code. Any other may be data, or something that the program writes."""
        return [
            path
            for name, path in self.files.items()
            if name == self.words[0] or path.suffix.lower() in _SCRIPTS
        ]

    def filled(self, values: Mapping[str, Any]) -> list[str]:
        """Each value stays one word, whatever it holds. An array alone gives a word per entry."""
        words = list(self._start)
        for word in self.words[1:]:
            if (name := _file_part(word)) in self.files:
                words.append(word.removesuffix(name) + str(self.files[name]))
            elif placeholders(word) == [word[1:-1]]:
                words += texts(values[word[1:-1]])
            else:
                words.append(_PLACEHOLDER.sub(lambda found: _replacement(found, values), word))
        return words

    def _executable(self, here: Path) -> list[str]:
        first = self.words[0].replace("{here}", str(here))
        if placeholders(first):
            raise ComposerError(f"a command's first word names the program, and cannot be {first}.")
        path = here / Path(first).expanduser()
        if os.path.isfile(path):  # noqa: PTH113
            self.files[self.words[0]] = path
            if path.suffix.lower() == ".py":
                return [sys.executable, str(path)]
            if not os.access(path, os.X_OK):
                raise ComposerError(
                    f"{path} is not executable. Run `chmod +x` on it, or start the command with "
                    "its interpreter."
                )
            return [str(path)]
        if Path(first).name == first and shutil.which(first):
            return [first]  # Each machine of a cluster looks for its own.
        if found := shutil.which(str(path)):  # Windows adds `.exe`.
            return [found]
        if first in ("python", "python3"):
            return [sys.executable]
        raise ComposerError(
            f"the program {first!r} is neither in {here} nor on the PATH. Give its path, in "
            "quotes if that has spaces."
        )


def placeholders(text: str) -> list[str]:
    return [name for _, name in _PLACEHOLDER.findall(text) if name]


def filled_template(template: bytes, values: Mapping[str, Any]) -> bytes:
    """Only known names are replaced, since a solver's file may have braces of its own."""
    marks = {f"{{{name}}}".encode(): value for name, value in values.items()}
    pattern = re.compile(b"|".join(map(re.escape, marks)))
    return pattern.sub(lambda found: " ".join(texts(marks[found[0]])).encode(), template)


def texts(value: Any) -> list[str]:
    """A value's entries, with all their digits, and true and false as 1 and 0."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [text for item in value for text in texts(item)]
    return [str(int(value) if isinstance(value, bool) else value)]


def _replacement(found: re.Match[str], values: Mapping[str, Any]) -> str:
    return f"{{{found[1]}}}" if found[2] is None else " ".join(texts(values[found[2]]))


def _file_part(word: str) -> str:
    """`wing.msh` in `--mesh=wing.msh`. A `~` that is no one's home is left out."""
    name = word.partition("=")[2] if word.startswith("-") and "=" in word else word
    return "" if os.path.expanduser(name).startswith("~") else name  # noqa: PTH111 (never raises)


def _split(command: Any) -> list[str]:
    if isinstance(command, str):
        reader = shlex.shlex(command, posix=True)
        reader.whitespace_split, reader.commenters = True, ""
        reader.escape = ""  # Windows' paths have backslashes.
        try:
            words = list(reader)
        except ValueError:
            raise ComposerError(
                f"the command {command!r} has a quote that is not closed."
            ) from None
        for word in words:
            if _SHELL_WORD.fullmatch(word) and word in command.split():
                raise ComposerError(
                    f"the command has {word!r}, but no shell runs it. Put those steps into a "
                    "script, or give the command as a list if the program is to get that word."
                )
    elif isinstance(command, os.PathLike):
        words = [os.fspath(command)]
    else:
        words = list(map(_word, command)) if isinstance(command, list | tuple) else []
    if not words or not words[0]:
        raise ComposerError(f"a command is a program and its arguments, not {command!r}.")
    return words


def _word(item: Any) -> str:
    if isinstance(item, dict) and list(item.values()) == [None]:  # YAML's reading of `{width}`.
        return f"{{{next(iter(item))}}}"
    if isinstance(item, bool) or not isinstance(item, str | int | float | os.PathLike):
        raise ComposerError(f"each word of a command must be text, but one is {item!r}. Quote it.")
    return str(item)


def _refuse_values_in_a_shell(words: Sequence[str]) -> None:
    """A shell would run a choice such as `a; rm b` as two commands."""
    read: list[str] = []
    for place, word in enumerate(words):
        name, rest = Path(word).name.lower().removesuffix(".exe"), words[place + 1 :]
        if name in _READING_ALL_WORDS or name.endswith((".bat", ".cmd")):
            read += rest
        elif name in _SHELLS:
            flags = [i for i, each in enumerate(rest) if re.fullmatch(r"-[a-z]*c[a-z]*", each)]
            if flags and not any(Path(each).suffix for each in rest[: flags[0]]):
                read += [each for each in rest[flags[0] :] if not each.startswith("-")][:1]
    for name in (name for word in read for name in placeholders(word) if name != "here"):
        raise ComposerError(
            f"a shell would read the value of {{{name}}} as code. Read the values from input.json "
            "or from the standard input, or pass them to a script as its arguments."
        )
