"""Moves on the tables whose rows each belong to a period, such as the pins."""

from __future__ import annotations

from typing import Any

from lsframework.files.tables.calendar.periods import periods_in
from lsframework.files.tables.sources.sheet import cell_text
from lsframework.model import rulebook
from lsframework.replan.rolling.handover import periods
from lsframework.replan.rolling.handover.draft import Draft, last_row
from lsframework.replan.rolling.handover.source import key_in, unheard


def move_rows(draft: Draft) -> None:
    for name, layout in rulebook.schema_of(draft.target).tables.items():
        for field in layout.key_fields.values():
            if field.kind == "period":
                rows = draft.target.rows(name)
                _move(draft, name, field.name, {tuple(layout.key(row)): row for row in rows})


def _move(draft: Draft, name: str, dated: str, wanted: dict[tuple[Any, ...], Any]) -> None:
    """Rows that are past go, those that count their period get its label, and new ones come."""
    source, tables = draft.source, draft.named(name)
    layout = rulebook.schema_of(draft.target).tables[name]

    def label(period: int) -> Any:
        return periods.spelt(draft, None, draft.elapsed + period - 1)

    for table in tables:
        page = draft.page(table)
        found = periods_in(table, dated, source.timeline, source.options.reading, unheard())
        for row, period in found.items():
            cells = dict(zip(table.keys, key_in(table, row), strict=True))
            if wanted.pop(tuple((cells | {dated: period - draft.elapsed}).values()), None) is None:
                page.rows.dropped.add(row - 1)
            elif cell_text(table.cell(row, dated)) == str(period):
                page.edits[row - 1, table.columns[dated]] = label(period - draft.elapsed)
    added = [
        {n: label(f.read(row)) if n == dated else f.read(row) for n, f in layout.columns.items()}
        for row in wanted.values()
    ]
    if added and not tables:
        draft.add_page(name, [list(layout.columns), *(list(row.values()) for row in added)])
    for values in added if tables else ():
        line = [(draft.column(tables[0], column), value) for column, value in values.items()]
        draft.page(tables[0]).append(last_row(tables[0]), line)
