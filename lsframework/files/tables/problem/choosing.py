"""Picks the sheets that hold tables out of a workbook, a folder or a set of data frames."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from typing import Any

from lsframework.basics.errors import InputError, brief
from lsframework.basics.limits import MAX_FILE_BYTES
from lsframework.basics.text import read_bytes
from lsframework.files.settings import ReaderSettings, how_to_map
from lsframework.files.tables import schema, vocabulary
from lsframework.files.tables.cells.options import read_options
from lsframework.files.tables.problem import own_sheets
from lsframework.files.tables.sources import csv_source
from lsframework.files.tables.sources.sheet import Log, Sheet, is_empty, some
from lsframework.files.tables.sources.xlsx_source import Workbook

Sheets = dict[str, Sheet | None]
"""By table. None stands for one that could not be read, whose error is in the log.

Where several sheets add up to one table, the further ones have a number, as in `receipts 2`.
"""
_NO_NEAR_MISS = {"stock", "families"}
"""Users' own sheets often have names like these."""
_ADDING_UP = (*schema.AMOUNTS, "stock")


def of_workbook(content: bytes, log: Log) -> Sheets:
    book = Workbook(content)
    sheets: Sheets = {}
    stems = {name: name for name in book.names}
    for table, name in _choose(stems, "sheet", book.sheet, log).items():
        sheet = book.sheet(name)
        if table == "items" or any(not is_empty(cell) for row in sheet.rows for cell in row):
            sheets[table] = sheet
        else:
            log.note(sheet.place, "ignored, as it is empty")
    return sheets


def of_folder(folder: Path, encoding: str | None, log: Log) -> Sheets:
    chosen = _choose_files(folder, encoding, log)
    files = [folder / name for name in chosen.values()]
    if sum(os.path.getsize(file) for file in files if file.exists()) > MAX_FILE_BYTES:
        raise InputError(f"the files together are over the limit of {MAX_FILE_BYTES // 2**20} MiB")
    sheets = csv_source.read_sheets({file.name: read_bytes(file) for file in files}, encoding, log)
    return {table: sheets.get(name) for table, name in chosen.items()}


def files_of(folder: Path) -> list[Path]:
    """The files that are read as tables, by their names or by the settings."""
    files = csv_source.table_files(folder)
    with contextlib.suppress(InputError):
        files += (
            folder / name for name in _choose_files(folder, None, Log(lambda note: None)).values()
        )
    return list(dict.fromkeys(files))


def _choose_files(folder: Path, encoding: str | None, log: Log) -> dict[str, str]:
    tables = csv_source.table_files(folder)
    held = {schema.table_named(file.stem) for file in tables}
    names = {}
    for file in csv_source.visible_files(folder):
        table = schema.table_named(file.stem)
        if file in tables or file.suffix.lower() in (".csv", ".tsv"):
            names[file.name] = file.stem
        elif table and table not in held and file.suffix.lower() in (".xlsx", ".xls", ".ods"):
            log.error(file.name, "the tables in a folder must be CSV files; save it as one")

    def quietly(name: str) -> Sheet | None:
        contents = {name: read_bytes(folder / name)}
        return csv_source.read_sheets(contents, encoding, Log(lambda note: None)).get(name)

    return _choose(names, "file", quietly, log)


def of_frames(frames: Mapping[str, Any], log: Log) -> Sheets:
    if not isinstance(frames, Mapping):
        raise InputError(f"expected data frames by table name, not {type(frames).__name__}")
    stems = {name: str(name) for name in frames}
    chosen = _choose(stems, "frame", lambda name: _frame_sheet(name, frames[name]), log)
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
        if not isinstance(value, Hashable):
            return str(value)
        return value.item() if hasattr(value, "item") else value

    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [[cell(value) for value in row] for row in (frame.columns, *values)]
    # The header is row -1, so that the rows are numbered as `iloc` numbers them.
    return Sheet(place, rows, first_row=-1, source=str(name))


def _choose(
    stems: Mapping[str, str], kind: str, load: Callable[[str], Sheet | None], log: Log
) -> dict[str, str]:
    """The name that holds each table, out of names with their stems."""
    settings = next((name for name in stems if schema.CORE.named(stems[name]) == "settings"), None)
    sheet = None if settings is None else load(settings)
    # The reader reports what is wrong with the settings, when it reads them for itself.
    mapped = read_options(sheet, ReaderSettings(), Log(lambda note: None)).sheets
    stated = {n: mapped.get(schema.plain(stems[n])) or mapped.get(schema.plain(n)) for n in stems}
    tables = {name: stated[name] or schema.table_named(stems[name]) for name in stems}
    unstated = [name for name in stems if not stated[name]]
    own = own_sheets.users_own(tables, unstated, load)
    tables |= dict.fromkeys(own)
    proper = {n for n in stems if schema.CORE.named(stems[n]) or not _is_usual_name(stems[n])}
    certain = {tables[name] for name in stems if stated[name] or name in proper}
    chosen: dict[str, str] = {}
    others = []
    for name in sorted(stems, key=lambda name: stated[name] is not None):
        table, place = tables[name], f"{kind} {brief(name)}"
        if table == "ignore":
            continue
        if table is None or (table in certain and not stated[name] and name not in proper):
            others.append(name)
        elif table not in chosen:
            chosen[table] = name
            if not stated[name] and name not in proper:
                log.note(place, f"read as the {table} table")
        elif stated[name] and table in _ADDING_UP:
            chosen[f"{table} {len(chosen)}"] = name
        else:
            advice = how_to_map("sheet", stems[name], "ignore")
            if table in _ADDING_UP:
                advice += f"; to add them up, give each such a row with the value {table}"
            log.error(place, f"{brief(chosen[table])} is the {table} table too; {advice}")
    ignored = []
    for name in others:
        if schema.plain(stems[name]) == schema.GUIDE:
            continue
        if not tables[name] and name not in own and (cause := _objection(stems[name], chosen)):
            log.error(f"{kind} {brief(name)}", cause)
        else:
            ignored.append(name)
    if "items" not in chosen:
        found = f"the {kind}s are {some(stems)}" if stems else "there are no tables"
        advice = f"; if one is meant, {how_to_map('sheet', 'NAME', 'items')}" if others else ""
        log.error("", f"the items table is missing: {found}{advice}")
        log.raise_errors()
    if ignored:
        log.note("", f"ignored {kind}s: {some(ignored, 30)}")
    return chosen


def _is_usual_name(stem: str) -> bool:
    return any(schema.is_among(stem, names) for names in vocabulary.TABLES.values())


def _objection(stem: str, chosen: Mapping[str, str]) -> str | None:
    """Why a sheet that is not known may hold a table all the same."""
    for table, names in vocabulary.UNCLEAR_TABLES.items():
        if table not in chosen and schema.is_among(stem, names):
            advice = how_to_map("sheet", stem, f"{table}, another table's name, or ignore")
            return f"this may be the {table} table; {advice}"
    meant = schema.near_miss(stem, ("settings", *schema.CORE.keys.keys() - _NO_NEAR_MISS), chosen)
    advice = how_to_map("sheet", stem, "ignore")
    return meant and f"there is no such table; did you mean {meant!r}? If not, {advice}"
