"""Builds a problem from its sheets, and reports every error with its sheet, row and column."""

from __future__ import annotations

from typing import Any

import attrs

from lsframework.basics.errors import Fault, InputError, brief, suggestion
from lsframework.basics.limits import require_size
from lsframework.files.json_format import TABLES
from lsframework.files.reading import OrderLine, Reading
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables import schema, series
from lsframework.files.tables.details import item_details
from lsframework.files.tables.numerals import Numerals
from lsframework.files.tables.options import read_options
from lsframework.files.tables.schema import AMOUNTS, FIELDS, KEYS, OWNER
from lsframework.files.tables.sheet import Log, cell_text, some
from lsframework.files.tables.sources import Sheets
from lsframework.files.tables.table import Table, find_table, report_other_columns
from lsframework.files.tables.totals import drop_all_totals
from lsframework.model.problem import Problem
from lsframework.model.validation import ID_FIELDS

_DEFINING = {"item": "items", "resource": "resources"}
_NEVER_ASSUMED = ("capacity", "overtime_cost")
"""A period without these is an error: 0 would shut a resource, or make its overtime free."""
_SUGGESTIONS = 10


@attrs.define
class _Record:
    """A row of a main table, and where its values came from."""

    key: tuple[str, ...]
    table: Table
    row: int
    values: dict[str, Any] = attrs.field(factory=dict)
    firm_cells: dict[int, str] = attrs.field(factory=dict)

    @property
    def subject(self) -> str:
        names = KEYS[OWNER.get(self.table.name, self.table.name)]
        return ", ".join(f"{name} {brief(id)}" for name, id in zip(names, self.key, strict=True))


def read_problem(sheets: Sheets, settings: ReaderSettings, log: Log) -> Problem:
    return read_tables(sheets, settings, log).problem


def read_tables(sheets: Sheets, settings: ReaderSettings, log: Log) -> Reading:
    reader = _Reader(sheets, settings, log)
    return Reading(
        reader.problem(),
        orders=tuple(reader.lines["demand"]),
        receipts=tuple(reader.lines["receipts"]),
        tables=reader.tables,
        timeline=reader.periods.timeline,
        **item_details(reader.tables["items"]),
    )


class _Reader:
    def __init__(self, sheets: Sheets, settings: ReaderSettings, log: Log) -> None:
        self.log = log
        self.options = read_options(sheets.get("settings"), settings, log)
        self.tables: dict[str, Table] = {}
        for name in schema.TABLE_NAMES[1:]:
            self._find(name, sheets)
        self.broken = set(sheets) - set(self.tables) - {"settings"}
        """Tables that could not be read. What depends on them is not reported as well."""
        self.numerals = Numerals(self.tables.values(), self.options.reading.decimal, log)
        self.periods = series.Periods(log)
        self.records: dict[str, list[_Record]] = {name: [] for name in TABLES}
        self.lines: dict[str, list[OrderLine]] = {name: [] for name in AMOUNTS}

    def problem(self) -> Problem:
        options = self.options
        require_size(
            1, **{name: len(self.tables[name].rows) for name in TABLES if name in self.tables}
        )
        if not options.verbatim:
            drop_all_totals(self.tables, self.log)
        for name in TABLES:
            if name in self.tables:
                self._read_records(self.tables[name])
        own = [table for name, table in self.tables.items() if name in OWNER]
        listed = self.tables.get("periods")
        if not self.broken & {"periods", "demand"}:
            self.periods.find(own, listed, options.periods, options.reading, options.verbatim)
        labels = self.periods.timeline.labels if self.periods.timeline else ()
        require_size(len(labels), **{name: len(rows) for name, rows in self.records.items()})
        if listed and labels and options.periods not in (None, len(labels)):
            self.log.error(options.places["periods"], f"the periods table lists {len(labels)}")
        for table in own:
            self._read_series(table, labels)
        if "demand" not in self.tables and not any(
            "demand" in r.values for r in self.records["items"]
        ):
            self.log.note("", "there is no demand table, and no demand in the items table")
        return self._build(labels)

    def _find(self, name: str, sheets: Sheets) -> None:
        required = ("period",) if name == "periods" else KEYS[OWNER.get(name, name)]
        optional = series.LONG_COLUMNS if name in OWNER else FIELDS.get(name, ())
        ignore, verbatim = self.options.reading.ignore_columns, self.options.verbatim
        if not (sheet := sheets.get(name)):
            return
        table = find_table(
            name, sheet, required, optional, self.log, ignore=ignore, verbatim=verbatim
        )
        if not table:
            return
        if name in OWNER:
            if not series.find_period_columns(table, self.tables.get("periods"), self.log):
                return
            optional = optional if series.is_long(table) else ()
        if not table.rows and name != "items":
            self.log.note(table.place(), "has no rows")
        report_other_columns(table, (*required, *optional), self.log)
        self.tables[name] = table

    def _key(self, table: Table, row: int) -> tuple[str, ...] | None:
        names = KEYS[OWNER.get(table.name, table.name)]
        texts = [table.text(row, name, self.log) for name in names]
        return None if None in texts else tuple(map(str, texts))

    def _read_records(self, table: Table) -> None:
        fields = {name: table.columns[name] for name in FIELDS[table.name] if name in table.columns}
        for row in table.rows:
            key = self._key(table, row)
            record = _Record(key or (), table, row)
            subject = record.subject if key else ""
            for name, column in fields.items():
                if (value := self.numerals.read(table, row, column, subject)) is not None:
                    record.values[name] = value
            if key:
                self.records[table.name].append(record)

    def _read_series(self, table: Table, labels: tuple[str, ...]) -> None:
        field, owner = table.name, OWNER[table.name]
        records = {record.key: record for record in self.records[owner]}
        ids = {key: {r.key[0]: None for r in self.records[home]} for key, home in _DEFINING.items()}
        found: dict[tuple[str, ...], tuple[int, list[float | None]]] = {}
        orders = [c for c in table.others if schema.plain(table.header[c]) == "order"]
        for row, values in series.entries(table, self.periods, self.numerals, self.log):
            key = self._key(table, row)
            if key is None or (key not in records and not self._may_add(table, row, key, ids)):
                continue
            if key not in records:
                records[key] = _Record(key, table, row)
                self.records[owner].append(records[key])
                require_size(len(labels), **{owner: len(records)})
            if values and key not in found:
                found[key] = row, [None] * len(labels)
            for period, column, value in values:
                given = found[key][1]
                if (earlier := given[period]) is None or field in AMOUNTS:
                    given[period] = (earlier or 0) + value
                elif earlier != value:
                    cause = f"{field} in {brief(labels[period])} is already {earlier:g}"
                    self.log.error(table.place(row, column), f"{records[key].subject}: {cause}")
                if field in AMOUNTS and value and series.is_long(table):
                    order = cell_text(table.rows[row][orders[0]]) if orders else ""
                    self.lines[field].append(OrderLine(key[0], period + 1, value, order))
                if field == "firm" and value:
                    records[key].firm_cells[period + 1] = table.place(row, column)
        for key, (row, given) in found.items():
            self._merge(records[key], table, row, given, labels)

    def _may_add(
        self, table: Table, row: int, key: tuple[str, ...], ids: dict[str, dict[str, None]]
    ) -> bool:
        """Whether a series may bring a row that its main table lacks: a route, or a resource."""
        if table.name == "capacity" and "resources" not in (*self.tables, *self.broken):
            return True
        names = KEYS[OWNER[table.name]]
        unknown = [(name, id) for name, id in zip(names, key, strict=True) if id not in ids[name]]
        for name, id in unknown:
            if _DEFINING[name] not in self.broken:
                hint = suggestion(id, ids[name]) if self.log.errors < _SUGGESTIONS else ""
                cause = f"{brief(id)} is not in {_DEFINING[name]}{hint}"
                self.log.error(table.place(row, table.columns[name]), cause)
        return not unknown

    def _merge(
        self, record: _Record, table: Table, row: int, given: list[Any], labels: tuple[str, ...]
    ) -> None:
        """Set a series. The main table's value stands in for the periods that it lacks."""
        field, usual = table.name, record.values.get(table.name)
        missing = [label for label, value in zip(labels, given, strict=True) if value is None]
        if field in AMOUNTS:
            if usual:
                cause = f"{field} is given in {record.table.place(record.row)} too; keep one"
                self.log.error(table.place(row), f"{record.subject}: {cause}")
        elif usual is not None:
            self.log.note(table.place(), f"its values replace those in {record.table.place()}")
        elif missing and field in _NEVER_ASSUMED:
            cause = f"{field} is missing for {some(missing)}"
            advice = f"add it, or give the usual {field} in the resources table"
            self.log.error(table.place(row), f"{record.subject}: {cause}; {advice}")
        elif missing:
            self.log.note(table.place(), f"{field} is 0 in the periods that have no value")
        record.values[field] = [(usual or 0) if value is None else value for value in given]

    def _build(self, labels: tuple[str, ...]) -> Problem:
        for record in self.records["resources"]:
            if "capacity" not in record.values:
                record.values["capacity"] = 0
                if "capacity" not in self.broken and (labels or "capacity" not in self.tables):
                    place = record.table.place(record.row, record.table.columns.get("capacity"))
                    self.log.error(place, f"{record.subject}: capacity is missing")
        if "items" in self.broken:
            self.log.raise_errors()
        if "resources" in self.broken:
            self.records["routing"] = []
        counted = labels == tuple(str(number + 1) for number in range(len(labels)))
        keep_labels = not counted or (self.options.verbatim and "periods" in self.tables)
        rows: dict[str, Any] = {
            name: [TABLES[name](*record.key, **record.values) for record in records]
            for name, records in self.records.items()
        }
        # With the periods unknown, one period still lets the other errors be found.
        periods = (labels if keep_labels else len(labels)) or 1
        window = self.options.window if labels else None
        try:
            problem = Problem(name=self.options.name, window=window, periods=periods, **rows)
        except InputError as error:
            for fault in error.faults or [Fault(str(error))]:
                self.log.error(self._place(fault), fault.message)
        self.log.raise_errors()
        return problem

    def _place(self, fault: Fault) -> str:
        if fault.table is None or fault.row is None:
            if fault.field == "items":
                return self.tables["items"].place()
            return self.options.places.get("window", "")
        record = self.records[fault.table][fault.row]
        if fault.field == "firm" and fault.period in record.firm_cells:
            return record.firm_cells[fault.period]
        headings = dict(zip(ID_FIELDS[fault.table], KEYS[fault.table], strict=True))
        heading = headings.get(fault.field or "", fault.field or "")
        return record.table.place(record.row, record.table.columns.get(heading))
