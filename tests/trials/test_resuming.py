"""`minimize` goes on from a journal whatever has changed, and pays for nothing twice."""

import json
import runpy
import shutil
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from helpers import Nearest

from composer import ComposerError, Method, Optimizer, Real, Task, minimize
from composer.compat.journal_lines import began_in_first_release

DATA = Path(__file__).parent / "data"
SCRIPT = """
def beam(x):
    DOCSTRING
    import beam_material
    print("called")
    return x[0], beam_material.STIFFNESS * (1 - x[0]) + x[1] ** 2 + EXTRA
"""


def simulate(x):
    print("called")
    return x["rate"] + x["mix"], 1 / x["rate"] + (x["mix"] - 0.3) ** 2


TASK = Task(simulate, variables=[Real("rate", 1e-3, 10, log=True), Real("mix", 0, 1)])


@pytest.fixture
def calls(capsys, tmp_path, monkeypatch):
    """Runs `minimize` with a journal, and counts its calls."""
    monkeypatch.chdir(tmp_path)

    def calls(task=TASK, method="nsga2", **options):
        capsys.readouterr()
        minimize(task, method, journal="j", **options)
        return capsys.readouterr().out.count("called")

    return calls


@pytest.mark.filterwarnings("ignore:The journal .* holds other points")
@pytest.mark.parametrize("method", ["frugal", "mosaic", "mm_de", "mo_mcea"])
def test_more_budget_pays_only_for_the_rest(calls, method):
    tasks = [TASK, TASK]
    assert [calls(tasks, method, evaluations=n) for n in (16, 28, 28)] == [16, 12, 0]


@pytest.mark.filterwarnings("ignore:The journal .* holds other points")
@pytest.mark.parametrize("method", ["frugal", "nsga2"])
def test_points_that_another_processor_rounded_otherwise_are_not_paid_for_again(calls, method):
    calls(method=method, evaluations=16, callback=lambda progress: progress.evaluations >= 10)
    lines = [json.loads(line) for line in Path("j").read_text().splitlines()]
    for line in lines:
        for row in line.get("x", ()):
            row[0] = float(np.nextafter(row[0], 1))
    Path("j").write_text("".join(json.dumps(line) + "\n" for line in lines))
    assert calls(method=method, evaluations=16) == 16 - sum("f" in line for line in lines)


def test_prose_is_no_change_and_other_code_is_tested(calls, monkeypatch):
    monkeypatch.syspath_prepend(".")

    def edited(docstring="", comment="", extra="0", **options):
        Path("beam_material.py").write_text(f"{docstring}\nSTIFFNESS = 210  # {comment}\n")
        scope = {"__name__": "beams"}
        exec(SCRIPT.replace("DOCSTRING", docstring).replace("EXTRA", extra), scope)
        return calls(Task(scope["beam"], [0, 0], [1, 1]), evaluations=8, population=4, **options)

    with warnings.catch_warnings(action="error"):
        assert [edited(), edited('"In mm."', "Steel."), edited('"In m."')] == [8, 0, 0]
    with pytest.raises(ComposerError, match=r"other tasks.*but now gives"):
        edited(extra="1")
    with pytest.raises(ComposerError, match="leave recheck out"):
        edited(extra="0 * x[0]", recheck=False)
    with pytest.warns(UserWarning, match="code of 'task1' has changed"):
        assert edited(extra="0 * x[0]") == 2
    assert edited(extra="0 * x[0]", recheck=False) == 0


def test_a_first_release_journal_of_another_method_goes_on_and_learns_its_names(calls):
    """The lines are those of journal 1, under a digest that today's Python would not give."""
    lines = [{"format": "composer-journal", "version": 1}, {"tasks": "0"}, {"settings": "mosaic"}]
    for number, x in enumerate(np.random.default_rng(0).uniform(0.1, 1, (50, 2)).tolist()):
        f = simulate({"rate": x[0], "mix": x[1]})
        lines.append({"number": number, "task": 0, "x": [x], "f": [f]})
    Path("j").write_text("".join(json.dumps(line) + "\n" for line in lines))
    with pytest.warns(UserWarning) as caught:
        assert calls(method="mosaic", evaluations=200) == 2 + 150
    assert "50 trials stand" in str(caught[-1].message)
    assert json.loads(Path("j").read_text().splitlines()[0])["version"] == 3
    with Path("j").open("rb") as file:
        assert began_in_first_release(file)
    swapped = Optimizer(Task(variables=TASK.box.variables[::-1]), evaluations=200, journal="j")
    assert swapped.trials[0].row.tolist() == lines[3]["x"][0][::-1]


def test_two_runs_that_shared_numbers_in_journal_2_both_stand(tmp_path):
    folder = DATA / "written-by-0.2.0"
    journal = shutil.copy(folder / "two-seeds.jsonl", tmp_path)
    script = runpy.run_path(str(folder / "script.py"))
    written = [
        line for line in map(json.loads, Path(journal).read_text().splitlines()) if "f" in line
    ]
    frame = Optimizer(script["beam"](None), evaluations=24, journal=journal).frame()
    assert frame[["mass", "sag"]].to_numpy().tolist() == [line["f"][0] for line in written]
    assert np.allclose(frame[["constraint1", "equality1"]], frame[["size"]].to_numpy() - [4, 3])
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = minimize(script["beam"](), "nsga2", evaluations=30, population=4, journal=journal)
    assert result.evaluations == 30 and Path(journal).read_text().count('"f"') == 30
    assert len(caught) == 1 or sys.version_info[:2] != (3, 11), "The digest still holds."


def test_journal_3_opens_whole(tmp_path):
    folder = DATA / "journal-3"
    script = runpy.run_path(str(folder / "script.py"))
    optimizer = script["opened"](
        shutil.copy(folder / "journal.jsonl", tmp_path), ["pine", "oak", "ash"]
    )
    assert optimizer.frame().to_csv(index=False, lineterminator="\n") == (
        "trial,task,state,origin,size,wood,mass,sag,constraint1,equality1,violation,note\n"
        "1,beam,done,asked,2.5,ash,1.0,3.0,-1.0,0.75,0.25,first\n"
        "2,beam,failed,asked,2.0,oak,,,,,,\n"
        "3,beam,abandoned,asked,3.0,oak,,,,,,\n"
        "4,beam,open,asked,4.0,ash,4.0,,,,,\n"
        "5,beam,done,added,1.5,pine,5.0,6.0,-2.0,0.0,0.0,\n"
    )


def test_a_smaller_budget_does_not_pay_for_trials_that_were_left_open(calls):
    with Optimizer(TASK, "nsga2", population=6, journal="j") as optimizer:
        optimizer.tell((first := optimizer.ask()[0]), simulate(first.x))
    assert calls(evaluations=4, population=4) == 3


def test_a_callback_may_read_the_journal_but_not_change_it(calls):
    counts = []

    def look(progress):
        with Optimizer(TASK, journal="j") as optimizer:
            counts.append(len(optimizer.frame()))
            with pytest.raises(ComposerError, match="from within a run"):
                optimizer.tell(1, None, correct=True)

    assert calls(evaluations=12, population=4, callback=look) == 12 and counts[0] == 4


@pytest.mark.parametrize("swapped", [{"variable_names": ["b", "a"]}, {"objectives": ["g", "f"]}])
def test_names_that_move_while_the_function_counts_by_place_are_a_change(calls, swapped):
    names = {"variable_names": ["a", "b"], "objectives": ["f", "g"]}
    calls(Task(lambda x: x * [1, 2], 0, 1, **names), evaluations=8)
    with pytest.raises(ComposerError, match="but now gives"):
        calls(Task(lambda x: x * [1, 2], 0, 1, **names | swapped), evaluations=8)


@pytest.mark.filterwarnings("ignore:The journal")
def test_a_run_whose_every_call_failed_goes_on_once_the_cause_is_mended(calls):
    def licensed(x):
        print("called")
        return float(Path("licence").read_text()) * x

    options = {"evaluations": 50, "population": 2, "on_error": "count"}
    with pytest.raises(ComposerError, match="All 20 evaluations"):
        calls(Task(licensed, 0, 1), **options)
    Path("licence").write_text("1")
    assert calls(Task(licensed, 0, 1), **options) == 30


@pytest.mark.parametrize("asynchronous", [False, True])
def test_a_pool_that_is_stopped_pays_for_nothing_twice(calls, asynchronous):
    with ThreadPoolExecutor(3) as executor:
        options = {"executor": executor, "workers": 3, "asynchronous": asynchronous}
        options |= {"evaluations": 24, "method": Method(surrogate=Nearest())}
        calls(callback=lambda progress: progress.evaluations > 10, **options)
        calls(**options)
    lines = map(json.loads, Path("j").read_text().splitlines())
    assert sorted(line["number"] for line in lines if "f" in line) == list(range(24))


def test_a_damaged_line_is_named_and_the_others_stand(calls):
    calls(evaluations=8, population=4)
    lines = Path("j").read_text().splitlines()
    lines[-1] = lines[-1].replace("[[", "[", 1)
    Path("j").write_text("\n".join(lines) + "\n")
    with pytest.warns(UserWarning, match=f"damaged in line {len(lines)}"):
        assert calls(evaluations=8, population=4) == 1
