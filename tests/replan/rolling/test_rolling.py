import random
from collections import Counter

import attrs
import pytest

import lsframework as ls
from lsframework import BomLine, Item, Lot, Plan, Problem, Resource, Route

EXACT = {"preset": "highs", "gap": 1e-7}


def replay(problem, lots, periods):
    """Run the plant period by period, with none of the product's code. Returns the cost."""

    def at(series, t):
        return series[t - 1] if isinstance(series, tuple) else series

    new = {(lot.item, lot.period): lot.quantity for lot in lots}
    assert len(new) == len(lots)
    assert all(1 <= lot.period <= periods and lot.quantity > 0 for lot in lots)
    stock = {item.id: item.initial_stock for item in problem.items}
    arriving, cost = Counter(), 0.0
    for t in range(1, periods + 1):
        made = {item.id: new.get((item.id, t), 0) + at(item.firm, t) for item in problem.items}
        for line in problem.bom:
            stock[line.component] -= line.quantity * made[line.parent]
        for item in problem.items:
            arriving[item.id, t + item.lead_time] += made[item.id]
            stock[item.id] += arriving[item.id, t] + at(item.receipts, t) - at(item.demand, t)
            assert stock[item.id] > -1e-5, f"{item.id} runs short in period {t}"
            cost += at(item.holding_cost, t) * stock[item.id]
            if (item.id, t) in new:
                assert t > item.frozen
                cost += at(item.setup_cost, t) + at(item.unit_cost, t) * new[item.id, t]
        for resource in problem.resources:
            over = -at(resource.capacity, t) + sum(
                at(route.setup_time, t) + at(route.unit_time, t) * made[route.item]
                for route in problem.routing
                if route.resource == resource.id and made[route.item] > 0
            )
            if resource.overtime_cost is None:
                assert over < 1e-5, f"{resource.id} is overloaded in period {t}"
                continue
            if resource.overtime_limit is not None:
                assert over < at(resource.overtime_limit, t) + 1e-5
            cost += at(resource.overtime_cost, t) * max(0, over)
    return cost


def random_plant(seed):
    """Three items on either horizon, with stock enough that most draws can begin."""
    draw, horizon = random.Random(seed), 7
    window = draw.choice([None, 2])

    def series(high, density=1.0):
        return [round(draw.uniform(0, high), 1) * (draw.random() < density) for _ in range(horizon)]

    items = []
    for name in "ABC":
        frozen = 0 if window else draw.choice([0, 0, 1])
        items.append(
            Item(
                name,
                lead_time=draw.choice([0, 1, 1]),
                setup_cost=series(80),
                unit_cost=series(2),
                holding_cost=series(2),
                demand=series(30, 0.9 if name == "A" else 0.2),
                initial_stock=draw.uniform(40, 70),
                receipts=series(20, 0.15),
                safety_stock=draw.choice([0, 5, series(8)]),
                frozen=frozen,
                firm=[draw.choice([0, 7]) * frozen] + [0] * (horizon - 1),
            )
        )
    pairs = [pair for pair in ("AB", "AC", "BC") if draw.random() < 0.7]
    overtime = draw.choice([{}, {"overtime_cost": 4}, {"overtime_cost": 3, "overtime_limit": 15}])
    return Problem(
        periods=horizon,
        window=window,
        items=items,
        bom=[BomLine(*pair, draw.choice([1 / 3, 1, 1.5])) for pair in pairs],
        resources=[Resource("R", draw.uniform(30, 70), **overtime)],
        routing=[Route(name, "R", setup_time=3, unit_time=0.7) for name in "ABC"],
    )


@pytest.mark.slow
@pytest.mark.parametrize("block", range(2))
def test_the_lots_replay_on_the_original_data(block):
    complete = 0
    for seed in range(12 * block, 12 * block + 12):
        problem = random_plant(seed)
        lookahead = None if problem.window else (None, 4, 5)[seed % 3]
        rollout = ls.roll(problem, problem.horizon, lookahead=lookahead, **EXACT)
        assert replay(problem, rollout.lots, len(rollout.steps)) == pytest.approx(rollout.cost)
        assert sum(step.cost for step in rollout.steps) == pytest.approx(rollout.cost)
        assert rollout.status == "complete" or rollout.diagnosis.shortages
        complete += rollout.status == "complete"
    assert complete >= 6


@pytest.mark.parametrize("seed", [n for n in range(14) if random_plant(n).window is None])
def test_a_run_that_sees_everything_carries_out_the_optimum(seed):
    problem = random_plant(seed)
    # Where safety stock falls, the limit on needless production tightens from step to step.
    problem = attrs.evolve(problem, items=[attrs.evolve(i, safety_stock=5) for i in problem.items])
    best, rollout = ls.solve(problem, **EXACT), ls.roll(problem, problem.horizon, **EXACT)
    if best.plan is None:
        assert (rollout.status, rollout.steps) == ("infeasible", ())
    else:
        assert rollout.cost == pytest.approx(best.cost)
        assert ls.check(problem, Plan(rollout.lots)).feasible
        assert all(step.change.share == 0 for step in rollout.steps[1:])


def test_the_next_instance_has_the_stock_the_lots_in_progress_and_the_firm_lots():
    items = [
        Item("A", lead_time=2, demand=[3, 0, 10, 4], initial_stock=5, holding_cost=1),
        Item("B", frozen=1, demand=[0, 6, 7, 0], holding_cost=1),
    ]
    rollout = ls.roll(Problem(periods=4, items=items), 1, **EXACT)
    assert (rollout.lots, rollout.committed) == ((Lot("A", 1, 8),), (Lot("B", 2, 6),))
    assert rollout.next_problem == Problem(
        periods=["2", "3", "4"],
        items=[
            Item(
                "A",
                lead_time=2,
                demand=[0, 10, 4],
                initial_stock=2,
                receipts=[0, 8, 0],
                holding_cost=1,
            ),
            Item("B", frozen=1, demand=[6, 7, 0], firm=[6, 0, 0], holding_cost=1),
        ],
    )


def test_a_window_shrinks_and_the_run_reaches_the_end_of_the_calendar():
    items = [
        Item("A", demand=[0, 0, 4, 4, 4], holding_cost=1),
        Item("B", lead_time=2, demand=[0, 0, 0, 0, 9]),
    ]
    problem = Problem(periods=5, window=3, items=items, bom=[BomLine("A", "B")])
    windows = [ls.roll(problem, steps, **EXACT).next_problem.window for steps in (1, 2, 3)]
    assert windows == [2, 1, None]
    rollout = ls.roll(problem, 9, lookahead=2, **EXACT)
    assert (rollout.status, len(rollout.steps), rollout.next_problem) == ("complete", 5, None)
    assert replay(problem, rollout.lots, 5) == pytest.approx(rollout.cost)
    assert "lookahead is ignored" in rollout.notes[0]
    assert "ends after 5" in rollout.notes[1]


def test_a_step_with_no_plan_says_why_and_keeps_the_earlier_ones():
    problem = Problem(
        periods=4,
        items=[Item("A", demand=[5, 5, 20, 0], setup_cost=1, holding_cost=1)],
        resources=[Resource("Press", 10)],
        routing=[Route("A", "Press", unit_time=1)],
    )
    rollout = ls.roll(problem, 4, lookahead=1, **EXACT)
    assert (rollout.status, rollout.cost) == ("infeasible", 2)
    assert rollout.lots == (Lot("A", 1, 5), Lot("A", 2, 5))
    (shortage,) = rollout.diagnosis.shortages
    assert (shortage.period, shortage.message) == (3, "Press is 10 short in period 3.")
    assert rollout.next_problem.labels == ("3", "4")


def test_the_change_counts_only_periods_that_both_plans_cover():
    item = Item("A", demand=[10, 1, 30, 50], setup_cost=20, holding_cost=[30, 0.5, 9, 9])
    steps = ls.roll(Problem(periods=4, items=[item]), 3, lookahead=2, **EXACT).steps
    assert steps[0].change is None
    assert (steps[1].change.lots_resized, steps[1].change.quantity) == (1, pytest.approx(30))
    assert steps[1].change.share == pytest.approx(30 / 32)
    assert (steps[2].change.lots_added, steps[2].change.quantity) == (0, 0)


def guarded_component(demand):
    items = [
        Item("A", demand=demand, setup_cost=10, holding_cost=0.1),
        Item("B", lead_time=1, safety_stock=10, initial_stock=10, holding_cost=1, setup_cost=1),
    ]
    return Problem(periods=len(demand), items=items, bom=[BomLine("A", "B")])


def test_a_later_step_does_not_raid_safety_stock_to_save_cost():
    problem = guarded_component([0, 0, 0, 5, 5])
    rollout = ls.roll(problem, 5, lookahead=3, **EXACT)
    assert ls.check(problem, Plan(rollout.lots)).feasible


def test_safety_stock_is_drawn_on_where_nothing_else_will_do():
    problem = guarded_component([0, 5, 0])
    rollout = ls.roll(problem, 3, lookahead=1, **EXACT)
    assert rollout.status == "complete"
    assert rollout.notes == ("Step 2 (period 2) had to draw on safety stock.",)


def test_a_given_plan_is_followed_and_its_rounding_costs_no_setup():
    item = Item("A", demand=[5, 5, 5], setup_cost=100, holding_cost=1)
    problem, plan = Problem(periods=3, items=[item]), Plan([Lot("A", 1, 15 - 5e-6)])
    assert ls.roll(problem, 3, plan=plan, **EXACT).lots == plan.lots
    with pytest.raises(ls.InputError, match="A is 5 short in period 3"):
        ls.roll(problem, 1, plan=Plan([Lot("A", 1, 10)]))


@pytest.mark.parametrize(
    ("error", "status"), [(RuntimeError("broken"), "failure"), (KeyboardInterrupt(), "interrupted")]
)
def test_a_failure_or_an_interrupt_keeps_the_earlier_steps(error, status):
    class Late(ls.Observer):
        def start(self, context):
            if context.problem.horizon == 1:
                raise error

    problem = Problem(periods=3, items=[Item("A", demand=5, holding_cost=1)])
    rollout = ls.roll(problem, 3, observer=Late(), **EXACT)
    assert (rollout.status, len(rollout.lots)) == (status, 2)


@pytest.mark.parametrize("keywords", [{"steps": 0}, {"steps": 1.5}, {"steps": 1, "lookahead": 0}])
def test_bad_counts_are_refused(keywords):
    with pytest.raises(ls.InputError, match="whole number of at least 1"):
        ls.roll(Problem(periods=2, items=[Item("A")]), **keywords)
