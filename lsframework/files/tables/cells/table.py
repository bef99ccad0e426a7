"""The rows under a header, and what is known of each column."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from typing import Any

import attrs

from lsframework.basics.errors import brief
from lsframework.basics.question import Question
from lsframework.files.settings import how_to_map
from lsframework.files.tables import schema
from lsframework.files.tables.cells.headings import Match
from lsframework.files.tables.sources.sheet import (
    Log,
    Sheet,
    Unreadable,
    cell_text,
    column_letters,
    some,
)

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
    last_good: dict[int, int] = attrs.field(factory=dict)
    """The period, from 0, in which each batch of stock expires, if it does within the horizon."""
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
    _reported: set[str] = attrs.field(factory=set)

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

    def error_once(self, row: int, column: int, cause: str, log: Log) -> None:
        """For a fault that one setting mends in the whole table."""
        if cause not in self._reported:
            self._reported.add(cause)
            self.error(row, column, cause, log)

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
