"""A run that stops ends its programs on the user's executor, and leaves that fit for more work."""

import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from composer import Problem, Program, Task
from composer.execution.calling import CallContext
from composer.execution.workers import Pool

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="The program is a shell script")

SPAWNING = partial(ProcessPoolExecutor, mp_context=multiprocessing.get_context("spawn"))


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, SPAWNING])
def test_programs_end_and_queued_ones_never_start(kind, tmp_path):
    pids = tmp_path / "calls" / "pids"
    (tmp_path / "solver.sh").write_text(
        'if [ "$1" = 1.0 ]; then echo 4 2; else echo $$ >> ../pids; exec sleep 100; fi'
    )
    problem = Problem([Task(Program("sh solver.sh {x}", here=tmp_path), 0, 1)])
    slow = {number: (0, np.zeros((1, 1)), CallContext()) for number in range(3)}
    with kind(1) as executor:
        pool = Pool(problem, executor)
        assert not list(pool.run(slow, lambda: pids.exists() and bool(pids.read_text()), True))
        [(_, outcome)] = pool.run({3: (0, np.ones((1, 1)), CallContext())}, lambda: False, True)
    assert outcome.objectives.tolist() == [[4, 2]]
    assert list(pids.parent.iterdir()) == [pids]
    with pytest.raises(ProcessLookupError):
        os.kill(int(pids.read_text()), 0)
