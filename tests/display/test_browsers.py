"""The page and the manual, opened from disk in Chromium and in Firefox."""

from pathlib import Path

import moocore
import numpy as np
import pytest

import composer

ROOT = Path(__file__).parents[2]
SHOWN = """{
  task: document.querySelector("#task").selectedIndex,
  marked: document.querySelector("#tasks .current").sectionRowIndex,
  across: document.querySelector("#across").value,
  title: document.querySelector("#front .xtitle").textContent,
  limit: document.querySelector("[aria-label='most f1']").value,
  f1: [...document.querySelectorAll("#rows td:nth-child(2)")].map((cell) => +cell.textContent),
}"""


def bowl(shift):
    def function(x):
        return np.column_stack([((x - corner - shift) ** 2).sum(axis=1) for corner in np.eye(3)])

    return composer.Task(function, [-2] * 3, [2] * 3, vectorized=True)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Its archive holds far more than its populations, as that of `frugal` does."""
    method = composer.get_method("nsga2", ["archive=all"])
    result = composer.minimize(
        [bowl(0), bowl(0.3)], method, evaluations=480, population=6, history=80
    )
    return result, result.to_html(tmp_path_factory.mktemp("run") / "r.html").as_uri()


def test_progress_follows_the_history_and_controls_agree_after_back(tab, run, tmp_path):
    result, address = run
    tab.go(address)
    tab.choose("#task", 1)
    calls, volume = (tab.read(f"document.querySelector('#progress').data.at(-1).{a}") for a in "xy")
    final = result.tasks[1].f
    point = final.max(axis=0) + 0.1 * np.ptp(final, axis=0)
    exact = {
        at.evaluations // 2: moocore.hypervolume(at.fronts[1], ref=point) for at in result.history
    }
    assert volume == pytest.approx([exact[n] / exact[calls[-1]] for n in calls], abs=0.02)

    (elsewhere := tmp_path / "elsewhere.html").write_text("<p>Elsewhere")
    tab.choose("#across", 2)
    tab.type("[aria-label='most f1']", "1\n")
    tab.go(elsewhere.as_uri())
    for come_back in (tab.back, *tab.other_returns):
        come_back()
        shown = tab.read(f"({SHOWN})")
        assert shown["task"] == shown["marked"]
        assert shown["across"] == shown["title"]
        f1 = result.tasks[shown["task"]].f[:, 0]
        assert shown["f1"] == pytest.approx(f1[f1 <= float(shown["limit"] or "inf")], rel=1e-4)
    assert not tab.read("document.querySelector('main :is(input, select):not([autocomplete=off])')")


@pytest.fixture(scope="module")
def manual(tmp_path_factory):
    """The real site, cut to one page: the whole takes long to build."""
    pytest.importorskip("material")
    from mkdocs.commands.build import build
    from mkdocs.config import load_config

    site = tmp_path_factory.mktemp("site")
    config = load_config(str(ROOT / "mkdocs.yml"), site_dir=str(site))
    only_results = config.exclude_docs.from_lines(["*.md", "*.ipynb", "*.py", "!results.md"])
    config.exclude_docs = only_results
    events = config.plugins.events["files"]
    events.remove(config.hooks["docs/site_hooks.py"].on_files)  # It would follow the links.
    build(config)
    return site


def test_the_manual_is_searched_from_disk(tab, manual):
    tab.go((manual / "results.html").as_uri())
    assert not tab.read("document.querySelector('script[src^=http]')")
    tab.click(".md-search__input")
    tab.type(".md-search__input", "knee")
    link = tab.wait_for("document.querySelector('.md-search-result__link[href*=pick-one]')?.href")
    assert link.startswith((manual / "results.html").as_uri())
