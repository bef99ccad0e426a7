"""The cheapest way to meet all demand at each lane's prices, and what it uses, compiled."""

import numpy as np

from lsframework.kernels import helper
from lsframework_submip.family_search.records import (
    NEVER,
    ONE,
    ZERO,
    Demand,
    Lanes,
    Network,
    Singles1,
    Work,
)


@helper
def fill(target: Singles1, value: np.float32) -> None:
    for lane in range(len(target)):
        target[lane] = value


@helper
def _add(target: Singles1, factor: np.float32, source: Singles1) -> None:
    for lane in range(len(target)):
        target[lane] += factor * source[lane]


@helper
def _lower(target: Singles1, source: Singles1, extra: np.float32) -> None:
    for lane in range(len(target)):
        other, own = source[lane] + extra, target[lane]
        target[lane] = other if other < own else own


@helper
def price_stocks(network: Network, lanes: Lanes, work: Work) -> None:
    """The cheapest unit of each item in each period, components first."""
    n_items, n_periods, _ = work.price.shape
    fill(work.price.reshape(-1), NEVER)
    for way in range(n_items - 1, -1, -1):
        item, lead = network.makes[way], network.lead_time[way]
        for start in range(n_periods - lead):
            _price_lot(network, way, start, lanes, work)
            _lower(work.price[item, start + lead], work.lot_price[way, start], ZERO)
        if item != way:
            continue
        for supply in range(network.supply_start[item], network.supply_start[item + 1]):
            _price_supply(network, supply, lanes, work)
            _lower(work.price[item, network.supply_period[supply]], work.amount, ZERO)
        _price_holding(network, item, work)


@helper
def _price_holding(network: Network, item: int, work: Work) -> None:
    # A loop that reads one period of a table and writes the next is not vectorised.
    held = work.amount
    fill(held, NEVER)
    for period in range(network.checked_stop[item]):
        price, holding = work.price[item, period], network.holding_cost[item, period]
        for lane in range(len(held)):
            least = held[lane] if held[lane] < price[lane] else price[lane]
            price[lane], held[lane] = least, least + holding


@helper
def _price_lot(network: Network, way: int, start: int, lanes: Lanes, work: Work) -> None:
    lot, barred = work.lot_price[way, start], lanes.barred[network.setup[way, start]]
    unit_cost = network.unit_cost[way, start]
    for lane in range(len(lot)):
        lot[lane] = unit_cost + barred[lane]
    for route in range(network.route_start[way], network.route_start[way + 1]):
        _add(lot, network.route_share[route, start], lanes.prices[network.route_row[route] + start])
    for arc in range(network.arc_start[way], network.arc_start[way + 1]):
        component = network.arc_component[arc]
        if start < network.checked_stop[component]:
            _add(lot, network.arc_quantity[arc], work.price[component, start])


@helper
def _price_supply(network: Network, supply: int, lanes: Lanes, work: Work) -> None:
    fill(work.amount, network.supply_cost[supply])
    _add(work.amount, network.supply_share[supply], lanes.prices[supply])


@helper
def meet_demand(network: Network, demand: Demand, lanes: Lanes, work: Work) -> None:
    """Add its cost to each lane's value, and what it uses to the lane's excess."""
    fill(work.wanted.reshape(-1), ZERO)
    for way in range(len(network.makes)):
        if network.makes[way] == way:
            if demand.exists[way]:
                _ship(demand, way, network.checked_stop[way], lanes, work)
            _find_sources(network, way, lanes, work)
        for start in range(work.price.shape[1] - network.lead_time[way]):
            _start_lot(network, way, start, lanes, work)


@helper
def _ship(demand: Demand, item: int, stop: int, lanes: Lanes, work: Work) -> None:
    for period in range(stop - 1, -1, -1):
        fill(work.queue[period], NEVER)
        _lower(work.queue[period], work.price[item, period], ZERO)
        if period + 1 < stop:
            _lower(work.queue[period], work.queue[period + 1], demand.waiting_cost[item, period])
    waiting = work.amount
    fill(waiting, ZERO)
    for period in range(stop):
        firm, flexible = demand.firm[item, period], demand.flexible[item, period]
        price, queue, losing = work.price[item, period], work.queue[period], demand.losing_cost
        wanted, lost = work.wanted[item, period], losing[item, period]
        _add(lanes.value, firm, price)
        for lane in range(len(waiting)):
            waiting[lane] += flexible if queue[lane] <= lost else ZERO
            lanes.value[lane] += flexible * (queue[lane] if queue[lane] <= lost else lost)
        for lane in range(len(waiting)):
            open_now = waiting[lane]
            shipped = open_now if price[lane] <= queue[lane] else ZERO
            wanted[lane] += firm + shipped
            waiting[lane] = open_now - shipped


@helper
def _take(wanted: Singles1, price: Singles1, offer: Singles1, taken: Singles1) -> None:
    """Move what is wanted to `taken`, in the lanes where this offer set the price."""
    for lane in range(len(wanted)):
        amount = wanted[lane]
        part = amount if offer[lane] <= price[lane] else ZERO
        wanted[lane], taken[lane] = amount - part, part


@helper
def _find_sources(network: Network, item: int, lanes: Lanes, work: Work) -> None:
    """Follow what is wanted back through the stock, and take out what the supplies meet."""
    carried = work.amount
    fill(carried, ZERO)
    for period in range(network.checked_stop[item] - 1, 0, -1):
        wanted, if_held = work.wanted[item, period], work.queue[0]
        earlier, holding = work.price[item, period - 1], network.holding_cost[item, period - 1]
        for lane in range(len(earlier)):
            if_held[lane] = earlier[lane] + holding
        _add(wanted, ONE, carried)
        _take(wanted, work.price[item, period], if_held, carried)
    _add(work.wanted[item, 0], ONE, carried)
    for supply in range(network.supply_start[item], network.supply_start[item + 1]):
        period = network.supply_period[supply]
        _price_supply(network, supply, lanes, work)
        _take(work.wanted[item, period], work.price[item, period], work.amount, work.queue[0])
        _add(lanes.excess[supply], network.supply_share[supply], work.queue[0])


@helper
def _start_lot(network: Network, way: int, start: int, lanes: Lanes, work: Work) -> None:
    item, arrival, lot = network.makes[way], start + network.lead_time[way], work.amount
    _take(work.wanted[item, arrival], work.price[item, arrival], work.lot_price[way, start], lot)
    for route in range(network.route_start[way], network.route_start[way + 1]):
        _add(lanes.excess[network.route_row[route] + start], network.route_share[route, start], lot)
    for arc in range(network.arc_start[way], network.arc_start[way + 1]):
        component = network.arc_component[arc]
        if start < network.checked_stop[component]:
            _add(work.wanted[component, start], network.arc_quantity[arc], lot)
