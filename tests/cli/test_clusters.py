"""A scheduler's signals, dead jobs and a disk that falters are never the fault of a run."""

import errno
import os
import signal
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from command_helpers import SMALL, contents, study_bits

import composer
from composer.cli.hydra_app import HydraApp
from composer.cli.waiting import all_jobs_awaited
from composer.studies import disk

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
needs_submitit = pytest.mark.skipif(not find_spec("submitit"), reason="needs submitit")

# Sends the signal named in the file `at-N` during the Nth call, counted over all processes.
MODEL = """
import os, signal
from pathlib import Path

def evaluate(x):
    with open("calls", "a") as calls:
        calls.write(".")
    order = Path(f"at-{os.path.getsize('calls')}")
    if order.exists():
        name, habit = order.read_text().split()
        try:
            signal.raise_signal(getattr(signal, name))
        except BaseException:
            if habit == "swallows":
                return 1e9, 1e9
            raise
        raise OSError("The simulator got the signal too.")
    return x[0], 1 - x[0] + x[1] ** 2
"""
STUDY = "-m method=nsga2 problem=slow.yaml evaluations=20 population=10 on_error=count jobs=1"
LAUNCHED = "output=out hydra/launcher=basic"


@pytest.fixture
def signalled(workspace):
    Path("slow.py").write_text(MODEL)
    Path("slow.yaml").write_text("tasks: [{function: slow.py:evaluate, lower: [0, 0], upper: 1}]")

    def signalled(name, calls, habit="plain"):
        Path("calls").write_text("")
        for number in calls:
            Path(f"at-{number}").write_text(f"{name} {habit}")

    return signalled


@pytest.fixture
def handlers():
    """Those of Submitit, for a time limit, a requeue, and SIGTERM."""

    def time_limit(*_):
        raise RuntimeError("Job not requeued")

    own = {
        signal.SIGUSR2: time_limit,
        signal.SIGUSR1: lambda *_: sys.exit(144),
        signal.SIGTERM: lambda *_: None,
    }
    before = {number: signal.signal(number, handler) for number, handler in own.items()}
    yield
    assert {number: signal.signal(number, before[number]) for number in own} == own


@pytest.fixture
def scheduler(monkeypatch, handlers):
    """Each job is a scheduler's job of its own, though all run in this process."""
    launch = HydraApp.launch

    def launch_apart(*arguments):
        with monkeypatch.context() as patch:
            patch.setattr("composer.execution.scheduler._watch", None)
            for number, handler in own.items():
                signal.signal(number, handler)
            launch(*arguments)

    own = {n: signal.getsignal(n) for n in (signal.SIGUSR1, signal.SIGUSR2, signal.SIGTERM)}
    monkeypatch.setattr(HydraApp, "launch", launch_apart)


@pytest.mark.usefixtures("scheduler")
@pytest.mark.parametrize("habit", ["plain", "swallows"])
@pytest.mark.parametrize("name", ["SIGUSR2", "SIGTERM"])
def test_a_signal_is_booked_to_no_evaluation_and_no_run(command, signalled, name, habit):
    command(f"{STUDY} runs=2 output=calm")
    signalled(name, [5, 30], habit)
    command(f"{STUDY} runs=2 journal=journal {LAUNCHED}")
    assert study_bits("out") == study_bits("calm")
    assert composer.load("out").frame.failed.sum() == 0
    assert Path("calls").stat().st_size == 2 * 20 + 2


@pytest.mark.usefixtures("scheduler")
def test_a_run_longer_than_the_time_limit_needs_a_journal(command, signalled):
    signalled("SIGUSR2", range(4, 200, 4))
    assert "ended its job 3 times" in command(f"{STUDY} {LAUNCHED}", status=1).err
    command(f"{STUDY} journal=journal {LAUNCHED}")
    assert composer.load("out").frame.failed.tolist() == [0]


@pytest.mark.usefixtures("handlers")
@pytest.mark.parametrize("habit", ["plain", "swallows"])
@pytest.mark.parametrize(("name", "error"), [("SIGUSR2", RuntimeError), ("SIGUSR1", SystemExit)])
def test_in_a_job_of_ones_own_the_handlers_error_comes_out(signalled, name, error, habit):
    options = {"evaluations": 20, "population": 10, "on_error": "count", "journal": "journal"}
    signalled(name, [5], habit)
    with pytest.raises(error):
        composer.minimize("slow.yaml", "nsga2", **options)
    assert composer.minimize("slow.yaml", "nsga2", recheck=False, **options).failed == 0
    assert Path("calls").stat().st_size == 21


@pytest.mark.usefixtures("handlers")
def test_a_failure_after_sigterm_ends_the_run_unbooked(signalled):
    signalled("SIGTERM", [15])
    result = composer.minimize("slow.yaml", evaluations=20, population=10, on_error="count")
    assert (result.stopped, result.evaluations, result.failed) == ("interrupt", 14, 0)


@needs_submitit
def test_submitit_submits_again_what_its_time_limit_cut_off(command, signalled):
    command(f"{STUDY} runs=2 output=calm")
    signalled("SIGUSR2", [25])
    launcher = "hydra/launcher=submitit_local hydra.launcher.timeout_min=5"
    command(f"{STUDY} runs=2 output=out {launcher}")
    assert study_bits("out") == study_bits("calm")
    assert Path("calls").stat().st_size == 45


@needs_submitit
def test_a_dead_job_does_not_send_the_healthy_ones_out_again(command, monkeypatch):
    import submitit

    submitted = []

    class Job:
        """Works when it is waited for. The very first dies."""

        def __init__(self, work, arguments):
            self.work, self.arguments, self.returned = work, arguments, []
            submitted.append(self)

        def wait(self):
            if self is not submitted[0] and not self.returned:
                self.returned = [self.work(*self.arguments)]

        def results(self):
            self.wait()
            if not self.returned:
                raise submitit.core.utils.UncompletedJobError("no output")
            return self.returned

    def map_array(executor, work, *columns):
        return [Job(work, arguments) for arguments in zip(*columns, strict=True)]

    monkeypatch.setattr(submitit.Executor, "map_array", map_array)
    monkeypatch.setattr(submitit, "JobEnvironment", lambda: type("Where", (), {"job_id": "1"}))
    command(f"-m method=nsga2 {SMALL} runs=3 jobs=3 output=out hydra/launcher=submitit_local")
    assert (len(submitted), len(composer.load("out").runs)) == (4, 3)


def test_a_dead_ray_job_waits_for_the_others(monkeypatch):
    """No Ray is started: its two calls are stood in for."""
    core = pytest.importorskip("hydra_plugins.hydra_ray_launcher._core")
    awaited = []
    monkeypatch.setattr(core, "launch_job_on_ray", lambda number: number)
    monkeypatch.setattr("ray.wait", lambda references, fetch_local: awaited.extend(references))
    with pytest.raises(OSError, match="died"), all_jobs_awaited("plugin.RayLauncher"):
        assert [core.launch_job_on_ray(number) for number in range(3)] == [0, 1, 2]
        raise OSError("Job 0 died.")
    assert awaited == [0, 1, 2]


@pytest.mark.parametrize("access", ["read_bytes", "lstat", "iterdir", "write_bytes"])
def test_an_error_of_the_disk_is_not_damage(command, monkeypatch, access):
    line = f"-m method=nsga2 {SMALL} output=out"
    command(line)
    before, real, failures = contents("out/runs"), getattr(Path, access), [0]

    def falter(path, *arguments):
        if "runs" in path.parts:
            failures[0] += 1
            if failures[0] % period:
                raise OSError(errno.ESTALE, os.strerror(errno.ESTALE))
        return real(path, *arguments)

    monkeypatch.setattr(disk, "_PAUSES", (0, 0))
    with monkeypatch.context() as patch:
        patch.setattr(Path, access, falter)
        period = 3
        assert "1 skipped as already done, 1 to run" in command(f"{line} runs=2").err
        assert len(composer.load("out").runs) == 2
        period = 10**6
        with pytest.raises(composer.ComposerError, match=os.strerror(errno.ESTALE)):
            composer.run_study({"problems": ["cihs"], "evaluations": 200}, "out")
            composer.load("out")
    assert contents("out/runs").items() > before.items()
    assert not Path("out/damaged").exists()
