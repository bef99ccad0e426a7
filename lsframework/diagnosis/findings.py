"""What a diagnosis finds."""

from __future__ import annotations

from typing import Any, Literal

import attrs

from lsframework.basics.wording import at_least, quantity

Source = Literal["demand", "safety-stock", "firm-lot", "lot"]


@attrs.frozen(kw_only=True)
class Link:
    """`quantity` of `item` is needed in `period`, counted from 1."""

    item: str
    period: int
    quantity: float
    source: Source
    """What needs it. `lot` is a new lot of the item in the link before."""
    message: str


@attrs.frozen(kw_only=True)
class Shortage:
    """An item (`lead-time`) or a resource (`capacity`) lacks `amount` in `period`."""

    kind: Literal["lead-time", "capacity"]
    subject: str
    period: int
    amount: float
    message: str
    chain: tuple[Link, ...] = ()
    """From the demand down to the item that is short."""


@attrs.frozen(kw_only=True, repr=False)
class Diagnosis:
    """What a problem lacks. With every shortage made good, it has a plan."""

    shortages: tuple[Shortage, ...]
    extra_capacity: float
    """The total of the capacity shortages."""
    extra_capacity_bound: float
    """No smaller total would do."""
    proved_least: bool

    def lines(self, limit: int | None = None) -> list[str]:
        """The findings as sentences, with up to `limit` shortages of each kind."""
        items = [shortage for shortage in self.shortages if shortage.kind == "lead-time"]
        resources = self.shortages[len(items) :]
        lines = []
        for group in (items, resources):
            for shortage in group[:limit]:
                lines.append(shortage.message)
                lines += [f"  {link.message}" for link in shortage.chain]
            if limit is not None and len(group) > limit:
                lines.append(f"And {len(group) - limit:,} more like these.")
        if resources:
            lines.append(self._verdict(" once those items are supplied" if items else ""))
        elif items:
            lines.append("Stock or open orders for these amounts would give a plan.")
        return lines or ["Nothing is short by more than rounding."]

    def to_dict(self) -> dict[str, Any]:
        """The diagnosis as plain values."""
        shortages = [
            attrs.asdict(shortage) | {"chain": [attrs.asdict(link) for link in shortage.chain]}
            for shortage in self.shortages
        ]
        return attrs.asdict(self, recurse=False) | {"shortages": shortages}

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def __repr__(self) -> str:
        return f"<Diagnosis: {self.lines(1)[0]}>"

    def _verdict(self, condition: str) -> str:
        enough = f"Extra capacity of {at_least(self.extra_capacity)} in all would do{condition}"
        if self.proved_least:
            return f"{enough}, and that is proved to be the least."
        floor = self.extra_capacity_bound
        known = ", and perhaps none is needed" if condition else ""
        known = f"; at least {quantity(floor)} is needed" if floor > 0 else known
        return f"{enough}. That is not proved to be the least{known}."
