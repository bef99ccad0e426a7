"""Picks the sheets that hold tables out of a workbook, a folder or a set of data frames."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lsframework.basics.errors import InputError, brief
from lsframework.basics.limits import MAX_FILE_BYTES
from lsframework.basics.text import read_bytes
from lsframework.files.tables import csv_source, schema
from lsframework.files.tables.sheet import Log, Sheet, is_empty, some
from lsframework.files.tables.xlsx_source import Workbook

Sheets = dict[str, Sheet | None]
"""By table. None stands for one that could not be read, whose error is in the log."""


def of_workbook(content: bytes, log: Log) -> Sheets:
    book = Workbook(content)
    sheets: Sheets = {}
    for table, name in _choose({name: name for name in book.names}, "sheet", log).items():
        sheet = book.sheet(name)
        if table == "items" or any(not is_empty(cell) for row in sheet.rows for cell in row):
            sheets[table] = sheet
        else:
            log.note(sheet.place, "ignored, as it is empty")
    return sheets


def of_folder(folder: Path, encoding: str | None, log: Log) -> Sheets:
    tables = csv_source.table_files(folder)
    held = {schema.table_named(file.stem) for file in tables}
    names = {}
    for file in csv_source.visible_files(folder):
        table = schema.table_named(file.stem)
        if file in tables or file.suffix.lower() in (".csv", ".tsv"):
            names[file.name] = file.stem
        elif table and table not in held and file.suffix.lower() in (".xlsx", ".xls", ".ods"):
            log.error(file.name, "the tables in a folder must be CSV files; save it as one")
    chosen = _choose(names, "file", log)
    if sum(os.path.getsize(file) for file in tables if file.exists()) > MAX_FILE_BYTES:
        raise InputError(f"the files together are over the limit of {MAX_FILE_BYTES // 2**20} MiB")
    contents = {name: read_bytes(folder / name) for name in chosen.values()}
    sheets = csv_source.read_sheets(contents, encoding, log)
    return {table: sheets.get(name) for table, name in chosen.items()}


def of_frames(frames: Mapping[str, Any], log: Log) -> Sheets:
    if not isinstance(frames, Mapping):
        raise InputError(f"expected data frames by table name, not {type(frames).__name__}")
    chosen = _choose({name: str(name) for name in frames}, "frame", log)
    return {table: _frame_sheet(name, frames[name]) for table, name in chosen.items()}


def _frame_sheet(name: str, frame: Any) -> Sheet:
    place = f"frame {brief(name)}"
    if not hasattr(frame, "reset_index"):
        raise InputError(f"{place}: must be a pandas data frame, not {type(frame).__name__}")
    frame = frame.to_frame() if frame.ndim == 1 else frame
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        # Headings may be dates, which leave no room for the index's name.
        frame = frame.set_axis(frame.columns.astype(object), axis="columns").reset_index()

    def cell(value: Any) -> Any:
        if hasattr(value, "start_time"):
            return value.start_time
        return value.item() if hasattr(value, "item") else value

    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [[cell(value) for value in row] for row in (frame.columns, *values)]
    # The header is row -1, so that the rows are numbered as `iloc` numbers them.
    return Sheet(place, rows, first_row=-1)


def _choose(stems: Mapping[str, str], kind: str, log: Log) -> dict[str, str]:
    """The name that holds each table, out of names with their stems."""
    chosen: dict[str, str] = {}
    others = []
    for name, stem in stems.items():
        table = schema.table_named(stem)
        if table is None:
            others.append(name)
        elif chosen.setdefault(table, name) != name:
            log.error(f"{kind} {brief(name)}", f"{brief(chosen[table])} is the {table} table too")
    ignored = []
    for name in others:
        if meant := schema.near_miss(stems[name], schema.TABLE_NAMES, chosen):
            cause = f"there is no such table; did you mean {meant!r}? If not, rename it"
            log.error(f"{kind} {brief(name)}", cause)
        elif schema.plain(stems[name]) != schema.GUIDE:
            ignored.append(name)
    if "items" not in chosen:
        found = f"the {kind}s are {some(stems)}" if stems else "there are no tables"
        log.error("", f"the items table is missing: {found}")
        log.raise_errors()
    if ignored:
        log.note("", f"ignored {kind}s: {some(ignored, 30)}")
    return chosen
