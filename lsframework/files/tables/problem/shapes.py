"""Decides the shape of a bill, and whether a table by period is wide or long."""

from __future__ import annotations

from lsframework.basics.errors import brief
from lsframework.files.settings import how_to_map
from lsframework.files.tables import schema, vocabulary
from lsframework.files.tables.calendar.labels import parse_label
from lsframework.files.tables.calendar.periods import is_arrears
from lsframework.files.tables.cells.finding import report_missing
from lsframework.files.tables.cells.headings import GENERAL
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.cells.totals import mentions_total
from lsframework.files.tables.problem import roles
from lsframework.files.tables.schema import AMOUNTS
from lsframework.files.tables.sources.sheet import Log, Unreadable, cell_text

LONG_COLUMNS = ("period", "quantity")


def is_long(table: Table) -> bool:
    return "period" in table.columns


def settle_bill(table: Table, log: Log) -> bool:
    """Decide between the columns that a bill's headings leave open."""
    columns = table.columns

    def is_general(name: str) -> bool:
        return name in columns and table.matches[columns[name]].rank >= GENERAL

    if "component" not in columns and "parent" in columns:
        if "level" in columns or is_general("parent"):
            columns["component"] = columns.pop("parent")
    elif is_general("parent") and ("level" in columns or is_general("component")):
        table.release("parent")
    if per_parent := "line_quantity" in columns:
        # Odoo and ERPNext give the recipe's own quantity beside that of each line.
        nested = "per" not in schema.plain(table.heading(columns["line_quantity"]))
        if nested and "quantity" in columns and "base_quantity" not in columns:
            columns["base_quantity"] = columns.pop("quantity")
        elif "quantity" in columns:
            table.rivals["line_quantity"].append(columns["quantity"])
            table.release("quantity")
        table.rivals["quantity"] = table.rivals.pop("line_quantity")
        columns["quantity"] = columns.pop("line_quantity")
    total = "total_quantity" in columns
    if roles.is_mapped(table, "quantity") and "level" in columns and not per_parent:
        total = vocabulary.WORDS["cumulative"].are_in(table.heading(columns["quantity"]))
    elif total:
        table.release("quantity")
        table.rename("total_quantity", "quantity")
    table.is_cumulative = total
    if "component" not in columns:
        report_missing(table, [key for key in table.keys if key not in columns], log)
    return "component" in columns


def settle_series(table: Table, listed: Table | None, log: Log) -> bool:
    """Tell a wide table's periods from its other columns. False if it is not wide or long."""
    columns = table.columns
    names = {cell_text(listed.cell(row, "period")) for row in listed.rows} if listed else set()
    for name, column in list(columns.items()):
        usual = name in LONG_COLUMNS and table.matches[column].rank <= 1
        if table.heading(column) in names and name not in table.keys and not usual:
            table.release(name)
    table.says_what_is_open = bool(columns.keys() & {"delivered", "open_quantity"})
    if "open_quantity" in columns and "period" in columns:
        for name in ("quantity", "delivered", "cancelled"):
            table.release(name)
        columns["quantity"] = columns.pop("open_quantity")
    if all(name in columns for name in LONG_COLUMNS):
        _report_year_column(table, log)
        return True
    half_long = [name for name in LONG_COLUMNS if name in columns]
    for name in half_long:
        table.release(name)
    cells = {c: table.header[c] for c in table.others if type(table.header[c]) is not Unreadable}
    known = [
        c for c in cells if cell_text(cells[c]) in names or parse_label(cells[c]).kind != "name"
    ]
    arrears = [
        c
        for c in cells
        if c not in known and table.name in AMOUNTS and is_arrears(table.heading(c))
    ]
    doubtful = [c for c in cells if c not in (*known, *arrears) and _may_be_period(table, c, known)]
    if known and half_long:
        doubtful = [c for c in doubtful if c not in table.matches]
    if not known and (half_long or not doubtful):
        lacking = [name for name in LONG_COLUMNS if name not in half_long]
        found = ", ".join(brief(cell_text(h)) for h in table.header[:8] if h is not None)
        cause = f"needs a column for each period, or a column {' and '.join(map(repr, lacking))}"
        advice = f"if one of them is meant, {how_to_map('column', 'HEADING', lacking[0])}"
        log.error(table.place(table.header_row), f"{cause}, but has {found}; {advice}")
        return False
    table.period_columns = sorted(known + doubtful + arrears)
    return True


def _may_be_period(table: Table, column: int, known: list[int]) -> bool:
    """Whether a column may be a period after all, such as a mistyped date or a foreign month."""
    heading = table.heading(column)
    if mentions_total(heading):
        return False
    if known and not any(map(str.isdigit, heading)):
        months = parse_label(table.header[known[0]]).kind == "month of no year"
        return (months or known[0] < column < known[-1]) and table.holds_numbers(column)
    return table.holds_numbers(column) or all(row[column] is None for row in table.rows.values())


def _report_year_column(table: Table, log: Log) -> None:
    """To ignore the years beside week numbers would lay one year over another."""
    for column in table.others:
        if schema.plain(table.header[column]) != "year":
            continue
        years = set(map(cell_text, table.values(column)))
        kinds = {parse_label(period).kind for period in table.values(table.columns["period"])}
        if len(years) > 1 and not kinds & {"date", "week", "month"}:
            cause = "the year must be a part of the period, as in 2027-W01 or 2027-01"
            log.error(table.place(table.header_row, column), cause)
