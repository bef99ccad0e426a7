"""A desk's jobs, which run one at a time, and what becomes of their replies."""

from __future__ import annotations

import shutil
import threading
import time
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from lsframework.api.work import corrections, sources
from lsframework.api.work.desk import Desk
from lsframework.api.work.folder import NEXT, NOW, SCENARIO, Version
from lsframework.api.work.jobs import Job
from lsframework.basics.errors import InputError
from lsframework.basics.wording import at_most, money

_DOING = {
    "solve": "Planning",
    "promise": "Checking the order",
    "compare": "Comparing the scenarios",
    "roll": "Moving on by a period",
}


class Progress(NamedTuple):
    """What is running, with its figures in words. They are empty while there is no plan."""

    doing: str
    seconds: float
    limit: float | None
    cost: str
    gap: str


class RunningDesk(Desk):
    def __init__(self, root: Path) -> None:
        super().__init__(root)
        self.trouble = ""
        """Why the last job failed, if it did."""
        self._job: Job | None = None
        self._waiter: threading.Thread | None = None
        for job in Job.left_in(self.folder.root):
            job.stop()
            self._collect(job)

    def close(self) -> None:
        self.stop()
        self.wait()
        self.folder.close()

    def wait(self) -> None:
        if self._waiter:
            self._waiter.join()

    def stop(self) -> None:
        with self.lock:
            if self._job:
                self._job.stop()

    def progress(self) -> Progress | None:
        if (job := self._job) is None:
            return None
        told, request = job.read("progress.json"), job.request
        doing = "Stopping" if job.stopping else told.get("activity") or _DOING[request["kind"]]
        limit = request["options"].get("seconds")
        return Progress(
            doing,
            time.time() - request["began"],
            limit and limit * (1 + len(request["options"].get("variants", ()))),
            "" if told.get("cost") is None else money(told["cost"]),
            "" if told.get("gap") is None else at_most(told["gap"]),
        )

    def reply(self, kind: str) -> dict[str, Any] | None:
        """The last `promise` or `compare`, unless the data or the plan has changed since."""
        found = self.folder.record.replies.get(kind)
        return found if found and found["holds_for"] == self._basis(kind) else None

    def _start(self, kind: str, slot: str, version: Version, **options: Any) -> None:
        with self.lock:
            self.require_idle()
            job = self._job = Job.start(self.folder.root, kind, slot, version, **options)
            self.held_by, self.trouble = _DOING[kind], ""
            self.revision += 1
            self._waiter = threading.Thread(target=self._collect, args=(job,), daemon=True)
            self._waiter.start()

    def _collect(self, job: Job) -> None:
        reply, kind = job.wait(), job.request["kind"]
        with self.lock:
            self.held_by, self.trouble = "", reply.get("error", "")
            try:
                if kind == "solve":
                    self._take_plan(job, reply)
                elif kind in _DOING and not reply.keys() & {"error", "stopped"}:
                    self._take_reply(job, kind, reply)
            except InputError as error:
                self.trouble = str(error)
            finally:
                job.remove()
                self._job = None
                self.revision += 1

    def _take_plan(self, job: Job, reply: dict[str, Any]) -> None:
        slot, asked, found = job.request["slot"], job.request["version"], job.place / "plan.json"
        if found.exists():
            with self.step("Solve" if slot == NOW else "Replan") as slots:
                shutil.copyfile(found, self.folder.path(name := self.folder.new_name("plan.json")))
                kept = {key: asked[key] for key in ("previous", "fence", "allow_late")}
                version = attrs.evolve(slots[slot], plan=name, edited=(), no_plan=(), **kept)
                cost = self.shelf.priced(version).verdict.cost
                slots[slot] = attrs.evolve(version, solved_cost=cost)
        elif "no_plan" in reply:
            with self.step("Solve, with no plan") as slots:
                slots[slot] = attrs.evolve(slots[slot], no_plan=tuple(reply["no_plan"]))

    def _take_reply(self, job: Job, kind: str, reply: dict[str, Any]) -> None:
        if kind == "roll":
            given, notes = sources.of_path(job.place / reply["name"]), tuple(reply["notes"])
            self.load(
                given, NEXT, notes, corrections.lasting(self.problem(), self.version().corrections)
            )
            return
        if kind == "promise":
            shutil.copyfile(job.place / "reply.json", self.folder.path("promise.json"))
            reply = {key: reply[key] for key in reply.keys() - {"lots", "decisions", "pins"}}
        kept = reply | {"holds_for": self._basis(kind)}
        self.folder.save(replies=self.folder.record.replies | {kind: kept})

    def _basis(self, kind: str) -> list[str | None]:
        now = self.slots.get(NOW) or Version(source="")
        names = self.scenarios if kind == "compare" else []
        return [now.plant, now.plan, *names, *(self.slots[SCENARIO + n].plant for n in names)]
