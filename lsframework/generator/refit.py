"""Fits a drawn instance's known plan to lot sizes and scrap, in exact fractions."""

from __future__ import annotations

import math
from fractions import Fraction
from itertools import accumulate

import attrs

from lsframework.generator.plant import Plant, item_id
from lsframework.model.plan import Lot, Plan


@attrs.frozen(kw_only=True)
class Sizes:
    min_lot: int
    multiple: int | None
    good: Fraction
    """The share of a lot that arrives."""

    def allowed(self, wanted: Fraction) -> Fraction:
        """The smallest lot of at least `wanted`."""
        lot = max(wanted, Fraction(self.min_lot))
        return Fraction(self.multiple * math.ceil(lot / self.multiple)) if self.multiple else lot


class Refit:
    """The known plan's lots, grown parents first. With no known plan it is lot-for-lot.

    `bom_scrap` is in percent, for each component's parents in turn.
    """

    def __init__(
        self, plant: Plant, sizes: list[Sizes], bom_scrap: list[int], witness: Plan | None
    ) -> None:
        self.plant, self.sizes = plant, sizes
        self.lots: list[list[Fraction]] = []
        self.initial_stock: list[int] = []
        known: dict[str, dict[int, int]] = {item_id(item): {} for item in range(len(sizes))}
        for lot in witness.lots if witness else ():
            known[lot.item][lot.period - 1] = int(lot.quantity)
        scrap = iter(bom_scrap)
        for item, part in enumerate(plant.parts):
            gross = list(map(Fraction, part.demand))
            for parent in part.parents:
                taken, firm = 1 + Fraction(next(scrap), 100), plant.parts[parent].firm
                for period, lot_size in enumerate(self.lots[parent]):
                    gross[period] += taken * (lot_size + firm[period])
            self._add(item, gross, known[item_id(item)])

    def plan(self) -> Plan:
        return Plan(
            Lot(item_id(item), period, float(lot))
            for item, lots in enumerate(self.lots)
            for period, lot in enumerate(lots, 1)
            if lot
        )

    def capacity(self, resource: int) -> list[int]:
        """The drawn capacity, raised in any period in which the lots no longer fit."""
        series = []
        for period, drawn in enumerate(self.plant.capacity[resource]):
            load = sum(
                part.setup_time[resource][period] + part.unit_time[resource][period] * lot
                for part, lots in zip(self.plant.parts, self.lots, strict=True)
                if (lot := lots[period] + part.firm[period])
            )
            series.append(math.ceil(Fraction(max(drawn, load), 100)))
        return series

    def _add(self, item: int, gross: list[Fraction], known: dict[int, int]) -> None:
        part, sizes = self.plant.parts[item], self.sizes[item]
        arrivals = [Fraction(0)] * part.lead_time + [sizes.good * lot for lot in part.firm]
        used = list(accumulate(out - into for out, into in zip(gross, arrivals, strict=False)))
        # Scrap may use up the stock that has to last until the first new lot arrives.
        stock = math.ceil(max([Fraction(part.initial_stock), *used[: part.first + part.lead_time]]))
        # What must have been started by each period.
        needed = list(accumulate(((out - stock) / sizes.good for out in used), max))
        needed = needed[part.lead_time :][: part.stop]
        lots, made, ahead = [Fraction(0)] * len(gross), Fraction(0), 0
        for period in range(part.first, part.stop):
            target = needed[period]
            if period in known:
                # A known lot lasts until the next, and still builds as far ahead as it did.
                following = min((later for later in known if later > period), default=part.stop)
                ahead += known[period]
                target = max(needed[following - 1], min(Fraction(ahead), needed[-1]))
            if target > made:
                lots[period] = sizes.allowed(target - made)
                made += lots[period]
        self.lots.append(lots)
        self.initial_stock.append(stock)
