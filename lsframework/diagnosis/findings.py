"""What a diagnosis finds."""

from __future__ import annotations

from typing import Any, Literal

import attrs

from lsframework.basics.wording import at_least, quantity
from lsframework.model.records import Pin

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
    """An item, a resource or a row of a rule's table lacks `amount` in `period`."""

    kind: str
    """`lead-time` or `supply` for an item, `capacity`, or the name of a rule's limit."""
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
    causes: tuple[str, ...] = ()
    """Sentences that name the rule or the resource to blame."""
    complete: bool = True
    """False if the time ran out, so that more may be lacking than is listed."""
    lateness_may_help: bool = False
    clashes: tuple[tuple[Pin, ...], ...] = ()
    """Sets of pins, each of which leaves no plan by itself. `causes` has them in words."""

    def lines(self, limit: int | None = None) -> list[str]:
        """The findings as sentences, with up to `limit` shortages of each kind."""
        kinds: dict[str, list[Shortage]] = {}
        for shortage in self.shortages:
            kinds.setdefault(shortage.kind, []).append(shortage)
        lines = list(self.causes[:limit])
        for group in kinds.values():
            for shortage in group[:limit]:
                lines.append(shortage.message)
                lines += [f"  {link.message}" for link in shortage.chain]
            if limit is not None and len(group) > limit:
                lines.append(f"And {len(group) - limit:,} more like these.")
        items = kinds.keys() & {"lead-time", "supply"}
        if not self.complete:
            lines += ["The time ran out before all that is lacking was found."] * (not self.clashes)
        elif kinds.keys() - items - {"capacity"}:
            lines.append("With each of these made good, there would be a plan.")
        elif "capacity" in kinds:
            lines.append(self._verdict(" once those items are supplied" if items else ""))
        elif items:
            lines.append("Stock or open orders for these amounts would give a plan.")
        if self.lateness_may_help:
            lines.append("For a plan that misses as little demand as it can, add --allow-late.")
        return lines or ["Nothing is short by more than rounding."]

    def later_by(self, periods: int) -> Diagnosis:
        """With its periods counted on a calendar that began so many periods earlier."""

        def moved(found: Any, **more: Any) -> Any:
            return attrs.evolve(found, period=found.period + periods, **more)

        shortages = (moved(one, chain=tuple(map(moved, one.chain))) for one in self.shortages)
        return attrs.evolve(self, shortages=tuple(shortages))

    def to_dict(self) -> dict[str, Any]:
        """The diagnosis as plain values."""
        shortages = [
            attrs.asdict(shortage) | {"chain": [attrs.asdict(link) for link in shortage.chain]}
            for shortage in self.shortages
        ]
        return attrs.asdict(self, recurse=False) | {
            "shortages": shortages,
            "causes": list(self.causes),
            "clashes": [
                [{"item": p.item, "period": p.period, "quantity": p.quantity} for p in clash]
                for clash in self.clashes
            ],
        }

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
