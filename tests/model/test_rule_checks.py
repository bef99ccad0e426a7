import attrs
import pytest

import lsframework as ls
from lsframework import (
    BomLine,
    Decision,
    Family,
    InputError,
    Item,
    Lot,
    Plan,
    Problem,
    Resource,
    Route,
)
from lsframework.model.checker import check as check_as_it_stands


def plan(*lots, decisions=()):
    return Plan([Lot(*lot) for lot in lots], [Decision(*one) for one in decisions])


def broken(verdict):
    return [(found.rule, found.subject, found.period) for found in verdict.violations]


PACKED = Problem(
    periods=2, items=[Item("A", demand=[0, 12], min_lot=15, max_lot=[5, 40], multiple=10)]
)


@pytest.mark.parametrize(
    ("lot", "rules"),
    [
        ((2, 20), []),
        ((2, 20.000001), []),
        ((2, 10), ["stock", "min_lot"]),
        ((2, 25), ["multiple"]),
        ((2, 50), ["max_lot"]),
        ((1, 20), ["max_lot"]),
    ],
)
def test_lot_sizes(lot, rules):
    assert [found.rule for found in ls.check(PACKED, plan(("A", *lot))).violations] == rules


def test_scrap_goes_by_what_is_started():
    items = [Item("A", demand=90, scrap=0.1, unit_cost=1), Item("B", unit_cost=1)]
    problem = Problem(periods=1, items=items, bom=[BomLine("A", "B", 2, scrap=0.05)])
    assert ls.check(problem, plan(("A", 1, 100), ("B", 1, 210))).cost == pytest.approx(310)
    short = ls.check(problem, plan(("A", 1, 99), ("B", 1, 198)))
    assert broken(short) == [("stock", "A", 1), ("stock", "B", 1)]


LATE = Problem(periods=3, items=[Item("A", demand=10, backlog_cost=2, lost_sale_cost=[3, 9, 9])])


def test_lots_alone_get_the_cheapest_lateness():
    verdict = ls.check(LATE, plan(("A", 3, 20)))
    assert verdict.feasible
    assert (verdict.costs.parts["lost_sales"], verdict.costs.parts["backlog"]) == (30, 20)
    assert verdict.figures["shipped"].values.tolist() == [[0, 0, 20]]


def test_decisions_that_no_longer_fit_the_lots_are_made_again():
    stale = plan(("A", 1, 30), decisions=[("lost", "A", 2, 10), ("backlog", "A", 3, 1)])
    assert broken(check_as_it_stands(LATE, stale)) == [("backlog", "A", 3)]
    assert ls.check(LATE, stale).cost == 0


def test_a_plan_that_must_break_a_rule_is_blamed_only_for_that():
    problem = Problem(periods=3, items=[Item("A", demand=10, backlog_cost=2)])
    verdict = ls.check(problem, plan(("A", 2, 26)))
    assert broken(verdict) == [("stock", "A", 3)]
    assert verdict.violations[0].amount == pytest.approx(4)


LINE = Problem(
    periods=3,
    items=[Item("A", setup_cost=50, demand=5), Item("B", setup_cost=7, demand=[0, 5, 0])],
    resources=[Resource("Line", 100, carry_over=True, initial_setup="A")],
    routing=[Route("A", "Line", setup_time=9), Route("B", "Line", setup_time=9)],
)


def test_a_setup_is_carried_only_while_no_other_comes_between():
    lots = [("A", 1, 5), ("A", 2, 5), ("A", 3, 5), ("B", 2, 5)]
    through = plan(*lots, decisions=[("carried", "A", period, 1) for period in (1, 2, 3)])
    assert broken(check_as_it_stands(LINE, through)) == [("carry_over", "A", 3)]
    assert ls.check(LINE, plan(*lots)).cost == 57


def test_a_family_is_set_up_once_and_is_free_beside_a_firm_lot():
    problem = Problem(
        periods=2,
        items=[Item("A", family="F", frozen=1, firm=[1, 0]), Item("B", family="F", demand=1)],
        families=[Family("F", setup_cost=30)],
        resources=[Resource("Oven", 9)],
        routing=[Route("F", "Oven", setup_time=4)],
    )
    verdict = ls.check(problem, plan(("B", 1, 1), ("B", 2, 1)))
    assert verdict.costs.parts["family_setup"] == 30 and verdict.load.tolist() == [[4, 4]]


@pytest.mark.parametrize("unit", [1e-6, 1, 1e7])
def test_the_slack_follows_the_units(unit):
    problem = Problem(periods=1, items=[Item("A", demand=100 * unit)])
    assert ls.check(problem, plan(("A", 1, 99.99999 * unit))).feasible
    assert not ls.check(problem, plan(("A", 1, 99.999 * unit))).feasible


TWO_LINES = {
    "resources": [Resource(id, 1, carry_over=True) for id in "XY"],
    "routing": [Route("A", "X"), Route("A", "Y")],
}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"items": [Item("A", scrap=1)]}, "item 'A': scrap must be below 1"),
        ({"items": [Item("A", multiple=-2)]}, "item 'A': multiple must not be negative"),
        ({"items": [Item("A", multiple=0)]}, "multiple must be above 0"),
        ({"items": [Item("A", family="F")]}, "family 'F' is not in families"),
        ({"families": [Family("A")]}, "family 'A': id is an item's too"),
        ({"items": [Item("A"), Item("B", makes="A", demand=1)]}, "demand belongs to 'A'"),
        ({"items": [Item("A"), Item("B", makes="A")], "window": 1}, "needs a fixed horizon"),
        (
            {"items": [Item("A"), Item("B", makes="A")], "bom": [BomLine("B", "A")]},
            "a way needs the item that it makes: 'A' is made by 'B' needs 'A'",
        ),
        (TWO_LINES, "routing of 'A' on 'Y': resource has carry_over, as has 'X'"),
        ({"resources": [Resource("X", 1, initial_setup="A")]}, "initial_setup needs carry_over"),
        ({"items": [Item("A", extra={"max_stok": 1})]}, "did you mean 'max_stock'"),
        ({"extra": {"stores": [{"id": "cold"}]}}, "store 'cold': room is missing"),
    ],
)
def test_nonsense_is_refused_by_name(fields, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"periods": 2, "items": [Item("A")]} | fields)


def test_a_rule_is_in_force_only_where_it_is_used():
    assert LINE.extensions == {"carry-over"}
    assert not attrs.evolve(PACKED, items=[Item("A", min_lot=0, scrap=0.0)]).extensions
