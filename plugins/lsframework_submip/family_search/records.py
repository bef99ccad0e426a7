"""The tables of the estimate. One is [item, period] unless its note says otherwise.

They have single precision, so each item counts in its whole flow and money in a typical cost.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsframework.arrays import Flags1, Flags2, Floats1, Ints1, Ints2

Singles1 = Annotated[NDArray[np.float32], "float32", 1]
Singles2 = Annotated[NDArray[np.float32], "float32", 2]
Singles3 = Annotated[NDArray[np.float32], "float32", 3]

ZERO, ONE = np.float32(0), np.float32(1)
NEVER = np.float32(1e15)
"""The cost of what cannot be done."""


class Network(NamedTuple):
    """How a unit can come into stock. A lot's figures are for each good unit."""

    makes: Ints1
    lead_time: Ints1
    checked_stop: Ints1
    unit_cost: Singles2
    """`NEVER` where no lot may start."""
    setup: Ints2
    """The place of the setup that a lot needs. One past the last means none."""
    holding_cost: Singles2
    arc_start: Ints1
    arc_component: Ints1
    arc_quantity: Singles1
    route_start: Ints1
    route_row: Ints1
    """The row of the route's resource in the first period."""
    route_share: Singles2
    """[route, period]: a unit's share of the row."""
    supply_start: Ints1
    """Item i has supplies `range(supply_start[i], supply_start[i + 1])`, which are also rows."""
    supply_period: Ints1
    supply_share: Singles1
    supply_cost: Singles1
    """A unit that is drawn is no longer held to the end, so this is not positive."""


class Demand(NamedTuple):
    """What must leave each stock."""

    exists: Flags1
    """For each item."""
    firm: Singles2
    flexible: Singles2
    """What may wait or be lost."""
    waiting_cost: Singles2
    losing_cost: Singles2


class Rows(NamedTuple):
    """The supplies and then the capacities, each scaled to a side of about 1."""

    overtime_cost: Singles1
    overtime_limit: Singles1
    highest_price: Singles1


class Batch(NamedTuple):
    """The tables to price, which are the first axis."""

    setups: Flags2
    sides: Singles2
    prices: Singles2
    """To start from. They are replaced by the best that were met."""
    paid: Floats1
    """What is paid whatever the lots."""
    cutoff: Floats1
    value: Floats1
    """The result."""


class Lanes(NamedTuple):
    """What each lane is working on."""

    table: Ints1
    """Its place in the batch, or -1."""
    steps: Ints1
    barred: Singles2
    """[setup, lane]: 0 or `NEVER`."""
    sides: Singles2
    """[row, lane], like the next three."""
    prices: Singles2
    excess: Singles2
    direction: Singles2
    value: Singles1
    memory: Singles1
    rise: Singles1
    """What the next step means to gain."""


class Work(NamedTuple):
    """Scratch space: [item, period, lane], then [period, lane], then [lane]."""

    lot_price: Singles3
    price: Singles3
    """Of a unit in stock."""
    wanted: Singles3
    queue: Singles2
    """The price of a unit of one item's demand that is open."""
    amount: Singles1


class Pace(NamedTuple):
    """How each ascent runs."""

    steps: int
    memory: float
    """The part of a step's direction that comes from the steps before."""
    aim: float
    """It first aims this far above the cutoff, as a share of it."""
    bold_steps: int
    """From here on, the aim sinks towards the best value."""
    sinking: float
    """What each of those steps multiplies the distance by."""
