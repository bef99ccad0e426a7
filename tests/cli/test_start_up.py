"""What only a fresh process shows."""

import json
import os
import subprocess
import sys

import pytest

from lsframework import save

HEAVY = {"numba", "llvmlite", "mip", "highsbox", "highspy", "pyscipopt", "scipy"}
KERNEL = """
import numpy as np
from lsframework.arrays import Floats1
from lsframework.kernels import kernel

@kernel
def second(values: Floats1) -> float:
    return values[1]

print(second(np.arange(3.0)))
"""


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def test_help_and_the_list_of_plugins_load_neither_numba_nor_a_solver():
    for command in ("--help", "plugins"):
        log = python("-X", "importtime", "-m", "lsframework", command).stderr
        loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
        assert "lsframework" in loaded and not loaded & HEAVY


@pytest.mark.slow
def test_no_solver_prints_beside_the_result(workshop, workshop_optimum, tmp_path):
    save(workshop, tmp_path / "workshop.json")
    flags = "--bound lp --bound highs --backend cbc --heuristic none --json".split()
    done = python("-m", "lsframework", "solve", "workshop.json", *flags, cwd=tmp_path)
    assert json.loads(done.stdout)["cost"] == workshop_optimum
    assert done.stderr == ""


@pytest.mark.slow
def test_a_kernel_compiles_once_where_no_usual_folder_can_be_written(tmp_path):
    # A file in a folder's place stops even the superuser, which permissions do not.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    (tmp_path / "tiny.py").write_text(KERNEL)
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked), "TMPDIR": str(tmp_path)}
    first, second = (python("tiny.py", cwd=tmp_path, env=environment) for _ in "12")
    assert first.stdout == second.stdout == "1.0\n"
    assert "Compiling" in first.stderr and second.stderr == ""
    assert list(tmp_path.glob("lsframework-kernels-*/**/*.nbi"))


@pytest.mark.slow
def test_logs_go_to_standard_error_as_json(workshop, tmp_path):
    save(workshop, tmp_path / "workshop.json")
    flags = "--bound lp --heuristic none --node-limit 1 --log debug --log-json".split()
    done = subprocess.run(
        [sys.executable, "-m", "lsframework", "solve", tmp_path / "workshop.json", *flags],
        capture_output=True,
        text=True,
    )
    assert "finished" in [json.loads(line)["event"] for line in done.stderr.splitlines()]
