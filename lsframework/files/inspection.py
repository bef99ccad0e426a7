"""How an input was read, as plain data: each sheet, column and dropped row, and the totals."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import Any

import attrs

from lsframework.basics.errors import InputError
from lsframework.files.inputs import Input, with_notes
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables.cells import contents, units
from lsframework.files.tables.cells.headings import DURATIONS, MAPPED, Match
from lsframework.files.tables.cells.numerals import readings
from lsframework.files.tables.cells.table import DERIVED, Table
from lsframework.files.tables.problem.choosing import Choice
from lsframework.files.tables.schema import AMOUNTS
from lsframework.files.tables.sources.offers import Offer
from lsframework.files.tables.sources.sheet import Log, cell_text, column_letters
from lsframework.model.problem import Problem

FORMAT = "lsframework-inspection/1"
_TOTALLED = ("demand", "initial_stock", "receipts", "firm")
_EXAMPLES = 3
_UNIT_WORDS = {"rate": "units", "yield": "yield", "yield%": "yield in %", "%": "%", "": ""}


def inspect(path: str | os.PathLike[str], **settings: Any) -> dict[str, Any]:
    """The keywords are `load`'s. Faults in the tables are not raised, but listed in `errors`."""
    lenient = attrs.evolve(ReaderSettings(**settings), strict=False)
    source, log = Input(Path(path), lenient), Log.unheard()
    problem, errors = None, []
    try:
        reading = with_notes(source.read(log), log)
        problem, questions = reading.problem, reading.questions
    except InputError as error:
        errors, questions = [fault.message for fault in error.faults] or [str(error)], log.questions
    attempt = source.attempt
    return {
        "format": FORMAT,
        "errors": errors,
        "questions": [question.to_dict() for question in questions],
        "tables": [_sheet(offer, attempt.choice) for offer in attempt.offers.all]
        if attempt
        else [],
        "periods": list(problem.labels) if problem else None,
        "totals": _totals(problem) if problem else None,
        "notes": list(log.notes),
    }


def _totals(problem: Problem) -> dict[str, Any]:
    """What the problem holds, in the items' own units."""

    def total(item: Any, field: str) -> float:
        value = getattr(item, field)
        if isinstance(value, tuple):
            return math.fsum(value)
        return float(value if field == "initial_stock" else value * problem.horizon)

    by_item = {
        item.id: {field: total(item, field) for field in _TOTALLED} for item in problem.items
    }
    return {
        **{name: len(problem.rows(name)) for name in ("items", "bom", "resources", "routing")},
        **{field: math.fsum(own[field] for own in by_item.values()) for field in _TOTALLED},
        "by_item": by_item,
    }


def _sheet(offer: Offer, choice: Choice) -> dict[str, Any]:
    key = next((key for key, use in choice.uses.items() if use.offer is offer), None)
    entry: dict[str, Any] = {"name": offer.name, "read_as": None, "remark": None}
    entry |= {"header_row": None, "rows": None, "columns": [], "dropped": []}
    if key is None:
        return entry | {"remark": choice.passed_over.get(offer, "it is not known as a table")}
    entry["read_as"] = choice.uses[key].table
    if (table := choice.tables.get(key)) is None:
        return entry | {"remark": None if key == "settings" else "it could not be read"}
    reasons: dict[str, list[int]] = {}
    for row, why in sorted(table.dropped.items()):
        reasons.setdefault(why, []).append(row)
    headed = (c for c, cell in enumerate(table.header) if cell is not None and cell is not DERIVED)
    further = f"it adds to the {table.name} table" if table.is_further else None
    return entry | {
        "remark": "it is a forecast" if table.is_forecast else further,
        "header_row": table.header_row,
        "rows": len(table.rows),
        "columns": [_column(table, column) for column in headed],
        "dropped": [{"rows": rows, "why": why} for why, rows in reasons.items()],
    }


def _column(table: Table, column: int) -> dict[str, Any]:
    cells = [row[column] for row in table.rows.values() if row[column] is not None]
    name, remark = _role(table, column)
    summed = name and column in table.number_columns and table.name in (*AMOUNTS, "stock")
    distinct = list(dict.fromkeys(cells))
    return {
        "column": column_letters(column),
        "heading": table.heading(column),
        "read_as": name,
        "remark": remark,
        "unit": _unit(table, column, name, distinct) if name else None,
        "filled": len(cells),
        "examples": list(map(cell_text, distinct[:_EXAMPLES])),
        "total": _sum(table, cells) if summed else None,
    }


def _sum(table: Table, cells: list[Any]) -> float | None:
    """As the cells stand, before any conversion."""
    options = map(readings, cells)
    total = sum(fits.get(table.decimal or "", next(iter(fits.values()), 0)) for fits in options)
    return float(f"{total:.12g}") if math.isfinite(total) else None


def _role(table: Table, column: int) -> tuple[str | None, str | None]:
    """What a column was taken for, or else why it was not."""
    by_settings = column in table.matches and table.matches[column].rank == MAPPED
    for name in table.columns:
        rivals = table.all_of(name)
        if column == rivals[0] or (column in rivals and column not in table.others):
            return name, "the settings say so" if by_settings else None
    if column in table.period_columns:
        return "quantity", "a warehouse" if table.name == "stock" else "a period"
    if column in table.skipped:
        return None, "the settings say to ignore it"
    if column in table.sorting or column in table.answered:
        return "kind", "it says which rows count"
    if better := next((name for name in table.columns if column in table.all_of(name)), None):
        return None, f"another column is the {better}"
    return None, "it is not read"


def _unit(table: Table, column: int, name: str, cells: list[Any]) -> str | None:
    match = table.matches.get(column, Match())
    own = {units.split(cell)[1] for cell in cells if not contents.is_date(cell)} - {""}
    if name in ("quantity", "unit_time", "setup_time", "capacity") and "unit" in table.columns:
        own |= set(map(cell_text, table.values(table.columns["unit"])))
    if own and column in table.number_columns:
        return ", ".join(sorted(own))
    unit = _UNIT_WORDS.get(match.unit, f"{match.unit}s") or ("periods" if name in DURATIONS else "")
    parts = unit, match.per and f"per {match.per}", f"per {match.base}" * (match.base > 1)
    return " ".join(filter(None, parts)) or None
