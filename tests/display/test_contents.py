import base64
import re
from types import SimpleNamespace
from xml.etree import ElementTree

import moocore
import numpy as np
import pytest

import composer
from composer.display.curves import volume_shares
from composer.display.helping import in_words
from composer.display.transfers import verdict


@pytest.mark.parametrize(("objectives", "error"), [(2, 0.005), (3, 0.015), (6, 0.05)])
def test_the_progress_is_near_the_exact_hypervolume(objectives, error):
    random = np.random.default_rng(1)
    sets = []
    for radius in (1.6, 1.3, 1.1, 1.2, 1.0):
        rays = np.abs(random.normal(size=(30, objectives)))
        sets.append(radius * rays / np.linalg.norm(rays, axis=1, keepdims=True))
    sets = [f * np.logspace(-3, 3, objectives) for f in sets]
    point = sets[-1].max(axis=0) + 0.1 * np.ptp(sets[-1], axis=0)
    exact = np.array([moocore.hypervolume(np.vstack(sets[: n + 1]), ref=point) for n in range(5)])
    assert volume_shares(sets, sets[-1]) == pytest.approx(exact / exact[-1], abs=error)


@pytest.mark.parametrize(
    ("offspring", "survived", "expected", "own", "words"),
    [
        (100, 40, 20, 1000, "more often"),
        (100, 5, 20, 1000, "less often"),
        (100, 26, 20, 1000, "no clear difference"),
        (100, 40, 20, 10, "no clear difference"),
        (10**6, 205_000, 200_000, 10**6, "no clear difference"),
        (6, 3, 1, 1000, "too few to tell"),
        (100, 50, np.nan, 0, "too few to tell"),
        (0, 0, 0, 1000, "none"),
    ],
)
def test_a_verdict_needs_a_clear_difference(offspring, survived, expected, own, words):
    assert verdict(offspring, survived, expected, own) == words


def test_a_notebook_shows_a_table_and_the_fronts_without_scripts():
    def task(name):
        return composer.Task(
            lambda x: (x[0], x[0]), 0, 1, name=name, objectives=["<i>", "$a$"], maximize="$a$"
        )

    tasks = [task(f"<script>{number}") for number in range(13)]
    result = composer.minimize(tasks, "nsga2", evaluations=520, population=20)
    for html in (result._repr_html_(), result.tasks[0]._repr_html_()):
        assert "<td>&lt;script&gt;0</td><td>20</td><td>40</td>" in html
        assert "<script" not in html
        assert "<i>" not in html
        picture = ElementTree.fromstring(base64.b64decode(re.search('base64,(.*?)"', html)[1]))
        assert {"<script>0", "<i>", "$a$ (max)"} <= set(picture.itertext())
    assert "The first 12 tasks are drawn" in result._repr_html_()


@pytest.mark.parametrize("archive", ["population", "nondominated", "even", "all"])
def test_the_milestones_hold_what_the_history_does(archive):
    method = composer.get_method("nsga2", [f"archive={archive}"])
    result = composer.minimize("cihs", method, evaluations=400, population=4, history=100)
    history = {at.evaluations: at.fronts for at in result.history}
    assert result._milestones[-1].evaluations == 400
    for at in result._milestones:
        for held, front in zip(at.fronts, history[at.evaluations], strict=True):
            assert set(map(tuple, front)) <= set(map(tuple, held))


def test_failed_calls_are_put_into_words():
    task = composer.Task(lambda x: (x[0], np.nan if x[0] > 0.4 else 1), 0, 1, name="<i>")
    result = composer.minimize(task, "nsga2", evaluations=40, population=20)
    sentence = f"{result.failed} of 40 calls failed and gave no value, in &lt;i&gt;."
    assert sentence in result._repr_html_()


@pytest.mark.parametrize(
    ("likeness", "calls", "words"),
    [
        (0.1, 9, "found the tasks unrelated"),
        (0.5, 9, "may be chance, for a with b (0.50). The model found no task related to c."),
        (-0.9, 9, "a and b helped each other (-0.90). The model found no task related to c."),
        (0.9, 0, "b helped a (0.90)"),
    ],
)
def test_who_helped_whom_follows_the_model(likeness, calls, words):
    tasks = [SimpleNamespace(name=name, evaluations=calls if name == "b" else 9) for name in "abc"]
    matrix = np.array([[1, likeness, 0], [likeness, 1, np.nan], [0, np.nan, 1]])
    assert words in in_words(tasks, None, matrix)
