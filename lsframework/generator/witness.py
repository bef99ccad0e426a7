"""Looks for any plan at all, to show that a draw is feasible.

It is the generator's own, because a solver's next version could accept a different draw and so
change the file that a seed gives. The same holds for any change here.
"""

from __future__ import annotations

import heapq
from itertools import accumulate

from lsframework.generator.plant import Part, Plant, item_id
from lsframework.generator.recipe import Stream
from lsframework.model.plan import Lot, Plan

_ATTEMPTS = 12


def find_plan(plant: Plant) -> Plan | None:
    """Fill the periods from the last to the first, under several rankings of the items."""
    parts, stream = plant.parts, Stream("witness")
    rooms = [plant.room(period) for period in range(max(part.stop for part in parts))]
    spares = [_spare(part, parts) for part in parts]
    weights = [100] * len(parts)
    for _ in range(_ATTEMPTS):
        filling = _Filling(parts, spares, weights)
        if all(filling.fill(period, rooms[period]) for period in reversed(range(len(rooms)))):
            return Plan(filling.lots)
        # What waited longest when room ran out goes first next time.
        for item, weight in enumerate(weights):
            stuck = filling.made[item][filling.period] > 0
            weights[item] = weight * stream.between(80, 200 if stuck else 120) // 100
    return None


def _spare(part: Part, parts: list[Part]) -> list[int]:
    """The stock at the end of each period, if no item had any new lot."""
    arrivals = [0] * part.lead_time + part.firm
    uses = zip(part.demand, *(parts[parent].firm for parent in part.parents), strict=True)
    changes = (arrived - sum(used) for arrived, used in zip(arrivals, uses, strict=False))
    return [part.initial_stock + change for change in accumulate(changes)]


class _Filling:
    """One backward pass. `made[item][t]` is the new production that starts before period t."""

    def __init__(self, parts: list[Part], spares: list[list[int]], weights: list[int]) -> None:
        self.parts, self.spares, self.weights = parts, spares, weights
        self.made = [[0] * (len(spare) + 1) for spare in spares]
        self.lots: list[Lot] = []
        self.period = 0
        self.components: list[list[int]] = [[] for _ in parts]
        for item, part in enumerate(parts):
            for parent in part.parents:
                self.components[parent].append(item)

    def fill(self, period: int, room: list[int]) -> bool:
        """Make the largest waiting lots that fit. False if an item runs out of periods."""
        self.period, room = period, list(room)
        active = [i for i, part in enumerate(self.parts) if part.first <= period < part.stop]
        for item in active:
            made = self.made[item]
            if period + 1 == self.parts[item].stop:
                made[period + 1 :] = [self._least(item, period + 1)] * (len(made) - period - 1)
            made[period] = made[period + 1]
        queue = sorted(map(self._entry, active))
        while queue:
            item = heapq.heappop(queue)[-1]
            made, part = self.made[item], self.parts[item]
            if made[period] < made[period + 1]:
                continue
            fits = (
                (left - part.setup_time[k][period]) // part.unit_time[k][period]
                for k, left in enumerate(room)
            )
            lot = min(self._waiting(item), *fits)
            if lot <= 0:
                continue
            made[period] -= lot
            room = [left - part.load(k, period, lot) for k, left in enumerate(room)]
            self.lots.append(Lot(item_id(item), period + 1, lot))
            for component in self.components[item]:
                below = self.parts[component]
                if below.lead_time == 0 and period < below.stop:
                    heapq.heappush(queue, self._entry(component))
        return not any(self.made[i][period] for i in active if self.parts[i].first == period)

    def _entry(self, item: int) -> tuple[bool, int, int]:
        """Items in their window's first period cannot wait, and there parents must lead."""
        if self.parts[item].first == self.period:
            return False, 0, item
        return True, -self.weights[item] * self._waiting(item), item

    def _waiting(self, item: int) -> int:
        """The most that may start as late as this period."""
        return self.made[item][self.period + 1] - self._least(item, self.period)

    def _least(self, item: int, period: int) -> int:
        """What must start before `period`, given the parents' lots from then on."""
        part = self.parts[item]
        if period == part.first:
            return 0
        arrival = period - 1 + part.lead_time
        drawn = sum(self.made[parent][arrival + 1] for parent in part.parents)
        return max(0, drawn - self.spares[item][arrival])
