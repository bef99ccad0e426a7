"""The textbook mixed-integer programme: the model's three rules, with its big-M."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
from scipy import sparse

from lsframework.arrays import Fixings, Flags2, Floats1, Floats2, Ints2
from lsframework.linear.adapter.model import LinearModel
from lsframework.model.derived import Data
from lsframework.model.node import CLOSED, OPEN

_DUST = 1e-9


@attrs.frozen(kw_only=True, eq=False)
class Formulation:
    """The programme, and tables that give each variable's column, or -1 where it has none."""

    data: Data
    model: LinearModel
    quantity_column: Ints2
    setup_column: Ints2
    stock_column: Ints2
    """Stock above the required level."""
    overtime_column: Ints2
    """[resource, period]"""
    capacity_row: Ints2
    """[resource, period]"""

    def bounds(self, fixings: Fixings) -> tuple[Floats1, Floats1]:
        """Column bounds under `fixings`."""
        lower, upper = self.model.lower.copy(), self.model.upper.copy()
        exists = self.setup_column >= 0
        lower[self.setup_column[exists & (fixings == OPEN)]] = 1
        closed = exists & (fixings == CLOSED)
        upper[self.setup_column[closed]] = 0
        # The big-M row alone would let a tolerance on the setup through as a real lot.
        upper[self.quantity_column[closed]] = 0
        return lower, upper

    def setups(self, values: Floats1) -> Floats2:
        return np.clip(lookup(values, self.setup_column), 0, 1)

    def quantities(self, values: Floats1) -> Floats2:
        table = lookup(values, self.quantity_column)
        return np.where(table > _DUST, table, 0.0)

    def values(self, quantities: Floats2) -> Floats1:
        """Every column's value for a plan."""
        data, model = self.data, self.model
        values = np.zeros(len(model.cost))
        _store(values, self.quantity_column, quantities)
        _store(values, self.setup_column, quantities > 0)
        # The stock rows come first, in the order of the stock columns.
        residual = model.row_upper - model.matrix @ values
        checked = self.stock_column >= 0
        change = np.zeros(checked.shape)
        change[checked] = residual[: checked.sum()]
        _store(values, self.stock_column, np.maximum(np.cumsum(change, axis=1), 0))
        overload = -residual[self.capacity_row]
        _store(values, self.overtime_column, np.clip(overload, 0, data.overtime_limit))
        return values


def lookup(values: Floats1, index: Ints2) -> Floats2:
    """The table of `values[index]`, with 0 where the index is -1."""
    return np.where(index >= 0, values[index], 0.0)


def _store(values: Floats1, index: Ints2, table: Any) -> None:
    values[index[index >= 0]] = table[index >= 0]


def _loosened(limits: Any) -> Any:
    """A tight limit in the millions can miss by more than a solver's absolute tolerance."""
    return np.where(limits > 1e6, limits * (1 + 1e-12), limits)


class _Numbering:
    def __init__(self) -> None:
        self.count = 0

    def take(self, where: Flags2) -> Ints2:
        index = np.where(where, self.count + np.cumsum(where).reshape(where.shape) - 1, -1)
        self.count += int(where.sum())
        return index


def formulate(data: Data) -> Formulation:
    """Build the programme, with a stock variable for each checked period to keep it sparse."""
    periods = np.arange(data.n_periods)
    can_make = data.max_lot > 0
    checked = periods < data.checked_stop[:, None]
    columns, rows = _Numbering(), _Numbering()
    quantity, setup, stock = columns.take(can_make), columns.take(can_make), columns.take(checked)
    overtime = columns.take(data.overtime_limit > 0)
    balance, link = rows.take(checked), rows.take(can_make)
    capacity = rows.take(np.ones(data.capacity.shape, dtype=bool))
    total = rows.take(np.asarray(can_make.any(axis=1))[:, None])

    arrival = np.minimum(periods + data.lead_time[:, None], data.n_periods - 1)
    routed, route_row = data.route_item, capacity[data.route_resource]
    terms: list[tuple[Any, Any, Any]] = [
        (balance, stock, 1.0),
        (balance[:, 1:], stock[:, :-1], -1.0),
        (np.take_along_axis(balance, arrival, axis=1), quantity, -1.0),
        (balance[data.arc_component], quantity[data.arc_parent], data.arc_quantity[:, None]),
        (link, quantity, 1.0),
        (link, setup, -_loosened(data.max_lot)),
        (route_row, quantity[routed], data.unit_time),
        (route_row, setup[routed], data.setup_time),
        (capacity, overtime, -1.0),
        (total, quantity, 1.0),
    ]
    entries = []
    for term in terms:
        row, column, value = np.broadcast_arrays(*term)
        present = (row >= 0) & (column >= 0) & (value != 0)
        entries.append((row[present], column[present], value[present]))
    row, column, value = map(np.concatenate, zip(*entries, strict=True))

    cost, upper = np.zeros(columns.count), np.full(columns.count, np.inf)
    _store(cost, quantity, data.unit_cost)
    _store(cost, setup, data.setup_cost)
    _store(cost, stock, data.holding_cost)
    _store(cost, overtime, data.overtime_cost)
    upper[setup[can_make]] = 1
    _store(upper, overtime, data.overtime_limit)
    integer = np.zeros(columns.count, dtype=bool)
    integer[setup[can_make]] = True
    row_lower, row_upper = np.full(rows.count, -np.inf), np.zeros(rows.count)
    for side in (row_lower, row_upper):
        _store(side, balance, np.diff(data.spare, axis=1, prepend=0))
    _store(row_upper, capacity, data.capacity)
    _store(row_upper, total, _loosened(data.max_total)[:, None])
    magnitude = integer.astype(float)
    _store(magnitude, quantity, data.max_lot)
    _store(magnitude, stock, np.maximum(data.max_total[:, None], np.abs(data.spare)))
    model = LinearModel(
        magnitude=magnitude,
        cost=cost,
        offset=data.constant_cost - float((data.holding_cost * data.spare).sum()),
        lower=np.zeros(columns.count),
        upper=upper,
        integer=integer,
        matrix=sparse.csr_array((value, (row, column)), shape=(rows.count, columns.count)),
        row_lower=row_lower,
        row_upper=row_upper,
    )
    return Formulation(
        data=data,
        model=model,
        quantity_column=quantity,
        setup_column=setup,
        stock_column=stock,
        overtime_column=overtime,
        capacity_row=capacity,
    )
