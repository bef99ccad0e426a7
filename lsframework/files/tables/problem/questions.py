"""Asks about each unread column that could change the plan, by what it holds and not by its name.

A heading can only excuse a column, or suggest answers.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.tables.calendar.labels import parse_label
from lsframework.files.tables.cells import contents, statuses
from lsframework.files.tables.cells.headings import Headings
from lsframework.files.tables.cells.options import IGNORE, THOUSANDS
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.cells.totals import mentions_total
from lsframework.files.tables.problem import clues, kinds, places, split_rows
from lsframework.files.tables.problem.refusals import is_allowed_for
from lsframework.files.tables.schema import AMOUNTS, is_among
from lsframework.files.tables.sources.sheet import Log, cell_text, some
from lsframework.files.tables.vocabulary import LISTS, WORDS, words


class Questions:
    """Looks at one table, once only the rows that count are left in it."""

    def __init__(
        self, table: Table, headings: Headings, present: Collection[str], log: Log
    ) -> None:
        self._table, self._headings, self._present, self._log = table, headings, present, log

    def review(self, used: Collection[str], between: Collection[str]) -> None:
        """`used` are the items that the plan needs, and `between` those inside a bill."""
        table, log = self._table, self._log
        rows = list(table.rows.values())
        if table.name == "items":
            rows = [row for row in rows if cell_text(row[table.columns["item"]]) in used]
        located, sorting = kinds.places(table), table.all_of("kind")
        for column in dict.fromkeys((*sorting, *located, *filter(self._is_unread, table.others))):
            cells = list(dict.fromkeys(row[column] for row in rows))
            if column in table.answered or (content := contents.content_of(cells)) == "nothing":
                continue
            if column in located:
                places.of_rows(table, column, cells, log)
            elif column in sorting or content in ("texts", "codes") or self._numbers_groups(column):
                split_rows.of_kinds(table, column, cells, log)
                if table.name == "items":
                    split_rows.of_item_types(table, column, between, log)
            elif content == "dates":
                self._of_dates(column, cells)
            else:
                self._of_numbers(column, cells, content)
        if table.name == "routing" and "operation" in table.columns:
            split_rows.of_alternatives(table, log)
        if table.name == "stock":
            places.of_columns(table, log)
        elif table.name in AMOUNTS and table.period_columns:
            split_rows.of_grid(table, log)
        elif table.name == "demand":
            self._of_starts()
        if table.name in (*AMOUNTS, "stock") and table.number_columns and not table.verbatim:
            self._of_thousands()
            self._of_named_periods()

    def _is_unread(self, column: int) -> bool:
        """A second column for a field is accounted for, unless its cells show that it is not."""
        table = self._table
        if column in table.period_columns:
            return False
        numeric = any(column in table.rivals.get(name, ()) for name in table.numeric)
        wordy = numeric and contents.content_of(table.values(column)) in ("texts", "flags")
        return wordy or column not in table.matches

    def _numbers_groups(self, column: int) -> bool:
        """Whether its numbers stand for kinds, as under `Movement type` or `Alt group`."""
        heading = self._table.heading(column)
        named = WORDS["grouping"].end(heading) or WORDS["sorting"].end(heading)
        return named and contents.content_of(self._table.values(column)) == "numbers"

    def _ask(self, column: int, cause: str, answers: list[str]) -> None:
        split_rows.ask(self._table, column, cause, answers, self._log)

    def _of_starts(self) -> None:
        """A start beside the date that is read may make that date the end of a span."""
        table = self._table
        for column in table.rivals.get("period", ()) if "until" not in table.columns else ():
            if is_among(heading := table.heading(column), LISTS["starts"]) and table.values(column):
                cause = f"{brief(heading)} is not read, but each quantity may be spread from it on"
                as_end = table.answer(table.columns["period"], "until")
                table.ask(column, cause, [as_end, IGNORE], self._log)

    def _of_thousands(self) -> None:
        table, column = self._table, self._table.number_columns[0]
        above = table.sheet.rows[: table.header_row - table.sheet.first_row]
        texts = [cell for row in above for cell in row if isinstance(cell, str)]
        texts += [table.heading(column)] if "quantity" in table.columns else []
        # In 12,000 the zeros are no word.
        stated = (t for t in texts if WORDS["thousands"].are_in(re.sub(r"\d[.,' ]000", "", t)))
        if text := next(stated, None):
            column = column if "quantity" in table.columns else table.columns["item"]
            cause = f"the quantities are read as single units, but the sheet says {brief(text)}"
            self._ask(column, cause, [THOUSANDS])

    def _of_named_periods(self) -> None:
        """A long table whose headings are not known passes for a wide one."""
        table = self._table
        if table.name == "stock" or "periods" in self._present or not table.period_columns:
            return
        headings = list(map(table.heading, table.period_columns))
        named = all(parse_label(heading).kind == "name" for heading in headings)
        repeated = len(table.values(table.columns["item"])) < len(table.rows)
        if named and (repeated or len(headings) <= 2):
            cause = (
                f"each of {some(headings)} is read as a period; if one holds the quantity and "
                "another the period, give both their meanings in the settings"
            )
            self._ask(table.columns["item"], cause, [])

    def _of_dates(self, column: int, cells: list[Any]) -> None:
        table, heading = self._table, self._table.heading(column)
        # Every line of a bill has a history, but only some have an end.
        ends = WORDS["ending"].are_in(heading) or (table.name == "bom" and None in cells)
        if WORDS["history"].are_in(heading) and not ends:
            return
        cause = f"{brief(heading)} is not read, but its dates, such as {_example(cells)}, "
        cause += "may start or end a line"
        self._ask(column, cause, clues.meanings(table, column, self._headings))

    def _of_numbers(self, column: int, cells: list[Any], content: str) -> None:
        table, heading = self._table, self._table.heading(column)
        clue = clues.clue_for(table, column, self._present)
        if clue and (clue.harmless or (clue.stops and is_allowed_for(table))):
            return
        summed = mentions_total(heading) and bool(table.period_columns or table.name == "bom")
        excused = clues.is_harmless(table, column) and not self._looks_like_scale(column, cells)
        if summed or excused or self._says_nothing(column, cells):
            return
        answers = clues.meanings(table, column, self._headings, clue.means if clue else None)
        if contents.are_flags(cells) and table.name != "items" and len(cells) > 1:
            answers += split_rows.filters("only", cells)
        if content == "flags":
            self._ask(
                column,
                f"{brief(heading)} is not read, but its ticks may switch a line off",
                answers,
            )
        else:
            cause = f"{brief(heading)} is not read, but its numbers, such as {_example(cells)}, "
            cause += "may scale or change a line"
            if not answers:
                cause += "; if they do, answer with factor, divisor or a field's name instead"
            self._ask(column, cause, answers)

    def _looks_like_scale(self, column: int, cells: list[Any]) -> bool:
        """Whether a `price` is only ever a power of ten, or a `number` is a small count."""
        table, numbers = self._table, {contents.number_in(cell) or 1 for cell in cells}
        if table.name in ("resources", "routing"):
            is_count = words(table.heading(column))[-1:] in (["number"], ["no"])
            return is_count and len(numbers) < max(numbers) < 10
        clue = clues.clue_for(table, column, self._present)
        is_price = clue is not None and clue.means == ["divisor"] and "unit_cost" in table.columns
        return (
            is_price and numbers <= {1, 10, 100, 1000, 10_000} and numbers not in ({10}, {100}, {1})
        )

    def _says_nothing(self, column: int, cells: list[Any]) -> bool:
        """Whether it is the same tick throughout, counts the rows, or repeats what is read."""
        table, rows = self._table, list(self._table.rows.values())
        ticks = {statuses.flag(cell) for cell in cells if cell is not None}
        if ticks == {False} or (
            ticks == {True} and None not in cells and len(rows) > split_rows.FEW_ROWS
        ):
            return table.name != "items" or not contents.are_numbers([c for c in cells if c])
        numbers = [contents.number_in(row[column]) for row in rows]
        counting: list[Any] = [
            [step * n for n in range(1, len(rows) + 1)] for step in (1, 10, 10_000)
        ]
        if len(rows) > split_rows.FEW_ROWS and numbers in counting:
            return True
        if "quantity" not in table.columns or contents.are_flags([c for c in cells if c]):
            return False

        def amount(row: int) -> float:
            quantity, factor = (
                contents.number_in(table.cell(row, n)) for n in ("quantity", "factor")
            )
            return (quantity or 0) * (factor or 1)

        return numbers == list(map(amount, table.rows))


def _example(cells: list[Any]) -> str:
    return brief(next(cell_text(c) for c in cells if contents.content_of([c]) != "nothing"))
