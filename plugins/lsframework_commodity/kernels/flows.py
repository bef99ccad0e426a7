"""Prices and routes the units that leave the trees, compiled.

They are made before a band or after it, wait, belong to a component that was cut off, or serve no
commodity. Such a unit pays no setup. All of them in one item and period then cost the same, so
one pass over the bill itself prices them.
"""

from lsframework.kernels import helper
from lsframework_commodity.kernels.lateness import cheaper_wait, slack_cost
from lsframework_commodity.kernels.records import Dual, Prices
from lsframework_commodity.layout.board import BARRED, ROUNDING, UNREACHABLE, origin_of, span
from lsframework_commodity.layout.rule_tables import KINDS, LOST

_BY_SUPPLY, _BY_WAITING = -1, -2


@helper
def post_flows(dual: Dual, prices: Prices) -> float:
    """Fill `board.whole`, `board.early` and `board.value`, components first."""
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
    costs, flows, tally, board = dual.costs, dual.flows, dual.tally, dual.board
    first, stop, periods = costs.first[way], costs.stop[way], tally.setups.shape[1]
    lot = board.cells[span(board, board.lot, way, first, stop)]
    whole = board.cells[span(board, board.whole, way, first, stop)]
    early = board.cells[span(board, board.early, way, first, periods)]
    for index in range(len(lot)):
        whole[index] = lot[index]
    for arc in range(flows.arc_start[way], flows.arc_start[way + 1]):
        below = board.cells[span(board, board.value, flows.arc_component[arc], first, stop)]
        quantity = flows.arc_quantity[arc]
        for index in range(len(lot)):
            whole[index] += quantity * below[index]
        for index in range(len(lot) if flows.arc_is_cut[arc] else 0):
            lot[index] = min(lot[index] + quantity * below[index], BARRED)
    cheapest, start = BARRED, first
    made = board.cells[span(board, board.made_early, way, first, periods)]
    starts = tally.cheapest_start[way, first:]
    for index in range(len(early)):
        if index < len(lot) and whole[index] <= min(cheapest, UNREACHABLE):
            cheapest, start = whole[index], first + index
        early[index], made[index], starts[index] = cheapest, 0.0, start
    tally.surplus_start[way] = -1
    if cheapest >= 0 or flows.max_total[way] <= 0:
        return 0.0
    # Needless production would pay. Price the cap on production so that it just does not.
    tally.surplus_start[way] = start
    for index in range(len(early)):
        early[index] -= cheapest
    for index in range(len(lot)):
        lot[index] -= cheapest
    return cheapest * flows.max_total[way] * (1 + ROUNDING)


@helper
def _post_losses(dual: Dual, prices: Prices, item: int) -> None:
    """A lost sale leaves its unit in stock, so it is one more supply."""
    board, cells, tally = dual.board, dual.board.cells, dual.tally
    origin = origin_of(board, item) - dual.costs.lead_time[item]
    least, lost_in = BARRED, _BY_SUPPLY
    for period in range(dual.costs.checked_stop[item]):
        cost = slack_cost(dual.slack, prices.slack, item, LOST, period)
        if cost <= least:
            least, lost_in = cost, period
        supply = tally.cheapest_supply[item, period]
        supplied = prices.supply[supply] if supply >= 0 else BARRED
        tally.fallback[item, period] = lost_in if least < supplied else _BY_SUPPLY
        cells[origin + period + board.supply] = min(least, supplied)
        cells[origin + period + board.drawn] = 0.0


@helper
def _post_stock(dual: Dual, prices: Prices, item: int) -> None:
    costs, flows, tally, board = dual.costs, dual.flows, dual.tally, dual.board
    end, lead, source = costs.checked_stop[item], costs.lead_time[item], tally.source[item]
    value = board.cells[span(board, board.value, item, 0, end + 1)]
    asked = board.cells[span(board, board.asked, item, 0, end)]
    supplied = board.cells[span(board, board.supply, item, -lead, end - lead)]
    for period in range(end):
        value[period], source[period], asked[period] = supplied[period], _BY_SUPPLY, 0.0
    for way in flows.ways[flows.way_start[item] : flows.way_start[item + 1]]:
        delay = costs.lead_time[way]
        made = board.cells[span(board, board.early, way, -delay, end - delay)]
        for period in range(end):
            source[period] = way if made[period] < value[period] else source[period]
            value[period] = min(made[period], value[period])
    if dual.slack.allowed[item]:
        wait = board.cells[span(board, board.wait, item, 0, end)]
        waited = board.cells[span(board, board.waited, item, 0, end)]
        for period in range(end - 1, -1, -1):
            wait[period] = cheaper_wait(dual.slack, prices.slack, item, period)[0]
            waited[period] = 0.0
            later = wait[period] + value[period + 1]
            if later < supplied[period] and not flows.waits_in_tree[item]:
                supplied[period], tally.fallback[item, period] = later, _BY_WAITING
            if later < value[period]:
                value[period], source[period] = later, _BY_WAITING


@helper
def follow_flows(dual: Dual, prices: Prices) -> None:
    """Pass the units down the bill, parents first, into what is made, drawn and left short."""
    flows = dual.flows
    for item in flows.stocks:
        _follow_stock(dual, prices, item)
        for way in range(flows.way_start[item], flows.way_start[item + 1]):
            _follow_way(dual, flows.ways[way])


@helper
def _follow_stock(dual: Dual, prices: Prices, item: int) -> None:
    costs, tally, board = dual.costs, dual.tally, dual.board
    cells = board.cells
    for period in range(costs.checked_stop[item]):
        at, source = origin_of(board, item) + period, tally.source[item, period]
        asked, drawn = cells[at + board.asked], at - costs.lead_time[item] + board.drawn
        if asked == 0 and not dual.slack.allowed[item]:
            continue
        if source >= 0:
            made = origin_of(board, source) + period - costs.lead_time[source]
            cells[made + board.made_early] += asked
        elif source == _BY_SUPPLY:
            cells[drawn] += asked
        if dual.slack.allowed[item]:
            waiting = asked if source == _BY_WAITING else 0.0
            fallback = tally.fallback[item, period]
            if fallback == _BY_WAITING:
                waiting += cells[drawn]
            elif fallback != _BY_SUPPLY:
                tally.slack_used[item * KINDS + LOST, fallback] += cells[drawn]
            if fallback != _BY_SUPPLY:
                cells[drawn] = 0.0
            cells[at + 1 + board.asked] += waiting
            kind = cheaper_wait(dual.slack, prices.slack, item, period)[1]
            tally.slack_used[item * KINDS + kind, period] += waiting + cells[at + board.waited]


@helper
def _follow_way(dual: Dual, way: int) -> None:
    costs, flows, tally, board = dual.costs, dual.flows, dual.tally, dual.board
    first, stop, periods = costs.first[way], costs.stop[way], tally.setups.shape[1]
    made = board.cells[span(board, board.made, way, first, stop)]
    early = board.cells[span(board, board.made_early, way, first, periods)]
    loose, starts, total = tally.loose[first:], tally.cheapest_start[way, first:], 0.0
    for index in range(len(early)):
        loose[index] = 0.0
        if early[index] > 0:
            tally.loose[starts[index]] += early[index]
            total += early[index]
    if tally.surplus_start[way] >= 0:
        surplus = max(flows.max_total[way] - total - made.sum(), 0.0)
        tally.loose[tally.surplus_start[way]] += surplus
        total += surplus
    for index in range(len(made) if total > 0 else 0):
        made[index] += loose[index]
    for arc in range(flows.arc_start[way], flows.arc_start[way + 1]):
        if total > 0 or flows.arc_is_cut[arc]:
            asked = board.cells[span(board, board.asked, flows.arc_component[arc], first, stop)]
            passed, quantity = made if flows.arc_is_cut[arc] else loose, flows.arc_quantity[arc]
            for index in range(len(made)):
                asked[index] += quantity * passed[index]
