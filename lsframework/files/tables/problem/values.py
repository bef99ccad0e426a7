"""Reads a cell as its field's kind, and in the model's units."""

from __future__ import annotations

import math
from collections.abc import Collection
from fractions import Fraction
from typing import Any

from lsframework.basics.errors import brief
from lsframework.files.settings import ReaderSettings, how_to_set
from lsframework.files.tables.calendar.timeline import Timeline
from lsframework.files.tables.cells import statuses, units
from lsframework.files.tables.cells.contents import number_in
from lsframework.files.tables.cells.headings import DURATIONS, GENERAL, PROPER, WORK, Match
from lsframework.files.tables.cells.numerals import Numerals
from lsframework.files.tables.cells.options import AS_IT_IS
from lsframework.files.tables.cells.table import SKIP_IT, Table
from lsframework.files.tables.cells.units import scaled
from lsframework.files.tables.problem.conversions import Conversions
from lsframework.files.tables.problem.times import Times
from lsframework.files.tables.schema import AMOUNTS, Catalogue, plain
from lsframework.files.tables.sources.sheet import (
    Log,
    Measured,
    Percentage,
    Unreadable,
    cell_text,
    is_dash,
)
from lsframework.model.schema import Field

_ZERO_IS_NONE = ("max_lot", "multiple")
"""Planning systems write 0 for these where there is none."""
_NO_MATCH = Match()
_SCALED = {("items", "unit_cost"), ("resources", "capacity"), ("routing", "unit_time")}
"""What a main table's `factor` and `divisor` are for."""
_QUANTITIES = (*AMOUNTS, "initial_stock", "safety_stock", "min_lot", "max_lot", "multiple")


class Values:
    """Reads the cells of an instance's tables. Errors are logged, and the value is then 0."""

    def __init__(
        self,
        tables: Collection[Table],
        catalogue: Catalogue,
        timeline: Timeline | None,
        settings: ReaderSettings,
        log: Log,
    ) -> None:
        self.numerals = Numerals(tables, settings.decimal, log)
        self.conversions = Conversions(self.numerals, log)
        self._times = Times(tables, timeline, self.numerals, self.conversions, settings, log)
        self._catalogue, self._settings, self._log = catalogue, settings, log

    def field(self, table: Table, row: int, field: Field) -> Any:
        """A main table's value, from the best of the columns that may hold it."""
        column = table.columns[field.name]
        value = self.cell(table, row, column, field)
        if table.name == "bom" or field.kind == "id":
            return value
        for rival in table.rivals.get(field.name, ()):
            if table.matches[rival].unit == "rate":
                value = value or self.cell(table, row, rival, field) or value
            elif table.matches[column].rank > PROPER and table.matches[rival].rank < GENERAL:
                value = self._agreed(table, row, rival, field, value)
        return value

    def lead_time(self, table: Table, row: int) -> Any:
        """With what comes on top, such as the time to receive. Only their sum is rounded up."""
        own = [c for c in table.all_of("lead_time") if table.matches[c].rank < GENERAL]
        own = own[:1] if own and table.matches[own[0]].rank <= PROPER else own
        times = [self._times.duration(table, row, column) for column in own]
        if len({math.ceil(time) for time in times if time}) > 1:
            cause = f"{brief(table.heading(own[0]))} gives lead_time too, and differs"
            table.error_once(row, own[1], f"{cause} {SKIP_IT}", self._log)
        extras = [
            self._times.duration(table, row, c, extra=True) for c in table.all_of("extra_lead_time")
        ]
        if any(extras):
            self._log.note(
                table.place(None, table.columns["extra_lead_time"]),
                "added to lead_time",
            )
        total = max(times, default=0) + sum(extras)
        return math.ceil(total) if total else None

    def _agreed(self, table: Table, row: int, rival: int, field: Field, value: Any) -> Any:
        other = self.cell(table, row, rival, field)
        if other and value and other != value:
            cause = f"{brief(table.heading(table.columns[field.name]))} gives {field.name} too"
            table.error_once(row, rival, f"{cause}, and differs {SKIP_IT}", self._log)
        return value or other or value

    def cell(self, table: Table, row: int, column: int, field: Field, usual: Any = None) -> Any:
        """None if it is empty. `usual` is what an empty cell of a series stands for."""
        cell = table.rows[row][column]
        if cell is None:
            return None
        if field.kind in ("id", "text", "flag"):
            return self._word(table, row, column, field)
        match = table.matches.get(column, _NO_MATCH)
        renamed = match.rank != PROPER and field.name in _ZERO_IS_NONE and table.name == field.table
        if field.name == "shelf_life" and match.rank != PROPER and number_in(cell) == 0:
            # A planning system writes 0 for what keeps for ever.
            return None
        if is_dash(cell):
            return None if renamed else self._dash(table, row, column, field, usual)
        if field.kind == "share":
            return self._share(table, row, column, match)
        if field.name in DURATIONS:
            return self._times.periods(table, row, column, field)
        unit = ""
        if field.name in WORK and column not in table.answered:
            stated = table.cell(row, f"{field.name}_unit") or table.cell(row, "unit")
            if not (named := match.unit or units.TIME_UNITS.get(plain(stated or ""), "")):
                self._times.doubt_clock(table, row, column, field)
            cell, unit = units.split(cell, named)
        hint = SKIP_IT if (table.name, field.name) in self._catalogue.model.rule_of else ""
        signed = field.name == "initial_stock"
        value = self.numerals.number(table, row, column, cell, signed=signed, hint=hint)
        if renamed and not value:
            self._log.note(table.place(None, column), f"read 0 as no {field.name}")
            return None
        if match.unit == "rate":
            per = self._times.in_time_unit(table, row, column, match.per)
            value = scaled(1, per / Fraction(str(value))) if value else 0
        elif field.name in WORK:
            stated = table.cell(row, f"{field.name}_unit") or table.cell(row, "unit")
            if unit := unit or match.unit or cell_text(stated):
                value = scaled(value, self._times.in_time_unit(table, row, column, unit))
        return scaled(value, self._factor(table, row, column, field, cell))

    def _factor(self, table: Table, row: int, column: int, field: Field, cell: Any) -> Fraction:
        """What a number's heading, its format and the row's other columns multiply it by."""
        match = table.matches.get(column, _NO_MATCH)
        factor = Fraction(1, match.base)
        if match.per and match.unit != "rate":
            factor *= self._times.per_period(table, row, column, field)
        own_series = table.name in self._catalogue.series and table.name not in AMOUNTS
        if own_series or (table.name, field.name) in _SCALED:
            factor *= self.conversions.scale(table, row) or 1
        if isinstance(cell, Measured) and match.unit != "rate":
            if table.name == "bom" or field.name in _QUANTITIES:
                item = table.cell(row, "component" if table.name == "bom" else "item")
                factor *= self.conversions.of_format(table, row, column, item)
            else:
                self.conversions.doubt_format(table, column, cell)
        return factor

    def _word(self, table: Table, row: int, column: int, field: Field) -> str | bool | None:
        cell = table.rows[row][column]
        if isinstance(cell, Unreadable):
            table.error(row, column, cell.cause, self._log)
            return None
        if field.kind != "flag":
            return None if is_dash(cell) and not table.verbatim else cell_text(cell)
        if (answer := statuses.flag(cell)) is None:
            cause = f"must be yes or no, not {brief(cell_text(cell))} {SKIP_IT}"
            table.error(row, column, cause, self._log)
        return answer

    def _dash(self, table: Table, row: int, column: int, field: Field, usual: Any) -> float | None:
        empty = field.default if usual is None else usual
        limit = table.cell(row, "overtime_limit")
        cost = table.cell(row, "overtime_cost")
        no_overtime = (
            table.name == "resources"
            and field.name.startswith("overtime")
            and (
                (is_dash(cost) and (is_dash(limit) or limit in (0, "0")))
                or (cost is None and "overtime_cost" in table.columns)
            )
        )
        if self._settings.dash == "empty" or empty == 0 or no_overtime or field.name == "multiple":
            return None
        if self._settings.dash is None and not (field.required and usual is None):
            meaning = "there is none" if empty is None else f"it is {empty:g}"
            cause = (
                f"a dash may be a {field.name} of 0, or an empty cell, which means that {meaning}"
            )
            table.error_once(
                row,
                column,
                f"{cause}; write one of those, or {how_to_set('dash', 'zero', 'empty')}",
                self._log,
            )
        return 0

    def _share(self, table: Table, row: int, column: int, match: Match) -> float:
        cell = table.rows[row][column]
        marked = isinstance(cell, str) and cell.endswith(("%", "\uff05"))
        number = cell[:-1].strip() if marked else cell
        value = self.numerals.number(table, row, column, number, hint=SKIP_IT)
        marked |= isinstance(cell, Measured) and cell.unit == "%"
        if value >= 1 and match.rank != PROPER and not (marked or match.unit):
            cause = f"{value:g} is read as {value:.0%}, but may be a percentage or a quantity"
            name = next(name for name in table.columns if column in table.all_of(name))
            table.ask(column, cause, [f"{name} (%)", AS_IT_IS, "ignore"], self._log)
        by_heading = "%" in match.unit or (match.unit == "yield" and value > 1)
        if marked or (by_heading and not isinstance(cell, Percentage)):
            if not marked and 0 < value < 1:
                self._log.note(table.place(None, column), "read as percentages, so 0.5 is 0.5%")
            value = scaled(value, Fraction(1, 100))
        if match.unit.startswith("yield") and value:
            return float(1 - Fraction(str(value)))
        return value
