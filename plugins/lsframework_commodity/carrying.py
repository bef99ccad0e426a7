"""Chooses what each resource carries from period to period, at the prices of its lots, compiled.

A lot's users pay a part of its setup, and the resource earns that payment if it is set up for the
item or has carried it in. A dynamic programme over the carried item finds the most that it can
earn, less the setups that this takes.
"""

from lsframework import FREE, OPEN
from lsframework.arrays import Fixings
from lsframework.kernels import helper
from lsframework_commodity.board import BARRED, ROUNDING, SERVED, SETUP_CHANGE, origin_of
from lsframework_commodity.posting import priced
from lsframework_commodity.records import Dual, Pace, Prices, Runs
from lsframework_commodity.rule_tables import Carrying
from lsframework_commodity.steps import HIGHEST_PRICE, count_setup, smoothed

_RATE = 0.3
"""These prices' rate, relative to that of the shares."""
_NOTHING, _STAYED = -1, -2


@helper
def post_carrying(dual: Dual, prices: Prices, fixings: Fixings) -> float:
    value = 0.0
    for resource in range(len(dual.carrying.initial)):
        _post_payments(dual, prices, fixings, resource)
        value += _choose_carried(dual.carrying, dual.runs, resource)
    return value


@helper
def _post_payments(dual: Dual, prices: Prices, fixings: Fixings, resource: int) -> None:
    costs, carrying, runs, board = dual.costs, dual.carrying, dual.runs, dual.board
    for member in range(carrying.member_start[resource], carrying.member_start[resource + 1]):
        item = carrying.members[member]
        typical = dual.units.own_worth[item] * dual.units.demand_rate[item]
        for period in range(fixings.shape[1]):
            setup, payment, fixing = BARRED, 0.0, fixings[item, period]
            if carrying.has_firm_lot[item, period] or fixing == OPEN:
                setup = 0.0
            elif costs.first[item] <= period < costs.stop[item]:
                full = priced(costs, prices, item, period)[1]
                payment = prices.carry_shares[item, period] * (full if full > 0 else typical)
                setup = full if fixing == FREE else BARRED
                at = origin_of(board, item) + period + SETUP_CHANGE * board.row
                board.cells[at] += payment - (full if fixing == FREE else 0.0)
            runs.setup[member, period], runs.payment[member, period] = setup, payment
            runs.forced[member, period] = fixing == OPEN


@helper
def _choose_carried(carrying: Carrying, runs: Runs, resource: int) -> float:
    members = range(carrying.member_start[resource], carrying.member_start[resource + 1])
    periods, cost = runs.setup.shape[1], runs.least
    # `cost` is the least so far with each member carried in, and `idle` with none.
    idle = 0.0
    for member in members:
        cost[member] = 0.0 if member == carrying.initial[resource] else BARRED
    for period in range(periods):
        profit, forced = 0.0, False
        for member in members:
            profit += max(runs.payment[member, period] - runs.setup[member, period], 0.0)
            forced |= runs.forced[member, period]
        # The two cheapest states, with every setup made that earns more than it costs.
        best, leader, second, runner_up = idle - profit, _NOTHING, idle - profit, _NOTHING
        for member in members:
            payment = runs.payment[member, period]
            busy = cost[member] - profit - min(payment, runs.setup[member, period])
            if busy < best:
                best, leader, second, runner_up = busy, member, best, leader
            elif busy < second:
                second, runner_up = busy, member
        for member in members:
            setup, payment = runs.setup[member, period], runs.payment[member, period]
            least, source = (second, runner_up) if member == leader else (best, leader)
            least += max(setup - payment, 0.0)
            again = cost[member] - profit - min(payment, setup) + setup
            if again < least:
                least, source = again, member
            if not forced and cost[member] - payment <= least:
                least, source = cost[member] - payment, _STAYED
            cost[member], runs.came_from[member, period] = min(least, BARRED), source
        idle, runs.carried[resource, period] = best, leader
    # `carried` holds the best way on to nothing. Put the best way to the end in its place.
    for period in range(periods - 1, 0, -1):
        member = runs.carried[resource, period]
        if member != _NOTHING:
            source = runs.came_from[member, period - 1]
            runs.carried[resource, period - 1] = member if source == _STAYED else source
    return idle * (1 + ROUNDING)


@helper
def move_carry_shares(
    dual: Dual, prices: Prices, fixings: Fixings, rate: float, pace: Pace
) -> None:
    """Move each payment by its lot's use, less its readiness, and correct the setups counted."""
    carrying, runs, board, costs = dual.carrying, dual.runs, dual.board, dual.costs
    for resource in range(len(carrying.initial)):
        for member in range(carrying.member_start[resource], carrying.member_start[resource + 1]):
            item = carrying.members[member]
            for period in range(costs.first[item], costs.stop[item]):
                cell = (item, period)
                if fixings[cell] == OPEN:
                    continue
                came_in, goes_on = (
                    runs.carried[resource, period],
                    runs.carried[resource, period + 1],
                )
                alone = goes_on != _NOTHING and runs.came_from[goes_on, period] == _STAYED
                earns = runs.payment[member, period] > runs.setup[member, period]
                set_up = not alone and (member == goes_on or (earns and member != came_in))
                used = board.cells[origin_of(board, item) + period + SERVED * board.row]
                lacking, share = used - (set_up or member == came_in), prices.carry_shares[cell]
                if fixings[cell] == FREE:
                    setup = set_up + min(share, 1.0) * lacking
                    count_setup(costs, dual.tally, item, period, 0.0, setup - used, pace)
                direction, dual.recent.carry_shares[cell] = smoothed(
                    dual.recent.carry_shares[cell], lacking
                )
                moved = share + rate * _RATE * max(share, 1.0) * direction
                prices.carry_shares[cell] = min(max(moved, 0.0), HIGHEST_PRICE)
