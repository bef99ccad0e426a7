"""Converts quantities to each item's own unit."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.tables.cells import units
from lsframework.files.tables.cells.numerals import Numerals
from lsframework.files.tables.cells.options import AS_IT_IS
from lsframework.files.tables.cells.table import SKIP_IT, Table
from lsframework.files.tables.sources.sheet import Log, Measured, Percentage, cell_text, is_dash
from lsframework.files.tables.vocabulary import VALUES, plain

_STOCKING_UNITS = ("kg", "lb", "m", "ft", "m2", "l")
"""Items are so often counted in these that it needs no question."""


class Conversions:
    def __init__(self, numerals: Numerals, log: Log) -> None:
        self.item_units: dict[str, str] = {}
        self._numerals, self._log = numerals, log

    def of_line(self, table: Table, row: int, item: str) -> Fraction:
        """What turns a line's quantity into the item's unit: its factors, or else its unit."""
        if (factor := self.scale(table, row)) in (None, 1) and "unit" in table.columns:
            factor = self.of_unit(table, row, item, "unit", explained=factor is not None)
        return (factor or Fraction(1)) * table.scale

    def scale(self, table: Table, row: int) -> Fraction | None:
        """The row's factors over its divisors. Systems write 0 where there is none."""
        product = None
        for name, power in (("factor", 1), ("divisor", -1)):
            for column in table.all_of(name):
                cell = table.rows[row][column]
                if cell is None or is_dash(cell):
                    continue
                marked = isinstance(cell, str) and cell.endswith("%")
                bare = cell.rstrip("% ") if marked else cell
                number = Fraction(str(self._numerals.number(table, row, column, bare)))
                if marked or (table.matches[column].unit == "%" and type(cell) is not Percentage):
                    number /= 100
                if number:
                    product = (product or Fraction(1)) * number**power
        return product

    def of_unit(
        self, table: Table, row: int, item: str, name: str, *, explained: bool = False
    ) -> Fraction:
        """What turns a quantity in the unit of the column `name` into the item's own unit."""
        unit, column = table.cell(row, name), table.columns[name]
        stated = "" if is_dash(unit) else cell_text(unit)
        if not stated:
            return Fraction(1)
        if item not in self.item_units:
            if plain(stated) in VALUES["packs"] and not explained:
                cause = (
                    f"{brief(item)} is counted in {brief(stated)} here, and has no unit in items"
                )
                advice = "give it its unit there, or give the size of a pack in a column pack size"
                table.ask(column, f"{cause}; {advice}", [AS_IT_IS], self._log)
            self._assume(table, column, item, stated)
            return Fraction(1)
        factor = self._ratio(table, stated, own := self.item_units[item])
        if factor is None and not explained:
            cause = (
                f"{brief(stated)} cannot be converted to {brief(own)}, the unit of {brief(item)}"
            )
            table.error(row, column, f"{cause}; give the quantity in that {SKIP_IT}", self._log)
        return factor or Fraction(1)

    def of_format(self, table: Table, row: int, column: int, item: Any) -> Fraction:
        """What turns a quantity whose number format shows a unit into the item's own unit."""
        cell, id = table.rows[row][column], cell_text(item)
        if not isinstance(cell, Measured) or column in table.answered:
            return Fraction(1)
        if table.name != "items" and table.cell(row, "unit") is not None:
            if units.ratio(cell.unit, cell_text(table.cell(row, "unit"))) != 1:
                self.doubt_format(table, column, cell)
            return Fraction(1)
        is_quantity = units.is_known(cell.unit) and units.ratio(cell.unit, "pc") is not None
        if id not in self.item_units and (is_quantity or units.is_measure(cell.unit)):
            self._assume(table, column, id, cell.unit)
        factor = self._ratio(table, cell.unit, self.item_units.get(id, "pc"))
        if factor is None:
            self.doubt_format(table, column, cell)
        return factor or Fraction(1)

    def doubt_format(self, table: Table, column: int, cell: Measured) -> None:
        """Money and other signs need no conversion."""
        is_unit = any(map(str.isalpha, cell.unit)) or cell.unit in ("'", "''", "\u2032", "\u2033")
        if is_unit and plain(cell.unit) not in VALUES["currencies"]:
            cause = f"the cells show {brief(cell.unit)}, but their numbers are taken as they are"
            advice = "state the unit in the heading, or convert them"
            table.ask(column, f"{cause}; {advice}", [AS_IT_IS], self._log)

    def _assume(self, table: Table, column: int, item: str, unit: str) -> None:
        self.item_units[item] = unit
        if not units.is_measure(unit):
            return
        assumed = "items with no unit in the items table are taken to be counted in these"
        self._log.note(table.place(None, column), assumed)
        if all(units.ratio(unit, usual) != 1 for usual in _STOCKING_UNITS):
            cause = (
                f"{brief(item)} has no unit in items, so its other quantities and its costs are "
            )
            cause += f"taken to be in {brief(unit)} too; if they are not, give it its unit there"
            table.ask(column, cause, [AS_IT_IS], self._log)

    def _ratio(self, table: Table, unit: str, own: str) -> Fraction | None:
        if (factor := units.ratio(unit, own)) not in (None, 1):
            self._log.note(table.place(), f"converted {brief(unit)} to {brief(own)}")
        return factor
