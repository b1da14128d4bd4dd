"""A journal's JSON lines, to and from a table of trials. docs/storage.md describes the format."""

import json
import warnings
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from composer.compat.journal_lines import EarlierLines
from composer.errors import ComposerError
from composer.trials.table import STATES, VALUES, Layout, Record, TrialTable, listed

VERSION = 3
FORMAT = "composer-journal"
HEADER = json.dumps({"format": FORMAT, "version": VERSION}).encode() + b"\n"
_PLAIN = ("violation", "extras", "raised", "draws", "added", "owner", "named")

Code = dict[str, dict[str, str]]
"""By task name, a digest for each part that decides its values."""


class Contents:
    """What a journal's lines have said so far.

    code: the digests that the stored values hold for.
    settings: those of the runs that wrote to it.
    start: the number of the first trial that the latest run proposed.
    lines: by trial, how many lines it has had.
    earlier: what only versions 1 and 2 say.
    """

    def __init__(self, path: Path | None = None) -> None:
        self.path, self.table, self.start = path, TrialTable(), 0
        self.code: list[Code] = []
        self.settings: list[str] = []
        self.lines: Counter[int] = Counter()
        self.earlier = EarlierLines(self.table)

    def read(self, file: BinaryIO) -> None:
        """Take the lines from the file's position on."""
        damaged = []
        for line in file:
            try:
                self.take(json.loads(line))
            except (ValueError, KeyError, TypeError, AttributeError, IndexError):
                # A line that a kill has torn is expected, and is the start of a whole one.
                if line.rstrip().endswith(b"}") and line.count(b"{") <= line.count(b"}"):
                    damaged.append(file.tell() - len(line))
        if damaged:
            file.seek(0)
            text = file.read()
            places = listed("line", [1 + text.count(b"\n", 0, offset) for offset in damaged[:100]])
            warnings.warn(
                f"The journal {self.path} is damaged in {places}. What stands there is left out "
                "until it is mended.",
                stacklevel=2,
            )

    def take(self, line: dict[str, Any]) -> None:
        if "state" in line:
            self.put(self._record(line))
        elif "settings" in line:
            self.settings.append(str(line["settings"]))
            self.start = int(line.get("start", 0))
        elif isinstance(line.get("tasks"), dict):
            self.code.append({name: dict(parts) for name, parts in line["tasks"].items()})
        elif isinstance(line.get("layout"), dict):
            self.table.layouts[int(line["task"])] = self.earlier.layout(line["layout"])
        else:
            for record in self.earlier.records(line):
                self.put(record)

    def put(self, record: Record) -> None:
        self.table.put(record)
        self.lines[record.number] += 1

    def _record(self, line: dict[str, Any]) -> Record:
        fields: dict[str, Any] = {
            name: np.array(line[name][0], float) for name in ("x", "asked", *VALUES) if name in line
        }
        fields |= {name: line[name] for name in _PLAIN if name in line}
        if "draws" in fields:
            fields["draws"] = tuple(fields["draws"])
        record = Record(int(line["number"]), line["task"], state=line["state"], **fields)
        variables = self.table.layouts[record.task].variables
        if record.state not in STATES or record.x.shape != (len(variables or record.x),):
            raise ValueError
        return record


def record_line(record: Record) -> dict[str, Any]:
    line: dict[str, Any] = {"number": record.number, "task": record.task, "state": record.state}
    for name in ("x", "asked", *VALUES):
        if (values := getattr(record, name)) is not None:  # JSON has no NaN.
            line[name] = [[value if value - value == 0 else None for value in values.tolist()]]
    for name in _PLAIN:
        if (value := getattr(record, name)) or (name == "violation" and value == 0):
            line[name] = value
    return line


def layout_line(key: int, layout: Layout) -> dict[str, Any]:
    return {"layout": layout._asdict(), "task": key}


def is_journal(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return _parsed(file.readline(1024)).get("format") == FORMAT
    return False


def read_header(path: Path, file: BinaryIO) -> bytes:
    """The first line, which may be torn. Any other file than a journal is refused."""
    line = file.readline(1024)
    if len(line) < len(HEADER) - 1 and HEADER.startswith(line.rstrip(b"12")):
        return line
    if (header := _parsed(line)).get("format") != FORMAT:
        raise ComposerError(f"{path} exists and is not a journal. Name another file.")
    if header.get("version") not in range(1, VERSION + 1):
        raise ComposerError(
            f"The journal {path} has format version {header.get('version')}, but this "
            f"release reads up to version {VERSION}. Upgrade Composer, or name another file."
        )
    return line


def read(path: Path) -> Contents:
    with path.open("rb") as file:
        read_header(path, file)
        (contents := Contents(path)).read(file)
    return contents


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        parsed = json.loads(line)
    except ValueError:
        return {}
    return parsed if isinstance(parsed, dict) else {}
