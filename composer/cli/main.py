"""The entry point: it picks the subcommand, and turns errors and warnings into plain lines."""

import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

from composer import __version__
from composer.cli import INTERRUPTED
from composer.errors import ComposerError


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        _own_the_process()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return status
    except ComposerError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # As in `composer list | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    finally:
        if argv is None:
            gc.freeze()  # Spares the exit a search through all that Numba has loaded.


def _dispatch(argv: list[str]) -> int:
    # Each branch imports only what it needs, which keeps the quick ones quick.
    if argv[:1] == ["report"]:
        from composer.report.command import main as report

        return report(argv[1:])
    if argv[:1] in (["ask"], ["tell"], ["status"]):
        from composer.cli import campaign

        return getattr(campaign, argv[0])(argv[1:])
    if argv[:1] == ["compile"]:
        from composer.cli.compile_ahead import main as compile_ahead

        return compile_ahead(argv[1:])
    if "--version" in argv:
        print(f"composer {__version__}")
        return 0

    from composer.cli import listing
    from composer.cli.request import read_request

    if argv[:1] == ["help"] or "--help" in argv or "-h" in argv:
        print(listing.help_text())
        return 0
    if argv[:1] == ["list"]:
        kinds = list(takewhile(_is_key, argv[1:]))
        print(listing.list_text(read_request(argv[1 + len(kinds) :]), kinds))
        return 0

    from composer.cli.running import run

    return run(read_request(argv))


def _is_key(word: str) -> bool:
    steps = word.replace("/", ".").split(".")
    return all(map(str.isidentifier, steps)) and steps[-1].lower() not in ("yaml", "yml")


def _own_the_process() -> None:
    # Imports make many objects and no garbage; collecting among them takes a fifth of a start.
    gc.set_threshold(50_000, 20)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _show_warning(message: Warning | str, *details: Any, **options: Any) -> None:
    print(f"Warning: {message}", file=sys.stderr)
