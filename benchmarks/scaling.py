"""Prints how a step's time and the memory grow with ten times the items, or the periods."""

import math
import time
import tracemalloc

import attrs
import numpy as np

import lsframework as ls
from lsframework_commodity.bound import Commodity
from lsframework_lagrangian.bound import Lagrangian
from lsframework_localsearch.base.walker import BaseWalker
from lsframework_localsearch.rules.walker import RulesWalker
from lsframework_localsearch.shared.books import Climate
from lsframework_localsearch.tuning import TUNING

STEPS = 500


def products(items, periods):
    """Products of ten items on three levels, so that the paths grow as the items do."""
    rng = np.random.default_rng(0)
    return ls.Problem(
        periods=periods,
        items=[
            ls.Item(
                str(item),
                setup_cost=rng.uniform(50, 950),
                holding_cost=(3, 1, 1, 1, *[0.3] * 6)[item % 10],
                demand=rng.integers(1, 180, periods) * (item % 10 == 0),
            )
            for item in range(items)
        ],
        bom=[
            ls.BomLine(str(top + (part - 2) // 2 * (part > 3)), str(top + part))
            for top in range(0, items, 10)
            for part in range(1, 10)
        ],
        resources=[ls.Resource("line", 150 * items, overtime_cost=50)],
        routing=[ls.Route(str(item), "line", setup_time=20, unit_time=1) for item in range(items)],
    )


def with_rules(problem):
    """Products may be late or lost, assemblies have scrap, and parts come in packs by family."""
    items = []
    for place, item in enumerate(problem.items):
        rules = {"min_lot": 150, "multiple": 25, "family": f"supplier {place // 10}"}
        if place % 10 < 4:
            rules = {"scrap": 0.02} if place % 10 else {"backlog_cost": 15, "lost_sale_cost": 90}
        items.append(attrs.evolve(item, **rules))
    families = [ls.Family(f"supplier {place}", setup_cost=200) for place in range(len(items) // 10)]
    return attrs.evolve(problem, items=items, families=families)


def bound_steps(bound):
    def run(problem):
        context = ls.Context(problem)
        context.clock.limit = math.inf
        bound.prepare()
        bound.start(context)
        began = time.perf_counter()
        bound.evaluate(context, context.root, ls.Budget(context.clock))
        return (time.perf_counter() - began) / STEPS

    return run


def annealing_moves(problem):
    context = ls.Context(problem)
    context.clock.limit = math.inf
    kind = RulesWalker if problem.extensions else BaseWalker
    walker = kind(context, problem.data, TUNING, polish=False).fresh(ls.Budget(context.clock))
    walker.set_out(None)
    began = time.perf_counter()
    walker.move(Climate(0.05, 1.0, False), 5e7)
    return (time.perf_counter() - began) / walker.walk.totals.moves


def report(label, method, problem):
    seconds = method(problem)
    tracemalloc.start()
    method(problem)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"{label}: {seconds * 1e6:.1f} us, {megabytes:.1f} MB")


def main():
    methods = {
        "commodity step": bound_steps(Commodity(root_steps=STEPS, band=8)),
        "local-search move": annealing_moves,
    }
    for items, periods in (100, 26), (1000, 26), (100, 260):
        problem, size = products(items, periods), f"{items} x {periods}"
        report(f"{size}  lagrangian step", bound_steps(Lagrangian(root_steps=STEPS)), problem)
        for name, method in methods.items():
            report(f"{size}  {name}", method, problem)
            report(f"{size}  {name}, with rules", method, with_rules(problem))


if __name__ == "__main__":
    main()
