import csv
import json
import math

import attrs
import numpy as np
import pytest

import lsframework as ls
from lsframework import Item, Lot, Pin, Plan, Problem, Resource, Route, testing
from lsframework.model import caps, moving

PUMP = Item("pump", demand=10, setup_cost=100, unit_cost=2, holding_cost=1)
SMALL = {"preset": "plain", "gap": 0}


def pinned(*pins, **changes):
    return Problem(**{"periods": ["a", "b", "c"], "items": [PUMP], "pins": pins, **changes})


def test_a_pinned_lot_is_listed_and_paid_for():
    result = ls.solve(pinned(Pin("pump", "b", 15)), **SMALL)
    assert result.lots == (Lot("pump", 1, 15), Lot("pump", 2, 15))
    assert result.cost == result.bound == ls.check(pinned(), result.plan).cost == 275


def test_a_pin_is_free_of_lot_sizes_and_of_the_cap():
    problem = pinned(Pin("pump", 1, 77), items=[attrs.evolve(PUMP, max_lot=20, multiple=10)])
    result = ls.solve(problem, **SMALL)
    assert result.lots == (Lot("pump", 1, 77),)
    assert not ls.check(problem, result.plan).warnings


@pytest.mark.parametrize("lots", [[Lot("pump", 1, 30)], [Lot("pump", 1, 14), Lot("pump", 2, 16)]])
def test_a_plan_off_its_pin_is_refused(lots):
    (broken,) = ls.check(pinned(Pin("pump", 2, 15)), Plan(lots)).violations
    assert (broken.rule, broken.subject, broken.period) == ("pin", "pump", 2)


@pytest.mark.parametrize(
    ("pins", "message"),
    [
        ([Pin("pomp", 1, 1)], "'pomp' is not in items.*'pump'"),
        ([Pin("pump", "d", 1)], "from 1 to 3, or a label from 'a' to 'c', not 'd'"),
        ([Pin("pump", 0, 1)], "from 1 to 3"),
        ([Pin("pump", 1, -1)], "quantity must not be negative"),
        ([Pin("pump", 2, 1), Pin("pump", "b", 2)], "more than once"),
        ([Pin("pump", 3, 1)], "outside the item's window.*1 to 2"),
    ],
)
def test_a_bad_pin_is_named(pins, message):
    with pytest.raises(ls.InputError, match=message):
        pinned(*pins, items=[attrs.evolve(PUMP, lead_time=1)])


def test_pins_need_the_third_format(tmp_path):
    problem, path = pinned(Pin("pump", "b", 15)), tmp_path / "plant.json"
    ls.save(problem, path)
    document = json.loads(path.read_text())
    assert (document["format"], ls.load(path)) == ("lsframework/3", problem)
    path.write_text(json.dumps(document | {"format": "lsframework/2"}))
    with pytest.raises(ls.InputError, match='needs "format": "lsframework/3"'):
        ls.load(path)


def test_a_problems_own_pins_come_first():
    problem = pinned(Pin("pump", 2, 15)).with_pins([Pin("pump", "b", 1), Lot("pump", 3, 0)])
    assert problem.pins == (Pin("pump", 2, 15), Pin("pump", 3, 0))


def test_pins_move_with_the_calendar():
    problem = pinned(*(Pin("pump", period, period) for period in (1, 2, 3)))
    assert moving.between(problem, 1, 3, None).pins == (Pin("pump", 1, 2), Pin("pump", 2, 3))


def test_a_pinned_lot_that_is_carried_in_pays_no_setup():
    line = {
        "resources": [Resource("line", 99, carry_over=True)],
        "routing": [Route("pump", "line")],
    }
    problem = pinned(Pin("pump", 1, 10), Pin("pump", 2, 20), **line)
    assert ls.solve(problem, **SMALL).cost == testing.optimum(problem) == 170


class Regular(ls.Rule):
    """There is a lot in every period."""

    restricts = True

    def used_by(self, problem):
        return True

    def formulate(self, model):
        model.add(model.rows("regular", "items", True, at_least=1), model.quantity)

    def check(self, tally):
        tally.require("regular", "items", 1 - tally.lots, "makes too little in {period}", scale=1)


def test_an_outside_rule_counts_pinned_lots():
    result = ls.solve(pinned(Pin("pump", 2, 15), rules=[Regular]), **SMALL)
    assert (result.status, result.cost) == ("optimal", 365)


def test_a_bound_that_was_not_written_for_pins_does_not_run():
    class Older(ls.Bound):
        def evaluate(self, context, node, budget):
            return ls.Relaxation(1e9)

    result = ls.solve(pinned(Pin("pump", 2, 15)), bound=["lp", Older()])
    assert (result.cost, next(iter(result.declined))) == (275, "Older")


def test_wider_caps_allow_a_given_plan_and_last():
    dear = Item("casing", initial_stock=50, holding_cost=9)
    problem = pinned(items=[PUMP, dear], bom=[ls.BomLine("pump", "casing")])
    plan = Plan([Lot("pump", 1, 50)])
    assert ls.check(problem, plan).warnings
    wide = attrs.evolve(caps.allowing(problem, plan), name="copy")
    assert not ls.check(wide, plan).warnings
    assert ls.solve(wide, **SMALL).cost == testing.optimum(wide) == ls.check(wide, plan).cost
    assert np.array_equal(caps.with_caps_of(problem, wide).data.max_total, wide.data.max_total)
    assert caps.allowing(problem.with_pins(plan.lots), plan).data.max_total.max() == 0


def test_the_cases_whose_only_new_rule_is_pins(shared):
    with (shared / "cases" / "lines" / "expected.csv").open() as listing:
        rows = [row for row in csv.DictReader(listing) if row["file"].startswith("pins-")]
    assert rows
    for row in rows:
        result = ls.solve(shared / "cases" / "lines" / row["file"], **SMALL)
        assert result.status == row["status"]
        assert math.isclose(result.cost, float(row["cost"]), rel_tol=1e-6), row["file"]
