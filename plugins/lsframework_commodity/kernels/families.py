"""Shares each family's setup among the members that could have a lot in that period, compiled."""

from lsframework.arrays import Fixings
from lsframework.kernels import helper
from lsframework_commodity.kernels.posting import is_barred
from lsframework_commodity.kernels.records import Dual, Pace, Prices
from lsframework_commodity.kernels.steps import raised
from lsframework_commodity.layout.board import origin_of


@helper
def post_families(dual: Dual, prices: Prices, fixings: Fixings) -> None:
    families, board, shares = dual.families, dual.board, prices.family_shares
    for family in range(len(families.setup_cost)):
        members = families.members[
            families.member_start[family] : families.member_start[family + 1]
        ]
        for period in range(fixings.shape[1]):
            cost, total = families.setup_cost[family, period], 0.0
            for route in range(families.route_start[family], families.route_start[family + 1]):
                price = prices.capacity[families.route_resource[route], period]
                cost += price * families.setup_time[route, period]
            for item in members:
                if is_barred(dual.costs, fixings, item, period):
                    shares[item, period] = 0.0
                total += shares[item, period]
            for item in members:
                if shares[item, period] > 0:
                    shares[item, period] /= total
                    at = origin_of(board, item) + period + board.setup_change
                    board.cells[at] += shares[item, period] * cost


@helper
def move_family_shares(dual: Dual, prices: Prices, rate: float, pace: Pace) -> None:
    """Raise the shares of the members that have lots, and count the families' setup times."""
    families, board = dual.families, dual.board
    shares, recent = prices.family_shares, dual.recent.family_shares
    for family in range(len(families.setup_cost)):
        members = families.members[
            families.member_start[family] : families.member_start[family + 1]
        ]
        for period in range(shares.shape[1]):
            setup = 0.0
            for item in members:
                if not dual.costs.barred[item, period]:
                    used = board.cells[origin_of(board, item) + period + board.served]
                    setup += shares[item, period] * used
                    shares[item, period], recent[item, period] = raised(
                        shares[item, period], recent[item, period], used, rate, pace
                    )
            for route in range(families.route_start[family], families.route_start[family + 1]):
                time = families.setup_time[route, period] * setup
                dual.tally.load[families.route_resource[route], period] += time
