"""Stops at each unread column that is so likely to matter that no plan should ignore it."""

from __future__ import annotations

from collections.abc import Collection

from lsframework.basics.errors import brief
from lsframework.files.tables import schema
from lsframework.files.tables.cells import statuses
from lsframework.files.tables.cells.contents import number_in
from lsframework.files.tables.cells.finding import misspelling, review_other_columns
from lsframework.files.tables.cells.options import IGNORE
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.cells.totals import mentions_total
from lsframework.files.tables.problem import clues
from lsframework.files.tables.problem.layout import Layout
from lsframework.files.tables.problem.shapes import LONG_COLUMNS, is_long
from lsframework.files.tables.schema import AMOUNTS
from lsframework.files.tables.sources.sheet import Log
from lsframework.files.tables.vocabulary import STATUSES, WORDS, words

_LAST_FORMAT_THAT_STOPS = 2


class Refusals:
    def __init__(self, layout: Layout, present: Collection[str], ours: bool, log: Log) -> None:
        """`present` names the tables that there are. `ours` is as in `Options`."""
        self._layout, self._present, self._ours, self._log = layout, present, ours, log

    def review(self, table: Table) -> None:
        review_other_columns(table, lambda column: self._objection(table, column), self._log)

    def _objection(self, table: Table, column: int) -> str | None:
        """The cause of an error that no answer but `ignore` can settle."""
        heading, cells = table.heading(column), table.values(column)
        numbers = any(map(number_in, cells))
        if column in table.answered:
            return None
        other_demand = WORDS["other_demand"].end(heading) and len(words(heading)) == 1
        if numbers and other_demand and _quantity_is_a_guess(table):
            self._stop(table, column, "the quantity", ["quantity"])
        elif _may_end_rows(table, column):
            if cells:
                self._stop(table, column, "a second status", [])
        # A known heading has yielded to a better one, and `Values` compares their numbers.
        elif column not in table.matches:
            if cause := self._as_field(table, column, numbers):
                return cause
            self._by_clues(table, column, numbers)
        return None

    def _as_field(self, table: Table, column: int, numbers: bool) -> str | None:
        """Whether the heading is a field's of another table, or nearly one of this table."""
        catalogue = self._layout.catalogue
        model = catalogue.model

        def suits(home: str, name: str) -> bool:
            # Users have columns of their own with names like those of the rules' fields.
            field = model.tables[home].fields[name]
            plausible = numbers and field.kind not in ("id", "text") and home in self._present
            rule = model.rules.get(model.rule_of.get((home, name), ""))
            # Nor may a rule of a later format stop a file that was read before it came.
            return rule is None or (plausible and rule.file_format <= _LAST_FORMAT_THAT_STOPS)

        known = list(table.keys)
        if table.name in model.tables:
            word = schema.plain(table.heading(column))
            known += [name for name in model.tables[table.name].fields if suits(table.name, name)]
            for home, layout in model.tables.items():
                if home == table.name or (len(layout.keys) > 1 and home != "routing"):
                    continue
                if any(word == schema.plain(n) and suits(home, n) for n in layout.fields):
                    return f"this field belongs in the {home} table"
        elif table.name in catalogue.series and is_long(table):
            known += LONG_COLUMNS
        return misspelling(table, column, known)

    def _by_clues(self, table: Table, column: int, numbers: bool) -> None:
        heading, cells = table.heading(column), table.values(column)
        if table.name in STATUSES and cells and not WORDS["money"].are_in(heading):
            looks = WORDS["status"].are_in(heading) and "date" not in heading.lower()
            if looks or any(map(statuses.says_closed, cells)):
                self._stop(table, column, "a status", ["status"])
                return
        if clues.is_unlikely_to_matter(table, column):
            return
        clue = clues.clue_for(table, column, self._present)
        counts = numbers or (any(map(statuses.flag, cells)) and not (clue and clue.if_missing))
        missing = clues.lacking(table, self._present)
        if clue and clue.stops and counts and not is_allowed_for(table):
            what = f"the missing {clue.means[0]}" if clue.if_missing else "a rule"
            what = "a delivered quantity" if table.name in AMOUNTS else what
            self._stop(table, column, what, self._meanings(table, column, clue.means))
        elif numbers and missing and not self._ours:
            what = f"the missing {' or '.join(missing)}"
            self._stop(table, column, what, self._meanings(table, column, missing))
        elif numbers and table.name in AMOUNTS and column + 1 in table.period_columns[:1]:
            if not mentions_total(heading):
                self._stop(table, column, "a column of arrears; if so, head it Past due", [])

    def _meanings(self, table: Table, column: int, likely: list[str]) -> list[str]:
        headings = self._layout.headings(table.name, further=table.is_further)
        return clues.meanings(table, column, headings, likely)

    def _stop(self, table: Table, column: int, what: str, meanings: list[str]) -> None:
        cause = f"{brief(table.heading(column))} would be ignored, but may be {what}"
        table.ask(column, cause, [*meanings, IGNORE], self._log, stops=True)


def is_allowed_for(table: Table) -> bool:
    """Whether the quantity that is read already leaves out what is delivered or blocked."""
    column = table.columns.get("quantity") if table.name == "stock" else None
    unrestricted = column is not None and WORDS["unrestricted"].are_in(table.heading(column))
    return unrestricted or table.says_what_is_open


def _may_end_rows(table: Table, column: int) -> bool:
    """Whether this is a second column of flags or deliveries, of which only one is read."""
    return any(column in table.rivals.get(name, ()) for name in ("closed", "cancelled", "active"))


def _quantity_is_a_guess(table: Table) -> bool:
    """Whether the lines' quantity is under a heading that only may stand for it."""
    if table.name not in AMOUNTS or not is_long(table) or table.says_what_is_open:
        return False
    return table.matches[table.columns["quantity"]].rank > 1
