"""Do methods solve as well in this checkout as in another, where their seeded results differ?

    python benchmarks/same_quality.py OTHER_CHECKOUT FOLDER METHOD... [--seeds 30]

Each method runs on CEC 2017, and on ten tasks of two MATP problems. Runs are kept in FOLDER, so a
second call goes on. The ratio is of geometric means over tasks and seeds. A task counts as better
or worse by a rank-sum test at 0.05, with Holm's correction within the method.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from printing import header, row
from scipy import stats

RUNS = """
import json, sys
from pathlib import Path
import composer
from composer.indicators import igd

file, method, seeds = Path(sys.argv[1]), composer.get_method(sys.argv[2]), int(sys.argv[3])
names = "cihs cims cils pihs pims pils nihs nims nils".split()
problems = [(composer.get_problem(name), 100) for name in names]
for name in ("matp1", "matp4"):
    problems.append((composer.Problem(composer.get_problem(name).tasks[:10], name), 30))
for seed in range(len(file.read_text().splitlines()) if file.exists() else 0, seeds):
    scores = {}
    for problem, population in problems:
        result = composer.minimize(
            problem, method, evaluations=50_000, population=population, seed=seed + 1
        )
        values = [igd(found.f, task.front) for found, task in zip(result.tasks, problem.tasks)]
        if len(values) > 2:
            values = [sum(values) / len(values)]
        scores |= {f"{problem.name} {n + 1}": value for n, value in enumerate(values)}
    with file.open("a") as lines:
        print(json.dumps(scores), file=lines)
"""


def scores(checkout: Path, file: Path, method: str, seeds: int) -> dict[str, np.ndarray]:
    """IGD by task, with a value per seed."""
    file.parent.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-P", "-c", RUNS, str(file), method, str(seeds)]
    subprocess.run(command, env=os.environ | {"PYTHONPATH": str(checkout)}, check=True)
    runs = [json.loads(line) for line in file.read_text().splitlines()[:seeds]]
    return {task: np.array([run[task] for run in runs]) for task in runs[0]}


def compare(method: str, other: dict[str, np.ndarray], own: dict[str, np.ndarray]) -> None:
    ratios = {task: stats.gmean(own[task]) / stats.gmean(other[task]) for task in own}
    chances = {task: stats.mannwhitneyu(own[task], other[task]).pvalue for task in own}
    differing = []
    for place, task in enumerate(sorted(chances, key=chances.get)):
        if chances[task] > 0.05 / (len(chances) - place):
            break
        differing.append(task)
    better, worse = (
        ", ".join(f"{task} ({ratios[task]:.2f})" for task in differing if (ratios[task] < 1) == won)
        for won in (True, False)
    )
    by_seed = (np.log(list(each.values())).mean(axis=0) for each in (own, other))
    low, high = np.exp(stats.ttest_ind(*by_seed, equal_var=False).confidence_interval())
    ratio = float(stats.gmean(list(ratios.values())))
    row(f"`{method}`", ratio, f"{low:.2f} to {high:.2f}", better, worse)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("methods", nargs="+")
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--other-only", action="store_true", help="only make the other's runs")
    options = parser.parse_args()
    header("Method", "IGD over the other's", "95% interval", "Better on", "Worse on")
    for method in options.methods:
        runs = method, options.seeds
        other = scores(options.other.resolve(), options.folder / "other" / f"{method}.jsonl", *runs)
        if not options.other_only:
            here = Path(__file__).resolve().parents[1]
            compare(method, other, scores(here, options.folder / "this" / f"{method}.jsonl", *runs))


if __name__ == "__main__":
    main()
