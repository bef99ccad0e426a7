from typing import ClassVar

import attrs
import numpy as np
import pytest
from hypothesis import strategies as st

import lsframework as ls
from lsframework import Decision, Effect, Field, Item, Lot, Plan, Problem, Resource, Route, testing
from lsframework.files.oddities import oddities
from lsframework.linear.doubts import doubts
from lsframework.model import moving, rulebook
from lsframework.model.checker import Checker
from lsframework.replan.rolling.calendar import advance


class Offers(ls.Rule):
    """An agency offers hours on a resource in one period, at a fixed price."""

    tables: ClassVar = {"offers": "offer"}
    fields = (
        Field("offers", "resource", "id", "Where.", refers_to="resources", key=True),
        Field("offers", "from", "text", "The agency.", key=True),
        Field("offers", "period", "period", "When.", key=True),
        Field("offers", "price", "number", "For five hours.", required=True),
    )
    decisions: ClassVar = {"hired": "offers"}
    actions: ClassVar = {"hired": "Hire five hours"}
    does = (Effect.CAPACITY,)
    keeps_cap = True

    def formulate(self, model):
        tables = model.data.tables
        due = tables.numbers("offers", "period")[:, None] == 1 + np.arange(model.data.n_periods)
        price = tables.numbers("offers", "price")[:, None]
        hired = model.columns("hired", "offers", due, cost=price, upper=1, whole=True)
        model.add(model.capacity[tables.references("offers", "resource", "resources")], hired, -5)

    def adjust_flows(self, tally):
        where = tally.books.references("offers", "resource", "resources")
        tally.capacity += 5 * tally.books.add_up(tally.decisions["hired"], where, "resources")

    def check(self, tally):
        books, hired = tally.books, tally.decisions["hired"]
        due = books.numbers("offers", "period")[:, None] == 1 + np.arange(hired.shape[1])
        tally.require("offer", "offers", 1.0 * ((hired != 0) & (hired != 1 * due)), "is not on")
        tally.charge("hired", "offers", hired * books.numbers("offers", "price")[:, None])


def plant(*offers, rule=Offers):
    keys = "resource", "from", "period", "price"
    return Problem(
        periods=["mon", "tue"],
        items=[Item("pump", demand=[10, 15], holding_cost=1)],
        resources=[Resource("line", 10)],
        routing=[Route("pump", "line", unit_time=1)],
        extra={"offers": [dict(zip(keys, offer, strict=True)) for offer in offers]},
        rules=[rule],
    )


CHEAP, DEAR = ("line", "near", "tue", 20), ("line", "far", 2, 70)
LOTS = Lot("pump", 1, 10), Lot("pump", 2, 15)


def test_a_table_with_several_keys_has_decisions():
    result = ls.solve(plant(CHEAP, DEAR), preset="plain")
    assert (result.status, result.cost) == ("optimal", 20)
    assert result.plan.decisions == (Decision("hired", "line / near / 2", 2, 1),)


@pytest.mark.parametrize("subject", ["line / far / 2", ["line", "far", 2]])
def test_a_stated_action_is_checked_as_it_stands(subject):
    problem = plant(CHEAP, DEAR)
    assert ls.check(problem, Plan(LOTS)).cost == 20
    assert ls.check(problem, Plan(LOTS, [Decision("hired", subject, 2, 1)])).cost == 70
    assert not ls.check(problem, Plan(LOTS, [Decision("hired", subject, 1, 1)])).feasible


@pytest.mark.parametrize(
    ("offer", "message"),
    [
        (("lime", "far", 2, 1), "offer 'lime', 'far', 2: resource 'lime' is not in resources"),
        (("line", "", 2, 1), "from must be text"),
        (("line", "far", "wed", 1), "period must be from 1 to 2"),
        (("line", "near", 2, 1), "is listed more than once"),
    ],
)
def test_keys_are_checked(offer, message):
    with pytest.raises(ls.InputError, match=message):
        plant(CHEAP, offer)


def test_rows_may_repeat_where_the_rule_says_so():
    repeating = type("Repeating", (Offers,), {"repeats": ("offers",)})
    assert len(plant(CHEAP, CHEAP, rule=repeating).rows("offers")) == 2


def test_rows_with_a_period_move_on_with_it():
    (left,) = moving.between(plant(CHEAP, ("line", "far", 1, 5)), 1, 2, None).rows("offers")
    assert (left.extra["from"], left.extra["period"]) == ("near", 1)


@pytest.mark.slow
def test_check_rule_draws_tables_with_several_keys():
    testing.check_rule(Offers, examples=15)


def test_a_strategy_is_asked_what_it_knows():
    problem = plant(CHEAP)
    assert problem.data.effects == {Effect.CAPACITY}
    assert rulebook.unknown_to(problem, ls.STANDARD_EFFECTS) == ["Offers"]
    for known in ({"Offers"}, {Effect.CAPACITY}, ls.ANY_RULE):
        assert not rulebook.unknown_to(problem, known)
    assert problem.data_for(ls.STANDARD_EFFECTS).max_lot.max() == 10 < problem.data.max_lot.max()


class Nailed(ls.Rule):
    """An older plugin that has a table of the name which the core took later."""

    restricts = True
    tables: ClassVar = {"pins": "pin"}
    fields = (Field("pins", "length", "number", "In millimetres."),)
    formulate = check = lambda *_: None


def test_a_plugin_wins_over_a_later_built_in_rule():
    own = {"pins": [{"id": "steel", "length": 4}]}
    problem = Problem(periods=1, items=[Item("pump", demand=1)], extra=own, rules=[Nailed])
    assert problem.extensions == {"Nailed"} and ls.solve(problem, preset="plain").plan
    assert "'Nailed' takes the place of the built-in rule 'pins'" in oddities(problem)[0]
    with pytest.raises(ls.InputError, match="'Nailed' has taken their place"):
        problem.with_pins([Lot("pump", 1, 1)])


class Ramp(ls.Rule):
    """A lot is at most 5 more than the one before."""

    restricts = True
    fields = (Field("items", "last_lot", "number", "The lot before the first period."),)

    def formulate(self, model):
        most = np.full(model.quantity.shape, 5.0)
        most[:, 0] += model.data.tables.numbers("items", "last_lot", left_out=0)
        rows = model.rows("ramp", "items", True, at_most=most)
        model.add(rows, model.quantity)
        model.add(rows[:, 1:], model.quantity[:, :-1], -1)

    def check(self, tally):
        last = tally.books.numbers("items", "last_lot", left_out=0)[:, None]
        rise = np.diff(tally.lots, axis=1, prepend=last)
        tally.require("ramp", "items", rise - 5, "rises too fast in {period}", scale=5)


class MovingRamp(Ramp):
    factor = 1

    def check(self, tally):
        super().check(tally)
        tally.show("started", "items", tally.lots)

    def advance(self, later, verdict):
        lots = self.factor * verdict.figures["started"].values[:, 0]
        rows = zip(later.items, lots.tolist(), strict=True)
        return attrs.evolve(later, items=[attrs.evolve(i, extra={"last_lot": q}) for i, q in rows])


def ramping(rule, demand=(5, 10, 15)):
    pump = Item("pump", demand=demand, setup_cost=30, holding_cost=1, extra={"last_lot": 0})
    return Problem(periods=3, items=[pump], rules=[rule])


def test_check_rule_tries_advance():
    def tried(rule, *demand):
        problem = ramping(rule, *demand)
        testing.check_rule(problem.rules[0], examples=1, problems=st.just(problem))

    tried(MovingRamp, (5, 6, 15))
    with pytest.raises(AssertionError, match=r"needs an `advance`.* refused or dearer"):
        tried(Ramp)
    with pytest.raises(AssertionError, match=r"needs an `advance`.* allows more"):
        tried(type("Lax", (MovingRamp,), {"factor": 10}))


@pytest.mark.parametrize(
    ("problem", "doubted"), [(ramping(Ramp), 1), (ramping(MovingRamp), 0), (plant(CHEAP), 0)]
)
def test_a_rule_that_cannot_move_on_is_doubted(problem, doubted):
    checker, plan = Checker(problem), ls.solve(problem, preset="plain").plan
    lots, verdict = checker.table(plan), ls.check(problem, plan)
    later = advance(checker, checker, lots, verdict)
    assert len(list(doubts(checker, lots, verdict, later))) == doubted
