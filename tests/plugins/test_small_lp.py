"""The presolved LP and its cuts are strong where they should be, and valid at every node."""

import attrs
import numpy as np
import pytest

import lsframework as ls
from lsframework import BomLine, Family, Item, Problem, Resource, Route, testing
from lsframework.engine.context import Context
from lsframework_cuts.small_lp.bound import SmallLP
from lsframework_cuts.small_lp.solver import Programme

RULES = ["lot-sizes", "scrap", "lateness", "safety-target", "ways", "families", "carry-over"]
TREE = {"bound": "small-lp", "heuristic": "none", "branching": "time-order", "search": "best-bound"}


def product(name="A", **fields):
    return Item(name, **{"setup_cost": 50, "holding_cost": 2, "demand": [10, 30, 20, 40]} | fields)


def on_machine(*items, capacity, families=(), **fields):
    routing = [Route(item.id, "R", unit_time=1) for item in items]
    routing += [Route(family.id, "R", setup_time=20) for family in families]
    resources = [Resource("R", capacity, **fields)]
    return Problem(periods=4, items=items, families=families, resources=resources, routing=routing)


CASES = {
    "backlog": on_machine(product(backlog_cost=3), capacity=1000),
    "lost sales": on_machine(product(lost_sale_cost=4), capacity=1000),
    "minimum lots": on_machine(product(min_lot=35), capacity=1000),
    "packs": on_machine(product(setup_cost=0, multiple=25), capacity=1000),
    "full lots": on_machine(product(setup_cost=500, holding_cost=0.1), capacity=45),
    "carry-over": on_machine(product("A"), product("B"), capacity=1000, carry_over=True),
    "a family's full lots": on_machine(
        *(product(name, setup_cost=0, holding_cost=0.1, family="F") for name in "AB"),
        capacity=110,
        families=[Family("F", setup_cost=500)],
    ),
}


def family_plant(periods=6, seed=0):
    """Three families share a tight machine. Their parts come from one that has no setups."""
    rng, ends = np.random.default_rng(seed), [f"P{n}" for n in range(6)]
    items = [
        Item(
            name,
            family=f"F{n // 2}",
            holding_cost=2 + n / 4,
            backlog_cost=15,
            lost_sale_cost=200,
            demand=rng.integers(5, 15, periods).tolist(),
        )
        for n, name in enumerate(ends)
    ]
    items += [Item(f"{name} part", holding_cost=0.5 + n / 10) for n, name in enumerate(ends)]
    routing = [Route(name, "line", unit_time=1) for name in ends]
    routing += [Route(f"F{n}", "line", setup_time=25) for n in range(3)]
    routing += [Route(f"{name} part", "press", unit_time=1 + n % 2) for n, name in enumerate(ends)]
    return Problem(
        periods=periods,
        items=items,
        bom=[BomLine(name, f"{name} part") for name in ends],
        families=[Family(f"F{n}") for n in range(3)],
        resources=[Resource("line", 110), Resource("press", 100)],
        routing=routing,
    )


def with_costless_setups(problem):
    """Every other row's setup, and each of a family's member, takes neither money nor time."""
    free = {item.id for n, item in enumerate(problem.items) if n % 2 or item.family}
    items = [
        attrs.evolve(item, setup_cost=0, unit_cost=1, initial_stock=0) if item.id in free else item
        for item in problem.items
    ]
    routing = [
        attrs.evolve(route, setup_time=0) if route.item in free else route
        for route in problem.routing
    ]
    return attrs.evolve(problem, items=items, routing=routing)


@pytest.mark.parametrize("name", CASES)
def test_the_cuts_close_most_of_the_gap_of_the_lp(name):
    plain, cut = (
        ls.solve(CASES[name], bound=bound, heuristic="none", node_limit=1).root_bound
        for bound in ("lp", "small-lp")
    )
    best = testing.optimum(CASES[name])
    assert plain + 0.7 * (best - plain) < cut <= best * (1 + 1e-9)


def test_costless_setups_and_a_machine_without_setups_leave_the_lp():
    layout = Context(family_plant()).lp.formulation
    small = Programme(layout).presolved
    assert small.model.integer.sum() == 3 * 6
    # The six parts have one stock in each period, and neither lots nor balances.
    parts = [layout.data.item_ids.index(f"P{n} part") for n in range(6)]
    assert np.isin(small.kept, layout.stock_column[parts]).sum() == 6
    assert not np.isin(small.kept, layout.quantity_column[parts]).any()
    assert len(small.model.row_lower) == (6 + 2) * 6


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{}, {"threads": 2}, {"backend": "cbc"}, {"search": "depth-first"}], ids=str
)
def test_its_tree_proves_the_optimum(settings):
    problem = family_plant(periods=3)
    keywords = TREE | {"bound": ["small-lp", "lp"], "schedule": "adaptive"} | settings
    result = ls.solve(problem, **keywords, gap=1e-7)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(testing.optimum(problem))
    assert result.bound <= result.cost


def test_time_order_raises_the_bound_more_than_fractionality_alone():
    problem = family_plant(periods=12)
    by_time, by_fraction = (
        ls.solve(problem, **TREE | {"branching": rule}, schedule="in-order", node_limit=40).bound
        for rule in ("time-order", "most-fractional")
    )
    assert by_time > by_fraction


@pytest.mark.slow
@pytest.mark.parametrize("change", [lambda problem: problem, with_costless_setups])
def test_it_is_valid_at_nodes_under_every_mix_of_rules(change):
    problems = testing.problems(rules=RULES, max_periods=6).map(change)
    testing.check_bound("small-lp", problems=problems, examples=25, seed=4)


def test_postponed_nodes_are_taken_up_again_and_their_bounds_hold():
    answers = []

    class Watched(SmallLP):
        def evaluate(self, context, node, budget):
            answer = super().evaluate(context, node, budget)
            answers.append((node, answer))
            return answer

    settings = TREE | {"bound": Watched(), "schedule": "in-order"}
    result = ls.solve(family_plant(periods=8), **settings, node_limit=30)
    stopped = {node: answer.value for node, answer in answers if answer.setups is None}
    finished = [(node, answer.value) for node, answer in answers if answer.setups is not None]
    taken_up = [(stopped[node], value) for node, value in finished if node in stopped]
    assert taken_up and all(early <= late * (1 + 1e-9) for early, late in taken_up)
    assert result.nodes == 30 < len(answers)


@pytest.mark.slow
def test_default_gives_a_wide_gap_to_it_but_never_the_base_model():
    plant = family_plant(periods=52)
    parts = {"bound": ["commodity", {"name": "small-lp", "base_model": False}], "heuristic": "none"}
    wide = ls.solve(plant, **parts, node_limit=8)
    alone = ls.solve(plant, bound="commodity", heuristic="none", node_limit=1)
    assert wide.root_bound > alone.root_bound and wide.bound > wide.root_bound
    bound, context = SmallLP(base_model=False), Context(on_machine(product(), capacity=99))
    bound.start(context)
    assert bound.evaluate(context, context.root, ls.Budget(context.clock)) is None
