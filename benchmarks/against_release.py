"""This checkout against another: a first run of the default method, and warm runs of any.

    python benchmarks/against_release.py OTHER_CHECKOUT [METHOD ...] [--repeats 7]

The two take turns, each in processes of its own. On a machine with other work, the wall time of a
first run means little; its main process's CPU time then stands in for it.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from printing import header, row

FIRST = """
import os, composer
composer.minimize("cihs")
own, system, *helpers, _ = os.times()
print(own + system, own + system + sum(helpers))
"""
WARM = """
import sys, time, composer
for line in sys.stdin:
    method, problem, evaluations = line.split()
    method, problem = composer.get_method(method), composer.get_problem(problem)
    started = time.process_time()
    composer.minimize(problem, method, evaluations=int(evaluations))
    print(time.process_time() - started, flush=True)
"""


def start(script: str, checkout: Path, cache: Path) -> subprocess.Popen[str]:
    environment = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": str(cache)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen(
        [sys.executable, "-P", "-c", script], env=environment, text=True, **pipes
    )


def first_run(checkout: Path, cache: Path) -> list[float]:
    started = time.perf_counter()
    printed = start(FIRST, checkout, cache).communicate()[0]
    return [time.perf_counter() - started, *map(float, printed.split())]


def warm_run(process: subprocess.Popen[str], *run: object) -> float:
    print(*run, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path)
    parser.add_argument("methods", nargs="*", default=["mosaic"])
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--problem", default="cihs")
    parser.add_argument("--evaluations", type=int, default=200_000)
    parser.add_argument("--warm-only", type=Path, metavar="CACHE", help="a folder for the kernels")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        checkouts = options.other.resolve(), Path(__file__).resolve().parents[1]
        folder = options.warm_only or folder
        sides = [(checkout, Path(folder, str(n))) for n, checkout in enumerate(checkouts)]
        header("Seconds", "The other", "This", "Ratio")
        labels = "wall", "CPU of the main process", "CPU with helpers"
        if not options.warm_only:
            firsts = [first_run(*side) for side in sides]
            for label, other, own in zip(labels, *firsts, strict=True):
                row(f"First run, {label}", other, own, own / other)
        processes = [start(WARM, *side) for side in sides]
        for method in options.methods:
            run = method, options.problem, options.evaluations
            turns = [[warm_run(p, *run) for p in processes] for _ in range(options.repeats + 1)]
            ratio = statistics.median(own / other for other, own in turns[1:])
            medians = map(statistics.median, zip(*turns[1:], strict=True))
            row(f"`{method}`, warm, CPU", *medians, ratio)
        for process in processes:
            process.communicate()


if __name__ == "__main__":
    main()
