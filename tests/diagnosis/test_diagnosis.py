import itertools

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lsframework as ls
from lsframework import BomLine, Item, Problem, Resource, Route


def made_good(problem, diagnosis, share=1.0):
    """The problem with the missing items supplied, and `share` of the extra capacity."""

    def added(kind, name):
        series = np.zeros(problem.horizon)
        for shortage in diagnosis.shortages:
            if (shortage.kind, shortage.subject) == (kind, name):
                series[shortage.period - 1] += shortage.amount
        return series

    return attrs.evolve(
        problem,
        items=[
            attrs.evolve(item, receipts=added("lead-time", item.id) + item.receipts)
            for item in problem.items
        ],
        resources=[
            attrs.evolve(row, capacity=share * added("capacity", row.id) + row.capacity)
            for row in problem.resources
        ],
    )


def press(demand, capacity, setup_time=0, **overtime):
    return Problem(
        periods=len(demand),
        items=[Item("A", demand=demand, setup_cost=50, holding_cost=1)],
        resources=[Resource("Press", capacity, **overtime)],
        routing=[Route("A", "Press", unit_time=1, setup_time=setup_time)],
    )


def test_names_the_resource_period_and_amount():
    diagnosis = ls.diagnose(press([10, 0], [0, 100]))
    assert diagnosis.lines() == [
        "By period 1, Press needs 10 for run time alone, and has 0.",
        "Press is 10 short in period 1.",
        "Extra capacity of 10 in all would do, and that is proved to be the least.",
        "For a plan that misses as little demand as it can, add --allow-late.",
    ]


def test_allowed_overtime_is_not_extra_capacity():
    diagnosis = ls.diagnose(press([10, 0], [0, 100], overtime_cost=9, overtime_limit=4))
    assert diagnosis.extra_capacity == pytest.approx(6)


def test_a_feasible_problem_lacks_nothing():
    assert ls.diagnose(press([10, 0], 0, overtime_cost=1)).shortages == ()


def test_with_no_time_the_amount_is_enough_but_not_called_least():
    problem = press([5, 5, 5], 0, setup_time=10)
    hurried, full = ls.diagnose(problem, time_limit=0), ls.diagnose(problem)
    assert (hurried.extra_capacity, hurried.proved_least) == (45, False)
    assert "not proved" in str(hurried)
    assert (full.extra_capacity, full.proved_least) == (pytest.approx(25), True)


def test_the_shown_amount_is_rounded_up():
    assert "Press is 3.334 short" in str(ls.diagnose(press([10 / 3], 0)))


def test_the_chain_runs_from_the_demand_to_the_component():
    problem = Problem(
        periods=["W1", "W2", "W3", "W4"],
        items=[
            Item("Bolt", lead_time=2, initial_stock=10),
            Item("Bike", lead_time=1, demand=[0, 0, 0, 5]),
            Item("Wheel", lead_time=1),
        ],
        bom=[BomLine("Bike", "Wheel", 2), BomLine("Wheel", "Bolt", 3)],
    )
    (shortage,) = ls.diagnose(problem).shortages
    assert (shortage.subject, shortage.period, shortage.amount) == ("Bolt", 2, 20)
    assert "Bolt is 20 short in period W2" in shortage.message
    assert [(link.item, link.period, link.quantity, link.source) for link in shortage.chain] == [
        ("Bike", 4, 5, "demand"),
        ("Wheel", 3, 10, "lot"),
        ("Bolt", 2, 30, "lot"),
    ]


@pytest.mark.parametrize(
    ("fields", "source"),
    [({"safety_stock": 4}, "safety-stock"), ({"frozen": 1, "firm": [4, 0]}, "firm-lot")],
)
def test_a_chain_may_begin_without_demand(fields, source):
    items = [Item("A", **fields), Item("B", lead_time=1)]
    (shortage,) = ls.diagnose(Problem(periods=2, items=items, bom=[BomLine("A", "B")])).shortages
    assert (shortage.subject, shortage.amount, shortage.chain[0].source) == ("B", 4, source)


def test_a_component_is_not_blamed_for_its_parent():
    items = [Item("A", lead_time=1, demand=[10, 0, 0]), Item("B", lead_time=1)]
    problem = Problem(periods=3, items=items, bom=[BomLine("A", "B")])
    assert [shortage.subject for shortage in ls.diagnose(problem).shortages] == ["A"]


@pytest.mark.slow
@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 7)), min_size=3, max_size=3))
def test_the_extra_capacity_is_the_least_that_enumeration_finds(periods):
    demand, capacity = zip(*periods, strict=True)
    least = min(
        sum(max(0, lot + 3 * (lot > 0) - room) for lot, room in zip(lots, capacity, strict=True))
        for lots in itertools.product(range(sum(demand) + 1), repeat=3)
        if all(sum(lots[:t]) >= sum(demand[:t]) for t in (1, 2, 3))
    )
    diagnosis = ls.diagnose(press(demand, capacity, setup_time=3))
    assert diagnosis.proved_least
    assert diagnosis.extra_capacity == pytest.approx(least, abs=1e-6)


@pytest.mark.parametrize("starved", [False, True])
@pytest.mark.parametrize("number", [36, 42, 45, 54, 67])
def test_making_the_shortages_good_gives_a_plan(shared, number, starved):
    problem = ls.load(shared / "cases" / "mixed" / f"mixed-{number}.json")
    if starved:
        problem = attrs.evolve(problem, resources=[Resource(r.id, 9) for r in problem.resources])
    diagnosis = ls.diagnose(problem)
    assert diagnosis.shortages
    assert ls.solve(made_good(problem, diagnosis), preset="highs", gap=0.5).plan is not None
    if diagnosis.extra_capacity:
        assert ls.solve(made_good(problem, diagnosis, 0.99), preset="highs").status == "infeasible"
