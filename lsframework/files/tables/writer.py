"""Writes a problem as a workbook or as a folder of CSV files."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from lsframework.basics.errors import InputError
from lsframework.files import folders
from lsframework.files.cells import csv_text, require_fit_for_cells, workbook
from lsframework.files.json_format import FORMAT, TABLES
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables.reader import read_problem
from lsframework.files.tables.schema import FIELDS, KEYS, OWNER
from lsframework.files.tables.sheet import Log, Sheet, cell_text
from lsframework.model.problem import Problem
from lsframework.model.validation import ID_FIELDS

Rows = list[list[Any]]
_MOST_ROWS = 2**20
"""What a sheet can hold."""


def tables_of(problem: Problem) -> dict[str, Rows]:
    """Tables that read back as exactly `problem`.

    They are wide and forgiving, unless the reader would then tidy an id or a label, such as
    ' a ' or 'Total'. In that case they are long, and marked `verbatim`.
    """
    if "" in problem.labels:
        raise InputError("a period with an empty label cannot be written to a table")
    tables = _tables(problem, verbatim=False)
    sheets: dict[str, Sheet | None] = {name: Sheet(name, rows) for name, rows in tables.items()}
    with contextlib.suppress(InputError):
        if read_problem(sheets, ReaderSettings(), Log(lambda notice: None)) == problem:
            return tables
    return _tables(problem, verbatim=True)


def _tables(problem: Problem, *, verbatim: bool) -> dict[str, Rows]:
    counted = isinstance(problem.periods, int)
    labels = list(range(1, problem.horizon + 1)) if counted else list(problem.labels)
    tables: dict[str, Rows] = {}
    for name, row_class in TABLES.items():
        records = getattr(problem, name)
        keys = [[getattr(record, field) for field in ID_FIELDS[name]] for record in records]
        columns, own = {}, {}
        for field in FIELDS[name]:
            values = [getattr(record, field) for record in records]
            single = [None if isinstance(value, tuple) else value for value in values]
            default = attrs.fields_dict(row_class)[field].default
            if name == "bom" or any(value not in (None, default) for value in single):
                columns[field] = single
            own[field] = [(k, v) for k, v in zip(keys, values, strict=True) if type(v) is tuple]
        if records:
            rows = zip(keys, *columns.values(), strict=True)
            tables[name] = [[*KEYS[name], *columns], *([*key, *rest] for key, *rest in rows)]
        tables |= {
            field: _series(field, own[field], labels, verbatim) for field in own if own[field]
        }
    settings: Rows = [["key", "value"], ["format", FORMAT], ["name", problem.name]]
    if problem.window is not None:
        settings.append(["window", problem.window])
    if verbatim:
        settings.append(["verbatim", "yes"])
    if verbatim and counted:
        settings.append(["periods", problem.horizon])
    else:
        tables["periods"] = [["period"], *([label] for label in labels)]
    return tables | {"settings": settings}


def _series(field: str, rows: list[tuple[list[str], Any]], labels: list[Any], long: bool) -> Rows:
    keys = KEYS[OWNER[field]]
    if not long:
        return [[*keys, *labels], *([*key, *values] for key, values in rows)]
    lines = ([*key, *pair] for key, values in rows for pair in zip(labels, values, strict=True))
    return [[*keys, "period", "quantity"], *lines]


def write_folder(tables: Mapping[str, Rows], folder: Path) -> None:
    """Replace the instance in `folder`. Files that are not tables stay."""
    contents = {f"{name}.csv": csv_text(rows).encode() for name, rows in tables.items()}
    folders.write_files(contents, folder)


def write_workbook(tables: Mapping[str, Rows], path: Path) -> None:
    with workbook(path) as book:
        for name, rows in tables.items():
            require_fit_for_cells((cell for row in rows for cell in row if type(cell) is str), path)
            if len(rows) > _MOST_ROWS:
                raise InputError(f"{path}: the {name} table is too large for a workbook")
            add_sheet(book, name, rows)


def add_sheet(book: Any, name: str, rows: Rows) -> Any:
    """Add a table to an xlsxwriter workbook, with its header and ids always in view."""
    sheet = book.add_worksheet(name)
    keys = len(KEYS.get(OWNER.get(name, name), ()))
    # In a column formatted as text, an id that is typed as 007 stays 007.
    text = book.add_format({"num_format": "@"})
    for column, heading in enumerate(rows[0]):
        cells = [heading, *(row[column] for row in rows[1:200] if isinstance(row[column], str))]
        width = min(max(8, *(len(cell_text(cell)) for cell in cells)), 60) + 3
        sheet.set_column(column, column, width, text if column < keys else None)
    sheet.write_row(0, 0, rows[0], book.add_format({"bold": True, "bg_color": "#DDE6F0"}))
    for number, row in enumerate(rows[1:], start=1):
        sheet.write_row(number, 0, row)
    sheet.freeze_panes(1, keys)
    return sheet
