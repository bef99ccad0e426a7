"""The same problem in other units. Its optimum changes only by the unit of money."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from lsframework.basics.errors import InputError
from lsframework.model import rulebook
from lsframework.model.problem import Problem
from lsframework.testing.chooser import Chooser
from lsframework.testing.reference import unknown_rules

_FACTORS = (1, 1e7, *(odd * 10.0**power for power in range(-6, 7) for odd in (1, 2.54, 10 / 3)))
"""From 1e-6 to 1e7. The odd ones leave rounding in sums that were exact."""

_QUANTITIES = (
    *("demand", "initial_stock", "receipts", "safety_stock", "firm"),
    *("min_lot", "max_lot", "multiple", "max_stock", "expiring"),
)
_PRICES = (
    "unit_cost",
    "holding_cost",
    "backlog_cost",
    "lost_sale_cost",
    "safety_stock_cost",
    "waste_cost",
)


@attrs.frozen
class Units:
    """What the numbers in each unit are multiplied by. All but money are by id."""

    money: float
    items: Mapping[str, float]
    resources: Mapping[str, float]
    stores: Mapping[str, float]

    @classmethod
    def drawn(cls, choose: Chooser, problem: Problem) -> Units:
        def factors(table: str) -> dict[str, float]:
            return {row.id: choose.one_of(_FACTORS) for row in problem.rows(table)}

        own = factors("items")
        items = {item.id: own[item.makes or item.id] for item in problem.items}
        return cls(choose.one_of(_FACTORS), items, factors("resources"), factors("stores"))

    def applied_to(self, problem: Problem) -> Problem:
        if unknown := unknown_rules(problem):
            raise InputError(f"the units of the rule {', '.join(unknown)} are not known")
        schema = rulebook.schema_of(problem)
        rows: dict[str, list[Any]] = {}
        for name, table in schema.tables.items():
            rows[name] = []
            for record in problem.rows(name):
                values = table.stated(record)
                for field, factor in self._factors(name, record).items():
                    value = table.fields[field].read(record) if field in table.fields else None
                    if value is not None:
                        values[field] = np.multiply(value, factor).tolist()
                rows[name].append(table.record(table.key(record), values))
        return attrs.evolve(problem, **schema.arguments(rows))

    def _factors(self, table: str, row: Any) -> dict[str, float]:
        if table == "items":
            unit = self.items[row.id]
            factors = dict.fromkeys(_QUANTITIES, unit) | dict.fromkeys(_PRICES, self.money / unit)
            if "store" in row.extra:
                factors["space"] = self.stores[row.extra["store"]] / unit
            return factors | {"setup_cost": self.money}
        if table == "pins":
            return {"quantity": self.items[row.item]}
        if table == "byproducts":
            return {"quantity": self.items[row.extra["byproduct"]] / self.items[row.extra["item"]]}
        if table == "changeovers":
            return {"cost": self.money, "time": self.resources[row.extra["resource"]]}
        if table == "bom":
            return {"quantity": self.items[row.component] / self.items[row.parent]}
        if table == "resources":
            time = self.resources[row.id]
            return {"capacity": time, "overtime_limit": time, "overtime_cost": self.money / time}
        if table == "routing":
            time = self.resources[row.resource]
            return {"setup_time": time, "unit_time": time / self.items.get(row.item, 1)}
        return {"setup_cost": self.money} if table == "families" else {"room": self.stores[row.id]}
