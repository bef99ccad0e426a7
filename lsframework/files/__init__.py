"""Reads and writes problems and plans, choosing the format from the file."""

from __future__ import annotations

import contextlib
import os
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief
from lsframework.basics.text import decode, read_bytes, read_text, unicode_encoding, write_text
from lsframework.files import benchmarks, folders, json_format, plan_files
from lsframework.files.oddities import oddities
from lsframework.files.reading import Reading
from lsframework.files.settings import Notify, ReaderSettings
from lsframework.files.tables.problem import choosing, writer
from lsframework.files.tables.problem.reader import read_problem, read_tables
from lsframework.files.tables.sources import xlsx_source
from lsframework.files.tables.sources.sheet import Log
from lsframework.model import structure
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem

_SAFE_GROWTH = 1e50


def load(path: str | os.PathLike[str], *, notify: Notify | None = None, **settings: Any) -> Problem:
    """Read a problem: JSON, a workbook, a folder of CSV files, or a Trigeiro or Derstroff file.

    `today` is the date that the first period holds. Where a table is unclear, the error names the
    keyword that resolves it, such as `decimal`, `date_order`, `period_length` or `ignore_columns`.
    `notify` receives a line for each thing that was ignored or decided; by default each becomes a
    warning.
    """
    with _log(path, notify) as log:
        return _read(path, ReaderSettings(**settings), log).problem


def read(path: str | os.PathLike[str], *, notify: Notify | None = None, **settings: Any) -> Reading:
    """As `load`, but with the notes and the user's further columns. It issues no warnings."""
    with _log(path, notify or (lambda note: None)) as log:
        reading = _read(path, ReaderSettings(**settings), log)
        for note in oddities(reading.problem):
            log.note("", note)
    return attrs.evolve(reading, notes=log.notes)


def from_frames(
    frames: Mapping[str, Any], *, notify: Notify | None = None, **settings: Any
) -> Problem:
    """Build a problem from pandas data frames by table name, as in `{"items": ..., "demand": ...}`.

    The tables and keywords are those of `load`. A named index counts as columns.
    """
    with _log(None, notify) as log:
        return read_problem(choosing.of_frames(frames, log), ReaderSettings(**settings), log)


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
            return choosing.files_of(source)
        if os.path.isfile(source) and benchmarks.is_derstroff(text := read_text(source)):
            return [source, *benchmarks.derstroff_companions(source, text)]
    return [source]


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


def _read(path: str | os.PathLike[str], settings: ReaderSettings, log: Log) -> Reading:
    source = Path(path)
    content = None if os.path.isdir(source) else read_bytes(source)
    with naming(path):
        if content is None:
            reading = read_tables(choosing.of_folder(source, settings.encoding, log), settings, log)
        elif _is_workbook(source, content):
            reading = read_tables(choosing.of_workbook(content, log), settings, log)
        else:
            reading = Reading(_from_today(_from_text(source, content), settings, log))
        _require_derivable(reading.problem)
    return reading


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
