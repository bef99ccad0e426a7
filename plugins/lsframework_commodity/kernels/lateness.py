"""Prices the limits on backlog, on lost sales and on drawing down safety stock, compiled."""

from lsframework.arrays import Floats2
from lsframework.kernels import helper
from lsframework_commodity.kernels.records import Dual, Prices
from lsframework_commodity.kernels.steps import smoothed
from lsframework_commodity.layout.board import BARRED, ROUNDING
from lsframework_commodity.layout.rule_tables import BACKLOG, BORROWED, KINDS, Slack

_RATE = 0.3
"""These prices' rate, relative to that of the shares."""


@helper
def slack_cost(slack: Slack, prices: Floats2, item: int, kind: int, period: int) -> float:
    cell = (item * KINDS + kind, period)
    return slack.cost[cell] + prices[cell] if slack.size[cell] > 0 else BARRED


@helper
def cheaper_wait(slack: Slack, prices: Floats2, item: int, period: int) -> tuple[float, int]:
    """A unit that is lacking is an open order, or comes from safety stock: the cost and kind."""
    backlog = slack_cost(slack, prices, item, BACKLOG, period)
    borrowed = slack_cost(slack, prices, item, BORROWED, period)
    return (borrowed, BORROWED) if borrowed < backlog else (backlog, BACKLOG)


@helper
def post_slack(dual: Dual, prices: Prices) -> float:
    value = 0.0
    for line in range(prices.slack.shape[0]):
        for period in range(prices.slack.shape[1]):
            value -= prices.slack[line, period] * dual.slack.size[line, period]
            dual.tally.slack_used[line, period] = 0.0
    return value * (1 + ROUNDING)


@helper
def move_slack_prices(dual: Dual, prices: Prices, rate: float) -> None:
    for line in range(prices.slack.shape[0]):
        worth = dual.units.worth[line // KINDS]
        for period in range(prices.slack.shape[1]):
            cell = (line, period)
            if dual.slack.size[cell] > 0:
                excess = dual.tally.slack_used[cell] / dual.slack.size[cell] - 1
                direction, dual.recent.slack[cell] = smoothed(dual.recent.slack[cell], excess)
                # The step grows with the price, but not with its own growth, which is unbounded.
                unit = worth + min(prices.slack[cell], dual.slack.dearest[line // KINDS])
                prices.slack[cell] = max(prices.slack[cell] + rate * _RATE * unit * direction, 0.0)
