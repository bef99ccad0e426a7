"""Reads numbers as people write them, and decides what 1.234 means from the other numbers."""

from __future__ import annotations

import numbers
import re
import unicodedata
from collections.abc import Collection
from decimal import Decimal
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.settings import how_to_set
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.cells.units import split
from lsframework.files.tables.sources.sheet import Log, Unreadable, cell_text, is_dash
from lsframework.model.validation import number_fault

_MARKS = {"point": (".", ","), "comma": (",", ".")}
_SPELLINGS = {
    name: re.compile(
        # Groups are of three digits, or of two before the last, as in India.
        rf"[-+]?(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+"
        rf"|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}|(?=[{mark}]\d))"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for name, (mark, group) in _MARKS.items()
}
_SAME_SIGNS = str.maketrans("\u2019\u2212", "'-")
_CURRENCY = re.compile(r"^(?:R?\$|[€£¥₹])\s*|\s*[$€£¥₹]$")
_NEGATIVE = re.compile(r"\((\d[^()]*)\)|(\d[\d.,' ]*)-")
"""As accounts and SAP write it."""


def readings(cell: Any) -> dict[str, float]:
    """A cell's value under each decimal mark that fits it."""
    if not isinstance(cell, str):
        is_number = isinstance(cell, numbers.Real | Decimal) and not isinstance(cell, bool)
        return dict.fromkeys(_MARKS, float(cell)) if is_number else {}
    text = _bare(cell)
    return {
        name: float(re.sub(f"[{group} ']", "", text).replace(mark, "."))
        for name, (mark, group) in _MARKS.items()
        if len(text) < 400 and _SPELLINGS[name].fullmatch(text)
    }


def _bare(text: str) -> str:
    # NFKC evens out wide digits and odd spaces, but would also turn 10² into 102.
    if re.search("[²³¹\u2070-\u209f]", text):
        return text
    text = _CURRENCY.sub("", unicodedata.normalize("NFKC", text).translate(_SAME_SIGNS).strip())
    negative = _NEGATIVE.fullmatch(text)
    return "-" + (negative[1] or negative[2]).strip() if negative else text


class Numerals:
    """Reads the numeric cells of a set of tables."""

    def __init__(self, tables: Collection[Table], decimal: str | None, log: Log) -> None:
        self._tables, self._decimal, self._log = tables, decimal, log
        self._evidence: dict[Table, set[str]] = {}
        self._marks: dict[Table, str | None] = {}

    def read(self, table: Table, row: int, column: int) -> float | None:
        """The cell's number, or None if it is empty. After an error, which is logged, it is 0."""
        cell = table.rows[row][column]
        return None if cell is None or is_dash(cell) else self.number(table, row, column, cell)

    def number(
        self,
        table: Table,
        row: int,
        column: int,
        cell: Any,
        *,
        signed: bool = False,
        hint: str = "",
    ) -> float:
        """The number in `cell`, which is all or a part of the cell at that place."""
        if type(cell) is float:
            value = cell
        elif type(cell) is str and cell.isascii() and cell.isdigit():
            value = float(cell)
        else:
            value = self._interpret(table, cell)
        if type(value) is float and (value >= 0 or signed) and abs(value) < 2**53:
            return int(value) if value.is_integer() else value
        if cause := value if isinstance(value, str) else number_fault(value):
            table.error(row, column, f"{cause} {hint}".strip(), self._log)
            return 0
        return value

    def _interpret(self, table: Table, cell: Any) -> Any:
        """A number, or a text that says why there is none."""
        if isinstance(cell, Unreadable):
            return cell.cause
        options = readings(cell)
        if not options:
            return f"must be a number, not {brief(cell_text(cell))}"
        if isinstance(cell, str) and len(set(options.values())) > 1:
            if table not in self._marks:
                self._marks[table] = table.decimal = self._decide(table, cell, options)
            if mark := self._marks[table]:
                return options[mark]
            values = " or ".join(f"{value:g}" for value in sorted(options.values()))
            return f"{brief(cell)} is ambiguous: it may be {values}; " + how_to_set(
                "decimal", *_MARKS
            )
        return next(iter(options.values()))

    def _decide(self, table: Table, cell: str, options: dict[str, float]) -> str | None:
        own, delimiter = self._shown_by(table), table.sheet.delimiter
        if len(own) == 1 and self._decimal in (None, *own):
            return min(own)
        if self._decimal and len(own) != 1:
            return self._decimal
        # A file with another delimiter was saved by another program, and says nothing of this one.
        alike = [other for other in self._tables if other.sheet.delimiter == delimiter]
        shown = own or set().union(*map(self._shown_by, alike))
        if len(shown) == 1:
            mark, reason = min(shown), "as the other numbers show"
        elif not shown and delimiter == ",":
            mark, reason = "point", "since commas part the columns"
        else:
            return None
        advice = "" if own else f"; if that is wrong, {how_to_set('decimal', *_MARKS)}"
        reading = f"read {brief(cell)} as {options[mark]:g}, with a decimal {mark}"
        self._log.note(table.place(), f"{reading}, {reason}{advice}")
        return mark

    def _shown_by(self, table: Table) -> set[str]:
        """The decimal marks that some number of `table` proves."""
        if table not in self._evidence:
            columns = table.number_columns
            cells = {row[c] for row in table.rows.values() for c in columns if type(row[c]) is str}
            options = (readings(split(cell.strip("% "))[0]) for cell in cells)
            self._evidence[table] = {min(fits) for fits in options if len(fits) == 1}
        return self._evidence[table]
