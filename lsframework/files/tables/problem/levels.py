"""Turns a bill that is laid out as a tree into lines of parent and component."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.tables.cells.finding import report_missing
from lsframework.files.tables.cells.numerals import readings
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.sources.sheet import Log, cell_text

_OF_THE_PARENT = ("parent", "version", "active", "default", "status", "base_quantity", "base_unit")
_LEVEL = re.compile(r"(?:0?[.*_>+·… -]+|l(?:evel|vl)? ?)?(\d{1,3})", re.IGNORECASE)
_OUTLINE = re.compile(r"[1-9]\d*(?:\.\d+)+")


def give_parents(table: Table, log: Log) -> bool:
    """Fill in each line's parent, and drop the rows that only name a top item."""
    if "parent" in table.columns:
        _fill_down(table, log)
        return True
    levels = _levels(table, log) if "level" in table.columns else _indents(table)
    if levels is None:
        if "level" not in table.columns:
            report_missing(table, ["parent"], log)
        return False
    table.add_column("parent")
    above: list[tuple[int, Any]] = []
    top, tops = min(levels.values(), default=0), []
    for row, level in levels.items():
        while above and above[-1][0] >= level:
            above.pop()
        skips = "level" in table.columns and above and level > above[-1][0] + 1
        if level > top and (not above or skips):
            cause = f"no row above it is of level {level - 1}, so its parent is unknown"
            table.error(row, table.columns.get("level"), cause, log)
            return False
        if above:
            table.rows[row][table.columns["parent"]] = above[-1][1]
        else:
            tops.append(row)
        above.append((level, table.cell(row, "component")))
    parents = table.values(table.columns["parent"])
    for row in tops:
        counted = set(readings(table.cell(row, "quantity")).values()) - {0, 1}
        if counted or (top > 0 and table.cell(row, "component") not in parents):
            cause = (
                "is at the top level, but has a quantity"
                if counted
                else "is at the top level, but has no components"
            )
            advice = f"if it goes into an item, add a row for that above, of level {top - 1}"
            table.error(row, table.columns.get("level"), f"{cause}; {advice}", log)
            return False
    _pass_down(table, levels, tops, log)
    return True


def _pass_down(table: Table, levels: dict[int, int], tops: list[int], log: Log) -> None:
    """A top row's version and base quantity hold for its own lines."""
    columns = [table.columns[name] for name in _OF_THE_PARENT if name in table.columns]
    heads, head = set(tops), tops[0] if tops else 0
    for row in levels:
        if row in heads:
            head = row
        elif table.cell(row, "parent") == table.cell(head, "component"):
            _fill(table.rows[row], table.rows[head], columns)
            if table.cell(head, "base_quantity") not in (None, table.cell(row, "base_quantity")):
                cause = f"differs from row {head}; give each line the base quantity of its parent"
                table.error(row, table.columns["base_quantity"], cause, log)
    for row in tops:
        table.starts.add(row)
        del table.rows[row]


def _fill(cells: list[Any], source: list[Any], columns: list[int]) -> None:
    for column in columns:
        if cells[column] is None:
            cells[column] = source[column]


def _fill_down(table: Table, log: Log) -> None:
    """Exports name a parent on its first line only, or give the top item a line with no parent."""
    columns = [table.columns[name] for name in _OF_THE_PARENT if name in table.columns]
    previous = None
    for row, cells in list(table.rows.items()):
        if table.cell(row, "parent") is not None:
            previous = cells
        elif "level" in table.columns:
            if previous is None or _level(table.cell(row, "level")) == 0:
                table.starts.add(row)
                del table.rows[row]
        elif previous and table.cell(row, "component") is not None:
            _fill(cells, previous, columns)
            log.note(table.place(), "a line with no parent belongs to the parent above it")


def _level(cell: Any) -> int | None:
    match = _LEVEL.fullmatch(cell_text(cell))
    return int(match[1]) if match else None


def _levels(table: Table, log: Log) -> dict[int, int] | None:
    texts = {row: cell_text(table.cell(row, "level")) for row in table.rows}
    if any(_OUTLINE.fullmatch(text) and not text.endswith(".0") for text in texts.values()):
        return {
            row: 0 if text == "0" else text.strip(".").count(".") + 1 for row, text in texts.items()
        }
    levels = {}
    for row, text in texts.items():
        level = _level(re.sub(r"(?<=\d)\.0$", "", text))
        if level is None and (text or table.cell(row, "quantity") is not None):
            table.error(
                row, table.columns["level"], f"{brief(text)} is not a level, such as 2 or ..2", log
            )
            return None
        levels[row] = level or 0
    return levels


def _indents(table: Table) -> dict[int, int] | None:
    """Levels from the spaces before the names, if there are any."""
    column, sheet = table.columns["component"], table.sheet
    texts = {
        row: cell_text((sheet.rows[row - sheet.first_row][column:] or [""])[0])
        for row in table.rows
    }
    levels = {row: len(text) - len(text.lstrip()) for row, text in texts.items()}
    return levels if len(set(levels.values())) > 1 else None


def drop_repeated_assemblies(table: Table, log: Log) -> None:
    """An exploded bill lists an assembly's lines under each use of it. They count once."""
    if not table.columns.keys() & {"level", "top"} and not table.starts:
        return
    listings: dict[str, list[list[int]]] = {}
    uses: Counter[str] = Counter()
    current: dict[str, tuple[Any, ...]] = {}
    starts = sorted(table.starts, reverse=True)
    for row in table.rows:
        parent, component = (cell_text(table.cell(row, key)) for key in table.keys)
        while starts and starts[-1] < row:
            starts.pop()
            current.clear()
        where = (
            uses[parent],
            table.cell(row, "level") and _level(table.cell(row, "level")),
            table.cell(row, "top"),
        )
        if current.get(parent) != where:
            current[parent] = where
            listings.setdefault(parent, []).append([])
        listings[parent][-1].append(row)
        uses[component] += 1
    again = []
    for parent, (first, *others) in listings.items():
        for other in others:
            if Counter(_lines(table, other)) != Counter(_lines(table, first)):
                cause = f"the lines of {brief(parent)} differ from those from row {first[0]} on"
                advice = "each quantity must be for one unit of its own parent; keep one listing"
                log.error(table.place(other[0]), f"{cause}; {advice}")
            again += other
        if not others:
            again += _copies(table, first, uses[parent])
    table.drop(sorted(again), "as further listings of the same assemblies", log)


def _lines(table: Table, rows: list[int]) -> list[tuple[Any, ...]]:
    names = ("component", "quantity", "unit", "base_quantity")
    return [tuple(cell_text(table.cell(row, name)) for name in names) for row in rows]


def _copies(table: Table, rows: list[int], uses: int) -> list[int]:
    """In a bill that is sorted by level, an assembly's listings follow one another."""
    lines = _lines(table, rows)
    counts = Counter(lines)
    if uses < 2 or any(count % uses for count in counts.values()):
        return []
    seen: Counter[tuple[Any, ...]] = Counter()
    copies = []
    for row, line in zip(rows, lines, strict=True):
        seen[line] += 1
        if seen[line] > counts[line] // uses:
            copies.append(row)
    return copies
