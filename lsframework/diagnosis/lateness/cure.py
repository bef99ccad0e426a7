"""Builds the lots that would ship an order on time, down the bill, and notes the limits they pass.

The rest of the plan stays as it is, so no other order is harmed.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lsframework.arrays import Floats1
from lsframework.basics.cause import Limit
from lsframework.diagnosis.lateness.limits import of_the_lot, run_out
from lsframework.diagnosis.lateness.room import ROUNDING, Room
from lsframework.model.checker import Table


class _Choice(NamedTuple):
    limits: float
    cost: float
    lateness_of_start: int
    """Minus the start, so that the latest wins a tie."""
    way: int
    added: float


class Cure:
    """`taken` is how much lower the stock of `item` would be in each period with no new lots.

    A `careful` cure passes as few limits as it can. The other kind is as cheap as it can be.
    """

    def __init__(self, room: Room, item: int, taken: Floats1, *, careful: bool) -> None:
        self._room, self._books, self._careful = room, room.books, careful
        self._horizon = horizon = len(taken)
        self._lots: dict[int, Floats1] = defaultdict(lambda: np.zeros(horizon))
        self._load: dict[int, Floats1] = defaultdict(lambda: np.zeros(horizon))
        self._stock = {item: -taken.astype(float)}
        self._needed_for: dict[int, int] = {}
        self._waiting = [(int(room.turn[item]), item)]
        self.limits: list[Limit] = []
        """Those of items. The checker finds the full resources."""
        while self._waiting:
            _, item = heapq.heappop(self._waiting)
            self._make_good(item)
            self._trim(item)

    def lots(self) -> Table:
        lots = self._room.lots.copy()
        for way, change in self._lots.items():
            lots[way] += change
        return lots

    def _make_good(self, item: int) -> None:
        room = self._room
        short = -(room.stock[item] + self._stock[item])
        if (amount := float(short.max())) <= room.dust[item]:
            return
        due = int((short > room.dust[item]).argmax())
        choices = [
            choice for way in room.ways[item].tolist() for choice in self._choices(way, due, amount)
        ]
        if not choices:
            self.limits.append(run_out(room, item, due, amount, self._needed_for.get(item)))
            return
        _, _, before, way, added = min(choices)
        if limit := of_the_lot(room, way, -before, added):
            self.limits.append(limit)
        self._change(way, -before, added)

    def _choices(self, way: int, due: int, amount: float) -> Iterator[_Choice]:
        """The best start for a lot that is just large enough, and for the next lot moved up."""
        room, books = self._room, self._books
        item, lead = books.makes[way], int(books.lead[way])
        span = slice(int(books.first[way]) - 1, max(0, min(int(books.last[way]), due - lead + 1)))
        if span.start >= span.stop:
            return
        starts, lots = np.arange(span.start, span.stop), room.lots[way, span]
        needed = amount / books.good[way]
        options, until = [(needed, 0.0)], self._horizon
        for later in (np.flatnonzero(room.lots[way, span.stop :])[:1] + span.stop).tolist():
            until = later + lead
            if not room.pinned[way, later] and room.lots[way, later] > needed:
                options.append((room.lots[way, later], books.setup_cost[way, later]))
        holding = books.good[way] * (room.held[item, until] - room.held[item, starts + lead])
        routes, lines, pack = room.routes[way], room.lines[way], room.pack[way]
        resources, is_new = books.routed_to[routes], ~room.set_up[way, span]
        used = np.array([self._load[r][span] for r in resources.tolist()]).reshape(-1, len(lots))
        for more, saved in options:
            sized = np.maximum(lots + more, room.min_lot[way, span])
            if pack:
                sized = pack * np.ceil(sized / pack * (1 - ROUNDING))
            added = sized - lots
            time = books.unit_time[routes, span] * added + books.setup_time[routes, span] * is_new
            time = np.where(time > 0, time + used, 0)
            cost = books.setup_cost[way, span] * is_new - saved + holding * added
            cost += books.unit_cost[way, span] * needed
            allowed = np.minimum(time, room.time[resources, span])
            overtime = np.maximum(allowed - room.regular_time[resources, span], 0)
            cost += (overtime * books.overtime_cost[resources, span]).sum(axis=0)
            limits = np.zeros(len(lots))
            if self._careful:
                limits += (time > room.time[resources, span] + ROUNDING * time).sum(axis=0)
                limits += room.pinned[way, span] | (sized > room.max_lot[way, span])
                drawn = books.per_parent[lines, None] * added * (1 - ROUNDING)
                lacking = drawn > room.obtainable[:, books.component[lines], span]
                limits += lacking.any(axis=1).sum(axis=0)
            best = np.lexsort((-starts, cost, limits))[0]
            yield _Choice(limits[best], cost[best], -int(starts[best]), way, float(added[best]))

    def _trim(self, item: int) -> None:
        """What is now made earlier, or is no longer needed, comes off the later lots."""
        room, books, stock = self._room, self._books, self._stock[item]
        for way in room.ways[item].tolist():
            for start in np.flatnonzero(room.lots[way] * ~room.pinned[way]).tolist():
                if stock[-1] <= room.dust[item]:
                    return
                arrival, lot = start + books.lead[way], room.lots[way, start]
                if stock[arrival:].min(initial=math.inf) <= room.dust[item] or (
                    way in self._lots and self._lots[way][start]
                ):
                    continue
                spare = (stock + room.surplus[item])[arrival:].min(initial=math.inf)
                cut = (spare + room.dust[item]) / books.good[way]
                if cut < lot:
                    cut = min(spare / books.good[way], lot - room.min_lot[way, start])
                    if pack := room.pack[way]:
                        cut = pack * math.floor(cut / pack * (1 + ROUNDING))
                if cut > 0:
                    self._change(way, start, -min(cut, lot))

    def _change(self, way: int, start: int, added: float) -> None:
        room, books = self._room, self._books
        self._lots[way][start] += added
        self._stock[books.makes[way]][start + books.lead[way] :] += books.good[way] * added
        is_new = added > 0 and not room.set_up[way, start]
        for route in room.routes[way].tolist():
            time = books.unit_time[route, start] * added + books.setup_time[route, start] * is_new
            self._load[int(books.routed_to[route])][start] += time
        for line in room.lines[way].tolist():
            component = int(books.component[line])
            if component not in self._stock:
                self._stock[component] = np.zeros(self._horizon)
                heapq.heappush(self._waiting, (int(room.turn[component]), component))
            self._stock[component][start:] -= books.per_parent[line] * added
            if added > 0:
                self._needed_for.setdefault(component, way)
