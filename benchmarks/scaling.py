"""Prints how a step's time and the memory grow with ten times the items, or the periods."""

import math
import time
import tracemalloc

import numpy as np

import lsframework as ls
from lsframework_commodity.bound import Commodity
from lsframework_lagrangian.bound import Lagrangian
from lsframework_localsearch.base.anneal import adopt, anneal
from lsframework_localsearch.base.state import Walk, describe
from lsframework_localsearch.books import MOVES, Climate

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
    plant, shop = describe(problem.data)
    walk = Walk.empty(plant, shop, seed=1)
    adopt(plant, walk, np.array(problem.data.net_requirement))
    began = time.perf_counter()
    anneal(plant, walk, Climate(0.05, 1.0, False), 5e7)
    return (time.perf_counter() - began) / walk.counts[MOVES]


def main():
    methods = {
        "commodity step": bound_steps(Commodity(root_steps=STEPS, band=8)),
        "lagrangian step": bound_steps(Lagrangian(root_steps=STEPS)),
        "local-search move": annealing_moves,
    }
    for items, periods in (40, 12), (100, 26), (1000, 26), (100, 260):
        problem = products(items, periods)
        for name, method in methods.items():
            seconds = method(problem)
            tracemalloc.start()
            method(problem)
            megabytes = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            print(f"{items} x {periods}  {name}: {seconds * 1e6:.1f} us, {megabytes:.1f} MB")


if __name__ == "__main__":
    main()
