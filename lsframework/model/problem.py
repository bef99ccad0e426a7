"""A lot-sizing problem, as its owner states it. docs/model.md defines each field."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs

from lsframework.model.validation import validate

if TYPE_CHECKING:
    from lsframework.model.derived import Data

Series = float | tuple[float, ...]
"""One number for all periods, or one for each."""


# Converters only tidy what is right. They leave the rest for `validate`, which can name its place.
def _series(value: float | Iterable[float]) -> Series:
    plain: Any = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(plain, Iterable) and not isinstance(plain, str | bytes | Mapping):
        return tuple(plain)
    return plain


def _optional_series(value: float | Iterable[float] | None) -> Series | None:
    return None if value is None else _series(value)


def _rows(rows: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(rows)


def _whole(value: Any) -> Any:
    is_whole = isinstance(value, numbers.Integral) or (
        isinstance(value, float) and value.is_integer()
    )
    return int(value) if is_whole and not isinstance(value, bool) else value


def _text(value: Any) -> Any:
    return str(_whole(value)) if type(_whole(value)) is int else value


def _periods(value: int | Sequence[Any]) -> int | tuple[str, ...]:
    labels: Any = _series(value)
    return tuple(map(_text, labels)) if isinstance(labels, tuple) else _whole(labels)


@attrs.frozen
class Item:
    """Something that is made or bought."""

    id: str = attrs.field(converter=_text)
    lead_time: int = attrs.field(default=0, converter=_whole, kw_only=True)
    setup_cost: Series = attrs.field(default=0, converter=_series, kw_only=True)
    unit_cost: Series = attrs.field(default=0, converter=_series, kw_only=True)
    holding_cost: Series = attrs.field(default=0, converter=_series, kw_only=True)
    demand: Series = attrs.field(default=0, converter=_series, kw_only=True)
    initial_stock: float = attrs.field(default=0, kw_only=True)
    receipts: Series = attrs.field(default=0, converter=_series, kw_only=True)
    safety_stock: Series = attrs.field(default=0, converter=_series, kw_only=True)
    frozen: int = attrs.field(default=0, converter=_whole, kw_only=True)
    firm: Series = attrs.field(default=0, converter=_series, kw_only=True)


@attrs.frozen
class BomLine:
    """One unit of `parent` takes `quantity` units of `component`."""

    parent: str = attrs.field(converter=_text)
    component: str = attrs.field(converter=_text)
    quantity: float = 1


@attrs.frozen
class Resource:
    """A machine or crew. Without `overtime_cost` it has no overtime."""

    id: str = attrs.field(converter=_text)
    capacity: Series = attrs.field(converter=_series)
    overtime_cost: Series | None = attrs.field(
        default=None, converter=_optional_series, kw_only=True
    )
    overtime_limit: Series | None = attrs.field(
        default=None, converter=_optional_series, kw_only=True
    )


@attrs.frozen
class Route:
    """The time that a lot of `item` takes on `resource`."""

    item: str = attrs.field(converter=_text)
    resource: str = attrs.field(converter=_text)
    setup_time: Series = attrs.field(default=0, converter=_series, kw_only=True)
    unit_time: Series = attrs.field(default=0, converter=_series, kw_only=True)


@attrs.frozen(kw_only=True, slots=False, repr=False)
class Problem:
    """A whole instance. Building one checks it, and raises `InputError` with every fault."""

    periods: int | tuple[str, ...] = attrs.field(converter=_periods)
    items: tuple[Item, ...] = attrs.field(converter=_rows)
    bom: tuple[BomLine, ...] = attrs.field(default=(), converter=_rows)
    resources: tuple[Resource, ...] = attrs.field(default=(), converter=_rows)
    routing: tuple[Route, ...] = attrs.field(default=(), converter=_rows)
    window: int | None = attrs.field(default=None, converter=_whole)
    name: str = attrs.field(default="", converter=_text)

    def __attrs_post_init__(self) -> None:
        validate(self)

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
        """The rules beyond the base model that this problem uses.

        The model has no such rule yet. A strategy is declined unless it lists all of them.
        """
        return frozenset()

    @cached_property
    def data(self) -> Data:
        """The arrays that strategies share, computed on first use."""
        from lsframework.model.derived import derive

        return derive(self)

    def __getstate__(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False)

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.items)} items, {self.horizon} periods, "
            f"{len(self.resources)} resources>"
        )
