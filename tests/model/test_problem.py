import math
import pickle

import attrs
import numpy as np
import pytest

from lsframework import BomLine, InputError, Item, Problem, Resource, Route, solve

A, B = Item("A"), Item("B")
BAD = {
    "negative": ({"items": [Item("A", demand=[1, -2, 3])]}, "'A'.*demand in period 2.*negative"),
    "nan": ({"items": [Item("A", demand=[1, math.nan, 3])]}, "demand in period 2.*finite"),
    "infinite": ({"items": [Item("A", setup_cost=math.inf)]}, "setup_cost.*finite"),
    "text": ({"items": [Item("A", holding_cost="2")]}, "holding_cost must be a number"),
    "boolean": ({"items": [Item("A", initial_stock=True)]}, "initial_stock must be a number"),
    "short series": ({"items": [Item("A", demand=[1, 2])]}, "2 values.*3 periods"),
    "part of a period": ({"items": [Item("A", lead_time=1.5)]}, "lead_time.*whole"),
    "repeated item": ({"items": [A, A]}, "'A'.*more than once"),
    "no items": ({"items": []}, "at least one item"),
    "no periods": ({"periods": 0}, "periods"),
    "repeated label": ({"periods": ["w1", "w1"]}, "'w1' is repeated"),
    "cycle": ({"bom": [BomLine("A", "B"), BomLine("B", "A")]}, "'A' needs 'B' needs 'A'"),
    "own component": ({"bom": [BomLine("A", "A")]}, "goes into itself"),
    "unknown resource": (
        {"resources": [Resource("Press", 1)], "routing": [Route("A", "Pres")]},
        "did you mean 'Press'",
    ),
    "firm in window": ({"items": [Item("A", frozen=1, firm=[0, 4, 0])]}, "firm in period 2"),
    "frozen and window": ({"window": 1, "items": [Item("A", frozen=1)]}, "frozen"),
    "short calendar": ({"window": 3, "items": [Item("A", lead_time=1)]}, "need 4 periods"),
    "too many periods": ({"periods": 10**12}, "over the limit"),
}


@pytest.mark.parametrize(("fields", "message"), BAD.values(), ids=BAD)
def test_a_bad_problem_is_refused_with_place_and_cause(fields, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"periods": 3, "items": [A, B]} | fields)


def test_all_faults_are_reported_together():
    with pytest.raises(InputError) as caught:
        Problem(periods=2, items=[Item("A", demand=[-1, 0]), Item("B", unit_cost=-1)])
    places = [(fault.row, fault.field, fault.period) for fault in caught.value.faults]
    assert places == [(0, "demand", 1), (1, "unit_cost", None)]


def test_notebook_values_become_plain_ones():
    item = Item(1001, lead_time=np.int64(1), demand=np.array([0.0, 5.0]))
    assert item == Item("1001", lead_time=1, demand=(0, 5))
    assert Problem(periods=[2027, 2028], items=[item]).labels == ("2027", "2028")


def test_a_problem_is_frozen_and_survives_pickling(workshop):
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        workshop.periods = 9
    copy = pickle.loads(pickle.dumps(workshop))
    assert copy == workshop
    assert np.array_equal(copy.data.max_lot, workshop.data.max_lot)


def test_a_bill_2000_levels_deep_needs_no_recursion():
    items = [Item(level, setup_cost=1, demand=int(level == 0)) for level in range(2000)]
    problem = Problem(periods=1, items=items, bom=[BomLine(n, n + 1) for n in range(1999)])
    assert solve(problem, preset="thesis-lp").cost == 2000


def test_a_bill_with_2_to_the_50_paths_is_never_unfolded():
    layers = [[f"{level}{side}" for side in "ab"] for level in range(51)]
    bom = [
        BomLine(parent, component, 0.5)
        for level in range(50)
        for parent in layers[level]
        for component in layers[level + 1]
    ]
    items = [
        Item(name, setup_cost=1, demand=int(name in layers[0])) for row in layers for name in row
    ]
    problem = Problem(periods=2, items=items, bom=bom)
    assert np.allclose(problem.data.net_requirement, 1)
    assert solve(problem, preset="thesis-lp").cost == pytest.approx(102)
    brief_try = solve(problem, time_limit=0.5)
    assert brief_try.bound <= 102 + 1e-6
