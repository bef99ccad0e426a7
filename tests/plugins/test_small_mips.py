"""The heuristics that solve small MIPs and LPs, under rules."""

import pytest

import lsframework as ls
from lsframework import BomLine, Family, Field, Item, Problem, Resource, Route, testing


class Rent(ls.Rule):
    """An item pays rent for each period in which it has any stock."""

    name, restricts = "rent", True
    fields = (Field("items", "rent", "series", "The rent of a period.", default=0),)

    def formulate(self, model):
        rent = model.data.tables.series("items", "rent")
        rented = model.columns("rented", "items", True, cost=rent, upper=1, whole=True)
        rows = model.rows("rented", "items", True, at_most=0, defines=True)
        model.add(rows, model.stock)
        model.add(rows, rented, -model.data.max_total[:, None])

    def check(self, tally):
        tally.charge("rent", "items", tally.books.series("items", "rent") * (tally.stock > 1e-6))


@pytest.fixture(scope="module")
def bottleneck():
    """Two chains of families share two resources. Only the families' setups take time."""
    late = {"holding_cost": 2, "backlog_cost": 5, "lost_sale_cost": 40}
    items = [
        Item("A1", family="FA", demand=[10, 12, 9, 11, 10], **late),
        Item("A2", family="FA", demand=[8, 10, 12, 9, 11], **late),
        Item("B", family="FB", demand=[20, 18, 22, 19, 21], **late),
        Item("a", family="Fa", holding_cost=1),
        Item("b", family="Fb", holding_cost=1),
    ]
    home = {"A1": "R", "A2": "R", "B": "R", "a": "S", "b": "S"}
    routing = [Route(item, resource, unit_time=1) for item, resource in home.items()]
    routing += [
        Route(name, "R" if name.isupper() else "S", setup_time=15)
        for name in ("FA", "FB", "Fa", "Fb")
    ]
    return Problem(
        periods=5,
        items=items,
        bom=[BomLine("A1", "a"), BomLine("A2", "a"), BomLine("B", "b")],
        families=[Family(name) for name in ("FA", "FB", "Fa", "Fb")],
        resources=[Resource("R", 60), Resource("S", 65)],
        routing=routing,
    )


def at_root(problem, heuristic, **settings):
    return ls.solve(problem, bound="lp", heuristic=heuristic, node_limit=1, **settings)


def test_fix_and_optimize_frees_the_columns_of_a_rule_that_it_does_not_know():
    item = Item("A", setup_cost=100, holding_cost=1, demand=10, extra={"rent": 5})
    problem = Problem(periods=4, items=[item], rules=[Rent])
    result = at_root(problem, ["lot-for-lot", "fix-and-optimize"])
    assert result.found_by == "fix-and-optimize"
    assert result.cost == pytest.approx(100 + 60 + 3 * 5)


def test_fix_and_optimize_moves_family_setups(bottleneck):
    lose_all = ls.Plan([])
    result = at_root(bottleneck, {"name": "fix-and-optimize", "setups": 25}, start=lose_all)
    assert result.cost == pytest.approx(testing.optimum(bottleneck))


@pytest.mark.parametrize("name", ["relax-and-fix", "family-search"])
def test_a_plan_is_built_from_family_setups(bottleneck, name):
    result = at_root(bottleneck, name)
    assert (result.found_by, result.rejected_plans) == (name, {})
    assert result.cost == pytest.approx(testing.optimum(bottleneck), rel=0.02)


def test_family_search_takes_single_items_as_families(workshop, workshop_optimum):
    result = at_root(workshop, {"name": "family-search", "seconds": 0.2})
    assert (result.found_by, result.cost) == ("family-search", pytest.approx(workshop_optimum))
