"""`Desk`: each of a planner's changes to the data or the plan, as a step that can be undone."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

import attrs

from lsframework import files
from lsframework.api.work import corrections, sources
from lsframework.api.work.corrections import Correction
from lsframework.api.work.edits import Editor
from lsframework.api.work.folder import NEXT, NOW, SCENARIO, UNREAD, Folder, Version
from lsframework.api.work.plans import write_plan
from lsframework.api.work.shelf import Shelf
from lsframework.basics.errors import InputError, brief
from lsframework.files.matching import match
from lsframework.files.plan_files import load_previous
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem

Slots = dict[str, Version]


class Desk:
    """A method that raises `InputError` has changed nothing. Any thread may call one."""

    def __init__(self, root: Path) -> None:
        self.folder = Folder(root)
        self.shelf = Shelf(self.folder.path)
        self.lock = threading.RLock()
        self.revision = 0
        """It grows with every change, so that each open page can follow."""
        self.held_by = ""
        """What is running on the files as they are, so that they must not change."""

    @property
    def slots(self) -> Slots:
        return self.folder.slots

    @property
    def scenarios(self) -> list[str]:
        return [slot.removeprefix(SCENARIO) for slot in self.slots if slot.startswith(SCENARIO)]

    def version(self, slot: str = NOW, *, planned: bool = False) -> Version:
        if (found := self.slots.get(slot)) is None or (planned and not found.plan):
            raise InputError(f"there is no {'plan' if found else 'such data'} to do this to")
        return found

    def problem(self, slot: str = NOW) -> Problem:
        return self.shelf.pricer(self.version(slot)).problem

    def title(self) -> str:
        try:
            return self.problem().name or "Production plan"
        except InputError:
            return "lsframework"

    def file_names(self, slot: str) -> list[str]:
        source = self.folder.path(self.version(slot).source)
        return sorted(file.name for file in (source.iterdir() if source.is_dir() else [source]))

    def undoable(self, direction: int) -> str:
        """The step that going back (-1) or on (1) would undo or redo, if any."""
        record = self.folder.record
        at = record.position + max(direction, 0)
        return record.steps[at].what if 0 < at < len(record.steps) else ""

    def go(self, direction: int) -> str:
        with self.lock:
            self.require_idle()
            if what := self.undoable(direction):
                self.folder.save(position=self.folder.record.position + direction)
                self.revision += 1
            return what

    def require_idle(self) -> None:
        if self.held_by:
            raise InputError(f"{self.held_by}: wait for that to end, or stop it")

    @contextlib.contextmanager
    def step(self, what: str | Callable[[], str]) -> Iterator[Slots]:
        """Yields the slots to change. Scenarios then follow what happened to the plant."""
        with self.lock:
            self.require_idle()
            slots, before = dict(self.slots), self.slots.get(NOW)
            yield slots
            if before and slots[NOW].plant != before.plant:
                for slot in [slot for slot in slots if slot.startswith(SCENARIO)]:
                    slots[slot] = self._scenario(slots[NOW], slots[slot].corrections)
            self.folder.commit(what if isinstance(what, str) else what(), slots)
            self.revision += 1

    def load(
        self,
        given: sources.Files,
        slot: str = NOW,
        notes: tuple[str, ...] = (),
        corrected: tuple[Correction, ...] = (),
    ) -> None:
        """Files that cannot be read wait beside `slot` for answers, and leave it as it is."""
        with self.step("Load " + ", ".join(list(given)[:3])) as slots:
            earlier = slots.get(UNREAD + slot) or slots.get(slot) or slots.get(NOW)
            answers = tuple(row for row in earlier.answers if row[0] != "today") if earlier else ()
            if slot == NEXT and (before := self.folder.path(self.version().source)).is_dir():
                last = sources.of_path(before)
                if given.keys() < last.keys():
                    kept = ", ".join(sorted(last.keys() - given.keys()))
                    notes += (
                        "These files were not among the new ones, so last period's are used: "
                        f"{kept}.",
                    )
                    given = {**last, **given}
            source = sources.stored(given, self.folder)
            self._read(
                slots,
                slot,
                Version(source=source, answers=answers, corrections=corrected, notes=notes),
            )

    def load_example(self, name: str) -> None:
        with self.step(f"Open {sources.EXAMPLES[name][0]}") as slots:
            source = sources.stored(sources.of_example(name), self.folder)
            self._read(slots, NOW, Version(source=source))

    def answer(self, slot: str, key: str, value: str | None) -> None:
        """Add a row of settings, or with None take it back, and read the files again."""
        key = key.strip()
        with self.step(f"Answer {key}") as slots:
            version = slots.get(UNREAD + slot) or self.version(slot)
            answers = [row for row in version.answers if row[0] != key]
            answers += [] if value is None else [(key, value.strip())]
            changed = attrs.evolve(version, answers=tuple(answers))
            if version.plant:
                self.shelf.source(changed)
            self._read(slots, slot, changed)

    def discard(self, slot: str, what: str) -> None:
        with self.step(what) as slots:
            self.version(slot)
            del slots[slot]

    def correct(self, slot: str, correction: Correction) -> None:
        with self.step(f"Correct {correction.row}") as slots:
            version, problem = self.version(slot), self.problem(slot)
            earlier = [one for one in version.corrections if one.place == correction.place]
            was = earlier[0].was if earlier else corrections.value_at(problem, correction)
            made = attrs.evolve(correction, typed=correction.typed.strip(), was=was)
            kept = (*(one for one in version.corrections if one not in earlier), made)
            changed = corrections.corrected(problem, [made])
            slots[slot] = self.with_data(attrs.evolve(version, corrections=kept), changed)

    def take_back(self, slot: str, correction: Correction) -> None:
        with self.step(f"Take back the correction of {correction.row}") as slots:
            version = self.version(slot)
            kept = tuple(one for one in version.corrections if one != correction)
            if slot.startswith(SCENARIO):
                slots[slot] = self._scenario(self.version(), kept)
            else:
                self._read(slots, slot, attrs.evolve(version, corrections=kept))

    def edit(self, change: Callable[[Editor], object], slot: str = NOW) -> None:
        with self.step(lambda: editor.what) as slots:
            version = self.version(slot, planned=True)
            change(editor := Editor(self.shelf.priced(version)))
            edited = tuple(
                dict.fromkeys([*version.edited, *((at.item, at.period) for at in editor.changed)])
            )
            slots[slot] = self.with_plan(attrs.evolve(version, edited=edited), editor.plan())

    def copy_plant(self, name: str) -> None:
        name = name.strip()
        with self.step(f"Add the scenario {name}") as slots:
            if not name or SCENARIO + name in slots:
                raise InputError(f"a scenario needs a name of its own, not {brief(name)}")
            slots[SCENARIO + name] = self._scenario(self.version(), ())

    def adopt_scenario(self, name: str) -> None:
        with self.step(f"Use the scenario {name}") as slots:
            now, scenario = self.version(), self.version(SCENARIO + name)
            both = attrs.evolve(now, corrections=(*now.corrections, *scenario.corrections))
            slots[NOW] = self.with_data(both, self.problem(SCENARIO + name))
            del slots[SCENARIO + name]

    def accept_next(self) -> None:
        with self.step("Accept the new plan") as slots:
            self.version(NEXT, planned=True)
            self.folder.keep_week(self.problem().labels[0], slots[NOW])
            slots[NOW] = slots.pop(NEXT)

    def reject_next(self) -> None:
        """The new data stays, for another try."""
        with self.step("Reject the new plan") as slots:
            slots[NEXT] = attrs.evolve(self.version(NEXT), plan=None, edited=(), solved_cost=None)

    def with_plan(self, version: Version, plan: Plan) -> Version:
        """The version with this plan, priced afresh and saved."""
        priced = self.shelf.pricer(version).afresh(plan, allow_late=version.allow_late)
        priced = attrs.evolve(priced, plan=priced.complete_plan)
        write_plan(priced, self.folder.path(name := self.folder.new_name("plan.json")))
        self.shelf.put(name, priced)
        return attrs.evolve(version, plan=name, no_plan=())

    def with_data(self, version: Version, problem: Problem) -> Version:
        """The version with this instance, saved, and its plan fitted to that."""
        files.save(problem, self.folder.path(name := self.folder.new_name("plant.json")))
        self.shelf.put(name, problem)
        changed = attrs.evolve(version, plant=name, no_plan=())
        if version.plan is None:
            return changed
        previous = load_previous(self.folder.path(version.plan), problem)
        plan = match(previous, problem, strict=False).plan
        same = previous.periods == problem.labels and previous.items == tuple(
            item.id for item in problem.items
        )
        return self.with_plan(changed if same else attrs.evolve(changed, edited=()), plan)

    def _read(self, slots: Slots, slot: str, version: Version) -> None:
        try:
            problem = self.shelf.source(version).problem
        except InputError:
            slots[UNREAD + slot] = version
            return
        kept = corrections.still_fitting(problem, version.corrections)
        slots.pop(UNREAD + slot, None)
        if slot == NOW and version.plant is None:
            for other in [other for other in slots if other != NOW]:
                del slots[other]
        slots[slot] = self.with_data(
            attrs.evolve(version, corrections=kept), corrections.corrected(problem, kept)
        )

    def _scenario(self, base: Version, own: tuple[Correction, ...]) -> Version:
        problem = self.shelf.pricer(base).problem
        kept = corrections.still_fitting(problem, own)
        copy = Version(source=base.source, answers=base.answers, corrections=kept, plant=base.plant)
        return self.with_data(copy, corrections.corrected(problem, kept)) if kept else copy
