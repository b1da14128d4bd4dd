"""Sweeps on a Slurm of one node, which this file starts on loopback. See CONTRIBUTING.md."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(
    not os.environ.get("COMPOSER_TEST_SLURM"), reason="set COMPOSER_TEST_SLURM=1"
)

CONFIG = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES State=UP
"""
MODEL = """
import os, time
def f(x):
    if job := os.environ.get("SLURM_JOB_ID"):
        with open(f"{job}.calls", "a") as calls:
            calls.write(".")
        while not os.path.exists("go"):
            time.sleep(0.1)
    return x[0], 1 - x[0] + x[1] ** 2
"""
SWEEP = (
    "-m method=nsga2 problem=p.yaml runs=2 jobs=2 evaluations=20 population=10 output=out "
    "hydra/launcher=submitit_slurm"
)


def until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def ask(*words):
    return subprocess.run(words, capture_output=True, text=True).stdout.split()


def queued():
    return ask("squeue", "-h", "-r", "-o", "%i")


@contextmanager
def started(*words):
    with subprocess.Popen(words) as process:
        try:
            yield process
        finally:
            process.terminate()


@pytest.fixture(scope="module", autouse=True)
def slurm():
    host = socket.gethostname().partition(".")[0]
    assert os.geteuid() == 0, "Slurm's daemons need root."
    assert socket.gethostbyname(host) == "127.0.0.1", "Slurm listens at the host name's address."
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        home.chmod(0o755)
        with (
            socket.create_server(("127.0.0.1", 0)) as a,
            socket.create_server(("127.0.0.1", 0)) as b,
        ):
            ports = [each.getsockname()[1] for each in (a, b)]
        (home / "slurm.conf").write_text(CONFIG.format(host=host, home=home, ports=ports))
        stack.enter_context(pytest.MonkeyPatch.context()).setenv("SLURM_CONF", f"{home}/slurm.conf")
        (home / "munge.key").touch(0o600)
        (home / "munge.key").write_bytes(os.urandom(128))
        files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed")]
        stack.enter_context(started("munged", "-F", f"--socket={home}/munge.socket", *files))
        until((home / "munge.socket").exists)
        stack.enter_context(started("slurmctld", "-D"))
        stack.enter_context(started("slurmd", "-D"))
        until(lambda: ask("sinfo", "-h", "-o", "%T") == ["idle"])
        yield


@pytest.fixture
def sweep(tmp_path, monkeypatch):
    """The command, once both of its jobs are in their first call."""
    monkeypatch.chdir(tmp_path)
    Path("model.py").write_text(MODEL)
    Path("p.yaml").write_text("tasks: [{function: model.py:f, lower: [0, 0], upper: 1}]")
    with started(Path(sys.executable).with_name("composer"), *SWEEP.split()) as command:
        try:
            until(lambda: len(calls()) == 2 or command.poll() is not None)
            assert command.poll() is None
            yield command
        finally:
            command.kill()
            ask("scancel", "--partition=all")
            until(lambda: not queued())


def calls():
    return [file.stat().st_size for file in Path().glob("*.calls")]


def test_suspended_jobs_are_waited_for(sweep):
    jobs = queued()
    ask("scontrol", "suspend", ",".join(jobs))
    time.sleep(25)  # Submitit gives up on a job 15 seconds after it takes it for ended.
    assert ask("squeue", "-h", "-r", "-o", "%T") == ["SUSPENDED"] * 2
    Path("go").touch()
    ask("scontrol", "resume", ",".join(jobs))
    assert sweep.wait(90) == 0
    assert (calls(), len(list(Path("out/runs").glob("*/*.npz")))) == ([20, 20], 2)


def test_cancelled_jobs_stay_cancelled(sweep):
    ask("scancel", *queued())
    assert sweep.wait(90) == 1
    assert (calls(), queued()) == ([1, 1], [])


def test_ctrl_c_cancels_the_jobs(sweep):
    sweep.send_signal(signal.SIGINT)
    assert sweep.wait(90) == 130
    until(lambda: not queued())
    assert calls() == [1, 1]
