"""The result's page, used in a real browser."""

import csv

import attrs
import numpy as np
import pytest

import composer
from composer.files import read_table

MARKUP = [
    "</script><script>alert(1)</script>",
    '<img src=x onerror="alert(2)">',
    '<a href="http://localhost/">$x$ %{y} &amp;</a>',
    '=1+1, "日本"',
]


def sphere(objectives, name=None, shift=0.5):
    def function(x):
        directions = x[:, :objectives] + 0.01
        radius = 1 + ((x[:, objectives:] - shift) ** 2).sum(axis=1, keepdims=True)
        return radius * directions / np.linalg.norm(directions, axis=1, keepdims=True)

    return composer.Task(function, [0] * 8, [1] * 8, vectorized=True, name=name)


def solved(tasks, generations=10, population=20):
    budget = len(tasks) * population * generations
    return composer.minimize(tasks, "mo_mfea", evaluations=budget, population=population)


def shown_rows(page):
    return [int(text) for text in page.locator("#rows tbody td:first-child").all_inner_texts()]


def hover(page, row):
    page.evaluate("byId('front').scrollIntoView({block: 'center'})")
    point = page.locator("#front .scatterlayer .trace").nth(-2).locator(".point").nth(row)
    point.hover(force=True)
    return page.locator("#front .hovertext").text_content()


def downloaded(page):
    with page.expect_download() as waiting:
        page.click("#download")
    return waiting.value.path()


def test_from_a_front_to_a_chosen_design(opened):
    result = solved([sphere(2), sphere(3), sphere(6)])
    page, frame = opened(result), result.tasks[0].frame()
    assert shown_rows(page) == list(frame.index)
    knee = frame.index[frame["f1"] == result.tasks[0].pick()["f1"]][0]
    assert page.inner_text("#selected-title").startswith(f"Row {knee}, the knee")
    assert f"x8: {frame['x8'][knee]:.5g}" in hover(page, knee)

    page.get_by_label("most f1").fill("0,7")
    page.keyboard.press("Enter")
    assert shown_rows(page) == list(frame.index[frame["f1"] <= 0.7])

    track = page.locator(".track").nth(1)
    track.scroll_into_view_if_needed()
    box = track.bounding_box()
    page.mouse.move(box["x"] + 15, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 15, box["y"] - 20)
    page.mouse.up()
    kept = frame[(frame["f1"] <= 0.7) & (frame["f2"] >= frame["f2"].agg(["min", "max"]).mean())]
    assert 0 < len(kept) < len(frame)
    assert shown_rows(page) == list(kept.index)

    page.get_by_role("button", name="x8").click()
    saved = np.loadtxt(downloaded(page), delimiter=",", skiprows=1, ndmin=2)
    np.testing.assert_array_equal(saved, kept.sort_values("x8", kind="stable"))
    page.click("#reset")
    assert len(shown_rows(page)) == len(frame)

    for index, objectives in ((1, 3), (2, 6)):
        page.select_option("#task", index=index)
        assert page.locator(".axis .objective").count() == objectives
        assert page.locator("#rows tbody tr").count() == len(result.tasks[index].f)
        assert page.locator("#progress .point").count() > 5
    assert page.locator("#front .point").count() == len(result.tasks[2].f) + 1
    assert "f6: " in hover(page, 0)

    exchange = result.exchange
    survived, made = (counts[0, 1:].sum() for counts in (exchange.survived, exchange.offspring))
    assert f"{survived} of {made} " in page.locator("#help tbody tr").first.inner_text()


def test_a_box_on_the_front_keeps_what_is_inside(opened):
    result = solved([sphere(2)])
    page, frame = opened(result), result.tasks[0].frame()
    area = page.locator("#front .nsewdrag")
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    page.mouse.move(box["x"] + 2, box["y"] + box["height"] - 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 2, steps=3)
    page.mouse.up()
    page.wait_for_selector("#reset:enabled")
    most = float(page.get_by_label("most f1").input_value())
    assert shown_rows(page) == list(frame.index[frame["f1"] <= most]) != list(frame.index)
    assert page.locator("#help-section").is_hidden()


def test_names_and_values_stay_text(opened):
    def function(x):
        return {MARKUP[2]: x[MARKUP[0]], MARKUP[3]: x[MARKUP[0]] ** 2, "__proto__": MARKUP[1]}

    variables = [composer.Real(MARKUP[0], 0, 1), composer.Categorical(MARKUP[1], MARKUP)]
    tasks = [
        composer.Task(
            function, variables=variables, objectives=MARKUP[2:], maximize=MARKUP[3], name=name
        )
        for name in MARKUP
    ]
    result = solved(tasks, generations=3)
    page = opened(result, title=MARKUP[0])
    assert page.title() == page.inner_text("h1") == MARKUP[0]
    assert page.locator("#task option").all_inner_texts() == MARKUP
    assert page.text_content("#front .ytitle") == f"{MARKUP[3]} (max)"
    assert f"{MARKUP[0]}: " in hover(page, 0)
    assert page.locator("img, a[href], svg a").count() == 0
    table, frame = read_table(downloaded(page)), result.tasks[0].frame()
    assert table.header == list(frame)
    assert [row[1] for row in table.rows] == list(frame[MARKUP[1]])
    assert "\"'=1+1" in downloaded(page).read_text("utf-8-sig")


def test_fifty_tasks_with_a_model_and_some_that_found_nothing(opened):
    tasks = [sphere(2, f"wing {number}", number / 50) for number in range(47)]
    tasks += [composer.Task(lambda x: x[0], 0, 1), composer.Task(lambda x: (x[0], 1), 0, 1)]
    tasks.append(composer.Task(lambda x: (x[0], 1), 0, 1, constraints=lambda x: 1 + x[0]))
    result = solved(tasks, generations=4, population=8)
    failed = result.tasks[48]
    failed = attrs.evolve(failed, x=failed.x[:0], f=failed.f[:0], violation=failed.violation[:0])
    learned = {"task_likeness": np.eye(50), "prediction_quality": np.linspace(0, 1, 50)}
    page = opened(
        attrs.evolve(
            result,
            tasks=(*result.tasks[:48], failed, result.tasks[49]),
            milestones=[attrs.evolve(at, traces=at.traces | learned) for at in result._milestones],
        )
    )
    assert page.locator("#help tbody tr").count() == 50
    assert "No feasible point was found for 1 of the 50 tasks: task50" in page.inner_text(
        "#warnings"
    )
    assert "no sign that one helped another" in page.inner_text("#help-note")
    assert page.locator("#pairs .ytick").count() == page.locator("#likeness .xtick").count() == 50
    assert page.locator("#quality .scatterlayer .trace").count() == 50
    page.locator("#tasks tbody tr").nth(47).click()
    assert "its best value" in page.inner_text("#progress-note")
    page.select_option("#task", index=48)
    assert "no evaluation succeeded" in page.inner_text("#warning")
    page.select_option("#task", index=49)
    assert "No feasible point" in page.inner_text("#warning")
    assert "violation" in page.inner_text("#rows thead")
    assert page.inner_text("#count").startswith("0 solutions; ")
    assert page.locator("#tasks tbody tr:last-child td").nth(1).inner_text() == "0"
    assert page.locator("#front .legendtext").all_text_contents() == ["infeasible"]


def test_every_kind_of_column_can_be_limited(opened):
    def function(x):
        gain = np.inf if x["speed"] > 0.8 else -80 * x["speed"]
        return {"f1": x["speed"], "f2": -x["speed"], "gain": gain, "mixed": -2 if gain < 0 else "-"}

    labels = [f"<b>{number}" for number in range(14)]
    variables = [
        composer.Permutation("tour", 70),
        composer.Real("speed", 0, 1),
        composer.Categorical("alloy", labels),
    ]
    task = composer.Task(function, variables=variables, objectives=["f1", "f2"])
    result = solved([task], generations=1)
    page, frame = opened(result), result.tasks[0].frame()

    def limited(name, text):
        page.get_by_label(name, exact=True).fill(text)
        page.keyboard.press("Enter")
        return shown_rows(page)

    page.get_by_role("button", name="gain").click()
    assert shown_rows(page) == list(frame.sort_values("gain", kind="stable").index)
    saved = [row[-2:] for row in csv.reader(downloaded(page).read_text().splitlines())][1:]
    assert [float(gain) for gain, _ in saved] == sorted(frame["gain"])
    assert {mixed for _, mixed in saved} == {"-2", "'-"}

    assert len(limited("most speed", "1,500")) == len(frame)
    as_shown = f"{frame['speed'][3]:.5g}"
    limited("least speed", as_shown)
    assert "“1,500” on speed is not applied" in page.inner_text("#limit-error")
    assert limited("most speed", as_shown) == [3]
    assert page.locator("#limit-error").is_hidden()
    page.click("#reset")

    ticked = {min(frame["alloy"]), max(frame["alloy"])}
    for label in ticked:
        page.get_by_label(label, exact=True).check()
    kept = frame[frame["alloy"].isin(ticked)]
    assert set(shown_rows(page)) == set(kept.index)
    page.select_option("#add-axis", label="tour[69]")
    least = kept["tour[69]"].max()
    assert set(limited("least tour[69]", str(least))) == set(kept.index[kept["tour[69]"] == least])


@pytest.mark.parametrize("path", [".", 3])
def test_a_path_that_cannot_be_written_is_explained(path):
    with pytest.raises(composer.ComposerError, match=r"Cannot write|needs a file's path"):
        solved([sphere(2)], generations=1).to_html(path)
