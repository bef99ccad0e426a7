"""`Session`: a desk, and the solves that run for it in another process, one at a time."""

from __future__ import annotations

import shutil
import threading
import time
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from lsframework import files
from lsframework.api.work import corrections, sources
from lsframework.api.work.corrections import Correction, number_in
from lsframework.api.work.desk import Desk
from lsframework.api.work.folder import NEXT, NOW, SCENARIO, Version, is_work
from lsframework.api.work.jobs import Job
from lsframework.basics.errors import InputError, brief
from lsframework.basics.wording import at_most, money
from lsframework.replan.allowance import Allowance

EXPORTS = ("plan.xlsx", "report.html")
_CHOICES = {"seconds": 30.0, "fence": 1, "steady": "1%"}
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


def folder_for(given: Path | None) -> Path:
    """Where work on an input is kept, unless the user says otherwise."""
    if given and is_work(given):
        return given
    if given is None:
        return Path("lsframework-work")
    whole = given.resolve()
    # Inside a folder of tables, the work would become part of the input.
    place = whole.parent if Path.cwd().is_relative_to(whole) else Path()
    return place / f"{whole.stem}-work"


class Session(Desk):
    def __init__(self, root: Path) -> None:
        super().__init__(root)
        self.trouble = ""
        """Why the last job failed, if it did."""
        self._job: Job | None = None
        self._waiter: threading.Thread | None = None
        for job in Job.left_in(self.folder.root):
            job.stop()
            self._collect(job)

    def open(self, given: sources.Files) -> None:
        """Take the command line's input. If it is new and there is a plan, it is next period's."""
        if (digest := sources.digest(given)) != self.folder.record.opened:
            self.load(given, NEXT if NOW in self.slots and self.slots[NOW].plan else NOW)
            self.folder.save(opened=digest)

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

    def choice(self, name: str) -> Any:
        return self.folder.record.choices.get(name, _CHOICES[name])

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

    def solve(self, seconds: object = None, *, allow_late: bool | None = None) -> None:
        """Plan from the plan in force, round its pins. An accepted replan keeps its fence."""
        with self.lock:
            version = self.version()
            late = version.allow_late if allow_late is None else allow_late
            self._choose(seconds=seconds)
            keeping = {"previous": version.previous if version.fence else None, "steady": None}
            self._start_solve(NOW, attrs.evolve(version, allow_late=late), **keeping)

    def replan(
        self,
        fence: object = None,
        steady: object = None,
        seconds: object = None,
        *,
        allow_late: bool = False,
    ) -> None:
        """Propose a plan for next period's data, near the plan in force."""
        with self.lock:
            previous, version = self.version(planned=True).plan, self.version(NEXT)
            self._choose(seconds=seconds, fence=fence, steady=steady)
            keeping = {
                "previous": previous,
                "fence": self.choice("fence"),
                "allow_late": allow_late,
            }
            version = attrs.evolve(version, **keeping)
            self._start_solve(
                NEXT, version, previous=previous, steady=self.choice("steady") or None
            )

    def lift_fence(self) -> None:
        with self.step("Lift the fence") as slots:
            slots[NOW] = attrs.evolve(self.version(), fence=0)

    def roll(self) -> None:
        if not self.shelf.priced(version := self.version(planned=True)).verdict.feasible:
            raise InputError("the plan breaks rules, so it cannot be followed; mend it or replan")
        self._start("roll", NEXT, version)

    def promise(self, item: str, quantity: object, by: str, fence: object) -> None:
        order = {"item": item.strip(), "quantity": number_in(quantity), "by": by}
        self._start("promise", NOW, self.version(planned=True), **order, fence=_periods(fence))

    def compare(self, seconds: object = None) -> None:
        with self.lock:
            self._choose(seconds=seconds)
            variants = {name: attrs.asdict(self.slots[SCENARIO + name]) for name in self.scenarios}
            self._start(
                "compare", NOW, self.version(), seconds=self.choice("seconds"), variants=variants
            )

    def reply(self, kind: str) -> dict[str, Any] | None:
        """The last `promise` or `compare`, unless the data or the plan has changed since."""
        found = self.folder.record.replies.get(kind)
        return found if found and found["holds_for"] == self._basis(kind) else None

    def take_order(self) -> None:
        """Add the promised order to the demand, and make the plan that ships it the plan."""
        with self.step("Take the order") as slots:
            if (found := self.reply("promise")) is None or not found["period"]:
                raise InputError("the plan has changed since, so ask for the promise again")
            version, problem = self.version(), self.problem()
            order = Correction("items", found["item"], "demand", found["label"], "")
            was = corrections.value_at(problem, order)
            order = attrs.evolve(order, typed=f"{float(was) + found['quantity']:.12g}", was=was)
            ordered = attrs.evolve(version, corrections=(*version.corrections, order), plan=None)
            problem = corrections.corrected(problem, [order])
            plan = files.load_plan(self.folder.path("promise.json"), problem)
            slots[NOW] = self.with_plan(self.with_data(ordered, problem), plan)

    def export(self, name: str) -> bytes:
        """The plan as the command line writes a file of this name."""
        if name not in EXPORTS:
            raise InputError(f"there is no download {brief(name)}")
        job = Job.start(self.folder.root, "export", NOW, self.version(planned=True), name=name)
        try:
            if error := job.wait().get("error"):
                raise InputError(error)
            return (job.place / name).read_bytes()
        finally:
            job.remove()

    def _choose(self, seconds: object = None, fence: object = None, steady: object = None) -> None:
        choices = dict(self.folder.record.choices)
        if seconds is not None:
            choices["seconds"] = number_in(seconds)
        if fence is not None:
            choices["fence"] = _periods(fence)
        if steady is not None:
            choices["steady"] = str(steady).strip()
            if choices["steady"]:
                Allowance.parse(choices["steady"])
        self.folder.save(choices=choices)

    def _start_solve(self, slot: str, version: Version, **keeping: Any) -> None:
        self._start(
            "solve", slot, version, seconds=self.choice("seconds"), fence=version.fence, **keeping
        )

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


def _periods(typed: object) -> int:
    if not (number := number_in(typed)).is_integer():
        raise InputError(f"the fence is a whole number of periods, not {brief(typed)}")
    return int(number)
