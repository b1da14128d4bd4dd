"""What the driver makes of the states that Slurm reports. Its commands are stood in for."""

from types import SimpleNamespace

import pytest

from composer import ComposerError
from composer.cli import slurm

submitit = pytest.importorskip("submitit")


@pytest.fixture
def cluster(monkeypatch, tmp_path):
    """Job 7_0 has completed, and 7_1 goes through the `states`, one for each question."""
    cluster = SimpleNamespace(states=[], cancelled=[], accounting=True)

    def output(command, *words):
        if command == "scancel":
            cluster.cancelled += words
            return ""
        if command == "sacct" and not cluster.accounting:
            return None
        if (state := cluster.states.pop(0)) == "Ctrl-C":
            raise KeyboardInterrupt
        header = "JobID|State\n" if command == "sacct" else ""
        return f"{header}7_0|COMPLETED\n" + (f"7_1|{state}\n" if state else "")

    monkeypatch.setattr(slurm, "_output", output)
    monkeypatch.setattr(slurm, "_POLL_SECONDS", 0)
    watcher = submitit.slurm.slurm.SlurmInfoWatcher()
    cluster.jobs = [
        SimpleNamespace(
            job_id=job, watcher=watcher, paths=SimpleNamespace(result_pickle=tmp_path / job)
        )
        for job in ("7_0", "7_1")
    ]
    return cluster


@pytest.mark.parametrize("accounting", [True, False])
@pytest.mark.parametrize("end", ["COMPLETED", "TIMEOUT", "PREEMPTED", "NODE_FAIL", "FAILED"])
def test_only_a_state_of_ending_ends_the_wait(cluster, end, accounting):
    cluster.accounting = accounting
    cluster.states = [None, "CONFIGURING", "SUSPENDED", "STOPPED", "REQUEUE_HOLD", "NEW", end]
    slurm.follow(cluster.jobs)
    assert cluster.states == cluster.cancelled == []


def test_a_job_that_slurm_has_forgotten_ends_with_its_result(cluster):
    cluster.states = ["RUNNING", None]
    cluster.jobs[1].paths.result_pickle.touch()
    slurm.follow(cluster.jobs)


def test_a_cancellation_is_noticed_though_the_job_answers_first(cluster):
    cluster.states = ["RUNNING", "COMPLETING", "CANCELLED by 1000"]
    cluster.jobs[1].paths.result_pickle.touch()
    with pytest.raises(ComposerError, match="cancelled Slurm's job 7_1, so nothing is submitted"):
        slurm.follow(cluster.jobs)


def test_ctrl_c_cancels_the_array(cluster):
    cluster.states = ["PENDING", "Ctrl-C"]
    with pytest.raises(KeyboardInterrupt):
        slurm.follow(cluster.jobs)
    assert cluster.cancelled == ["7"]
