import numpy as np
import pytest

from composer import ComposerError
from composer.model.result import Snapshot
from composer.report.options import Options
from composer.report.panels import median_run
from composer.report.progress import gather
from composer.report.scores import pooled_front

LOW, HIGH = [1, 2, 3, 4], [5, 6, 7, 8]


@pytest.fixture
def runs(made_up):
    return [
        *made_up.cell("base", "p", HIGH),
        *made_up.cell("good", "p", LOW),
        *made_up.cell("same", "p", HIGH),
        *made_up.cell("base", "q", LOW),
        *made_up.cell("good", "q", LOW),
        *made_up.cell("same", "q", HIGH),
    ]


def test_a_hand_worked_table(made_up, runs):
    report = made_up.report(runs)
    table = made_up.table(report, "results-igd")
    assert table.rows == [
        ["p", "task1", "6.50e+00 (1.3e+00)", "2.50e+00 (1.3e+00) +", "6.50e+00 (1.3e+00) ≈"],
        ["q", "task1", "2.50e+00 (1.3e+00)", "2.50e+00 (1.3e+00) ≈", "6.50e+00 (1.3e+00) −"],
        ["+/≈/−", "", "", "1/1/0", "0/1/1"],
    ]
    assert table.best == {(0, 3), (1, 2), (1, 3)}
    assert table.records[1]["p_value"] == pytest.approx(2 / 70)
    ranks = made_up.table(report, "ranks-igd").records
    assert [(r["variant"], r["friedman_rank"]) for r in ranks] == [
        ("good", 1.25),
        ("base", 2),
        ("same", 2.75),
    ]
    # Each task's twelve values have a variance of 173/33; "good" is 8/3 and 4/3 below the means.
    assert ranks[0]["mean_standard_score"] == pytest.approx(-2 / (173 / 33) ** 0.5)
    assert report.notes == []


@pytest.mark.parametrize(
    ("options", "cell", "totals"),
    [
        ({"holm": True}, "2.50e+00 (1.3e+00) ≈", ["", "0/2/0", "0/2/0"]),
        ({"test": "signed_rank", "alpha": 0.2}, "2.50e+00 (1.3e+00) +", ["", "1/1/0", "0/1/1"]),
        ({"summary": "median", "baseline": "good"}, "2.50e+00 (1.5e+00)", ["0/1/1", "", "0/0/2"]),
    ],
)
def test_options_change_the_table(made_up, runs, options, cell, totals):
    rows = made_up.table(made_up.report(runs, **options), "results-igd").rows
    assert (rows[0][3], rows[-1][2:]) == (cell, totals)


def test_a_larger_volume_is_better(made_up):
    runs = made_up.cell("a", "p", np.divide(HIGH, 10)) + made_up.cell("b", "p", np.divide(LOW, 10))
    report = made_up.report(runs, indicators="hv")
    assert made_up.table(report, "results-hv").rows[0][3] == "7.50e-01 (1.3e-01) +"
    best = made_up.table(report, "ranks-hv").records[0]
    assert (best["variant"], best["mean_standard_score"] < 0) == ("b", True)


def test_signed_rank_pairs_by_seed(made_up):
    runs = [made_up.run("a", "p", seed, [10 * seed + 1]) for seed in range(8)]
    runs += [made_up.run("b", "p", seed, [10 * seed]) for seed in range(2, 10)]
    report = made_up.report(runs, test="signed_rank")
    record = made_up.table(report, "results-igd").records[1]
    assert (record["p_value"], record["versus_baseline"]) == (pytest.approx(2 / 2**6), "better")
    assert "without a partner" in report.notes[0]


def test_nothing_uneven_is_hidden(made_up):
    runs = made_up.cell("a", "p", LOW) + made_up.cell("a", "q", LOW)
    runs += made_up.cell("b", "p", [1, 2], budget=200, version="2")
    runs += [
        made_up.run("b", "p", 9, [made_up.task([[0, 0]], violation=1)], budget=200, evaluations=9)
    ]
    experiment = {"variants": ["a", "b", "c"], "problems": ["p", "q", "r"], "runs": 30}
    report = made_up.report(runs, experiment=experiment, baseline="c")
    for expected in (
        "c has no runs, so a is the baseline",
        "Missing variants, which the experiment lists but have no runs: c",
        "Missing problems",
        "Missing cells: b on q. Ranks and standard scores use only the 1 of 2 tasks",
        "Unequal budgets on p. 100 for a; 200 for b",
        "Unequal run counts: up to 4 in a cell, but fewer for b on p (3)",
        "asks for 30 runs",
        "Mixed package versions",
        "stopped before their budget was spent: b on p, seed 9",
        "no feasible point",
    ):
        assert expected in "\n".join(report.notes)
    assert [row[3] for row in made_up.table(report, "results-igd").rows[:2]] == [
        "inf, 2 of 3 feasible ≈",
        "no runs",
    ]
    assert made_up.table(report, "differences").rows == [["b", "evaluations=200"]]


def test_a_pooled_front_is_scaled_and_declared(made_up):
    sets = {"a": [[0, -1e7], [1e-4, 0]], "b": [[1e-4, -1e7]]}
    runs = [
        made_up.run(v, "p", 0, [made_up.task(f, maximize=(False, True))]) for v, f in sets.items()
    ]
    report = made_up.report(runs, front=None)
    assert [r["mean"] for r in made_up.table(report, "results-igd").records] == [0, 1]
    assert any("pooled" in note for note in report.notes)
    assert pooled_front([np.array([[3.0], [5.0]]), np.empty((0, 0))], [True]).tolist() == [[5]]


def test_a_task_that_no_run_solved(made_up):
    runs = [made_up.run(name, "p", 0, [made_up.task(np.empty((0, 0)))]) for name in "ab"]
    report = made_up.report(runs, front=None, figures="svg")
    assert made_up.table(report, "results-igd").rows[0][2:] == [
        "inf, 0 of 1 feasible",
        "inf, 0 of 1 feasible ≈",
    ]


def test_published_figures_need_the_same_name_indicator_and_budget(made_up):
    runs = made_up.cell("MM-DE", "cihs", [[1.36e-4, 2.88e-4]], budget=300_000)
    runs += made_up.cell("MO-MFEA", "cihs", [[1, 1]], budget=300_000)
    report = made_up.report(runs, indicators="igd_cec,igd", published="mm-de", tables=[2])
    assert made_up.table(report, "published-igd_cec").rows == [
        ["cihs", "1", "1.36e-04 / 1.36e-04 = 1.00"],
        ["cihs", "2", "2.88e-04 / 1.44e-04 = 2.00"],
        ["Within 1.5×", "", "1 of 2"],
    ]
    assert "published-igd" not in [table.name for table in report.tables]
    assert "No published figure is shown for MO-MFEA" in report.notes[-1]


def test_crossing_finds_the_slot_that_matters(made_up):
    runs = []
    for row, transfer in enumerate(["none", "imcv"]):
        for column, operator in enumerate(["sbx", "jade"]):
            for offset, value in ((None, 1 + row), (1, 1 + row + 2 * column)):
                method = {"transfer": transfer, "reproduction": operator}
                label, problem = f"{transfer} {operator}", f"p {offset}"
                runs += made_up.cell(label, problem, [value], method=method, offset=offset)
    report = made_up.report(runs, crossed="transfer,reproduction")
    assert made_up.table(report, "variation").rows == [
        ["without offset", "100%", "0%", "0%"],
        ["with offset", "20%", "80%", "0%"],
    ]
    with pytest.raises(ComposerError, match="Did you mean 'transfer'"):
        made_up.report(runs, crossed="transfr,reproduction")


def test_progress_allows_late_traces_and_uneven_snapshots(made_up):
    def run(seed, lag):
        history = [
            Snapshot(evaluations=10 + lag, fronts=(np.array([[9.0 + seed, 0]]),), traces={}),
            Snapshot(evaluations=100, fronts=(np.array([[seed, 0.0]]),), traces={"t": [[seed, 1]]}),
        ]
        return made_up.run("a", "p", seed, [seed], history=history)

    runs = [run(1, 0), run(2, 3), run(6, -3)]
    progress = gather(runs, made_up.report(runs).scores.cases, "igd")
    assert progress.quartiles[:, :, 0].tolist() == [[10.5, 1.5], [11, 2], [13, 4]]
    np.testing.assert_array_equal(progress.traces["t"][:, 0], [[np.nan, np.nan], [3, 1]])
    assert median_run(np.array([4, 1, 3, 2])) == 3


def test_options_as_people_type_them():
    typed = {"Holm": "Yes", "alpha": "0.01", "summary": None, "indicators": "HV, igd"}
    assert Options.from_data(typed) == Options(holm=True, alpha=0.01, indicators=["hv", "igd"])


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"basline": "a"}, "Did you mean 'baseline'"),
        ({"indicators": ["igd+"]}, "Unknown indicator"),
        ({"test": "ranksum"}, "Did you mean 'rank_sum'"),
        ({"alpha": 5}, "between 0 and 1"),
        ({"holm": "maybe"}, "true or false"),
        ({"crossed": "transfer"}, "two or three slots"),
        ({"tables": 2}, "name the paper"),
        (["igd"], "must hold settings"),
    ],
)
def test_bad_options_are_explained(section, message):
    with pytest.raises(ComposerError, match=message):
        Options.from_data(section)


def test_the_budget_and_the_population_are_stated(made_up):
    runs = made_up.cell("a", "p", [1, 2], budget=1500)
    caption = made_up.table(made_up.report(runs), "results-igd").caption
    assert "budget of 1,500 evaluations over all its tasks, and a population of 10" in caption
    report = made_up.report(runs + made_up.cell("a", "q", [1, 2]))
    assert made_up.table(report, "budgets").rows == [
        ["p", "1,500", "10", "all"],
        ["q", "100", "10", "all"],
    ]


def test_variants_that_are_equal_everywhere_are_not_ranked(made_up):
    runs = made_up.cell("a", "p", [5, 6]) + made_up.cell("b", "p", [7, 8])
    report = made_up.report(runs, indicators="hv,igd", figures="svg")
    names = {table.name for table in report.tables}
    assert "ranks-igd" in names
    assert not names & {"ranks-hv", "standard-scores-hv"}
    assert not report.sections[0].pictures
    assert "not ranked" in made_up.table(report, "results-hv").caption


def test_a_cell_says_how_many_runs_were_feasible(made_up):
    unsolved = made_up.run("a", "p", 2, [made_up.task([[1, 0]], violation=1.0)])
    table = made_up.table(
        made_up.report([*made_up.cell("a", "p", [1, 2]), unsolved]), "results-igd"
    )
    assert table.rows[0][2] == "inf, 2 of 3 feasible"
    assert table.records[0]["feasible_runs"] == 2
