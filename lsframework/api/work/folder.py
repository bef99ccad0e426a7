"""The work folder: ordinary instance and plan files, and `work.json`, which says what each is.

A numbered file is written once and never changed, and `work.json` is replaced whole. So the folder
is sound at every moment, and undoing a step only moves a position in its history.
"""

from __future__ import annotations

import contextlib
import json
import re
import shutil
from pathlib import Path
from typing import Any

import attrs
import cattrs
import filelock

from lsframework.api.work.corrections import Correction
from lsframework.basics.errors import InputError, brief
from lsframework.basics.text import read_text, replacing, write_text
from lsframework.files.cells import csv_text

FORMAT = "lsframework-work/1"
NOW, NEXT, SCENARIO, UNREAD = "now", "next", "scenario ", "unread "
"""The slots of a step. The last two begin a slot's name."""
STEPS_KEPT = 50
_RECORD, _LOCK, _STEPS = "work.json", ".lock", "steps"
_NUMBERED = re.compile(r"\d{5,}-(input|plant\.json|plan\.json)")


@attrs.frozen(kw_only=True)
class Version:
    """One state of a plant's data, and its plan. Files are named from the work folder."""

    source: str
    """The copy of the user's file, or of their folder of files."""
    answers: tuple[tuple[str, str], ...] = ()
    corrections: tuple[Correction, ...] = ()
    plant: str | None = None
    """The instance, with the answers and corrections. None while the source cannot be read."""
    notes: tuple[str, ...] = ()
    plan: str | None = None
    previous: str | None = None
    """The plan that this one replaced, which reports compare it with."""
    allow_late: bool = False
    fence: int = 0
    solved_cost: float | None = None
    edited: tuple[tuple[str, int], ...] = ()
    """The items and periods that the planner has changed since the last solve."""
    no_plan: tuple[str, ...] = ()
    """Why the last solve found none."""


@attrs.frozen
class Step:
    what: str
    slots: dict[str, Version]


@attrs.define(kw_only=True)
class Record:
    """All of `work.json`."""

    format: str = FORMAT
    steps: list[Step] = attrs.Factory(lambda: [Step("", {})])
    position: int = 0
    files_made: int = 0
    choices: dict[str, Any] = attrs.Factory(dict)
    """What the planner last chose in a form, such as the fence."""
    replies: dict[str, Any] = attrs.Factory(dict)
    """The last promise and comparison, each with the files that it holds for."""
    opened: str = ""
    """A digest of the input that was last named on the command line."""


def is_work(path: Path) -> bool:
    return (path / _RECORD).is_file()


class Folder:
    """It is locked while it is open, so that two servers never share it."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        try:
            self.root.mkdir(parents=True, exist_ok=True)
            if not is_work(root) and any(path.name != _LOCK for path in root.iterdir()):
                raise InputError(f"{root}: it holds other files; name a new or empty folder")
            self._lock = filelock.FileLock(self.root / _LOCK, timeout=0, thread_local=False)
            self._lock.acquire()
        except filelock.Timeout:
            raise InputError(f"{root}: another page has this work open; use that one") from None
        except OSError as error:
            raise InputError(f"{root}: cannot be the work folder: {error.strerror}") from None
        try:
            self.record = _read(root / _RECORD) if is_work(root) else Record()
            self._shown: dict[str, object] = {}
            self.save()
            (self.root / _STEPS).mkdir(exist_ok=True)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._lock.release()

    @property
    def slots(self) -> dict[str, Version]:
        return self.record.steps[self.record.position].slots

    def path(self, name: str) -> Path:
        if not (path := (self.root / name).resolve()).is_relative_to(self.root):
            raise InputError(f"{_RECORD}: {brief(name)} is outside the work folder")
        return path

    def new_name(self, ending: str) -> str:
        while True:
            self.record.files_made += 1
            if not self.path(name := f"{_STEPS}/{self.record.files_made:05}-{ending}").exists():
                return name

    def commit(self, what: str, slots: dict[str, Version]) -> None:
        record = self.record
        steps = [*record.steps[: record.position + 1], Step(what, slots)][-STEPS_KEPT - 1 :]
        self.save(steps=steps, position=len(steps) - 1)
        self._prune()

    def save(self, **changes: Any) -> None:
        """If the disk refuses the changes, they are not made."""
        record = attrs.evolve(self.record, **changes)
        write_text(self.root / _RECORD, json.dumps(attrs.asdict(record), ensure_ascii=False))
        self.record = record
        self._show_current()

    def keep_week(self, label: str, version: Version) -> None:
        """Copy a period's data and plan to where no later step removes them."""
        stem = re.sub(r"[^\w-]+", "-", label)[:40]
        names = (f"periods/{stem}" + f"-{turn}" * (turn > 1) for turn in range(1, 10**6))
        place = next(path for name in names if not (path := self.path(name)).exists())
        place.mkdir(parents=True)
        for name, file in (("plant.json", version.plant), ("plan.json", version.plan)):
            if file:
                shutil.copyfile(self.path(file), place / name)

    def _show_current(self) -> None:
        """The data, plan and answers in force, under names that stay the same."""
        now = self.slots.get(NOW) or Version(source="")
        current = {"plant.json": now.plant, "plan.json": now.plan, "settings.csv": now.answers}
        for name, content in current.items():
            if name in self._shown and self._shown[name] == content:
                continue
            if not content:
                (self.root / name).unlink(missing_ok=True)
            elif isinstance(content, str):
                with replacing(self.root / name, or_beside=False) as scratch:
                    shutil.copyfile(self.path(content), scratch)
            else:
                write_text(self.root / name, csv_text([("key", "value"), *now.answers]))
            self._shown[name] = content

    def _prune(self) -> None:
        used = {
            part
            for step in self.record.steps
            for one in step.slots.values()
            for name in (one.source, one.plant, one.plan, one.previous)
            for part in (name or "").split("/")[1:2]
        }
        for path in (self.root / _STEPS).iterdir():
            if _NUMBERED.fullmatch(path.name) and path.name not in used:
                with contextlib.suppress(OSError):
                    shutil.rmtree(path) if path.is_dir() else path.unlink()


def _read(path: Path) -> Record:
    try:
        document = json.loads(read_text(path))
        if (stated := document["format"]) == FORMAT:
            record = cattrs.structure(document, Record)
            _ = record.steps[record.position]
            return record
    except (ValueError, LookupError, TypeError, cattrs.BaseValidationError):
        advice = "plant.json and plan.json beside it hold the latest data and plan"
        raise InputError(f"{path}: it is damaged; {advice}") from None
    raise InputError(f"{path}: this version reads {FORMAT!r}, not {brief(stated)}")
