"""The limits that a further lot can meet, each with its words. Periods count from 0."""

from __future__ import annotations

from lsframework.basics.cause import Limit
from lsframework.basics.wording import at_least, quantity
from lsframework.diagnosis.lateness.room import ROUNDING, Room
from lsframework.diagnosis.lead_times import why_no_lot


def run_out(room: Room, item: int, period: int, amount: float, needed_for: int | None) -> Limit:
    """No new lot can arrive by `period`."""
    books, items = room.books, room.books.problem.items
    quickest = min(room.ways[item].tolist(), key=lambda way: books.first[way] + books.lead[way])
    why = why_no_lot(room.labels, int(books.first[quickest]) - 1, int(books.lead[quickest]))
    name = items[item].id
    subject = name if needed_for is None else f"{name}, which {items[needed_for].id} needs,"
    message = f"{subject} runs out in period {room.labels[period]}, {at_least(amount)} short"
    return _limit("lead-time", name, period, amount, f"{message}: {why}.")


def of_the_lot(room: Room, way: int, start: int, added: float) -> Limit | None:
    """A pin or a largest lot, if one keeps `added` from being added."""
    name, when = room.books.problem.items[way].id, f"in period {room.labels[start]}"
    lot, most = float(room.lots[way, start]), float(room.max_lot[way, start])
    if room.pinned[way, start]:
        message = f"The lot of {name} {when} is pinned at {quantity(lot)}."
        return _limit("pin", name, start, added, message)
    if lot + added > most * (1 + ROUNDING):
        cap = f"at most {quantity(most)}" if most else "none"
        message = f"The supply of {name} runs out {when}, where its max_lot allows {cap}."
        return _limit("supply", name, start, lot + added - most, message)
    return None


def full(room: Room, resource: int, period: int, amount: float) -> Limit:
    name, lack = room.books.problem.resources[resource].id, at_least(amount)
    message = f"{name} is too full in period {room.labels[period]}: it lacks {lack} of capacity."
    return _limit("capacity", name, period, amount, message)


def _limit(kind: str, subject: str, period: int, amount: float, message: str) -> Limit:
    return Limit(kind=kind, subject=subject, period=period + 1, amount=amount, message=message)
