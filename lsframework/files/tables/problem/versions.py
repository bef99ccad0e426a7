"""Keeps one version of each bill or routing."""

from __future__ import annotations

from lsframework.basics.errors import brief
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables.calendar import mentions
from lsframework.files.tables.calendar.timeline import Timeline
from lsframework.files.tables.cells import statuses
from lsframework.files.tables.cells.table import SKIP_IT, Table
from lsframework.files.tables.sources.sheet import Log, cell_text, is_dash, some


def keep_one(table: Table, log: Log) -> None:
    """Where several versions are in use, the default one counts. They never add up."""
    if "version" not in table.columns:
        return
    defaults = (
        statuses.rows_flagged(table, "default", True, log) if "default" in table.columns else set()
    )
    versions: dict[str, dict[str, list[int]]] = {}
    for row in table.rows:
        owner, version = (cell_text(table.cell(row, name)) for name in (table.keys[0], "version"))
        versions.setdefault(owner, {}).setdefault(version, []).append(row)
    unused = []
    for owner, rows in versions.items():
        chosen = [version for version in rows if defaults.intersection(rows[version])]
        if len(chosen) == 1:
            unused += [row for version in rows.keys() - chosen for row in rows[version]]
        elif len(rows) > 1:
            cause = f"{brief(owner)} has the versions {some(rows)}, which must not be added up"
            advice = f"keep one, or mark one in a column named active or default {SKIP_IT}"
            place = table.place(list(rows.values())[1][0], table.columns["version"])
            log.error(place, f"{cause}; {advice}")
    table.drop(sorted(unused), "as not of the default version", log)


def keep_valid(table: Table, timeline: Timeline | None, settings: ReaderSettings, log: Log) -> None:
    """Drop the lines that are valid only before or after the horizon."""
    columns = {
        table.columns[name]: name for name in ("valid_from", "valid_to") if name in table.columns
    }
    cells = (
        (table, n, c, row[c])
        for n, row in table.rows.items()
        for c in columns
        if not is_dash(row[c])
    )
    found = mentions.collect(cells, None)
    if not found or not timeline or not mentions.settle_dates(found, settings, log):
        return
    days = {mention.label.text: mention.label.first_day for mention in found}
    if not timeline.bounds or None in days.values():
        cause = "a line's validity needs dates both here and for the periods"
        log.error(found[0].place, f"{cause}; keep only the lines that are valid {SKIP_IT}")
        return
    first, last = timeline.bounds[0], timeline.bounds[-1] - 1
    outside = []
    for row in table.rows:
        start = days.get(cell_text(table.cell(row, "valid_from"))) or 0
        end = days.get(cell_text(table.cell(row, "valid_to"))) or max(start, last)
        if end < first or start > last:
            outside.append(row)
        elif start >= timeline.bounds[1] or end < timeline.bounds[-2]:
            column = table.columns["valid_from" if start >= timeline.bounds[1] else "valid_to"]
            cause = "is valid for only a part of the horizon, but a bill holds for all of it"
            table.error(row, column, f"{cause}; clear the date or delete the line", log)
    table.drop(outside, "as not valid in these periods", log)
