"""The textbook mixed-integer programme: the base model with its big-M, and each rule in force."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from lsframework.arrays import Fixings, Floats1, Floats2, Ints1, Ints2
from lsframework.linear.adapter.model import LinearModel
from lsframework.linear.builder import Block, Builder, programme
from lsframework.model.data import Data
from lsframework.model.node import CLOSED, OPEN
from lsframework.model.rule import blaming
from lsframework.model.tolerances import DUST

_NOISE = 1e-14
"""A solver's value below this share of its column's size is a 0 that was not met exactly."""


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
    making_column: Ints2 = attrs.field()
    """The 0 or 1 that permits a lot: its setup, unless setups are carried."""
    columns: Mapping[str, Block] = attrs.field(factory=dict)
    """Every column by kind, such as `backlog`, `packs` or `family_setup`."""
    rows: Mapping[str, Block] = attrs.field(factory=dict)
    """Every row by kind."""
    decision_column: Mapping[str, Ints2] = attrs.field(factory=dict)
    """All -1 for a decision that its rule works out from other columns."""
    _translations: Mapping[str, Any] = attrs.field(factory=dict)

    @making_column.default
    def _setups_permit_lots(self) -> Ints2:
        return self.setup_column

    def bounds(self, fixings: Fixings) -> tuple[Floats1, Floats1]:
        """Column bounds under `fixings`."""
        lower, upper = self.model.lower.copy(), self.model.upper.copy()
        exists = self.setup_column >= 0
        lower[self.setup_column[exists & (fixings == OPEN)]] = 1
        closed = exists & (fixings == CLOSED)
        upper[self.setup_column[closed]] = 0
        # The big-M row alone would let a tolerance on the setup through as a real lot.
        upper[self.quantity_column[closed & (self.making_column == self.setup_column)]] = 0
        return lower, upper

    def setups(self, values: Floats1) -> Floats2:
        return np.clip(lookup(values, self.setup_column), 0, 1)

    def quantities(self, values: Floats1) -> Floats2:
        table = lookup(values, self.quantity_column)
        return np.where(table > _NOISE * self.data.max_lot, table, 0.0)

    def decisions(self, values: Floats1) -> dict[str, Floats2]:
        """The rules' decisions in a solution, with whole numbers rounded."""
        size = self.model.magnitude
        values = np.where(self.model.integer, np.rint(values), values)
        values = np.where(values > (0 if size is None else _NOISE * size), values, 0.0)
        found = {name: lookup(values, index) for name, index in self.decision_column.items()}
        return found | {name: read(self, values) for name, (read, _) in self._translations.items()}

    def settled_by(self, name: str, table: Floats2) -> tuple[Ints1, Floats1]:
        """The columns that a table of the decision `name` settles, and their values."""
        _, hold = self._translations.get(name, (None, None))
        columns = self.decision_column[name]
        return hold(table) if hold else (columns[columns >= 0], table[columns >= 0])

    def values(self, quantities: Floats2) -> Floats1:
        """The base model's columns for a plan. Under rules, use `context.best_values`."""
        data, model = self.data, self.model
        values = np.zeros(len(model.cost))
        store(values, self.quantity_column, quantities)
        store(values, self.setup_column, quantities > 0)
        # The stock rows come first, in the order of the stock columns.
        residual = model.row_upper - model.matrix @ values
        checked = self.stock_column >= 0
        change = np.zeros(checked.shape)
        change[checked] = residual[: checked.sum()]
        store(values, self.stock_column, np.maximum(np.cumsum(change, axis=1), 0))
        overload = -residual[self.capacity_row]
        store(values, self.overtime_column, np.clip(overload, 0, data.overtime_limit))
        return values


def lookup(values: Floats1, index: Ints2) -> Floats2:
    """The table of `values[index]`, with 0 where the index is -1."""
    return np.where(index >= 0, values[index], 0.0)


def store(values: Floats1, index: Ints2, table: Any) -> None:
    values[index[index >= 0]] = table[index >= 0]


def formulate(data: Data) -> Formulation:
    """Build the programme, with a stock variable for each checked period to keep it sparse."""
    model = base_model(data)
    quantity, setup, making = model.quantity, model.setup, model.making
    if data.rules and data.pinned.any():
        _show_pins_as_lots(model)
    decided: dict[str, Ints2] = {}
    for rule in data.rules:
        model._rule = rule.name
        with blaming(rule):
            rule.formulate(model)
            for name, table in rule.decisions.items():
                none = np.full((len(data.tables.ids(table)), data.n_periods), -1)
                decided[name] = none if name in model._translations else model._decisions[name]
    built = programme(
        model, offset=float((data.holding_cost * data.required).sum()) + data.pinned_cost
    )
    return Formulation(
        data=data,
        model=attrs.evolve(built, finest=_finest_requirement(data)),
        quantity_column=quantity,
        setup_column=setup,
        making_column=making,
        stock_column=model.stock,
        overtime_column=model.overtime,
        capacity_row=model.capacity,
        columns=model._column_blocks,
        rows=model._row_blocks,
        decision_column=decided,
        translations=model._translations,
    )


def _show_pins_as_lots(model: Builder) -> None:
    """A rule on new lots must count the pinned ones, though the base rows take them as firm."""
    data, pinned = model.data, model.data.pinned
    routed, is_lot = data.route_item, pinned > 0
    loose = is_lot & data.loose_setup[:, None]
    own = model.columns("pinned_setup", "items", loose, cost=data.setup_cost, upper=1, whole=True)
    rows = model.capacity[data.route_resource]
    model.quantity = model._with_constants(model.quantity, pinned)
    model.making = model._with_constants(model.making, is_lot)
    model.setup = np.where(loose, own, np.where(is_lot, model.making, model.setup))
    # The capacity is already less a loose setup's time, which its column now takes instead.
    model.add(rows, own[routed], data.setup_time)
    model.add(rows, model.making[routed], -data.setup_time * loose[routed])

    arrived, drawn = data._flows(pinned)
    capacity = data.capacity.copy()
    load = data.setup_time * is_lot[routed] + data.unit_time * pinned[routed]
    np.add.at(capacity, data.route_resource, load)
    checked = np.arange(data.n_periods) < data.checked_stop[:, None]
    model.data = attrs.evolve(
        data,
        firm=data.firm - pinned,
        given=np.maximum(data.given - arrived, 0),
        spare=data.spare - np.cumsum(arrived - drawn, axis=1) * checked,
        capacity=capacity,
        may_set_up=data.may_set_up | is_lot,
        min_lot=data.min_lot * ~is_lot,
        max_lot=data.max_lot + pinned,
        max_total=data.max_total + pinned.sum(axis=1),
    )


def _finest_requirement(data: Data) -> float:
    """As a share of its item's largest lot. Stock that just fails to last leaves a tiny one."""
    largest = data.max_lot.max(axis=1, keepdims=True)
    shares = data.net_requirement / np.where(largest > 0, largest, np.inf)
    return float(shares[shares > DUST].min(initial=1))


def base_model(data: Data) -> Builder:
    model = Builder(data)
    can_make = data.max_lot > 0
    checked = np.arange(data.n_periods) < data.checked_stop[:, None]
    limited = np.isfinite(data.max_lot)
    lot_size = np.where(limited, data.max_lot, np.abs(data.spare).max(axis=1, keepdims=True))
    most_arriving = np.zeros(data.n_items)
    np.maximum.at(most_arriving, data.makes, np.minimum(data.max_total, lot_size.sum(axis=1)))
    # Spare stock is a difference, and may be dust: what it was taken from gives the size.
    passing = np.maximum(np.cumsum(data.given, axis=1), np.abs(data.spare))
    stock_size = np.maximum(most_arriving[:, None], passing)

    model.quantity = model.columns("make", "items", can_make, cost=data.unit_cost, size=lot_size)
    model.setup = model.columns(
        "setup", "items", data.may_set_up, cost=data.setup_cost, upper=1, whole=True
    )
    model.stock = model.columns("stock", "items", checked, cost=data.holding_cost, size=stock_size)
    model.overtime = model.columns(
        "overtime",
        "resources",
        data.overtime_limit > 0,
        cost=data.overtime_cost,
        upper=data.overtime_limit,
        size=0,
    )
    loose = data.loose_setup[:, None]
    making = model.columns("making", "items", can_make & loose, upper=1, whole=True)
    model.making = np.where(loose, making, model.setup)

    change = np.diff(data.spare, axis=1, prepend=0)
    model.balance = model.rows(
        "balance", "items", checked, at_least=change, at_most=change, defines=True
    )
    model.add(model.balance, model.stock)
    model.add(model.balance[:, 1:], model.stock[:, :-1], -1)
    model.add_arrivals(model.balance, -1)
    per_parent = data.arc_quantity[:, None]
    model.add(model.balance[data.arc_component], model.quantity[data.arc_parent], per_parent)

    link = model.rows("link", "items", can_make & limited, at_most=0, defines=True)
    model.add(link, model.quantity)
    model.add(link, model.making, -data.max_lot)

    model.capacity = model.rows("capacity", "resources", True, at_most=data.capacity)
    routed, route_row = data.route_item, model.capacity[data.route_resource]
    model.add(route_row, model.quantity[routed], data.unit_time)
    model.add(route_row, model.setup[routed], data.setup_time)
    model.add(model.capacity, model.overtime, -1)

    capped = (can_make.any(axis=1) & np.isfinite(data.max_total))[:, None]
    total = model.rows("total", "items", capped, at_most=data.max_total[:, None], defines=True)
    model.add(total, model.quantity)
    return model
