"""Reads an instance from a file or folder of any format."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path

import attrs

from lsframework.basics.errors import Fault, InputError
from lsframework.basics.question import Question
from lsframework.basics.text import decode, read_bytes, unicode_encoding
from lsframework.files import benchmarks, json_format
from lsframework.files.oddities import oddities
from lsframework.files.reading import Reading
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables.problem import choosing, details, writer
from lsframework.files.tables.problem.attempts import Attempt
from lsframework.files.tables.problem.reader import read_problem
from lsframework.files.tables.sources import csv_source, offers, xlsx_source
from lsframework.files.tables.sources.sheet import Log
from lsframework.model import structure
from lsframework.model.problem import Problem

_SAFE_GROWTH = 1e50


class Input:
    """A file or folder. If it holds tables, `attempt` shows afterwards how they were read."""

    def __init__(self, path: Path, settings: ReaderSettings) -> None:
        self._path, self._settings = path, settings
        self._content = None if os.path.isdir(path) else read_bytes(path)
        self.attempt: Attempt | None = None

    def read(self, log: Log) -> Reading:
        path, content, settings = self._path, self._content, self._settings
        if content is None:
            self.attempt = Attempt(offers.of_folder(path, settings.encoding, log), settings)
        elif _is_workbook(path, content):
            self.attempt = Attempt(offers.of_workbook(content), settings)
        if self.attempt:
            reading = read_tables(self.attempt, log)
        else:
            reading = Reading(_from_today(_from_text(path, content or b""), settings, log))
        _require_derivable(reading.problem)
        return reading


def read_tables(attempt: Attempt, log: Log) -> Reading:
    problem, reader = attempt.read(log)
    questions, items = attempt.vetted(log.questions), reader.tables["items"]
    if attempt.settings.strict and questions:
        faults = (Fault(f"open question: {with_answers(question)}") for question in questions)
        raise InputError.listing(faults)
    return Reading(
        problem,
        descriptions=details.texts(items, "description"),
        units=details.texts(items, "unit"),
        columns=details.own_columns(items),
        orders=tuple(reader.lines["demand"]),
        receipts=tuple(reader.lines["receipts"]),
        tables=reader.tables,
        timeline=reader.timeline,
        questions=questions,
    )


def with_notes(reading: Reading, log: Log) -> Reading:
    for note in oddities(reading.problem):
        log.note("", note)
    return attrs.evolve(reading, notes=log.notes, routine_notes=log.routine_notes)


def with_answers(question: Question) -> str:
    """A question on one line, with the rows of the settings that settle it."""
    rows = " | ".join(f"{key}, {value}" for key, value in question.answers)
    stop = "" if question.message.endswith("?") else "."
    place = question.table + (f", column {question.column}" if question.column else "")
    return f"{place}: {question.message}{stop} Answer with one of these rows of settings: {rows}"


def table_files(folder: Path) -> list[Path]:
    """The files that are read as tables, by their names or by the settings."""
    files, log = csv_source.table_files(folder), Log.unheard()
    with contextlib.suppress(InputError):
        uses = choosing.choose(offers.of_folder(folder, None, log), log).uses.values()
        files += (use.offer.file for use in uses if use.offer.file)
    return list(dict.fromkeys(files))


def _is_workbook(path: Path, content: bytes) -> bool:
    return xlsx_source.is_workbook(content) or path.suffix.lower() in xlsx_source.SUFFIXES


def _from_text(path: Path, content: bytes) -> Problem:
    # The benchmarks' free text is ignored, so its encoding does not matter.
    text = content.decode(unicode_encoding(content), "replace")
    if benchmarks.is_derstroff(text):
        return benchmarks.read_derstroff(text, path)
    if benchmarks.is_trigeiro(text):
        return benchmarks.read_trigeiro(text, path.stem)
    if path.suffix.lower() == ".json" or text.lstrip()[:1] in ("", "{", "["):
        return json_format.problem_from_document(json_format.parse(decode(content)))
    if path.suffix.lower() in (".csv", ".tsv"):
        raise InputError("one CSV file is not an instance: name the folder that holds the tables")
    raise InputError(
        "line 1: the format is not recognised: expected JSON, an xlsx workbook, a folder of CSV "
        "files, a Trigeiro file or the .TMP file of a Derstroff case"
    )


def _from_today(problem: Problem, settings: ReaderSettings, log: Log) -> Problem:
    """What `today` makes of a problem that did not come as tables."""
    if settings.today is None:
        return problem
    only_today = ReaderSettings(
        today=settings.today, date_order=settings.date_order, period_length=settings.period_length
    )
    return read_problem(writer.sheets_of(writer.tables_of(problem)), only_today, log)


def _require_derivable(problem: Problem) -> None:
    """Derive the data now if the bill might overflow them, so that the error names the file."""
    order = structure.parents_first(structure.parents_of(problem))
    rank = {problem.items[item].id: turn for turn, item in enumerate(order)}
    growth = dict.fromkeys(rank, 1.0)
    for line in sorted(problem.bom, key=lambda line: rank[line.parent]):
        growth[line.component] += line.quantity * growth[line.parent]
    if not sum(growth.values()) < _SAFE_GROWTH:
        _ = problem.data
