"""Leaves in each table only the rows that count."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from lsframework.files.tables.cells import statuses
from lsframework.files.tables.cells.options import Options
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.cells.totals import drop_all_totals
from lsframework.files.tables.problem import joining, kinds, levels, stock, subtotals
from lsframework.files.tables.problem.choosing import ADDING_UP
from lsframework.files.tables.problem.layout import Layout
from lsframework.files.tables.problem.records import repeats, shorten_names
from lsframework.files.tables.problem.refusals import Refusals
from lsframework.files.tables.sources.sheet import Log, cell_text
from lsframework.files.tables.vocabulary import STATUSES


def prepare(layout: Layout, present: Collection[str], options: Options, log: Log) -> None:
    """A table that turns out to be unreadable leaves `layout.tables`."""
    tables, model = layout.tables, layout.catalogue.model.tables
    for key, table in list(tables.items()):
        if table.name == "stock" and not stock.find_quantities(table, log):
            del tables[key]
    if not options.verbatim:
        shorten_names(tables)
        drop_all_totals(tables, [name for name in model if model[name].keys == ("id",)], log)
    for key, table in list(tables.items()):
        if table.name == "bom" and not levels.give_parents(table, log):
            del tables[key]
    refusals = Refusals(layout, present, options.ours, log)
    for table in tables.values():
        refusals.review(table)
        kinds.apply_rules(table, options.columns_of(table.name), log)
        if table.name in ADDING_UP and not options.verbatim:
            subtotals.drop_subtotals(table, log)
        kinds.sort_rows(table, log)
        if table.name in STATUSES:
            statuses.drop_closed(table, options.statuses, log)
        elif table.name in model and not model[table.name].repeats:
            table.drop(repeats(table), "as duplicates, pasted twice", log)
    if further := [t for t in tables.values() if t.name == "items" and t.is_further]:
        known = items_named(table for table in tables.values() if table not in further)
        for table in further:
            joining.keep_used(table, known, log)


def items_named(tables: Iterable[Table]) -> set[str]:
    return {
        cell_text(cell)
        for table in tables
        for key in ("item", "parent", "component")
        if key in table.columns
        for cell in table.values(table.columns[key])
    }
