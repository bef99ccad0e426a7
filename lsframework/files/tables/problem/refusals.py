"""Asks about each unknown column that the plan may depend on."""

from __future__ import annotations

import re
from collections.abc import Collection

from lsframework.basics.errors import brief
from lsframework.files.settings import how_to_map
from lsframework.files.tables import schema
from lsframework.files.tables.cells import statuses
from lsframework.files.tables.cells.headings import words
from lsframework.files.tables.cells.numerals import readings
from lsframework.files.tables.cells.table import Table, misspelling, review_other_columns
from lsframework.files.tables.cells.totals import mentions_total
from lsframework.files.tables.cells.units import split
from lsframework.files.tables.problem.layout import LONG_COLUMNS, is_long
from lsframework.files.tables.schema import AMOUNTS, Catalogue
from lsframework.files.tables.sources.sheet import Log


def _any_of(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(pattern.split())})\b")


_HARMLESS = _any_of(
    """ean upc gtin barcode weight volume length width height price value margin discount tax vat
    currency date created updated modified zip phone comments? notes? description abc"""
)
_NAMING = _any_of(
    """no nr number id code name year position pos line row index idx sort group category class type
    colou?r customer supplier vendor buyer planner plant site location bin aisle shelf warehouse
    drawing revision rev version priority"""
)
"""Harmless as a heading's last word: `Supplier no`, but not `Supplier MOQ`."""
_POSITION = _any_of("position pos line row index idx id seq sequence operation op find")
_OTHER_DEMAND = _any_of("orders ordered demand forecast")
_MATTERS = {
    "items": ("setup_cost", "holding_cost"),
    "bom": ("quantity",),
    "routing": ("unit_time", "setup_time"),
}
"""Without these, any numbers that we ignore may well be them."""
_HINTS = {
    "items": {
        "lead_time": _any_of(r"lead\w* days weeks \w*zeit d[eé]lai plazo prazo"),
        "safety_stock": _any_of("safety buffer"),
        "initial_stock": _any_of(r"stocks? inventory hand soh \w*bestand estoque existencias"),
        "setup_cost": _any_of("setup ordering changeover"),
        "holding_cost": _any_of("holding carrying"),
    },
    "resources": {
        "overtime_cost": _any_of("overtime ot"),
        "overtime_limit": _any_of("overtime ot"),
    },
}
"""Words that suggest a field, which count where that field is missing."""
_RULE_WORDS = {
    "items": _any_of(
        r"""min minimum max maximum moq lot lots batch multiples? rounding pack packs \w*losgr\w*
        scrap yield waste loss shrinkage reorder backlog backorders? penalty shortage life expiry
        (?<=on\s)order incoming allocated reserved phantom"""
    ),
    "bom": _any_of(
        "scrap yield waste loss shrinkage base batch fixed offset alternat\\w+ usage phantom"
    ),
    "resources": _any_of(r"efficiency utili[sz]ation oee machines shifts count (?<=of\s)\w+"),
    "routing": _any_of(
        r"scrap yield batch lot base efficiency alternat\w+ priority preference rate speed"
    ),
    "stock": _any_of(r"blocked quarantined? damaged expired inspection hold"),
}
_STATUS = _any_of(r"\w*status state stage closed cancell?ed active obsolete rejection")
_MONEY_STATUS = _any_of("invoice billing billed payment paid credit")
_DELIVERED = _any_of(
    """deliver(?:ed|y) shipped received fulfill?ed completed? done produced issued picked invoiced
    open outstanding remaining balance pending overdue past backlog backorder"""
)
_STATEFUL = ("bom", "routing", "stock", *AMOUNTS)


class Questions:
    """Reviews the columns that nothing has claimed."""

    def __init__(
        self, catalogue: Catalogue, present: Collection[str], ours: bool, log: Log
    ) -> None:
        """`present` names the tables that there are. `ours` is as in `Options`."""
        self._catalogue, self._present, self._ours, self._log = catalogue, present, ours, log

    def review(self, table: Table) -> None:
        review_other_columns(table, lambda column: self._objection(table, column), self._log)

    def _objection(self, table: Table, column: int) -> str | None:
        text = " ".join(words(table.heading(column)))
        cells = table.values(column)
        numbers = any(any(readings(split(_bare(cell))[0]).values()) for cell in cells)
        if numbers and _OTHER_DEMAND.fullmatch(text) and _quantity_is_a_guess(table):
            return self._ask(table, column, "the quantity", "quantity")
        if column in table.matches and not _may_end_rows(table, column):
            # A known heading that yielded to a better one. `Values` compares their numbers.
            return None
        if _may_end_rows(table, column) and cells:
            return self._ask(table, column, "a second status", "")
        if cause := self._as_field(table, column, numbers):
            return cause
        if table.name in _STATEFUL and cells and not _MONEY_STATUS.search(text):
            looks = _STATUS.search(text) and "date" not in text
            if looks or any(map(statuses.says_closed, cells)):
                return self._ask(table, column, "a status", "status")
        if table.name in AMOUNTS and not _is_harmless(table, text):
            flags = any(map(statuses.flag, cells))
            if (numbers or flags) and _DELIVERED.search(text) and not table.says_what_is_open:
                return self._ask(table, column, "a delivered quantity", "delivered")
            if numbers and column + 1 in table.period_columns[:1] and not mentions_total(text):
                return (
                    self._ask(table, column, "a column of arrears", "")
                    + "; if so, head it Past due"
                )
        if _is_harmless(table, text):
            return None
        return self._by_words(table, column, text, numbers)

    def _as_field(self, table: Table, column: int, numbers: bool) -> str | None:
        """Whether the heading is a field's of another table, or nearly one of this table."""
        model = self._catalogue.model

        def suits(home: str, name: str) -> bool:
            # Users have columns of their own with names like those of the rules' fields.
            field = model.tables[home].fields[name]
            plausible = numbers and field.kind != "id" and home in self._present
            return (home, name) not in model.rule_of or plausible

        known = list(table.keys)
        if table.name in model.tables:
            word = schema.plain(table.heading(column))
            known += [name for name in model.tables[table.name].fields if suits(table.name, name)]
            for home in (home for home in model.tables if home not in ("bom", table.name)):
                if any(
                    word == schema.plain(n) and suits(home, n) for n in model.tables[home].fields
                ):
                    return f"this field belongs in the {home} table"
        elif table.name in self._catalogue.series and is_long(table):
            known += LONG_COLUMNS
        return misspelling(table, column, known)

    def _by_words(self, table: Table, column: int, text: str, numbers: bool) -> str | None:
        def is_missing(field: str) -> bool:
            elsewhere = field in self._present or (
                field == "initial_stock" and "stock" in self._present
            )
            return field not in table.columns and not elsewhere

        hints = _HINTS.get(table.name, {})
        for field in filter(is_missing, hints):
            if numbers and hints[field].search(text):
                return self._ask(table, column, f"the missing {field}", field)
        pattern = _RULE_WORDS.get(table.name)
        counts = numbers or any(map(statuses.flag, table.values(column)))
        if counts and pattern and pattern.search(text) and not _is_unrestricted(table):
            return self._ask(
                table, column, "a rule that would change the plan", "of the field it is"
            )
        missing = list(filter(is_missing, _MATTERS.get(table.name, ())))
        if numbers and missing and not self._ours:
            return self._ask(table, column, f"the missing {' or '.join(missing)}", missing[0])
        return None

    @staticmethod
    def _ask(table: Table, column: int, what: str, meaning: str) -> str:
        cause = f"{brief(table.heading(column))} would be ignored, but may be {what}"
        return (
            f"{cause}; if so, {how_to_map('column', table.heading(column), meaning)}"
            if meaning
            else cause
        )


def _may_end_rows(table: Table, column: int) -> bool:
    """Whether this is a second column of flags or deliveries, of which only one is read."""
    return any(column in table.rivals.get(name, ()) for name in ("closed", "cancelled", "active"))


def _is_harmless(table: Table, text: str) -> bool:
    if table.name == "bom" and "quantity" not in table.columns:
        # Here a weight, a length or a number may well be the quantity.
        return _POSITION.search(text) is not None
    if table.name == "routing" and "priority" in text:
        return False
    return bool(_HARMLESS.search(text) or _NAMING.fullmatch(text.rpartition(" ")[2]))


def _quantity_is_a_guess(table: Table) -> bool:
    """Whether the lines' quantity is under a heading that only may stand for it."""
    if table.name not in AMOUNTS or not is_long(table) or table.says_what_is_open:
        return False
    return table.matches[table.columns["quantity"]].rank > 1


def _bare(cell: object) -> object:
    return cell.strip("% ") if isinstance(cell, str) else cell


def _is_unrestricted(table: Table) -> bool:
    """Whether the stock that is read already leaves out what is blocked."""
    column = table.columns.get("quantity") if table.name == "stock" else None
    return column is not None and "unrestricted" in schema.plain(table.heading(column))
