"""The rows of a problem's tables. docs/model.md and docs/rules.md define each field."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs

Series = float | tuple[float, ...]
"""One number for all periods, or one for each."""


# Converters only tidy what is right. They leave the rest for `validate`, which can name its place.
def as_series(value: float | Iterable[float]) -> Series:
    plain: Any = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(plain, Iterable) and not isinstance(plain, str | bytes | Mapping):
        return tuple(plain)
    return plain


def _optional_series(value: float | Iterable[float] | None) -> Series | None:
    return None if value is None else as_series(value)


def as_whole(value: Any) -> Any:
    is_whole = isinstance(value, numbers.Integral) or (
        isinstance(value, float) and value.is_integer()
    )
    return int(value) if is_whole and not isinstance(value, bool) else value


def as_text(value: Any) -> Any:
    if value is None or type(value) is str:
        return value
    return str(as_whole(value)) if type(as_whole(value)) is int else value


class Extra(Mapping[str, Any]):
    """The values of plugin rules' fields by name. Like its record, it cannot be changed."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = dict(values)

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


NO_EXTRA: Mapping[str, Any] = Extra({})


def _extra(values: Mapping[str, Any]) -> Mapping[str, Any]:
    if isinstance(values, Extra) or not isinstance(values, Mapping):
        return values
    return Extra({name: as_series(value) for name, value in values.items() if value is not None})


@attrs.frozen
class Item:
    """Something that is made or bought or, with `makes`, a further way to get another item."""

    id: str = attrs.field(converter=as_text)
    lead_time: int = attrs.field(default=0, converter=as_whole, kw_only=True)
    setup_cost: Series = attrs.field(default=0, converter=as_series, kw_only=True)
    unit_cost: Series = attrs.field(default=0, converter=as_series, kw_only=True)
    holding_cost: Series = attrs.field(default=0, converter=as_series, kw_only=True)
    demand: Series = attrs.field(default=0, converter=as_series, kw_only=True)
    initial_stock: float = attrs.field(default=0, kw_only=True)
    receipts: Series = attrs.field(default=0, converter=as_series, kw_only=True)
    safety_stock: Series = attrs.field(default=0, converter=as_series, kw_only=True)
    frozen: int = attrs.field(default=0, converter=as_whole, kw_only=True)
    firm: Series = attrs.field(default=0, converter=as_series, kw_only=True)
    min_lot: Series = attrs.field(default=0, converter=as_series, kw_only=True)
    max_lot: Series | None = attrs.field(default=None, converter=_optional_series, kw_only=True)
    multiple: float | None = attrs.field(default=None, kw_only=True)
    scrap: float = attrs.field(default=0, kw_only=True)
    backlog_cost: Series | None = attrs.field(
        default=None, converter=_optional_series, kw_only=True
    )
    lost_sale_cost: Series | None = attrs.field(
        default=None, converter=_optional_series, kw_only=True
    )
    safety_stock_cost: Series | None = attrs.field(
        default=None, converter=_optional_series, kw_only=True
    )
    makes: str | None = attrs.field(default=None, converter=as_text, kw_only=True)
    family: str | None = attrs.field(default=None, converter=as_text, kw_only=True)
    extra: Mapping[str, Any] = attrs.field(default=NO_EXTRA, converter=_extra, kw_only=True)
    """The fields of plugin rules, as in `{"max_stock": 80}`. Every record has this."""


@attrs.frozen
class BomLine:
    """One unit of `parent` takes `quantity` units of `component`, and the share `scrap` on top."""

    parent: str = attrs.field(converter=as_text)
    component: str = attrs.field(converter=as_text)
    quantity: float = 1
    scrap: float = attrs.field(default=0, kw_only=True)
    extra: Mapping[str, Any] = attrs.field(default=NO_EXTRA, converter=_extra, kw_only=True)


@attrs.frozen
class Resource:
    """A machine or crew. Without `overtime_cost` it has no overtime."""

    id: str = attrs.field(converter=as_text)
    capacity: Series = attrs.field(converter=as_series)
    overtime_cost: Series | None = attrs.field(
        default=None, converter=_optional_series, kw_only=True
    )
    overtime_limit: Series | None = attrs.field(
        default=None, converter=_optional_series, kw_only=True
    )
    carry_over: bool = attrs.field(default=False, kw_only=True)
    initial_setup: str | None = attrs.field(default=None, converter=as_text, kw_only=True)
    extra: Mapping[str, Any] = attrs.field(default=NO_EXTRA, converter=_extra, kw_only=True)


@attrs.frozen
class Route:
    """The time that a lot of `item`, or the setup of a family, takes on `resource`."""

    item: str = attrs.field(converter=as_text)
    resource: str = attrs.field(converter=as_text)
    setup_time: Series = attrs.field(default=0, converter=as_series, kw_only=True)
    unit_time: Series = attrs.field(default=0, converter=as_series, kw_only=True)
    extra: Mapping[str, Any] = attrs.field(default=NO_EXTRA, converter=_extra, kw_only=True)


@attrs.frozen
class Family:
    """Items that share one setup in a period, or one order to a supplier."""

    id: str = attrs.field(converter=as_text)
    setup_cost: Series = attrs.field(default=0, converter=as_series, kw_only=True)
    extra: Mapping[str, Any] = attrs.field(default=NO_EXTRA, converter=_extra, kw_only=True)


@attrs.frozen
class Pin:
    """The new lot of `item` that starts in `period` is exactly `quantity`. A pin of 0 bars it.

    `period` counts from 1, or is a label, which the problem turns into its number.
    """

    item: str = attrs.field(converter=as_text)
    period: int | str = attrs.field(converter=as_whole)
    quantity: float
    extra: Mapping[str, Any] = attrs.field(default=NO_EXTRA, converter=_extra, kw_only=True)


@attrs.frozen
class Row:
    """A row of a table that a plugin rule brings. Keys other than `id` are in `extra`."""

    id: str | None = attrs.field(default=None, converter=as_text)
    extra: Mapping[str, Any] = attrs.field(default=NO_EXTRA, converter=_extra, kw_only=True)


@attrs.frozen
class LeastCaps:
    """What the caps on production may not be below, by id. Pinned lots stand outside them."""

    started: Mapping[str, float] = NO_EXTRA
    """The new lots of one row of the items."""
    output: Mapping[str, float] = NO_EXTRA
    """The good output of all of an item's ways."""


def as_tables(tables: Mapping[str, Any]) -> Mapping[str, Any]:
    """Plugin rules' tables, each given as a list of mappings."""

    def row(given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        return Row(given.get("id"), extra={key: given[key] for key in given if key != "id"})

    if not isinstance(tables, Mapping):
        return tables
    listed = {name: as_series(rows) for name, rows in tables.items()}
    return Extra(
        {
            name: tuple(map(row, rows)) if isinstance(rows, tuple) else rows
            for name, rows in listed.items()
            if rows != ()
        }
    )
