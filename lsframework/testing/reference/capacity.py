"""The rows of capacity and overtime."""

from __future__ import annotations

from lsframework.testing.reference.lots import Lots
from lsframework.testing.reference.plant import Plant, at
from lsframework.testing.reference.program import ZERO, Program


def add_resources(plant: Plant, lots: Lots, program: Program) -> None:
    for resource in plant.problem.resources:
        routes = [route for route in plant.problem.routing if route.resource == resource.id]
        for t in plant.periods:
            line, overtime = lots.lines.get(resource.id), ZERO
            load = line.time[t] if line else ZERO
            for route in routes:
                load += at(route.setup_time, t) * lots.set_up(route.item, t)
                if route.item in plant.rows:
                    made = lots.lot(route.item, t) + plant.firm(route.item, t)
                    load += at(route.unit_time, t) * made
            if resource.overtime_cost is not None:
                limit = resource.overtime_limit
                most = load.size if limit is None else min(load.size, at(limit, t))
                overtime = program.amount(most)
                program.pay(at(resource.overtime_cost, t), overtime)
            program.at_most(load, overtime + at(resource.capacity, t))
