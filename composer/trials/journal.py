"""A journal's file, which processes share. It is opened for each use, so it may be replaced."""

import json
import os
import re
import threading
import time
import uuid
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from composer.errors import ComposerError
from composer.trials import codec
from composer.trials.codec import HEADER, Contents
from composer.trials.table import OPEN, Layout, Record, TrialTable, listed

_SECONDS_BETWEEN_SYNCS = 1.0
_POLL_SECONDS = 0.005
_TAIL = 256  # So many bytes before the offset show whether a file was only appended to.
_holders: set[tuple[int, int, Path]] = set()  # The process, the thread and the journal of a lock.


class Journal:
    """`contents` is as of the latest `locked` block, and a new object if the file was replaced."""

    def __init__(self, path: Any) -> None:
        if not isinstance(path, str | os.PathLike):
            raise ComposerError(f"journal must be the path of a file, but is {path!r}.")
        self.path = Path(path).expanduser().resolve()
        self.contents = Contents(self.path)
        self._header, self._offset, self._tail = b"", 0, b""
        self._stamp: tuple[int, int, int] | None = None
        self._layouts: dict[int, Layout] = {}  # As the file has them.
        self._synced, self._unsynced = time.monotonic(), False
        self._may_write = False
        self._locks: dict[tuple[int, str], Any] = {}
        self._tokens: dict[int, str] = {}
        with self._explaining_os_errors():
            with suppress(FileNotFoundError), self.path.open("rb") as file:
                codec.read_header(self.path, file)
            self.path.parent.mkdir(parents=True, exist_ok=True)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other processes out, having read what they added."""
        holder = os.getpid(), threading.get_ident(), self.path
        with ExitStack() as stack:
            with self._explaining_os_errors():
                self._may_write = holder not in _holders  # A run's callback may look, and no more.
                if self._may_write:
                    stack.enter_context(self._lock("lock").acquire(poll_interval=_POLL_SECONDS))
                    _holders.add(holder)
                    stack.callback(_holders.discard, holder)
                self._read_on()
            yield

    def append(self, notes: Sequence[dict[str, Any]], records: Sequence[Record] = ()) -> None:
        """Write lines, after those of the table's new layouts. Only within `locked`."""
        if not self._may_write:
            raise ComposerError(
                f"The journal {self.path} cannot be changed from within a run that is using it."
            )
        layouts = self.contents.table.layouts
        lines = [
            codec.layout_line(k, new)
            for k, new in layouts.items()
            if new is not self._layouts.get(k)
        ]
        lines += [*notes, *map(codec.record_line, records)]
        data = "".join([json.dumps(line) + "\n" for line in lines]).encode()
        with self._explaining_os_errors():
            if self._header != HEADER:
                self._write_header()
            with self.path.open("ab") as file:
                file.write(data := data if self._tail.endswith(b"\n") else b"\n" + data)
                file.flush()
                self._layouts = dict(layouts)
                for note in notes:
                    self.contents.take(note)
                for record in records:
                    self.contents.put(record)
                self._offset, self._tail = self._offset + len(data), (self._tail + data)[-_TAIL:]
                self._stamp, self._unsynced = _stamp(os.fstat(file.fileno())), True
        if time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
            self.sync()

    def append_unlocked(self, note: dict[str, Any]) -> None:
        """For a finalizer, which must not wait. A file that is no longer ours is left alone."""
        with suppress(OSError):
            if self._stamp and self.path.stat().st_ino == self._stamp[0]:
                with self.path.open("ab") as file:
                    file.write(f"\n{json.dumps(note)}\n".encode()[self._is_unchanged() :])

    def mend(self) -> None:
        """Write what a replaced file has lost. Only then does it wait for the lock."""
        with suppress(OSError), self.path.open("rb") as file:
            stamp = _stamp(os.fstat(file.fileno()))
            if stamp == self._stamp or self._has_only_grown(file, stamp):
                return
        if self.contents.table.records:
            with self.locked():
                pass

    def sync(self) -> None:
        if self._unsynced:
            with (
                self._explaining_os_errors(),
                suppress(FileNotFoundError),
                self.path.open("r+b") as file,
            ):
                os.fsync(file.fileno())
            self._synced, self._unsynced = time.monotonic(), False

    def owner(self) -> str:
        """This process's name for the trials that it takes. It holds a lock while it lives."""
        if (pid := os.getpid()) not in self._tokens:
            token = uuid.uuid4().hex[:12]
            with self._explaining_os_errors():
                self._lock(f"{token}.lock").acquire()
            self._tokens[pid] = token
        return self._tokens[pid]

    def is_alive(self, owner: str | None) -> bool:
        from filelock import Timeout

        if owner in self._tokens.values():
            return True
        if not (owner and re.fullmatch("[0-9a-f]{12}", owner)):
            return False
        if not Path(f"{self.path}.{owner}.lock").exists():
            return False
        with self._explaining_os_errors():
            try:
                self._lock(f"{owner}.lock").acquire(blocking=False)
            except Timeout:
                return True
        self._release(owner)
        return False

    def close(self) -> None:
        try:
            self.sync()
        finally:
            if token := self._tokens.pop(os.getpid(), None):
                self._release(token)

    def _lock(self, suffix: str) -> Any:
        """A forked process makes its own locks, and leaves its parent's alone."""
        if (key := (os.getpid(), suffix)) not in self._locks:
            from filelock import FileLock

            self._locks[key] = FileLock(f"{self.path}.{suffix}", thread_local=False)
        return self._locks[key]

    def _release(self, owner: str) -> None:
        with suppress(OSError):
            self._locks.pop((os.getpid(), f"{owner}.lock")).release()
            Path(f"{self.path}.{owner}.lock").unlink()

    def _is_unchanged(self) -> bool:
        return self._stamp == _stamp(self.path.stat()) and self._tail.endswith(b"\n")

    def _read_on(self) -> None:
        stamp = None
        with suppress(FileNotFoundError):
            stamp = _stamp(self.path.stat())
        if stamp == self._stamp:
            return
        before = self.contents
        if stamp is None:
            self._forget()
        else:
            with self.path.open("rb") as file:
                self._header = codec.read_header(self.path, file)
                if not self._has_only_grown(file, stamp):
                    self._forget(self._header)
                file.seek(self._offset)
                self.contents.read(file)
                file.seek(max((end := file.tell()) - _TAIL, 0))
                self._offset, self._tail = end, file.read(min(end, _TAIL))
        self._stamp, self._layouts = stamp, dict(self.contents.table.layouts)
        if self.contents is not before:
            self._restore(before)

    def _has_only_grown(self, file: BinaryIO, stamp: tuple[int, int, int]) -> bool:
        if self._stamp is None or stamp[0] != self._stamp[0] or stamp[1] <= self._offset:
            return False
        if self._offset < len(HEADER) or self.contents.table.layouts != self._layouts:
            return False
        file.seek(self._offset - len(self._tail))
        return file.read(len(self._tail)) == self._tail

    def _forget(self, header: bytes = b"") -> None:
        self.contents = Contents(self.path)
        self._header, self._offset, self._tail = header, len(header), header

    def _restore(self, before: Contents) -> None:
        """Write again what a replaced or cut file has lost."""
        now, lost = self.contents, []
        free = max(now.table.next_number, before.table.next_number)
        for number, record in before.table.records.items():
            layout, other = before.table.layouts[record.task], now.table.records.get(number)
            if other is not None and not _is_same_trial(before.table, now.table, number, number):
                if record.state == OPEN and not record.has_values:
                    continue
                if any(
                    _is_same_trial(before.table, now.table, number, n) for n in now.table.records
                ):
                    continue
                record, free = record._replace(number=free), free + 1
            elif other is not None and now.lines[number] >= before.lines[number]:
                continue
            lost.append(record._replace(task=now.table.key_of(layout)))
        if lost:
            self.append([{"tasks": code} for code in before.code if code not in now.code], lost)
            self.sync()
            warnings.warn(
                f"The journal {self.path} was replaced or cut while it was open. It lacked "
                f"{listed('trial', [each.number + 1 for each in lost])}, now written again.",
                stacklevel=2,
            )

    def _write_header(self) -> None:
        """An earlier version is raised in place, so that no earlier release misreads the rest."""
        is_whole = self._header.endswith(b"\n")
        header = re.sub(rb'(?<="version": )\d', b"%d" % codec.VERSION, self._header)
        self.path.touch()
        with self.path.open("r+b") as file:
            file.write(header if is_whole else HEADER)
        self._header = HEADER
        if not is_whole:
            self._offset, self._tail = len(HEADER), HEADER

    @contextmanager
    def _explaining_os_errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, NotImplementedError) as error:
            cause = getattr(error, "strerror", None) or "its file system has no locks"
            raise ComposerError(
                f"The journal {self.path} cannot be used: {cause}. What it holds is safe."
            ) from None


def _stamp(status: os.stat_result) -> tuple[int, int, int]:
    return status.st_ino, status.st_size, status.st_mtime_ns


def _is_same_trial(a: TrialTable, b: TrialTable, number: int, other: int) -> bool:
    """Two copies of a file may have given one number to different trials."""
    first, second = a.records[number], b.records[other]
    one, two = (
        a.layouts[first.task].named(first.proposed),
        b.layouts[second.task].named(second.proposed),
    )
    return all(str(one[name]) == str(two[name]) for name in one.keys() & two.keys())
