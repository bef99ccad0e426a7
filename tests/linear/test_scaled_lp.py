"""A session answers in the model's own units, and proves what it says."""

import math

import attrs
import numpy as np
import pytest
from scipy import sparse

from lsframework.basics.budget import Clock
from lsframework.linear.adapter import certificates
from lsframework.linear.adapter.scaling import Scaling
from lsframework.linear.adapter.simplex import Run
from lsframework.linear.formulation import formulate
from lsframework.lp import LinearModel, load_backend

pytestmark = pytest.mark.parametrize("backend", ["highs", "cbc"])


def session(backend, model):
    return load_backend(backend).Session(model, Clock(math.inf))


def linear(cost, rows, row_lower, row_upper, upper=math.inf):
    count = len(cost)
    return LinearModel(
        cost=np.array(cost, dtype=float),
        offset=0.0,
        lower=np.zeros(count),
        upper=np.full(count, upper, dtype=float),
        integer=np.zeros(count, dtype=bool),
        matrix=sparse.csr_array(np.array(rows, dtype=float)),
        row_lower=np.array(row_lower, dtype=float),
        row_upper=np.array(row_upper, dtype=float),
    )


def in_units(model, columns, rows, money):
    """The same LP, whose values are `columns` times as large."""
    return attrs.evolve(
        model,
        cost=model.cost * money / columns,
        offset=model.offset * money,
        lower=model.lower * columns,
        upper=model.upper * columns,
        matrix=sparse.csr_array(model.matrix.toarray() * rows[:, None] / columns),
        row_lower=model.row_lower * rows,
        row_upper=model.row_upper * rows,
        magnitude=None if model.magnitude is None else model.magnitude * columns,
    )


@pytest.mark.slow
@pytest.mark.parametrize("sizes", ["given", "inferred"])
@pytest.mark.parametrize("seed", range(5))
def test_no_unit_changes_the_answer(backend, workshop, seed, sizes):
    rng, model = np.random.default_rng(seed), formulate(workshop.data).model
    expected = session(backend, model).solve(math.inf).bound
    if sizes == "inferred":
        model = attrs.evolve(model, magnitude=None)
    columns = np.where(model.integer, 1, 10 ** rng.uniform(-9, 9, len(model.cost)))
    money = 10 ** rng.uniform(-9, 9)
    model = in_units(model, columns, 10 ** rng.uniform(-9, 9, len(model.row_lower)), money)
    solution = session(backend, model).solve(math.inf)
    assert solution.bound == pytest.approx(expected * money, rel=1e-9, abs=0)
    assert model.objective(solution.values) == pytest.approx(expected * money, rel=1e-9, abs=0)
    reduced = model.cost - solution.duals @ model.matrix
    assert solution.reduced_costs * columns / money == pytest.approx(
        reduced * columns / money, abs=1e-9
    )


def test_cuts_and_bounds_are_in_the_models_units(backend):
    lp = session(backend, linear([1e-9, 3e-9], [[1, 1]], [4e12], [5e12]))
    assert lp.solve(math.inf).values == pytest.approx([4e12, 0])
    lp.add_rows(sparse.csr_array([[0, 1e-15], [1e3, 0]]), np.array([1e-3, 1.0]))
    solution = lp.solve(math.inf)
    assert solution.values == pytest.approx([3e12, 1e12])
    assert solution.duals == pytest.approx([1e-9, 2e6, 0], rel=1e-9, abs=1e-15)
    lp.delete_rows(np.array([1]))
    lp.set_bounds(np.array([0]), np.array([0.0]), np.array([3.5e12]))
    assert lp.solve(math.inf).bound == pytest.approx(5000)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e13 / 3])
def test_exactly_full_is_feasible_and_a_little_more_is_not(backend, unit, exact):
    def solved(capacity):
        rows = [[1, 0], [0, 1], [1, 1]]
        least, most = [0.1 * unit, 0.2 * unit, -math.inf], [math.inf, math.inf, capacity * unit]
        return session(backend, linear([1 / unit] * 2, rows, least, most)).solve(9, exact=exact)

    assert solved(0.3).bound == pytest.approx(0.3)
    assert solved(0.3 - (1e-12 if exact else 1e-8)).bound == math.inf


def test_an_exact_solution_does_not_lean_on_the_tolerance(backend):
    """A need of 1e-12 of the column's size is far inside the solver's tolerance."""
    model = linear([1, 1, 5], [[1, 0, 1], [1, 1, 0]], [1e-3, 1e9], [math.inf, 1e9])
    model = attrs.evolve(model, magnitude=np.full(3, 1e9))
    lp = session(backend, model)
    lp.set_bounds(np.array([0]), np.zeros(1), np.zeros(1))
    assert lp.solve(math.inf, exact=True).values == pytest.approx([0, 1e9, 1e-3], rel=1e-9)
    lp.set_bounds(np.array([2]), np.zeros(1), np.zeros(1))
    assert lp.solve(math.inf, exact=True).bound == math.inf
    lp.set_bounds(np.array([0]), np.zeros(1), np.full(1, math.inf))
    assert lp.solve(math.inf, exact=True).bound == pytest.approx(1e9)


@pytest.mark.parametrize("need", [1, 3])
def test_one_huge_price_hides_no_other(backend, need):
    model = linear([2e-3, 1e-3, 1e13], [[1, 1, 1]], [need], [math.inf], upper=1)
    solution = session(backend, model).solve(math.inf)
    assert solution.bound == pytest.approx(1e-3 if need == 1 else 1e13)


def test_a_model_without_terms(backend):
    assert session(backend, linear([1], [[0]], [0], [2])).solve(9).bound == 0
    assert session(backend, linear([1], [[0]], [1e-9], [2])).solve(9).bound == math.inf


def test_a_false_verdict_of_infeasible_gives_no_bound(backend, monkeypatch):
    lp = session(backend, linear([1, 1], [[1, 1], [1, 0]], [2, 0], [3, 1]))
    lie = Run("infeasible", duals=np.array([1.0, -1.0]))
    monkeypatch.setattr(lp.simplex_type, "run", lambda *_, **__: lie)
    solution = lp.solve(math.inf)
    assert (solution.bound, solution.finished) == (-math.inf, False)
    assert "nothing is proved" in solution.doubt


def test_any_duals_give_a_valid_bound(backend, workshop):
    model = formulate(workshop.data).model
    scaled, _ = Scaling.of(model).apply(attrs.evolve(model, offset=0.0))
    scaled = attrs.evolve(scaled, upper=np.minimum(scaled.upper, 4 * scaled.magnitude))
    best, rng = session(backend, scaled).solve(math.inf), np.random.default_rng(0)
    cost = scaled.objective(best.values)
    for noise in 10.0 ** np.arange(-9, 2):
        duals = best.duals + noise * rng.normal(size=len(best.duals))
        assert cost - 1e6 * noise < certificates.dual_bound(scaled, duals)[0] <= cost
        assert not certificates.proves_infeasible(scaled, duals, certificates.rounding(scaled))


def test_nothing_is_printed(backend, workshop, capfd):
    import ctypes

    lp = session(backend, formulate(workshop.data).model)
    assert lp.solve(math.inf).finished
    lp.set_bounds(np.arange(9), np.zeros(9), np.zeros(9))
    assert lp.solve(math.inf, cold=True).bound == math.inf
    ctypes.CDLL(None).fflush(None)
    assert capfd.readouterr() == ("", "")
