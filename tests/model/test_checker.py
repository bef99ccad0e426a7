import attrs
import pytest

from lsframework import BomLine, InputError, Item, Lot, Plan, Problem, Resource, Route, check

PROBLEM = Problem(
    periods=3,
    items=[
        Item("A", lead_time=1, setup_cost=10, unit_cost=2, holding_cost=1, demand=[0, 4, 6]),
        Item("B", setup_cost=[5, 7, 9], holding_cost=0.5, initial_stock=3, safety_stock=1),
    ],
    bom=[BomLine("A", "B", 2)],
    resources=[Resource("R", 10, overtime_cost=3, overtime_limit=4)],
    routing=[Route("A", "R", setup_time=2, unit_time=1)],
)
GOOD = [("A", 1, 10), ("B", 1, 18)]


def verdict_on(lots, problem=PROBLEM):
    return check(problem, Plan(Lot(*lot) for lot in lots))


def broken(verdict):
    return [(found.rule, found.subject, found.period, found.amount) for found in verdict.violations]


def test_each_part_of_the_cost():
    verdict = verdict_on(GOOD)
    assert verdict.feasible and not verdict.warnings
    assert attrs.asdict(verdict.costs) == {"setup": 15, "unit": 20, "holding": 7.5, "overtime": 6}
    assert verdict.stock.tolist() == [[0, 6, 0], [1, 1, 1]]
    assert verdict.load.tolist() == [[12, 0, 0]]


@pytest.mark.parametrize(
    ("lots", "first_violation"),
    [
        ([("A", 2, 10), ("B", 1, 18)], ("stock", "A", 2, 4)),
        ([("A", 1, 10), ("B", 1, 17)], ("stock", "B", 1, 1)),
        ([("A", 1, 13), ("B", 1, 24)], ("capacity", "R", 1, 1)),
        ([*GOOD, ("A", 3, 1), ("B", 3, 2)], ("window", "A", 3, 1)),
    ],
)
def test_a_broken_rule_is_named_with_its_period_and_amount(lots, first_violation):
    assert broken(verdict_on(lots))[0] == first_violation


def test_needless_production_is_priced_with_a_warning():
    verdict = verdict_on([*GOOD, ("B", 3, 2)])
    assert verdict.feasible and verdict.cost == 48.5 + 9 + 1
    assert [(found.rule, found.amount) for found in verdict.warnings] == [("needless", 2)]


def test_the_smallest_lot_pays_its_setup_and_a_split_lot_pays_once():
    assert verdict_on([*GOOD, ("B", 2, 1e-12)]).costs.setup == 22
    assert verdict_on([("A", 1, 4), ("A", 1, 6), ("B", 1, 18), ("B", 2, 0)]).costs.setup == 15


def test_the_tolerance_is_a_millionth_of_the_total():
    assert verdict_on([("A", 1, 10 - 9e-6), ("B", 1, 18)]).feasible
    assert not verdict_on([("A", 1, 10 - 2e-5), ("B", 1, 18)]).feasible


def test_a_firm_lot_costs_nothing_but_takes_components_and_capacity():
    firm = attrs.evolve(PROBLEM.items[0], frozen=1, firm=[10, 0, 0])
    verdict = verdict_on([("B", 1, 18)], attrs.evolve(PROBLEM, items=[firm, PROBLEM.items[1]]))
    assert verdict.feasible
    assert attrs.asdict(verdict.costs) == {"setup": 5, "unit": 0, "holding": 7.5, "overtime": 6}


def test_a_synchronised_horizon_pays_and_checks_only_what_its_lots_reach():
    item = Item("A", lead_time=1, holding_cost=1, initial_stock=5, demand=[1, 1, 99])
    verdict = verdict_on([], Problem(periods=3, window=1, items=[item]))
    assert verdict.feasible and verdict.cost == 3


@pytest.mark.parametrize(
    ("lot", "message"),
    [
        (("Z", 1, 1), "'Z' is not in the problem"),
        (("A", 0, 1), "period must be from 1 to 3"),
        (("A", 1, -1), "negative"),
        (("A", 1, float("nan")), "finite"),
    ],
)
def test_a_lot_that_makes_no_sense_is_bad_input(lot, message):
    with pytest.raises(InputError, match=message):
        verdict_on([lot])
