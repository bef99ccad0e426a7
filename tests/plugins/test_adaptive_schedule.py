"""`adaptive` goes by what parts declare and gain, and never by their names."""

import math
import threading

import pytest

import lsframework as ls
from lsframework import Scheduling, Step, testing
from lsframework_localsearch.heuristic import LocalSearch

COUNTED = {"preset": "default", "time_limit": math.inf, "gap": 0}


@pytest.fixture(scope="module")
def hard():
    return ls.generate(items=20, structure="general", setup_cost="high", capacity="none", seed=1)


class Idle(ls.Heuristic):
    """Declares nothing, finds nothing, and notes its budgets."""

    def start(self, context):
        self.budgets = []

    def propose(self, context, node, budget):
        self.budgets.append(budget.seconds)
        return ()


def test_a_renamed_copy_is_treated_as_the_original(hard):
    class Renamed(LocalSearch):
        pass

    original, copy = (
        ls.solve(hard, heuristic=["lot-for-lot", part], node_limit=40, **COUNTED)
        for part in ("local-search", Renamed())
    )
    assert copy.found_by == "Renamed"
    assert (copy.plan, copy.bound, copy.nodes) == (original.plan, original.bound, original.nodes)


def test_an_outsider_gets_a_budget_and_not_every_node(hard):
    idle = Idle()
    result = ls.solve(hard, heuristic=["lot-for-lot", idle], node_limit=100, **COUNTED)
    assert result.nodes == 100
    assert 1 < len(idle.budgets) < 15
    assert all(0 < seconds < math.inf for seconds in idle.budgets)


def test_time_goes_to_the_part_that_gains():
    problem = ls.generate(
        items=300, structure="general", setup_cost="high", capacity="none", seed=1
    )

    class Merger(Idle):
        """Merges the last two lots of one more item at each call."""

        def propose(self, context, node, budget):
            super().propose(context, node, budget)
            for item in range(context.data.n_items - 1, 0, -1):
                lots = context.best.copy()
                made = lots[item].nonzero()[0][-2:]
                lots[item, made] = [lots[item, made].sum(), 0][: len(made)]
                if context.price(lots) < context.best_cost:
                    return [lots]
            return ()

    idle, merger = Idle(), Merger()
    parts = {"heuristic": ["lot-for-lot", idle, merger], "bound": "quick"}
    ls.solve(problem, node_limit=60, **parts, **COUNTED)
    assert max(merger.budgets[1:]) > 5 * max(idle.budgets[1:])


def test_an_old_plugin_may_have_its_own_use_for_the_attribute(workshop, workshop_optimum):
    class Old(Idle):
        scheduling = "weekly"

    result = ls.solve(workshop, preset="default", heuristic=Old())
    assert result.cost == pytest.approx(workshop_optimum)


def test_threads_that_share_a_tree_prove_the_same_optimum():
    items = [ls.Item(name, setup_cost=90, holding_cost=2, demand=[20, 30, 10, 40]) for name in "AB"]
    problem = ls.Problem(periods=4, items=items)

    class Shared(ls.Schedule):
        threads = set()  # noqa: RUF012

        def shares_tree(self, context):
            return True

        def steps(self, context, node):
            self.threads.add(threading.get_ident())
            yield Step(context.bounds[0])

    class Parallel(ls.Bound):
        scheduling = Scheduling("tree", parallel=True)

        def evaluate(self, context, node, budget):
            threading.Event().wait(0.001)  # lets the other threads in
            return context.lp.relaxation(context.lp.solve(node.fixings), node.fixings)

    shared = ls.solve(problem, bound=Parallel(), schedule=Shared(), threads=3, gap=1e-7)
    assert (shared.status, shared.cost) == ("optimal", pytest.approx(testing.optimum(problem)))
    assert len(Shared.threads) > 1


def test_a_background_step_is_stopped_by_the_proof(workshop, workshop_optimum):
    class Endless(ls.Heuristic):
        def propose(self, context, node, budget):
            while budget.remaining > 0:
                threading.Event().wait(0.001)
            return ()

    class Beside(ls.Schedule):
        def steps(self, context, node):
            if context.nodes == 2:
                yield Step(context.heuristics[0], math.inf, background=True)
            yield Step(context.bounds[0])

    result = ls.solve(workshop, bound="lp", heuristic=Endless(), schedule=Beside(), threads=2)
    assert (result.reason, result.cost) == ("proved", pytest.approx(workshop_optimum))
    assert 0 < result.plugin_seconds["Endless"] < 30
