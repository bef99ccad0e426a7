"""Prices the rows that hold a lot to its smallest size, compiled.

At a price, each unit earns it, and starting a lot costs it once for every unit of the minimum.
"""

from lsframework.kernels import helper
from lsframework_commodity.kernels.records import Dual, Prices
from lsframework_commodity.kernels.steps import smoothed
from lsframework_commodity.layout.board import origin_of

_RATE = 0.3
"""These prices' rate, relative to that of the shares."""


@helper
def post_min_lots(dual: Dual, prices: Prices) -> None:
    costs, board, cells = dual.costs, dual.board, dual.board.cells
    for item in range(len(prices.min_lot)):
        for period in range(costs.first[item], costs.stop[item]):
            at, price = origin_of(board, item) + period, prices.min_lot[item, period]
            cells[at + board.unit_change] -= price
            cells[at + board.setup_change] += price * costs.min_lot[item, period]


@helper
def move_min_lot_prices(dual: Dual, prices: Prices, rate: float) -> None:
    costs, board, cells = dual.costs, dual.board, dual.board.cells
    for item in range(len(prices.min_lot)):
        with_components = len(dual.flows.max_total) > 0 and dual.flows.max_total[item] > 0
        for period in range(costs.first[item], costs.stop[item]):
            at, cell = origin_of(board, item) + period, (item, period)
            if costs.min_lot[cell] > 0:
                lacking = cells[at + board.served] - cells[at + board.made] / costs.min_lot[cell]
                direction, dual.recent.min_lot[cell] = smoothed(dual.recent.min_lot[cell], lacking)
                step = (
                    rate * _RATE * (dual.units.own_worth[item] + prices.min_lot[cell]) * direction
                )
                # Past the cost of a needless unit, making one is the cheaper way to fill the lot.
                needless = cells[at + (board.whole if with_components else board.lot)]
                prices.min_lot[cell] = max(prices.min_lot[cell] + min(step, needless), 0.0)
