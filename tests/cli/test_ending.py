"""However a solve is ended, its best plan is written."""

import json
import signal
import subprocess
import sys

import psutil
import pytest

import lsframework as ls

PLUGIN = """
import pathlib, time
import lsframework as ls

class Waiting(ls.Heuristic):
    name = "waiting"

    def propose(self, context, node, budget):
        yield context.data.lot_for_lot
        print("waiting", flush=True)
        while budget.remaining > 0:
            time.sleep(0.01)

@ls.hookimpl
def lsframework_strategies():
    return [Waiting]
"""
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it has no such signals")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_request_to_end_is_as_ctrl_c(name, workshop, install_plugin, tmp_path, monkeypatch):
    install_plugin("waiting-plugin", PLUGIN)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    ls.save(workshop, tmp_path / "plant.json")
    flags = "--bound lp --heuristic waiting --output plan.json --checkpoint saved.json".split()
    command = [sys.executable, "-m", "lsframework", "solve", "plant.json", *flags]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # The tests themselves may be run with a hang-up ignored, which a child would inherit.
    pipes["preexec_fn"] = lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
        assert any(line == "waiting\n" for line in process.stderr)
        process.send_signal(getattr(signal, name))
        process.communicate()
    plan, saved = (json.loads((tmp_path / f).read_text()) for f in ("plan.json", "saved.json"))
    assert (process.returncode, plan["reason"]) == (0, "interrupted")
    assert plan["cost"] == saved["cost"] == plan["lot_for_lot_cost"]


@pytest.mark.slow
def test_cbc_aborting_is_an_error_with_the_plan_so_far(workshop, workshop_optimum):
    def abort(result):
        for child in psutil.Process().children():
            if "cbc_process" in " ".join(child.cmdline()):
                child.send_signal(signal.SIGABRT)

    settings = {"bound": "cbc", "backend": "cbc", "heuristic": "lot-for-lot"}
    with pytest.raises(ls.PluginError, match="CBC aborted") as raised:
        ls.solve(workshop, on_plan=abort, **settings)
    assert raised.value.result.cost == raised.value.result.lot_for_lot_cost
    with pytest.raises(ls.PluginError, match="CBC aborted"):
        ls.solve(workshop, **settings | {"bound": "lp"})
    assert ls.solve(workshop, **settings).cost == workshop_optimum
