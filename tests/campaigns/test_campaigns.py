"""`composer ask`, `tell` and `status`, with sheets as people save them."""

import csv
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from command_helpers import contents, finish, start

import composer
from composer.campaigns import asking
from composer.cli.main import main

PROBLEM = """
variables:
  heat: [100.123, 200]
  coats: {lower: 1, upper: 9, integer: true}
  resin: {choices: [époxy, '=1+1', 'a;b']}
objectives: [cost, härte]
maximize: [härte]
tasks: [{name: steel}, {name: oak}]
"""
FIRST = "ask problem=lab.yaml method=mo_mfea evaluations=16 population=4"
SHEET = Path("campaign/trials-1.csv")
FIXTURE = Path(__file__).parent / "data" / "format-1"


def measure(heat, coats):
    return heat * coats / 7, heat / 3 + coats


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def filled(path=SHEET):
    rows = read(path)
    for row in rows:
        row["cost"], row["härte"] = measure(float(row["heat"]), int(row["coats"]))
    return rows


def save(rows, path=SHEET, encoding="utf-8", delimiter=","):
    with Path(path).open("w", encoding=encoding, newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)


def told(folder="campaign"):
    """Each told trial's last line in the journal, read without Composer."""
    lines = map(json.loads, Path(folder, "journal.jsonl").read_text().splitlines())
    last = {line["number"] + 1: line for line in lines if "number" in line}
    return {number: (line["x"][0], line["f"][0]) for number, line in last.items() if "f" in line}


def finish_by_hand(command, first):
    while (sheet := Path(f"campaign/trials-{first}.csv")).exists():
        save(filled(sheet)[::-1], sheet)
        command(f"tell {sheet}")
        out, first = command("ask").out, first + 1
    assert "The budget is spent" in out


@pytest.fixture
def lab(command, started={}):  # noqa: B006
    """A campaign with its first sheet. The tests share the making of it."""
    if not started:
        Path("lab.yaml").write_text(PROBLEM, "utf-8")
        command(FIRST)
        started |= contents(".")
    for path, content in started.items():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
    return command


def test_rounds_of_sheets_give_the_result_of_minimize(lab):
    finish_by_hand(lab, 1)
    problem = composer.get_problem("lab.yaml")
    for task in problem.tasks:
        task.function = lambda x: measure(x["heat"], x["coats"])
    result = composer.minimize(problem, "mo_mfea", evaluations=16, population=4)
    status = lab("status --to all.csv").out
    rows = [(r["task"], float(r["heat"]), float(r["cost"])) for r in read(Path("all.csv"))]
    assert "16 of 16 trials told" in status and len(rows) == 16
    for task in result.tasks:
        assert {(task.name, r["heat"], r["cost"]) for r in task.records()} <= set(rows)
    assert "trials 17-" in lab("ask evaluations=24").out


def test_status_shows_the_trials_that_none_dominates(lab):
    rows = [row for row in read(SHEET) if row["task"] == "steel"]
    for row, values in zip(rows, [(2, 5), (1, 3), (2, 4), ("failed", "")], strict=True):
        row["cost"], row["härte"] = values
    save(rows)
    lab(f"tell {SHEET}")
    lines = lab("status").out.splitlines()
    assert "4 of 16 trials told, 1 failed. Open: trials 5-8." in lines[0]
    assert [line.split()[0] for line in lines if line.startswith("  ")] == ["trial", "2", "1"]
    assert "oak: no result yet." in lines


@pytest.mark.parametrize(
    ("encoding", "delimiter", "mark"),
    [("cp1252", ";", ","), ("utf-16", "\t", ","), ("mac_roman", ",", "."), ("utf-8-sig", ",", ",")],
)
def test_a_sheet_as_a_spreadsheet_saves_it(lab, encoding, delimiter, mark):
    rows, expected = filled(), {}
    for row in rows:
        numbers = {key: round(float(row[key]), 2) for key in ("heat", "cost", "härte")}
        expected[int(row["trial"])] = list(numbers.values())
        row |= {key: str(value).replace(".", mark) for key, value in numbers.items()}
        row["notes"] = 'déjà vu; 1,234 "or so",\nsee above'
    save(sorted(rows, key=lambda row: row["cost"]), "saved.csv", encoding, delimiter)
    assert "was run with" not in lab("tell saved.csv").out
    assert {number: [x[0], *f] for number, (x, f) in told().items()} == expected


def test_a_workbook_goes_out_and_comes_back(lab):
    lab("ask --open --to sheet.xlsx")
    book = openpyxl.load_workbook("sheet.xlsx")
    sheet = book.active
    assert {cell.data_type for row in sheet for cell in row} <= {"n", "s"}
    assert "=1+1" in [cell.value for cell in sheet["E"]]
    sheet["F2"], sheet["G2"], sheet["F3"], sheet["G3"], sheet["F4"] = 1.234, "2,5", 3, 4, 5
    sheet.insert_rows(1, 2)
    sheet["A1"] = "Week 12"
    book.create_sheet("Notes", 0).append(["Oven", 2])
    book.save("sheet.xlsx")
    assert "Trial 3 has no 'härte' yet" in lab("tell sheet.xlsx").out
    assert [f for _, f in told().values()] == [[1.234, 2.5], [3, 4], [5, None]]


def test_what_was_really_run_is_recorded(lab):
    rows = filled()
    other = "époxy" if rows[0]["resin"] != "époxy" else "a;b"
    rows[0] |= {"heat": 111, "resin": other.upper()}
    save(rows)
    assert "Trial 1 was run with heat = 111, not" in lab(f"tell {SHEET}").out
    assert told()[1][0][::2] == [111, ["époxy", "=1+1", "a;b"].index(other)]


@pytest.mark.parametrize("wider", ["[50, 250]", "{lower: 100, upper: 260, step: 0.5}"])
def test_a_variable_can_be_widened_for_what_was_really_run(command, wider):
    Path("lab.yaml").write_text(
        PROBLEM.replace("[100.123, 200]", "{lower: 100, upper: 200, step: 5}"), "utf-8"
    )
    command(FIRST)
    rows = filled()
    save([rows[0] | {"heat": 202.5}, *rows[1:]])
    command(f"tell {SHEET}", status=1)
    Path("lab.yaml").write_text(PROBLEM.replace("[100.123, 200]", wider), "utf-8")
    command(f"tell {SHEET}")
    assert [x[0] for x, _ in told().values()] == [202.5, *(float(r["heat"]) for r in rows[1:])]
    assert "Wrote trial" in command("ask").out


def test_a_value_that_was_rounded_past_its_bound_stands_for_the_bound(command):
    Path("lab.yaml").write_text(PROBLEM, "utf-8")
    Path("start.csv").write_text("heat,coats,resin\n100.123,2,a;b\n")
    command(f"{FIRST} initial=start.csv")
    save([filled()[0] | {"heat": 100.1}])
    command(f"tell {SHEET}")
    assert told()[1][0][0] == pytest.approx(100.123)


def test_a_sheet_is_told_as_it_grows_and_can_be_corrected(lab):
    rows = filled()
    save(rows[:3] + read(SHEET)[3:])
    lab(f"tell {SHEET}")
    save([row | {"cost": f"{row['cost']:.8g}"} for row in rows])
    assert "Recorded trials 4-8.\n3 row(s) had been told" in lab(f"tell {SHEET}").out
    lab("ask")
    save([rows[1] | {"cost": 1}])
    assert "trial 2 was told before" in lab(f"tell {SHEET}", status=1).err
    lab(f"tell {SHEET} --correct")
    assert told()[2][1][0] == 1
    finish_by_hand(lab, 2)
    assert len(told()) == 16


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cost": "12 EUR"}, "line 9, column 'cost': '12 EUR' is not a number"),
        ({"cost": "#DIV/0!"}, "is not a number"),
        ({"heat": ""}, "Write the setting that was run"),
        ({"heat": 250}, "allow it in the problem file"),
        ({"coats": 2.5}, "whole number"),
        ({"resin": "epoxi"}, "Did you mean 'époxy'"),
        ({"trial": 99}, "never asked for"),
        ({"trial": 1}, "belongs to the task 'steel'"),
        ({"trial": 7}, "has other values"),
        ({"campaign": "c000000x"}, "belongs to the campaign"),
    ],
)
def test_a_fault_is_named_and_nothing_is_recorded(lab, change, message):
    rows = filled()
    save([*rows[:-1], rows[-1] | change])
    before = contents("campaign")
    assert message in lab(f"tell {SHEET}", status=1).err
    assert contents("campaign") == before


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("trial;cost;härte\n1;1,234;2,5", 1.234),
        ("trial,cost,härte\n1,1.234,2", 1.234),
        ('trial,cost,härte\n1,"1,234",2\n2,1.5,2', 1234),
        ("trial;cost;härte\n1;1.234;2\n2;1,5;2", 1234),
        ("trial;cost;härte\n1;1,234;2", "may be 1.234 or 1234"),
        ("trial;cost;härte\n1;1,234;2.5", "may be 1.234 or 1234"),
        ("trial;cost;härte\n1;1.234;2,5", "may be 1.234 or 1234"),
        ("trial,cost,härte\n1,1,5,2", "has 4 cells"),
        ('trial,cost,härte,notes\n1,1,2,"a\n2,1,2', "never ends"),
        ("trial,cost,härte,temperature\n1,1,2,150", "no column 'heat'"),
        ("trial,cost,hardness\n1,1,2", "no column 'härte'"),
        ('"trial,cost,härte";a;b\n"1,,";1;2', ".xlsx"),
    ],
)
def test_a_typed_sheet_gives_the_number_or_names_its_doubt(lab, text, expected):
    Path("typed.csv").write_text(text, "utf-8")
    if isinstance(expected, str):
        assert expected in lab("tell typed.csv", status=1).err
    else:
        lab("tell typed.csv")
        assert told()[1][1][0] == expected


def test_measured_constraints_get_columns(command):
    Path("lab.yaml").write_text(f"constraints: true{PROBLEM}", "utf-8")
    command(FIRST)
    save([row | {"constraint1": -1, "constraint2": n + 0.5} for n, row in enumerate(filled())])
    command(f"tell {SHEET}")
    assert "oak: nothing is feasible yet. The least violation is 4.5" in command("status").out
    command("ask")
    assert "constraint2" in read(Path("campaign/trials-2.csv"))[0]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("ask problem=cihs", "another problem"),
        ("ask evaluations=4", "evaluations"),
        ("ask workers=2", "no meaning"),
        ("ask 0", "at least 1"),
        (f"ask --open --to {SHEET}", "may hold results"),
        ("ask --to sheet.ods", ".csv or .xlsx"),
        ("ask output=elsewhere", "no campaign in elsewhere"),
        ("status elsewhere", "no campaign in elsewhere"),
        ("tell absent.csv", "Cannot read"),
    ],
)
def test_a_bad_command_changes_nothing(lab, line, message):
    before = contents(".")
    assert message in lab(line, status=1).err
    assert contents(".") == before


def test_the_first_command_may_be_repeated_and_the_folder_moved(lab, monkeypatch):
    assert "No new trial" in lab(FIRST).out
    save(filled())
    Path("moved").mkdir()
    for name in ("lab.yaml", "campaign"):
        shutil.move(name, "moved")
    assert "Recorded trials 1-8" in lab(f"tell moved/{SHEET}").out


def test_an_ask_that_was_killed_before_its_sheet_loses_no_trial(command, monkeypatch):
    Path("lab.yaml").write_text(PROBLEM, "utf-8")
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(asking, "write_atomically", lambda *_: exit(9))
        main([*FIRST.split(), "3"])
    assert "trials 1-5 to" in command("ask 5").out


def test_a_tell_that_was_killed_at_any_byte_is_finished_by_the_next(lab):
    journal = Path("campaign/journal.jsonl")
    save(filled())
    size = journal.stat().st_size
    lab(f"tell {SHEET}")
    whole, expected = journal.read_bytes(), lab("status").out
    for end in [*np.linspace(size + 1, len(whole) - 2, 6, dtype=int), len(whole) - 1]:
        journal.write_bytes(whole[:end])
        lab(f"tell {SHEET}")
        assert lab("status").out == expected


def test_processes_that_tell_at_once_lose_nothing(lab):
    rows = filled()
    save(rows[:5], "first.csv")
    save(rows[3:], "second.csv")
    with ThreadPoolExecutor() as pool:
        list(pool.map(finish, [start(f"tell {name}.csv") for name in ("first", "second")]))
    assert [f for _, (_, f) in sorted(told().items())] == [[r["cost"], r["härte"]] for r in rows]


def test_the_stored_campaign_goes_on(command):
    """data/format-1 was stored by the first release that had campaigns. Its data is synthetic."""
    shutil.copytree(FIXTURE, ".", dirs_exist_ok=True)
    assert "10 of 16 trials told, 1 failed. Open: trials 11-12." in command("status").out
    sheet = Path("campaign/trials-2.csv")
    save(filled(sheet), sheet)
    assert "Recorded trials 11-12.\n2 row(s)" in command(f"tell {sheet}").out
    assert "Wrote trial" in command("ask").out
    marker = Path("campaign/campaign.json")
    marker.write_text(marker.read_text().replace('"format": 1', '"format": 2'))
    assert "Upgrade Composer" in command("status", status=1).err


def exported(command):
    Path("all.csv").unlink(missing_ok=True)
    command("status --to all.csv")
    return read(Path("all.csv"))


def test_the_problem_and_the_method_may_change_in_mid_campaign(lab):
    save(rows := filled())
    lab(f"tell {SHEET}")
    edited = PROBLEM.replace("[époxy", "[wax, époxy").replace("[{name", "[{name: glass}, {name")
    Path("lab.yaml").write_text(
        edited.replace("objectives", "  minutes: [5, 60]\nobjectives"), "utf-8"
    )
    assert "`assumed: {minutes: VALUE}`" in lab("ask", status=1).err
    with Path("lab.yaml").open("a") as file:
        file.write("assumed: {minutes: 30}\n")
    assert "trials 9-20" in lab("ask 12 method=frugal evaluations=30 seed=2").out
    assert "frugal on lab: 8 of 30" in lab("status").out
    assert "8 row(s) had been told" in lab(f"tell {SHEET}").out
    now, keys = exported(lab), ("task", "heat", "resin", "cost")
    assert [[row[k] for k in keys] for row in now[:8]] == [[str(r[k]) for k in keys] for r in rows]
    assert {row["minutes"] for row in now[:8]} == {"30"}
    assert "glass" in {row["task"] for row in now} and "wax" in {row["resin"] for row in now}


def test_a_new_objective_is_filled_in_on_the_export(lab):
    save(filled())
    lab(f"tell {SHEET}")
    Path("lab.yaml").write_text(PROBLEM.replace("[cost,", "[gloss, cost,"), "utf-8")
    save([row | {"gloss": row["trial"]} for row in exported(lab)], "more.csv")
    assert "Recorded trials 1-8" in lab("tell more.csv").out
    assert [f for _, f in told().values()] == [
        [int(r["trial"]), r["cost"], r["härte"]] for r in filled()
    ]


def test_results_come_one_at_a_time_and_none_is_dropped(lab):
    Path("first.csv").write_text(
        "trial,cost,härte\n1,83.25,\n2,91.75,failed\n3,abandoned,\n", "utf-8"
    )
    assert "1 failed, 1 abandoned. Open: trials 1, 4-8" in lab("tell first.csv").out
    assert "3 row(s) had been told" in lab("tell first.csv").out
    Path("later.csv").write_text("trial,härte\n1,5\n", "utf-8")
    lab("tell later.csv")
    assert [(row["cost"], row["härte"], row["state"]) for row in exported(lab)[:4]] == [
        ("83.25", "5", "done"),
        ("91.75", "failed", "failed"),
        ("abandoned", "abandoned", "abandoned"),
        ("", "", "open"),
    ]
    assert "3 row(s) had been told" in lab("tell all.csv").out
    Path("again.yaml").write_text(f"known: all.csv{PROBLEM}", "utf-8")
    known = composer.get_problem("again.yaml").tasks[0].known
    np.testing.assert_equal(known.f, [[83.25, 5], [91.75, np.nan]])


def test_a_row_without_a_number_is_an_experiment_of_ones_own(lab):
    own = {
        "trial": "",
        "task": "oak",
        "heat": 185,
        "coats": 3,
        "resin": "a;b",
        "cost": 0,
        "härte": 999,
    }
    save([*filled(), own, {"trial": "mean", "cost": 5}])
    out = lab(f"tell {SHEET}").out
    assert "Your own: trial 9." in out and "line 11 has no trial number" in out
    assert "9 row(s) had been told" in lab(f"tell {SHEET}").out
    assert lab("status").out.split("oak: the best")[1].split()[8:11] == ["9", "185", "3"]
    for slip in ({"cost": 1}, {"heat": 186}):
        save([own := own | slip])
        assert "trial 9 was told before" in lab(f"tell {SHEET}", status=1).err
        lab(f"tell {SHEET} --correct")
    save([own | {"task": ""}, own | {"coats": ""}], "bad.csv")
    faults = lab("tell bad.csv", status=1).err
    assert "write the experiment's task" in faults and "'coats'" in faults
    assert len(told()) == 9 and told()[9] == ([186, 3, 2], [1, 999])
    assert "trials 10-" in lab("ask").out


def test_the_export_has_the_measured_constraints(command):
    Path("lab.yaml").write_text(f"constraints: true{PROBLEM}", "utf-8")
    command(FIRST)
    save([row | {"constraint1": n - 2.125} for n, row in enumerate(filled())])
    command(f"tell {SHEET}")
    exported(command)
    Path("again.yaml").write_text(f"known: all.csv\nconstraints: true{PROBLEM}", "utf-8")
    found = [task.known.constraints for task in composer.get_problem("again.yaml").tasks]
    assert np.concatenate(found).ravel().tolist() == [n - 2.125 for n in range(8)]


@pytest.mark.parametrize("option", ["", "--to elsewhere.csv"])
def test_an_ask_that_was_killed_after_its_sheet_writes_no_second_one(command, option):
    Path("lab.yaml").write_text(PROBLEM, "utf-8")
    command(f"{FIRST} 2")
    before = (marker := Path("campaign/campaign.json")).read_bytes()
    sheet = command(f"ask 3 {option}").out.split()[4]
    marker.write_bytes(before)
    assert f"already wrote trials 3-5 to {sheet}\n" in command("ask 3").out
    assert "Wrote trials 6-8" in command("ask 3").out


def test_a_campaign_of_version_0_2_0_with_a_correction_goes_on(command):
    shutil.copytree(FIXTURE.parents[2] / "trials/data/written-by-0.2.0", ".", dirs_exist_ok=True)
    known = composer.Task(None, 0, 100, variable_names=["heat"], known="campaign/journal.jsonl")
    np.testing.assert_equal(known.known.f.ravel(), [104, 116, 109, np.nan])
    problem = Path("oven.yaml")
    problem.write_text(problem.read_text().replace("[tin", "[clay, tin"))
    assert "Wrote trials 7-8" in command("ask 2").out
    assert [(row["heat"], row["tray"], row["cost"]) for row in exported(command)[:4]] == [
        ("30", "tin", "104"),
        ("10", "glass", "116"),
        ("80", "tin", "109"),
        ("100", "glass", "failed"),
    ]


OWN = {"trial": "", "task": "oak", "heat": 185, "coats": 3, "resin": "a;b", "cost": 90, "härte": 5}
NEXT = OWN | {"heat": 120, "resin": "époxy", "cost": 1}


def edit(old, new):
    Path("lab.yaml").write_text(PROBLEM.replace(old, new), "utf-8")


def test_an_own_row_that_was_corrected_by_its_number_does_not_come_back(lab):
    for row in OWN | {"heat": 158}, OWN:
        save([row], "own.csv")
        lab("tell own.csv --correct")
    save([OWN | {"trial": 9, "heat": 186, "cost": 9}], "fix.csv")
    lab("tell fix.csv --correct")
    save([OWN, NEXT], "own.csv")
    assert "line 2: trial 9 was told before" in lab("tell own.csv", status=1).err
    assert told() == {9: ([186, 3, 2], [9, 5])}


def test_an_own_row_with_another_setting_and_result_needs_its_number(lab):
    save([OWN], "own.csv")
    lab("tell own.csv")
    save([NEXT], "own.csv")
    assert "give its number" in lab("tell own.csv --correct", status=1).err
    assert len(told()) == 1
    assert "no longer has its row for trial 9" in lab("tell own.csv").out


@pytest.mark.filterwarnings("ignore:The journal")
@pytest.mark.parametrize(
    ("old", "new", "cells", "fault"),
    [
        ("200]", "150]", {}, "allow it in the problem file"),
        (", 'a;b'", "", {}, "a;b"),
        ("objectives", "  damp: [0, 9]\nassumed: {damp: 4}\nobjectives", {"damp": 1}, "'damp'"),
    ],
)
def test_a_recorded_own_row_outlasts_an_edit_of_the_problem(lab, old, new, cells, fault):
    save([OWN], "own.csv")
    lab("tell own.csv")
    edit(old, new)
    assert "1 row(s) had been told" in lab("tell own.csv").out
    save([OWN | dict.fromkeys(cells, ""), NEXT | cells], "own.csv")
    assert "Recorded trial 10." in lab("tell own.csv").out
    save([OWN | {"coats": 4, "cost": 2}], "new.csv")
    assert fault in lab("tell new.csv", status=1).err


@pytest.mark.parametrize(
    ("new", "status"),
    [("[cost, härte, gloss]", 0), ("[cost, härte]\nconstraints: true", 0), ("[price, härte]", 1)],
)
def test_notes_do_not_block_a_sheet_that_is_older_than_a_result(lab, new, status):
    save([row | {"notes": "ran hot"} for row in [*filled(), OWN]])
    edit("[cost, härte]", new)
    lab(f"tell {SHEET}", status=status)
    assert len(told()) == (0 if status else 9)


def test_digits_that_a_spreadsheet_cut_change_nothing(command):
    variables = "heat: {lower: 1e-5, upper: 2e-5, step: 2.5e-8}, dose: {choices: [1.5625e-5, 1e-4]}"
    Path("lab.yaml").write_text(f"variables: {{{variables}}}\nobjectives: a\ntasks: {{oak: }}")
    assert "budget is 8 trials" in command(f"{FIRST} method=nsga2 evaluations=8").out
    rows = [row | {"a": 1.2345e-7} for row in read(SHEET)]
    for cut in (["heat", "dose"], ["heat", "dose", "a"]):
        save([row | {key: f"{float(row[key]):.2E}" for key in cut} for row in rows])
        command(f"tell {SHEET}")
        recorded = [(x[0], f) for x, f in told().values()]
        assert recorded == [(float(row["heat"]), [1.2345e-7]) for row in rows]


@pytest.mark.parametrize("label", ["Average", ""])
def test_averages_and_pending_results_are_no_trials(lab, label):
    rows = [row | {"note": ""} for row in filled()]
    rows[0] |= {"cost": "pending", "härte": "PENDING"}
    means = {
        key: np.mean([float(row[key]) for row in rows[key in ("cost", "härte") :]])
        for key in ("heat", "coats", "cost", "härte")
    }
    save([*rows, rows[-1] | means | {"trial": "", "note": label}])
    assert "averages or totals" in lab(f"tell {SHEET}").out
    assert sorted(told()) == list(range(2, 9))


def test_a_sheet_of_raw_data_is_passed_over(lab):
    book, rows = openpyxl.Workbook(), filled()
    for row in [["trial", "seconds", "cost"], [1, 0, 5], [1, 1, 6]]:
        book.active.append(row)
    sheet = book.create_sheet("trials")
    for row in [list(rows[0]), *(list(row.values()) for row in rows)]:
        sheet.append(row)
    for cell in (cell for row in sheet for cell in row if cell.data_type == "f"):
        cell.data_type = "s"
    book.save("filled.xlsx")
    assert "sheet 'Sheet' is left out" in lab("tell filled.xlsx").out
    assert len(told()) == 8
