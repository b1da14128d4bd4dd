"""`executor=` on a real Dask cluster of two worker processes, on loopback."""

import logging
import os
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from helpers import evaluated

from composer import ComposerError, Problem, Task, minimize

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGKILL")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    # On a busy machine, a worker's restart can take longer than the cluster would wait for it.
    patience = dask.config.set({"distributed.deploy.lost-worker-timeout": "10 minutes"})
    with (
        patience,
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            local_directory=str(tmp_path_factory.mktemp("dask")),
            silence_logs=logging.CRITICAL,
        ) as started,
    ):
        yield started


@pytest.fixture
def client(cluster):
    with distributed.Client(cluster) as connected:
        yield connected


def solutions(fuse=None, **options):
    def simulate(x, rng):
        if fuse and rng.bit_generator.seed_seq.spawn_key == (25,) and not Path(fuse).exists():
            Path(fuse).write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return x[0], 1 - x[0] + x[1] + 0.01 * rng.random()

    tasks = [Task(simulate, [0, 0], [1, 1]), Task(simulate, [0, 1], [1, 2])]
    result = minimize(tasks, "mo_mfea", evaluations=60, population=6, time_limit=200, **options)
    return result.evaluations, result.failed, [(t.x.tolist(), t.f.tolist()) for t in result.tasks]


def test_a_worker_that_is_killed_in_mid_run_changes_no_bit(client, tmp_path):
    workers = client.run(os.getpid).values()
    assert solutions(tmp_path / "fuse", executor=client.get_executor()) == solutions()
    assert int((tmp_path / "fuse").read_text()) in workers
    assert solutions(executor=client, workers=2) == solutions()


def test_a_point_that_kills_every_worker_fails_alone(cluster, client, monkeypatch):
    monkeypatch.setattr(cluster.scheduler, "allowed_failures", 0)  # Each death costs a second.

    def simulate(x):
        time.sleep(0.1)
        return os._exit(1) if x[0] == 0 else x

    problem = Problem([Task(simulate, 0, 9)])
    options = {"executor": client, "on_error": "count", "time_limit": 200}
    (f, *_), evaluator = evaluated(problem, np.arange(8.0)[:, None], **options)
    assert f.ravel().tolist() == [np.inf, *range(1, 8)]
    assert "The worker process died" in evaluator.counts.first_failure[0]


def test_a_lost_cluster_is_explained_and_the_journal_goes_on(client, tmp_path):
    def close(progress):
        if progress.evaluations > 20:
            client.close()

    journal = tmp_path / "run.jsonl"
    with pytest.raises(ComposerError, match="The executor"):
        solutions(executor=client, journal=journal, callback=close, on_error="count")
    assert 20 < journal.read_text().count('"f"') < 60
    assert solutions(journal=journal, recheck=False) == solutions()
    assert journal.read_text().count('"f"') == 60
