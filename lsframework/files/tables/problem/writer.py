"""Writes a problem as a workbook or as a folder of CSV files."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lsframework.basics.errors import InputError
from lsframework.files.cells import csv_text, require_fit_for_cells, workbook
from lsframework.files.json_format import format_of
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables.problem.reader import read_problem
from lsframework.files.tables.schema import KEYS, Catalogue
from lsframework.files.tables.sources.sheet import Log, Sheet, cell_text
from lsframework.model import rulebook
from lsframework.model.problem import Problem
from lsframework.model.schema import Field

Rows = list[list[Any]]
_YES_NO = {True: "yes", False: "no"}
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
    with contextlib.suppress(InputError):
        if read_problem(sheets_of(tables), ReaderSettings(), Log(lambda notice: None)) == problem:
            return tables
    return _tables(problem, verbatim=True)


def sheets_of(tables: Mapping[str, Rows]) -> dict[str, Sheet | None]:
    return {name: Sheet(name, rows) for name, rows in tables.items()}


def _tables(problem: Problem, *, verbatim: bool) -> dict[str, Rows]:
    counted = isinstance(problem.periods, int)
    labels = list(range(1, problem.horizon + 1)) if counted else list(problem.labels)
    catalogue = Catalogue(rulebook.schema_of(problem))
    tables: dict[str, Rows] = {}
    for name, table in catalogue.model.tables.items():
        records = problem.rows(name)
        key_fields = table.key_fields.values()
        keys = [[_labelled(f, f.read(record), labels) for f in key_fields] for record in records]
        columns, own = {}, {}
        for field in table.fields.values():
            values = [field.read(record) for record in records]
            if (name, field.name) in catalogue.model.rule_of:
                values = [_stated(field, record) for record in records]
            values = [_labelled(field, value, labels) for value in values]
            single = [None if isinstance(value, tuple) else value for value in values]
            if field.name == "quantity" or any(v not in (None, field.default) for v in single):
                columns[field.name] = [_YES_NO[v] if type(v) is bool else v for v in single]
            own[field] = [(k, v) for k, v in zip(keys, values, strict=True) if type(v) is tuple]
        if records:
            rows = zip(keys, *columns.values(), strict=True)
            tables[name] = [
                [*catalogue.keys[name], *columns],
                *([*key, *rest] for key, *rest in rows),
            ]
        for title, field in catalogue.series.items():
            if lines := own.get(field):
                tables[title] = _series(catalogue.keys[name], lines, labels, verbatim)
    settings: Rows = [["key", "value"], ["format", format_of(problem)], ["name", problem.name]]
    if problem.extensions:
        settings.append(["rules", ", ".join(sorted(problem.extensions))])
    if problem.window is not None:
        settings.append(["window", problem.window])
    if verbatim:
        settings.append(["verbatim", "yes"])
    if verbatim and counted:
        settings.append(["periods", problem.horizon])
    else:
        tables["periods"] = [["period"], *([label] for label in labels)]
    return tables | {"settings": settings}


def _labelled(field: Field, value: Any, labels: list[Any]) -> Any:
    return labels[value - 1] if field.kind == "period" and value else value


def _stated(field: Field, record: Any) -> Any:
    """A rule's field is blank in the rows that do not use it."""
    value = field.read(record)
    return value if value != field.default or field.name in record.extra else None


def _series(
    keys: tuple[str, ...], rows: list[tuple[list[str], Any]], labels: list[Any], long: bool
) -> Rows:
    if not long:
        return [[*keys, *labels], *([*key, *values] for key, values in rows)]
    lines = ([*key, *pair] for key, values in rows for pair in zip(labels, values, strict=True))
    return [[*keys, "period", "quantity"], *lines]


def csv_files(tables: Mapping[str, Rows]) -> dict[str, bytes]:
    """The content of a folder, by file name."""
    return {f"{name}.csv": csv_text(rows).encode() for name, rows in tables.items()}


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
    keys = 0 if name in ("settings", "periods") else len(KEYS.get(name, rows[0][:1]))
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
