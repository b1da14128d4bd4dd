"""Users' text as names: of columns, of sheets and of files."""

import re
import unicodedata
from collections.abc import Iterable

_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]", re.IGNORECASE)


def name_key(name: str) -> str:
    """A name without what editors change: letter case, outer spaces and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def file_name(text: str) -> str:
    """A name that is safe on every system and stays in its folder."""
    name = re.sub(r"[^\w=+-]+", "_", text).strip("_=+-")[:40] or "_"
    return f"_{name}" if _WINDOWS_DEVICE.fullmatch(name) else name


def solution_files(task_names: Iterable[str]) -> list[str]:
    """The CSV file of each task's solutions, distinct even where letter case is ignored."""
    files: dict[str, str] = {}
    for number, name in enumerate(map(file_name, task_names), 1):
        while name.lower() in files:
            name = f"{name}_{number}"
        files[name.lower()] = f"{name}.csv"
    return list(files.values())
