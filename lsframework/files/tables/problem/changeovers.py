"""Reads changeovers that are kept as a square matrix, or that name no line."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import attrs

from lsframework.files.tables import schema
from lsframework.files.tables.cells import units
from lsframework.files.tables.problem.records import Record
from lsframework.files.tables.sources.sheet import Log, Sheet, cell_text, is_dash, some

NAME = "changeovers"
_ANY = "*"
_MEASURES = {
    "cost": re.compile(r"(?i)cost|kosten|co[uû]t|\b(?:eur|usd|gbp|chf)\b|[€$£]"),
    "time": re.compile(r"(?i)time|zeit|duration|hour|minute|second|\b(?:h|hrs?|mins?|sec)\b"),
}
_BARRED = {"x", "no", "never", "barred", "forbidden", "notallowed"}
_ROWS_SEARCHED, _COLUMNS_SEARCHED = 20, 4


def matrix_in(sheet: Sheet) -> tuple[int, int] | None:
    """The row and column of the corner of a matrix: the names below it are those to its right."""
    for row, cells in enumerate(sheet.rows[:_ROWS_SEARCHED]):
        headings = {schema.plain(cell_text(cell)) for cell in cells}
        if all(schema.is_heading_of(end, headings) for end in ("from", "to")):
            return None
        for column in range(min(len(cells), _COLUMNS_SEARCHED)):
            across = [name for name in map(cell_text, cells[column + 1 :]) if name]
            down = {cell_text(line[column]) for line in sheet.rows[row + 1 :] if line[column:]}
            # Only the first rows may be here, and an item may lack its row or its column.
            enough = max(2, min(len(down), len(across)) / 2)
            if len(set(across)) == len(across) and len(down.intersection(across)) >= enough:
                return row, column
    return None


def as_one_table(sheets: dict[str, Sheet | None], log: Log) -> None:
    """Put a row for each change in place of the matrices, of times and of costs, that there are."""
    found = {key: sheets[key] for key in sheets if key.partition(" ")[0] == NAME}
    corners = {key: sheet and matrix_in(sheet) for key, sheet in found.items()}
    if len(found) > 1 and not all(corners.values()):
        places = some(sheet.place for sheet in found.values() if sheet)
        log.error("", f"{places} all hold changeovers; only matrices can be read together")
        log.raise_errors()
    changes: dict[tuple[str, ...], dict[str, Any]] = {}
    for key, sheet in found.items():
        if sheet and (corner := corners[key]):
            for change, field, value in _cells(sheet, *corner, log):
                if changes.setdefault(change, {}).setdefault(field, value) != value:
                    log.error(sheet.place, f"{change[1]} to {change[2]} has a second {field}")
            log.note(sheet.place, "read as a matrix, from each row's name to each column's")
            del sheets[key]
    if any(corners.values()) and (main := found[NAME]):
        log.raise_errors()
        fields = list(dict.fromkeys(field for values in changes.values() for field in values))
        rows = [[*change, *map(values.get, fields)] for change, values in changes.items()]
        place = f"{main.place}, listed with a row for each change"
        header: list[Any] = ["resource", "from", "to", *fields]
        sheets[NAME] = attrs.evolve(main, place=place, rows=[header, *rows], first_row=1)


def _cells(sheet: Sheet, top: int, left: int, log: Log) -> Iterator[tuple[Any, str, Any]]:
    """Columns left of the names may say which line a row is for, and whether it is time or cost."""
    header = sheet.rows[top]
    titles = [cell_text(cell) for row in sheet.rows[:top] for cell in row]
    measure = _measure([cell_text(header[left]), *reversed(titles), sheet.source])
    is_line = [
        schema.is_heading_of("resource", [schema.plain(cell_text(h))]) for h in header[:left]
    ]
    is_line = [
        known or schema.plain(cell_text(h)) == "line"
        for known, h in zip(is_line, header, strict=False)
    ]
    line = _ANY
    for number, cells in enumerate(sheet.rows[top + 1 :], start=sheet.first_row + top + 1):
        texts = list(map(cell_text, cells))
        if not any(texts[left:]) or texts[left + 1 :] == list(map(cell_text, header[left + 1 :])):
            measure = _measure(texts[: left + 1]) or measure
            continue
        before = list(zip(texts, is_line, strict=False))
        line = next((text for text, names_line in before if text and names_line), line)
        measure = _measure([text for text, names_line in before if not names_line]) or measure
        if not measure:
            cause = "nothing says whether this matrix holds times or costs"
            log.error(f"{sheet.place}, row {number}", f"{cause}; write time or cost in its corner")
            return
        for new, cell in zip(map(cell_text, header[left + 1 :]), cells[left + 1 :], strict=False):
            barred = schema.plain(cell_text(cell)) in _BARRED
            on_diagonal = new == texts[left] != _ANY
            if not new or not cell_text(cell) or is_dash(cell):
                continue
            if not (on_diagonal and (barred or not cell_text(cell).strip("0.,"))):
                field, value = ("allowed", "no") if barred else (measure, cell)
                yield (line, texts[left], new), field, value


def _measure(texts: list[str]) -> str | None:
    """The heading for the numbers, with any unit, from the first of `texts` that says."""
    for text in texts:
        named = [name for name, words in _MEASURES.items() if words.search(text)]
        if named == ["time"]:
            stated = (units.TIME_UNITS.get(word) for word in re.findall(r"[a-z]+", text.lower()))
            return next((f"time ({unit})" for unit in stated if unit in units.SECONDS), "time")
        if named == ["cost"]:
            return "cost"
    return None


def give_lines(records: dict[str, list[Record]], log: Log) -> None:
    """A row that names no line is for each resource that makes what it names."""
    rows = records.get(NAME, [])
    if not (loose := [row for row in rows if row.key[0] == _ANY]):
        return
    group = {item.key[0]: item.values.get("setup_group") for item in records["items"]}
    names: dict[str, set[Any]] = {}
    for item, resource in (route.key for route in records["routing"]):
        names.setdefault(resource, {_ANY}).update((item, group.get(item)))
    exact = [row.key[1:] for row in loose if row.key[1:] != (_ANY, _ANY)]
    lines = [line for line in names if not exact or any(names[line] >= {*ends} for ends in exact)]
    known, own = set().union(*names.values()), {row.key for row in rows}
    records[NAME] = [row for row in rows if row.key[0] != _ANY]
    for row in loose:
        for name in {*row.key[1:]} - known:
            row.table.error(row.row, None, f"{name!r} is no item or group that has a routing", log)
        keys = ((line, *row.key[1:]) for line in lines if names[line] >= {*row.key[1:]})
        records[NAME] += [
            Record(k, row.table, row.row, dict(row.values)) for k in keys if k not in own
        ]
    log.note(loose[0].table.place(), f"the changes that name no line are for {some(lines)}")
