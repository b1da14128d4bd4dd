"""One run as a NumPy `.npz` archive of arrays and JSON. docs/storage.md describes the format."""

import io
import json
import math
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from composer import __version__
from composer.errors import ComposerError
from composer.model.exchange import Exchange
from composer.model.result import Result, Snapshot, TaskResult
from composer.studies.disk import patiently

FORMAT = 1
COMPLETE = ("budget", "stalled", "exhausted")
"""The ends of a run that its settings decide. A run that was cut short is never stored."""

_ARRAYS = ("x", "f", "violation")
_COUNTS = ("name", "evaluations", "failed")
_NAMES = ("variable_names", "objective_names", "maximize")


class StoreError(ComposerError):
    """The folder cannot be used, so no further run could be kept."""


class DamagedFile(ComposerError):
    def __init__(self, path: Path) -> None:
        super().__init__(f"{path} is damaged. Run its command again to replace it.")


def check_format(data: dict[str, Any], path: Path) -> None:
    if data["format"] > FORMAT:
        raise StoreError(
            f"{path} has format {data['format']}, newer than format {FORMAT}, which Composer "
            f"{__version__} knows. Upgrade Composer, or use another folder."
        )


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Whatever a parser makes of broken bytes, the caller hears that the file is damaged."""
    try:
        yield
    except (ComposerError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.errno:  # The disk's fault, and not the file's.
            raise StoreError(
                f"Cannot read {path}: {error.strerror}. Run the same command again once it can "
                "be read. Nothing was changed."
            ) from None
        raise DamagedFile(path) from error


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    """Read whole first, since `zipfile` reports some errors of the disk as a bad archive."""
    with reading(path), zipfile.ZipFile(io.BytesIO(patiently(path.read_bytes))) as archive:
        yield archive


def pack(documents: dict[str, Any], arrays: dict[str, np.ndarray]) -> bytes:
    """An `.npz` archive whose bytes depend on its contents alone."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, document in documents.items():
            archive.writestr(zipfile.ZipInfo(f"{name}.json"), json.dumps(document, default=str))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)
    return buffer.getvalue()


def encode(result: Result, about: dict[str, Any]) -> bytes:
    """A result, together with `about`: its key, its labels and its config."""
    header = {"format": FORMAT, "version": __version__, **about}
    header |= {key: getattr(result, key) for key in ("seed", "evaluations", "seconds")}
    if result.stopped != "budget":
        header["stopped"] = result.stopped
    tasks = [
        {key: getattr(task, key) for key in (*_COUNTS, *_NAMES, "categories", "integers")}
        | ({"unconstrained": True} if task.unconstrained else {})
        | ({"measures_constraints": True} if task.measures_constraints else {})
        | ({"arrays": task.arrays} if task.arrays else {})
        | ({"extras": dict(task.extras)} if task.extras else {})
        for task in result.tasks
    ]
    history = [
        {
            "evaluations": int(snapshot.evaluations),
            "fronts": [front.shape for front in snapshot.fronts],
            "traces": {name: np.shape(trace) for name, trace in snapshot.traces.items()},
        }
        for snapshot in result.history
    ]
    arrays = {
        f"{name}_{index}": getattr(task, name)
        for index, task in enumerate(result.tasks)
        for name in _ARRAYS
    }
    blocks = [block for s in result.history for block in (*s.fronts, *s.traces.values())]
    arrays["history"] = np.concatenate([np.empty(0), *blocks], axis=None, dtype=np.float64)
    if result.exchange is not None:
        arrays["exchange"] = result.exchange.stacked()
    header["members"] = 3 + len(arrays)
    return pack({"run": header, "tasks": tasks, "snapshots": history}, arrays)


def read_header(path: Path) -> dict[str, Any]:
    """What a file says of its run, after the checksums of all its parts have been verified."""
    with _opened(path) as archive:
        header = json.loads(archive.read("run.json"))
        check_format(header, path)
        whole = len(archive.filelist) == header["members"] and archive.testzip() is None
        if not whole or (header["key"], file_name(header["seed"])) != (path.parent.name, path.name):
            raise DamagedFile(path)
        return header


def file_name(seed: int) -> str:
    return f"seed-{seed}.npz"


def read_tasks(path: Path) -> tuple[TaskResult, ...]:
    with _opened(path) as archive:
        return tuple(
            TaskResult(
                **{key: task[key] for key in _COUNTS},
                **{key: tuple(task[key]) for key in _NAMES},  # type: ignore[arg-type]
                **{name: _array(archive, f"{name}_{index}") for name in _ARRAYS},  # type: ignore[arg-type]
                categories=tuple(labels and tuple(labels) for labels in task["categories"]),
                integers=tuple(task.get("integers", ())),
                unconstrained=task.get("unconstrained", False),
                measures_constraints=task.get("measures_constraints", False),
                arrays=tuple((n, i, tuple(shape)) for n, i, shape in task.get("arrays", ())),
                extras={name: tuple(column) for name, column in task.get("extras", {}).items()},
            )
            for index, task in enumerate(json.loads(archive.read("tasks.json")))
        )


def read_history(path: Path) -> tuple[Snapshot, ...]:
    with _opened(path) as archive:
        values, stop = _array(archive, "history"), 0

        def take(shape: Sequence[int]) -> np.ndarray:
            nonlocal stop
            start, stop = stop, stop + math.prod(shape)
            return values[start:stop].reshape(shape)

        return tuple(
            Snapshot(
                evaluations=snapshot["evaluations"],
                fronts=tuple(take(shape) for shape in snapshot["fronts"]),
                traces={name: take(shape) for name, shape in snapshot["traces"].items()},
            )
            for snapshot in json.loads(archive.read("snapshots.json"))
        )


def read_result(path: Path) -> Result:
    header = read_header(path)
    return Result(
        **{key: header[key] for key in ("seed", "evaluations", "seconds")},
        tasks=read_tasks(path),
        history=read_history(path),
        exchange=_read_exchange(path),
        stopped=header.get("stopped", "budget"),
    )


def _read_exchange(path: Path) -> Exchange | None:
    with _opened(path) as archive:
        stored = "exchange.npy" in archive.NameToInfo
        return Exchange.from_stack(_array(archive, "exchange")) if stored else None


def encode_fronts(
    fronts: Sequence[np.ndarray | None], reference_points: Sequence[np.ndarray | None] = ()
) -> bytes:
    known = {
        f"{kind}_{index}": array
        for kind, arrays in (("front", fronts), ("reference_point", reference_points))
        for index, array in enumerate(arrays)
        if array is not None
    }
    return pack({"fronts": {"format": FORMAT, "tasks": len(fronts)}}, known)


def read_fronts(path: Path, kind: str = "front") -> list[np.ndarray | None]:
    """Each task's `front` or `reference_point`, or None where it has none."""
    with _opened(path) as archive:
        header = json.loads(archive.read("fronts.json"))
        check_format(header, path)
        names = [f"{kind}_{index}" for index in range(header["tasks"])]
        return [_array(archive, n) if f"{n}.npy" in archive.NameToInfo else None for n in names]


def _array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    content = archive.read(f"{name}.npy")
    start = 10 + int.from_bytes(content[8:10], "little")  # Where version 1.0 has its numbers.
    shape, by_columns, dtype = _array_header(content[:start])
    values = np.frombuffer(content, dtype, offset=start).copy()  # This refuses pickled objects.
    return values.reshape(shape, order="F" if by_columns else "C")


@lru_cache(maxsize=1024)
def _array_header(header: bytes) -> tuple[tuple[int, ...], bool, np.dtype]:
    """Parsing takes longer than reading the numbers, and a study's runs have few shapes."""
    stream = io.BytesIO(header)
    np.lib.format.read_magic(stream)
    return np.lib.format.read_array_header_1_0(stream)
