"""Brings the lines of bills and routings to one unit of their item."""

from __future__ import annotations

from fractions import Fraction

from lsframework.files.tables.cells import units
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem.records import Key, Record, note_repeats, repeats
from lsframework.files.tables.problem.roles import says_per_lot
from lsframework.files.tables.problem.values import Values
from lsframework.files.tables.sources.sheet import Log, some


def split_quantities(table: Table) -> None:
    """Move the unit out of a quantity such as `250 g`."""
    for cells in table.rows.values() if "quantity" in table.columns else ():
        number, unit = units.split(cell := cells[table.columns["quantity"]])
        if unit and isinstance(cell, str):
            if "unit" not in table.columns:
                table.add_column("unit")
            cells[table.columns["quantity"]], cells[table.columns["unit"]] = number, unit


def settle_bill(table: Table, records: list[Record], values: Values, log: Log) -> None:
    """Convert each quantity to the component's unit, for one unit of the parent."""
    note_repeats(table, log)
    blank = [record for record in records if "quantity" not in record.values]
    if blank and "quantity" in table.columns:
        lines = some((f"{record.key[1]} in {record.key[0]}" for record in blank), 20)
        log.note(table.place(), f"the quantity is empty, and was taken as 1, for {lines}")
    if not table.columns.keys() & {"unit", "base_quantity", "factor"}:
        return
    bases = _bases(table, records, values, log)
    for record in records:
        factor = values.conversions.of_line(table, record.row, record.key[1]) / bases[record]
        record.values["quantity"] = units.scaled(record.values.get("quantity", 1), factor)


def divide_totals(table: Table, values: Values, log: Log) -> None:
    """Turn totals for the top item into quantities for each line's own parent."""
    column = table.columns["quantity"]
    totals: dict[object, float | None] = {}
    starts = sorted(table.starts, reverse=True)
    for row, cells in table.rows.items():
        while starts and starts[-1] < row:
            starts.pop()
            totals.clear()
        total = values.numerals.read(table, row, column)
        totals[table.cell(row, "component")] = total
        if total and (above := totals.get(table.cell(row, "parent"))):
            cells[column] = float(units.scaled(total, 1 / Fraction(str(above))))
    log.note(table.place(), "each total quantity was divided by that of its parent")


def settle_routing(table: Table, records: list[Record], values: Values, log: Log) -> list[Record]:
    """One record for each item on each resource, with the times of all its operations there."""
    bases = _bases(table, records, values, log)
    again = set(repeats(table))
    if "operation" in table.columns:
        table.drop(sorted(again), "as duplicates, pasted twice", log)
    else:
        note_repeats(table, log)
    merged: dict[Key, Record] = {}
    for record in (record for record in records if record.row in table.rows):
        if says_per_lot(table.cell(record.row, "per_lot")) and "unit_time" in record.values:
            times = [record.values.pop("unit_time"), record.values.get("setup_time", 0)]
            record.values["setup_time"] = units.exact_sum(times)
        if "unit_time" in record.values:
            record.values["unit_time"] = units.scaled(record.values["unit_time"], 1 / bases[record])
        first = merged.setdefault(record.key, record)
        if first is record:
            continue
        log.note(table.place(), "an item's operations on one resource were added up")
        for name, value in record.values.items():
            if name in ("setup_time", "unit_time"):
                first.values[name] = first.values.get(name, 0) + value
            elif first.values.setdefault(name, value) != value:
                table.error(record.row, table.columns[name], f"differs from row {first.row}", log)
    return list(merged.values())


def _bases(table: Table, records: list[Record], values: Values, log: Log) -> dict[Record, Fraction]:
    """How many units of its item each line is for. A bill may state that on its first line only."""
    column = table.columns.get("base_quantity")
    stated: dict[Record, Fraction] = {}
    for record in records if column is not None else ():
        errors = log.errors
        base = values.numerals.read(table, record.row, column or 0)
        if base == 0 and log.errors == errors:
            table.error(record.row, column, "a base quantity must not be 0", log)
        elif base:
            stated[record] = Fraction(str(base))
            if "base_unit" in table.columns:
                stated[record] *= values.conversions.of_unit(
                    table, record.row, record.key[0], "base_unit"
                )
    of_item = {record.key[0]: base for record, base in reversed(stated.items())}
    return {r: stated.get(r) or of_item.get(r.key[0], Fraction(1)) for r in records}
