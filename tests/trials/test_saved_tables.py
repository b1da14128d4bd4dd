"""Known rows and starting points in tables as people and other programs save them."""

import io
import re
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import composer
from composer import Categorical, ComposerError, Problem, Real, Task
from composer.trials import starting_points

HEADER = ["heat", "resin", "wear", "cost"]
STEEL = [HEADER, [140, "epoxy", 1, 9], [160, "acrylic", 2, 8]]
OAK = [HEADER, [125, "epoxy", 11, 19]]
RUNS = "run,heat,resin,wear,cost\nR1,140,epoxy,9,3\nR2,160,acrylic,8,7\nR3,190,epoxy,1,8\n"
RESULTS = [[9, 3], [8, 7], [1, 8]]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def task(known=None, name=None, resins=("epoxy", "acrylic"), **options):
    variables = [Real("heat", 100, 220), Categorical("resin", list(resins))]
    return Task(name=name, variables=variables, objectives=HEADER[2:], known=known, **options)


def saved(text, name="rows.csv"):
    Path(name).write_text(text, "utf-8")
    return name


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("book.xlsx")
    return "book.xlsx"


def test_each_task_takes_the_sheet_of_its_name():
    book = workbook(Steel=STEEL, oak_ash=OAK)
    assert task(book, "steel").known.f.tolist() == [[1, 9], [2, 8]]
    assert task(book, "oak/ash").known.f.tolist() == [[11, 19]]
    problem = Problem([task(name=name) for name in ("oak/ash", "tin", "steel")])
    points = [x if x is None else x.tolist() for x in starting_points.read(problem, book)]
    assert points == [[[125, 0]], None, [[140, 0], [160, 1]]]


def test_a_hidden_sheet_of_the_tasks_name_is_pointed_out():
    book = openpyxl.load_workbook(workbook(oak=OAK, steel=STEEL))
    book["steel"].sheet_state = "hidden"
    book.save("book.xlsx")
    with pytest.warns(UserWarning, match="hidden.*book.xlsx#steel"):
        task("book.xlsx", "steel")


@pytest.mark.parametrize("rows", ["163.3,epoxy,6,6", "140,epoxy,1,3\n190,epoxy,9,8"])
def test_unlabelled_statistics_below_a_blank_line_are_no_experiments(rows):
    runs = re.sub(r"(?m)^\w+,", "", RUNS)
    with pytest.warns(UserWarning, match="averages or totals is left out"):
        assert task(saved(f"{runs}\n{rows}")).known.f.tolist() == RESULTS
    assert len(task(saved(f"{runs}\n150,epoxy,2,2")).known.f) == 4


def test_a_sheet_can_be_named():
    book = workbook(March=STEEL, April=OAK)
    with pytest.raises(ComposerError, match=r"\['March', 'April'\].*book.xlsx#March"):
        task(book, "tin")
    with pytest.raises(ComposerError, match=r"Unknown sheet.*April"):
        task(f"{book}#Apryl")
    Path("lab").mkdir()
    lines = ["variables: {heat: [100, 220]}", "objectives: [wear, cost]", "tasks:", "  tin:"]
    lines += ["known: [../book.xlsx#april, ../book.xlsx#March]"]
    problem = composer.get_problem(saved("\n".join(lines), "lab/tin.yaml"))
    assert problem.tasks[0].known.f[:, 0].tolist() == [11, 1, 2]


def test_a_sheet_that_describes_the_columns_is_not_the_table():
    book = workbook(oak=[[name, 0, 9] for name in HEADER], results=OAK)
    assert task(book, "oak").known.f.tolist() == [[11, 19]]


def test_the_sheet_of_another_task_is_shared_only_on_request():
    book = workbook(steel=STEEL)
    with pytest.raises(ComposerError, match="'oak' has no sheet of its own"):
        Problem([task(book, "steel"), task(book, "oak")])
    Problem([task(book, "steel"), task(f"{book}#steel", "oak")])


@pytest.mark.parametrize(
    ("calculation", "value", "read"),
    [
        ('fullCalcOnLoad="1"', 0, None),
        ('calcMode="manual" calcOnSave="0"', 0, None),
        ('fullCalcOnLoad="1"', 4, 4),
        ('calcId="191029"', 0, 0),
    ],
)
def test_a_formula_counts_only_once_it_was_computed(calculation, value, read):
    plain = io.BytesIO(Path(workbook(rows=[HEADER, [140, "epoxy", "=A2-B9", 0]])).read_bytes())
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile("book.xlsx", "w") as target:
        for name in source.namelist():
            text = re.sub("</f><v ?(/>|></v>)", f"</f><v>{value}</v>", source.read(name).decode())
            target.writestr(name, re.sub("<calcPr[^>]*>", f"<calcPr {calculation}/>", text))
    if read is None:
        with pytest.raises(ComposerError, match=r"line 2, column 'wear'.*never computed"):
            task("book.xlsx")
    else:
        assert task("book.xlsx").known.f.tolist() == [[read, 0]]


@pytest.mark.parametrize("frame", [False, True])
@pytest.mark.parametrize(
    "summary",
    [
        "Average,163.3,epoxy,6,6",
        "Mean of all runs,163,,6,6",
        "Total,,,18,18",
        "Grand total,150,epoxy,17,10",
        "Schnitt,163.33,epoxy,6,6",
        ",,,6,6",
        "Min,140,,1,3\nMax,190,,9,8",
        "Average,163.3,epoxy,6,6\nSEM,114.5,epoxy,2.5,1.5",
    ],
)
def test_rows_that_sum_up_are_no_experiments(summary, frame):
    file = saved(RUNS + summary)
    with pytest.warns(UserWarning, match=f"averages or totals is left out .line {5 - frame}"):
        assert task(pd.read_csv(file) if frame else file).known.f.tolist() == RESULTS


@pytest.mark.parametrize(
    "text",
    [
        RUNS + "max,220,epoxy,5,5",
        RUNS + "R4,163.3,epoxy,6,6",
        RUNS + "centre,163.3,epoxy,7,6",
        "resin,heat,wear,cost\nepoxy,140,9,3\nepoxy,160,8,7\nepoxy,190,1,8\nmean,163.3,6,6",
        "heat,resin,wear,cost,note\n140,epoxy,9,3\n160,epoxy,8,7\n190,epoxy,1,8\n150,epoxy,2,2,average",
    ],
)
def test_experiments_that_look_like_summaries_are_kept(text):
    with warnings.catch_warnings(action="error"):
        assert len(task(saved(text), resins=["epoxy", "acrylic", "mean"]).known.f) == 4


@pytest.mark.parametrize(
    "rows", ["TYPE,DATA,DATA,DATA,DATA", ",°C,,µm,EUR", ",K,,mm,\nstr,float64,str,int,int"]
)
def test_rows_of_units_or_types(rows):
    assert task(saved(RUNS.replace("\n", f"\n{rows}\n", 1))).known.f.tolist() == RESULTS


@pytest.mark.parametrize("word", ["PENDING", "tbd", "Not run"])
def test_results_to_come_are_left_out(word):
    with pytest.warns(UserWarning, match="line 2.*no objectives"):
        known = task(saved(RUNS.replace("\n", f"\nR0,100,epoxy,{word},{word}\n", 1))).known
    assert known.f.tolist() == RESULTS


def test_a_missing_header_is_named():
    with pytest.raises(ComposerError, match=r"has no header.*'heat'.*'wear'"):
        task(saved("140,0,9,3\n160,1,8,7\n"))


def test_a_choice_whose_digits_a_spreadsheet_cut():
    file = saved("heat,resin,wear,cost\n140,3.13E-05,1,2\n")
    assert task(file, resins=[1.5625e-5, 3.125e-5]).known.x.tolist() == [[140, 1]]


def test_rows_with_too_few_constraints_are_never_recommended():
    one = {"heat": [140], "resin": ["epoxy"], "wear": [0], "cost": [0], "constraint1": [-1]}
    two = one | {"heat": [150], "wear": [1], "constraint2": [-1]}
    options = {"function": lambda x: (9, 9), "constraints": lambda x: (-1, 145 - x["heat"])}
    with pytest.raises(ComposerError, match="fewer constraint values"):
        composer.minimize(task(one, **options), "nsga2", evaluations=4, population=4)
    with pytest.warns(UserWarning, match="lack a value"):
        both = task([pd.DataFrame(one), pd.DataFrame(two)], **options)
    assert both.known.x.tolist() == [[150, 0]]
