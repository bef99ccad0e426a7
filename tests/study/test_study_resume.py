"""A study that is killed midway, on local workers and on a real Dask cluster on loopback."""

import contextlib
import json
import logging
import os
import socket
import subprocess
import sys
import time

import psutil
import pytest

from lsframework import InputError, Observer, compare

SEEDS = list(range(5))
STUDY = f"""
seeds = {SEEDS}
time_limit = 300
generate = {{ items = 2, window = 3 }}
[strategies.gated]
bound = "lp"
observer = {{ name = "gate", folder = "FOLDER" }}
"""
PLUGIN = """
    import os, pathlib, time
    from lsframework import Observer, hookimpl

    class Gate(Observer):
        "Notes each start of a run, and holds all but the first two while the gate is shut."
        name = "gate"

        def __init__(self, folder: str):
            self.folder = pathlib.Path(folder)

        def start(self, context):
            (self.folder / f"{context.settings.seed}-{os.getpid()}.start").touch()
            while context.settings.seed >= 2 and not (self.folder / "open").exists():
                time.sleep(0.02)

    @hookimpl
    def lsframework_strategies():
        return [Gate]
"""


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def gone(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


class Bench:
    def __init__(self, folder):
        self.folder, self.output, self.study = folder, folder / "out", folder / "study.toml"
        self.study.write_text(STUDY.replace("FOLDER", folder.as_posix()))
        self.processes = []

    def start(self, *command):
        """Start a Python module in an empty folder of its own."""
        home = self.folder / f"home-{len(self.processes)}"
        home.mkdir()
        search = os.pathsep.join([str(self.folder / "site"), os.environ.get("PYTHONPATH", "")])
        environment = os.environ | {"PYTHONPATH": search, "TMPDIR": str(home)}
        with open(home / "log", "w") as log:
            arguments = [sys.executable, "-m", *map(str, command)]
            process = psutil.Popen(
                arguments, cwd=home, env=environment, stdout=log, stderr=subprocess.STDOUT
            )
        self.processes.append(process)
        return process

    def compare(self, *flags):
        return self.start("lsframework", "compare", self.study, "--output", self.output, *flags)

    def starts(self):
        """The seed and process of each run that was ever begun."""
        return sorted(tuple(map(int, p.stem.split("-"))) for p in self.folder.glob("*.start"))

    def held(self):
        pids = (pid for seed, pid in self.starts() if seed >= 2 and psutil.pid_exists(pid))
        return [process for process in map(psutil.Process, pids) if not gone(process)]

    def stored(self):
        return {path.name: path.read_text() for path in self.output.glob("runs/[!.]*.json")}

    def kill_midway(self, *flags):
        """Kill the study with two runs stored and two in progress."""
        study = self.compare(*flags)
        eventually(lambda: len(self.stored()) == 2 and len(self.held()) == 2)
        left = study.children(recursive=True) + self.held()
        study.kill()
        eventually(lambda: all(map(gone, left)))
        return self.stored()

    def assert_each_run_once(self, early):
        records = self.stored()
        assert sorted(json.loads(text)["seed"] for text in records.values()) == SEEDS
        assert early.items() < records.items()
        assert [seed for seed, _ in self.starts() if seed < 2] == [0, 1]
        lines = (self.output / "runs.csv").read_text().splitlines()[1:]
        assert [line.split(",")[2:4] for line in lines] == [[str(s), "optimal"] for s in SEEDS]


@pytest.fixture
def bench(tmp_path, install_plugin):
    install_plugin("gate-plugin", PLUGIN)
    bench = Bench(tmp_path)
    yield bench
    for process in bench.processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()
        process.wait()


@pytest.mark.slow
def test_local_workers_resume_after_a_kill(bench):
    early = bench.kill_midway("--workers", 2)
    (bench.folder / "open").touch()
    first = compare(bench.study, bench.output, workers=2, progress=False)
    bench.assert_each_run_once(early)

    starts = bench.starts()
    first.report.unlink()
    assert compare(bench.study, bench.output, progress=False) == first
    assert first.report.exists() and bench.starts() == starts


@pytest.mark.slow
def test_a_cluster_survives_a_killed_study_and_a_killed_worker(bench):
    pytest.importorskip("distributed")
    card, private = bench.folder / "scheduler.json", ("--host", "127.0.0.1", "--no-dashboard")
    private += ("--dashboard-address", "127.0.0.1:0")
    bench.start("distributed.cli.dask_scheduler", *private, "--port", 0, "--scheduler-file", card)
    eventually(lambda: card.exists() and card.read_text().strip().endswith("}"))
    address = json.loads(card.read_text())["address"]
    worker = ("distributed.cli.dask_worker", address, *private, "--nthreads", 1, "--no-nanny")
    victim, _ = bench.start(*worker), bench.start(*worker)
    early = bench.kill_midway("--cluster", address)

    study = bench.compare("--cluster", address)
    eventually(lambda: len(bench.held()) == 2)
    left = victim.children(recursive=True)
    assert set(left) & set(bench.held())
    victim.kill()
    eventually(lambda: all(map(gone, left)))
    (bench.folder / "open").touch()
    assert study.wait(120) == 0
    bench.assert_each_run_once(early)


@pytest.mark.slow
def test_a_run_that_kills_every_worker_fails_alone(bench):
    distributed = pytest.importorskip("distributed")

    class Killer(Observer):
        def start(self, context):
            if context.settings.seed == 0:
                psutil.Process().parent().parent().kill()
            time.sleep(60 if context.settings.seed == 0 else 0)

    study = {"generate": {"items": 2, "window": 3}, "seeds": [0, 1, 2]}
    study["strategies"] = {"deadly": {"bound": "lp", "heuristic": "none", "observer": Killer}}
    private = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    private["scheduler_kwargs"] = {"allowed_failures": 1, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **private) as cluster:
        runs = compare(study, bench.output, cluster=cluster.scheduler_address, progress=False).runs
    assert [run["status"] for run in runs] == ["crashed", "optimal", "optimal"]
    assert runs[0]["error"] == "each of the 2 workers that ran it died"


def test_an_address_without_a_scheduler_is_refused(bench, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("lsframework.study.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as closed, pytest.raises(InputError, match="no scheduler answers"):
        closed.bind(("127.0.0.1", 0))
        compare(bench.study, bench.output, cluster=f"127.0.0.1:{closed.getsockname()[1]}")


HOLDING = """
    import pathlib, time
    from lsframework import Heuristic, hookimpl

    class Once(Heuristic):
        "Finds a plan in the first run only, and then holds that run."
        name = "once"

        def __init__(self, folder: str):
            self.mark = pathlib.Path(folder, "found")

        def propose(self, context, node, budget):
            if not self.mark.exists():
                self.mark.touch()
                yield context.data.lot_for_lot
                time.sleep(600)

    @hookimpl
    def lsframework_strategies():
        return [Once]
"""


@pytest.mark.slow
def test_a_killed_run_goes_on_from_its_checkpoint(tmp_path, install_plugin):
    install_plugin("holding-plugin", HOLDING)
    bench = Bench(tmp_path)
    bench.study.write_text(
        "time_limit = 300\ngap = 0.999\ngenerate = { items = 2, window = 3 }\n"
        f"[strategies.a]\nbound = 'lp'\nheuristic = {{ name = 'once', folder = '{tmp_path}' }}\n"
    )
    study = bench.compare()
    eventually(lambda: any("lots" in f.read_text() for f in tmp_path.glob("out/runs/[!.]*point")))
    left = study.children(recursive=True)
    study.kill()
    eventually(lambda: all(map(gone, left)))

    assert bench.compare().wait() == 0
    (record,) = map(json.loads, bench.stored().values())
    assert (record["status"], record["found_by"]) == ("optimal", "once")
    assert record["seconds"] > record["resumed_after"] > 0
    assert not list(bench.output.glob("runs/*.checkpoint"))
