"""The quick answer, for plans with too many late orders to build a cure for each."""

from __future__ import annotations

import math

import numpy as np

from lsframework.basics.cause import Limit
from lsframework.diagnosis.lateness import limits
from lsframework.diagnosis.lateness.room import ROUNDING, Room


def first_limit(room: Room, item: int, due: int, amount: float) -> Limit | None:
    """The first limit on the way down the bill, by the scarcest component of each latest lot."""
    books, parent = room.books, None
    while room.obtainable[-1, item, due] < amount * (1 - ROUNDING):
        amount -= float(room.stock[item, due:].min())
        latest = (
            (way, int(min(books.last[way] - 1, due - books.lead[way])))
            for way in room.ways[item].tolist()
        )
        lots = [(way, start) for way, start in latest if start >= books.first[way] - 1]
        if not lots:
            return limits.run_out(room, item, due, amount, parent)
        way, start = max(lots, key=lambda lot: (room.fitting[lot] > 0, lot[1]))
        lot, pack = room.lots[way, start], room.pack[way]
        sized = max(lot + amount / books.good[way], room.min_lot[way, start])
        added = float((pack * math.ceil(sized / pack * (1 - ROUNDING)) if pack else sized) - lot)
        lines = room.lines[way]
        drawn = books.per_parent[lines] * added
        there = np.minimum(room.obtainable[:, books.component[lines], start], drawn)
        lacking = (drawn - there) / np.where(drawn > 0, drawn, 1)
        # A lead time is the harder limit, so it is named before this lot's own.
        by_lead_time, by_any = lacking.max(axis=1, initial=0) > ROUNDING
        if not by_lead_time and room.fitting[way, start] < added * (1 - ROUNDING):
            return limits.of_the_lot(room, way, start, added) or _fullest(room, way, start, added)
        if not by_any:
            break
        line = lacking[0 if by_lead_time else 1].argmax()
        item, due, amount, parent = (
            int(books.component[lines[line]]),
            start,
            float(drawn[line]),
            way,
        )
    return None


def _fullest(room: Room, way: int, start: int, added: float) -> Limit | None:
    books, routes = room.books, room.routes[way]
    time = books.unit_time[routes, start] * added
    time += books.setup_time[routes, start] * ~room.set_up[way, start]
    over = time - room.time[books.routed_to[routes], start]
    if over.max(initial=0) <= 0:
        return None
    return limits.full(room, int(books.routed_to[routes[over.argmax()]]), start, float(over.max()))
