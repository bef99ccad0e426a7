"""`Session`: a desk, with the solves, promises and comparisons that a planner can ask for."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import attrs

from lsframework import files
from lsframework.api.work import corrections, sources
from lsframework.api.work.corrections import Correction, number_in
from lsframework.api.work.folder import NEXT, NOW, SCENARIO, Version, is_work
from lsframework.api.work.jobs import Job
from lsframework.api.work.running import RunningDesk
from lsframework.basics.errors import InputError, brief
from lsframework.replan.allowance import Allowance

EXPORTS = ("plan.xlsx", "report.html")
_CHOICES = {"seconds": 30.0, "fence": 1, "steady": "1%"}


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


class Session(RunningDesk):
    def open(self, given: sources.Files) -> None:
        """Take the command line's input. If it is new and there is a plan, it is next period's."""
        if (digest := sources.digest(given)) != self.folder.record.opened:
            self.load(given, NEXT if NOW in self.slots and self.slots[NOW].plan else NOW)
            self.folder.save(opened=digest)

    def choice(self, name: str) -> Any:
        return self.folder.record.choices.get(name, _CHOICES[name])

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


def _periods(typed: object) -> int:
    if not (number := number_in(typed)).is_integer():
        raise InputError(f"the fence is a whole number of periods, not {brief(typed)}")
    return int(number)
