"""Runs the code in docs/tutorial.md and docs/plugins.md as it is written."""

import csv
import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from lsframework.engine.strategies import KINDS

ROOT = Path(__file__).resolve().parents[2]
TEXT = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
BLOCKS = re.findall(r"(?:^`(\S+)`:\n\n)?^```(\w+)\n(.*?)^```", TEXT, re.DOTALL | re.MULTILINE)
PROGRAMS = {"python": [sys.executable], "lsframework": [sys.executable, "-m", "lsframework"]}


def test_the_example_package_is_what_the_tutorial_writes():
    written = {name: content for name, _, content in BLOCKS if name}
    files = filter(Path.is_file, (ROOT / "examples").glob("*/*"))
    assert written == {f"{path.parent.name}/{path.name}": path.read_text() for path in files}


@pytest.mark.slow
def test_write_install_test_and_compare_a_plugin(tmp_path):
    site = str(tmp_path / "site")
    # pip builds with the hatchling that is here, and leaves this environment as it is.
    offline = ["--no-index", "--no-build-isolation", "--target", site]
    paths = filter(None, [site, os.environ.get("PYTHONPATH")])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    printed = ""
    for name, language, content in BLOCKS:
        if name:
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(content)
            continue
        assert language == "sh"
        for program, *words in map(shlex.split, content.splitlines()):
            command = [*PROGRAMS[program], *words, *(offline if "pip" in words else [])]
            done = subprocess.run(
                command, cwd=tmp_path, env=environment, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stdout + done.stderr
            printed += done.stdout

    assert "[lsframework-rounding]" in printed and printed.count("1 passed") == 2
    assert json.loads((tmp_path / "dairy-plan.json").read_text())["cost"] == 210
    assert json.loads((tmp_path / "plan.json").read_text())["found_by"] == "rounding"
    with open(tmp_path / "results" / "runs.csv", encoding="utf-8-sig") as file:
        runs = list(csv.DictReader(file))
    totals = {
        strategy: sum(float(run["cost"]) for run in runs if run["strategy"] == strategy)
        for strategy in ("thesis", "rounding")
    }
    assert len(runs) == 4 and totals["rounding"] < totals["thesis"]


@pytest.mark.slow
def test_the_starters_in_the_reference_keep_their_contracts():
    page = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")
    module = {}
    exec("\n".join(re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE)), module)
    module["test_contracts"]()
    assert {starter.kind for starter in module["lsframework_strategies"]()} == set(KINDS)


def test_the_examples_of_the_rules_hold():
    for name in ("rules.md", "lines.md", "writing-a-rule.md"):
        page = (ROOT / "docs" / name).read_text(encoding="utf-8")
        code = "\n".join(re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE))
        assert "assert" in code
        exec(code, {})
