"""Chooses what each resource carries from period to period, at the prices of its lots, compiled.

The paths pay for an item's setup, for its being carried in, and for its being ready either way.
A dynamic programme over the carried item finds the most that a resource can earn from those
payments, less the setups that this takes.
"""

from lsframework import FREE, OPEN
from lsframework.arrays import Fixings
from lsframework.kernels import helper
from lsframework_commodity.kernels.posting import priced
from lsframework_commodity.kernels.records import Dual, Pace, Prices, Runs
from lsframework_commodity.kernels.steps import HIGHEST_PRICE, count_setup, smoothed
from lsframework_commodity.layout.board import BARRED, ROUNDING, origin_of
from lsframework_commodity.layout.rule_tables import (
    FOR_CARRY,
    FOR_EITHER,
    FOR_SETUP,
    PAYMENTS,
    Carrying,
)

_RATE = 0.4
"""The payments' rate, relative to that of the shares."""
_PIN_PAYMENT = 4.0
"""A pinned lot pays this many times its setup for being ready, so that it nearly always is."""
_NOTHING, _STAYED = -1, -2


@helper
def post_carrying(dual: Dual, prices: Prices, fixings: Fixings) -> float:
    costs, carrying, runs, board = dual.costs, dual.carrying, dual.runs, dual.board
    cells, value, paid_by_pins = board.cells, 0.0, 0.0
    for member, item in enumerate(carrying.members):
        typical = dual.units.own_worth[item] * dual.units.demand_rate[item]
        for period in range(fixings.shape[1]):
            at, cell = origin_of(board, item) + period, (member, period)
            fixing, full, unit = fixings[item, period], 0.0, 0.0
            if fixing != OPEN and costs.first[item] <= period < costs.stop[item]:
                full = priced(costs, prices, item, period)[1]
                unit = full if full > 0 else typical
            for_setup = unit * prices.carry_shares[member * PAYMENTS + FOR_SETUP, period]
            for_carry = unit * prices.carry_shares[member * PAYMENTS + FOR_CARRY, period]
            for_either = unit * prices.carry_shares[member * PAYMENTS + FOR_EITHER, period]
            possible = fixing == FREE or fixing == OPEN or carrying.has_firm_lot[item, period]
            if costs.first[item] <= period < costs.stop[item]:
                cells[at + board.setup_change] += for_either - (full if fixing == FREE else 0.0)
                cells[at + board.fresh] = for_setup if possible else BARRED
                cells[at + board.carry] = for_carry
                cells[at + board.fresh_used] = cells[at + board.carry_used] = 0.0
                # A firm lot inside the window is a pinned one, which still pays for its setup.
                if carrying.has_firm_lot[item, period]:
                    for_either += _PIN_PAYMENT * full
                    paid_by_pins += _PIN_PAYMENT * full
            runs.again[cell] = full - for_setup if possible else BARRED
            runs.fresh[cell] = runs.again[cell] - for_either
            runs.kept[cell], runs.forced[cell] = -for_carry - for_either, fixing == OPEN
    for resource in range(len(carrying.initial)):
        value += choose_carried(carrying, runs, resource)
    return paid_by_pins + value * (1 + ROUNDING)


@helper
def choose_carried(carrying: Carrying, runs: Runs, resource: int) -> float:
    """The least total of `Runs`'s three costs over all that the rules of carry-over allow."""
    members = range(carrying.member_start[resource], carrying.member_start[resource + 1])
    periods, cost = runs.fresh.shape[1], runs.least
    # `cost` is the least so far with each member carried in, and `idle` with none.
    idle = 0.0
    for member in members:
        cost[member] = 0.0 if member == carrying.initial[resource] else BARRED
    for period in range(periods):
        fresh, again = runs.fresh[:, period], runs.again[:, period]
        paying, forced = 0.0, False
        for member in members:
            paying += min(fresh[member], 0.0)
            forced |= runs.forced[member, period]
            cost[member] += runs.kept[member, period]
        # The two cheapest states, once every setup is made that earns more than it costs.
        best, leader, second, runner_up = idle + paying, _NOTHING, idle + paying, _NOTHING
        for member in members:
            busy = cost[member] + paying - min(fresh[member], 0.0) + min(again[member], 0.0)
            if busy < best:
                best, leader, second, runner_up = busy, member, best, leader
            elif busy < second:
                second, runner_up = busy, member
        for member in members:
            least, source = (second, runner_up) if member == leader else (best, leader)
            least += max(fresh[member], 0.0)
            repeated = cost[member] + paying - min(fresh[member], 0.0) + again[member]
            if repeated < least:
                least, source = repeated, member
            if not forced and cost[member] <= least:
                least, source = cost[member], _STAYED
            cost[member], runs.came_from[member, period] = min(least, BARRED), source
        idle, runs.carried[resource, period] = best, leader
    # `carried` holds the best way on to nothing. Put the best way to the end in its place.
    for period in range(periods - 1, 0, -1):
        member = runs.carried[resource, period]
        if member != _NOTHING:
            source = runs.came_from[member, period - 1]
            runs.carried[resource, period - 1] = member if source == _STAYED else source
    return idle


@helper
def move_carry_shares(
    dual: Dual, prices: Prices, fixings: Fixings, rate: float, pace: Pace
) -> None:
    """Move each payment by what the paths use less what was chosen, and correct the setups."""
    carrying, runs, costs = dual.carrying, dual.runs, dual.costs
    board, cells = dual.board, dual.board.cells
    shares, recent = prices.carry_shares, dual.recent.carry_shares
    for resource in range(len(carrying.initial)):
        for member in range(carrying.member_start[resource], carrying.member_start[resource + 1]):
            item, line = carrying.members[member], member * PAYMENTS
            for period in range(costs.first[item], costs.stop[item]):
                if fixings[item, period] == OPEN:
                    continue
                at = origin_of(board, item) + period
                goes_on = runs.carried[resource, period + 1]
                came_in = member == runs.carried[resource, period]
                alone = goes_on != _NOTHING and runs.came_from[goes_on, period] == _STAYED
                pays = (runs.again if came_in else runs.fresh)[member, period] < 0
                set_up, used = not alone and (member == goes_on or pays), cells[at + board.served]
                lacking = (
                    cells[at + board.fresh_used] - set_up,
                    cells[at + board.carry_used] - came_in,
                    used - (set_up or came_in),
                )
                if fixings[item, period] == FREE:
                    direct = shares[line + FOR_SETUP, period]
                    either = shares[line + FOR_EITHER, period]
                    pulled = direct * lacking[FOR_SETUP] + either * lacking[FOR_EITHER]
                    setup = set_up + pulled / max(direct + either, 1.0)
                    count_setup(costs, dual.tally, item, period, 0.0, setup - used, pace)
                for kind in range(PAYMENTS):
                    cell = (line + kind, period)
                    direction, recent[cell] = smoothed(recent[cell], lacking[kind])
                    moved = shares[cell] + rate * _RATE * max(shares[cell], 1.0) * direction
                    shares[cell] = min(max(moved, 0.0), HIGHEST_PRICE)
