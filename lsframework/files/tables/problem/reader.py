"""Builds a problem from its sheets, and reports every error with its sheet, row and column."""

from __future__ import annotations

from collections.abc import Iterable

from lsframework.basics.errors import Fault, InputError, brief, suggestion
from lsframework.basics.limits import require_size
from lsframework.files.reading import OrderLine, Reading
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables.calendar.periods import day_of_today, find_periods
from lsframework.files.tables.calendar.timeline import Timeline
from lsframework.files.tables.cells import statuses
from lsframework.files.tables.cells.options import read_options
from lsframework.files.tables.cells.table import SKIP_IT, Table
from lsframework.files.tables.cells.totals import drop_all_totals
from lsframework.files.tables.problem import details, levels, recipes, stock, versions
from lsframework.files.tables.problem.amounts import read_amounts
from lsframework.files.tables.problem.choosing import Sheets
from lsframework.files.tables.problem.entries import Entries
from lsframework.files.tables.problem.layout import Layout
from lsframework.files.tables.problem.records import Key, Record, key_of, repeats, shorten_names
from lsframework.files.tables.problem.refusals import Questions
from lsframework.files.tables.problem.series import read_series
from lsframework.files.tables.problem.values import Values
from lsframework.files.tables.schema import AMOUNTS, plain
from lsframework.files.tables.sources.sheet import Log
from lsframework.model.problem import Problem

_DEFINING = {"item": "items", "resource": "resources"}
_SUGGESTIONS = 10


def read_problem(sheets: Sheets, settings: ReaderSettings, log: Log) -> Problem:
    return read_tables(sheets, settings, log).problem


def read_tables(sheets: Sheets, settings: ReaderSettings, log: Log) -> Reading:
    return _Reader(sheets, settings, log).reading()


def _hint(id: str, known: Iterable[Key]) -> str:
    ids = [key[0] for key in known]
    twin = next((other for other in ids if plain(other) == plain(id)), id)
    return suggestion(twin, ids)


class _Reader:
    def __init__(self, sheets: Sheets, settings: ReaderSettings, log: Log) -> None:
        self.log = log
        self.options = read_options(sheets.get("settings"), settings, log)
        self.settings = self.options.reading
        layout = Layout(sheets, self.options, log)
        self.catalogue, self.tables = layout.catalogue, layout.tables
        self.model = self.catalogue.model.tables
        require_size(
            1, **{name: len(self.tables[name].rows) for name in self.model if name in self.tables}
        )
        self.today = self._today(sheets)
        self._prepare(sheets)
        self.broken = set(sheets) - set(self.tables) - {"settings"}
        """Tables that could not be read. What depends on them is not reported as well."""
        self.records: dict[str, list[Record]] = {name: [] for name in self.model}
        self.index: dict[str, dict[Key, Record]] = {name: {} for name in self.model}
        self.timeline = self._timeline()
        self.labels = self.timeline.labels if self.timeline else ()
        self.values = Values(
            self.tables.values(), self.catalogue, self.timeline, self.settings, log
        )

    def reading(self) -> Reading:
        log, values, items = self.log, self.values, self.tables.get("items")
        units = details.texts(items, "unit") if items else {}
        values.item_units.update(units)
        for name in self.model:
            if name in self.tables:
                self._read_records(self.tables[name])
        require_size(len(self.labels), **{name: len(rows) for name, rows in self.records.items()})
        stock.read_stock(
            (t for t in self.tables.values() if t.name == "stock"), self._find, values, log
        )
        source = Entries(self.timeline, self._find, values, log)
        lines: dict[str, list[OrderLine]] = {name: [] for name in AMOUNTS}
        for table in self.tables.values():
            field = self.catalogue.series.get(table.name)
            if field and table.name in AMOUNTS:
                lines[table.name] += read_amounts(table, field, source, self.today)
            elif field:
                read_series(table, field, source, self._has_usual(table), self.settings)
        if items:
            stock.owe_arrears(items, self.records["items"], values, len(self.labels) or 1, log)
        if "demand" not in self.tables and not any(
            "demand" in r.values for r in self.records["items"]
        ):
            log.note("", "there is no demand table, and no demand in the items table")
        problem = self._build()
        assert items
        return Reading(
            problem,
            descriptions=details.texts(items, "description"),
            units=units,
            columns=details.own_columns(items),
            orders=tuple(lines["demand"]),
            receipts=tuple(lines["receipts"]),
            tables=self.tables,
            timeline=self.timeline,
        )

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

    def _prepare(self, sheets: Sheets) -> None:
        """Leave in each table only the rows that count, and ask about the columns that may."""
        log, tables = self.log, self.tables
        for key, table in list(tables.items()):
            if table.name == "stock" and not stock.find_quantities(table, log):
                del tables[key]
        if not self.options.verbatim:
            shorten_names(tables)
            drop_all_totals(
                tables, [name for name in self.model if self.model[name].keys == ("id",)], log
            )
        if "bom" in tables and not levels.give_parents(tables["bom"], log):
            del tables["bom"]
        questions = Questions(self.catalogue, sheets, self.options.ours, log)
        for table in tables.values():
            questions.review(table)
            if table.name in ("bom", "routing", "stock", *AMOUNTS):
                statuses.drop_closed(table, self.options.statuses, log)
            elif table.name in self.model:
                table.drop(repeats(table), "as duplicates, pasted twice", log)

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
        log, records = self.log, []
        if table.name in ("bom", "routing"):
            versions.keep_valid(table, self.timeline, self.settings, log)
            versions.keep_one(table, log)
        if table.name == "bom":
            levels.drop_repeated_assemblies(table, log)
            recipes.split_quantities(table)
        fields = [f for f in self.model[table.name].fields.values() if f.name in table.columns]
        for row in table.rows:
            key = key_of(table, row, log)
            found = ((field.name, self.values.field(table, row, field)) for field in fields)
            values = {name: value for name, value in found if value is not None}
            if key:
                records.append(Record(key, table, row, values))
        if table.name == "bom":
            recipes.settle_bill(table, records, self.values, log)
        elif table.name == "routing":
            records = recipes.settle_routing(table, records, self.values, log)
        self.records[table.name] = records
        self.index[table.name] = {record.key: record for record in records}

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

    def _build(self) -> Problem:
        labels = self.labels
        for name, records in self.records.items():
            for record in records:
                self._complete(name, record)
        if "items" in self.broken:
            self.log.raise_errors()
        if "resources" in self.broken:
            self.records["routing"] = []
        counted = labels == tuple(str(number + 1) for number in range(len(labels)))
        keep_labels = not counted or (self.options.verbatim and "periods" in self.tables)
        rows = {
            name: [self.model[name].record(record.key, record.values) for record in records]
            for name, records in self.records.items()
        }
        # With the periods unknown, one period still lets the other errors be found.
        periods = (labels if keep_labels else len(labels)) or 1
        window = self.options.window if labels else None
        try:
            tables = self.catalogue.model.arguments(rows)
            problem = Problem(name=self.options.name, window=window, periods=periods, **tables)
        except InputError as error:
            for fault in error.faults or [Fault(str(error))]:
                self._report(fault)
        self.log.raise_errors()
        return problem

    def _complete(self, name: str, record: Record) -> None:
        for field, amounts in record.amounts.items():
            usual = record.values.get(field)
            record.values[field] = [amount + usual for amount in amounts] if usual else amounts
        for field in (f.name for f in self.model[name].fields.values() if f.required):
            if field not in record.values:
                record.values[field] = 0
                if field not in self.broken and (self.labels or field not in self.tables):
                    record.table.error(
                        record.row, record.table.columns.get(field), f"{field} is missing", self.log
                    )

    def _report(self, fault: Fault) -> None:
        if fault.table is None or fault.row is None:
            place = (
                self.tables["items"].place()
                if fault.field == "items"
                else self.options.places.get("window", "")
            )
            self.log.error(place, fault.message)
            return
        record, name = self.records[fault.table][fault.row], fault.field or ""
        headings = dict(
            zip(self.model[fault.table].keys, self.catalogue.keys[fault.table], strict=True)
        )
        place = record.table.place(record.row, record.table.columns.get(headings.get(name, name)))
        rule = self.catalogue.model.rule_of.get((fault.table, name))
        own = rule and rule not in self.options.rules and name in record.table.columns
        place = record.cells.get((name, fault.period or 0), place)
        self.log.error(place, f"{fault.message} {SKIP_IT}" if own else fault.message)
