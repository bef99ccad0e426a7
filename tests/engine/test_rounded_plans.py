"""A plan costs the same after a file has rounded its lots."""

import pytest

import lsframework as ls
from lsframework import Item, Lot, Plan, Problem, Resource, Route


def two_lots(exact, digits):
    return Plan([Lot("A", period, float(f"{exact:.{digits}g}")) for period in (1, 2)])


@pytest.mark.parametrize("digits", [7, 9, 12, 13, 15])
@pytest.mark.parametrize("size", [1e-3, 1, 1e6])
def test_a_lot_that_is_rounded_down_needs_no_setup_of_its_own(digits, size):
    item = Item("A", demand=10 * size, scrap=0.25, setup_cost=100, holding_cost=50 / size)
    line = Resource("R", 100 * size, carry_over=True)
    problem = Problem(
        periods=2, items=[item], resources=[line], routing=[Route("A", "R", unit_time=1)]
    )
    verdict = ls.check(problem, two_lots(40 / 3 * size, digits))
    assert verdict.feasible and verdict.cost == pytest.approx(100)


@pytest.mark.parametrize("digits", [7, 9, 12])
def test_a_lot_that_is_rounded_up_still_fits_a_full_resource(digits):
    item = Item("A", demand=20 / 3, setup_cost=100)
    line = Resource("R", [25, 20], carry_over=True)
    route = Route("A", "R", setup_time=5, unit_time=3)
    problem = Problem(periods=2, items=[item], resources=[line], routing=[route])
    verdict = ls.check(problem, two_lots(20 / 3, digits))
    assert verdict.feasible and verdict.cost == pytest.approx(100)


def test_a_lot_that_is_really_short_is_not_forgiven():
    problem = Problem(periods=2, items=[Item("A", demand=10, lost_sale_cost=1000)])
    assert ls.check(problem, two_lots(9.9999, 5)).cost == pytest.approx(0.2)
