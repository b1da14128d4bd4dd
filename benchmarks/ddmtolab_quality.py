"""Do the methods that DDMTOLab also has reach its results, on the same functions and budget?

Prints each task's median IGD for both, and the p-value of a rank-sum test. DDMTOLab brings PyTorch,
so give it an environment of its own. Runs that are in the cache do not need it.

    python benchmarks/ddmtolab_quality.py [METHOD ...] [--cache FOLDER]
"""

import argparse
import time
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from printing import header, row
from scipy.stats import mannwhitneyu

import composer
from composer.indicators import igd

THEIR_NAMES = {
    "mtde_mkta": "MTDE_MKTA",
    "mtea_dck": "MTEA_DCK",
    "mtea_d_tsd": "MTEA_D_TSD",
    "mtea_d_dn": "MTEA_D_DN",
    "mo_mtea_pae": "MO_MTEA_PAE",
    "emt_pd": "EMT_PD",
    "mo_sbo": "MO_SBO",
    "mo_mtea_sao": "MO_MTEA_SaO",
}
POPULATION = 40  # DDMTOLab's SPEA2 takes minutes with 100.
# These neighbourhoods are a share of the population there, and a count here.
NEIGHBOURS = {
    "mtea_d_tsd": [f"mating.neighbours={POPULATION // 10}"],
    "mtea_d_dn": [f"transfer.neighbours={POPULATION // 20}"],
}


def run_ddmtolab(
    name: str, problem: composer.Problem, evaluations: int, seed: int, population: int = POPULATION
) -> Any:
    """Each task's last objectives, the evaluations that were made, and the CPU seconds."""
    theirs, counts = import_module("ddmtolab.Methods.mtop").MTOP(), []
    for task in problem.tasks:

        def counted(x: np.ndarray, function: Any = task.function) -> np.ndarray:
            x = np.ascontiguousarray(np.atleast_2d(x), np.float64)
            counts.append(len(x))
            return function(x)

        bounds = {"lower_bound": np.array(task.lower), "upper_bound": np.array(task.upper)}
        theirs.add_task(counted, dim=task.dimension, **bounds)
    algorithm = getattr(import_module(f"ddmtolab.Algorithms.MTMO.{name}"), name)
    np.random.seed(seed)  # noqa: NPY002
    counts.clear()
    started = time.process_time()
    each = evaluations // len(problem.tasks)
    result = algorithm(theirs, n=population, max_nfes=each, save_data=False).optimize()
    return result.best_objs, sum(counts), time.process_time() - started


def their_fronts(
    method: str, problem: str, evaluations: int, seed: int, cache: Path
) -> list[np.ndarray]:
    file = cache / f"{method}-{problem}-{evaluations}-{seed}.npz"
    if not file.exists():
        fronts, spent, seconds = run_ddmtolab(
            THEIR_NAMES[method], composer.get_problem(problem), evaluations, seed
        )
        if abs(spent - evaluations) > 0.02 * evaluations:
            raise SystemExit(f"DDMTOLab's {method} made {spent} evaluations, not {evaluations}.")
        cache.mkdir(parents=True, exist_ok=True)
        np.savez(file, *fronts, seconds=seconds)
    with np.load(file) as stored:
        return [stored[key] for key in stored.files if key != "seconds"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("methods", nargs="*", default=list(THEIR_NAMES))
    parser.add_argument("--problems", nargs="+", default=["cihs", "pims"])
    parser.add_argument("--evaluations", type=int, default=8_000)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--overrides", nargs="+", default=[], help="for our methods")
    parser.add_argument("--cache", type=Path, default=Path("results/ddmtolab"))
    options = parser.parse_args()
    seeds, budget = range(1, options.seeds + 1), options.evaluations
    header("Method", "Task", "Composer", "DDMTOLab", "Ratio", "p")
    for name in options.methods:
        method = composer.get_method(name, NEIGHBOURS.get(name, []) + options.overrides)
        for label in options.problems:
            problem = composer.get_problem(label)
            theirs = [their_fronts(name, label, budget, seed, options.cache) for seed in seeds]
            ours = [
                composer.minimize(
                    problem, method, evaluations=budget, population=POPULATION, seed=seed
                )
                for seed in seeds
            ]
            for index, task in enumerate(problem.tasks):
                own = [igd(result.tasks[index].f, task.front) for result in ours]
                other = [igd(fronts[index], task.front) for fronts in theirs]
                a, b, p = np.median(own), np.median(other), mannwhitneyu(own, other).pvalue
                row(f"`{name}`", f"{label} {index + 1}", f"{a:.3g}", f"{b:.3g}", a / b, f"{p:.3f}")


if __name__ == "__main__":
    main()
