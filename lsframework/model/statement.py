"""The data of a problem. The rules, the validation and the checker need no more of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import attrs

from lsframework.basics.errors import Fault, brief
from lsframework.model.plan import Lot
from lsframework.model.records import (
    NO_EXTRA,
    BomLine,
    Family,
    Item,
    LeastCaps,
    Pin,
    Resource,
    Route,
    as_series,
    as_tables,
    as_text,
    as_whole,
)
from lsframework.model.schema import RECORDS, Schema

_PLACES = {
    "bom": "bom line {} <- {}",
    "routing": "routing of {} on {}",
    "pins": "pin of {} in period {}",
}


def _rows(rows: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(rows)


def _periods(value: int | Sequence[Any]) -> int | tuple[str, ...]:
    labels: Any = as_series(value)
    return tuple(map(as_text, labels)) if isinstance(labels, tuple) else as_whole(labels)


@attrs.frozen(kw_only=True, slots=False, repr=False)
class Statement:
    """The base of `Problem`, which adds the rules, the validation and the derived data."""

    periods: int | tuple[str, ...] = attrs.field(converter=_periods)
    items: tuple[Item, ...] = attrs.field(converter=_rows)
    bom: tuple[BomLine, ...] = attrs.field(default=(), converter=_rows)
    resources: tuple[Resource, ...] = attrs.field(default=(), converter=_rows)
    routing: tuple[Route, ...] = attrs.field(default=(), converter=_rows)
    window: int | None = attrs.field(default=None, converter=as_whole)
    name: str = attrs.field(default="", converter=as_text)
    families: tuple[Family, ...] = attrs.field(default=(), converter=_rows)
    pins: tuple[Pin, ...] = attrs.field(default=(), converter=_rows)
    extra: Mapping[str, Any] = attrs.field(default=NO_EXTRA, converter=as_tables)
    """The tables of plugin rules, as in `{"stores": [{"id": "cold", "room": 90}]}`."""
    _least_caps: LeastCaps = attrs.Factory(LeastCaps)
    """Set by `model.caps` for one solve. No file holds it."""

    @cached_property
    def _schema(self) -> Schema:
        raise NotImplementedError

    @cached_property
    def _in_force(self) -> tuple[Any, ...]:
        """The rules that it uses, the core's first."""
        return tuple(rule for rule in self._schema.rules.values() if rule.used_by(self))

    @property
    def horizon(self) -> int:
        """The number of periods."""
        return self.periods if isinstance(self.periods, int) else len(self.periods)

    @property
    def labels(self) -> tuple[str, ...]:
        """Each period's label, or its number where there are none."""
        if isinstance(self.periods, int):
            return tuple(str(period) for period in range(1, self.periods + 1))
        return self.periods

    @property
    def extensions(self) -> frozenset[str]:
        """The names of the rules beyond the base model that this problem uses."""
        return frozenset(rule.name for rule in self._in_force)

    def rows(self, table: str) -> tuple[Any, ...]:
        """The records of any table, the core's or a rule's."""
        return self.extra.get(table, getattr(self, table) if table in RECORDS else ())

    def with_pins(self, lots: Iterable[Lot | Pin]) -> Self:
        """This problem with these lots pinned too, except where it has a pin of its own."""
        number = {label: period for period, label in enumerate(self.labels, start=1)}
        own = {(pin.item, pin.period) for pin in self.pins}
        added = [
            Pin(lot.item, lot.period, lot.quantity)
            for lot in lots
            if (lot.item, number.get(lot.period, lot.period)) not in own  # type: ignore[arg-type]
        ]
        return attrs.evolve(self, pins=(*self.pins, *added)) if added else self

    def fault(
        self, table: str, row: int, field: str, cause: str, period: int | None = None
    ) -> Fault:
        """A fault in a field of `rows(table)[row]`, which a reader can turn into a cell."""
        layout = self._schema.tables[table]
        keys = list(map(brief, layout.key(self.rows(table)[row])))
        place = f"{layout.noun} {', '.join(keys)}"
        if table in _PLACES and table not in self.extra:
            place = _PLACES[table].format(*keys)
        when = "" if period is None else f" in period {period}"
        return Fault(f"{place}: {field}{when} {cause}", table, row, field, period)
