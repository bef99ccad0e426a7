"""Prices the resources' time, compiled."""

from lsframework.kernels import helper
from lsframework_commodity.kernels.records import Dual, Pace, Prices
from lsframework_commodity.kernels.steps import HIGHEST_PRICE, smoothed
from lsframework_commodity.layout.board import BARRED, ROUNDING

_BASE, _GROWTH = 0.5, 0.4
"""A full step is this much of the resource's usual worth, and this much of the price itself."""
_USUAL_STEP = 0.35
"""The share of a full step that a violation of the resource's usual size takes."""
_LEAST_SWING = 0.01
"""The least that a usual violation is taken to be, as a share of the resource's load."""
_SWING_WEIGHT = 0.1
"""Of the latest step, in the usual violation."""
_MOST_JOINT = 0.2
"""The most by which all of a resource's prices change together, at the rate 1."""


@helper
def post_capacity(dual: Dual, prices: Prices) -> float:
    """The worth of all capacity, as a term of the bound."""
    costs, value = dual.costs, 0.0
    for resource in range(prices.capacity.shape[0]):
        for period in range(prices.capacity.shape[1]):
            price, room = prices.capacity[resource, period], costs.capacity[resource, period]
            if price > costs.overtime_cost[resource, period]:
                extra = costs.overtime_limit[resource, period]
                value, room = value + costs.overtime_cost[resource, period] * extra, room + extra
            value -= price * (room + ROUNDING * (abs(room) + dual.units.load[resource]))
            dual.tally.load[resource, period] = -room
    return value


@helper
def move_capacity_prices(dual: Dual, prices: Prices, rate: float, pace: Pace) -> None:
    """Step each price along its violation, and a resource's prices along their joint violation.

    Load moves freely between periods, so single violations are mostly noise. A resource that is
    short over the whole horizon shows in their mean, weighted by price.
    """
    costs, price, recent = dual.costs, prices.capacity, dual.recent.capacity
    for resource in range(price.shape[0]):
        swing, active, joint, total = 0.0, 0, 0.0, 0.0
        for period in range(price.shape[1]):
            cell = (resource, period)
            excess = dual.tally.load[cell] / dual.units.load[resource]
            recent[cell] = smoothed(recent[cell], excess)[1]
            on_overtime = 0 < price[cell] == costs.overtime_cost[cell]
            if (excess > 0 and not on_overtime) or (excess <= 0 < price[cell]):
                swing, active = swing + abs(excess), active + 1
                joint, total = joint + price[cell] * recent[cell], total + price[cell]
        if active:
            prices.swing[resource] += _SWING_WEIGHT * (swing / active - prices.swing[resource])
        gain = _USUAL_STEP / max(prices.swing[resource], _LEAST_SWING)
        worth = dual.units.time_worth[resource]
        joint = (
            min(max(pace.joint * gain * joint / total, -_MOST_JOINT), _MOST_JOINT) if total else 0.0
        )
        for period in range(price.shape[1]):
            cell = (resource, period)
            direction = min(max(gain * recent[cell], -1.0), 1.0)
            step = (_BASE * worth + _GROWTH * price[cell]) * direction
            moved = price[cell] + rate * (step + joint * price[cell])
            moved = min(max(moved, 0.0), HIGHEST_PRICE * worth)
            # The function has a kink at the cost of overtime, and ends there if that is unlimited.
            kink, extra = costs.overtime_cost[cell], costs.overtime_limit[cell]
            if moved > kink and extra > 0 and (price[cell] < kink or extra > BARRED):
                moved = kink
            price[cell] = moved
