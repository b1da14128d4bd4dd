import json
import signal
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from helpers import result_bits

from composer import ComposerError, Task, minimize
from composer.trials import codec

FIXTURE = Path(__file__).parent / "data" / "journal-v1.jsonl"
SCRIPT = """
import os, signal
import composer

def simulate(x):
    with open("calls", "a") as calls:
        calls.write(".")
    if os.path.getsize("calls") == 37:
        os.kill(os.getpid(), signal.SIGKILL)
    return (x[0], 1 - x[0] + x[1]) if x[1] < 0.8 else None

task = composer.Task(simulate, [0, 0], [1, 1])
for journal in ("run.jsonl", None):
    result = composer.minimize(task, "nsga2", evaluations=100, population=10, journal=journal)
    print(result.tasks[0].x.tobytes().hex(), result.failed, os.path.getsize("calls"))
"""


class Noisy:
    def __init__(self, interrupt_at=None):
        self.rng, self.calls, self.interrupt_at = np.random.default_rng(0), 0, interrupt_at

    def __call__(self, x):
        self.calls += 1
        if self.calls == self.interrupt_at:
            raise KeyboardInterrupt
        return x[0] + self.rng.random(), 1 / int(x[1] < 0.6) - x[0]


def run(function, journal, **options):
    options = {"evaluations": 60, "population": 10, "on_error": "count"} | options
    return minimize(Task(function, [0, 0], [1, 1]), "nsga2", journal=journal, **options)


def test_the_stored_format_still_reads(tmp_path):
    first, second, third, fourth = codec.read(FIXTURE).table.records.values()
    assert (first.x.tolist(), first.f.tolist(), first.violation) == ([0.1, 2], [0.1 + 0.2, -4], 0.5)
    assert (second.task, second.state, second.raised) == (1, "failed", "ValueError: no mesh")
    assert (third.number, third.x.tolist(), third.f.tolist()) == (2, [4], [1])
    assert (fourth.number, fourth.x.tolist(), fourth.state) == (3, [5], "failed")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGKILL")
def test_a_killed_run_with_a_torn_record_ends_with_the_same_bits(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "script.py"]
    assert subprocess.run(command, cwd=tmp_path).returncode == -signal.SIGKILL
    journal = tmp_path / "run.jsonl"
    whole = journal.read_bytes()
    journal.write_bytes(whole[: whole.rindex(b'"f"') + 7])
    output = subprocess.check_output(command, cwd=tmp_path, text=True)
    resumed, undisturbed = map(str.split, output.splitlines())
    assert resumed[:2] == undisturbed[:2]
    assert int(resumed[2]) == 102  # The call that was killed, and the one whose record was torn.


@pytest.mark.filterwarnings("ignore:Task .* draws random numbers")
def test_a_noisy_function_resumes_after_ctrl_c_and_then_replays_whole(tmp_path):
    function, journal = Noisy(interrupt_at=25), tmp_path / "new" / "run.jsonl"
    assert run(function, journal).stopped == "interrupt"
    resumed, replayed, undisturbed = (
        run(function, journal),
        run(function, journal),
        run(Noisy(), None),
    )
    assert function.calls == 61
    assert resumed.failed == replayed.failed == undisturbed.failed > 0
    assert np.array_equal(resumed.tasks[0].f, undisturbed.tasks[0].f)
    assert np.array_equal(replayed.tasks[0].f, undisturbed.tasks[0].f)
    assert run(function, journal, on_error="raise").failed == resumed.failed
    assert function.calls == 61


def test_a_changed_function_is_refused_until_the_user_vouches_for_it(tmp_path):
    def scaled(factor):
        return lambda x: factor * x

    journal = tmp_path / "run.jsonl"
    first = run(scaled(1), journal)
    before = journal.read_text()
    with pytest.raises(ComposerError, match="other tasks") as caught:
        run(scaled(2), journal)
    assert journal.read_text() == before
    journal.write_text(before + str(caught.value).partition("instead: ")[2])
    assert np.array_equal(run(scaled(2), journal).tasks[0].f, first.tasks[0].f)


def test_the_trials_stand_under_other_settings_and_count_against_the_budget(tmp_path):
    journal = tmp_path / "run.jsonl"

    def paid():
        lines = map(json.loads, journal.read_text().splitlines())
        return [tuple(line["x"][0]) for line in lines if "f" in line]

    run(np.sqrt, journal)
    with warnings.catch_warnings(action="error"):
        longer = run(np.sqrt, journal, evaluations=80)
    assert result_bits(longer) == result_bits(run(np.sqrt, None, evaluations=80))
    for budget, total in (40, 80), (80, 80), (100, 100):
        with pytest.warns(UserWarning, match="80 trials stand"):
            other = run(np.sqrt, journal, seed=2, evaluations=budget)
        assert other.evaluations == len(paid()) == len(set(paid())) == total
        assert np.array_equal(other.tasks[0].f, np.sqrt(other.tasks[0].x))
    with warnings.catch_warnings(action="error"):  # The run since the change is replayed.
        assert result_bits(run(np.sqrt, journal, seed=2, evaluations=100)) == result_bits(other)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("my thesis\n", "not a journal"),
        ('{"format": "composer-journal", "version": 4}\n', "Upgrade"),
    ],
)
def test_other_files_are_left_alone(tmp_path, content, message):
    (tmp_path / "file").write_text(content)
    with pytest.raises(ComposerError, match=message):
        run(np.sqrt, tmp_path / "file")
    assert (tmp_path / "file").read_text() == content


def test_a_folder_is_no_journal(tmp_path):
    with pytest.raises(ComposerError, match="cannot be used"):
        run(np.sqrt, tmp_path)
