import subprocess
import sys

import numpy as np
import pytest
import yaml
from command_helpers import PARTS, PROBLEM, SMALL, bits, contents

import composer
from composer.composition import registry
from composer.config.catalogue import Catalogue

QUICK = f"{SMALL} picture=false"


def test_a_single_run_equals_the_python_call_and_can_be_run_again(command, workspace):
    line = f"method=mm_de transfer=[imcv,tlc] problem=pihs problem.offset=1 seed=3 {SMALL}"
    out = command(line).out
    (folder,) = workspace.glob("outputs/*/*/mm_de*")
    problem = composer.get_problem("pihs", offset=1)
    method = composer.get_method("mm_de", ["transfer=[imcv,tlc]"])
    result = composer.minimize(problem, method, evaluations=200, population=10, seed=3, history=20)
    for task, known in zip(result.tasks, problem.tasks, strict=True):
        rows = np.loadtxt(folder / f"{task.name}.csv", delimiter=",", skiprows=1, ndmin=2)
        assert np.array_equal(rows, np.hstack([task.x, task.f]))
        igd = np.linalg.norm(known.front[:, None] - task.f, axis=2).min(axis=1).mean()
        assert f"{igd:.3e}" in out
    assert str(folder.relative_to(workspace)) in out
    assert (folder / "fronts.png").read_bytes().startswith(b"\x89PNG")

    command(f"{folder}/config.yaml output=again picture=false")
    (run,) = composer.load("again").runs
    assert bits(run) == bits(result)
    assert "already done" in command(f"-cp {folder} -cn config output=again picture=false").err
    swapped = command(f"{folder}/config.yaml method=nsga2 --cfg job").out
    assert yaml.safe_load(swapped)["transfer"] == {"name": "none"}


def test_cfg_prints_and_runs_nothing(command, workspace):
    before = contents(workspace)
    config = yaml.safe_load(command("method=mm_de transfer=imcv evaluations=1e5 --cfg job").out)
    assert config["transfer"]["name"] == "imcv"
    assert (config["evaluations"], config["population"]) == (100_000, 100)
    assert command("seed=4 -c job -p seed").out == "4\n"
    assert "n_jobs: 3" in command("hydra/launcher=joblib hydra.launcher.n_jobs=3 --cfg hydra").out
    assert contents(workspace) == before


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("method=mmde", "Did you mean 'mm_de'"),
        ("problem=chis", "Did you mean 'cihs'"),
        ("evalutions=100", "Did you mean 'evaluations'"),
        ("method=mm_de transfer.transferrate=0.1", "Did you mean 'transfer_rate'"),
        ("method=mm_de transfer.transfer_rate=1.5", "from 0 to 1"),
        ("problem.ofset=1", "Did you mean 'offset'"),
        ("population=1", "at least 2"),
        ("evaluations=-5", "evaluations must be"),
        ("evaluations=150 population=100", "first population"),
        ("evaluations=many", "evaluations must be"),
        ("runs=0", "runs must be"),
        ("runs=1.5", "runs must be"),
        ("seed=-1", "seed must be"),
        ("seed.x=1", "no parameters"),
        ("workers=5000", "workers must be"),
        ("on_error=ignore", "raise, count"),
        ("time_limit=0", "above 0"),
        ("initial=absent.csv", "absent.csv"),
        ("imports=[absent.py]", "absent.py"),
        ("method=absent.yaml", "absent.yaml"),
        ("experiment=mm_de_ablatoin", "Did you mean 'mm_de_ablation'"),
        ("output=own.yaml", "Cannot write"),
        ("output=${nowhere}", "Cannot fill in"),
        ("method=nsga2,mm_de", "--multirun"),
        ("-m method=nsga2,mmde", "Did you mean 'mm_de'"),
        ("-m seed=range(0)", "empty"),
        ("-m warmup.share=interval(0,1)", "optuna"),
        ("-m hydra/launcher=jobilb", "Did you mean 'joblib'"),
        ("-m hydra/launcher=joblib hydra.launcher.n_job=2", "n_job"),
        ("-m hydra/launcher=joblib hydra.launcher.n_jobs=two", "n_jobs"),
        ("lst", "Did you mean 'list'"),
        ("list transfers", "Did you mean 'transfer'"),
        ("--multi", "--multi"),
        ("--config-dir absent", "absent"),
    ],
)
def test_bad_input_gets_one_line_before_any_work(command, workspace, line, message):
    before = sorted(workspace.iterdir())
    err = command(line, status=1).err
    assert message in err
    assert len(err.splitlines()) == 1
    assert sorted(p for p in workspace.iterdir() if p.name != "__pycache__") == before


def test_help_and_list_name_everything(command):
    text = command("--help").out
    assert all(f"  {key}=" in text for key in Catalogue().settings)
    listed = command("list").out
    for kind in ("method", "problem", "experiment", *registry.SLOTS):
        assert all(name in listed for name in composer.available(kind))
    assert "transfer_rate=0.05" in listed
    assert command("--version").out.split() == ["composer", composer.__version__]


def test_the_quick_commands_import_nothing_heavy(tmp_path):
    script = """
import sys
from composer.cli.main import main
statuses = [main([word]) for word in ("--help", "list", "method=mmde", "problem=chis")]
assert statuses == [0, 0, 1, 1]
assert not {"numba", "scipy", "pandas", "matplotlib"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=tmp_path, capture_output=True)


def test_own_components_by_name(command, workspace):
    assert "swap" not in command("list transfer").out
    (workspace / "composer_parts.py").write_text(PARTS)
    assert "Sends some children" in command("list transfer").out
    command(f"-m method=nsga2 'transfer=glob(sw*)' transfer.rate=0.25,1 {SMALL} output=study")
    assert [run.variant for run in composer.load("study").runs] == [
        "nsga2 transfer=swap",
        "nsga2 transfer=swap transfer.rate=1.0",
    ]


def test_a_config_folder_adds_methods_and_presets(command, workspace):
    files = {
        "method/mine.yaml": "# Mine.\ndefaults: [override /transfer: eager]\n",
        "transfer/eager.yaml": "defaults: [tlc]\ntransfer_rate: 0.9\n",
    }
    for name, text in files.items():
        (workspace / "conf" / name).parent.mkdir(parents=True)
        (workspace / "conf" / name).write_text(text)
    assert "Mine." in command("list method --config-dir conf").out
    for overrides, rate in [("", 0.9), ("transfer=eager", 0.9), ("transfer=tlc", 0.05)]:
        out = command(f"--config-dir conf method=mine {overrides} -c job -p transfer").out
        assert yaml.safe_load(out) == {"name": "tlc", "transfer_rate": rate}


def test_an_own_problem_with_a_journal_and_a_warm_start(command, workspace):
    out = command(f"problem=own.yaml {QUICK} output=first journal=journal").out
    assert "cost" in out
    assert len(list(workspace.glob("journal/*.jsonl"))) == 1
    (folder,) = workspace.glob("first/*seed1*")
    command(
        f"problem=own.yaml evaluations=20 population=10 picture=false initial={folder} output=b"
    )
    first, second = (composer.load(name).runs[0].tasks[0] for name in ("first", "b"))
    assert second.f.min(axis=0) == pytest.approx(first.f.min(axis=0))


def test_solutions_are_written_as_the_function_receives_them(command, workspace):
    (workspace / "mixed.py").write_text("def f(x): return x['n'], x['kind'] == 'bad'")
    variables = "{n: {lower: 2, upper: 3, integer: true}, kind: {choices: [good, bad]}}"
    (workspace / "own.yaml").write_text(
        f"tasks: {{a: {{function: mixed.py:f, variables: {variables}}}}}"
    )
    command(f"problem=own.yaml {QUICK} output=out")
    (table,) = workspace.glob("out/*/a.csv")
    assert table.read_text() == "n,kind,f1,f2\n2,good,2.0,0.0\n"


def test_an_infeasible_task_says_so_and_its_name_stays_in_the_folder(command, workspace):
    text = PROBLEM.replace("near", "../near").replace("far:", "'=1+1':")
    (workspace / "own.yaml").write_text(f"constraints: model.py:never{text}")
    assert "../near: no feasible point" in command(f"problem=own.yaml {QUICK} output=out").out
    tables = sorted(workspace.rglob("*.csv"))
    assert [table.relative_to(workspace).parts[::2] for table in tables] == [
        ("out", "1+1.csv"),
        ("out", "near.csv"),
    ]
    assert tables[1].read_text().startswith("x1,x2,cost,weight,violation\n")


@pytest.mark.parametrize(("setting", "status"), [("time_limit=1e-9", 0), ("transfer=fragile", 130)])
def test_a_stopped_run_is_shown_but_not_stored(command, workspace, setting, status):
    (workspace / "trouble").write_text("interrupt")
    out = command(f"imports=[parts.py] {setting} {QUICK} output=out", status).out
    assert "not stored as finished" in out
    assert composer.load("out").runs == []
    assert len(list(workspace.glob("out/*/*.csv"))) == 2


def test_a_terminal_shows_a_bar(command, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    assert "200/200 evaluations, 0:00:00 left" in command(QUICK).err
    assert "2/2 runs" in command(f"{SMALL} runs=2").err


@pytest.mark.parametrize("key", ["transfer.mapping", "transfer/mapping"])
def test_list_takes_the_key_of_an_inner_part(command, key):
    assert "shift_scale" in command(f"list {key}").out


def test_a_control_of_a_config_folder_serves_as_a_rate(command, workspace):
    (workspace / "conf/control").mkdir(parents=True)
    (workspace / "conf/control/fade.yaml").write_text("name: linear\nfirst: 0.8\n")
    shown = command("list method=mm_de transfer.rate=fade --config-dir conf").out
    assert "rate: linear (first=0.8)" in shown


def test_lists_and_inner_parameters_can_be_crossed(command, workspace):
    sweep = "transfer.mapping=[none,linear],[none,subspace] transfer.rate.period=2,3"
    command(f"-m method=emea {sweep} evaluations=100 population=10 output=out")
    command("-m method=nsga2 evaluations=100 population=10 output=out")
    command("report out --crossed transfer.mapping,transfer.rate.period")
    picture = (workspace / "out/report/figures/heat-map.svg").read_text()
    assert all(label in picture for label in ("[none,linear]", "[none,subspace]", "(absent)"))
