"""The tables and fields that a problem may have. Readers, writers and validation all go by this."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import attrs

from lsframework.basics.errors import PluginError
from lsframework.model.records import (
    BomLine,
    Family,
    Item,
    Resource,
    Route,
    Row,
    as_text,
    as_whole,
)

if TYPE_CHECKING:
    from lsframework.model.rule import Rule

Kind = Literal["series", "number", "share", "count", "flag", "id"]
RECORDS: dict[str, type] = {
    "items": Item,
    "bom": BomLine,
    "resources": Resource,
    "routing": Route,
    "families": Family,
}
"""The tables that are arguments of `Problem`."""


@attrs.frozen
class Field:
    """A column of a table.

    A `series` is a number for each period, a `share` a number that may be typed as 5%, a `count` a
    whole number, a `flag` true or false, and an `id` names a row of the table `refers_to`.
    Numbers are finite and not negative.
    """

    table: str
    name: str
    kind: Kind = attrs.field(validator=attrs.validators.in_(Kind.__args__))  # type: ignore[attr-defined]
    help: str
    default: Any = attrs.field(default=None, kw_only=True)
    """What leaving it out means. None stands for no number at all, as in "no limit"."""
    refers_to: str | None = attrs.field(default=None, kw_only=True)
    required: bool = attrs.field(default=False, kw_only=True)

    def read(self, record: Any) -> Any:
        """This field's value in a row of its table."""
        if self.name in _TYPED.get(self.table, ()):
            return getattr(record, self.name)
        value = record.extra.get(self.name, self.default)
        return {"id": as_text, "count": as_whole}.get(self.kind, lambda same: same)(value)


_TYPED = {table: set(attrs.fields_dict(record)) for table, record in RECORDS.items()}


@attrs.frozen
class Table:
    """A table's name, the word for one of its rows, and the fields that identify a row."""

    name: str
    noun: str
    keys: tuple[str, ...] = ("id",)
    rule: str | None = None
    """The name of the rule that brings it."""
    fields: dict[str, Field] = attrs.field(factory=dict)
    """All but the keys."""

    def key(self, record: Any) -> tuple[str, ...]:
        return tuple(getattr(record, name) for name in self.keys)

    def stated(self, record: Any) -> dict[str, Any]:
        """The row's values that are not defaults."""
        values = ((field, field.read(record)) for field in self.fields.values())
        return {field.name: value for field, value in values if value != field.default}

    def record(self, key: Sequence[Any], values: Mapping[str, Any]) -> Any:
        """A row from its keys and other values."""
        typed = _TYPED.get(self.name, ())
        extra = {
            name: value
            for name, value in values.items()
            if name not in typed and value != self.fields[name].default
        }
        own = {name: value for name, value in values.items() if name in typed}
        return RECORDS.get(self.name, Row)(*key, **own, **({"extra": extra} if extra else {}))


_BASE_TABLES = (
    ("items", "item", ("id",)),
    ("bom", "bom line", ("parent", "component")),
    ("resources", "resource", ("id",)),
    ("routing", "routing", ("item", "resource")),
)
_BASE_FIELDS = (
    Field("items", "lead_time", "count", "Periods from a lot's start to its arrival.", default=0),
    Field("items", "setup_cost", "series", "The cost of each lot.", default=0),
    Field("items", "unit_cost", "series", "The cost of each unit started.", default=0),
    Field("items", "holding_cost", "series", "The cost of a unit of closing stock.", default=0),
    Field("items", "demand", "series", "What customers want.", default=0),
    Field("items", "initial_stock", "number", "Stock before the first period.", default=0),
    Field("items", "receipts", "series", "Open orders, by arrival.", default=0),
    Field("items", "safety_stock", "series", "The least stock to keep.", default=0),
    Field("items", "frozen", "count", "Leading periods with no new lot.", default=0),
    Field("items", "firm", "series", "Lots already decided, by start.", default=0),
    Field("bom", "quantity", "number", "Units of component in a unit of parent.", default=1),
    Field("resources", "capacity", "series", "The time available.", required=True),
    Field("resources", "overtime_cost", "series", "The cost of a unit of overtime."),
    Field("resources", "overtime_limit", "series", "The most overtime."),
    Field("routing", "setup_time", "series", "The time of each setup.", default=0),
    Field("routing", "unit_time", "series", "The time of each unit.", default=0),
)


class Schema:
    """The base model's tables, with what some rules add to them."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.rules = {rule.name: rule for rule in rules}
        self.tables = {name: Table(name, noun, keys) for name, noun, keys in _BASE_TABLES}
        self.rule_of: dict[tuple[str, str], str] = {}
        """The rule's name for each (table, field) that is not of the base model."""
        for field in _BASE_FIELDS:
            self.tables[field.table].fields[field.name] = field
        for rule in self.rules.values():
            for name, noun in rule.tables.items():
                self.tables.setdefault(name, Table(name, noun, rule=rule.name))
        for rule in self.rules.values():
            for field in rule.fields:
                self._add(field, rule.name)

    def arguments(self, rows: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
        """Records by table, as keywords of `Problem`."""
        extra = {name: records for name, records in rows.items() if name not in RECORDS}
        return {name: rows[name] for name in rows if name in RECORDS} | {"extra": extra}

    def _add(self, field: Field, rule: str) -> None:
        place = f"the rule {rule!r} has the field {field.name!r} of {field.table!r}"
        if field.table not in self.tables:
            raise PluginError(f"{place}, but no rule has that table")
        if field.kind == "id" and field.refers_to not in self.tables:
            raise PluginError(f"{place}, whose refers_to is not a table")
        table = self.tables[field.table]
        if field.name in (*table.keys, "extra") or table.fields.get(field.name, field) != field:
            owner = self.rule_of.get((field.table, field.name), "the base model")
            raise PluginError(f"{place}, and so has {owner}; uninstall or rename one")
        table.fields[field.name] = field
        self.rule_of.setdefault((field.table, field.name), rule)
