import math

import attrs
import numpy as np
import pytest
from hypothesis import assume, given, settings

from lsframework import BomLine, Item, Node, Problem, Resource, Route, check
from lsframework.testing import optimum, problems
from lsframework.testing.reference import Reference


@pytest.mark.parametrize(
    ("parents", "lead_times", "offsets"),
    [
        ({2: [1], 3: [1], 4: [2], 5: [2], 6: [3]}, [1, 1, 2, 3, 2, 3], [5, 4, 3, 1, 2, 0]),
        ({2: [1], 3: [1, 2], 4: [2, 3], 5: [2, 4]}, [2, 1, 1, 3, 1], [6, 5, 4, 1, 0]),
    ],
)
def test_synchronised_windows_match_the_thesis(parents, lead_times, offsets):
    data = Problem(
        periods=12,
        window=4,
        items=[Item(number, lead_time=lead) for number, lead in enumerate(lead_times, 1)],
        bom=[BomLine(parent, item) for item, above in parents.items() for parent in above],
    ).data
    assert data.first.tolist() == offsets
    assert (data.stop - data.first == 4).all()
    assert (data.checked_stop - data.stop).tolist() == lead_times


def test_a_fixed_window_runs_from_the_frozen_periods_to_the_last_arrival():
    items = [Item("A", frozen=1, lead_time=1), Item("B", lead_time=9), Item("C", frozen=9)]
    windows = Problem(periods=4, items=items).data.in_window
    assert windows.astype(int).tolist() == [[0, 1, 1, 0], [0] * 4, [0] * 4]


def test_net_requirements_and_big_m_of_a_worked_example():
    # A kit may be made before the receipt comes, so the part's total is above its net total.
    data = Problem(
        periods=3,
        items=[
            Item("part", lead_time=1, initial_stock=12, receipts=[0, 0, 4]),
            Item("kit", demand=[6, 10, 10], initial_stock=3, safety_stock=2),
        ],
        bom=[BomLine("kit", "part"), BomLine("kit", "part")],
        resources=[Resource("saw", [100, 20, 100], overtime_cost=1, overtime_limit=4)],
        routing=[Route("kit", "saw", setup_time=2, unit_time=2)],
    ).data
    assert data.item_ids == ("kit", "part")
    assert data.net_requirement.tolist() == [[5, 10, 10], [18, 16, 0]]
    assert data.max_total.tolist() == [25, 38]
    assert data.max_lot.tolist() == [[25, 11, 10], [38, 20, 0]]


def test_data_are_computed_once_and_cannot_be_changed(workshop):
    assert workshop.data is workshop.data
    arrays = [v for v in attrs.astuple(workshop.data, recurse=False) if isinstance(v, np.ndarray)]
    assert arrays and not any(array.flags.writeable for array in arrays)


@settings(max_examples=40)
@given(problems())
def test_an_optimal_plan_keeps_every_promise_of_the_data(problem):
    cost, plan = Reference(problem).solve({})
    assume(plan is not None)
    data, verdict = problem.data, check(problem, plan)
    lots = data.quantities(plan)
    assert verdict.feasible and not verdict.warnings
    assert verdict.cost == pytest.approx(cost, abs=1e-5)
    assert (np.cumsum(lots - data.net_requirement, axis=1) > -1e-6).all()
    assert (lots <= data.max_lot + 1e-6).all()
    folded = data.constant_cost + (data.folded_cost * lots).sum()
    assert folded == pytest.approx(verdict.costs.unit + verdict.costs.holding, abs=1e-5)
    assert cost < data.cost_ceiling
    assert optimum(problem, Node.root(data)) == pytest.approx(cost, abs=1e-5)


@settings(max_examples=25)
@given(problems())
def test_without_capacity_a_plan_exists_exactly_when_nothing_is_short(problem):
    bare = [attrs.evolve(item, initial_stock=item.initial_stock / 2) for item in problem.items]
    problem = attrs.evolve(problem, items=bare, resources=(), routing=())
    assert problem.data.shortage.any() == (optimum(problem) == math.inf)
