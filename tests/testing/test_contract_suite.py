"""The shipped contracts must fail on strategies that are wrong."""

import math

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import lsframework
from lsframework import Bound, Branching, Heuristic, Item, Node, Problem, Relaxation, testing
from lsframework.extend.registry import installed
from lsframework.model.schema import Schema
from lsframework.testing import explorer
from lsframework.testing.explorer import as_code

Lp = installed().find("bound", "lp").target
DepthFirst = installed().find("search", "depth-first").target


def rebuilt(code):
    return eval(code, {name: getattr(lsframework, name) for name in dir(lsframework)})


def problem_in(failure):
    return rebuilt(failure.value.__notes__[0].removeprefix("on "))


def test_the_reference_gives_the_known_answers(edge_cases):
    for case in edge_cases:
        assert testing.optimum(case.problem) == pytest.approx(case.cost, rel=1e-6), case.name


def test_an_open_setup_is_paid_and_takes_its_time_even_unused():
    problem = Problem(
        periods=2,
        items=[Item("A", setup_cost=10, demand=[4, 4])],
        resources=[lsframework.Resource("R", [20, 1], overtime_cost=100)],
        routing=[lsframework.Route("A", "R", setup_time=3, unit_time=1)],
    )
    root = Node.root(problem.data)
    assert testing.optimum(problem, root) == pytest.approx(10)
    assert testing.optimum(problem, root.child(0, 1, opened=True)) == pytest.approx(220)
    assert testing.optimum(problem, root.child(0, 0, opened=False)) == math.inf


def test_the_problems_use_every_field_and_most_have_a_plan():
    used, feasible = set(), []

    @settings(max_examples=40)
    @given(st.data())
    def draw(data):
        problem = data.draw(testing.problems())
        assert rebuilt(as_code(problem)) == problem
        best = testing.optimum(problem)
        assert testing.optimum(problem, data.draw(testing.nodes(problem))) >= best - 1e-6
        feasible.append(best < math.inf)
        used.add("window" if problem.window else "fixed horizon")
        used.update(["negative folded cost"] * int(problem.data.folded_cost.min() < 0))
        for row in (*problem.items, *problem.bom, *problem.resources, *problem.routing):
            used.update(field for field, value in attrs.asdict(row).items() if value)

    draw()
    fields = {name for table in Schema(()).tables.values() for name in (*table.keys, *table.fields)}
    assert used == fields | {"window", "fixed horizon", "negative folded cost"}
    assert np.mean(feasible) > 0.7


class OnePercentHigh(Lp):
    def evaluate(self, context, node, budget):
        return Relaxation(1.01 * super().evaluate(context, node, budget).value)


@pytest.mark.slow
def test_a_bound_one_percent_too_high_is_caught_on_a_small_problem():
    with pytest.raises(AssertionError, match=r"'OnePercentHigh' returned .* optimum is") as failure:
        testing.check_bound(OnePercentHigh())
    problem = problem_in(failure)
    assert len(problem.items) <= 2 and not problem.resources


class IgnoresLeadTimes(Heuristic):
    def propose(self, context, node, budget):
        data = context.data
        if context.price(data.net_requirement) < math.inf:
            rows = zip(data.net_requirement, data.lead_time, strict=True)
            yield np.array([np.roll(lots, lead) for lots, lead in rows])


def test_a_heuristic_that_ignores_lead_times_is_caught_on_a_small_problem():
    with pytest.raises(AssertionError, match="'IgnoresLeadTimes' proposed a plan") as failure:
        testing.check_heuristic(IgnoresLeadTimes())
    problem = problem_in(failure)
    assert len(problem.items) <= 2 and any(item.lead_time for item in problem.items)


class ClosesEverything(Bound):
    def evaluate(self, context, node, budget):
        return Relaxation(0, if_open=np.full(node.fixings.shape, math.inf))


class ReportsTooMuch(Bound):
    def evaluate(self, context, node, budget):
        context.report_bound(node, 90 * node.depth)


class TrustsTheIncumbent(Bound):
    def evaluate(self, context, node, budget):
        return Relaxation(0 if context.best is None else context.best_cost)


class SharesItsState(Lp):
    """Keeps its best value in one list, so that a node inherits its sibling's."""

    def evaluate(self, context, node, budget):
        best = node.states.get(self.name, [0])
        best[0] = max(best[0], super().evaluate(context, node, budget).value)
        return Relaxation(best[0], state=best)


class ChangesTheNode(Bound):
    def evaluate(self, context, node, budget):
        node.fixings[:] = lsframework.OPEN


class ForbidsOneBigLot(Bound):
    """Its cut is false, but it claims no bound at all."""

    def evaluate(self, context, node, budget):
        cut = np.zeros((1, len(context.lp.formulation.model.cost)))
        cut[0, context.lp.formulation.quantity_column[0, 0]] = -1
        context.lp.add_cuts(sparse.csr_array(cut), np.array([-29.0]))
        return Relaxation(0)


class AlwaysTheFirst(Branching):
    def choose(self, context, node):
        return 0, 0


class NeverLetsGo(DepthFirst):
    def pop(self, context):
        return self._stack[-1]


class Silent(Bound):
    def evaluate(self, context, node, budget):
        return None


class Declines(Lp):
    def decline(self, problem):
        return "not today"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("check", "strategy", "message"),
    [
        (testing.check_bound, ClosesEverything, "an if_open of inf"),
        (testing.check_bound, ReportsTooMuch, "reported .* but the optimum is"),
        (testing.check_bound, TrustsTheIncumbent, "with a best plan"),
        (testing.check_bound, SharesItsState, "but the optimum is"),
        (testing.check_bound, ChangesTheNode, "changed the node"),
        (testing.check_bound, ForbidsOneBigLot, r"cut -1 make\[A, 1\] >= -29,\n.* = 30"),
        (testing.check_bound, Silent, "no answer"),
        (testing.check_bound, Declines, "no answer"),
        (testing.check_branching, AlwaysTheFirst, "not a free setup"),
        (testing.check_node_selection, NeverLetsGo, "not a waiting node|not an open node"),
    ],
)
def test_each_clause_of_the_contracts_can_fail(check, strategy, message):
    # One fixed problem leaves little to shrink.
    problem = Problem(periods=3, items=[Item("A", setup_cost=30, holding_cost=1, demand=10)])
    with pytest.raises((AssertionError, lsframework.PluginError), match=message):
        check(strategy, examples=15, problems=st.just(problem))


def test_a_solve_that_stops_short_fails(workshop):
    with pytest.raises(AssertionError, match="ended feasible"):
        testing.check_solve(bound="lp", node_limit=1, problems=st.just(workshop))


class ShipsOnTime(Bound):
    extensions = frozenset({"lateness"})

    def evaluate(self, context, node, budget):
        on_time = {"backlog_cost": None, "lost_sale_cost": None}
        items = [attrs.evolve(item, **on_time) for item in context.problem.items]
        return Relaxation(testing.optimum(attrs.evolve(context.problem, items=items)))


@pytest.mark.slow
def test_a_bound_meets_the_rules_that_it_names_unasked(monkeypatch):
    monkeypatch.setattr(explorer, "_SHRINK_SECONDS", 0)
    with pytest.raises(AssertionError, match="but the optimum is") as failure:
        testing.check_bound(ShipsOnTime)
    assert problem_in(failure).extensions == {"lateness"}
