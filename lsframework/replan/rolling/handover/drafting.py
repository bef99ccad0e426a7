"""The ways to draft the next instance, from the user's layout to our own."""

from __future__ import annotations

from collections.abc import Collection

from lsframework.files.json_format import format_of
from lsframework.files.tables.cells.headings import GENERAL
from lsframework.files.tables.problem import writer
from lsframework.files.tables.sources.sheet import cell_text, some
from lsframework.replan.rolling.handover import keyed, periods, series, state
from lsframework.replan.rolling.handover.draft import Draft
from lsframework.replan.rolling.handover.source import key_in

AS_IT_IS, WITH_SETTINGS, WITH_PERIODS = range(3)
"""How much is spelt out that the reader inferred from the rows which are now gone."""


def in_users_layout(draft: Draft, help: int, replaced: Collection[str], *, mark: bool) -> None:
    """Edit each table where it stands, but for the series that are `replaced`.

    `mark` adds the format row, by which a folder is known as one that may be written again.
    """
    if draft.elapsed:
        state.write_stock(draft)
    state.write_fields(draft)
    keyed.move_rows(draft)
    for name in draft.source.catalogue.series:
        (series.replace_series if name in replaced else series.move_series)(draft, name)
    periods.keep_settings(draft, spell_out=help >= WITH_SETTINGS)
    periods.move_list(draft, needed=help >= WITH_PERIODS)
    for table in draft.tables.values():
        if table.name not in ("settings", "periods", "bom", "routing"):
            state.refresh_totals(draft, table)
    # In tables with that row, the reader takes a loose heading for the user's own.
    loose = any(
        table.matches[column].rank >= GENERAL
        for table in draft.tables.values()
        for name, column in table.columns.items()
        if name in table.numeric and table.name in draft.source.catalogue.model.tables
    )
    if mark and not loose and not draft.source.options.ours:
        draft.settings["format"] = format_of(draft.target)
    draft.write_settings()


def in_own_layout(draft: Draft) -> None:
    """Write every table as `convert` would, with the user's own columns and sheets."""
    tables, own = writer.tables_of(draft.target), {}
    for name in tables.keys() & draft.source.catalogue.model.tables.keys():
        for table in draft.named(name):
            shown = [table.columns[c] for c in ("description", "unit") if c in table.columns]
            others = sorted((*table.others, *table.skipped))
            header, *rows = tables[name]
            columns = [
                column
                for column in (*(shown if name == "items" else ()), *others)
                if table.heading(column) not in header
            ]
            by_key = {key_in(table, row): cells for row, cells in table.rows.items()}
            header += map(table.heading, columns)
            for row in rows:
                cells = by_key.get(tuple(map(cell_text, row[: len(table.keys)])))
                row += [cells[column] if cells else None for column in columns]
            own.update({table.heading(c): "ignore" for c in columns if c in others})
    tables["settings"] += ([f"column {heading}", value] for heading, value in own.items())
    kept = [draft.retire(table) for table in list(draft.tables.values())]
    for name, rows in tables.items():
        draft.add_page(name, rows)
    note = "Your tables would not read back as planned, so they have our own layout"
    draft.notes[f"{note}, with your own columns. Yours are kept as {some(kept, 30)}."] = None
