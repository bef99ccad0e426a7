"""The priced path bound, against its own LP and against true optima."""

import itertools
import math

import attrs
import numpy as np
import pytest
from scipy.optimize import linprog

import lsframework as ls
from lsframework import BomLine, Family, Item, Problem, Resource, Route, testing
from lsframework.model import rulebook
from lsframework_commodity import Commodity

RULES = sorted(rulebook.CORE.rules)


def drawn(seed, periods=10):
    """A general bill with lead times, and no stock or capacity."""
    rng = np.random.default_rng(seed)
    items = [
        Item(
            name,
            lead_time=int(rng.integers(2)),
            setup_cost=rng.uniform(20, 200, periods),
            unit_cost=rng.uniform(0, 1, periods),
            holding_cost=holding,
            demand=[0] * 4 + list(rng.integers(0, 40, periods - 4)) if name in "AB" else 0,
        )
        for name, holding in zip("ABCD", (4, 3, 1, 0.3), strict=True)
    ]
    arcs = [("A", "B", 1), ("A", "C", 0.5), ("B", "C", 2), ("C", "D", 1)]
    return Problem(periods=periods, items=items, bom=[BomLine(*arc) for arc in arcs])


def changed(problem, name, **fields):
    items = [attrs.evolve(item, **fields) if item.id in name else item for item in problem.items]
    return attrs.evolve(problem, items=items)


def with_way(problem):
    way = Item("X", makes="C", setup_cost=30, unit_cost=1.2)
    bom = [*problem.bom, BomLine("X", "D", 0.5)]
    return attrs.evolve(problem, items=[*problem.items, way], bom=bom)


def with_family(problem):
    items = [attrs.evolve(i, family="F") if i.id in "BD" else i for i in problem.items]
    return attrs.evolve(problem, items=items, families=[Family("F", setup_cost=150)])


VARIANTS = {
    "base": lambda problem: problem,
    "scrap": lambda problem: changed(problem, "BC", scrap=0.2),
    "backlog": lambda problem: changed(problem, "A", backlog_cost=2),
    "lost": lambda problem: changed(problem, "A", backlog_cost=9, lost_sale_cost=22),
    "way": with_way,
    "family": with_family,
    "all": lambda p: with_way(with_family(changed(p, "A", backlog_cost=2, scrap=0.1))),
}


def commodity_lp(problem):
    """A share for every path, way, demand and start period, written out in full."""
    data, series = problem.data, problem.data.tables.series
    items, periods = data.spare.shape
    cost, at_most, equal = [*data.setup_cost.ravel(), 0], [], []
    one = items * periods
    equal.append(({one: 1}, 1))

    def column(price):
        cost.append(price)
        return len(cost) - 1

    def unfold(item, amount, due):
        """`due` maps a period to the column of the share that is needed in it."""
        arrivals = {}
        for way in np.flatnonzero(data.makes == item):
            started, shares = amount / data.good[way], {}
            for start in range(data.first[way], data.stop[way]):
                shares[start] = column(started * data.folded_cost[way, start])
                arrivals[shares[start]] = start + data.lead_time[way]
                at_most.append({shares[start]: 1, way * periods + start: -1})
            for arc in range(data.arc_start[way], data.arc_start[way + 1]):
                unfold(data.arc_component[arc], started * data.arc_quantity[arc], shares)
        equal.append((dict.fromkeys(arrivals, 1) | dict.fromkeys(due.values(), -1), 0))
        for period in due:
            arrived = {share: -1 for share, at in arrivals.items() if at <= period}
            at_most.append(arrived | {share: 1 for at, share in due.items() if at <= period})

    for item, period in np.argwhere(data.demand > 0):
        amount, held = data.demand[item, period], data.holding_cost[item]
        waiting = series("items", "backlog_cost")[item] + held
        delays = {at: amount * waiting[period:at].sum() for at in range(period, periods)}
        due = {at: column(price) for at, price in delays.items() if price < math.inf}
        losing = amount * (series("items", "lost_sale_cost")[item, period] + held[period:].sum())
        lost = [column(losing)] if losing < math.inf else []
        equal.append((dict.fromkeys([*due.values(), *lost], 1), 1))
        unfold(item, amount, due)
    for family, period in itertools.product(problem.families, range(periods)):
        setup = column(family.setup_cost)
        members = [data.item_ids.index(i.id) for i in problem.items if i.family == family.id]
        at_most += [{item * periods + period: 1, setup: -1} for item in members]

    def matrix(rows):
        table = np.zeros((len(rows), len(cost)))
        for index, row in enumerate(rows):
            table[index, list(row)] = list(row.values())
        return table

    rows, sides = zip(*equal, strict=True)
    answer = linprog(cost, matrix(at_most), [0] * len(at_most), matrix(rows), sides)
    return data.constant_cost + answer.fun


def root_bound(problem, **options):
    bound = Commodity(**{"root_steps": 3000, **options})
    bound.prepare()
    context = ls.Context(problem)
    bound.start(context)
    return bound.evaluate(context, context.root, ls.Budget(context.clock)).value


@pytest.mark.parametrize(("seed", "variant"), [(9, "base"), *enumerate(VARIANTS)])
def test_the_prices_reach_the_value_of_the_lp(seed, variant):
    problem = VARIANTS[variant](drawn(seed))
    exact = commodity_lp(problem)
    assert exact * (1 - 1e-3) <= root_bound(problem) <= exact * (1 + 1e-9)


def test_without_setups_the_units_outside_a_band_are_priced_exactly():
    problem = changed(with_way(drawn(1)), "ABCDX", setup_cost=0)
    problem = changed(problem, "A", holding_cost=0.01, backlog_cost=0.01)
    for options in ({"band": 1}, {"band": 1, "max_prices": 1}):
        assert root_bound(problem, root_steps=1, **options) == pytest.approx(commodity_lp(problem))


@pytest.mark.parametrize("options", [{"band": 1}, {"max_prices": 1}])
def test_a_narrow_band_or_a_cut_tree_is_weaker_but_finite(options):
    problem = drawn(0)
    assert 0 < root_bound(problem, **options) < root_bound(problem) * (1 - 1e-4)


@pytest.mark.parametrize("options", [{}, {"band": 1}, {"band": 2, "max_prices": 150}])
@pytest.mark.slow
def test_it_is_valid_on_every_field(options):
    problems = testing.problems(max_items=4, max_periods=7)
    testing.check_bound({"name": "commodity", **options}, examples=12, seed=3, problems=problems)


@pytest.mark.parametrize("options", [{}, {"band": 1}, {"band": 2, "max_prices": 100}])
@pytest.mark.slow
def test_it_is_valid_under_every_rule(options):
    problems = testing.problems(rules=RULES)
    testing.check_bound({"name": "commodity", **options}, examples=10, seed=4, problems=problems)


def test_the_band_widens_where_a_parent_is_cheap_to_hold():
    items = [
        Item("A", setup_cost=200, holding_cost=0.05, demand=10),
        Item("B", setup_cost=200, holding_cost=5),
    ]
    problem = Problem(periods=400, items=items, bom=[BomLine("A", "B")])
    optimum = 10 * (400 + 0.05 * 10 * 39 * 40 / 2)  # ten lots of both, each for 40 periods
    assert 0.97 * optimum < root_bound(problem, root_steps=400) <= optimum
    assert 0 < root_bound(problem, root_steps=100, band=8) < 0.6 * optimum


def one_machine(items, **resource):
    routing = [Route(item.id, "M", setup_time=2, unit_time=1) for item in items]
    resources = [Resource("M", **{"capacity": 100} | resource)]
    return Problem(periods=6, items=items, resources=resources, routing=routing)


PRODUCT = Item("A", setup_cost=60, holding_cost=1, demand=10)
NEEDS_ITS_OWN_PRICE = {
    "min-lot": one_machine([attrs.evolve(PRODUCT, setup_cost=1, min_lot=30)]),
    "target": one_machine(
        [attrs.evolve(PRODUCT, safety_stock=2, safety_stock_cost=1.1, setup_cost=300)]
    ),
    "carry-over": one_machine(
        [attrs.evolve(PRODUCT, id=name, holding_cost=3) for name in "ABC"], carry_over=True
    ),
    "dear-overtime": one_machine(
        [attrs.evolve(PRODUCT, setup_cost=500)], capacity=22, overtime_cost=1000
    ),
}


@pytest.mark.parametrize("name", NEEDS_ITS_OWN_PRICE)
def test_it_comes_near_the_optimum_where_one_rule_decides_it(name):
    problem = NEEDS_ITS_OWN_PRICE[name]
    optimum = testing.optimum(problem)
    assert 0.93 * optimum < root_bound(problem) <= optimum


def carrying_by_enumeration(runs, initial):
    """Try every set of setups in every period, and all that each lets be carried on."""
    members, periods = runs.fresh.shape
    least = {None: 0.0, initial: 0.0}
    for period in range(periods):
        following = {}
        for (came, so_far), chosen in itertools.product(
            least.items(), itertools.product((False, True), repeat=members)
        ):
            set_up = np.flatnonzero(chosen).tolist()
            cost = so_far + (0 if came is None else runs.kept[came, period])
            cost += sum((runs.again if m == came else runs.fresh)[m, period] for m in set_up)
            for goes in [None, *(set_up or [came])]:
                following[goes] = min(cost, following.get(goes, math.inf))
        least = following
    return least[None]


@pytest.mark.parametrize("seed", range(20))
def test_the_choice_of_what_is_carried(seed):
    from lsframework_commodity.kernels.carrying import choose_carried
    from lsframework_commodity.kernels.records import Runs
    from lsframework_commodity.layout.rule_tables import Carrying

    rng, shape, initial = np.random.default_rng(seed), (3, 5), seed % 2 - 1
    again, either = rng.uniform(-2, 6, shape), rng.uniform(0, 3, shape)
    kept, unforced = -either - rng.uniform(0, 5, shape), np.zeros(shape, dtype=bool)
    scratch = np.zeros(3), np.zeros(shape, dtype=int), np.zeros((1, 6), dtype=int)
    runs = Runs(again - either, again, kept, unforced, *scratch)
    carrying = Carrying(np.array([0, 3]), np.arange(3), np.array([initial]), unforced)
    slow = carrying_by_enumeration(runs, None if initial < 0 else initial)
    assert choose_carried.py_func(carrying, runs, 0) == pytest.approx(slow)


def test_the_first_setup_is_paid_however_little_stock_lacks():
    items = [Item("A", demand=[100, 0]), Item("B", setup_cost=50, initial_stock=99.9)]
    problem = Problem(periods=2, items=items, bom=[BomLine("A", "B")])
    assert 45 < root_bound(problem) <= 50  # the paths alone would pay a thousandth of it


def test_a_bill_with_too_many_paths_is_cut_short():
    levels = 40
    items = [Item("top", setup_cost=1, holding_cost=1, demand=1)]
    items += [Item(f"{side}{level}", setup_cost=1) for level in range(levels) for side in "ab"]
    bom = [BomLine("top", "a0"), BomLine("top", "b0")]
    bom += [
        BomLine(f"{upper}{level}", f"{lower}{level + 1}", 0.5)
        for level in range(levels - 1)
        for upper in "ab"
        for lower in "ab"
    ]
    assert root_bound(Problem(periods=2, items=items, bom=bom), root_steps=300) == pytest.approx(
        len(items) + 1, rel=0.02
    )


def test_it_gives_up_when_the_time_is_over_and_goes_on_if_there_is_more():
    bound, problem = Commodity(root_steps=50), drawn(0)
    bound.prepare()
    context = ls.Context(problem)
    bound.start(context)
    context.clock.stopped = True
    assert bound.evaluate(context, context.root, ls.Budget(context.clock)) is None
    context.clock.stopped = False
    assert bound.evaluate(context, context.root, ls.Budget(context.clock)).value > 0


@pytest.mark.parametrize(("own_demand", "is_cut"), [(5, True), (0, False)])
def test_a_short_limit_cuts_off_only_subtrees_that_have_demand_of_their_own(own_demand, is_cut):
    from lsframework_commodity.building import Layout

    # Each level doubles the paths.
    names = [[f"{side}{level}" for side in "AB"] for level in range(9)]
    items = [Item("top", demand=5, backlog_cost=1)]
    items += [Item(name, demand=own_demand, setup_cost=9) for pair in names for name in pair]
    pairs = itertools.pairwise([["top"], *names])
    bom = [BomLine(*line) for above, below in pairs for line in itertools.product(above, below)]
    data = Problem(periods=40, items=items, bom=bom).data
    hurried, patient = Layout(data, None, 10**8, 0.1), Layout(data, None, 10**8)
    for layout in (hurried, patient):
        list(layout.stages())
    assert (hurried.n_prices < patient.n_prices) == is_cut
