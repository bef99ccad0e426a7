import math

import attrs
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lsframework import OPEN, BomLine, Budget, Context, Item, Problem, Resource, Route
from lsframework.extend.registry import installed
from lsframework.testing import nodes, optimum, problems


def proposals(name, problem, fixed=(), node=None):
    """What a heuristic yields, with the `fixed` setups as (item, period, opened)."""
    context, heuristic = Context(problem), installed().find("heuristic", name).target()
    node = node or context.root
    for item, period, opened in fixed:
        node = node.child(item, period, opened=opened)
    heuristic.prepare()
    heuristic.start(context)
    return [lots.tolist() for lots in heuristic.propose(context, node, Budget(context.clock))]


def on_one_line(items, capacity, *, bom=(), routed="A", setup_time=0, **overtime):
    return Problem(
        periods=len(items[0].demand),
        items=items,
        bom=bom,
        resources=[Resource("line", capacity, **overtime)],
        routing=[Route(name, "line", unit_time=1, setup_time=setup_time) for name in routed],
    )


PEAK = Item("A", setup_cost=1, holding_cost=1, demand=[0, 0, 15])
BATCHED = Item("A", setup_cost=100, holding_cost=1, demand=[8, 8, 0])


@settings(max_examples=80)
@given(st.data())
def test_wagner_whitin_is_optimal_for_one_item_at_any_node(data):
    problem = attrs.evolve(
        data.draw(problems(max_items=1, max_periods=7)), resources=(), routing=()
    )
    assume(not problem.data.shortage.any())
    node = data.draw(nodes(problem))
    cost = math.inf
    for lots in proposals("sequential-ww", problem, node=node):
        table = problem.data.spare * 0 + lots
        unused = problem.data.setup_cost[(node.fixings == OPEN) & (table == 0)].sum()
        cost = Context(problem).price(table) + unused
    assert cost == pytest.approx(optimum(problem, node), abs=1e-6)


def test_components_are_sized_on_their_parents_lots():
    items = [
        Item("A", setup_cost=15, holding_cost=1, demand=[0, 10, 10, 20]),
        Item("B", setup_cost=5, holding_cost=1, lead_time=1, initial_stock=4),
    ]
    problem = Problem(periods=4, items=items, bom=[BomLine("A", "B", 2)])
    assert proposals("lot-for-lot", problem) == [[[0, 10, 10, 20], [16, 20, 40, 0]]]
    assert proposals("sequential-ww", problem) == [[[0, 20, 0, 20], [36, 0, 40, 0]]]


def test_the_backward_pass_moves_just_enough_earlier():
    problem = on_one_line([PEAK], 10)
    assert proposals("backward-shift", problem) == [[[0, 5, 10]]]
    for helpless in ("lot-for-lot", "sequential-ww", "forward-shift"):
        assert proposals(helpless, problem) == []


def test_the_forward_pass_moves_only_spare_stock_later():
    problem = on_one_line([BATCHED], 10)
    assert proposals("forward-shift", problem) == [[[8, 8, 0]]]
    assert proposals("backward-shift", problem) == []


def test_the_two_passes_together_clear_what_neither_does_alone():
    item = Item("A", setup_cost=[20, 20, 20, 1, 1], holding_cost=1, demand=[8, 8, 0, 0, 15])
    problem = on_one_line([item], 10)
    assert proposals("backward-shift", problem) == proposals("forward-shift", problem) == []
    assert proposals("backward-forward", problem) == [[[8, 8, 0, 5, 10]]]


def test_the_item_that_is_cheapest_to_hold_moves():
    cheap = attrs.evolve(PEAK, id="B", holding_cost=0.1)
    problem = on_one_line([PEAK, cheap], 15, routed="AB")
    assert proposals("backward-shift", problem) == [[[0, 0, 15], [0, 15, 0]]]


@pytest.mark.parametrize("levels", [1, 2])
def test_a_predecessor_moves_first_when_it_blocks_a_lot(levels):
    names = "ABC"[: levels + 1]
    parts = [Item(name, setup_cost=1, holding_cost=0.1) for name in names[1:]]
    bom = [BomLine(*names[level : level + 2]) for level in range(levels)]
    problem = on_one_line([PEAK, *parts], 10, bom=bom)
    assert proposals("backward-shift", problem) == [[[0, 5, 10], *[[0, 15, 0]] * levels]]


def test_the_pass_fails_when_a_predecessor_cannot_start_earlier():
    problem = on_one_line([PEAK, Item("B", lead_time=2)], 10, bom=[BomLine("A", "B")])
    assert proposals("backward-shift", problem) == []


def test_a_closed_period_is_skipped():
    problem = on_one_line([PEAK], 10)
    assert proposals("backward-shift", problem, [(0, 1, False)]) == [[[5, 0, 10]]]


def test_an_open_setup_takes_its_time_even_unused():
    idle = Item("B", setup_cost=1, holding_cost=0, unit_cost=[0, 0, 9], demand=[0, 0, 1])
    problem = on_one_line([PEAK, idle], 17, routed="AB", setup_time=2)
    assert proposals("backward-shift", problem)[-1][0] == [0, 0, 15]
    assert proposals("backward-shift", problem, [(1, 2, True)])[-1][0] == [0, 2, 13]


def test_an_overload_within_the_overtime_limit_is_a_plan():
    problem = on_one_line([PEAK], [0, 0, 10], overtime_cost=1, overtime_limit=5)
    assert [[0, 0, 15]] in proposals("backward-shift", problem)
