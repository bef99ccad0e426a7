"""The judge of every bound is itself judged, by known answers and by the checker."""

import csv
import math
from collections import Counter
from pathlib import Path

import attrs
import pytest

from lsframework import (
    Family,
    InputError,
    Item,
    Node,
    Problem,
    Resource,
    Route,
    Rule,
    check,
    load,
    testing,
)
from lsframework.model import rulebook
from lsframework.testing.chooser import Chooser
from lsframework.testing.generators import draw_problem, mix_of
from lsframework.testing.reference import KNOWN_RULES, Reference


@pytest.mark.slow
def test_it_gives_the_known_answers_under_rules(shared):
    for folder in (shared / "cases" / "rules", shared / "cases" / "storage"):
        rows = csv.DictReader((folder / "expected.csv").read_text().splitlines())
        for row in list(rows)[::3]:
            known = pytest.approx(float(row["cost"] or "inf"), rel=1e-6)
            assert testing.optimum(load(folder / row["file"])) == known, row["file"]


@pytest.mark.slow
def test_drawn_problems_use_every_field_of_the_rules_and_the_checker_agrees():
    schema = rulebook.schema()
    rules = [rule for rule in schema.rules.values() if rule.name in KNOWN_RULES]
    used, counts = set(), Counter()
    for seed in range(40):
        choose = Chooser.seeded(str(seed))
        problem = draw_problem(choose, mix_of(choose, rules), 3, 4)
        for name, table in schema.tables.items():
            used |= {(name, field) for row in problem.rows(name) for field in table.stated(row)}
        counts["alone" if len(problem.extensions) == 1 else "mixed"] += 1
        cost, plan = Reference(problem).solve({})
        if plan is not None:
            counts["with a plan"] += 1
            verdict = check(problem, plan)
            assert verdict.feasible and not verdict.warnings, seed
            assert verdict.cost == pytest.approx(cost, abs=1e-7), seed
    assert used >= {place for place, rule in schema.rule_of.items() if rule in KNOWN_RULES}
    assert min(counts["alone"], counts["mixed"]) >= 5 and counts["with a plan"] >= 20


def with_setups(problem, **periods):
    node = Node.root(problem.data)
    for state, period in periods.items():
        node = node.child(0, period - 1, opened=state == "opened")
    return testing.optimum(problem, node)


def test_an_open_setup_forces_the_smallest_lot_and_the_family():
    item = Item("A", setup_cost=1, holding_cost=1, demand=[10, 0], min_lot=[0, 4], family="F")
    problem = Problem(periods=2, items=[item], families=[Family("F", setup_cost=100)])
    assert with_setups(problem) == pytest.approx(101)
    assert with_setups(problem, opened=2) == pytest.approx(101 + 101 + 4)


def test_under_carry_over_a_fixing_is_only_the_paid_setup():
    problem = Problem(
        periods=3,
        items=[Item("A", setup_cost=7, holding_cost=50, demand=[4, 4, 0], min_lot=4, family="F")],
        families=[Family("F", setup_cost=100)],
        resources=[Resource("R", 9, carry_over=True)],
        routing=[Route("A", "R", unit_time=1)],
    )
    assert with_setups(problem, closed=2) == pytest.approx(207)
    assert with_setups(problem, opened=3) == pytest.approx(214)
    assert with_setups(problem, closed=1) == math.inf


class Everywhere(Rule):
    def used_by(self, problem):
        return True

    def formulate(self, model):
        pass

    def check(self, tally):
        pass


def test_it_refuses_a_rule_that_it_does_not_know(workshop):
    with pytest.raises(InputError, match="does not know the rule Everywhere"):
        testing.optimum(attrs.evolve(workshop, rules=[Everywhere]))


def test_a_misspelt_rule_is_refused():
    with pytest.raises(InputError, match=r"'lot-size'.*lot-sizes"):
        testing.problems(rules=["lot-size"])


@pytest.mark.parametrize(
    ("name", "best"),
    [("a-faint-lot", 503.25), ("losing-is-cheaper", 335), ("dust-needs-a-component", 1010)],
)
def test_problems_that_have_misled_scipy_get_their_optimum(name, best):
    problem = load(Path(__file__).parents[1] / "cases" / "soak" / f"{name}.json")
    assert testing.optimum(problem) == pytest.approx(best)
