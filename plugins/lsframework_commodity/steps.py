"""Moves the prices that belong to no path, from what the commodities used, compiled."""

from typing import NamedTuple

from lsframework import FREE
from lsframework.arrays import Fixings, Floats2
from lsframework.kernels import helper
from lsframework_commodity.paths import (
    BARRED,
    DRAWN,
    MADE,
    MEMORY,
    SCALE,
    SERVED,
)
from lsframework_commodity.posting import Dual, origin_of
from lsframework_commodity.state import Prices

_SUPPLY_RATE = 0.5
_ROW_MEMORY = 0.7
"""The part of a row's earlier violation that its next step keeps."""


class Pace(NamedTuple):
    """How far the prices move. The rate falls evenly over the steps of one call."""

    steps: int
    first_rate: float
    last_rate: float
    capacity: float
    """The capacity prices' rate, relative to that of the shares."""
    floor: float
    """Added to every share, so that one which has faded can grow again."""
    averaging: float
    """The weight of the latest step in the fractional setups."""


@helper
def _raise(
    shares: Floats2,
    usage: Floats2,
    item: int,
    period: int,
    used: float,
    scale: float,
    rate: float,
    pace: Pace,
) -> float:
    """Move one share as `follow_tree` moves a path's, and return its part in the setup's value."""
    share = shares[item, period] * scale
    usage[item, period] = used + MEMORY * (usage[item, period] - used) + 1e-20
    shares[item, period] = share * (1 + rate * usage[item, period]) + pace.floor * rate
    return share * used


@helper
def collect(dual: Dual, prices: Prices, fixings: Fixings, rate: float, pace: Pace) -> None:
    """Read lots, setups and loads off the board, and move the shares of the lot-size rows."""
    costs, board, tally = dual.costs, dual.board, dual.tally
    cells, width = board.cells, board.width
    for item in range(len(costs.first)):
        origin = origin_of(board, item)
        for period in range(costs.first[item], fixings.shape[1]):
            early = cells[origin + period + board.layer + MADE * width]
            if early > 0:
                cells[origin + tally.cheapest_start[item, period] + MADE * width] += early
        for period in range(costs.first[item], costs.stop[item]):
            lot = cells[origin + period + MADE * width]
            setup = cells[origin + period + SERVED * width]
            scale = cells[origin + period + SCALE * width]
            if costs.capped[item, period]:
                fill = min(lot / costs.max_lot[item, period], 3.0)
                setup += _raise(
                    prices.lot_shares, tally.lot_usage, item, period, fill, scale, rate, pace
                )
            if period < costs.cover_stop[item]:
                used = 1.0 if period == tally.cover_start[item] else 0.0
                setup += _raise(
                    prices.cover_shares, tally.cover_usage, item, period, used, scale, rate, pace
                )
            if fixings[item, period] != FREE:
                setup = float(fixings[item, period])
            tally.setups[item, period] += pace.averaging * (
                setup - tally.setups[item, period] + 1e-20
            )
            for route in range(costs.route_start[item], costs.route_start[item + 1]):
                tally.load[costs.route_resource[route], period] += (
                    costs.unit_time[route, period] * lot + costs.setup_time[route, period] * setup
                )


@helper
def move_row_prices(dual: Dual, prices: Prices, rate: float, pace: Pace) -> None:
    """Step the prices of supplies and capacity along their relative violations."""
    costs, board, supplies, tally = dual.costs, dual.board, dual.supplies, dual.tally
    for supply in range(len(supplies.item)):
        item = supplies.item[supply]
        for period in range(supplies.arrives[supply], tally.setups.shape[1]):
            at = origin_of(board, item) + period - costs.lead_time[item] + DRAWN * board.width
            if tally.cheapest_supply[item, period] == supply:
                tally.draw[supply] += board.cells[at]
            if tally.cheapest_supply[len(costs.first) + item, period] == supply:
                tally.draw[supply] += board.cells[at + board.layer]
        excess = tally.draw[supply] / supplies.size[supply]
        excess += _ROW_MEMORY * (tally.excess_draw[supply] - excess)
        tally.excess_draw[supply] = excess
        step = rate * _SUPPLY_RATE * costs.supply_unit[supply] * min(max(excess, -1.0), 1.0)
        moved = prices.supply[supply] + step
        prices.supply[supply] = moved if supplies.exhausted[supply] else max(moved, 0.0)
    for resource in range(prices.capacity.shape[0]):
        for period in range(prices.capacity.shape[1]):
            price = prices.capacity[resource, period]
            excess = tally.load[resource, period] / costs.capacity_scale[resource]
            excess += _ROW_MEMORY * (tally.excess_load[resource, period] - excess)
            tally.excess_load[resource, period] = excess
            unit = pace.capacity * (costs.capacity_unit[resource] + 0.3 * price)
            moved = min(max(price + rate * unit * min(max(excess, -1.0), 1.0), 0.0), 1e100)
            # The function has a kink at the cost of overtime, and ends there if that is unlimited.
            kink, extra = (
                costs.overtime_cost[resource, period],
                costs.overtime_limit[resource, period],
            )
            if moved > kink and extra > 0 and (price < kink or extra > BARRED):
                moved = kink
            prices.capacity[resource, period] = moved
