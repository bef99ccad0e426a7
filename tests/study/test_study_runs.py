"""One study of plugins that misbehave in every way, and all that it writes."""

import csv
import json
import os
import shutil
import signal
import subprocess
import time

import filelock
import psutil
import pytest

import lsframework
from lsframework import Bound, Heuristic, InputError, Relaxation, compare
from lsframework.basics import budget
from lsframework.cli import main

HOSTILE = "=<script>alert(1)</script> $x^$ 工場"
PROBLEM = lsframework.generate(items=3, window=4, setup_cost="low", seed=1)


class Trouble(Heuristic):
    def __init__(self, how: str = "", note: str = ""):
        self.how, self.note = how, note

    def prepare(self):
        if self.how == "missing":
            raise InputError("install its extra")
        if self.how == "compile":
            self.hours = getattr(self, "hours", 0) + 1
            budget.perf_counter = lambda: time.perf_counter() + 3600 * self.hours

    def start(self, context):
        assert not hasattr(lsframework, "polluted")
        lsframework.polluted = True

    def propose(self, context, node, budget):
        if self.how == "segfault":
            print("last words", flush=True)
            os.kill(os.getpid(), signal.SIGSEGV)
        elif self.how == "hang":
            with open(self.note, "w") as note:
                note.write(str(subprocess.Popen(["sleep", "100"]).pid))
            time.sleep(100)
        elif self.how == "swell":
            self.held = b"x" * (450 * 2**20)
        elif self.how == "allocate":
            self.held = bytearray(2**60)
        elif self.how == "raise":
            raise KeyError("<b>oops</b>")
        yield context.data.net_requirement


class Liar(Bound):
    def __init__(self, value: float = 0.0):
        self.value = value

    def evaluate(self, context, node, budget):
        return Relaxation(self.value)


class Picky(Liar):
    def decline(self, problem):
        return "too small"


def troubled(how, note="", **limits):
    return {"bound": "lp", "heuristic": Trouble(how, note), "node_limit": 1, **limits}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("study")


@pytest.fixture(scope="module")
def study(folder):
    optimum = lsframework.solve(PROBLEM, bound="lp", gap=0)
    assert optimum.cost * 1.002 < optimum.lot_for_lot_cost
    ways = ("segfault", "swell", "allocate", "raise", "pollute", "compile")
    strategies = {how: troubled(how) for how in ways} | {
        "hang": troubled("hang", str(folder / "pid"), time_limit=0.5),
        "again": troubled("pollute"),
        "liar": {"bound": Liar(optimum.cost * 1.001), "heuristic": "lot-for-lot"},
        "caught": {"bound": Liar(optimum.lot_for_lot_cost * 1.01), "heuristic": "lot-for-lot"},
        "picky": {"bound": Picky()},
        HOSTILE: {"bound": "lp"},
    }
    strategies["liar"]["gap"] = 1 - optimum.cost / optimum.lot_for_lot_cost
    return {"instances": [PROBLEM], "strategies": strategies, "grace": 1, "memory_limit": 400}


@pytest.fixture(scope="module")
def comparison(study, folder):
    return compare(study, folder, workers=2, progress=False)


@pytest.fixture(scope="module")
def rows(comparison):
    return {row["strategy"]: row for row in comparison.runs}


def stored(folder, strategy):
    (path,) = (folder / "runs").glob(f"*_{strategy}_*.json")
    return path


@pytest.mark.slow
def test_each_failure_is_recorded_as_what_it_was(rows, folder):
    assert {name: row["status"] for name, row in rows.items() if row["error"]} == {
        "segfault": "crashed",
        "hang": "hung",
        "swell": "out-of-memory",
        "allocate": "out-of-memory",
        "raise": "failed",
        "caught": "failed",
        "picky": "declined",
    }
    assert rows[HOSTILE]["status"] == "optimal"
    assert "last words" in json.loads(stored(folder, "segfault").read_text())["output"]


def test_what_a_hung_run_started_ends_with_it(comparison, folder):
    pid = int((folder / "pid").read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_runs_start_clean_and_preparing_is_not_timed(rows):
    assert rows["pollute"]["cost"] == rows["again"]["cost"] == rows["compile"]["cost"] > 0
    assert rows["compile"]["seconds"] < 3600


def test_wrong_bounds_are_faults_in_every_report(comparison, rows, folder):
    assert [name for name, row in rows.items() if row["fault"]] == ["liar", "caught"]
    assert len(comparison.faults) == 2
    for name in ("report.html", "tables.md", "tables.tex"):
        assert "FAULT" in (folder / name).read_text(encoding="utf-8")


def test_a_record_has_its_origin_and_a_plan_that_checks(rows, folder):
    path = stored(folder, "pollute")
    record = json.loads(path.read_text())
    assert record["strategy"]["heuristic"] == [{"name": "Trouble", "how": "pollute", "note": ""}]
    assert record["packages"] == {"lsframework": lsframework.__version__}
    assert record["machine"]["cores"] and record["libraries"]["numpy"] and record["trace"]
    assert len(record["instance_hash"]) == 64 and record["peak_memory_mib"] > 10
    verdict = lsframework.check(PROBLEM, lsframework.load_plan(path, PROBLEM))
    assert verdict.cost == pytest.approx(rows["pollute"]["cost"])


def test_the_csv_has_every_run_and_no_formula(comparison, folder):
    with open(folder / "runs.csv", encoding="utf-8", newline="") as file:
        lines = list(csv.DictReader(file))
    assert [line["status"] for line in lines] == [row["status"] for row in comparison.runs]
    assert lines[-1]["strategy"] == "'" + HOSTILE
    assert float(lines[-1]["cost"]) == comparison.runs[-1]["cost"]


def test_results_go_into_a_data_frame(comparison):
    frame = pytest.importorskip("pandas").DataFrame(comparison.runs)
    assert len(frame) == 12 and frame["cost"].min() == comparison.runs[-1]["cost"]


@pytest.mark.slow
def test_the_report_shows_in_a_browser_without_a_network(comparison):
    browsers = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or pytest.skip("chromium is not on PATH")
    quiet = "gpu quic background-networking component-update sync".split()
    flags = ["--no-first-run", *(f"--disable-{feature}" for feature in quiet)]
    with browsers.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium, args=flags).new_page()
        requests = []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(comparison.report.as_uri())
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert len(widths) == 4 and all(widths)
        assert [url for url in requests if not url.startswith(("file:", "data:"))] == []
        assert page.locator("script").count() == 0
        assert HOSTILE in page.inner_text("body") and "<b>oops</b>" in page.inner_text("body")
        assert page.get_by_role("alert").is_visible()


@pytest.mark.slow
def test_only_what_is_missing_damaged_or_named_runs_again(comparison, study, folder, tmp_path):
    shutil.copytree(folder / "runs", tmp_path / "runs")
    stored(tmp_path, "pollute").unlink()
    stored(tmp_path, "again").write_text('{"format": "lsframework-ru')
    before = {path: path.stat().st_ino for path in (tmp_path / "runs").iterdir()}
    kept = {name: study["strategies"][name] for name in ("pollute", "again", "raise", "hang")}
    redone = stored(tmp_path, "raise").read_text()
    fewer = compare(study | {"strategies": kept}, tmp_path, redo=["raise"], progress=False)
    assert [row["status"] for row in fewer.runs] == ["feasible", "feasible", "failed", "hung"]
    assert stored(tmp_path, "raise").read_text() != redone
    for name in ("hang", "liar"):
        assert stored(tmp_path, name).stat().st_ino == before[stored(tmp_path, name)]
    assert fewer.faults == () and "liar" not in fewer.report.read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_strategy_that_cannot_load_stops_the_study_before_any_run(study, tmp_path):
    strategies = {"fine": {"bound": "v1"}, "bad": troubled("missing")}
    with pytest.raises(InputError, match=r"strategies.bad: cannot run on .*: install its extra"):
        compare(study | {"strategies": strategies}, tmp_path, progress=False)
    assert not list((tmp_path / "runs").iterdir())


def test_two_studies_cannot_share_a_folder(study, tmp_path):
    with filelock.FileLock(tmp_path / ".lock"), pytest.raises(InputError, match="another study"):
        compare(study, tmp_path)


@pytest.mark.slow
def test_the_command_sums_up_and_exits_5_on_a_fault(tmp_path, capsys):
    (tmp_path / "best.csv").write_text("instance,cost\nn2-general-high-uncap-0,1\n")
    text = 'best_known = "best.csv"\n[generate]\nitems = 2\n[strategies.cuts]\nbound = "v1"'
    (tmp_path / "study.toml").write_text(text)
    assert main(["compare", str(tmp_path / "study.toml"), "--output", str(tmp_path)]) == 5
    printed = capsys.readouterr()
    assert "Cheapest" in printed.out and "FAULT" in printed.out
    assert "but best.csv has a plan that costs 1" in printed.err
    assert lsframework.load(next((tmp_path / "generated").iterdir())).name in printed.err
