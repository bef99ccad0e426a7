"""The arrays of a walk under the rules.

A *row* is a way to make an item, or after those a family. An *item* is a row that has a stock.
A lot's period is its start, and an item's periods are those of arrival.
"""

from __future__ import annotations

from itertools import accumulate
from typing import Annotated, Any, NamedTuple

import numpy as np

from lsframework.arrays import Flags1, Flags2, Floats1, Floats2, Ints1
from lsframework_localsearch.shared.books import NONE, Log, Queue, Shop, Totals, new_totals, record
from lsframework_localsearch.tuning import Tuning

# Values of the table of setups, besides 0 and 1. A firm lot that is carried in gives back its
# setup time; a stranded setup is one that carrying on needs, outside the row's window.
GIVEN_BACK, STRANDED_SETUP = -1.0, 2.0
# Values of the table of orders, besides 0.
TO_CLOSE, TO_OPEN = -1.0, 1.0
# Entry p + 1 is a cumulative good supply by period p: what the item aims at, what it must have,
# and what it had before the move.
_LEVELS = record(goal=float, must=float, had=float)
# A lot that may be made: its way and arrival, the good output that it has room for, the most that
# it and those before it can supply, and the supply that should and must be reached with it.
_SLOT = record(way=int, period=int, room=float, reach=float, goal=float, must=float)
_PRICES = record(fixed=float, per_unit=float, least=float, most=float, fits=float, per_excess=float)
_STACK = 256


class Service(NamedTuple):
    """How far each item may fall short of its demand and safety stock, and at what price."""

    may_wait: Flags1
    may_lose: Flags1
    soft: Flags1
    """It may fall short in some way."""
    demand: Floats2
    """0 for an item whose demand can neither wait nor be lost."""
    target: Floats2
    """The safety stock that has a price."""
    leeway: Floats2
    """The most that the item may be short by."""
    holding_cost: Floats2
    backlog_cost: Floats2
    lost_sale_cost: Floats2
    safety_stock_cost: Floats2


class Plant(NamedTuple):
    """The problem. Fields without a note are those of `Data`, or of the base model's plant."""

    tuning: Tuning
    service: Service
    any_soft: bool
    way_start: Ints1
    way_row: Ints1
    """The ways of each item, the cheapest last."""
    product: Ints1
    good: Floats1
    multiple: Floats1
    """0 for any quantity."""
    smallest: Floats2
    largest: Floats2
    """The allowed lots. `largest` is 0 where there can be none."""
    family: Ints1
    """The row of each way's family, or `NONE`."""
    member_start: Ints1
    member_row: Ints1
    """The ways in each row, which has none unless it is a family."""
    carrier: Ints1
    """The resource that can carry each row's setup, or `NONE`."""
    initial: Ints1
    """The row that each resource is set up for at the start, or `NONE`."""
    firm: Flags2
    """Whether a row has a firm lot, or a member with one."""
    costless: Flags1
    """A way that loses nothing by a lot in every period, as long as its family is set up."""
    dust: Floats1
    scale: Floats1
    """The size of each item's flow."""
    heat: Floats1
    movable: Ints1
    possible_saving: Floats1
    lead_time: Ints1
    first: Ints1
    stop: Ints1
    checked_stop: Ints1
    setup_cost: Floats2
    folded_cost: Floats2
    spare: Floats2
    arc_start: Ints1
    arc_parent: Ints1
    arc_component: Ints1
    arc_quantity: Floats1
    use_start: Ints1
    use_arc: Ints1
    route_start: Ints1
    route_resource: Ints1
    setup_time: Floats2
    unit_time: Floats2


class Scratch(NamedTuple):
    """What redoing one item works in. Tables by way are [way of the item, period of arrival]."""

    levels: Annotated[Any, _LEVELS, 1]
    slots: Annotated[Any, _SLOT, 1]
    prices: Annotated[Any, _PRICES, 2]
    wanted: Flags2
    lots: Floats2
    line: Floats1
    so_far: Floats1
    source: Ints1
    stack_row: Ints1
    stack_amount: Floats1


class Walk(NamedTuple):
    """A plan, and the scratch that lets a move be tried and taken back.

    `cells` stacks the tables below, so that one log restores them all. The first holds each way's
    lots, and for each family the number of members that have one.
    """

    cells: Floats2
    carried: int
    """For each resource, the row that it is set up for as the period begins, or `NONE`."""
    busy: int
    """For each resource that carries setups, the number of rows with a lot on it."""
    setups: int
    stock: int
    """Each item's stock above the required level, if it shipped all its demand on time."""
    short: int
    """How far below that level the item means to stay."""
    account: int
    """In column 0, what an item pays for falling short; in column 1, its part of `UNMET`."""
    orders: int
    """The changes of setups that a move asks for, until the item is redone."""
    shop: Shop
    log: Log
    queue: Queue
    scratch: Scratch
    dice: Ints1
    totals: Totals
    best: Floats1
    """The cells up to `busy`."""
    pull: Floats2
    touched: Ints1
    """The places in `shop.load`, `totals.touched` of them, whose carried setup needs a look."""
    backlog: Floats2
    lost: Floats2
    """These two are scratch, and are those of the plan only straight after `adopt`."""

    @classmethod
    def empty(cls, plant: Plant, shop: Shop, seed: int) -> Walk:
        (ways, periods), rows, resources = plant.spare.shape, len(plant.firm), len(shop.capacity)
        width = periods + 1
        heights = [rows, resources, resources, rows, ways, ways, ways, ways, resources]
        carried, busy, setups, stock, short, account, orders, load, height = accumulate(heights)
        cells = np.zeros((height, width))
        cells[carried:busy] = NONE
        flat = cells.reshape(-1)
        routes = np.diff(plant.route_start)
        logged = _LOGGED_ROWS_PER_ROUTE * (1 + routes[:ways] + routes[plant.family].clip(0))
        logged = np.bincount(plant.product, logged + 3 * np.diff(plant.arc_start)).astype(np.int64)
        most_ways = int(np.diff(plant.way_start).max())
        scratch = Scratch(
            np.zeros(width, _LEVELS),
            np.zeros(most_ways * width, _SLOT),
            np.zeros((most_ways, width), _PRICES),
            np.zeros((most_ways, width), dtype=np.bool_),
            np.zeros((most_ways, width)),
            np.zeros(width),
            np.zeros(width),
            np.zeros(width, dtype=np.int64),
            np.zeros(_STACK, dtype=np.int64),
            np.zeros(_STACK),
        )
        return cls(
            cells,
            *(carried, busy, setups, stock, short, account, orders),
            shop.for_walk(flat, load * width, width),
            Log.of(flat, logged, width),
            Queue.empty(ways),
            scratch,
            np.array([seed], dtype=np.int64),
            new_totals(),
            np.zeros(busy * width),
            np.zeros((ways, periods)),
            np.zeros(_STACK, dtype=np.int64),
            np.zeros((ways, periods)),
            np.zeros((ways, periods)),
        )


_LOGGED_ROWS_PER_ROUTE = 8


class Style(NamedTuple):
    """How one move spreads and how its lots are sized. The first four are as in the base model."""

    follow: float
    replan: bool
    pulled: bool
    spill: int
    defer: bool
    """What fits in no lot in time waits for a later one, if it may."""
    overtime: bool
    """Overtime counts as room."""
    add_lots: bool
    """An item whose lots have too little room opens more."""
    open_costless: bool
    lot_for_lot: bool
    """Each item's cheapest way is open in every period that the move changes."""
    relink: bool
    lenient: bool
    """An item may be left short of what it must have."""
    final: bool
    """The move will not be taken back, so it may outgrow the log."""
