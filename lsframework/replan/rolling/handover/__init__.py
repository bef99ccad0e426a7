"""Writes the instance that follows a roll, in the user's own workbook or folder of tables.

Each draft is read back before it is written, and must give the problem that the roll left.
"""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Collection, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import attrs

from lsframework import files
from lsframework.basics.errors import InputError
from lsframework.basics.text import replacing
from lsframework.basics.wording import quantity
from lsframework.files import folders
from lsframework.files.reading import Reading
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables.schema import AMOUNTS
from lsframework.files.tables.sources.sheet import some
from lsframework.model.problem import Problem
from lsframework.replan.rolling import extension
from lsframework.replan.rolling.handover import comparison, drafting, folder, workbook
from lsframework.replan.rolling.handover.draft import Draft, values_of
from lsframework.replan.rolling.handover.source import Source
from lsframework.replan.rolling.record import Rollout
from lsframework.report.purposes import listed


@attrs.frozen
class _Trial:
    """A draft's files, and how they read back."""

    draft: Draft
    content: bytes | dict[str, bytes] = b""
    read: Problem | None = None
    differing: Collection[str] = ("periods",)


class Handover:
    """From the input at `path`, which gave `reading` under the reader's settings among `flags`."""

    def __init__(self, path: Path, reading: Reading, flags: Mapping[str, Any]) -> None:
        flags = {name: flags.get(name) for name in attrs.fields_dict(ReaderSettings)}
        self._first, self._timeline = reading.problem, reading.timeline
        self._source = Source(path, reading, flags) if reading.tables else None
        self._settings = self._source.options.reading if self._source else ReaderSettings(**flags)

    def require_possible(self, steps: int, *, extend: bool) -> None:
        """Refuse before the solve what could not be written after it."""
        if steps >= (horizon := self._first.horizon):
            cause = f"the calendar ends with step {horizon}, so no period would be left"
            raise InputError(f"--next: {cause}")
        if extend:
            self._added_labels(steps)

    def _added_labels(self, count: int) -> tuple[str, ...]:
        length = self._timeline.length if self._timeline else None
        labels, weekdays = self._first.labels, self._settings.weekdays
        return extension.following_labels(labels, count, length, weekdays)

    def write(self, rollout: Rollout, path: Path, *, extend: bool) -> list[str]:
        """Write the next instance, and return what the user should know of it."""
        source, target, elapsed = self._source, rollout.next_problem, len(rollout.steps)
        assert target
        window = target.window
        added = self._added_labels(elapsed) if extend else ()
        if added:
            usual = source.usual if source else _constants(self._first)
            target = extension.extended(self._first, target, added, usual)
        kind, notes = files.output_format(path), []
        trial = _best_trial(source, target, elapsed, kind) if source and kind != ".json" else None
        if trial is None:
            if source and kind == ".json" and added:
                # Only the tables know the orders that are already dated in the added periods.
                tables = _best_trial(source, target, elapsed, "")
                target = tables.read if tables and tables.read else target
            files.save(target, path)
            if source:
                notes.append("It holds the model's fields only, without your columns and sheets.")
        else:
            target, notes = trial.read or target, list(trial.draft.notes)
            if isinstance(trial.content, dict):
                folders.write_files(trial.content, path)
            else:
                with replacing(path) as scratch:
                    scratch.write_bytes(trial.content)
        if added:
            notes.insert(0, _assumptions(target, len(added), window))
        return [f"{path}: {note}" for note in notes]


def _constants(problem: Problem) -> extension.Usual:
    """The amounts that a problem gives as one number for all periods."""
    return {
        ("items", name, (item.id,)): value
        for item in problem.items
        for name in AMOUNTS
        if not isinstance(value := getattr(item, name), tuple)
    }


def _best_trial(source: Source, target: Problem, elapsed: int, kind: str) -> _Trial | None:
    """The first draft that reads back rightly, out of ever less faithful ones."""

    def tried(edit: Callable[[Draft], None], in_place: bool = True) -> _Trial:
        return _tried(Draft(source, target, elapsed), edit, kind, in_place)

    def keeping(help: int, replaced: Collection[str] = ()) -> Callable[[Draft], None]:
        return partial(drafting.in_users_layout, help=help, replaced=replaced, mark=not kind)

    trials = {}
    for help in (drafting.AS_IT_IS, drafting.WITH_SETTINGS, drafting.WITH_PERIODS):
        trials[help] = tried(keeping(help))
        if not trials[help].differing:
            return trials[help]
    series = source.catalogue.series
    nearest = [(h, t.differing) for h, t in trials.items() if set(t.differing) <= series.keys()]
    edits = [keeping(*choice) for choice in sorted(nearest, key=lambda c: len(c[1]))[:1]]
    edits += [keeping(drafting.WITH_PERIODS, series), drafting.in_own_layout]
    for in_place in (True, False) if source.workbook else (True,):
        for edit in edits if in_place else (*map(keeping, trials), *edits):
            if not (trial := tried(edit, in_place)).differing:
                return trial
    return None


def _tried(draft: Draft, edit: Callable[[Draft], None], kind: str, in_place: bool) -> _Trial:
    try:
        edit(draft)
        content = _content(draft, kind, in_place)
    except Exception:
        # openpyxl fails in many ways on workbooks that the reader takes. A plainer draft may do.
        return _Trial(draft)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch)
        try:
            if isinstance(content, dict):
                for name, data in content.items():
                    (path / name).write_bytes(data)
            else:
                (path := path / "next.xlsx").write_bytes(content)
            read = files.load(path, notify=lambda note: None)
        except (InputError, OSError):
            return _Trial(draft)
    return _Trial(draft, content, read, comparison.differences(draft, read))


def _content(draft: Draft, kind: str, in_place: bool) -> bytes | dict[str, bytes]:
    if draft.source.workbook and kind and in_place:
        return workbook.edited_workbook(draft)
    if draft.source.workbook and not in_place:
        note = "The workbook could not be edited in place: every formula became a value"
        draft.notes[f"{note}, and the formatting is gone."] = None
    elif draft.source.workbook:
        workbook.note_all_values(draft)
    return workbook.new_workbook(draft) if kind else folder.csv_files(draft)


def _assumptions(problem: Problem, count: int, window: int | None) -> str:
    """What the `count` last periods hold."""
    values, sentences = values_of(problem), [f"Added {some(problem.labels[-count:])}."]
    totals = {n: sum(v[-count:].sum() for v in values["items", n].values()) for n in AMOUNTS}
    if totals["demand"]:
        units = quantity(totals["demand"])
        sentences.append(f"Demand there is only what the input already had, {units} in all.")
    else:
        sentences.append("Demand there is 0 until you enter it.")
    varying = {
        field: None
        for (_, field), rows in values.items()
        if field not in (*AMOUNTS, "expiring")
        and any(getattr(v, "ndim", 0) and v.min() < v.max() for v in rows.values())
    }
    sentences.append("Capacities, costs and limits are the usual ones, unless dated there.")
    for fields, stand_in in (
        ([f for f in varying if f in extension.WITH_HOLIDAYS], "its most frequent value"),
        ([f for f in varying if f not in extension.WITH_HOLIDAYS], "its last value"),
    ):
        if fields:
            sentences.append(f"Where no usual {listed(fields)} is given, a row has {stand_in}.")
    if problem.window != window:
        sentences.append(f"With that, the window is {problem.window} again.")
    return " ".join(sentences)
