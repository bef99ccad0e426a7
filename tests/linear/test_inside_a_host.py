"""The solver as a guest in another program. A fault here may be a crash, hence the processes."""

import math
import subprocess
import sys
import threading
from pathlib import Path

import attrs
import numpy as np
import pytest

from lsframework.basics.budget import Clock
from lsframework.linear.adapter import guard
from lsframework.linear.formulation import formulate
from lsframework.lp import MipRequest, load_backend

PROGRAM = Path(__file__).with_name("host_program.py")


def output_of(*names):
    done = subprocess.run([sys.executable, PROGRAM, *names], capture_output=True, text=True)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    return done.stdout.splitlines()


@pytest.mark.slow
def test_the_hosts_own_model_first_and_then_the_garbage_collector():
    assert output_of("theirs_first", "garbage")[-1] == "ok"


@pytest.mark.slow
def test_the_hosts_own_model_second_and_then_many_solves():
    assert output_of("ours_first", "at_once", "many_solves")[-1] == "ok"


@pytest.mark.slow
def test_cbc_leaves_standard_output_to_the_host():
    *lines, count, _ = output_of("printing")
    assert lines == ["line"] * int(count)


def test_solvers_that_cannot_be_stopped_do_not_pile_up(monkeypatch):
    monkeypatch.setattr(guard, "_GRACE_SECONDS", 0)
    release, started = threading.Event(), []
    try:
        for _ in range(5):
            assert not guard.run_guarded(lambda: (started.append(1), release.wait()), Clock(0))
        assert len(started) <= 2 and guard.still_running()
    finally:
        release.set()
    assert guard.run_guarded(lambda: None, Clock(math.inf))


def test_a_refused_call_proves_nothing_and_says_so(workshop):
    model, highs = formulate(workshop.data).model, load_backend("highs")
    broken = attrs.evolve(model, lower=np.full(len(model.cost), 1e40), upper=model.upper + 1e41)
    solution = highs.Session(broken, Clock(math.inf)).solve(math.inf)
    assert solution.bound == -math.inf and "HiGHS reported an error" in solution.doubt
    solution = highs.solve_mip(model, MipRequest(threads=-1), Clock(math.inf))
    assert solution.bound == -math.inf and "HiGHS reported an error" in solution.doubt
