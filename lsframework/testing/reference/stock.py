"""The rows of stock: late and lost demand, safety stock, holding, shelf life and storage."""

from __future__ import annotations

from lsframework.testing.reference.lots import Lots
from lsframework.testing.reference.plant import Plant, at
from lsframework.testing.reference.program import ZERO, Program, Sum, total


def add_stocks(plant: Plant, lots: Lots, program: Program) -> None:
    stocks = {}
    for item in plant.ways:
        row, unshipped = plant.rows[item], _unshipped(plant, program, item)
        stocks[item] = {t: level + unshipped[t] for t, level in plant.stock(item, lots.lot).items()}
        # What is written off goes on paying its holding.
        for t, level in stocks[item].items():
            if plant.problem.window is None or t >= plant.first_arrival(item):
                program.pay(at(row.holding_cost, t), level)
        if (life := plant.shelf_life(item)) is not None:
            stocks[item] = _written_off(plant, lots, program, item, life, stocks[item])
        for t, level in stocks[item].items():
            floor = Sum.of(plant.safety_stock(item, t))
            if row.safety_stock_cost is not None:
                below = program.amount(floor.constant)
                program.pay(at(row.safety_stock_cost, t), below)
                floor -= below
            program.at_most(floor, level)
    if "storage-limit" in plant.problem.extensions:
        _limit_storage(plant, program, stocks)


def _unshipped(plant: Plant, program: Program, item: str) -> dict[int, Sum]:
    """How much of the demand up to each period is lost or still open."""
    row, checked = plant.rows[item], plant.checked(item)
    wanted, all_lost, was_open, unshipped = 0.0, ZERO, ZERO, {}
    for t in checked:
        demand, lost, is_open = at(row.demand, t), ZERO, ZERO
        wanted += demand
        if row.lost_sale_cost is not None:
            lost = program.amount(demand)
            program.pay(at(row.lost_sale_cost, t), lost)
        if row.backlog_cost is not None and t != checked[-1]:
            is_open = program.amount(wanted)
            program.pay(at(row.backlog_cost, t), is_open)
            program.at_most(0, demand - lost + was_open - is_open)
        all_lost, was_open = all_lost + lost, is_open
        unshipped[t] = all_lost + is_open
    return unshipped


def _written_off(
    plant: Plant, lots: Lots, program: Program, item: str, life: int, levels: dict[int, Sum]
) -> dict[int, Sum]:
    """The stock that is left when all that has expired is gone."""
    row, gone, left = plant.rows[item], ZERO, {}
    batches = [(t, Sum.of(at(row.extra.get("expiring", 0), t))) for t in plant.periods]
    unlisted = row.initial_stock - sum(amount.constant for _, amount in batches)
    batches += [(1 + life, Sum.of(max(unlisted, 0)))]
    batches += [(t + life, plant.arriving(item, t, lots.lot)) for t in plant.periods]
    for t, level in levels.items():
        written_off = program.amount(total(amount for _, amount in batches).size)
        program.pay(row.extra.get("waste_cost", 0), written_off)
        gone += written_off
        left[t] = level - gone
        opening, arrivals = batches[: len(levels) + 1], batches[len(levels) + 1 :][:t]
        program.at_most(left[t], total(amount for last, amount in opening + arrivals if last > t))
    return left


def _limit_storage(plant: Plant, program: Program, stocks: dict[str, dict[int, Sum]]) -> None:
    fields = {item: plant.rows[item].extra for item in stocks}
    for item, levels in stocks.items():
        for t in levels if "max_stock" in fields[item] else ():
            program.at_most(levels[t], at(fields[item]["max_stock"], t))
    for store in plant.problem.rows("stores"):
        held = [item for item in stocks if str(fields[item].get("store")) == store.id]
        for t in plant.periods:
            used = (fields[item].get("space", 1) * stocks[item].get(t, ZERO) for item in held)
            program.at_most(total(used), at(store.extra["room"], t))
