"""Prices and routes the units that leave the trees, compiled.

They are made before a band or after it, wait, belong to a component that was cut off, or serve no
commodity. Such a unit pays no setup. All of them in one item and period then cost the same, so
one pass over the bill itself prices them.
"""

from lsframework.kernels import helper
from lsframework_commodity.board import (
    ASKED,
    BARRED,
    DRAWN,
    EARLY,
    LOT,
    MADE,
    MADE_EARLY,
    ROUNDING,
    SUPPLY,
    UNREACHABLE,
    VALUE,
    WAIT,
    WAITED,
    WHOLE,
    origin_of,
)
from lsframework_commodity.lateness import cheaper_wait, slack_cost
from lsframework_commodity.records import Dual, Prices
from lsframework_commodity.rule_tables import KINDS, LOST

_BY_SUPPLY, _BY_WAITING = -1, -2


@helper
def post_flows(dual: Dual, prices: Prices) -> float:
    """Fill `WHOLE`, `EARLY` and `VALUE`, components first."""
    flows, value = dual.flows, 0.0
    for index in range(len(flows.stocks) - 1, -1, -1):
        item = flows.stocks[index]
        for way in range(flows.way_start[item], flows.way_start[item + 1]):
            value += _post_way(dual, flows.ways[way])
        if dual.slack.allowed[item]:
            _post_losses(dual, prices, item)
        _post_stock(dual, prices, item)
    return value


@helper
def _post_way(dual: Dual, way: int) -> float:
    costs, flows, tally = dual.costs, dual.flows, dual.tally
    cells, row, origin = dual.board.cells, dual.board.row, origin_of(dual.board, way)
    first, stop = costs.first[way], costs.stop[way]
    for at in range(origin + first, origin + stop):
        cells[at + WHOLE * row] = cells[at + LOT * row]
    for arc in range(flows.arc_start[way], flows.arc_start[way + 1]):
        below = origin_of(dual.board, flows.arc_component[arc]) - origin + VALUE * row
        for at in range(origin + first, origin + stop):
            cost = flows.arc_quantity[arc] * cells[at + below]
            cells[at + WHOLE * row] += cost
            if flows.arc_is_cut[arc]:
                cells[at + LOT * row] = min(cells[at + LOT * row] + cost, BARRED)
    cheapest, start = BARRED, first
    for period in range(first, tally.setups.shape[1]):
        if period < stop and cells[origin + period + WHOLE * row] <= min(cheapest, UNREACHABLE):
            cheapest, start = cells[origin + period + WHOLE * row], period
        cells[origin + period + EARLY * row], tally.cheapest_start[way, period] = cheapest, start
        cells[origin + period + MADE_EARLY * row] = 0.0
    tally.surplus_start[way] = -1
    if cheapest >= 0 or flows.max_total[way] <= 0:
        return 0.0
    # Needless production would pay. Price the cap on production so that it just does not.
    tally.surplus_start[way] = start
    for period in range(first, tally.setups.shape[1]):
        cells[origin + period + EARLY * row] -= cheapest
        if period < stop:
            cells[origin + period + LOT * row] -= cheapest
    return cheapest * flows.max_total[way] * (1 + ROUNDING)


@helper
def _post_losses(dual: Dual, prices: Prices, item: int) -> None:
    """A lost sale leaves its unit in stock, so it is one more supply."""
    cells, row, tally = dual.board.cells, dual.board.row, dual.tally
    origin = origin_of(dual.board, item) - dual.costs.lead_time[item]
    least, lost_in = BARRED, _BY_SUPPLY
    for period in range(dual.costs.checked_stop[item]):
        cost = slack_cost(dual.slack, prices.slack, item, LOST, period)
        if cost <= least:
            least, lost_in = cost, period
        supply = tally.cheapest_supply[item, period]
        supplied = prices.supply[supply] if supply >= 0 else BARRED
        tally.fallback[item, period] = lost_in if least < supplied else _BY_SUPPLY
        cells[origin + period + SUPPLY * row] = min(least, supplied)
        cells[origin + period + DRAWN * row] = 0.0


@helper
def _post_stock(dual: Dual, prices: Prices, item: int) -> None:
    costs, flows, tally, board = dual.costs, dual.flows, dual.tally, dual.board
    cells, row, origin = board.cells, board.row, origin_of(board, item)
    for period in range(costs.checked_stop[item] - 1, -1, -1):
        at = origin + period
        supplied = at - costs.lead_time[item] + SUPPLY * row
        value, source = cells[supplied], _BY_SUPPLY
        if dual.slack.allowed[item]:
            cells[at + WAIT * row] = cheaper_wait(dual.slack, prices.slack, item, period)[0]
            later = cells[at + WAIT * row] + cells[at + 1 + VALUE * row]
            if later < value:
                value, source = later, _BY_WAITING
                if not flows.waits_in_tree[item]:
                    cells[supplied], tally.fallback[item, period] = later, _BY_WAITING
            cells[at + WAITED * row] = 0.0
        for index in range(flows.way_start[item], flows.way_start[item + 1]):
            way = flows.ways[index]
            made = cells[origin_of(board, way) + period - costs.lead_time[way] + EARLY * row]
            if made < value:
                value, source = made, way
        cells[at + VALUE * row] = value if value < UNREACHABLE else BARRED
        cells[at + ASKED * row], tally.source[item, period] = 0.0, source


@helper
def follow_flows(dual: Dual, prices: Prices) -> None:
    """Pass the units down the bill, parents first, into `MADE`, `DRAWN` and the slack used."""
    flows = dual.flows
    for item in flows.stocks:
        _follow_stock(dual, prices, item)
        for way in range(flows.way_start[item], flows.way_start[item + 1]):
            _follow_way(dual, flows.ways[way])


@helper
def _follow_stock(dual: Dual, prices: Prices, item: int) -> None:
    costs, tally, board = dual.costs, dual.tally, dual.board
    cells, row = board.cells, board.row
    for period in range(costs.checked_stop[item]):
        at, source = origin_of(board, item) + period, tally.source[item, period]
        asked, drawn = cells[at + ASKED * row], at - costs.lead_time[item] + DRAWN * row
        if source >= 0:
            made = origin_of(board, source) + period - costs.lead_time[source]
            cells[made + MADE_EARLY * row] += asked
        elif source == _BY_SUPPLY:
            cells[drawn] += asked
        if dual.slack.allowed[item]:
            waiting, fallback = (
                asked if source == _BY_WAITING else 0.0,
                tally.fallback[item, period],
            )
            if fallback == _BY_WAITING:
                waiting += cells[drawn]
            elif fallback != _BY_SUPPLY:
                tally.slack_used[item * KINDS + LOST, fallback] += cells[drawn]
            if fallback != _BY_SUPPLY:
                cells[drawn] = 0.0
            cells[at + 1 + ASKED * row] += waiting
            kind = cheaper_wait(dual.slack, prices.slack, item, period)[1]
            tally.slack_used[item * KINDS + kind, period] += waiting + cells[at + WAITED * row]


@helper
def _follow_way(dual: Dual, way: int) -> None:
    costs, flows, tally = dual.costs, dual.flows, dual.tally
    cells, row, origin = dual.board.cells, dual.board.row, origin_of(dual.board, way)
    first, stop, loose = costs.first[way], costs.stop[way], tally.loose
    total = 0.0
    for period in range(first, tally.setups.shape[1]):
        early = cells[origin + period + MADE_EARLY * row]
        loose[period] = 0.0
        loose[tally.cheapest_start[way, period]] += early
        total += early + (cells[origin + period + MADE * row] if period < stop else 0.0)
    if tally.surplus_start[way] >= 0:
        loose[tally.surplus_start[way]] += max(flows.max_total[way] - total, 0.0)
    for period in range(first, stop):
        cells[origin + period + MADE * row] += loose[period]
    for arc in range(flows.arc_start[way], flows.arc_start[way + 1]):
        asked = origin_of(dual.board, flows.arc_component[arc]) + ASKED * row
        for period in range(first, stop):
            made = cells[origin + period + MADE * row] if flows.arc_is_cut[arc] else loose[period]
            cells[asked + period] += flows.arc_quantity[arc] * made
