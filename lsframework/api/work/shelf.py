"""Loads what a version's files hold. They never change, so what was loaded is kept for a while."""

from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

from lsframework import files
from lsframework.api.work.folder import Version
from lsframework.api.work.plans import read_plan
from lsframework.api.work.pricing import Priced, Pricer
from lsframework.basics.errors import InputError
from lsframework.files.inspection import inspect
from lsframework.files.plan_files import load_previous
from lsframework.files.reading import Reading
from lsframework.model.problem import Problem

Answers = tuple[tuple[str, str], ...]
_KEPT = 6


class Shelf:
    def __init__(self, path: Callable[[str], Path]) -> None:
        self._path = path
        self._kept: dict[str, Any] = {}
        self._source = functools.lru_cache(_KEPT)(self._source_read)
        self._pricer = functools.lru_cache(_KEPT)(self._pricer_made)
        self._inspection = functools.lru_cache(_KEPT)(self._inspected)
        self.compared = functools.lru_cache(2)(self._compared)

    def put(self, name: str, content: Problem | Priced) -> None:
        """Spare the reading of a file that was just written."""
        self._kept = {**dict(list(self._kept.items())[-2 * _KEPT :]), name: content}

    def source(self, version: Version) -> Reading:
        """The user's files with the answers, before any correction."""
        return self._source(version.source, version.answers)

    def inspection(self, version: Version) -> dict[str, Any]:
        return self._inspection(version.source, version.answers)

    def pricer(self, version: Version) -> Pricer:
        assert version.plant
        return self._pricer(version.source, version.answers, version.plant)

    def priced(self, version: Version) -> Priced:
        assert version.plan
        if (found := self._kept.get(version.plan)) is None:
            plan, result = read_plan(self._path(version.plan))
            found = self.pricer(version).as_stated(plan, allow_late=version.allow_late)
            self.put(version.plan, found := attrs.evolve(found, result=result))
        return found

    def _compared(self, version: Version) -> Priced:
        """With the plan that it replaced, if there is one."""
        priced = self.priced(version)
        if version.previous is None:
            return priced
        previous = load_previous(self._path(version.previous), priced.problem)
        return attrs.evolve(priced, previous=attrs.evolve(previous, name="the last plan"))

    def _source_read(self, source: str, answers: Answers) -> Reading:
        return files.read(self._path(source), **reader_settings(answers))

    def _inspected(self, source: str, answers: Answers) -> dict[str, Any]:
        return inspect(self._path(source), **reader_settings(answers))

    def _pricer_made(self, source: str, answers: Answers, plant: str) -> Pricer:
        problem = self._kept.get(plant) or files.read(self._path(plant)).problem
        try:
            reading = self._source(source, answers) if _has_tables(self._path(source)) else None
        except InputError:
            reading = None
        # With `today` set to now, the source has moved on since, and its orders fit no longer.
        if reading is None or reading.problem.labels != problem.labels:
            return Pricer(Reading(problem))
        return Pricer(attrs.evolve(reading, problem=problem))


def reader_settings(answers: Answers) -> dict[str, Any]:
    """The encoding is needed before any table of settings can be read."""
    rows = [row for row in answers if row[0] != "encoding"]
    return {"answers": rows, "encoding": dict(answers).get("encoding")}


def _has_tables(source: Path) -> bool:
    return source.suffix.lower() != ".json"
