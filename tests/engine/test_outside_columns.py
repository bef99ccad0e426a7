"""A rule from outside gets the tree, the cut loop and the heuristics, as the core's own do."""

import numpy as np
import pytest

import lsframework as ls
from lsframework.testing import check_branching, generators

DEMANDS = {"A": [7, 3, 9, 2], "B": [2, 8, 3, 6]}


class Shifts(ls.Rule):
    """A period with any lot pays 40 for a shift. Its one row for all items is weak."""

    name = "shifts"
    decisions = {"shift": "resources"}  # noqa: RUF012
    restricts = True

    def used_by(self, problem):
        return True

    def formulate(self, model):
        shift = model.columns("shift", "resources", True, cost=40, upper=1, whole=True)
        rows = model.rows("staffed", "resources", True, at_most=0, defines=True)
        model.add(rows, model.setup)
        model.add(rows, shift, -model.data.n_items)

    def check(self, tally):
        shift = tally.decisions["shift"]
        tally.charge("shifts", "resources", 40 * shift)
        unstaffed = tally.lots.any(axis=0) * (shift == 0)
        tally.require("shift", "resources", unstaffed, "has no shift in {period}")


class ShiftsWithCuts(Shifts):
    name = "shifts"

    def separate(self, layout, values):
        setup, shift = layout.setup_column, layout.columns["shift"].index
        cut = np.arange(setup.size).reshape(setup.shape)
        yield ls.Cuts([(cut, shift, 1), (cut, setup, -1)], np.zeros(setup.size))


def plant(rule=None, **changed):
    items = [
        ls.Item(name, setup_cost=5, holding_cost=2, demand=demand, **changed)
        for name, demand in DEMANDS.items()
    ]
    if rule:
        return ls.Problem(periods=4, items=items, resources=[ls.Resource("R", 99)], rules=[rule])
    return ls.Problem(periods=4, items=items, families=[ls.Family("F", setup_cost=40)])


@pytest.fixture(scope="module")
def optimum():
    """A shift is a family of all items, which the reference model knows."""
    from lsframework.testing import optimum

    return pytest.approx(optimum(plant(family="F")))


class ShiftsFirst(ls.Branching):
    def start(self, context):
        self.taken = []

    def choose(self, context, node):
        for column in context.lp.formulation.columns["shift"].index.ravel().tolist():
            if column not in node.limits:
                return column
        return tuple(np.argwhere(node.free)[0])

    def learn(self, context, node):
        self.taken += [node.branch.column] if node.branch else []


def test_a_branching_rule_may_take_a_rules_column(optimum):
    branching = ShiftsFirst()
    result = ls.solve(plant(Shifts), bound="lp", heuristic="none", branching=branching, gap=0)
    assert (result.status, result.cost) == ("optimal", optimum)
    assert len(set(branching.taken) - {None}) == 4


@pytest.mark.parametrize("column", [0, -1, 10**6])
def test_a_column_that_cannot_be_split_is_the_rules_fault(column):
    class Wrong(ls.Branching):
        def choose(self, context, node):
            return column

    with pytest.raises(ls.PluginError, match=r"'Wrong'.*not a whole number"):
        ls.solve(plant(Shifts), bound="lp", heuristic="none", branching=Wrong())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["most-fractional", "pseudocost"])
def test_splits_on_packs_families_and_carried_setups_lose_no_optimum(name):
    rules = ["lot-sizes", "families", "carry-over"]
    check_branching(name, problems=generators.problems(rules=rules), examples=15)


def test_a_rules_cuts_raise_the_root_bound(optimum):
    plain, cut = (ls.solve(plant(rule), preset="plain", gap=0) for rule in (Shifts, ShiftsWithCuts))
    assert plain.cost == optimum and cut.cost == optimum
    assert plain.root_bound + 1 < cut.root_bound <= cut.cost + 1e-6


def test_a_lot_for_lot_plan_that_took_a_solver_is_timed_and_kept():
    class Silent(ls.Bound):
        def evaluate(self, context, node, budget):
            return None

    result = ls.solve(plant(Shifts), bound=Silent(), heuristic="none", node_limit=1)
    assert (result.found_by, result.cost) == ("lot-for-lot", 4 * 50)
    assert result.plugin_seconds["pricing"] > 0


def test_a_check_that_runs_out_of_time_breaks_no_rule():
    problem = plant(Shifts)
    lots = problem.data.plan(problem.data.lot_for_lot)
    hurried = ls.check(problem, lots, time_limit=0)
    assert (hurried.undecided, hurried.feasible, hurried.violations) == (True, False, ())
    assert "time limit" in hurried.warnings[0].message
    calm = ls.check(problem, lots)
    assert (calm.feasible, calm.cost, calm.warnings) == (True, 200, ())


def test_where_all_demand_may_be_lost_there_is_always_a_plan():
    item = ls.Item("A", lead_time=1, demand=[4, 4, 4], initial_stock=6, lost_sale_cost=10)
    resources, routing = [ls.Resource("R", 1)], [ls.Route("A", "R", unit_time=1)]
    problem = ls.Problem(periods=3, items=[item], resources=resources, routing=routing)
    result = ls.solve(problem, preset="plain", time_limit=0)
    assert (result.lots, result.cost) == ((), 60)
