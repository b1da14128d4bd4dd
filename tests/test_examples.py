import importlib
from pathlib import Path

import numpy as np
import pytest

from composer import Problem, minimize
from composer.cli.main import main as command
from composer.trials import starting_points

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def example(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    return importlib.import_module


@pytest.mark.parametrize("name", ["annealing", "delivery_round", "solar_farms", "welded_beam"])
def test_each_example_compares_and_draws(example, name, tmp_path, capsys):
    problem = example(name).problem()
    options = ["--seeds=2", "--evaluations=24", "--population=4", f"--picture={tmp_path}/out.png"]
    example("comparison").main(problem, options)
    rows = [line.split(" | ") for line in capsys.readouterr().out.splitlines()[2:-2]]
    assert [row[0] for row in rows] == [f"| {task}" for task in problem.task_names]
    assert all(0 <= float(cell) <= 1 for row in rows for cell in row[1:3])
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_annealing_trades_heat_and_speed_against_hardness(example):
    task = example("annealing").problem().tasks[0]
    middle = task.decode(np.full(18, 0.5))
    hotter, faster = middle + 20 * (np.arange(18) < 7), middle + 50 * (np.arange(18) == 17)
    f = task.evaluate([hotter, middle, faster])
    assert f[1, :2].tolist() == [(5 * 765 + 2 * 775) / 7, 300]
    assert f[0, 2] < f[1, 2] < f[2, 2]


def test_a_sparse_solar_farm_yields_what_such_farms_do(example):
    """About 1,600 kWh a year per kW in Miami, and 800 in Alaska."""
    farms = example("solar_farms")
    design = ["Trina_TSM_240PA05__2013_", "fixed", 20, 10, 2, 30, 180, 0.2]
    x = {variable.name: value for variable, value in zip(farms.VARIABLES, design, strict=True)}
    land = 200 * 1.63 / 0.2 + 150
    yields = [farms.simulate(x, site)[0][1] * land / 48 for site in ("Miami", "Sand Point")]
    assert yields == pytest.approx([1600, 850], rel=0.2)


def test_the_airfoils_are_measured_and_drawn(example, tmp_path, capsys):
    airfoils = example("airfoils")
    # With equal weights a surface is w √s (1 − s), which peaks at s = 1/3.
    objectives, constraints = airfoils.simulate(np.array([[0.15] * 8 + [-0.15] * 8 + [5]]), 1e6)
    assert objectives[0, 1] == pytest.approx(0.3 * 2 / 3**1.5, rel=1e-3)
    assert 40 < objectives[0, 0] < 100 and (constraints < 0).all()
    problem = Problem(airfoils.problem().tasks[:2])
    options = ["--calls=4", "--seeds=1", f"--picture={tmp_path}/out.png"]
    example("airfoil_picture").main(problem, airfoils.surfaces, options)
    assert "nsga2: " in capsys.readouterr().out
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_the_beam_matches_a_known_design(example):
    """The cheapest design for 6,000 lb costs 2.381 and lies on all four limits."""
    beam = example("welded_beam")
    design = {"weld_size": 0.2444, "weld_length": 6.2187, "height": 8.2915, "thickness": 0.2444}
    assert beam.objectives(design, 6000)["cost"] == pytest.approx(2.381, abs=1e-3)
    assert beam.limits(design, 6000) == pytest.approx([0] * 4, abs=1e-3)


def test_the_commands_solutions_read_back_as_a_warm_start(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = EXAMPLES / "welded_beam.yaml"
    assert command([f"problem={file}", "method=mo_mfea", "evaluations=400", "picture=false"]) == 0
    [solutions] = tmp_path.rglob("4000_lb.csv")
    problem = example("welded_beam").problem()
    expected = minimize(problem, "mo_mfea", evaluations=400)
    for x, task in zip(
        starting_points.read(problem, solutions.parent), expected.tasks, strict=True
    ):
        assert np.array_equal(x, task.x)
