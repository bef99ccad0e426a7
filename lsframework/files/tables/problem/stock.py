"""Reads a table of stock, and turns what is owed into demand."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable

from lsframework.basics.limits import MAX_PERIODS
from lsframework.basics.wording import quantity
from lsframework.files.settings import how_to_map
from lsframework.files.tables.cells import units
from lsframework.files.tables.cells.headings import MAPPED
from lsframework.files.tables.cells.numerals import readings
from lsframework.files.tables.cells.table import SKIP_IT, Table
from lsframework.files.tables.cells.totals import mentions_total
from lsframework.files.tables.problem.records import Record, note_repeats
from lsframework.files.tables.problem.values import Values
from lsframework.files.tables.sources.sheet import Log, is_dash, some
from lsframework.files.tables.vocabulary import WORDS


def find_quantities(table: Table, log: Log) -> bool:
    """Settle which columns hold stock: `quantity`, or one for each warehouse."""
    if "quantity" in table.columns:
        table.period_columns = [
            c for c in table.rivals["quantity"] if table.matches[c].rank == MAPPED
        ]
        return True
    numeric = [column for column in table.others if table.holds_numbers(column)]
    totals = [column for column in numeric if mentions_total(table.heading(column))]
    parts = [column for column in numeric if column not in totals]
    named = all(
        WORDS["warehouse"].are_in(re.sub(r"\d", " ", table.heading(column))) for column in parts
    )
    if parts and (named or (len(totals) == 1 and _add_up(table, parts, totals[0]))):
        table.period_columns = [c for c in parts if not WORDS["unusable"].are_in(table.heading(c))]
        table.answered.update({*parts, *totals} - {*table.period_columns})
        added = some(map(table.heading, table.period_columns))
        log.note(table.place(), f"added up the warehouses {added}, and no other column")
        return True
    cause = (
        f"the header needs a column 'quantity', but has {some(map(table.heading, table.others))}"
    )
    advice = f"for each column of stock, {how_to_map('column', 'HEADING', 'quantity')}"
    log.error(table.place(table.header_row), f"{cause}; {advice}")
    return False


def _add_up(table: Table, parts: list[int], total: int) -> bool:
    def number(cell: object) -> float:
        return next(iter(readings(cell).values()), 0)

    rows = table.rows.values()
    return all(math.isclose(sum(number(row[c]) for c in parts), number(row[total])) for row in rows)


def read_stock(
    tables: Iterable[Table], find: Callable[[Table, int], Record | None], values: Values, log: Log
) -> None:
    """Set each item's initial stock to the sum over its warehouses."""
    parts: dict[Record, list[float]] = {}
    places: dict[Record, tuple[Table, int]] = {}
    for table in tables:
        note_repeats(table, log)
        _require_one_date(table, log)
        for row, cells in table.rows.items():
            if not (record := find(table, row)):
                continue
            places.setdefault(record, (table, row))
            for column in table.number_columns:
                if cells[column] is not None and not is_dash(cells[column]):
                    amount = values.numerals.number(table, row, column, cells[column], signed=True)
                    factor = values.conversions.of_line(table, row, record.key[0])
                    factor *= values.conversions.of_format(table, row, column, record.key[0])
                    parts.setdefault(record, []).append(units.scaled(amount, factor))
                    if row in table.last_good:
                        record.batches.append((table.last_good[row], parts[record][-1]))
    for record, amounts in parts.items():
        total, stated = units.exact_sum(amounts), record.values.get("initial_stock")
        if stated and not math.isclose(stated, total):
            table, row = places[record]
            other = f"{quantity(stated)} in {record.table.place(record.row)}"
            cause = f"its stock is {quantity(total)} here, but {other}"
            table.error(row, None, f"{cause}; keep one", log)
        record.values["initial_stock"] = total


def age_batches(items: Iterable[Record], horizon: int, log: Log) -> None:
    """Turn the expiry dates of batches into `expiring`, unless an item states that itself."""
    aged = [item for item in items if item.batches and "expiring" not in item.values]
    for item in aged:
        # With no shelf life of its own, only these batches ever go off.
        life = item.values.setdefault("shelf_life", MAX_PERIODS)
        expiring, left = [0.0] * horizon, max(item.values["initial_stock"], 0)
        for period in range(horizon):
            batches = [amount for last, amount in item.batches if last == period <= life]
            expiring[period] = min(max(units.exact_sum(batches), 0), left)
            left -= expiring[period]
        if any(expiring):
            item.values["expiring"] = expiring
    if aged:
        names = some((item.key[0] for item in aged), 20)
        log.note("", f"a batch is good through the period that holds its expiry date: {names}")


def _require_one_date(table: Table, log: Log) -> None:
    """Counts of different days must not be added up."""
    dates: dict[tuple[object, object], object] = {}
    for row in table.rows if "period" in table.columns else ():
        place, date = (
            (table.cell(row, "item"), table.cell(row, "warehouse")),
            table.cell(row, "period"),
        )
        if dates.setdefault(place, date) != date:
            cause = "its stock is given for several dates; keep the latest"
            table.error(row, table.columns["period"], f"{cause} {SKIP_IT}", log)
            return


def owe_arrears(
    table: Table, records: Iterable[Record], values: Values, horizon: int, log: Log
) -> None:
    """Negative stock, and a column of arrears in the items, are demand of the first period."""
    negative, overdue = [], []
    for record in records:
        if (stock := record.values.get("initial_stock", 0)) < 0:
            record.values["initial_stock"] = 0
            record.amounts_of("demand", horizon)[0] -= stock
            negative.append(f"{record.key[0]}: {quantity(stock)}")
        if "arrears" in table.columns and (
            owed := values.numerals.read(table, record.row, table.columns["arrears"])
        ):
            record.amounts_of("demand", horizon)[0] += owed
            overdue.append(f"{record.key[0]}: {quantity(owed)}")
    if negative:
        log.note(
            "", f"negative stock is owed, and is due in the first period: {some(negative, 20)}"
        )
    if overdue:
        log.note(table.place(), f"arrears are due in the first period: {some(overdue, 20)}")
