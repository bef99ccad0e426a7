"""Decides which of a workbook's formulas can stay, and moves their references with the cells."""

from __future__ import annotations

import bisect
import re
from collections.abc import Iterator
from typing import Any

import attrs
from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.utils import get_column_letter, quote_sheetname, range_boundaries

from lsframework.files.tables.cells.totals import is_total
from lsframework.replan.rolling.handover.draft import Draft
from lsframework.replan.rolling.handover.pages import Cell, Page

_AREA = re.compile(
    r"(\$?[A-Z]{1,3}\$?\d+)(:\$?[A-Z]{1,3}\$?\d+)?|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?\d+:\$?\d+"
)
_HIDING = re.compile(r"\b(?:INDIRECT|OFFSET|ANCHORARRAY)\(", re.IGNORECASE)
"""Functions that read cells which they do not name."""
_VOLATILE = re.compile(r"\b(?:TODAY|NOW|RAND\w*|ROW|COLUMN|CELL)\(", re.IGNORECASE)
_LAST_ROW, _LAST_COLUMN = 2**20, 2**14


@attrs.frozen
class Area:
    """The rows and columns that a reference covers, from 0."""

    page: Page
    rows: tuple[int, int]
    columns: tuple[int, int]

    @classmethod
    def of(cls, page: Page, text: str) -> Area:
        left, top, right, bottom = range_boundaries(text)
        rows = (top or 1) - 1, (bottom or _LAST_ROW) - 1
        return cls(page, rows, ((left or 1) - 1, (right or _LAST_COLUMN) - 1))


def moved(page: Page, text: str) -> str | None:
    """A reference such as `$B2:K2` after the page's edits, unless its cells are gone."""
    area = Area.of(page, text)
    rows, columns = page.rows.span(*area.rows), page.columns.span(*area.columns)
    if not rows or not columns:
        return None
    ends = []
    for end, row, column in zip(text.split(":"), rows, columns, strict=False):
        end = re.sub(r"[A-Z]+", get_column_letter(min(column + 1, _LAST_COLUMN)), end)
        ends.append(re.sub(r"\d+", str(min(row + 1, _LAST_ROW)), end))
    return ":".join(ends)


class Formulas:
    """A formula stays if its cells do, unless a new result would change what the reader reads."""

    def __init__(self, book: Any, draft: Draft) -> None:
        self._book, self._draft = book, draft
        self._pages = {page.source.lower(): page for page in draft.pages if page.source}
        self._changed: dict[Page, dict[int, list[int]]] = {page: {} for page in draft.pages}
        self.kept: dict[tuple[Page, Cell], Any] = {}
        """Each formula that stays, as it is to be written."""
        self.stale: set[tuple[Page, Cell]] = set()
        """Those of them whose results only a spreadsheet can now work out."""
        self.lost: list[tuple[Page, Cell]] = []
        """The cells that get a value in place of their formula."""
        for page in draft.pages:
            for cell in (*page.edits, *page.totals):
                self._mark(page, cell)
        self._settle(dict(self._found()))

    def _found(self) -> Iterator[tuple[tuple[Page, Cell], list[Area] | None]]:
        """What each formula depends on. None stands for anything."""
        for page, cell, formula in formulas_in(self._book, self._draft):
            plain = isinstance(formula, str)
            text = formula if plain else getattr(formula, "text", None) or ""
            new, areas = self.rewritten(page, text) if text else (None, [])
            # An array's other cells are not marked as such, so it stays only where nothing moves.
            fixed = plain or not (new != text or page.rows.changed or page.columns.changed)
            if new is None or cell in page.edits or not fixed or _HIDING.search(text):
                self.lost.append((page, cell))
                continue
            self.kept[page, cell] = new if plain else formula
            yield (page, cell), None if _VOLATILE.search(text) else areas

    def _settle(self, waiting: dict[tuple[Page, Cell], list[Area] | None]) -> None:
        """Follow the changes from formula to formula."""
        count = None
        while count != (count := len(waiting)):
            for (page, cell), areas in list(waiting.items()):
                if areas is not None and not any(map(self._has_changed, areas)):
                    continue
                del waiting[page, cell]
                if self._is_read(page, cell) or not isinstance(self.kept[page, cell], str):
                    del self.kept[page, cell]
                    self.lost.append((page, cell))
                else:
                    self.stale.add((page, cell))
                    self._mark(page, cell)

    def rewritten(self, page: Page, formula: str) -> tuple[str | None, list[Area]]:
        """The formula for after the edits, if it can be had, and the cells that it reads."""
        try:
            tokens = Tokenizer(formula).items
        except (TokenizerError, IndexError):
            return None, []
        parts, areas = ["="], []
        for token in tokens:
            text = token.value
            if token.type == Token.OPERAND and token.subtype == Token.RANGE:
                text, area = self._reference(page, text)
                areas += area
            # As in A1:INDEX(...), whose first cell is not a token of its own.
            if text is None or (token.type == Token.FUNC and ":" in text):
                return None, []
            parts.append(text)
        return "".join(parts), areas

    def _reference(self, page: Page, text: str) -> tuple[str | None, list[Area]]:
        prefix, _, rest = text.rpartition("!")
        if "[" in prefix:
            return text, []
        title = prefix[1:-1].replace("''", "'") if prefix.startswith("'") else prefix
        if not (home := self._pages.get(title.lower()) if prefix else page):
            return None, []
        if _AREA.fullmatch(rest.upper()):
            new = moved(home, rest.upper())
            prefix = prefix if home.name == home.source else prefix and quote_sheetname(home.name)
            return new and (f"{prefix}!{new}" if prefix else new), [Area.of(home, rest.upper())]
        name = rest.partition("[")[0].lower()
        for scope in (self._book[home.source].defined_names, self._book.defined_names):
            for meaning in (scope[n].attr_text for n in scope if n.lower() == name):
                # Only names of cells and of constants are followed.
                if "!" not in meaning and not re.search("[A-Za-z]", meaning):
                    return text, []
                new, areas = self._reference(home, meaning) if _names_cells(meaning) else (None, [])
                return new and text, areas
        for sheet in self._book.worksheets:
            owner = self._pages[sheet.title.lower()]
            for table in sheet.tables.values():
                if table.name.lower() == name and not owner.columns.dropped:
                    return text, [Area.of(owner, table.ref)]
        return None, []

    def _mark(self, page: Page, cell: Cell) -> None:
        if min(cell) >= 0:
            bisect.insort(self._changed[page].setdefault(cell[1], []), cell[0])

    def _has_changed(self, area: Area) -> bool:
        page, (top, bottom), (left, right) = area.page, area.rows, area.columns
        return (
            page.rows.alters(top, bottom)
            or page.columns.alters(left, right)
            or any(
                left <= column <= right
                and bisect.bisect_left(rows, top) < bisect.bisect(rows, bottom)
                for column, rows in self._changed[page].items()
            )
        )

    def _is_read(self, page: Page, cell: Cell) -> bool:
        table, (row, column) = self._draft.tables.get(page.source or ""), cell
        if not table or row + 1 < table.header_row or cell in page.totals:
            return False
        if row + 1 not in table.rows and row + 1 > table.header_row:
            if row < len(page.cells) and any(map(is_total, page.cells[row])):
                return False
        known = column in table.matches or column in table.period_columns
        return known or row + 1 == table.header_row


def _names_cells(meaning: str) -> bool:
    return "!" in meaning and _AREA.fullmatch(meaning.rpartition("!")[2]) is not None


def formulas_in(book: Any, draft: Draft) -> Iterator[tuple[Page, Cell, Any]]:
    """Those in cells that are not dropped."""
    pages = {page.source: page for page in draft.pages}
    for sheet in book.worksheets:
        page = pages[sheet.title]
        # iter_rows would fill the sheet's whole rectangle with cells.
        for (row, column), cell in sheet._cells.items():
            if cell.data_type == "f" and not page.is_dropped(row - 1, column - 1):
                yield page, (row - 1, column - 1), cell.value
