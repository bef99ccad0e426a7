"""Finds the header in a sheet, and the columns and rows under it."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.settings import how_to_map
from lsframework.files.tables import schema, vocabulary
from lsframework.files.tables.cells.headings import Headings
from lsframework.files.tables.cells.table import SKIP_IT, Table
from lsframework.files.tables.sources.sheet import (
    Log,
    Sheet,
    Unreadable,
    cell_text,
    is_empty,
    some,
    tidy,
)

_ROWS_ABOVE_HEADER = 100


def find_header(
    sheet: Sheet, headings: Headings, keys: Collection[str], skipped: set[str]
) -> tuple[int, list[Any]] | None:
    """The number and cells of the early row that is most like a header."""

    def merit(candidate: tuple[int, list[Any]]) -> tuple[int, int, int]:
        found = headings.assign(candidate[1], keys, skipped)
        width = sum(not is_empty(cell) for cell in candidate[1]) if found else 0
        return sum(column in found for column in keys), len(found), width

    return max(itertools.islice(_filled(sheet), _ROWS_ABOVE_HEADER), key=merit, default=None)


def _filled(sheet: Sheet) -> Iterator[tuple[int, list[Any]]]:
    return (
        (number, row)
        for number, row in enumerate(sheet.rows, start=sheet.first_row)
        if any(row) or any(cell is not None and cell != "" for cell in row)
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
    headings: Headings | None = None,
    keys: Sequence[str] = (),
) -> Table | None:
    """The table in `sheet`, unless it lacks a required column."""
    headings = headings or Headings((*required, *optional))
    skipped = {schema.plain(heading) for heading in ignore}
    if not (found := find_header(sheet, headings, keys or required, skipped)):
        log.error(sheet.place, "is empty")
        return None
    header_row, header = found
    assigned = headings.assign(header, keys or required, skipped)
    below = [(number, row) for number, row in _filled(sheet) if number > header_row]
    header = _cleaned(header, verbatim)
    cleaned = {number: _cleaned(row, verbatim) for number, row in below}
    width = max(map(len, (header, *cleaned.values())))
    if width * len(cleaned) > 4 * sum(map(len, cleaned.values())) + 10**7:
        log.error(sheet.place, f"a row has {width:,} cells, far more than the others")
        return None
    for row in (header, *cleaned.values()):
        row.extend([None] * (width - len(row)))
    if not verbatim:
        ids = {assigned[key][0][0] for key in {*keys, *required} - {"parent"} if key in assigned}
        _clear_nulls(cleaned.values(), ids - {c for c, _ in assigned.get("quantity", ())})
    rows = {
        number: row
        for number, row in cleaned.items()
        # A printed export repeats its header on each page.
        if row.count(None) < width and (verbatim or row != header)
    }
    table = Table(
        name, sheet, header_row, header, {}, [], rows, keys=tuple(keys), verbatim=verbatim
    )
    for known, ((column, _), *rivals) in assigned.items():
        table.columns[known] = column
        table.rivals[known] = [rival for rival, _ in rivals]
        table.matches.update(assigned[known])
    for column, heading in enumerate(header):
        if heading is not None and column not in table.columns.values():
            unwanted = schema.plain(cell_text(heading)) in skipped
            (table.skipped if unwanted else table.others).append(column)
    if missing := [column for column in required if column not in table.columns]:
        report_missing(table, missing, log)
        return None
    _report_unheaded(table, log)
    return table


def report_missing(table: Table, missing: Sequence[str], log: Log) -> None:
    headings = some(cell_text(heading) for heading in table.header if heading is not None)
    cause = f"the header needs a column {' and '.join(map(repr, missing))}, but has {headings}"
    if table.keys:
        cause += f"; if one of them is meant, {how_to_map('column', 'HEADING', missing[0])}"
    log.error(table.place(table.header_row), cause)


def report_other_columns(table: Table, known: Iterable[str], log: Log) -> None:
    """List the columns that are ignored. A near miss of a known one is an error."""
    names = tuple(known)
    review_other_columns(table, lambda column: misspelling(table, column, names), log)


def review_other_columns(table: Table, objection: Callable[[int], str | None], log: Log) -> None:
    """List the columns that are ignored, but report each that there is an objection to."""
    used = {schema.plain(table.heading(column)) for column in table.columns.values()}
    ignored = []
    for column in table.others:
        if column in table.period_columns:
            continue
        heading, place = table.header[column], table.place(table.header_row, column)
        if isinstance(heading, Unreadable):
            log.error(place, heading.cause)
        elif schema.plain(heading) in used and _is_repeat(table, column):
            log.error(place, f"the heading is repeated {SKIP_IT}")
        elif cause := objection(column):
            log.error(place, f"{cause} {SKIP_IT}")
        elif column not in table.answered:
            ignored.append(cell_text(heading))
    if ignored:
        log.note(table.place(), f"ignored columns: {some(ignored, 30)}")


def misspelling(table: Table, column: int, known: Iterable[str]) -> str | None:
    meant = schema.near_miss(table.heading(column), known, table.columns)
    return meant and f"unknown column {brief(table.heading(column))}; did you mean {meant!r}?"


def _is_repeat(table: Table, column: int) -> bool:
    """Whether the heading repeats one that matters. Exports often have two descriptions."""
    several = "description", "customer", "kind", "warehouse", "order", "valid_from", "valid_to"
    claimed = column in table.matches
    return claimed and not any(column in table.rivals.get(name, ()) for name in several)


def _cleaned(row: list[Any], verbatim: bool) -> list[Any]:
    clean = str if verbatim else tidy
    cells = [
        cell
        # Most cells are plain letters and digits, which have nothing to tidy.
        if not isinstance(cell, str) or (cell.isalnum() and cell.isascii())
        else clean(cell) or None
        for cell in row
    ]
    while cells and cells[-1] is None:
        cells.pop()
    return cells


def _clear_nulls(rows: Iterable[list[Any]], ids: Collection[int]) -> None:
    """A database writes NULL for an empty cell. An id may still be spelt so."""
    for row in rows:
        if not vocabulary.NULLS.isdisjoint(row):
            row[:] = [
                None if cell in vocabulary.NULLS and column not in ids else cell
                for column, cell in enumerate(row)
            ]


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
