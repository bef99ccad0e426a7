"""Estimates what one more hour on each full resource would save, with the plan's setups kept."""

from __future__ import annotations

import contextlib

import attrs
import numpy as np

from lsframework.arrays import Flags2, Floats2
from lsframework.basics.budget import Clock
from lsframework.basics.errors import PluginError
from lsframework.report.flows import Flows

CAVEAT = (
    "This is an estimate: it keeps the plan's setups, and only quantities and overtime change. "
    "An hour is one unit of the resource's capacity."
)
MOST_SECONDS = 5.0
"""The most time that the estimate may take."""
_FULL = 0.99
"""A resource is full from this share of its capacity: whole units seldom fill it exactly."""
_CELLS_PER_SECOND = 15_000
"""Items times periods for which the linear programme can be built and solved in a second."""


@attrs.frozen(kw_only=True)
class Hour:
    """A resource that is full in a period, which counts from 0."""

    resource: str
    period: int
    load: float
    capacity: float
    worth: float | None
    """None if there was no time to estimate it."""


def worth_of_hours(flows: Flows, seconds: float, backend: str) -> list[Hour]:
    """The most valuable first."""
    full = (flows.load > 0) & (flows.load >= _FULL * flows.capacity)
    # Failing a better figure, an hour saves the overtime that it replaces.
    worth = np.where(
        flows.overtime > 0, np.minimum(flows.overtime, 1) * flows.overtime_cost, np.nan
    )
    if full.any() and flows.lots.size <= _CELLS_PER_SECOND * seconds:
        with contextlib.suppress(PluginError):
            _try_each_hour(flows, full, worth, Clock(seconds), backend)
    found = [
        Hour(
            resource=flows.problem.resources[row].id,
            period=period,
            load=float(flows.load[row, period]),
            capacity=float(flows.capacity[row, period]),
            worth=None if np.isnan(worth[row, period]) else float(worth[row, period]),
        )
        for row, period in np.argwhere(full).tolist()
    ]
    return sorted(found, key=lambda hour: (-(hour.worth or 0), hour.period))


def _try_each_hour(flows: Flows, full: Flags2, worth: Floats2, clock: Clock, backend: str) -> None:
    """Fill in `worth`. A dual price only caps the saving, so each hour that has one is tried."""
    from scipy import sparse

    from lsframework.linear.adapter import load_backend
    from lsframework.linear.formulation import formulate
    from lsframework.model.plan import Plan

    # The big-M follows from capacity, so the model gets every hour, and a column takes each back.
    resources = [
        attrs.evolve(resource, capacity=flows.capacity[row] + full[row])
        for row, resource in enumerate(flows.problem.resources)
    ]
    data = attrs.evolve(flows.problem, resources=resources).data
    layout = formulate(data)
    model, count = layout.model, int(full.sum())
    values = layout.values(data.quantities(Plan.from_table(list(flows.row), flows.lots)))
    kept = model.integer & (model.upper <= 1)
    rows = layout.capacity_row[full]
    taken_back = sparse.csr_array(
        (np.ones(count), (rows, np.arange(count))), shape=(len(model.row_lower), count)
    )
    ones = np.ones(count)
    model = attrs.evolve(
        model,
        cost=np.concatenate([model.cost, 0 * ones]),
        lower=np.concatenate([np.where(kept, values, model.lower), ones]),
        upper=np.concatenate([np.where(kept, values, model.upper), ones]),
        integer=np.zeros(len(values) + count, dtype=bool),
        matrix=sparse.hstack([model.matrix, taken_back], format="csr"),
        magnitude=None if model.magnitude is None else np.concatenate([model.magnitude, ones]),
    )
    session = load_backend(backend).Session(model, clock)
    base = session.solve(clock.remaining)
    if base.values is None or base.duals is None:
        return
    savings = np.maximum(-base.duals[rows], 0)
    for index in np.argsort(-savings)[: np.count_nonzero(savings)].tolist():
        if clock.remaining <= 0:
            break
        column = np.array([len(values) + index])
        session.set_bounds(column, np.zeros(1), np.ones(1))
        if (freed := session.solve(clock.remaining)).values is not None:
            savings[index] = model.cost @ (base.values - freed.values)
        session.set_bounds(column, np.ones(1), np.ones(1))
    worth[full] = np.where(savings > 1e-10 * abs(model.cost @ base.values), savings, 0.0)
