"""The public Wagner-Whitin and V1 separator, against enumeration."""

import itertools
import math

import numpy as np
import pytest

from lsframework.single_item import compile_wagner_whitin, separate_v1, wagner_whitin

ITEMS, PERIODS = 60, 5


@pytest.fixture(scope="module")
def tables():
    """Some unit costs are negative, and some periods are barred."""
    rng, shape = np.random.default_rng(1), (ITEMS, PERIODS)
    setup_cost = np.where(rng.random(shape) < 0.2, math.inf, rng.integers(0, 30, shape))
    return rng.choice([0.0, 3.0, 9.0], shape), setup_cost, rng.integers(-2, 5, shape) * 1.0


def least_cost(needed, setup_cost, unit_cost):
    periods = needed.nonzero()[0]
    return min(
        setup_cost[list(set(sources))].sum() + unit_cost[list(sources)] @ needed[periods]
        for sources in itertools.product(*(range(period + 1) for period in periods))
    )


def test_wagner_whitin_finds_the_cheapest_lots(tables):
    needed, setup_cost, unit_cost = tables
    costs, lots = wagner_whitin(*tables)
    assert costs.tolist() == list(map(least_cost, *tables))
    paid = np.where(lots > 0, setup_cost, 0) + unit_cost * lots
    assert paid.sum(axis=1).tolist() == costs.tolist()
    assert (lots.cumsum(axis=1) >= needed.cumsum(axis=1)).all()
    assert math.inf in costs


def test_the_compiled_form_gives_the_same(tables):
    def lot_cost(costs, start, stop, amount):
        return costs[0][start] + costs[1][start] * amount

    size_lots = compile_wagner_whitin(lot_cost).py_func
    lots, scratch = np.zeros(PERIODS + 1), np.zeros(PERIODS + 1, dtype=np.int64)
    for needed, setup_cost, unit_cost in zip(*tables, strict=True):
        so_far, costs = np.append(0, needed.cumsum()), (setup_cost, unit_cost)
        cost = size_lots(costs, so_far, 0, PERIODS, 0.0, lots, scratch)
        assert cost == least_cost(needed, setup_cost, unit_cost)
        if cost < math.inf:
            assert setup_cost[lots[:-1] > 0].sum() + unit_cost @ lots[:-1] == cost


def test_v1_cuts_hold_for_plans_and_cut_off_a_spread_setup(tables):
    needed = tables[0]
    lots = wagner_whitin(*tables)[1]
    cuts = separate_v1(needed, needed, needed / 27)

    def left_sides(lots, setups):
        return (cuts.on_lots * lots[cuts.item] + cuts.on_setups * setups[cuts.item]).sum(axis=1)

    assert set(cuts.item) == set(needed.nonzero()[0])
    assert (left_sides(needed, needed / 27) < cuts.at_least).all()
    assert (left_sides(lots, lots > 0) >= cuts.at_least).all()
    assert not len(separate_v1(needed, lots, 1.0 * (lots > 0)).item)
    assert len(separate_v1(needed, needed, needed / 27, only_worst=True).item) == 1
