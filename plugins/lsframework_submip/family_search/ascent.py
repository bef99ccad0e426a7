"""Moves the prices by deflected subgradient steps, and keeps the lanes busy, compiled."""

from lsframework.kernels import helper, kernel
from lsframework_submip.family_search.passes import fill, meet_demand, price_stocks
from lsframework_submip.family_search.records import (
    NEVER,
    ONE,
    ZERO,
    Batch,
    Demand,
    Lanes,
    Network,
    Pace,
    Rows,
    Work,
)

_FLAT = 1e-12
"""A squared slope below this leaves the prices where they are."""


@helper
def _load(batch: Batch, table: int, lanes: Lanes, lane: int) -> None:
    lanes.table[lane], lanes.steps[lane], batch.value[table] = table, 0, -NEVER
    for setup in range(batch.setups.shape[1]):
        lanes.barred[setup, lane] = ZERO if batch.setups[table, setup] else NEVER
    for row in range(batch.sides.shape[1]):
        lanes.sides[row, lane] = batch.sides[table, row]
        lanes.prices[row, lane] = batch.prices[table, row]


@helper
def _price_rows(rows: Rows, lanes: Lanes) -> None:
    fill(lanes.value, ZERO)
    for row in range(len(rows.highest_price)):
        cost, limit = rows.overtime_cost[row], rows.overtime_limit[row]
        prices, sides, excess = lanes.prices[row], lanes.sides[row], lanes.excess[row]
        for lane in range(len(prices)):
            overtime = limit if prices[lane] > cost else ZERO
            excess[lane] = -sides[lane] - overtime
            lanes.value[lane] += prices[lane] * excess[lane] + overtime * cost


@helper
def _judge(batch: Batch, lanes: Lanes, lane: int, pace: Pace) -> None:
    """Keep the lane's value if it is its best, and either aim its next step or free it."""
    table, steps = lanes.table[lane], lanes.steps[lane]
    value, cutoff = batch.paid[table] + lanes.value[lane], batch.cutoff[table]
    if value > batch.value[table]:
        batch.value[table] = value
        for row in range(batch.prices.shape[1]):
            batch.prices[table, row] = lanes.prices[row, lane]
    best, reach = batch.value[table], pace.sinking ** max(steps - pace.bold_steps, 0)
    lanes.rise[lane] = best + reach * ((1 + pace.aim) * cutoff - best) - value
    lanes.memory[lane], lanes.steps[lane] = pace.memory if steps else 0.0, steps + 1
    if not best <= cutoff or steps + 1 >= pace.steps:
        lanes.table[lane], lanes.rise[lane] = -1, ZERO


@helper
def _step(rows: Rows, lanes: Lanes, work: Work) -> None:
    """Move each lane as far as would gain its rise, if the slope held."""
    size, memory = work.amount, lanes.memory
    fill(size, ZERO)
    for row in range(len(rows.highest_price)):
        prices, excess, direction = lanes.prices[row], lanes.excess[row], lanes.direction[row]
        highest = rows.highest_price[row]
        for lane in range(len(size)):
            slope = excess[lane] + memory[lane] * (direction[lane] - excess[lane])
            price = prices[lane]
            room = price if slope < ZERO else highest - price
            direction[lane] = slope
            size[lane] += slope * slope if room > ZERO else ZERO
    for lane in range(len(size)):
        size[lane] = (
            (ONE - memory[lane]) * lanes.rise[lane] / size[lane] if size[lane] > _FLAT else 0
        )
    for row in range(len(rows.highest_price)):
        prices, direction = lanes.prices[row], lanes.direction[row]
        highest = rows.highest_price[row]
        for lane in range(len(size)):
            moved = prices[lane] + size[lane] * direction[lane]
            moved = moved if moved > ZERO else ZERO
            prices[lane] = moved if moved < highest else highest


@kernel
def ascend(
    network: Network, demand: Demand, rows: Rows, batch: Batch, lanes: Lanes, work: Work, pace: Pace
) -> int:
    """Give each table the highest value met, until that passes its cutoff. Returns the steps."""
    loaded = steps = 0
    while True:
        busy = False
        for lane in range(len(lanes.table)):
            if lanes.table[lane] < 0 and loaded < len(batch.value):
                _load(batch, loaded, lanes, lane)
                loaded += 1
            busy |= lanes.table[lane] >= 0
        if not busy:
            return steps
        _price_rows(rows, lanes)
        price_stocks(network, lanes, work)
        meet_demand(network, demand, lanes, work)
        for lane in range(len(lanes.table)):
            if lanes.table[lane] >= 0:
                _judge(batch, lanes, lane, pace)
        _step(rows, lanes, work)
        steps += 1
