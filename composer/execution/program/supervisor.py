"""Runs one call of a program, and ends all that it started. This is a script of its own process.

Its input gives the command as a line of JSON, and then stays open for as long as the caller wants
the result. So the program also ends when the caller is killed. The output says how it ended.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

INPUT, STDOUT, STDERR = "input.json", "stdout.txt", "stderr.txt"
_SECONDS_TO_TIDY_UP = 2.0  # Between the request to end and the kill, for a licence's return.
_PR_SET_CHILD_SUBREAPER = 36


def supervise(words: list[str], time_limit: float | None) -> dict[str, Any]:
    over = threading.Event()
    for name in ("SIGTERM", "SIGINT", "SIGHUP", "SIGUSR1", "SIGUSR2"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: sys.exit(1))
    _adopt_orphans()
    with (
        Path(INPUT).open("rb") as values,
        Path(STDOUT).open("wb") as out,
        Path(STDERR).open("wb") as errors,
    ):
        try:
            command = windows_command(words) if sys.platform == "win32" else words
            program = subprocess.Popen(
                command, stdin=values, stdout=out, stderr=errors, start_new_session=True
            )
        except (OSError, ValueError) as error:
            return {"error": getattr(error, "strerror", None) or str(error)}

    def end_after(wait: Any, *arguments: Any) -> None:
        wait(*arguments)
        over.set()

    try:
        for waiting in ((program.wait,), (os.read, 0, 1)):
            threading.Thread(target=end_after, args=waiting, daemon=True).start()
        over.wait(time_limit and min(time_limit, threading.TIMEOUT_MAX))
        return {"status": program.returncode}
    finally:
        _end_all(program)


def windows_command(words: list[str]) -> list[str] | str:
    """`cmd.exe` reads the line of a batch file, and by other rules than `subprocess` quotes for."""
    file = shutil.which(f"{words[0]}.exe") or shutil.which(words[0]) or words[0]
    if not file.lower().endswith((".bat", ".cmd")):
        return words
    line = " ".join(map(_batch_word, [file, *words[1:]]))
    shell = Path(os.environ.get("SYSTEMROOT", "C:\\Windows"), "System32", "cmd.exe")
    return f'"{shell}" /e:ON /v:OFF /d /s /c "{line}"'


def _batch_word(word: str) -> str:
    if "\n" in word or "\r" in word:
        raise ValueError("a batch file cannot get a line break. Let it read input.json")
    if re.fullmatch(r"[\w#$*+\-./:?@\\]+", word, re.ASCII):
        return word
    word = re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""')
    # An empty piece of the variable `cd` keeps %NAME% from being replaced.
    return '"' + word.replace("%", "%%cd:~,%") + '"'


def _adopt_orphans() -> None:
    """On Linux, a process whose parent has gone then becomes our child, and so can be found."""
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _end_all(program: subprocess.Popen[bytes]) -> None:
    if sys.platform == "win32":
        if program.returncode is None:
            subprocess.run(["taskkill", "/T", "/F", "/PID", str(program.pid)], capture_output=True)
        return
    asked: set[int] = set()
    deadline = time.monotonic() + _SECONDS_TO_TIDY_UP
    # The second deadline is for a process that even a kill cannot end, on a disk that hangs.
    while (left := _left(program)) and time.monotonic() < deadline + _SECONDS_TO_TIDY_UP:
        is_late = time.monotonic() > deadline
        for pid in left if is_late else left - asked:
            with suppress(ProcessLookupError, PermissionError):
                os.kill(pid, signal.SIGKILL if is_late else signal.SIGTERM)
        asked |= left
        time.sleep(0.01)


def _left(program: subprocess.Popen[bytes]) -> set[int]:
    """The living processes that descend from this one, or are in the program's group."""
    if sys.platform == "linux" and program.returncode is not None:
        try:
            os.waitpid(-1, os.WNOHANG)
        except ChildProcessError:  # As usual: it left no orphan.
            return set()
    table = _processes()
    found = {os.getpid(), *(pid for pid, (_, group) in table.items() if group == program.pid)}
    while more := {pid for pid, (parent, _) in table.items() if parent in found} - found:
        found |= more
    return found - {os.getpid()}


def _processes() -> dict[int, tuple[int, int]]:
    """The parent and the group of each living process."""
    rows: list[list[Any]] = []
    if sys.platform == "linux":
        for path in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                rows.append([path.name, *(path / "stat").read_bytes().rpartition(b")")[2].split()])
    else:
        columns = ["ps", "-A", "-o", "pid=", "-o", "state=", "-o", "ppid=", "-o", "pgid="]
        with subprocess.Popen(columns, stdout=subprocess.PIPE) as ps:
            lines = ps.communicate()[0].splitlines()
        rows = [[*row] for row in map(bytes.split, lines) if int(row[0]) != ps.pid]
    return {int(r[0]): (int(r[2]), int(r[3])) for r in rows if len(r) > 3 and r[1][:1] != b"Z"}


if __name__ == "__main__":
    ending = supervise(**json.loads(sys.stdin.buffer.readline()))
    with suppress(OSError):  # The caller may be gone.
        os.write(1, json.dumps(ending).encode())
