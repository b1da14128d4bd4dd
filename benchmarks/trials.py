"""What a journal costs: to open, to share, and as it grows. All data is synthetic.

    python benchmarks/trials.py [opening] [sharing] [size]

Times are processor seconds, so that other work on the machine matters little.
"""

import argparse
import shutil
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

from arguments import add_parts
from printing import header, row

import composer


def distances(x):
    return ((x - 0.2) ** 2).sum(axis=-1), ((x - 0.8) ** 2).sum(axis=-1)


def task(variables, function=None, **options):
    return composer.Task(
        function, [0] * variables, [1] * variables, objectives=["a", "b"], **options
    )


def seconds(work, *arguments, repeats=1):
    """The least of several."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work(*arguments)
        times.append(time.process_time() - started)
    return min(times)


def opening(folder):
    """One fit is the first trial of an optimizer that has the same rows as `known`.

    A round is held to one point, since it would otherwise grow with the trials spent.
    """
    method = composer.get_method("frugal", ["surrogate.per_round=1"])
    header("Trials", "Open and ask, s", "One fit, s", "Ratio")
    for count in (100, 1000):
        journal, options = folder / f"{count}.jsonl", {"evaluations": count + 50, "population": 25}
        with composer.Optimizer(task(6), method, journal=journal, **options) as optimizer:
            while (left := count - len(optimizer.trials)) > 0:
                for trial in optimizer.ask(min(left, 25)):
                    optimizer.tell(trial, distances(trial.x))

        def reopen(journal=journal, options=options):
            copy = shutil.copy(journal, folder / "copy.jsonl")
            assert composer.Optimizer(task(6), method, journal=copy, **options).ask(1)

        fitted = task(6, known=journal)
        fit = seconds(
            lambda t=fitted, o=options: composer.Optimizer(t, method, **o).ask(1), repeats=3
        )
        opened = seconds(reopen, repeats=3)
        row(f"{count:,}", opened, fit, opened / fit)


def sharing(folder):
    def take_turns(count, tasks):
        journal = Path(tempfile.mkdtemp(dir=folder), "shared.jsonl")
        problem = [task(6) for _ in range(tasks)]
        users = [
            composer.Optimizer(problem, "frugal", evaluations=100, journal=journal)
            for _ in range(count)
        ]
        for turn in range(100):
            [trial] = users[turn % count].ask(1)
            users[turn % count].tell(trial, distances(trial.x))

    header("Tasks", "One optimizer, s", "Two in turn, s", "Ratio")
    for tasks in (1, 3):
        alone, shared = (seconds(take_turns, count, tasks, repeats=2) for count in (1, 2))
        row(tasks, alone, shared, shared / alone)


def size(folder):
    """With the method that wrote it, the run is replayed. Another starts from its best trials."""
    header("Trials", "MB on disk", "Open, s", "And ask, s", "With another method, s", "Peak MB")
    problem = task(10, distances, vectorized=True)
    for count in (10_000, 100_000):
        journal = folder / f"{count}.jsonl"
        composer.minimize(problem, "nsga2", evaluations=count, population=100, journal=journal)

        def reopen(method, journal=journal, count=count):
            copy = shutil.copy(journal, folder / "copy.jsonl")
            options = {"evaluations": count + 100, "population": 100, "journal": copy}
            optimizer = composer.Optimizer(problem, method or "nsga2", **options)
            assert method is None or optimizer.ask()

        times = [seconds(reopen, each, repeats=2) for each in (None, "nsga2", "mosaic")]
        tracemalloc.start()
        reopen("nsga2")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        row(f"{count:,}", round(journal.stat().st_size / 1e6), *times, round(peak / 1e6))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (opening, sharing, size)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_parts(parser, parts)
    chosen = parser.parse_args().parts
    warnings.simplefilter("ignore")
    for method in ("frugal", "nsga2", "mosaic"):  # Loads the kernels.
        composer.minimize(task(2, distances), method, evaluations=40)
    with tempfile.TemporaryDirectory() as scratch:
        for name in chosen:
            parts[name](Path(scratch))
