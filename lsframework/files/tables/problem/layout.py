"""Finds each table in its sheet: its header, its known columns, and its periods if it is wide."""

from __future__ import annotations

import re

from lsframework.basics.errors import brief, suggestion
from lsframework.files.tables import schema, vocabulary
from lsframework.files.tables.cells.finding import find_header, find_table
from lsframework.files.tables.cells.headings import GENERAL, MAPPED, PROPER, Headings, Match
from lsframework.files.tables.cells.options import IGNORE, Options
from lsframework.files.tables.cells.table import Table
from lsframework.files.tables.problem import joining, roles, shapes
from lsframework.files.tables.problem.choosing import Choice
from lsframework.files.tables.schema import AMOUNTS, TIMES
from lsframework.files.tables.sources.sheet import Log, Sheet, cell_text, some
from lsframework.model.schema import Field

_WORDS = re.compile(r"[^\W\d]\D*")
_NOTED = ("factor", "divisor", "per_lot", "expiry", "until", "valid_from", "valid_to")
_WORDY_KINDS = ("id", "text", "flag", "period")
_SHELF_LIFE = ("shelf_life", "waste_cost", "expiring")
"""These need a fixed horizon, so beside a window they are the user's own columns."""
_NUMBERS = (
    *("quantity", "base_quantity", "open_quantity", "delivered", "arrears", "forecast"),
    *("extra_lead_time", "total_quantity"),
)
"""The numeric columns that are not fields."""


class Layout:
    """Fills in `choice.tables` with those that can be found, by the keys of its sheets."""

    def __init__(self, choice: Choice, options: Options, log: Log) -> None:
        sheets = choice.sheets
        self._choice, self._sheets, self._options, self._log = choice, sheets, options, log
        self.catalogue = schema.CORE
        if not all(self._is_plain(key, sheet) for key, sheet in sheets.items()):
            self.catalogue = schema.installed()
        self.tables = choice.tables
        order = {name: turn for turn, name in enumerate(self.catalogue.keys)}
        for key in sorted(sheets.keys() - {"settings"}, key=lambda key: (order[_name(key)], key)):
            if (sheet := sheets[key]) and (table := self._find(key, sheet)):
                self.tables[key] = table
        self._check_mappings()
        self._mark_common_headings()

    def _is_plain(self, key: str, sheet: Sheet | None) -> bool:
        """Whether no plugin's rule can have a part in a sheet."""
        name, model = _name(key), schema.CORE.model
        if sheet is not None and name == "stock":
            _, header = find_header(sheet, self.headings(name), ("item",), set()) or (0, [])
            return not any("expiry" in self.headings(name).meanings(cell_text(h)) for h in header)
        if sheet is None or name not in model.tables:
            return name in ("settings", *schema.CORE.keys)
        keys = schema.CORE.keys[name]
        proper = {*map(schema.plain, (*keys, *model.tables[name].fields)), "id", ""}
        proper.update(("description", "unit"))
        _, header = find_header(sheet, self.headings(name), keys, set()) or (0, [])
        return all(schema.plain(cell_text(cell)) in proper for cell in header)

    def headings(self, name: str, *, further: bool = False) -> Headings:
        catalogue, columns = self.catalogue, vocabulary.COLUMNS
        keys, spellings, shares = catalogue.keys[name], dict(columns.get(name, {})), []
        if name == "items" and further:
            spellings = joining.spellings()
        if field := catalogue.series.get(name):
            extra = (
                columns["orders"]
                if name in AMOUNTS
                else columns["capacity"]
                if name in TIMES
                else {}
            )
            spellings = _merged(columns["series"] | extra, spellings, name)
            spellings = {
                c: spellings[c] for c in spellings if c in keys or c not in ("item", "resource")
            }
        names = [*keys, *spellings]
        if main := catalogue.model.tables.get(name):
            idle = [field.name for field in main.fields.values() if self._is_idle(field)]
            if name == "items":
                built_in = "expiring" in main.fields
                idle += _SHELF_LIFE * (built_in and self._options.window is not None)
            names = [column for column in (*main.fields, *names) if column not in idle]
            shares = [f.name for f in main.fields.values() if f.kind == "share"]
            if main.rule and len(keys) > 1:
                shared = columns["series"] | columns["firm"]
                own = shared | spellings
                spellings = {c: own[c] for c in own if c in main.columns}
        if len(keys) == 1:
            spellings.setdefault(keys[0], f"{keys[0]} id, id")
        mapped = {r.heading: r.meaning for r in self._options.columns_of(name) if r.names_a_column}
        return Headings(
            names, spellings, shares=shares, mapped=mapped, series=field.name if field else ""
        )

    def _is_idle(self, field: Field) -> bool:
        """A column of ids or groups is the user's own while there is no table that uses them."""
        model = self.catalogue.model
        name = model.rule_of.get((field.table, field.name))
        if field.kind == "text" and name and name not in self._options.rules:
            tables = model.rules[name].tables
            return bool(tables) and self._sheets.keys().isdisjoint(tables)
        return field.refers_to not in (None, *self._sheets)

    def _find(self, key: str, sheet: Sheet) -> Table | None:
        name, use = _name(key), self._choice.uses.get(key)
        options, log, keys = self._options, self._log, self.catalogue.keys[name]
        rules = options.columns_of(name)
        table = find_table(
            name,
            sheet,
            {"bom": (), "changeovers": keys[1:]}.get(name, keys),
            (),
            log,
            ignore=(
                *options.reading.ignore_columns,
                *(r.heading for r in rules if r.meaning == IGNORE),
            ),
            verbatim=options.verbatim,
            headings=self.headings(name, further=key != name),
            keys=keys,
        )
        if not table:
            return None
        if name == "changeovers" and "resource" not in table.columns:
            table.add_column("resource")
            for cells in table.rows.values():
                cells[-1] = "*"
            table.matches[table.columns["resource"]] = Match()
        table.is_further, table.is_forecast = key != name, bool(use and use.is_forecast)
        answered = {rule.heading for rule in rules if not rule.names_a_column}
        table.answered = {
            c
            for c, cell in enumerate(table.header)
            if cell and schema.plain(table.heading(c)) in answered
        }
        main = self.catalogue.model.tables.get(name)
        fields = main.fields.values() if main else ()
        table.numeric = {*_NUMBERS, *(f.name for f in fields if f.kind not in _WORDY_KINDS)}
        for field in fields:
            if field.name in table.columns and self._is_users_own(table, field.name):
                table.release(field.name)
        roles.settle(table)
        if name == "bom" and not shapes.settle_bill(table, log):
            return None
        if name in self.catalogue.series and not shapes.settle_series(
            table, self.tables.get("periods"), log
        ):
            return None
        if not table.rows and name != "items":
            log.note(table.place(), "has no rows")
        self._note_spellings(table)
        return table

    def _is_users_own(self, table: Table, name: str) -> bool:
        """Whether a column only happens to have one of the usual headings of a numeric field."""
        column = table.columns[name]
        rank, cells = table.matches[column].rank, table.values(column)
        if name not in table.numeric or rank <= PROPER + 1:
            return False
        wordy = cells and all(isinstance(cell, str) and _WORDS.fullmatch(cell) for cell in cells)
        return bool(wordy) or (self._options.ours and rank >= GENERAL)

    def _note_spellings(self, table: Table) -> None:
        """Say which headings were taken for fields, and which bring a rule into force."""
        rule_of, read = self.catalogue.model.rule_of, []
        for name, column in table.columns.items():
            heading, rank = table.heading(column), table.matches[column].rank
            rule = rule_of.get((table.name, name))
            if rule and rule not in self._options.rules and table.values(column):
                self._log.note(
                    table.place(None, column),
                    f"takes effect as {name}, of the rule {rule!r}",
                    routine=True,
                )
            elif rank > PROPER and (
                name in table.keys or name in (*table.numeric, "period", *_NOTED)
            ):
                basic = f"{name}, {table.name}, value, {vocabulary.BASIC.get(name, 'id')}"
                if not schema.is_among(heading, basic):
                    read.append(f"{brief(heading)} as {name}")
        if read:
            self._log.note(table.place(), f"read {', '.join(read)}", routine=True)

    def _check_mappings(self) -> None:
        for rule in (rule for rule in self._options.columns if rule.names_a_column):
            found = [
                (table, column)
                for table in self.tables.values()
                for column in range(len(table.header))
                if rule.table in (None, table.name) and table.header[column] is not None
                if schema.plain(table.heading(column)) == rule.heading
            ]
            if not found or any(c in t.matches and t.matches[c].rank == MAPPED for t, c in found):
                continue
            table, column = found[0]
            headings = self.headings(table.name, further=table.is_further)
            cause = f"the settings call this {brief(rule.meaning)}, but "
            if headings.as_meant(
                "", f"{rule.meaning} per hour" if rule.meaning == "rate" else rule.meaning
            ):
                unit = "per hour" if rule.meaning == "rate" else "in units"
                cause += "its heading does not have such a unit; correct that row, or if it is "
                cause += f"right, state the unit, as in '{rule.meaning} ({unit})'"
            else:
                names = headings.names
                cause += "there is no such column"
                cause += suggestion(rule.meaning, names) or f"; it has {some(names, 30)}"
            self._log.error(table.place(table.header_row, column), cause)

    def _mark_common_headings(self) -> None:
        headings = {t: {schema.plain(cell_text(h)) for h in t.header} for t in self.tables.values()}
        for table in headings:
            table.common_headings.update(*(headings[t] for t in headings if t.name != table.name))


def _merged(shared: dict[str, str], own: dict[str, str], name: str) -> dict[str, str]:
    """Demand has more headings than other orders, and the other tables have their own instead."""
    if name != "demand":
        return shared | own
    merged = shared | own
    for column in shared.keys() & own.keys():
        (first, _, last), (more, _, loose) = (
            shared[column].partition("|"),
            own[column].partition("|"),
        )
        merged[column] = f"{first}, {more} | {loose}, {last}"
    return merged


def _name(key: str) -> str:
    """The table that a key of `Sheets` stands for."""
    return key.partition(" ")[0]
