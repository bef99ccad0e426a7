"""The tables and fields that a problem may have. Readers, writers and validation all go by this."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs

from lsframework.basics.errors import PluginError
from lsframework.model.declaration import Declaration, own_fields
from lsframework.model.declaration import Field as Field
from lsframework.model.records import BomLine, Family, Item, Pin, Resource, Route, Row

RECORDS: dict[str, type] = {
    "items": Item,
    "bom": BomLine,
    "resources": Resource,
    "routing": Route,
    "families": Family,
    "pins": Pin,
}
"""The tables that are arguments of `Problem`."""
_KEY_KINDS = ("id", "text", "period")


@attrs.frozen
class Table:
    """A table's name, the word for one of its rows, and its fields."""

    name: str
    noun: str
    key_fields: dict[str, Field]
    """The fields that identify a row."""
    record_type: type
    repeats: bool = False
    """Whether several rows may have the same keys."""
    rule: str | None = None
    """The name of the rule that brings it."""
    fields: dict[str, Field] = attrs.field(factory=dict)
    """All but the keys."""

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(self.key_fields)

    @property
    def columns(self) -> dict[str, Field]:
        """The keys, and then the other fields."""
        return self.key_fields | self.fields

    def key(self, record: Any) -> tuple[Any, ...]:
        return tuple(field.read(record) for field in self.key_fields.values())

    def id(self, key: Sequence[Any]) -> str:
        """A row's keys as one text, as in `Filler / Plain`. The base tables have only a space."""
        if self.rule is None or len(key) == 1:
            return " ".join(map(str, key))
        # Doubling a key's own slashes keeps two rows from reading the same.
        return " / ".join(str(part).replace("/", "//") for part in key)

    def stated(self, record: Any) -> dict[str, Any]:
        """The row's values that are not defaults."""
        values = ((field, field.read(record)) for field in self.fields.values())
        return {field.name: value for field, value in values if value != field.default}

    def record(self, key: Sequence[Any], values: Mapping[str, Any]) -> Any:
        """A row from its keys and other values."""
        typed, columns = own_fields(self.record_type), self.columns
        given = {**dict(zip(self.key_fields, key, strict=True)), **values}
        extra = {
            name: value
            for name, value in given.items()
            if name not in typed and value != columns[name].default
        }
        own = {name: value for name, value in given.items() if name in typed}
        return self.record_type(**own, **({"extra": extra} if extra else {}))


_BASE_TABLES = {"items": "item", "bom": "bom line", "resources": "resource", "routing": "routing"}
_BASE_FIELDS = (
    Field("bom", "parent", "id", "What is made.", refers_to="items", key=True),
    Field("bom", "component", "id", "What goes into it.", refers_to="items", key=True),
    Field("routing", "item", "id", "What is made.", refers_to="items", key=True),
    Field("routing", "resource", "id", "Where it takes time.", refers_to="resources", key=True),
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

    def __init__(self, rules: Iterable[Any], replaced: Mapping[str, str] | None = None) -> None:
        self.rules = {rule.name: rule for rule in rules}
        self.replaced = replaced or {}
        """The built-in rules that are left out, each with the plugin's rule that came first."""
        self.tables: dict[str, Table] = {}
        self.rule_of: dict[tuple[str, str], str] = {}
        """The rule's name for each (table, field) that is not of the base model, but for keys."""
        for name, noun in _BASE_TABLES.items():
            self._add_table(name, noun, _BASE_FIELDS, None, repeats=name == "bom")
            self.tables[name].fields.update(
                (field.name, field)
                for field in _BASE_FIELDS
                if field.table == name and not field.key
            )
        for rule in self.rules.values():
            for name, noun in rule.tables.items():
                self._add_table(name, noun, rule.fields, rule, repeats=name in rule.repeats)
        for rule in self.rules.values():
            for field in rule.fields:
                self._add_field(field, rule.name)

    def arguments(self, rows: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
        """Records by table, as keywords of `Problem`."""
        own = {name: rows[name] for name in rows if self.tables[name].record_type is not Row}
        return own | {"extra": {name: rows[name] for name in rows if name not in own}}

    def kept_set_up(self, rows: Callable[[str], Iterable[Any]]) -> set[str]:
        """The ids of the resources whose setups a rule keeps, in place of `carry_over`."""
        fields = (f for rule in self.rules.values() for f in rule.fields if f.keeps_setup)
        return {field.read(row) for field in fields for row in rows(field.table)} - {None}

    def _add_table(
        self,
        name: str,
        noun: str,
        fields: Iterable[Field],
        rule: Declaration | None,
        *,
        repeats: bool,
    ) -> None:
        keys = {field.name: field for field in fields if field.key and field.table == name}
        keys = keys or {"id": Field(name, "id", "text", "Its name.", key=True)}
        # A plugin may have had a table of this name before the core did.
        record_type = (
            Row if name == "pins" and rule and rule.file_format < 3 else RECORDS.get(name, Row)
        )
        self.tables.setdefault(
            name, Table(name, noun, keys, record_type, repeats, rule.name if rule else None)
        )

    def _add_field(self, field: Field, rule: str) -> None:
        place = f"the rule {rule!r} has the field {field.name!r} of {field.table!r}"
        if field.table not in self.tables:
            raise PluginError(f"{place}, but no rule has that table")
        target = self.tables.get(field.refers_to or "")
        if field.kind == "id" and (target is None or target.keys != ("id",)):
            raise PluginError(f"{place}, whose refers_to is not a table with ids")
        table = self.tables[field.table]
        if field.key and (field.kind not in _KEY_KINDS or field.name not in table.key_fields):
            raise PluginError(
                f"{place} as a key: it must be an id, text or period of its own table"
            )
        if field.name == "extra" or table.columns.get(field.name, field) != field:
            owner = self.rule_of.get((field.table, field.name), table.rule or "the base model")
            raise PluginError(f"{place}, and so has {owner}; uninstall or rename one")
        if not field.key:
            table.fields[field.name] = field
            self.rule_of.setdefault((field.table, field.name), rule)
