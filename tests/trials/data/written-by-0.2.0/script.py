"""Wrote the files beside it under version 0.2.0. They are synthetic, and never made again."""

import subprocess
import sys
import warnings
from pathlib import Path

import composer


def simulate(x):
    value = {"mass": x["size"] + (x["wood"] == "oak"), "sag": 1 / x["size"], "note": x["wood"]}
    return value, [x["size"] - 4], [x["size"] - 3]


def beam(function=simulate):
    variables = [composer.Real("size", 1, 5), composer.Categorical("wood", ["oak", "ash"])]
    options = {"constraints": True, "equalities": True, "tolerance": 1.5}
    return composer.Task(function, variables=variables, objectives=["mass", "sag"], **options)


def command(line):
    subprocess.run([sys.executable, "-m", "composer", *line.split()], check=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for seed in (1, 2):  # Both runs number their calls from 0.
        options = {"evaluations": 12, "population": 4, "seed": seed}
        composer.minimize(beam(), "nsga2", journal="two-seeds.jsonl", **options)
    Path("oven.yaml").write_text(
        "variables:\n  heat: [0, 100]\n  tray: {choices: [tin, glass]}\n"
        "objectives: [cost]\ntasks:\n  oven:\n"
    )
    command("ask 6 problem=oven.yaml evaluations=16")
    Path("told.csv").write_text("trial,heat,cost\n1,3,1.04\n2,10,116\n3,80,109\n4,100,failed\n")
    command("tell told.csv")
    Path("told.csv").write_text("trial,heat,cost\n1,30,104\n")
    command("tell told.csv --correct")
    Path("told.csv").unlink()
