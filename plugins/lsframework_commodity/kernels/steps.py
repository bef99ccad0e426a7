"""Moves the prices that belong to no path, from what the commodities used, compiled."""

from lsframework import FREE
from lsframework.arrays import Fixings
from lsframework.kernels import helper
from lsframework_commodity.kernels.posting import is_started
from lsframework_commodity.kernels.records import Costs, Dual, Pace, Prices, Tally
from lsframework_commodity.layout.board import MEMORY, NOT_ZERO, origin_of

_SUPPLY_RATE = 0.5
"""The supply prices' rate, relative to that of the shares."""
_ROW_MEMORY = 0.7
"""The part of a row's earlier violation that its next step keeps."""
HIGHEST_PRICE = 1e60
"""The most that a price may be, in steps. Where there is no plan, some grow without end."""
_FULLEST = 3.0
"""A lot counts as at most this many times its cap."""


@helper
def raised(
    share: float, recent: float, used: float, rate: float, pace: Pace
) -> tuple[float, float]:
    """A share and its recent usage, moved as `follow_tree` moves a path's."""
    recent = used + MEMORY * (recent - used) + NOT_ZERO
    return share * (1 + rate * recent) + pace.floor * rate, recent


@helper
def smoothed(recent: float, excess: float) -> tuple[float, float]:
    """The direction of a row's price, from -1 to 1, and its recent relative violation."""
    recent = excess + _ROW_MEMORY * (recent - excess) + NOT_ZERO
    return min(max(recent, -1.0), 1.0), recent


@helper
def count_setup(
    costs: Costs, tally: Tally, item: int, period: int, lot: float, setup: float, pace: Pace
) -> None:
    """Add to the loads, and to the average setup."""
    tally.setups[item, period] += pace.averaging * setup
    for route in range(costs.route_start[item], costs.route_start[item + 1]):
        tally.load[costs.route_resource[route], period] += (
            costs.unit_time[route, period] * lot + costs.setup_time[route, period] * setup
        )


@helper
def collect(dual: Dual, prices: Prices, fixings: Fixings, rate: float, pace: Pace) -> None:
    """Read lots, setups and loads off the board, and move the shares of caps and covers.

    It leaves in `board.served` how far each lot is started.
    """
    costs, board, tally, recent = dual.costs, dual.board, dual.tally, dual.recent
    cells = board.cells
    for item in range(len(costs.first)):
        for period in range(costs.first[item], costs.stop[item]):
            at, cell = origin_of(board, item) + period, (item, period)
            lot, setup = cells[at + board.made], cells[at + board.served]
            # These two rows have no part in the payments for a setup or a carry-over alone.
            part = 1.0
            if costs.may_be_carried[item]:
                part = cells[at + board.setup] * cells[at + board.per_payment]
            if costs.cap[cell] > 0:
                used = min(lot / costs.cap[cell], _FULLEST) if tally.cap_binds[cell] else 0.0
                share = prices.lot_shares[cell] * cells[at + board.scale]
                setup += share * used
                prices.lot_shares[cell], recent.lot_shares[cell] = raised(
                    share, recent.lot_shares[cell], part * used, rate, pace
                )
            if period < costs.cover_stop[item]:
                used = 1.0 if period == tally.cover_start[item] else 0.0
                share = prices.cover_shares[cell] * cells[at + board.scale]
                setup += share * used
                prices.cover_shares[cell], recent.cover_shares[cell] = raised(
                    share, recent.cover_shares[cell], part * used, rate, pace
                )
            cells[at + board.served] = 1.0 if is_started(costs, fixings, item, period) else setup
            if fixings[cell] != FREE:
                setup = float(fixings[cell])
            tally.setups[cell] += NOT_ZERO - pace.averaging * tally.setups[cell]
            count_setup(costs, tally, item, period, lot, setup, pace)


@helper
def move_supply_prices(dual: Dual, prices: Prices, rate: float) -> None:
    costs, board, supplies, tally = dual.costs, dual.board, dual.supplies, dual.tally
    for supply in range(len(supplies.item)):
        item = supplies.item[supply]
        drawn = origin_of(board, item) - costs.lead_time[item] + board.drawn
        for period in range(supplies.arrives[supply], supplies.expires[supply]):
            if tally.cheapest_supply[item, period] == supply:
                tally.draw[supply] += board.cells[drawn + period]
        direction, dual.recent.supply[supply] = smoothed(
            dual.recent.supply[supply], tally.draw[supply] / supplies.size[supply]
        )
        moved = prices.supply[supply] + rate * _SUPPLY_RATE * dual.units.worth[item] * direction
        prices.supply[supply] = moved if supplies.exhausted[supply] else max(moved, 0.0)
