import json
import os
import subprocess
import sys
import textwrap

import pytest

import lsframework as ls
from lsframework import Item, Problem, Resource, Route
from lsframework.cli import main

PLANT = Problem(
    periods=["W1", "W2", "W3"],
    items=[Item("A", demand=[10, 5, 20], setup_cost=15, holding_cost=1)],
    resources=[Resource("Press", 25)],
    routing=[Route("A", "Press", unit_time=1)],
)
HIGHS = "--preset", "highs"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ls.save(PLANT, "plant.json")
    return tmp_path


@pytest.fixture
def run(capfd):
    def run(*arguments):
        return main(arguments), *capfd.readouterr()

    return run


def with_plugin(source, *arguments):
    """Run the command in a process of its own, with a bound named `odd` installed."""
    os.mkdir("odd-1.dist-info")
    files = {
        "odd-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: odd\nVersion: 1\n",
        "odd-1.dist-info/entry_points.txt": "[lsframework]\nodd = odd\n",
        "odd.py": "import ctypes, os, signal, threading, time\nimport lsframework as ls\n"
        "class Odd(ls.Bound):\n name = 'odd'\n def evaluate(self, context, node, budget):\n"
        + textwrap.indent(textwrap.dedent(source), "  ")
        + "\n@ls.hookimpl\ndef lsframework_strategies():\n return [Odd]\n",
    }
    for name, text in files.items():
        with open(name, "w") as file:
            file.write(text)
    command = "solve", "plant.json", "--bound", "odd", "--heuristic", "lot-for-lot", *arguments
    return subprocess.run(
        [sys.executable, "-m", "lsframework", *command], capture_output=True, text=True
    )


def test_the_summary_has_the_cost_the_proof_and_the_saving(run):
    code, out, _ = run("solve", "plant.json", *HIGHS)
    assert code == 0
    for words in ("Cost 35.00", "holding 5.00", "Gap 0.00%", "saves 10.00", "A W1 W1 15"):
        assert words in " ".join(out.split())


def test_an_edited_plan_is_priced_or_faulted(run, folder):
    run("solve", "plant.json", *HIGHS, "--output", "plan.csv")
    plan = folder / "plan.csv"
    assert plan.read_text() == "item,start,arrival,quantity\nA,W1,W1,15\nA,W3,W3,20\n"
    plan.write_text("item,start,quantity\nA,W1,15\nA,W3,21\n")
    code, out, _ = run("check", "plant.json", "plan.csv")
    assert (code, "36.00" in out, "1 more than can be needed" in out) == (0, True, True)
    code, out, _ = run(
        "solve", "plant.json", "--start", "plan.csv", "--time-limit", "0", "--json", *HIGHS
    )
    assert (code, json.loads(out)["cost"]) == (0, 35)

    plan.write_text("item,start,quantity\nA,W1,30\n")
    code, out, _ = run("check", "plant.json", "plan.csv", "--json", "--output", "why.html")
    assert code == 1
    assert [found["rule"] for found in json.loads(out)["violations"]] == ["stock", "capacity"]
    assert "Press is 5 over its capacity" in (folder / "why.html").read_text()
    code, out, _ = run("solve", "plant.json", "--start", "plan.csv", *HIGHS)
    assert (code, "A is 5 short" in out, "so it was repaired" in out) == (0, True, True)


def test_an_infeasible_problem_is_explained_everywhere(run, folder):
    (folder / "tight.json").write_text(
        (folder / "plant.json").read_text().replace("25", "[0, 25, 25]")
    )
    outputs = [f"--output=why.{kind}" for kind in ("json", "html", "xlsx", "csv")]
    code, out, _ = run("solve", "tight.json", *HIGHS, *outputs)
    assert code == 3
    for text in (out, (folder / "why.json").read_text(), (folder / "why.html").read_text()):
        assert "Press is 10 short in period W1" in text
    assert ((folder / "why.xlsx").exists(), (folder / "why.csv").exists()) == (True, False)


def test_no_plan_within_the_limits_is_not_called_infeasible(run, folder):
    limits = *HIGHS, "--heuristic=none", "--time-limit=0"
    code, out, _ = run(
        "solve", "plant.json", *limits, "--json", "--output=a.html", "--output=a.xlsx"
    )
    assert (code, json.loads(out)["status"], json.loads(out)["diagnosis"]) == (4, "unknown", None)
    assert "One may still exist" in (folder / "a.html").read_text()


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("plan.pdf", "must end in"),
        ("nowhere/plan.csv", "does not exist"),
        ("taken.csv", "not a file"),
        ("tables/items.csv", "overwrite an input"),
        ("tables/receipts.csv", "become a table"),
        ("link.csv", "overwrite an input"),
        ("./start.json", "overwrite an input"),
        ("config.json", "overwrite an input"),
    ],
)
def test_a_bad_output_is_refused_before_the_solve(run, folder, monkeypatch, output, cause):
    ls.save(PLANT, "tables")
    (folder / "taken.csv").mkdir()
    (folder / "link.csv").symlink_to("tables/items.csv")
    (folder / "start.json").write_text("{}")
    (folder / "config.json").write_text("")
    monkeypatch.setattr("lsframework.api.solver.Solver.run", lambda *_: pytest.fail("it solved"))
    inputs = "tables", "--start", "start.json", "--config", "config.json"
    code, out, err = run("solve", *inputs, "--output", output)
    assert (code, out, cause in err) == (2, "", True)


@pytest.mark.slow
def test_no_chatter_reaches_standard_output():
    source = """
        print("from Python"), os.write(1, b"raw"), ctypes.CDLL(None).printf(b"buffered")
        threading.Timer(0.5, print, ["late"]).start()
    """
    done = with_plugin(source, "--json", "--node-limit", "1")
    assert json.loads(done.stdout)["cost"] == 45
    assert all(word in done.stderr for word in ("from Python", "raw", "buffered", "late"))


@pytest.mark.slow
def test_a_failing_plugin_is_named_and_the_best_plan_is_written():
    done = with_plugin("raise ZeroDivisionError('oops')", "--output", "plan.json")
    assert (done.returncode, "'odd'" in done.stderr, "Traceback" in done.stderr) == (5, True, False)
    assert ls.check(PLANT, ls.load_plan("plan.json", PLANT)).cost == 45


@pytest.mark.slow
def test_ctrl_c_ends_with_the_best_plan():
    done = with_plugin("signal.raise_signal(signal.SIGINT)", "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["reason"], result["cost"]) == (0, "interrupted", 45)


def test_a_terminal_shows_progress(run, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    _, out, err = run("solve", "plant.json", *HIGHS, "--json")
    assert (json.loads(out)["cost"], "cost 35.00" in err) == (35, True)


@pytest.mark.parametrize("following", ["next.json", "next.xlsx", "next"])
def test_the_next_instance_carries_on_from_a_roll(run, following):
    arguments = "--steps=1", "--json", "--output=done.xlsx", "--next", following
    code, out, _ = run("roll", "plant.json", *arguments, *HIGHS)
    rollout = json.loads(out)
    assert (code, rollout["cost"]) == (0, 20)
    assert [(lot["period"], lot["quantity"]) for lot in rollout["lots"]] == [(1, 15)]
    assert ls.load_plan("done.xlsx", PLANT).lots == (ls.Lot("A", 1, 15),)
    assert ls.solve(following, preset="highs").cost == 15


def test_a_roll_that_gets_stuck_exits_3_with_its_steps(run, folder):
    (folder / "tight.json").write_text((folder / "plant.json").read_text().replace("25", "12"))
    code, out, _ = run("roll", "tight.json", "--steps=3", "--lookahead=1", *HIGHS)
    assert (code, "Press is 8 short in period W3" in out, "2 lots started" in out) == (
        3,
        True,
        True,
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ["--steps=1", "--next=plant.json"],
        ["--steps=3", "--next=next.json"],
        ["--steps=1", "--next=a.json", "--output=a.json"],
        ["--steps=0"],
    ],
)
def test_a_bad_roll_is_refused(run, arguments):
    assert run("roll", "plant.json", *arguments)[:2] == (2, "")
    assert ls.load("plant.json") == PLANT
