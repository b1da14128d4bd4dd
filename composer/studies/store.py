"""The folder of a study. A file appears whole or not at all, so processes share it unlocked."""

import errno
import json
import os
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path
from typing import Any

from composer.model.task import Task
from composer.studies import runfile
from composer.studies.disk import exists, patiently, sync_folder
from composer.studies.identity import digest
from composer.studies.progress import say
from composer.studies.runfile import FORMAT, DamagedFile, StoreError


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        fix = "Free some space" if full else "Make it a writable folder or choose another output="
        raise StoreError(
            f"Cannot write {path}: {error.strerror}. {fix}, and run the same command again. "
            "The runs stored so far are unharmed."
        ) from None


def write_atomically(path: Path, content: bytes, durable: bool = False) -> None:
    """A file that was paid for should be `durable`, which survives a power cut too."""
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")

    def write() -> None:
        new_folders = list(takewhile(lambda folder: not folder.exists(), path.parents))
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        if durable:
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
        draft.replace(path)
        if durable:  # A name is part of the folder that holds it.
            for named in (path, *new_folders):
                sync_folder(named.parent)

    with writing(path):
        try:
            patiently(write)
        except BaseException:
            with suppress(OSError):
                draft.unlink()
            raise


def read_json(path: Path) -> dict[str, Any]:
    with runfile.reading(path):
        data = json.loads(patiently(path.read_bytes))
        runfile.check_format(data, path)
        return data


def is_there(path: Path) -> bool:
    with runfile.reading(path):
        return exists(path)


def _listed(folder: Path, pattern: str) -> list[Path]:
    """Unlike `Path.glob`, this never takes an error of the disk for an empty folder."""
    with runfile.reading(folder), suppress(FileNotFoundError, NotADirectoryError):
        return sorted(
            path for path in patiently(lambda: [*folder.iterdir()]) if path.match(pattern)
        )
    return []


class Store:
    def __init__(self, root: str | os.PathLike[str]) -> None:
        self.root = Path(root).expanduser().absolute()

    @property
    def marker(self) -> Path:
        return self.root / "study.json"

    def run_path(self, key: str, seed: int) -> Path:
        return self.root / "runs" / key / runfile.file_name(seed)

    def run_paths(self, key: str | None = None) -> list[Path]:
        folders = [self.root / "runs" / key] if key else _listed(self.root / "runs", "*")
        return [path for folder in folders for path in _listed(folder, "seed-*.npz")]

    def fronts_path(self, problem_key: str) -> Path:
        return self.root / "fronts" / f"{problem_key}.npz"

    def record_paths(self, prefix: str = "") -> list[Path]:
        return _listed(self.root / "commands", f"{prefix}*.json")

    def open(self) -> None:
        """Make the folder a study, unless it is one. Refuse one of a newer format."""
        if not self._sound(self.marker, read_json):
            write_atomically(self.marker, json.dumps({"format": FORMAT}).encode())

    def has(self, key: str, seed: int) -> bool:
        return is_there(self.run_path(key, seed))

    def holds(self, key: str, seed: int) -> bool:
        """Whether the run is stored and whole. A damaged file is set aside."""
        return self._sound(self.run_path(key, seed), runfile.read_header)

    def _sound(self, path: Path, read: Callable[[Path], object]) -> bool:
        if not is_there(path):
            return False
        with suppress(DamagedFile):  # A second look costs less than a run that is made again.
            read(path)
            return True
        try:
            read(path)
        except DamagedFile:
            aside = self.root / "damaged" / f"{path.parent.name}-{path.name}.{uuid.uuid4().hex[:6]}"
            with writing(aside), suppress(FileNotFoundError):  # Another command was quicker.
                aside.parent.mkdir(exist_ok=True)
                path.replace(aside)
            say(f"{path} is damaged. It was moved to {aside} and will be made again.")
            return False
        return True

    def keep_fronts(self, problem_key: str, tasks: Sequence[Task]) -> None:
        """Keep what scores the tasks, so that a report needs neither their file nor their code."""
        path = self.fronts_path(problem_key)
        content = runfile.encode_fronts(
            [task.front for task in tasks], [task.reference_point for task in tasks]
        )
        with suppress(OSError):
            if path.read_bytes() == content:
                return
        write_atomically(path, content)

    def keep_record(self, record: dict[str, Any]) -> None:
        """Note which runs a command asked for, and under which labels."""
        experiment = record["experiment"]
        prefix = digest(experiment["name"])[:8] if experiment else "sweep"
        path = self.root / "commands" / f"{prefix}-{digest(record)}.json"
        rivals = self.record_paths(prefix) if experiment else [path]
        times = {p: read_json(p)["time"] for p in rivals if self._sound(p, read_json)}
        latest = max(times.values(), default=0.0)
        if times.get(path) != latest:
            # After the others even if this machine's clock is behind that of the last writer.
            stamped = {"format": FORMAT, "time": max(time.time(), latest + 1e-3)} | record
            write_atomically(path, json.dumps(stamped, default=str).encode())
