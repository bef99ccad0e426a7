"""Reads and writes problems and plans, choosing the format from the file."""

from __future__ import annotations

import contextlib
import os
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from lsframework.basics.errors import InputError, brief
from lsframework.basics.text import read_bytes, read_text, write_text
from lsframework.files import benchmarks, folders, json_format, plan_files
from lsframework.files.inputs import Input, read_tables, table_files, with_answers, with_notes
from lsframework.files.reading import Reading
from lsframework.files.settings import Notify, ReaderSettings
from lsframework.files.tables.problem import writer
from lsframework.files.tables.problem.attempts import Attempt
from lsframework.files.tables.sources import offers
from lsframework.files.tables.sources.sheet import Log
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem


def load(path: str | os.PathLike[str], *, notify: Notify | None = None, **settings: Any) -> Problem:
    """Read a problem: JSON, a workbook, a folder of CSV files, or a Trigeiro or Derstroff file.

    `today` is the date that the first period holds. Where a table is unclear, the error names the
    keyword that resolves it, such as `decimal`, `date_order`, `period_length` or `ignore_columns`.
    `notify` receives a line for each thing that was ignored or decided; by default each becomes a
    warning, and so does each open question. With `strict=True`, a question is an error.
    `answers` are further rows of the settings table, as pairs of key and value.
    """
    with _log(path, notify) as log:
        return _with_questions_noted(_read(path, settings, log), log)


def read(path: str | os.PathLike[str], *, notify: Notify | None = None, **settings: Any) -> Reading:
    """As `load`, but with the notes and the user's further columns. It issues no warnings."""
    with _log(path, notify or (lambda note: None)) as log:
        return with_notes(_read(path, settings, log), log)


def from_frames(
    frames: Mapping[str, Any], *, notify: Notify | None = None, **settings: Any
) -> Problem:
    """Build a problem from pandas data frames by table name, as in `{"items": ..., "demand": ...}`.

    The tables and keywords are those of `load`. A named index counts as columns.
    """
    with _log(None, notify) as log:
        attempt = Attempt(offers.of_frames(frames), ReaderSettings(**settings))
        return _with_questions_noted(read_tables(attempt, log), log)


def save(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write a problem as .json, .xlsx, .lp or .mps, or with no extension as a folder of CSV."""
    target, kind = Path(path), output_format(path)
    if kind == ".json":
        write_text(target, json_format.dumps(json_format.problem_to_document(problem)))
    elif kind in (".lp", ".mps"):
        from lsframework.files.mip_format import Programme

        programme = Programme(problem)
        lines = programme.lp_lines() if kind == ".lp" else programme.mps_lines()
        write_text(target, "\n".join(lines) + "\n")
    else:
        with naming(path):
            tables = writer.tables_of(problem)
        if kind == ".xlsx":
            writer.write_workbook(tables, target)
        else:
            folders.write_files(writer.csv_files(tables), target)


def output_format(path: str | os.PathLike[str]) -> str:
    """The extension that `save` goes by, which is empty for a folder."""
    suffix = Path(path).suffix.lower()
    if suffix in (".json", ".xlsx", ".lp", ".mps"):
        return suffix
    if not suffix or os.path.isdir(path) or os.fspath(path).endswith(("/", os.sep)):
        return ""
    raise InputError(
        f"{os.fspath(path)}: an instance cannot be written as {brief(suffix)}: use .json, .xlsx, "
        ".lp or .mps, or a folder's name for CSV files"
    )


def load_plan(
    path: str | os.PathLike[str], problem: Problem, *, notify: Notify | None = None, **settings: Any
) -> Plan:
    """Read a plan for `problem` from JSON, CSV, xlsx or a report. The keywords are `load`'s."""
    source, reading = Path(path), ReaderSettings(**settings)
    content = read_bytes(source)
    with naming(path), _log(path, notify) as log:
        return plan_files.read_plan(source, content, problem, reading, log)


def input_paths(path: str | os.PathLike[str]) -> list[Path]:
    """Every file that the input at `path` is made of."""
    source = Path(path)
    with contextlib.suppress(InputError):
        if os.path.isdir(source):
            return table_files(source)
        if os.path.isfile(source) and benchmarks.is_derstroff(text := read_text(source)):
            return [source, *benchmarks.derstroff_companions(source, text)]
    return [source]


def _read(path: str | os.PathLike[str], keywords: dict[str, Any], log: Log) -> Reading:
    source = Input(Path(path), ReaderSettings(**keywords))
    with naming(path):
        return source.read(log)


def _with_questions_noted(reading: Reading, log: Log) -> Problem:
    for question in reading.questions:
        log.note("question", with_answers(question))
    return reading.problem


@contextlib.contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Put the file's name before the message of an `InputError` from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}", error.faults) from None


@contextlib.contextmanager
def _log(path: str | os.PathLike[str] | None, notify: Notify | None) -> Iterator[Log]:
    """A log whose notices are passed on at the end, so that a warning points at the caller."""
    notices: list[str] = []
    try:
        yield Log(notices.append)
    finally:
        for notice in notices:
            text = notice if path is None else f"{os.fspath(path)}: {notice}"
            if notify:
                notify(text)
            else:
                warnings.warn(text, stacklevel=4)
