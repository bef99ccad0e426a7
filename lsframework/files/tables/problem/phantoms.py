"""Passes the demand for a phantom straight on to its components."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from lsframework.basics.errors import brief
from lsframework.files.tables.cells import statuses, units
from lsframework.files.tables.cells.options import AS_IT_IS
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem.records import Record
from lsframework.files.tables.sources.sheet import Log, cell_text, some
from lsframework.files.tables.vocabulary import VALUES, WORDS, plain

_SAP_PHANTOM = "50"
_OF_A_LOT = ("lead_time", "setup_cost", "min_lot", "max_lot", "multiple", "frozen", "family")
_OF_ITS_OWN = ("initial_stock", "receipts", "firm", "scrap")
"""With any of these, a phantom must stay in the bill for them to count."""


def pass_through(records: Mapping[str, list[Record]], log: Log) -> None:
    """A phantom has no setup, lot size or lead time, and if it can, no lot."""
    items = {record.key[0]: record for record in records["items"]}
    bills: dict[str, list[Record]] = {}
    for line in records["bom"]:
        bills.setdefault(line.key[0], []).append(line)
    phantoms = {}
    for table in dict.fromkeys(record.table for record in (*items.values(), *records["bom"])):
        for id, column in _marked(table):
            if id in bills and id in items:
                phantoms[id] = items[id]
            else:
                cause = f"{brief(id)} is marked as a phantom, but has no bill, so it gets lots"
                table.ask(column, cause, [AS_IT_IS], log)
    if not phantoms:
        return
    log.note("", f"phantoms have no setup, lot size or lead time: {some(phantoms, 20)}")
    routed = {route.key[0] for route in records["routing"]}
    for item in phantoms.values():
        item.values = {name: v for name, v in item.values.items() if name not in _OF_A_LOT}
    skipped = {
        id
        for id, item in phantoms.items()
        if id not in routed
        and not any(item.values.get(n) or any(item.amounts.get(n, ())) for n in _OF_ITS_OWN)
    }
    records["bom"][:] = [
        line for own in records["bom"] for line in _exploded(own, bills, skipped - {own.key[0]})
    ]


def _exploded(
    line: Record, bills: Mapping[str, list[Record]], skipped: set[str]
) -> Iterator[Record]:
    parent, component = line.key
    if component not in skipped:
        yield line
        return
    taken = units.scaled(line.values.get("quantity", 1), 1 + line.values.get("scrap", 0))
    for part in bills[component]:
        values = part.values | {"quantity": units.scaled(part.values.get("quantity", 1), taken)}
        direct = attrs.evolve(part, key=(parent, part.key[1]), values=values)
        # A bill that goes in a circle is left for the validation to report.
        yield from _exploded(direct, bills, skipped - {component})


def _marked(table: Table) -> Iterator[tuple[str, int]]:
    """The id of each phantom, with the column that says so."""
    if table.name not in ("items", "bom"):
        return
    typed = (c for c in table.others if not WORDS["describing"].are_in(table.heading(c)))
    named = (table.columns.get(name) for name in ("phantom", "special_procurement", "kind"))
    stated = sorted({column for column, _ in table.phantom_cells})
    for column in (
        *(c for c in (*named, *typed) if c is not None and c not in table.answered),
        *stated,
    ):
        marks = {cell for cell in table.values(column) if says_phantom(table, column, cell)}
        # A bill's own type is its parent's. That of a line is its component's.
        of_bill = plain(table.heading(column)) == "bomtype"
        key = "item" if table.name == "items" else "parent" if of_bill else "component"
        table.sorting.update([column] if marks else ())
        for row, cells in table.rows.items() if marks else ():
            if cells[column] in marks:
                yield cell_text(table.cell(row, key)), column


def says_phantom(table: Table, column: int, cell: Any) -> bool:
    if column in table.answered:
        return (column, cell) in table.phantom_cells
    if column == table.columns.get("phantom"):
        return bool(statuses.flag(cell))
    if column == table.columns.get("special_procurement"):
        return cell_text(cell) == _SAP_PHANTOM
    word = plain(cell) if isinstance(cell, str) and table.name in ("items", "bom") else ""
    return word in VALUES["phantom"] or (
        word == "kit" and plain(table.heading(column)) == "bomtype"
    )
