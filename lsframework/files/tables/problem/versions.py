"""Keeps one version of each bill or routing, and only the lines and batches that are valid."""

from __future__ import annotations

from lsframework.basics.errors import brief
from lsframework.files.settings import ReaderSettings, how_to_set
from lsframework.files.tables.calendar import mentions
from lsframework.files.tables.calendar.grid import PLAUSIBLE_DAYS
from lsframework.files.tables.calendar.timeline import Timeline
from lsframework.files.tables.cells import statuses
from lsframework.files.tables.cells.headings import GENERAL
from lsframework.files.tables.cells.options import AS_IT_IS
from lsframework.files.tables.cells.table import SKIP_IT, Table
from lsframework.files.tables.sources.sheet import Log, cell_text, is_dash, some

_LIMITS = ("valid_from", "valid_to", "expiry")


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


def keep_valid(
    table: Table, timeline: Timeline | None, settings: ReaderSettings, log: Log, *, can_expire: bool
) -> None:
    """Drop the lines that are valid only before or after the horizon.

    With `can_expire`, a batch of stock that runs out within the horizon gets its last good period.
    """
    columns = {name: table.columns[name] for name in _LIMITS if name in table.columns}
    cells = (
        (table, n, c, row[c])
        for n, row in table.rows.items()
        for c in columns.values()
        if not is_dash(row[c])
    )
    if not timeline or not (found := mentions.collect(cells, None)):
        return

    def doubt(row: int, column: int, cause: str, *answers: tuple[str, str]) -> None:
        # Under a loose heading the dates may be something else, so they do not stop the plan.
        if (
            table.name == "bom"
            and table.matches[column].rank < GENERAL
            and column not in table.answered
        ):
            table.error(row, column, f"{cause} {SKIP_IT}", log)
        else:
            table.ask(column, f"{table.subject(row)}: {cause}", [*answers, AS_IT_IS], log)

    if not mentions.settle_dates(found, settings, Log.unheard()):
        orders = (("date_order", order) for order in ("dmy", "mdy"))
        cause = f"are its dates day or month first? {how_to_set('date_order', 'dmy', 'mdy')}"
        doubt(found[0].row, found[0].column, cause, *orders)
        return
    days = {mention.label.text: mention.label.first_day for mention in found}
    # Systems write zeros where there is no date.
    undated = [m for m in found if not days[m.label.text] and m.label.text.strip("0-./ ")]
    if undated or not timeline.bounds:
        cause = "a line's validity needs dates both here and for the periods, so all lines count"
        first_one = (undated or found)[0]
        doubt(first_one.row, first_one.column, f"{cause}; keep only those that are valid")
        return
    first, last = timeline.bounds[0], timeline.bounds[-1] - 1
    outside = []
    ending = "expiry" if "expiry" in columns else "valid_to"
    for row in table.rows:
        dated = {name: days.get(cell_text(table.cell(row, name))) for name in columns}
        start = dated.get("valid_from") or 0
        end = dated.get(ending) or 0
        end = end if end in PLAUSIBLE_DAYS else max(start, last)
        if end < first or start > last:
            outside.append(row)
        elif can_expire and ending == "expiry" and start < timeline.bounds[1]:
            if dated[ending] == end <= last and columns[ending] not in table.answered:
                table.last_good[row] = timeline.holding(end)
        elif start >= timeline.bounds[1] or end < timeline.bounds[-2]:
            column = columns["valid_from" if start >= timeline.bounds[1] else ending]
            cause = "this is valid for only a part of the horizon, but would count in all of it"
            doubt(row, column, f"{cause}; clear the date or delete the line")
    named = " and ".join(brief(table.heading(column)) for column in columns.values())
    table.drop(outside, f"as not valid in these periods, by {named}", log)
