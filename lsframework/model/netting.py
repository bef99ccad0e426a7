"""The least and the most that each item can make. This is the solvers' one netting."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from lsframework.arrays import Floats1, Floats2, Ints1
from lsframework.model.draft import Draft
from lsframework.model.tolerances import DUST


class Windows(NamedTuple):
    lead_time: Ints1
    first: Ints1
    stop: Ints1
    checked_stop: Ints1


class Needs(NamedTuple):
    """`Data` describes these."""

    net_requirement: Floats2
    net_arrival: Floats2
    shortage: Floats2
    max_total: Floats1


def needs(
    draft: Draft,
    arcs: dict[str, Any],
    windows: Windows,
    spare: Floats2,
    safety_stock: Floats2,
    flow: Floats2,
    supplied: bool,
) -> Needs:
    """Net parents first. Dust, which is measured against `flow`, is forgiven in `spare`."""
    lead_time, first, stop, checked_stop = (array.tolist() for array in windows)
    cumulative, net, arriving, shortage = np.zeros((4, *spare.shape))
    max_total = np.zeros(len(spare))
    above_target = spare + (draft.required - safety_stock)
    allowed = draft.in_window & (draft.max_lot > 0)
    round_up = np.maximum((draft.min_lot * allowed).max(axis=1), draft.round_up)
    ways: dict[int, list[int]] = {}
    for way, item in enumerate(draft.makes.tolist()):
        ways.setdefault(item, []).extend([way] if first[way] < stop[way] else [])
    for item, usable in ways.items():
        uses = arcs["use_arc"][arcs["use_start"][item] : arcs["use_start"][item + 1]]
        parents, quantity = arcs["arc_parent"][uses], arcs["arc_quantity"][uses]
        end = checked_stop[item]
        drawn = quantity @ cumulative[parents, :end]
        dust = DUST * (flow[item, :end] + drawn)
        lacking, forgiven = _lacking(
            drawn - spare[item, :end] - draft.stock_relief[item, :end], dust
        )
        if forgiven is not None:
            spare[item, :end] += forgiven
        arrival = min((first[way] + lead_time[way] for way in usable), default=end)
        shortage[item, :arrival] = lacking[:arrival]
        if not usable:
            continue
        lacking[arrival] += 0 if supplied else lacking[:arrival].sum()
        arriving[item, arrival:end] = lacking[arrival:]
        least, drawn_at_most = lacking[arrival:].sum(), quantity @ max_total[parents]
        short = max(-above_target[item, arrival:end].min(), draft.least_short[item])
        need = drawn_at_most + short
        exact = need <= least + dust[-1] + DUST * drawn_at_most
        for way in usable:
            total = (least if exact else need) / draft.good[way]
            if len(usable) == 1:
                net[way, first[way] : stop[way]] = lacking[arrival:] / draft.good[way]
                np.cumsum(net[way], out=cumulative[way])
                total = cumulative[way, -1] if exact else total
            max_total[way] = total + max(round_up[way] if total else 0.0, draft.headroom[way])
    return Needs(net, arriving, shortage, max_total)


def _lacking(short: Floats1, dust: Floats1) -> tuple[Floats1, Floats1 | None]:
    """What must arrive in each period, and the dust that has been forgiven so far, if any."""
    lacking = np.maximum.accumulate(np.maximum(short, 0))
    lacking[1:] -= lacking[:-1].copy()
    tiny = (lacking > 0) & (lacking <= dust)
    if not tiny.any():
        return lacking, None
    tiny &= np.cumsum(lacking * tiny) <= dust
    return lacking * ~tiny, np.cumsum(lacking * tiny)


def max_lots(draft: Draft, needs: Needs, routes: dict[str, Any]) -> Floats2:
    """The big-M of each lot: what is left to make, what fits, and what the lot sizes allow."""
    net = needs.net_requirement
    # Summing what remains, rather than subtracting what is made, leaves exact zeros at the end.
    remaining = np.cumsum(net[:, ::-1], axis=1)[:, ::-1]
    surplus = needs.max_total - np.cumsum(net, axis=1)[:, -1]
    most = np.where(draft.has_pin, 0.0, np.minimum(remaining + surplus[:, None], draft.max_lot))
    whole = (draft.capacity + draft.capacity_relief + routes["overtime_limit"])[
        routes["route_resource"]
    ]
    room = whole - routes["setup_time"] * ~draft.loose_setup[routes["route_item"], None]
    room[room < DUST * whole] = 0
    timed = routes["unit_time"] > 0
    fits = np.divide(room, routes["unit_time"], out=np.full(room.shape, np.inf), where=timed)
    np.minimum.at(most, routes["route_item"], fits)
    packed = draft.multiple > 0
    pack = draft.multiple[packed, None]
    most[packed] = pack * np.floor(most[packed] * (1 + DUST) / pack)
    possible = draft.in_window & (most > 0) & (most * (1 + DUST) >= draft.min_lot)
    return np.where(possible, np.maximum(most, draft.min_lot), 0.0)


def sized(
    due: list[float], least: list[float], most: list[float], pack: float, dust: float
) -> list[float]:
    """Lots that keep up with the cumulative amounts `due`, as far as the sizes let them."""
    if pack:
        most = [pack * math.floor(m * (1 + DUST) / pack) if m < math.inf else m for m in most]
    most = [high if high >= low else 0.0 for low, high in zip(least, most, strict=True)]
    for period in range(len(due) - 1, 0, -1):
        due[period - 1] = max(due[period - 1], due[period] - most[period])
    lots, made = [], 0.0
    for needed, low, high in zip(due, least, most, strict=True):
        lot = needed - made
        if lot > dust and pack:
            lot = pack * math.ceil((lot - dust) / pack)
        lots.append(min(max(lot, low), high) if lot > dust else 0.0)
        made += lots[-1]
    return lots
