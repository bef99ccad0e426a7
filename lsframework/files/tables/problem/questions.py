"""Asks about each unread column that could change the plan, by what it holds and not by its name.

A heading can only excuse a column, or suggest answers.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.tables.cells import contents, statuses
from lsframework.files.tables.cells.headings import Headings
from lsframework.files.tables.cells.options import AS_IT_IS, IGNORE
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.cells.totals import mentions_total
from lsframework.files.tables.problem import clues, kinds, phantoms
from lsframework.files.tables.problem.refusals import is_allowed_for
from lsframework.files.tables.schema import AMOUNTS
from lsframework.files.tables.sources.sheet import Log, cell_text, some
from lsframework.files.tables.vocabulary import DOUBTFUL, WORDS

_MOST_KINDS = 8
"""A column with more values than this names things, and does not sort them."""
_LONGEST_KIND = 40
_FEW_ROWS = 3
"""Up to this many rows may agree, or count 1, 2, 3, by chance."""
_MOST_CHOICES = 4
_ADDING_UP = (*AMOUNTS, "stock", "bom", "routing")


class Questions:
    """Looks at one table, once only the rows that count are left in it."""

    def __init__(
        self, table: Table, headings: Headings, present: Collection[str], log: Log
    ) -> None:
        self._table, self._headings, self._present, self._log = table, headings, present, log

    def review(self, used: Collection[str]) -> None:
        """`used` are the items that have demand or are in a bill."""
        table = self._table
        rows = list(table.rows.values())
        if table.name == "items":
            rows = [row for row in rows if cell_text(row[table.columns["item"]]) in used]
        places, sorting = kinds.places(table), table.all_of("kind")
        unread = [c for c in table.others if c not in (*table.matches, *table.period_columns)]
        for column in dict.fromkeys((*sorting, *places, *unread)):
            cells = list(dict.fromkeys(row[column] for row in rows))
            if column in table.answered or (content := contents.content_of(cells)) == "nothing":
                continue
            if column in places:
                self._of_places(column, cells)
            elif column in sorting or content in ("texts", "codes"):
                self._of_kinds(column, cells, content)
            elif content == "dates":
                self._of_dates(column, cells)
            else:
                self._of_numbers(column, cells, content)
        if table.name == "routing" and "operation" in table.columns:
            self._of_alternatives()

    def _ask(self, column: int, cause: str, answers: list[str]) -> None:
        is_read = column in self._table.matches
        self._table.ask(column, cause, [*answers, AS_IT_IS if is_read else IGNORE], self._log)

    def _of_places(self, column: int, cells: list[Any]) -> None:
        """A place of stock is in doubt if its name says so, or if it holds less than nothing."""
        table, totals = self._table, dict.fromkeys(cells, 0.0)
        for row in table.rows.values():
            totals[row[column]] += sum(
                contents.number_in(row[c]) or 0 for c in table.number_columns
            )
        # In double-entry stock, what one place has another owes.
        booked = len(cells) > 1 and abs(sum(totals.values())) < 1e-9 and any(totals.values())
        named = [c for c in cells if totals[c] and DOUBTFUL["stock"].are_in(cell_text(c))]
        if booked:
            cause = "the places add up to 0, so some of them may only be bookkeeping"
            self._ask(column, cause, _filters("only", [c for c in cells if totals[c] > 0]))
        elif named:
            cause = f"the stock in {some(map(cell_text, named))} counts, but may not be usable"
            self._ask(column, cause, _filters("without", named, together=True))

    def _of_kinds(self, column: int, cells: list[Any], content: str) -> None:
        table, heading = self._table, self._table.heading(column)
        sorts = column in table.matches or WORDS["sorting"].end(heading)
        if not sorts and clues.is_harmless(table, column) and table.name != "routing":
            return
        known = {cell: kinds.kind_of(table, cell) for cell in cells if cell is not None}
        doubtful = DOUBTFUL.get(clues.topic(table))
        odd = [
            cell
            for cell in known
            if doubtful and len(cell_text(cell)) < _LONGEST_KIND and len(cells) <= _MOST_KINDS
            if not WORDS["describing"].are_in(heading) and known[cell] != "counted"
            if doubtful.are_in(cell_text(cell)) or known[cell] in ("other", "byproduct")
            if not phantoms.says_phantom(table, column, cell)
        ]
        if odd:
            listed = some(map(cell_text, odd))
            answers = [] if table.name == "items" else _filters("without", odd, together=True)
            self._ask(column, f"the rows with {listed} count as any others, but may not", answers)
        elif not sorts and clues.is_harmless(table, column):
            return
        elif self._splits(column, known, content, sorts):
            values = some(map(kinds.label_of, cells))
            cause = f"{brief(heading)} tells apart rows that are added up: {values}"
            others = _filters("without", cells) if len(cells) > 2 else []
            self._ask(column, cause, [*_filters("only", cells), *others])

    def _splits(self, column: int, known: dict[Any, str | None], content: str, sorts: bool) -> bool:
        """Whether rows that add up are of different kinds, which may not all count."""
        table = self._table
        forecasts = sum(kind == "forecast" for kind in known.values())
        if table.name not in _ADDING_UP or (None not in known.values() and forecasts < 2):
            return False
        wide = bool(table.period_columns) and table.name != "stock"
        if not sorts and not wide:
            unique = len(known) == sum(row[column] is not None for row in table.rows.values())
            longest = max(map(len, map(cell_text, known)))
            names = unique and (content == "codes" or len(known) > _FEW_ROWS)
            if names or len(known) > _MOST_KINDS or longest > _LONGEST_KIND:
                return False
        # An item's lines add up over the horizon. A routing's do so only on one resource.
        keys = table.keys if table.name == "routing" and not sorts else table.keys[:1]
        if sorts and table.name in AMOUNTS and not wide and len(known) <= _MOST_KINDS:
            keys = () if column in table.matches else keys
        first: dict[tuple[Any, ...], Any] = {}
        return any(
            first.setdefault(tuple(table.cell(number, key) for key in keys), row[column])
            != row[column]
            for number, row in table.rows.items()
        )

    def _of_dates(self, column: int, cells: list[Any]) -> None:
        table, heading = self._table, self._table.heading(column)
        if WORDS["history"].are_in(heading) and not WORDS["ending"].are_in(heading):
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
        if summed or clues.is_harmless(table, column) or self._says_nothing(column, cells):
            return
        answers = clues.meanings(table, column, self._headings, clue.means if clue else None)
        if contents.are_flags(cells) and table.name != "items" and len(cells) > 1:
            answers += _filters("only", cells)
        if content == "flags":
            self._ask(
                column,
                f"{brief(heading)} is not read, but its ticks may switch a line off",
                answers,
            )
        else:
            cause = f"{brief(heading)} is not read, but its numbers, such as {_example(cells)}, "
            cause += "may scale or change a line"
            self._ask(column, cause, answers)

    def _says_nothing(self, column: int, cells: list[Any]) -> bool:
        """Whether it is the same tick throughout, counts the rows, or repeats what is read."""
        table, rows = self._table, list(self._table.rows.values())
        ticks = {statuses.flag(cell) for cell in cells if cell is not None}
        if ticks == {False} or (ticks == {True} and None not in cells and len(rows) > _FEW_ROWS):
            return table.name != "items" or not contents.are_numbers([c for c in cells if c])
        numbers = [contents.number_in(row[column]) for row in rows]
        counting: list[Any] = [
            [step * n for n in range(1, len(rows) + 1)] for step in (1, 10, 10_000)
        ]
        if len(rows) > _FEW_ROWS and numbers in counting:
            return True
        if "quantity" not in table.columns or contents.are_flags([c for c in cells if c]):
            return False

        def amount(row: int) -> float:
            quantity, factor = (
                contents.number_in(table.cell(row, n)) for n in ("quantity", "factor")
            )
            return (quantity or 0) * (factor or 1)

        return numbers == list(map(amount, table.rows))

    def _of_alternatives(self) -> None:
        """One operation on two resources is more often a choice than two steps."""
        table = self._table
        first: dict[tuple[Any, Any], Any] = {}
        for row in table.rows:
            item, step, resource = (table.cell(row, n) for n in ("item", "operation", "resource"))
            if step is not None and first.setdefault((item, step), resource) != resource:
                cause = (
                    f"the operation {brief(cell_text(step))} of {brief(cell_text(item))} takes "
                    "time on each of several resources; if they are alternatives, keep one"
                )
                self._ask(table.columns["operation"], cause, [])
                return


def _filters(verb: str, cells: list[Any], *, together: bool = False) -> list[str]:
    labels = list(map(kinds.label_of, cells))
    if together:
        return [f"{verb} {'; '.join(labels)}"]
    return [f"{verb} {label}" for label in labels[:_MOST_CHOICES]]


def _example(cells: list[Any]) -> str:
    return brief(next(cell_text(c) for c in cells if contents.content_of([c]) != "nothing"))
