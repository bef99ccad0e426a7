import json
import math

import attrs
import numpy as np
import pytest

import lsframework as ls
from lsframework import BomLine, Decision, Item, Lot, Plan, Problem, Resource, Route
from lsframework.cli import main
from lsframework.diagnosis import causes_of, limits_of_order
from lsframework.diagnosis.lateness.trace import first_limit
from lsframework.diagnosis.lateness.trial import Trials
from lsframework.model import rulebook
from lsframework.testing.chooser import Chooser
from lsframework.testing.generators import draw_problem
from lsframework.testing.reference import Reference

EXACT = {"bound": "native", "heuristic": "none", "gap": 0}
AMPLE = 1e4
LIFTABLE = ("lot-sizes", "pins", "ways", "scrap", "families", "carry-over", "safety-target")


def causes(problem, **settings):
    return causes_of(problem, ls.solve(problem, **EXACT, **settings).plan, seconds=math.inf)


def named(problem, **settings):
    return [
        (cause.item, cause.period, [(limit.kind, limit.subject) for limit in cause.limits])
        for cause in causes(problem, **settings)
    ]


def kitchen(*, yolk=100, hours=100, backlog_cost=5, **line):
    """Ten jars are due in the first of three periods, and yolk takes one period to come."""
    return Problem(
        periods=3,
        items=[
            Item("Jar", demand=[10, 0, 5], backlog_cost=backlog_cost),
            Item("Base", holding_cost=1),
            Item("Yolk", lead_time=1, initial_stock=yolk),
            Item("Oil", lead_time=2, initial_stock=100),
        ],
        bom=[BomLine("Jar", "Base"), BomLine("Base", "Yolk"), BomLine("Base", "Oil")],
        resources=[Resource("Mixer", 100), Resource("Line", hours, **line)],
        routing=[Route("Base", "Mixer", unit_time=1), Route("Jar", "Line", unit_time=1)],
    )


def test_solve_and_check_give_the_causes_in_python_and_json(tmp_path, capsys):
    problem = kitchen(yolk=4, backlog_cost=None)
    result = ls.solve(problem, allow_late=True, **EXACT)
    assert [cause.subject for cause in result.causes] == ["Yolk"]
    paths = [str(tmp_path / name) for name in ("plant.json", "plan.json")]
    ls.save(problem, paths[0])
    ls.save_plan(Plan(result.lots), paths[1], problem)
    assert main(["check", *paths, "--allow-late", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["causes"] == result.to_dict()["causes"]


def test_a_plan_that_is_on_time_has_no_causes():
    assert causes(kitchen()) == ()


def test_the_item_far_down_the_bill_is_named():
    (cause,) = causes(kitchen(yolk=4))
    assert (cause.item, cause.period, cause.late, cause.lost) == ("Jar", 1, 6, 0)
    assert (cause.kind, cause.subject, cause.tested) == ("lead-time", "Yolk", True)
    assert cause.message == (
        "Jar, due in period 1: 6 late. Yolk, which Base needs, runs out in period 1, 6 short: "
        "its lead time is 1, so none can arrive before period 2."
    )


def test_only_the_full_resource_is_named():
    assert named(kitchen(hours=7)) == [("Jar", 1, [("capacity", "Line")])]


def test_limits_that_bind_together_are_all_named():
    limits = [("lead-time", "Yolk"), ("capacity", "Line")]
    assert named(kitchen(yolk=7, hours=7)) == [("Jar", 1, limits)]


def test_a_cure_that_costs_too_much_is_priced():
    (cause,) = causes(kitchen(hours=7, overtime_cost=8))
    assert (cause.kind, cause.limits[0].amount) == ("cost", pytest.approx(3 * (8 - 5)))
    assert "cheaper than the cure" in cause.reason and "overtime cost of Line" in cause.reason


def test_a_barred_period_is_a_supply_that_runs_out():
    items = [Item("A", demand=[5, 0], backlog_cost=1), Item("B", max_lot=[0, 9])]
    problem = Problem(periods=2, items=items, bom=[BomLine("A", "B")])
    assert named(problem) == [("A", 1, [("supply", "B")])]


def test_a_pin_is_named():
    problem = attrs.evolve(kitchen(), pins=[ls.Pin("Base", 1, 6)])
    assert named(problem) == [("Jar", 1, [("pin", "Base")])]


def test_a_plugin_rule_is_named():
    item = Item("A", demand=[0, 10, 0], backlog_cost=1, max_lot=[10, 0, 10], extra={"max_stock": 4})
    (cause,) = causes(Problem(periods=3, items=[item]))
    assert (cause.late, cause.kind, cause.subject) == (6, "max_stock", "A")


def test_demand_that_allow_late_gives_up_has_causes():
    problem = kitchen(yolk=4, backlog_cost=None)
    assert named(problem, allow_late=True) == [("Jar", 1, [("lead-time", "Yolk")])]


def test_a_plan_that_is_late_for_no_reason_is_told_so():
    problem = Problem(periods=2, items=[Item("A", demand=[5, 0], backlog_cost=3)])
    (cause,) = causes_of(problem, Plan([Lot("A", 2, 5)], [Decision("backlog", "A", 1, 5)]))
    assert (cause.kind, cause.limits[0].amount) == ("plan", -15)


def test_with_no_time_each_order_is_still_listed():
    problem = kitchen(yolk=4)
    (cause,) = causes_of(problem, ls.solve(problem, **EXACT).plan, seconds=0)
    assert (cause.kind, cause.late, cause.tested) == ("unknown", 6, False)


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (kitchen(), None),
        (kitchen(yolk=10), ("lead-time", "Yolk")),
        (kitchen(yolk=10, hours=10), ("lead-time", "Yolk")),
        (kitchen(hours=10), ("capacity", "Line")),
        (attrs.evolve(kitchen(), pins=[ls.Pin("Base", 1, 10)]), ("pin", "Base")),
    ],
)
def test_the_quick_answer_finds_the_same_limits(problem, expected):
    plan = Plan(Lot(item, *lot) for item in ("Jar", "Base") for lot in ((1, 10), (3, 5)))
    trials = Trials(problem, Plan([*plan.lots, Lot("Yolk", 2, 5)]))
    limit = first_limit(trials.room, item=0, due=0, amount=3)
    assert (limit and (limit.kind, limit.subject)) == expected


def test_a_new_order_has_limits_only_if_it_does_not_fit():
    problem = kitchen(yolk=15)
    plan = ls.solve(problem, **EXACT).plan
    assert limits_of_order(problem, plan, "Jar", 2, 20) == ()
    (limit,) = limits_of_order(problem, plan, "Jar", 1, 20)
    assert (limit.kind, limit.subject) == ("lead-time", "Yolk")


def lifted(problem, cause):
    """The problem without the cause's limits."""

    def edited(table, id, change):
        rows = [attrs.evolve(r, **change(r)) if r.id == id else r for r in problem.rows(table)]
        return attrs.evolve(problem, **{table: rows})

    def at(period):
        return np.arange(1, problem.horizon + 1) == period

    def lift(limit):
        if limit.kind == "capacity":
            more = AMPLE * at(limit.period)
            return edited("resources", limit.subject, lambda r: {"capacity": more + r.capacity})
        if limit.kind == "lead-time":
            more = AMPLE * at(limit.period)
            return edited("items", limit.subject, lambda r: {"receipts": more + r.receipts})
        if limit.kind == "supply":
            return edited("items", limit.subject, lambda r: {"max_lot": None})
        if limit.kind == "pin":
            place = limit.subject, limit.period
            pins = [pin for pin in problem.pins if (pin.item, pin.period) != place]
            return attrs.evolve(problem, pins=pins)
        assert limit.kind == "cost", limit
        more, prices = AMPLE * at(cause.period), ("backlog_cost", "lost_sale_cost")
        return edited(
            "items",
            cause.item,
            lambda r: {p: more + getattr(r, p) for p in prices if getattr(r, p) is not None},
        )

    for limit in cause.limits:
        problem = lift(limit)
    return problem


def best_plan(problem):
    """The reference's lots, with what they leave late or lost."""
    plan = Reference(problem).solve({}).plan
    if plan is None:
        return None
    figures, ids = ls.check(problem, plan).figures, [item.id for item in problem.items]
    names = figures.keys() & {"backlog", "lost", "carried", "extra_setup"}
    return Plan(
        plan.lots, [d for n in names for d in Decision.from_table(n, ids, figures[n].values)]
    )


def missed(plan, cause):
    place = cause.item, cause.period
    return sum(
        decision.value
        for decision in plan.decisions
        if decision.name in ("backlog", "lost") and (decision.subject, decision.period) == place
    )


def drawn(seed):
    choose, rules = Chooser.seeded(f"causes {seed}"), rulebook.CORE.rules
    names = ["lateness", *choose.some_of(LIFTABLE, 3)]
    problem = draw_problem(choose, [rules[name] for name in names], 4, 4)
    # With less of everything, limits bind far more often than prices do.
    items = [
        attrs.evolve(item, initial_stock=item.initial_stock * choose.one_of((1, 0.5)))
        for item in problem.items
    ]
    resources = [
        attrs.evolve(
            r, capacity=np.multiply(r.capacity, 0.4), overtime_cost=None, overtime_limit=None
        )
        for r in problem.resources
    ]
    return attrs.evolve(problem, items=items, resources=resources)


@pytest.mark.slow
def test_an_order_gets_better_once_its_cause_is_lifted():
    kinds = set()
    for seed in range(40):
        problem = drawn(seed)
        if (plan := best_plan(problem)) is None:
            continue
        for cause in causes_of(problem, plan, seconds=math.inf):
            better = best_plan(lifted(problem, cause))
            assert missed(better, cause) < missed(plan, cause) - 1e-6, (seed, cause)
            kinds.add(cause.kind)
    assert kinds >= {"capacity", "lead-time", "supply", "cost"}
