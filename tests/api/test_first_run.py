"""A solve whose kernels are not compiled yet, and one whose cache cannot be written."""

import os
import subprocess
import sys
import textwrap

import pytest

pytestmark = pytest.mark.slow

KERNEL = """
from lsframework.kernels import kernel

@kernel
def one() -> int:
    return 1
"""
PROGRAM = """
import lsframework as ls
from lsframework.api import first_run
import slow_part

problem = ls.Problem(periods=3, items=[ls.Item("A", setup_cost=50, holding_cost=1, demand=20)])
"""
PART = """
import importlib
import lsframework as ls

class Compiled(ls.Heuristic):
    def prepare(self):
        importlib.import_module("its_kernel")

    def propose(self, context, node, budget):
        yield context.data.lot_for_lot
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "its_kernel.py").write_text(KERNEL)
    (tmp_path / "slow_part.py").write_text(PART)

    def python(program):
        done = subprocess.run(
            [sys.executable, "-c", PROGRAM + textwrap.dedent(program)],
            cwd=tmp_path,
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done

    return python


def test_a_proof_does_not_wait_and_the_next_solve_finds_the_kernel(run):
    program = """
        first_run._may_go_ahead = lambda config: True
        result = ls.solve(problem, bound="lp", heuristic=slow_part.Compiled())
        print(result.status, result.cost, "Compiled" in result.plugin_seconds)
    """
    first = run(program)
    assert first.stdout == "optimal 110.0 False\n" and "Meanwhile" in first.stderr
    run("import its_kernel")
    later = run(program)
    assert later.stdout == "optimal 110.0 True\n" and not later.stderr


def test_without_a_proof_it_says_what_it_waits_for(run):
    done = run("""
        first_run._may_go_ahead = lambda config: True
        parts = {"bound": "lp", "heuristic": ["lot-for-lot", slow_part.Compiled()]}
        print("Compiled" in ls.solve(problem, node_limit=1, **parts).plugin_seconds)
    """)
    assert done.stdout == "True\n"
    assert "A plan costs 150.00. Waiting for these to compile: Compiled." in done.stderr


@pytest.mark.parametrize(
    "fault",
    [
        "numba.core.caching.IndexDataCacheFile._open_for_write = full",
        "os.makedirs = os.mkdir = pathlib.Path.mkdir = full",
    ],
)
def test_a_cache_that_cannot_be_written_costs_only_a_note(run, fault):
    done = run(f"""
        import os, pathlib, numba.core.caching

        def full(*arguments, **keywords):
            raise OSError(28, "No space left on device")

        {fault}
        result = ls.solve(problem, bound="lp", heuristic=slow_part.Compiled())
        print(result.status, result.notes)
    """)
    assert done.stdout.startswith("optimal") and "could not be kept" in done.stdout
