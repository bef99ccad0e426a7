"""Settles the columns that scale, switch or end a line, where a heading alone leaves doubt.

Such a column is given up if its cells do not fit, or if it may mean something else. It then
counts as unread, so there is a question about it, and no error.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import attrs

from lsframework.files.tables import schema
from lsframework.files.tables.calendar.labels import parse_label
from lsframework.files.tables.cells import contents, statuses, units
from lsframework.files.tables.cells.headings import GENERAL, MAPPED
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.sources.sheet import cell_text
from lsframework.files.tables.vocabulary import LISTS, VALUES, plain, words


def says_per_lot(cell: Any) -> bool | None:
    word = plain(cell_text(cell))
    return word in VALUES["per_lot"] or (
        False if word in VALUES["per_unit"] else statuses.flag(cell)
    )


def _are_dates(cells: Collection[Any]) -> bool:
    labelled = sum(parse_label(cell).kind == "date" for cell in cells)
    return 2 * labelled >= len(cells) or contents.content_of(cells) in ("dates", "nothing")


_FITS: dict[str, Callable[[Collection[Any]], bool]] = {
    "factor": contents.are_shares,
    "divisor": contents.are_numbers,
    "rate": contents.are_numbers,
    "converted": contents.are_numbers,
    "forecast": contents.are_numbers,
    "extra_lead_time": contents.are_times,
    "phantom": contents.are_flags,
    "per_lot": lambda cells: None not in map(says_per_lot, cells),
    "expiry": _are_dates,
    "until": _are_dates,
}


def is_mapped(table: Table, name: str) -> bool:
    return name in table.columns and table.matches[table.columns[name]].rank == MAPPED


def _give_up(table: Table, name: str) -> None:
    if not is_mapped(table, name):
        table.disown(name)


def settle(table: Table) -> None:
    for name in _FITS.keys() & table.columns.keys():
        if not _FITS[name](table.values(table.columns[name])):
            _give_up(table, name)
    for name in {"valid_from", "valid_to"} & table.columns.keys():
        loose = table.matches[table.columns[name]].rank >= GENERAL
        if loose and not _are_dates(table.values(table.columns[name])):
            table.disown(name)
    for name in ("factor", "divisor", "extra_lead_time"):
        # Several of these all count. Two that scale may be one thing twice, unless both are mapped.
        for column in list(table.rivals.get(name, ())):
            fits = name == "extra_lead_time" and contents.are_times(table.values(column))
            if table.matches[column].rank == MAPPED or fits:
                table.others.remove(column)
            else:
                table.rivals[name].remove(column)
                del table.matches[column]
    if table.name == "routing":
        _routing(table)
    elif table.name == "resources":
        _resources(table)
    elif table.name == "demand":
        _demand(table)
    if table.name in schema.AMOUNTS:
        _orders(table)


def _routing(table: Table) -> None:
    columns = table.columns
    if "rate" in columns:
        column = columns["rate"]
        table.matches[column] = attrs.evolve(table.matches[column], unit="rate")
        if "unit_time" not in columns:
            table.rename("rate", "unit_time")
        else:
            # It counts in the rows that have no time.
            table.release("rate")
            table.rivals["unit_time"].append(column)
    fixed = (c for c in table.all_of("setup_time") if plain(table.heading(c)) == "fixedtime")
    for column in fixed if "unit_time" in columns and "per_lot" not in columns else ():
        cells = table.values(column)
        if not contents.are_flags(cells) or table.matches[column].rank == MAPPED:
            continue
        # Beside a time that is not said to be for each unit, 1 is a tick and no hour.
        plain_time = schema.is_among(table.heading(columns["unit_time"]), LISTS["operation_time"])
        if plain_time or not contents.are_numbers(cells) or column != columns["setup_time"]:
            if column == columns["setup_time"]:
                table.release("setup_time")
            else:
                table.rivals["setup_time"].remove(column)
            table.others.remove(column)
            columns["per_lot"] = column


def _resources(table: Table) -> None:
    """Only hours of work are surely those of one machine. A capacity may be that of them all."""
    column = table.columns.get("capacity")
    heading = "" if column is None else table.heading(column)
    if column is None or {"capacity", "available", "total", "kapazität"} & {*words(heading)}:
        _give_up(table, "factor")


def _demand(table: Table) -> None:
    columns = table.columns
    if "until" in columns and "period" not in columns:
        table.rename("until", "period")
    if "period" not in columns:
        table.disown("forecast")
    if "forecast" in columns and not columns.keys() & {"quantity", "open_quantity"}:
        table.rename("forecast", "quantity")
        table.is_forecast = True
    if "until" in columns:
        starts = f"{LISTS['starts']}, period, date, week, month"
        if not schema.is_among(table.heading(columns["period"]), starts):
            _give_up(table, "until")


def _orders(table: Table) -> None:
    columns = table.columns
    if "converted" in columns:
        if columns.keys() & {"factor", "delivered", "open_quantity", "cancelled"}:
            table.release("converted")
        elif "period" in columns:
            table.release("quantity")
            table.release("unit")
            table.rename("converted", "quantity")
    if "factor" in columns and table.matches[columns["factor"]].rank >= GENERAL:
        _settle_packs(table)


def _settle_packs(table: Table) -> None:
    """The size of a pack matters only where the quantity counts packs, and not what is in them."""
    if "unit" in table.columns and table.values(table.columns["unit"]):
        for row, cells in table.rows.items():
            if units.is_known(cell_text(table.cell(row, "unit"))):
                cells[table.columns["factor"]] = None
        return
    pairs = (
        [contents.number_in(table.cell(row, name)) for name in ("quantity", "factor")]
        for row in table.rows
    )
    packed = [(quantity, size) for quantity, size in pairs if quantity and size and size != 1]
    if "quantity" not in table.columns or not any(quantity < size for quantity, size in packed):
        table.disown("factor")
