"""The other process, in which a solve runs. It speaks through files in the folder that it is given.

It reads `request.json`, keeps `progress.json` and `plan.json` up to date, and ends with
`reply.json`. It stops, keeping its best plan, once there is a file `stop` or its server is gone.
"""

from __future__ import annotations

import _thread
import contextlib
import json
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs
import cattrs
import filelock
import psutil

from lsframework import report
from lsframework.api.planning import Planning
from lsframework.api.promising import promise
from lsframework.api.work.folder import Version
from lsframework.api.work.plans import read_plan, write_plan
from lsframework.api.work.shelf import Shelf, reader_settings
from lsframework.basics.errors import InputError, PluginError
from lsframework.basics.text import write_text
from lsframework.engine.result import Result
from lsframework.extend.config import resolve
from lsframework.files.plan_files import load_previous
from lsframework.files.reading import Reading
from lsframework.replan import rolling, scenarios
from lsframework.replan.rolling.handover import Handover
from lsframework.replan.scenarios import output
from lsframework.report import statements
from lsframework.report.outcome import Outcome

_TICK_SECONDS = 0.2
_SAVING_SHARE = 0.05
"""The most of its time that a solve spends on saving its best plan so far."""
_FINDINGS_SHOWN = 8
Reply = dict[str, Any]


class Worker:
    def __init__(self, place: Path) -> None:
        self._place, self._root = place, place.parents[1]
        self._request = json.loads((place / "request.json").read_text(encoding="utf-8"))
        self._version = cattrs.structure(self._request["version"], Version)
        self._shelf = Shelf(self._root.joinpath)
        self._stop: Callable[[], object] = _thread.interrupt_main
        self._solver: Planning | None = None
        self._activity, self._ended, self._saving = "", threading.Event(), threading.Lock()

    def run(self) -> None:
        follower = threading.Thread(target=self._follow, daemon=True)
        try:
            follower.start()
            reply = getattr(self, self._request["kind"])(**self._request["options"])
        except (InputError, PluginError) as error:
            reply = {"error": str(error)}
        except MemoryError:
            reply = {"error": "the computer ran out of memory"}
        except KeyboardInterrupt:
            reply = {"stopped": True}
        self._stop = lambda: None
        self._ended.set()
        write_text(self._place / "reply.json", json.dumps(reply))

    def solve(self, seconds: float, previous: str | None, fence: int, steady: str | None) -> Reply:
        version, reading = self._version, self._reading(self._version)
        start = read_plan(self._root / version.plan)[0] if version.plan else None
        config = resolve(None, {"time_limit": seconds, "allow_late": version.allow_late})
        earlier = previous and load_previous(self._root / previous, reading.problem)
        if earlier and start:
            # The start has the earlier pins already, but for those that were taken out since.
            earlier = attrs.evolve(earlier, pins={})
        solver = self._solver = Planning(
            reading,
            config,
            start=start,
            previous=attrs.evolve(earlier, name="the last plan") if earlier else None,
            fence=fence,
            steady=steady,
        )
        self._stop = solver.stop
        outcome = solver.outcome(lambda words: setattr(self, "_activity", words), report_seconds=0)
        with self._saving:
            self._ended.set()
            if outcome.plan is not None:
                write_plan(outcome, self._place / "plan.json")
        if outcome.plan is not None:
            return {"error": str(solver.failure)} if solver.failure else {}
        findings = (
            attrs.evolve(outcome.diagnosis, lateness_may_help=False) if outcome.diagnosis else None
        )
        lines = findings.lines(_FINDINGS_SHOWN) if findings else []
        return {"no_plan": [statements.standing(outcome), *lines]}

    def promise(self, item: str, quantity: float, by: str, fence: int) -> Reply:
        assert self._version.plan
        reading, plan = self._reading(self._version), self._root / self._version.plan
        found = promise(reading, previous=plan, item=item, quantity=quantity, by=by, fence=fence)
        return found.to_dict() | {"sentences": str(found).splitlines()}

    def compare(self, seconds: float, variants: dict[str, Any]) -> Reply:
        base = self._version
        pins = read_plan(self._root / base.plan)[0].pins if base.plan else ()
        name = next(name for name in ("As it is", "As it is now") if name not in variants)
        versions = {name: base, **cattrs.structure(variants, dict[str, Version])}
        readings = {
            name: Reading(self._reading(version).problem.with_pins(pins))
            for name, version in versions.items()
        }
        config = resolve(None, {"time_limit": seconds, "allow_late": base.allow_late})
        compared = scenarios.run(readings, config)
        figures = [[line.is_part, line.heading, *line.texts] for line in output.lines(compared)]
        verdicts = [
            [
                one.name,
                one.message,
                *(one.diagnosis.lines(_FINDINGS_SHOWN) if one.diagnosis else ()),
            ]
            for one in compared.scenarios
            if one is not compared.scenarios[0] or one.cost is None
        ]
        changed = [
            [one.name, *attrs.astuple(lot)]
            for one in compared.scenarios
            for lot in one.changed_lots
        ]
        told = {"names": list(versions), "figures": figures, "verdicts": verdicts}
        return told | {"changed": changed, "message": compared.message}

    def roll(self) -> Reply:
        """Next period's data, if the plan's first period is carried out as it stands."""
        version, reading = self._version, self._reading(self._version)
        assert version.plan
        plan = read_plan(self._root / version.plan)[0]
        source = self._root / version.source
        handover = Handover(source, reading, reader_settings(version.answers))
        handover.require_possible(1, extend=True)
        config = resolve(None, {"allow_late": version.allow_late})
        rollout = rolling.run(reading.problem, config, rolling.Options(steps=1, plan=plan))
        if rollout.next_problem is None:
            raise InputError(rollout.message)
        name = "next" if source.is_dir() else f"next{'.xlsx' if reading.tables else '.json'}"
        notes = handover.write(rollout, self._place / name, extend=True)
        return {
            "name": name,
            "notes": [note.removeprefix(f"{self._place / name}: ") for note in notes],
        }

    def export(self, name: str) -> Reply:
        outcome = attrs.evolve(self._shelf.compared(self._version), time_limit=math.inf)
        report.write(outcome, self._place / name)
        return {}

    def _reading(self, version: Version) -> Reading:
        return self._shelf.pricer(version).reading

    def _follow(self) -> None:
        server, saved, due, stopped = self._request["server"], None, 0.0, False
        while not self._ended.wait(_TICK_SECONDS):
            if not stopped and ((self._place / "stop").exists() or not psutil.pid_exists(server)):
                stopped = True
                self._stop()
            best = self._solver.best if self._solver else None
            figures = {"cost": best.cost, "gap": best.gap} if best else {}
            with contextlib.suppress(InputError):
                progress = {"activity": self._activity, **figures}
                write_text(self._place / "progress.json", json.dumps(progress))
                if best and best.cost != saved and (began := time.monotonic()) >= due:
                    self._save(best)
                    saved, due = best.cost, began + (time.monotonic() - began) / _SAVING_SHARE

    def _save(self, best: Result) -> None:
        reading = self._reading(self._version)
        result = attrs.evolve(best, reason="interrupted")
        with self._saving:
            if not self._ended.is_set():
                outcome = Outcome(reading.problem, result.plan, result, reading=reading)
                write_plan(outcome, self._place / "plan.json")


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with filelock.FileLock(Path(sys.argv[1]) / "running"):
        Worker(Path(sys.argv[1])).run()
    # A solver's threads may still be busy, and nothing is left to write.
    os._exit(0)
