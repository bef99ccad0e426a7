"""The user's workbook or folder, and what the reader made of it."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from lsframework.basics.errors import InputError
from lsframework.basics.text import read_bytes
from lsframework.files.reading import Reading
from lsframework.files.settings import ReaderSettings
from lsframework.files.tables import schema
from lsframework.files.tables.cells import units
from lsframework.files.tables.cells.finding import find_table
from lsframework.files.tables.cells.numerals import readings
from lsframework.files.tables.cells.options import read_options
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem.records import Key
from lsframework.files.tables.problem.values import Values
from lsframework.files.tables.sources import csv_source
from lsframework.files.tables.sources.sheet import Log, Sheet, cell_text
from lsframework.files.tables.sources.xlsx_source import Workbook
from lsframework.replan.rolling.extension import Usual
from lsframework.replan.rolling.handover.pages import Page


def unheard() -> Log:
    """For reading again what has been read, and remarked on, before."""
    return Log(lambda note: None)


def key_in(table: Table, row: int) -> Key:
    return tuple(cell_text(table.cell(row, name)) for name in table.keys)


class Source:
    """It is loaded before the solve, since the user may go on editing meanwhile."""

    def __init__(self, path: Path, reading: Reading, flags: Mapping[str, Any]) -> None:
        assert reading.timeline
        self.reading, self.timeline, self.flags = reading, reading.timeline, flags
        self.catalogue = schema.installed()
        self.tables = {table.sheet.source: table for table in reading.tables.values()}
        """By the name of the sheet or file."""
        self.workbook = None if path.is_dir() else read_bytes(path)
        self.files: dict[str, bytes] = {}
        self.sheets = dict(self._workbook_sheets() if self.workbook else self._folder_sheets(path))
        named = (s for s in self.sheets if schema.CORE.named(self.stem(s)) == "settings")
        sheet = next((self.sheets[name] for name in named), None)
        self.options = read_options(sheet, ReaderSettings(**flags), unheard())
        columns = "key", "value"
        if table := sheet and find_table("settings", sheet, columns, (), unheard(), verbatim=True):
            self.tables[table.sheet.source] = table
        self._values = Values(
            reading.tables.values(), self.catalogue, self.timeline, self.options.reading, unheard()
        )

    def _workbook_sheets(self) -> Iterator[tuple[str, Sheet]]:
        book = Workbook(self.workbook or b"")
        for name in book.names:
            sheet = self.tables[name].sheet if name in self.tables else Sheet(name, [])
            if name not in self.tables:
                # Such as a sheet that is only a chart.
                with contextlib.suppress(InputError):
                    sheet = book.sheet(name)
            yield name, sheet

    def _folder_sheets(self, folder: Path) -> Iterator[tuple[str, Sheet]]:
        tables = csv_source.table_files(folder)
        for file in csv_source.visible_files(folder):
            # A workbook's tables are named after it, and become CSV files.
            if own := [name for name in self.tables if name.partition("/")[0] == file.name]:
                yield from ((name, self.tables[name].sheet) for name in own)
            elif file in tables or file.suffix.lower() in (".csv", ".tsv"):
                content = self.files[file.name] = read_bytes(file)
                encoding = self.flags.get("encoding")
                sheets = csv_source.read_sheets({file.name: content}, encoding, unheard())
                yield file.name, sheets.get(file.name, Sheet(file.name, []))

    def stem(self, name: str) -> str:
        return name if self.workbook else Path(name).stem

    def pages(self) -> Iterator[Page]:
        """Every sheet or file, with no edits yet."""
        for name, sheet in self.sheets.items():
            delimiter = sheet.delimiter or ","
            decimal = "point" if delimiter == "," else self.decimal or "point"
            yield Page(self.stem(name), sheet.rows, name, delimiter, decimal)

    def named(self, name: str) -> list[Table]:
        return [table for table in self.tables.values() if table.name == name]

    def number(self, table: Table, row: int, column: int) -> float:
        """A cell of `table`, by the reader's row number. It is 0 where it has no number."""
        cell = table.rows[row][column]
        if not readings(cell):
            return 0
        return self._values.numerals.number(table, row, column, cell, signed=True)

    def in_item_unit(self, table: Table, row: int) -> float:
        """What one unit of a line of stock or of orders is in its item's own unit."""
        if (factor := self._values.conversions.scale(table, row)) not in (None, 1):
            return float(factor or 1) * table.scale
        stated = cell_text(table.cell(row, "unit"))
        own = self.reading.units.get(key_in(table, row)[0])
        return float((stated and own and units.ratio(stated, own)) or 1) * table.scale

    @functools.cached_property
    def decimal(self) -> str | None:
        """The mark that is set, or that the numbers show."""
        texts = {
            cell
            for table in self.reading.tables.values()
            for column in table.number_columns
            for cell in table.values(column)
            if type(cell) is str and not cell.isdecimal()
        }
        shown = {min(fits) for fits in map(readings, texts) if len(fits) == 1}
        return self.options.reading.decimal or (min(shown) if len(shown) == 1 else None)

    @functools.cached_property
    def usual(self) -> Usual:
        found: dict[tuple[str, str, Key], float] = {}
        for field in self.catalogue.series.values():
            table = self.reading.tables.get(field.table)
            for row in table.rows if table and field.name in table.columns else ():
                assert table
                if (value := self._values.field(table, row, field)) is not None:
                    place = field.table, field.name, key_in(table, row)
                    # The operations of one routing add up.
                    found[place] = units.exact_sum([found.get(place, 0), value])
        return found
