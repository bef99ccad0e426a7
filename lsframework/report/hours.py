"""Estimates what one more hour on each full resource would save, with the plan's setups kept."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from lsframework.arrays import Flags2, Floats1, Ints1
from lsframework.basics.budget import Clock
from lsframework.basics.errors import PluginError
from lsframework.engine.misses import Misses
from lsframework.model.tolerances import COST
from lsframework.model.verdict import Missed
from lsframework.report.flows import Flows

if TYPE_CHECKING:
    from lsframework.linear.adapter.model import LinearModel
    from lsframework.linear.formulation import Formulation

CAVEAT = (
    "This is an estimate: it keeps the plan's setups, and only quantities and overtime change. "
    "An hour is one unit of the resource's capacity."
)
MONEY = "money"
MOST_SECONDS = 10.0
"""The most time that the estimate may take."""
_FULL = 0.99
"""A resource is full from this share of its capacity: whole units seldom fill it exactly."""
_TRIALS_SECONDS = 1.0
"""The time for trying hours one by one. The rest keep their dual prices."""
CELLS_PER_SECOND = 8_000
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
    measure: str
    """`money`, or the worst field of `Missed` that the plan has, since that comes before cost."""


def worth_of_hours(flows: Flows, missed: Missed | None, seconds: float, backend: str) -> list[Hour]:
    """The most valuable first."""
    full = (flows.load > 0) & (flows.load >= _FULL * flows.capacity)
    kinds = [kind for kind, units in attrs.asdict(missed or Missed()).items() if units]
    measure = kinds[0] if kinds else MONEY
    # Failing a better figure, an hour saves the overtime that it replaces.
    replaced = np.minimum(flows.overtime, 1) * flows.overtime_cost
    worth = np.where((flows.overtime > 0) & (measure == MONEY), replaced, np.nan)
    if full.any() and flows.lots.size <= CELLS_PER_SECOND * seconds:
        # A plan must not be lost for the sake of an estimate, not even to Ctrl-C.
        with contextlib.suppress(PluginError, KeyboardInterrupt):
            savings = _solve_with_each_hour(flows, full, measure, Clock(seconds), backend)
            if savings is not None:
                worth[full] = savings
    found = [
        Hour(
            resource=flows.problem.resources[row].id,
            period=period,
            load=float(flows.load[row, period]),
            capacity=float(flows.capacity[row, period]),
            worth=None if np.isnan(worth[row, period]) else float(worth[row, period]),
            measure=measure,
        )
        for row, period in np.argwhere(full).tolist()
    ]
    return sorted(found, key=lambda hour: (-(hour.worth or 0), hour.period))


def _solve_with_each_hour(
    flows: Flows, full: Flags2, measure: str, clock: Clock, backend: str
) -> Floats1 | None:
    """The saving for each place that is `full`."""
    from scipy import sparse

    from lsframework.linear.adapter import load_backend
    from lsframework.linear.formulation import formulate

    # The big-M follows from capacity, so the model gets every hour, and a column takes each back.
    resources = [
        attrs.evolve(resource, capacity=np.add(resource.capacity, full[row], dtype=float))
        for row, resource in enumerate(flows.problem.resources)
    ]
    misses = Misses(attrs.evolve(flows.problem, resources=resources))
    layout = formulate((misses.problem if measure == MONEY else misses.relaxed()).data)
    model, count = _with_setups_kept(layout, flows), int(full.sum())
    if measure != MONEY:
        counted, turn = misses.objectives(layout), list(attrs.fields_dict(Missed)).index(measure)
        none_worse = np.where(np.any(counted[:turn], axis=0), 0, model.upper)
        model = attrs.evolve(model, cost=counted[turn], offset=0.0, upper=none_worse)
    rows = layout.capacity_row[full]
    taken_back = sparse.csr_array(
        (np.ones(count), (rows, np.arange(count))), shape=(len(model.row_lower), count)
    )
    own, ones = len(model.cost), np.ones(count)
    model = attrs.evolve(
        model,
        cost=np.concatenate([model.cost, 0 * ones]),
        lower=np.concatenate([model.lower, ones]),
        upper=np.concatenate([model.upper, ones]),
        integer=np.zeros(own + count, dtype=bool),
        matrix=sparse.hstack([model.matrix, taken_back], format="csr"),
        magnitude=None if model.magnitude is None else np.concatenate([model.magnitude, ones]),
    )
    session = load_backend(backend).Session(model, clock)
    try:
        return _savings(session, model.cost, rows, clock)
    finally:
        session.release()


def _with_setups_kept(layout: Formulation, flows: Flows) -> LinearModel:
    from lsframework.linear.formulation import store

    model, order = layout.model, [flows.row[item] for item in layout.data.item_ids]
    kept = np.full(len(model.cost), np.nan)
    for name in layout.decision_column:
        figure = flows.verdict.figures[name]
        table = figure.values[order] if figure.table == "items" else figure.values
        columns, settled = layout.settled_by(name, table)
        kept[columns] = settled
    # To the model a pinned lot is firm, and its setup is not a decision.
    store(kept, layout.making_column, ((flows.lots > 0) & ~flows.pinned)[order])
    store(kept, layout.setup_column, (flows.set_up & ~flows.pinned)[order])
    free = np.isnan(kept) | ~model.integer
    lower, upper = np.where(free, model.lower, kept), np.where(free, model.upper, kept)
    return attrs.evolve(model, lower=lower, upper=upper)


def _savings(session: Any, cost: Floats1, rows: Ints1, clock: Clock) -> Floats1 | None:
    """A dual price only caps the saving, so each hour that has one is tried while time lasts."""
    base = session.solve(clock.remaining)
    if base.values is None or base.duals is None:
        return None
    savings = np.maximum(-base.duals[rows], 0)
    end = clock.elapsed + min(_TRIALS_SECONDS, clock.remaining)
    for index in np.argsort(-savings)[: np.count_nonzero(savings)].tolist():
        if clock.elapsed >= end:
            break
        column = np.array([len(cost) - len(rows) + index])
        session.set_bounds(column, np.zeros(1), np.ones(1))
        if (freed := session.solve(clock.remaining)).values is not None:
            savings[index] = cost @ (base.values - freed.values)
        session.set_bounds(column, np.ones(1), np.ones(1))
    return np.where(savings > COST * abs(cost @ base.values), savings, 0.0)
