"""The least and the most that each item can make, and what follows from those."""

from __future__ import annotations

from typing import Any

import numpy as np

from lsframework.arrays import Floats1, Floats2, Ints1


def net_requirements(
    spare: Floats2,
    arcs: dict[str, Any],
    lead_time: Ints1,
    first: Ints1,
    stop: Ints1,
    checked_stop: Ints1,
) -> tuple[Floats2, Floats2, Floats1]:
    """Net requirements, shortages and largest totals. Rounding dust is forgiven in `spare`."""
    cumulative, net, shortage = np.zeros((3, *spare.shape))
    max_total = np.zeros(len(spare))
    for item in range(len(spare)):
        uses = arcs["use_arc"][arcs["use_start"][item] : arcs["use_start"][item + 1]]
        parents, quantity = arcs["arc_parent"][uses], arcs["arc_quantity"][uses]
        end = checked_stop[item]
        drawn = quantity @ cumulative[parents, :end]
        own = spare[item, :end]
        dust = 2e-7 + 1e-13 * max(drawn[-1], np.abs(own).max())
        lacking = _lacking(drawn, own, dust)
        arrival = min(first[item] + lead_time[item], end)
        shortage[item, :arrival] = lacking[:arrival]
        if first[item] < stop[item]:
            lacking[arrival] += lacking[:arrival].sum()
            net[item, first[item] : stop[item]] = lacking[arrival:]
            np.cumsum(net[item], out=cumulative[item])
            least = cumulative[item, -1]
            most = quantity @ max_total[parents] - own[arrival:].min()
            max_total[item] = least if most < least + dust else most
    return net, shortage, max_total


def _lacking(drawn: Floats1, spare: Floats1, dust: float) -> Floats1:
    """What must arrive in each period. Amounts up to `dust` in all are added to `spare` instead."""
    lacking = np.maximum.accumulate(np.maximum(drawn - spare, 0))
    lacking[1:] -= lacking[:-1].copy()
    tiny = (lacking > 0) & (lacking <= dust)
    if tiny.any():
        tiny &= np.cumsum(lacking * tiny) <= dust
        spare += np.cumsum(lacking * tiny)
        lacking[tiny] = 0
    return lacking


def max_lots(max_total: Floats1, net: Floats2, routes: dict[str, Any]) -> Floats2:
    # Summing what remains, rather than subtracting what is made, leaves exact zeros at the end.
    remaining = np.cumsum(net[:, ::-1], axis=1)[:, ::-1]
    surplus = max_total - np.cumsum(net, axis=1)[:, -1]
    most = remaining + surplus[:, None]
    room = (routes["capacity"] + routes["overtime_limit"])[routes["route_resource"]]
    room = room - routes["setup_time"]
    timed = routes["unit_time"] > 0
    fits = np.divide(room, routes["unit_time"], out=np.full(room.shape, np.inf), where=timed)
    np.minimum.at(most, routes["route_item"], fits)
    return np.maximum(most, 0)


def most_overtime_cost(routes: dict[str, Any], max_lot: Floats2) -> float:
    excess = -routes["capacity"]
    load = routes["setup_time"] + routes["unit_time"] * max_lot[routes["route_item"]]
    np.add.at(excess, routes["route_resource"], load)
    return float((routes["overtime_cost"] * np.clip(excess, 0, routes["overtime_limit"])).sum())
