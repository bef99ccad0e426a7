"""Rules whose best plans make more than the base model's cap allows."""

from typing import ClassVar

import attrs
import numpy as np
import pytest
from hypothesis import strategies as st

import lsframework as ls
from lsframework import Field, Item, Problem, testing


class Gives(ls.Rule):
    """Each unit of an item also gives one of another."""

    fields = (Field("items", "gives", "id", "What else a lot yields.", refers_to="items"),)

    def formulate(self, model):
        to = model.data.tables.references("items", "gives", "items")
        model.add(model.balance[to[to >= 0]], model.quantity[to >= 0], -1.0)

    def adjust_flows(self, tally):
        to = tally.books.references("items", "gives", "items")
        tally.added += tally.books.add_up(tally.lots, to, "items")

    def check(self, tally):
        pass


class Perishes(ls.Rule):
    """Nothing of such an item is held over."""

    fields = (Field("items", "perishes", "flag", "It does not keep.", default=False),)
    decisions: ClassVar = {"thrown_out": "items"}

    def formulate(self, model):
        marked = (model.data.tables.numbers("items", "perishes") > 0)[:, None] & (model.stock >= 0)
        model.add(model.balance, model.columns("thrown_out", "items", marked, size=10.0))
        model.add(model.rows("fresh", "items", marked, at_most=0), model.stock)

    def adjust_flows(self, tally):
        tally.added -= tally.decisions["thrown_out"]

    def check(self, tally):
        marked = tally.books.numbers("items", "perishes")[:, None]
        tally.require("fresh", "items", tally.stock * marked, "is stale", flow=tally.flow)


class PerishesWithItsCap(Perishes):
    keeps_cap = True

    def derive(self, draft):
        super().derive(draft)
        draft.least_short[:] = draft.demand.sum(axis=1)

    def adjust_books(self, books):
        books.least_short[:] = books.demand.sum(axis=1)


CHEESE = Item("Cheese", demand=10, setup_cost=5, holding_cost=1, extra={"gives": "Whey"})
MILK = Item("Milk", demand=[0, 10], initial_stock=10, setup_cost=5, extra={"perishes": True})


def dairy(rule=Gives, **whey):
    return Problem(periods=1, items=[CHEESE, Item("Whey", demand=20, **whey)], rules=[rule])


def milk(rule):
    return Problem(periods=2, items=[MILK], rules=[rule])


@pytest.mark.parametrize(
    ("problem", "best", "status"),
    [
        (dairy(frozen=1), 15, "optimal"),
        (dairy(setup_cost=100, holding_cost=1), 15, "optimal"),
        # Any amount of these can be made at no cost, so no cap follows from a plan's cost.
        (dairy(setup_cost=100), 15, "feasible"),
        (milk(Perishes), 5, "feasible"),
        (milk(PerishesWithItsCap), 5, "optimal"),
    ],
)
def test_no_claim_rests_on_a_cap_that_may_not_hold(problem, best, status):
    seen = []
    result = ls.Solver(problem, preset="plain", on_plan=seen.append).run()
    assert (result.cost, result.status) == (pytest.approx(best), status)
    assert max(shown.bound or 0 for shown in (*seen, *result.trace, result)) <= best + 1e-6
    assert any("keeps_cap" in note for note in result.notes) == (status == "feasible")
    assert not ls.check(problem, result.plan).warnings


def test_what_no_amount_of_production_mends_is_still_proved():
    problem = attrs.evolve(dairy(), items=[CHEESE, Item("Whey"), Item("Ice", demand=1, frozen=1)])
    assert ls.solve(problem, preset="plain").status == "infeasible"


def test_nothing_is_missed_that_a_plan_past_the_cap_supplies():
    assert not ls.solve(dairy(frozen=1), preset="plain", allow_late=True).missed


@pytest.mark.parametrize(("rule", "make"), [(Gives, dairy), (Perishes, milk)])
def test_check_rule_finds_a_false_word_on_the_cap(rule, make):
    claiming = type("Claiming", (rule,), {"keeps_cap": True})
    problem = make(claiming) if make is milk else dairy(claiming, setup_cost=100)
    with pytest.raises(AssertionError, match="a plan past it costs"):
        testing.check_rule(claiming, examples=1, problems=st.just(problem))


def test_check_rule_accepts_a_true_one():
    problem = milk(PerishesWithItsCap)
    testing.check_rule(problem.rules[0], examples=1, problems=st.just(problem))
    assert np.array_equal(problem.data.max_total, [10])


def test_a_pinned_lot_that_just_fills_a_resource_fits_under_a_rule_that_may_add_time():
    problem = Problem(
        periods=1,
        items=[CHEESE, Item("Whey")],
        resources=[ls.Resource("Vat", 81 - 1e-13)],
        routing=[ls.Route("Cheese", "Vat", unit_time=1)],
        pins=[ls.Pin("Cheese", 1, 81)],
        rules=[Gives],
    )
    assert problem.data.capacity.min() == 0
    assert ls.solve(problem, preset="plain").cost == pytest.approx(76)
