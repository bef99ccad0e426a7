"""`check_rule` passes the rules that ship, and fails each way in which a rule can be wrong."""

from typing import ClassVar

import attrs
import numpy as np
import pytest
from hypothesis import strategies as st

from lsframework import ANY_RULE, Bound, Field, Relaxation, Rule, testing
from lsframework.model import rulebook
from lsframework.testing import explorer


@pytest.fixture(autouse=True)
def no_shrinking(monkeypatch):
    monkeypatch.setattr(explorer, "_SHRINK_SECONDS", 0)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*rulebook.CORE.rules, "storage-limit"])
def test_a_shipped_rule_passes(name):
    testing.check_rule(name, examples=6)


class Ceiling(Rule):
    """No lot is above a limit."""

    restricts = True
    fields = (Field("items", "ceiling", "series", "The largest lot."),)
    in_rows = 1.0

    def formulate(self, model):
        most = self.in_rows * model.data.tables.series("items", "ceiling")
        limited = (model.quantity >= 0) & np.isfinite(most)
        model.add(model.rows("ceiling", "items", limited, at_most=most), model.quantity)

    def check(self, tally):
        most = tally.books.series("items", "ceiling")
        tally.require("ceiling", "items", tally.lots - most, "is over in {period}", scale=most)


class Shifts(Rule):
    """A resource may hire an extra shift, which adds five hours."""

    fields = (Field("resources", "shift_cost", "series", "The cost of an extra shift."),)
    decisions: ClassVar = {"shift": "resources"}
    hours_in_rows, hours_in_derive, price_in_rows = 5, 5, 1.0

    def derive(self, draft):
        offered = np.isfinite(draft.tables.series("resources", "shift_cost"))
        draft.capacity_relief += self.hours_in_derive * offered

    def formulate(self, model):
        cost = self.price_in_rows * model.data.tables.series("resources", "shift_cost")
        hired = model.columns(
            "shift", "resources", np.isfinite(cost), cost=cost, upper=1, whole=True
        )
        model.add(model.capacity, hired, -self.hours_in_rows)

    def adjust_flows(self, tally):
        tally.added_load -= 5 * tally.decisions["shift"]

    def check(self, tally):
        hired, cost = tally.decisions["shift"], tally.books.series("resources", "shift_cost")
        wrong = (hired != 0) & ((hired != 1) | np.isinf(cost))
        tally.require("shift", "resources", wrong * 1.0, "has no such shift in {period}")
        tally.charge("shifts", "resources", np.where(np.isinf(cost), 0, cost) * hired)


def changed(rule, **members):
    return type(rule.__name__, (rule,), {"name": rule.name, **members})


def halve_the_largest_lot(self, draft):
    draft.max_lot = np.minimum(draft.max_lot, draft.tables.series("items", "ceiling") / 2)


def forget_the_check(self, tally):
    pass


def core(name):
    return type(rulebook.CORE.rules[name])


@pytest.mark.slow
@pytest.mark.parametrize("rule", [Ceiling, Shifts])
def test_a_rule_that_is_not_installed_passes(rule):
    testing.check_rule(rule, examples=8)


BROKEN = {
    "rows too wide": (changed(Ceiling, in_rows=1.01), "allow what the check refuses"),
    "rows too narrow": (changed(Ceiling, in_rows=0.99), "cut off a plan"),
    "no check": (changed(Ceiling, check=forget_the_check), "cut off a plan"),
    "low big-M": (changed(Ceiling, derive=halve_the_largest_lot), "`derive`.* big-M"),
    "too dear": (changed(Shifts, price_in_rows=1.01), "rows that charge"),
    "too cheap": (changed(Shifts, price_in_rows=0.99), "rows that charge"),
    "too many hours": (changed(Shifts, hours_in_rows=6), "check refuses|rows that charge"),
    "too few hours": (changed(Shifts, hours_in_rows=4), "cut off a plan|rows that charge"),
    "no relief": (changed(Shifts, hours_in_derive=0), "`derive`"),
    "adds plans": (changed(Shifts, restricts=True), "says that it restricts"),
    "lateness adds plans": (changed(core("lateness"), restricts=True), "says that it restricts"),
    "lifts the cap": (changed(core("lot-sizes"), restricts=True), "says that it restricts"),
    "nets late demand": (changed(core("lateness"), derive=lambda *_: None), "`derive`"),
}


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "message"), BROKEN.values(), ids=BROKEN)
def test_a_broken_rule_fails(rule, message):
    with pytest.raises(AssertionError, match=message) as failure:
        testing.check_rule(rule)
    assert f"rules=[\n        {rule.__name__}()" in failure.value.__notes__[0]


def test_a_rule_that_is_never_put_to_use_does_not_pass(workshop):
    idle = changed(Ceiling, formulate=lambda *_: None, check=forget_the_check)
    with pytest.raises(AssertionError, match="made no difference"):
        testing.check_rule(idle, examples=3)
    with pytest.raises(AssertionError, match="on no problem"):
        testing.check_rule(Ceiling, examples=3, problems=st.just(workshop))


class BlindToShifts(Bound):
    """Takes the capacity for all that there is."""

    def evaluate(self, context, node, budget):
        resources = [attrs.evolve(row, extra={}) for row in context.problem.resources]
        return Relaxation(testing.optimum(attrs.evolve(context.problem, resources=resources)))


def test_a_bound_is_tried_only_under_the_rules_that_it_names(workshop):
    bench = attrs.evolve(workshop.resources[0], capacity=20, extra={"shift_cost": 1})
    problems = st.just(attrs.evolve(workshop, resources=[bench], rules=[Shifts]))
    with pytest.raises(AssertionError, match="no answer"):
        testing.check_bound(BlindToShifts, examples=1, problems=problems)
    with pytest.raises(AssertionError, match="but the optimum is"):
        testing.check_bound(changed(BlindToShifts, extensions=ANY_RULE), problems=problems)
    testing.check_bound("lp", examples=3, problems=problems)
