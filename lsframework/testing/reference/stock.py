"""The rows of stock: late and lost demand, safety stock, holding, and the limits of storage."""

from __future__ import annotations

from lsframework.testing.reference.lots import Lots
from lsframework.testing.reference.plant import Plant, at
from lsframework.testing.reference.program import ZERO, Program, Sum, total


def add_stocks(plant: Plant, lots: Lots, program: Program) -> None:
    stocks = {}
    for item in plant.ways:
        row, unshipped = plant.rows[item], _unshipped(plant, program, item)
        stocks[item] = {t: level + unshipped[t] for t, level in plant.stock(item, lots.lot).items()}
        for t, level in stocks[item].items():
            floor = Sum.of(plant.safety_stock(item, t))
            if row.safety_stock_cost is not None:
                below = program.amount(floor.constant)
                program.pay(at(row.safety_stock_cost, t), below)
                floor -= below
            program.at_most(floor, level)
            if plant.problem.window is None or t >= plant.first_arrival(item):
                program.pay(at(row.holding_cost, t), level)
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
