"""Makes the problem from its records, and reports each fault with its sheet, row and column."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import attrs

from lsframework.basics.errors import Fault, InputError
from lsframework.files.tables.cells.options import Options
from lsframework.files.tables.cells.table import SKIP_IT, Table
from lsframework.files.tables.problem.records import Record
from lsframework.files.tables.schema import Catalogue
from lsframework.files.tables.sources.sheet import Log
from lsframework.model.problem import Problem


@attrs.frozen
class Builder:
    records: dict[str, list[Record]]
    tables: Mapping[str, Table]
    broken: Collection[str]
    """The tables that could not be read."""
    labels: tuple[str, ...]
    catalogue: Catalogue
    options: Options
    log: Log

    def build(self) -> Problem:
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
            name: [
                self.catalogue.model.tables[name].record(record.key, record.values)
                for record in records
            ]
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
        for field in (
            f.name for f in self.catalogue.model.tables[name].fields.values() if f.required
        ):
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
            zip(
                self.catalogue.model.tables[fault.table].keys,
                self.catalogue.keys[fault.table],
                strict=True,
            )
        )
        place = record.table.place(record.row, record.table.columns.get(headings.get(name, name)))
        rule = self.catalogue.model.rule_of.get((fault.table, name))
        own = rule and rule not in self.options.rules and name in record.table.columns
        place = record.cells.get((name, fault.period or 0), record.cells.get((name, 0), place))
        self.log.error(place, f"{fault.message} {SKIP_IT}" if own else fault.message)
