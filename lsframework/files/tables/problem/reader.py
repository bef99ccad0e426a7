"""Reads the chosen sheets into a problem, step by step."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief, suggestion
from lsframework.basics.limits import require_size
from lsframework.files.order_line import OrderLine
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables.calendar import mentions
from lsframework.files.tables.calendar.periods import day_of_today, find_periods, periods_in
from lsframework.files.tables.calendar.timeline import Timeline
from lsframework.files.tables.cells.options import read_options
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem import (
    byproducts,
    changeovers,
    details,
    forecasts,
    joining,
    levels,
    phantoms,
    recipes,
    stock,
    versions,
)
from lsframework.files.tables.problem.amounts import Amounts
from lsframework.files.tables.problem.building import Builder
from lsframework.files.tables.problem.choosing import Choice, Sheets
from lsframework.files.tables.problem.entries import Entries
from lsframework.files.tables.problem.layout import Layout
from lsframework.files.tables.problem.preparing import items_named, prepare
from lsframework.files.tables.problem.questions import Questions
from lsframework.files.tables.problem.records import Key, Record, key_of, note_repeats
from lsframework.files.tables.problem.series import read_series
from lsframework.files.tables.problem.values import Values
from lsframework.files.tables.schema import AMOUNTS, plain
from lsframework.files.tables.sources.sheet import Log
from lsframework.model.problem import Problem

_DEFINING = {"item": "items", "resource": "resources"}
_SUGGESTIONS = 10


def read_problem(sheets: Sheets, settings: ReaderSettings, log: Log) -> Problem:
    """For sheets that have their tables' proper names."""
    return Reader(Choice(sheets), settings, log).read()


def _hint(id: str, known: Iterable[Key]) -> str:
    ids = [key[0] for key in known]
    twin = next((other for other in ids if plain(other) == plain(id)), id)
    return suggestion(twin, ids)


class Reader:
    def __init__(self, choice: Choice, settings: ReaderSettings, log: Log) -> None:
        self.choice, self.log, sheets = choice, log, choice.sheets
        self.options = read_options(sheets.get("settings"), settings, log)
        self.settings = self.options.reading
        changeovers.as_one_table(sheets, log)
        self.layout = Layout(choice, self.options, log)
        self.catalogue, self.tables = self.layout.catalogue, self.layout.tables
        self.model = self.catalogue.model.tables
        require_size(
            1, **{name: len(self.tables[name].rows) for name in self.model if name in self.tables}
        )
        self.today = self._today(sheets)
        prepare(self.layout, sheets, self.options, log)
        self.broken = set(sheets) - set(self.tables) - {"settings"}
        """Tables that could not be read. What depends on them is not reported as well."""
        self.records: dict[str, list[Record]] = {name: [] for name in self.model}
        self.index: dict[str, dict[Key, Record]] = {name: {} for name in self.model}
        self.lines: dict[str, list[OrderLine]] = {name: [] for name in AMOUNTS}
        self.timeline = self._timeline()
        self.labels = self.timeline.labels if self.timeline else ()
        order = self.settings.date_order or mentions.order_shown(self.tables.values())
        self.settings = attrs.evolve(self.settings, date_order=order)
        self.values = Values(
            self.tables.values(), self.catalogue, self.timeline, self.settings, log
        )

    def read(self) -> Problem:
        log, values, items = self.log, self.values, self.tables.get("items")
        values.conversions.item_units.update(details.texts(items, "unit") if items else {})
        for table in self.tables.values():
            can_expire = "expiring" in self.model["items"].fields and self.options.window is None
            versions.keep_valid(table, self.timeline, self.settings, log, can_expire=can_expire)
            if table.name in self.model:
                self._read_records(table)
        require_size(len(self.labels), **{name: len(rows) for name, rows in self.records.items()})
        stock.read_stock(self._named("stock"), self._find, values, log)
        self._read_series()
        stock.age_batches(self.records["items"], len(self.labels), log)
        changeovers.give_lines(self.records, log)
        if items:
            own = [record for record in self.records["items"] if record.table is items]
            stock.owe_arrears(items, own, values, len(self.labels) or 1, log)
        with_demand = {r.key[0] for r in self.records["items"] if "demand" in r.values}
        if "demand" not in self.tables and not with_demand:
            log.note("", "there is no demand table, and no demand in the items table")
        with_demand |= items_named(self._named("demand"))
        can_credit = "byproducts" in self.model and self.options.window is None
        byproducts.take_out(self.records, with_demand, can_credit, log)
        parents, components = ({line.key[n] for line in self.records["bom"]} for n in (0, 1))
        phantoms.pass_through(self.records, log)
        for table in self.tables.values():
            headings = self.layout.headings(table.name, further=table.is_further)
            questions = Questions(table, headings, self.choice.sheets, log)
            questions.review(with_demand | parents | components, parents & components)
        parts = self.records, self.tables, self.broken, self.labels, self.catalogue, self.options
        return Builder(*parts, log).build()

    def _named(self, name: str) -> list[Table]:
        return [table for table in self.tables.values() if table.name == name]

    def _read_series(self) -> None:
        source = Entries(self.timeline, self._find, self.values, self.log)
        has_orders = forecasts.has_orders(self.tables.values())
        amounts = Amounts(source, self.today, self.settings, has_orders, "periods" in self.tables)
        for table in self.tables.values():
            field = self.catalogue.series.get(table.name)
            if field and table.name in AMOUNTS:
                self.lines[table.name] += amounts.read(table, field)
            elif field:
                read_series(table, field, source, self._has_usual(table), self.settings)
        demand = self._named("demand")
        forecasts.combine(self.records["items"], demand, self.settings.forecast, self.log)

    def _today(self, sheets: Sheets) -> int | None:
        sheet = sheets.get("settings")
        try:
            return day_of_today(
                self.settings, self.tables.values(), bool(sheet and sheet.from_1904)
            )
        except InputError as error:
            self.log.error(self.options.places.get("today", ""), str(error))
            self.log.raise_errors()
        return None

    def _has_usual(self, table: Table) -> bool:
        """Whether the main table has a value for the series in `table`."""
        field = self.catalogue.series[table.name]
        main = self.tables.get(field.table)
        return bool(main and field.name in main.columns and main.values(main.columns[field.name]))

    def _timeline(self) -> Timeline | None:
        if self.broken & {"periods", "demand"}:
            return None
        own = [table for table in self.tables.values() if table.name in self.catalogue.series]
        exceptions = {table.name for table in own if self._has_usual(table)}
        return find_periods(
            own, self.tables.get("periods"), self.options, self.today, exceptions, self.log
        )

    def _read_records(self, table: Table) -> None:
        log, name, records = self.log, table.name, []
        if name in ("bom", "routing"):
            versions.keep_one(table, log)
        if table.is_cumulative:
            recipes.divide_totals(table, self.values, log)
        if name == "bom":
            levels.drop_repeated_assemblies(table, log)
            recipes.split_quantities(table)
        if self.model[name].repeats and name != "bom":
            note_repeats(table, log)
        fields = [f for f in self.model[name].fields.values() if f.name in table.columns]
        fields = [field for field in fields if field.kind != "period"]
        periods = self._periods_in(table)
        for row in table.rows:
            key = key_of(table, row, log)
            found = ((field.name, self.values.field(table, row, field)) for field in fields)
            values = {name: value for name, value in found if value is not None}
            if key and periods:
                dated = {name: periods[name].get(row) for name in periods}
                values |= {
                    n: period for n, period in dated.items() if period and n not in table.keys
                }
                parts: list[Any] = [dated.get(n, id) for n, id in zip(table.keys, key, strict=True)]
                key = None if None in parts else tuple(parts)
            if "extra_lead_time" in table.columns and (time := self.values.lead_time(table, row)):
                values["lead_time"] = time
            if key:
                records.append(Record(key, table, row, values))
        if name == "bom":
            recipes.settle_bill(table, records, self.values, log)
        elif name == "routing":
            records = recipes.settle_routing(table, records, self.values, log)
        elif name == "items" and table.is_further:
            use = next(
                use for key, use in self.choice.uses.items() if self.tables.get(key) is table
            )
            records = joining.join(
                table, records, self.index[name], use.rule.pick if use.rule else None, log
            )
        self.records[name] += records
        self.index[name] |= {record.key: record for record in records}

    def _periods_in(self, table: Table) -> dict[str, dict[int, int]]:
        """For each column of a main table that holds periods, that of each row."""
        timeline, columns = self.timeline, self.model[table.name].columns
        return {
            name: periods_in(table, name, timeline, self.settings, self.log) if timeline else {}
            for name, field in columns.items()
            if field.kind == "period" and name in table.columns
        }

    def _find(self, table: Table, row: int) -> Record | None:
        """The record that a row of a series or of stock is about."""
        field = self.catalogue.series.get(table.name)
        owner = field.table if field else "items"
        if (key := key_of(table, row, self.log)) is None:
            return None
        if record := self.index[owner].get(key):
            return record
        if table.name == "setup_cost" and key in self.index["families"]:
            return self.index["families"][key]
        if not self._may_add(table, row, key, owner):
            return None
        record = self.index[owner][key] = Record(key, table, row)
        self.records[owner].append(record)
        require_size(len(self.labels), **{owner: len(self.records[owner])})
        return record

    def _may_add(self, table: Table, row: int, key: Key, owner: str) -> bool:
        """Whether a series may bring a row that its main table lacks: a route, or a resource."""
        if owner not in ("items", "routing", *self.tables, *self.broken):
            field = self.catalogue.series[table.name]
            if field.required or owner != "resources":
                return True
        known = True
        for name, id in zip(table.keys, key, strict=True):
            home = _DEFINING.get(name, owner)
            if (id,) in self.index[home] or (
                owner == "routing" and name == "item" and (id,) in self.index["families"]
            ):
                continue
            known = False
            if home not in self.broken:
                hint = _hint(id, self.index[home]) if self.log.errors < _SUGGESTIONS else ""
                self.log.error(
                    table.place(row, table.columns[name]), f"{brief(id)} is not in {home}{hint}"
                )
        return known
