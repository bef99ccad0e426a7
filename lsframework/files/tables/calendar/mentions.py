"""Collects the periods that tables mention, and settles each one's meaning."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from lsframework.basics.errors import brief
from lsframework.files.settings import ReaderSettings, how_to_set
from lsframework.files.tables.calendar import dates
from lsframework.files.tables.calendar.labels import Label, has_week_number, parse_label
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.sources.sheet import Log, Unreadable, cell_text


@attrs.define(eq=False)
class Mention:
    """One spelling of a period in one table, with the first cell that has it."""

    table: Table
    row: int
    column: int
    label: Label

    @property
    def place(self) -> str:
        return self.table.place(self.row, self.column)

    @property
    def is_heading(self) -> bool:
        return self.row == self.table.header_row


def collect(cells: Iterable[tuple[Table, int, int, Any]], length: str | None) -> list[Mention]:
    """The distinct periods of each table, from cells with their table, row and column."""
    first: dict[tuple[Table, str, int], tuple[Table, int, int, Any]] = {}
    for table, row, column, cell in cells:
        if cell is not None and not isinstance(cell, Unreadable):
            first.setdefault((table, cell_text(cell), column), (table, row, column, cell))
    weeks = length == "week" or any(has_week_number(cell) for *_, cell in first.values())
    return [
        Mention(table, row, column, parse_label(cell, weeks=weeks, from_1904=table.sheet.from_1904))
        for table, row, column, cell in first.values()
    ]


def dated(table: Table, column: int, settings: ReaderSettings) -> list[Mention] | None:
    """The dates in a column that is not of periods, unless the order of day and month is open."""
    found = collect(((table, n, column, row[column]) for n, row in table.rows.items()), None)
    settled = settle_dates(found, settings, Log.unheard())
    return [mention for mention in found if mention.label.first_day] if settled else None


def days_in(table: Table, column: int, settings: ReaderSettings) -> dict[int, int] | None:
    """As `dated`, with the day of each row that has one."""
    if (found := dated(table, column, settings)) is None:
        return None
    days = {mention.label.text: mention.label.first_day or 0 for mention in found}
    texts = ((number, cell_text(row[column])) for number, row in table.rows.items())
    return {number: days[text] for number, text in texts if text in days}


def order_shown(tables: Iterable[Table]) -> str | None:
    """The order of day and month in which the tables' periods were read, if they show one."""
    orders = {"dmy", "mdy"}
    for text, day in {text: day for table in tables for text, day in table.days.items()}.items():
        if by_order := parse_label(text).by_order:
            orders &= {order for order, meant in by_order if meant == day}
    return orders.pop() if len(orders) == 1 else None


def settle_dates(
    mentions: Sequence[Mention], settings: ReaderSettings, log: Log, known: Iterable[int] = ()
) -> bool:
    """Give each date such as 03/04/2027 its day, or log why not and return False."""
    by_table: dict[Table, list[Mention]] = {}
    for mention in mentions:
        if mention.label.by_order:
            by_table.setdefault(mention.table, []).append(mention)
    errors, shown, unclear = log.errors, set(), []
    for group in by_table.values():
        orders = dates.possible_orders([mention.label for mention in group])
        if settings.date_order or len(orders) < 2:
            order = settings.date_order or _commonest_order(group)
            shown.add(order)
            _apply(order, group, log)
        elif all(len({d for o, d in m.label.by_order if o in orders}) == 1 for m in group):
            _apply(orders[0], group, log)
        else:
            unclear += group
    if unclear:
        certain = [m.label.index for m in mentions if m.label.kind == "date" and m.label.index]
        _settle_unclear(unclear, shown, [*known, *certain], log)
    return log.errors == errors


def _settle_unclear(unclear: list[Mention], shown: set[str], certain: list[int], log: Log) -> None:
    def differs(mention: Mention) -> bool:
        days = dict(mention.label.by_order)
        return days["dmy"] != days["mdy"]

    example = next(filter(differs, unclear))
    text, advice = brief(example.label.text), how_to_set("date_order", "dmy", "mdy")
    if len(shown) == 1:
        _apply(min(shown), unclear, log)
    elif order := dates.likelier_order([mention.label for mention in unclear], certain):
        _apply(order, unclear, log)
        reading = f"read {text} as {example.label.spell(example.label.index or 1)}"
        log.note(example.place, f"{reading}, which fits the other dates; if not, {advice}")
    else:
        log.error(example.place, f"the date {text} is ambiguous: day or month first? {advice}")


def _commonest_order(group: list[Mention]) -> str:
    return max(("dmy", "mdy"), key=lambda o: sum(o in dict(m.label.by_order) for m in group))


def _apply(order: str, group: list[Mention], log: Log) -> None:
    for mention in group:
        day = dict(mention.label.by_order).get(order)
        mention.label = attrs.evolve(mention.label, index=day)
        if day is None:
            cause = f"{brief(mention.label.text)} is not a date in the order {order} (date_order)"
            log.error(mention.place, cause)
