"""Finds the header in a sheet, and says what each column is."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any

import attrs

from lsframework.basics.errors import brief
from lsframework.basics.question import Question
from lsframework.files.settings import how_to_map
from lsframework.files.tables import schema, vocabulary
from lsframework.files.tables.cells.headings import Headings, Match
from lsframework.files.tables.sources.sheet import (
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
DERIVED = Unreadable("is not in the sheet")
SKIP_IT = "(to skip the column, name it in ignore_columns)"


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
    positions: dict[str, int] = attrs.field(factory=dict)
    """The period, from 0, of each label in it. It is negative before the horizon."""
    days: dict[str, int] = attrs.field(factory=dict)
    """The ordinal of each label that is a date."""
    keys: tuple[str, ...] = ()
    """The columns that say what a row is about."""
    numeric: Collection[str] = ("quantity",)
    """The known columns that hold numbers."""
    matches: dict[int, Match] = attrs.field(factory=dict)
    """How each known column's heading names it."""
    rivals: dict[str, list[int]] = attrs.field(factory=dict)
    """Those of `others` whose headings would do for a known column too."""
    skipped: list[int] = attrs.field(factory=list)
    """The columns that `ignore_columns` names."""
    starts: set[int] = attrs.field(factory=set)
    """The rows of an exploded bill that only named a top item."""
    verbatim: bool = False
    says_what_is_open: bool = False
    """Whether a table of orders has a column for what is delivered, or for what is left."""
    dropped: dict[int, str] = attrs.field(factory=dict)
    """Why each row that does not count was left out."""
    answered: set[int] = attrs.field(factory=set)
    """The columns about whose values the settings have spoken."""
    sorting: set[int] = attrs.field(factory=set)
    """The columns whose values have said which rows count."""
    decimal: str | None = None
    """The decimal mark, once a number has needed it decided."""
    common_headings: set[str] = attrs.field(factory=set)
    """The plain headings that tables of other names have too."""
    is_forecast: bool = False
    forecast_rows: set[int] = attrs.field(factory=set)
    """Those that are a forecast, among orders."""
    spans: dict[str, tuple[int, int]] = attrs.field(factory=dict)
    """The first and last day of each label that covers several periods."""
    is_cumulative: bool = False
    """Whether a bill's quantities are for one top item, and not for one parent."""
    output_rows: dict[int, int] = attrs.field(factory=dict)
    """The lines of a bill that are by-products, each with the column that says so."""
    phantom_cells: set[tuple[int, Any]] = attrs.field(factory=set)
    """Each column and cell that the settings call the mark of a phantom."""
    scale: int = 1
    """What all of its quantities are multiplied by."""
    is_further: bool = False
    """Whether it adds to another table of its name."""

    @property
    def title(self) -> str:
        """The name of its sheet, or of its file without the extension."""
        return re.sub(r"(?i)\.(?:csv|tsv|txt|xls[xm])$", "", self.sheet.source) or self.name

    def place(self, row: int | None = None, column: int | None = None) -> str:
        parts = [self.sheet.place] if self.sheet.place else []
        if row is not None:
            parts.append(f"row {row}" if row >= 0 else "header")
        if column is not None and self.header[column] is not DERIVED:
            heading = cell_text(self.header[column])[:40]
            named = heading and not isinstance(self.header[column], Unreadable)
            parts.append(f"column {column_letters(column)}" + (f" ({heading})" if named else ""))
        return ", ".join(parts)

    def cell(self, row: int, name: str) -> Any:
        return self.rows[row][self.columns[name]] if name in self.columns else None

    def heading(self, column: int) -> str:
        return cell_text(self.header[column])

    def subject(self, row: int) -> str:
        """What a row is about, as in `item 'Frame'`."""
        named = ((key, self.cell(row, key)) for key in self.keys)
        return ", ".join(f"{key} {brief(cell_text(id))}" for key, id in named if id is not None)

    def error(self, row: int, column: int | None, cause: str, log: Log) -> None:
        subject = self.subject(row)
        log.error(self.place(row, column), f"{subject}: {cause}" if subject else cause)

    def values(self, column: int) -> set[Any]:
        """The different cells that a column has."""
        return {row[column] for row in self.rows.values()} - {None}

    def add_column(self, name: str) -> None:
        """An empty known column that the sheet does not have."""
        self.columns[name] = len(self.header)
        self.header.append(DERIVED)
        for cells in self.rows.values():
            cells.append(None)

    def release(self, name: str) -> None:
        """Make a known column one of the others."""
        if name in self.columns:
            self.others = sorted([*self.others, self.columns.pop(name)])
            self.rivals.pop(name, None)

    def disown(self, name: str) -> None:
        """As `release`, for a column that is not at all what its heading suggests."""
        for column in self.all_of(name):
            del self.matches[column]
        self.release(name)

    def rename(self, name: str, new_name: str) -> None:
        self.columns[new_name] = self.columns.pop(name)
        self.rivals[new_name] = self.rivals.pop(name, [])

    def all_of(self, name: str) -> list[int]:
        """A known column and its rivals."""
        return [self.columns[name], *self.rivals.get(name, ())] if name in self.columns else []

    def answer(self, column: int, meaning: str) -> tuple[str, str]:
        """The row of the settings that gives a column a meaning, and spares other tables."""
        common = schema.plain(self.heading(column)) in self.common_headings
        return f"column {self.heading(column)}", f"{self.name}.{meaning}" if common else meaning

    def ask(
        self,
        column: int,
        cause: str,
        answers: Iterable[str | tuple[str, str]],
        log: Log,
        *,
        stops: bool = False,
    ) -> None:
        """Put a question. Each answer is a meaning for the column, or a whole row of settings."""
        if column in self.answered:
            return
        rows = tuple(self.answer(column, a) if isinstance(a, str) else a for a in answers)
        log.ask(Question(self.title, self.heading(column), cause, rows))
        if stops:
            meanings = " or ".join(value for _, value in rows)
            advice = how_to_map("column", self.heading(column), meanings)
            log.error(self.place(self.header_row, column), f"{cause}; {advice}")

    def drop(self, rows: Collection[int], what: str, log: Log) -> None:
        """Remove rows, and say what they are."""
        for row in rows:
            del self.rows[row]
            self.dropped[row] = what
        if rows:
            log.note(
                self.place(), f"ignored {'rows' if len(rows) > 1 else 'row'} {some(rows)} {what}"
            )

    def text(self, row: int, name: str, log: Log) -> str | None:
        """The text of a cell that must have one."""
        cell = self.cell(row, name)
        if cell is None or isinstance(cell, Unreadable):
            log.error(self.place(row, self.columns[name]), cell.cause if cell else "is empty")
            return None
        return cell_text(cell)

    @property
    def number_columns(self) -> list[int]:
        known = (column for name, column in self.columns.items() if name in self.numeric)
        return [*known, *self.period_columns]

    def holds_numbers(self, column: int) -> bool:
        return any(map(is_number_like, (row[column] for row in self.rows.values())))


def is_number_like(cell: Any) -> bool:
    if isinstance(cell, str):
        return _NUMBER_LIKE.fullmatch(cell) is not None
    return isinstance(cell, int | float) and not isinstance(cell, bool)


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
        if any(cell is not None and cell != "" for cell in row)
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
        (clean(cell) or None) if isinstance(cell, str) and not cell.isdecimal() else cell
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
