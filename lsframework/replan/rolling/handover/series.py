"""Writes what the roll changed in demand, receipts and firm lots, and fills the added periods."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.cells.units import exact_sum
from lsframework.files.tables.problem.records import Key
from lsframework.files.tables.problem.shapes import is_long
from lsframework.files.tables.schema import AMOUNTS
from lsframework.files.tables.sources.sheet import cell_text, some
from lsframework.replan.rolling.handover import periods
from lsframework.replan.rolling.handover.draft import Draft, last_row
from lsframework.replan.rolling.handover.source import key_in

Entries = dict[Key, dict[int, float]]
"""Numbers to write, by row and period."""
_SETTLED = ("delivered", "cancelled", "closed", "open_quantity", "unit", "factor", "divisor")
"""The columns of an order that do not hold for what is left of it."""


def move_series(draft: Draft, name: str) -> None:
    """Bring the tables of one series up to date, where they stand."""
    tables = draft.named(name)
    for table in tables if draft.elapsed else ():
        periods.drop_elapsed(draft, table)
    entries = _new_amounts(draft, name) if name in AMOUNTS else _new_values(draft, name)
    if name not in AMOUNTS:
        _add_changed_values(draft, name, entries)
    if entries and not tables:
        write_own_layout(draft, name, entries)
    # What the plan adds goes to the first table, where several add up. Orders that consume a
    # forecast count only as far as they pass it, so there both get it.
    consumed = draft.source.options.reading.forecast != "added"
    served = set()
    for table in sorted(tables, key=lambda table: table.is_forecast):
        kind = table.is_forecast and consumed
        (_write_long if is_long(table) else _write_wide)(
            draft, table, {} if kind in served else entries
        )
        served.add(kind)


def replace_series(draft: Draft, name: str) -> None:
    """Write a series in our own layout: what differs from the usual values, period by period."""
    field, entries = draft.source.catalogue.series[name], {}
    kept = [draft.retire(table) for table in draft.named(name)]
    for key, series in draft.after.get((field.table, field.name), {}).items():
        usual = draft.source.usual.get((field.table, field.name, key))
        if series is None or (series == (field.default if usual is None else usual)).all():
            continue
        if usual and name in AMOUNTS:
            _clear_usual(draft, name, key)
            usual = None
        entries[key] = {draft.elapsed + n: v for n, v in enumerate(series.tolist()) if v != usual}
    if entries or kept:
        write_own_layout(draft, name, entries)
    if kept:
        note = f"The table {name!r} would not read back as planned, so it has our own layout."
        copy = f"Yours is kept as {some(kept)}, with any lines dated after the input's last period."
        draft.notes[f"{note} {copy}"] = None


def write_own_layout(draft: Draft, name: str, entries: Entries) -> None:
    """A new table, which is long or wide as the demand is."""
    keys, span = draft.source.catalogue.keys[name], range(draft.elapsed, len(draft.labels))
    demand = next(iter(draft.source.named("demand")), None)
    labels = {period: periods.spelt(draft, demand, period) for period in span}
    rows: list[list[Any]]
    if demand and is_long(demand) and name in AMOUNTS:
        lines = ([*key, labels[t], v] for key in entries for t, v in entries[key].items() if v)
        rows = [[*keys, "period", "quantity"], *lines]
    else:
        lines = ([*key, *map(entries[key].get, span)] for key in entries)
        rows = [[*keys, *labels.values()], *lines]
    draft.add_page(name, rows)


def _new_amounts(draft: Draft, name: str) -> Entries:
    """What comes on top of the lines that stay."""
    entries: Entries = {}
    for key, series in draft.after["items", name].items():
        usual = draft.source.usual.get(("items", name, key), 0)
        staying = np.full(len(series), float(usual))
        staying[: draft.horizon - draft.elapsed] = draft.before["items", name][key][draft.elapsed :]
        changed = np.flatnonzero(series != staying).tolist()
        more = {
            n + draft.elapsed: exact_sum([series[n].item(), -staying[n].item()]) for n in changed
        }
        if usual and name == "demand" and changed == [0]:
            table, row = _item_row(draft, key)
            draft.page(table).edits[row, draft.column(table, "arrears")] = more[draft.elapsed]
        elif usual and more:
            _clear_usual(draft, name, key)
            entries[key] = dict(enumerate(series.tolist(), start=draft.elapsed))
        elif more:
            entries[key] = more
    return entries


def _item_row(draft: Draft, key: Key) -> tuple[Table, int]:
    table = draft.named("items")[0]
    return table, next(row for row in table.rows if key_in(table, row) == key) - 1


def _clear_usual(draft: Draft, name: str, key: Key) -> None:
    """An amount is either in the items or in its own table."""
    table, row = _item_row(draft, key)
    draft.page(table).edits[row, table.columns[name]] = None


def _new_values(draft: Draft, name: str) -> Entries:
    """For the added periods, where neither a usual value nor a line of the table provides one."""
    field, entries = draft.source.catalogue.series[name], {}
    added = range(draft.horizon, len(draft.labels))
    for table in draft.named(name) if added else ():
        named = periods.periods_named(draft, table)
        given: set[tuple[Key, int]] = set()
        for row, cells in table.rows.items():
            filled = (table.heading(c) for c in table.period_columns if cells[c] is not None)
            labels = [cell_text(table.cell(row, "period"))] if is_long(table) else filled
            given.update((key_in(table, row), named[label]) for label in labels)
        for key in dict.fromkeys(key_in(table, row) for row in table.rows):
            # The table of setup costs may hold families too.
            owner = field.table if key in draft.after[field.table, field.name] else "families"
            series = draft.after[owner, field.name][key]
            if series is not None and (owner, field.name, key) not in draft.source.usual:
                lacking = (period for period in added if (key, period) not in given)
                entries[key] = {t: series[t - draft.elapsed].item() for t in lacking}
    return entries


def _add_changed_values(draft: Draft, name: str, entries: Entries) -> None:
    """Values that the roll itself has changed, such as the price of demand that waits."""
    field, kept = draft.source.catalogue.series[name], draft.horizon - draft.elapsed
    for key, series in draft.after.get((field.table, field.name), {}).items():
        before = draft.before.get((field.table, field.name), {}).get(key)
        if series is not None and before is not None:
            for n in np.flatnonzero(series[:kept] != before[draft.elapsed :]).tolist():
                entries.setdefault(key, {})[draft.elapsed + n] = series[n].item()


def _key_cells(table: Table, key: Key) -> list[tuple[int, Any]]:
    return [(table.columns[name], id) for name, id in zip(table.keys, key, strict=True)]


def _write_wide(draft: Draft, table: Table, entries: Entries) -> None:
    source, page = draft.source, draft.page(table)
    needed = {period for values in entries.values() for period in values}
    if draft.horizon - 1 in table.positions.values():
        needed.update(range(draft.horizon, len(draft.labels)))
    columns = periods.columns_for(draft, table, needed)
    usable = (row for row in reversed(table.rows) if source.in_item_unit(table, row) == 1)
    rows = {key_in(table, row): row for row in usable}
    for key, values in entries.items():
        row = rows[key] - 1 if key in rows else page.append(last_row(table), _key_cells(table, key))
        for period, value in values.items():
            column = columns[period]
            adds_up = table.name in AMOUNTS and min(row, column) >= 0
            there = source.number(table, row + 1, column) if adds_up else 0
            page.edits[row, column] = exact_sum([there, value])


def _write_long(draft: Draft, table: Table, entries: Entries) -> None:
    page, columns, end = draft.page(table), table.columns, last_row(table)
    labels = {t: periods.spelt(draft, table, t) for t in range(draft.elapsed, len(draft.labels))}
    past: dict[Key, list[int]] = {}
    if table.name == "demand" and entries:
        lines = sorted((periods.period_of(table, row), row) for row in table.rows)
        for row in (row for period, row in lines if period < draft.elapsed):
            past.setdefault(key_in(table, row), []).append(row)
    elif table.name not in AMOUNTS:
        for row in table.rows if entries else ():
            values = entries.get(key_in(table, row), {})
            if (period := periods.period_of(table, row)) in values and period < draft.horizon:
                page.edits[row - 1, columns["quantity"]] = values.pop(period)
    for key, values in entries.items():
        for period, value in values.items():
            orders = past.get(key, []) if period == draft.elapsed else []
            for cells, amount in _still_open(draft, table, orders, value):
                line = [(columns["period"], labels[period]), (columns["quantity"], amount)]
                page.append(end, [*cells, *_key_cells(table, key), *line])


def _still_open(
    draft: Draft, table: Table, rows: list[int], amount: float
) -> Iterator[tuple[list[tuple[int, Any]], float]]:
    """Share `amount` among the latest of these order lines, which keep their other cells."""
    source = draft.source
    settled = [table.columns[name] for name in _SETTLED if name in table.columns]
    for row in reversed(rows):
        done = (source.number(table, row, column) for column in settled)
        ordered = source.number(table, row, table.columns["quantity"])
        share = min(amount, (ordered - sum(done)) * source.in_item_unit(table, row))
        if share > 0:
            yield [(c, v) for c, v in enumerate(table.rows[row]) if c not in settled], share
            amount = exact_sum([amount, -share])
    if amount > 0 or table.name not in AMOUNTS:
        yield [], amount
