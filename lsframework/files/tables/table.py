"""Finds the header in a sheet, and says what each column is."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

import attrs

from lsframework.basics.errors import brief
from lsframework.files.tables import schema
from lsframework.files.tables.sheet import (
    Log,
    Sheet,
    Unreadable,
    cell_text,
    column_letters,
    is_empty,
    some,
    tidy,
)

_ROWS_ABOVE_HEADER = 100
_NUMBER_LIKE = re.compile(r"[-+]?[.,]?\d[\d.,\s']*(?:[eE][-+]?\d+)?")


@attrs.define(eq=False)
class Table:
    """The rows below a header. An empty cell is None, and all rows are of one length."""

    name: str
    sheet: Sheet
    header_row: int
    header: list[Any]
    columns: dict[str, int]
    """The known columns, by their proper names."""
    others: list[int]
    """The remaining columns that have a heading."""
    rows: dict[int, list[Any]]
    """By the number that the user sees."""
    period_columns: list[int] = attrs.field(factory=list)
    """Those of a wide table."""

    def place(self, row: int | None = None, column: int | None = None) -> str:
        parts = [self.sheet.place] if self.sheet.place else []
        if row is not None:
            parts.append(f"row {row}" if row >= 0 else "header")
        if column is not None:
            heading = cell_text(self.header[column])[:40]
            named = heading and not isinstance(self.header[column], Unreadable)
            parts.append(f"column {column_letters(column)}" + (f" ({heading})" if named else ""))
        return ", ".join(parts)

    def cell(self, row: int, name: str) -> Any:
        return self.rows[row][self.columns[name]] if name in self.columns else None

    def text(self, row: int, name: str, log: Log) -> str | None:
        """The text of a cell that must have one."""
        cell = self.cell(row, name)
        if cell is None or isinstance(cell, Unreadable):
            log.error(self.place(row, self.columns[name]), cell.cause if cell else "is empty")
            return None
        return cell_text(cell)

    @property
    def number_columns(self) -> list[int]:
        numeric = {"quantity", *itertools.chain(*schema.FIELDS.values())}
        return [self.columns[name] for name in self.columns if name in numeric] + list(
            self.period_columns
        )

    def holds_numbers(self, column: int) -> bool:
        cells = (row[column] for row in self.rows.values())
        return any(
            _NUMBER_LIKE.fullmatch(cell) if isinstance(cell, str) else type(cell) in (int, float)
            for cell in cells
        )


def find_table(
    name: str,
    sheet: Sheet,
    required: Sequence[str],
    optional: Sequence[str],
    log: Log,
    *,
    ignore: Collection[str] = (),
    verbatim: bool = False,
) -> Table | None:
    """The table in `sheet`, unless it lacks a required column."""
    known = (*required, *optional)
    filled = (
        (number, row)
        for number, row in enumerate(sheet.rows, start=sheet.first_row)
        if any(cell is not None and cell != "" for cell in row)
    )
    candidates = list(itertools.islice(filled, _ROWS_ABOVE_HEADER))
    skipped = {schema.plain(heading) for heading in ignore}

    def merit(candidate: tuple[int, list[Any]]) -> tuple[int, int, int]:
        found = _columns(candidate[1], known, name, skipped)
        width = sum(not is_empty(cell) for cell in candidate[1]) if found else 0
        return sum(column in found for column in required), len(found), width

    if not candidates:
        log.error(sheet.place, "is empty")
        return None
    header_row, header = max(candidates, key=merit)
    columns = _columns(header, known, name, skipped)
    below = [(n, row) for n, row in itertools.chain(candidates, filled) if n > header_row]
    header = _cleaned(header, verbatim)
    cleaned = {number: _cleaned(row, verbatim) for number, row in below}
    width = max(map(len, (header, *cleaned.values())))
    if width * len(cleaned) > 4 * sum(map(len, cleaned.values())) + 10**7:
        log.error(sheet.place, f"a row has {width:,} cells, far more than the others")
        return None
    for row in (header, *cleaned.values()):
        row.extend([None] * (width - len(row)))
    rows = {
        number: row
        for number, row in cleaned.items()
        # A printed export repeats its header on each page.
        if row.count(None) < width and (verbatim or row != header)
    }
    others = [
        index
        for index, heading in enumerate(header)
        if heading is not None
        and index not in columns.values()
        and schema.plain(cell_text(heading)) not in skipped
    ]
    table = Table(name, sheet, header_row, header, columns, others, rows)
    if missing := [column for column in required if column not in columns]:
        headings = some(cell_text(heading) for heading in header if heading is not None)
        cause = f"the header needs a column {' and '.join(map(repr, missing))}, but has {headings}"
        log.error(table.place(header_row), cause)
        return None
    _report_unheaded(table, log)
    return table


def report_other_columns(table: Table, known: Iterable[str], log: Log) -> None:
    """List the columns that are ignored. One that may have been meant as a field is an error."""
    ignored = []
    for column in table.others:
        if column in table.period_columns:
            continue
        heading, place = table.header[column], table.place(table.header_row, column)
        if isinstance(heading, Unreadable):
            log.error(place, heading.cause)
        elif cause := _objection(cell_text(heading), table, known):
            log.error(place, f"{cause} (to skip the column, name it in ignore_columns)")
        else:
            ignored.append(cell_text(heading))
    if ignored:
        log.note(table.place(), f"ignored columns: {some(ignored, 30)}")


def _objection(heading: str, table: Table, known: Iterable[str]) -> str | None:
    word = schema.plain(heading)
    if any(word == schema.plain(name) for name in table.columns):
        return "the heading is repeated"
    if table.name in schema.FIELDS:
        for home, fields in schema.FIELDS.items():
            if home != "bom" and word in map(schema.plain, fields):
                return f"this field belongs in the {home} table"
    if meant := schema.near_miss(heading, known, table.columns):
        return f"unknown column {brief(heading)}; did you mean {meant!r}?"
    return None


def _columns(row: list[Any], known: Sequence[str], table: str, skipped: set[str]) -> dict[str, int]:
    position: dict[str, int] = {}
    for index, cell in enumerate(row):
        if isinstance(cell, str) and (word := schema.plain(cell)) not in skipped:
            position.setdefault(word, index)
    found: dict[str, int] = {}
    for column in known:
        # A long table may head its values with its own name, as in item, period, demand.
        own = (table, "value") if column == "quantity" and table in schema.OWNER else ()
        for heading in map(schema.plain, (column, *schema.aliases(column), *own)):
            if heading in position:
                found[column] = position.pop(heading)
                break
    return found


def _cleaned(row: list[Any], verbatim: bool) -> list[Any]:
    clean = str if verbatim else tidy
    cells = [(clean(cell) or None) if isinstance(cell, str) else cell for cell in row]
    while cells and cells[-1] is None:
        cells.pop()
    return cells


def _report_unheaded(table: Table, log: Log) -> None:
    """Numbers under no heading may be a row that has slipped, as after a bare decimal comma."""
    first = next(index for index, heading in enumerate(table.header) if heading is not None)
    for column, heading in enumerate(table.header):
        if heading is not None:
            continue
        used = [number for number, row in table.rows.items() if row[column] is not None]
        if column > first and table.holds_numbers(column):
            cause = "has a value, but its column has no heading"
            if table.sheet.delimiter == ",":
                cause += "; a number or a name with a comma in it needs quotes"
            log.error(table.place(used[0], column), cause)
        elif used:
            log.note(table.place(None, column), "ignored, as it has no heading")
