"""Gathers a problem's rows into the arrays from which its data are derived."""

from __future__ import annotations

from typing import Any

import numpy as np

from lsframework.arrays import Floats1, Floats2
from lsframework.model.draft import Draft
from lsframework.model.statement import Statement
from lsframework.model.tables import Tables


def tables_of(problem: Statement, order: list[int]) -> Tables:
    schema = problem._schema
    rows: dict[str, Any] = {name: problem.rows(name) for name in schema.tables}
    rows["items"] = [problem.items[index] for index in order]
    position = {item.id: index for index, item in enumerate(rows["items"])}
    rows["routing"] = sorted(problem.routing, key=lambda row: position.get(row.item, len(order)))
    return Tables(schema, rows, problem.horizon)


def base_draft(
    tables: Tables, routes: dict[str, Any], in_window: Any, checked: Any, safety_stock: Floats2
) -> Draft:
    """The base model's, for the rules to change."""
    firm, capacity = tables.series("items", "firm"), tables.series("resources", "capacity")
    routed = firm[routes["route_item"]]
    firm_load = routes["setup_time"] * (routed > 0) + routes["unit_time"] * routed
    np.subtract.at(capacity, routes["route_resource"], firm_load)
    count = len(firm)
    return Draft(
        tables=tables,
        in_window=in_window,
        checked=checked,
        demand=tables.series("items", "demand"),
        firm=firm,
        makes=np.arange(count, dtype=np.int64),
        good=np.ones(count),
        line_quantity=tables.numbers("bom", "quantity"),
        required=safety_stock.copy(),
        stock_relief=np.zeros(firm.shape),
        capacity=capacity,
        capacity_relief=np.zeros(capacity.shape),
        min_lot=np.zeros(firm.shape),
        max_lot=np.full(firm.shape, np.inf),
        multiple=np.zeros(count),
        loose_setup=np.zeros(count, dtype=bool),
    )


def arcs_of(tables: Tables, quantity: Floats1) -> dict[str, Any]:
    count, used = len(tables.ids("items")), quantity > 0
    parent, component = (tables.references("bom", end, "items") for end in ("parent", "component"))
    pairs, arc = np.unique((parent * count + component)[used], return_inverse=True)
    parent, component = np.divmod(pairs, count)
    use_arc = np.argsort(component, kind="stable")
    edges = np.arange(count + 1)
    return {
        "arc_parent": parent,
        "arc_component": component,
        "arc_quantity": np.bincount(arc, quantity[used], len(pairs)).astype(float),
        "arc_start": np.searchsorted(parent, edges),
        "use_arc": use_arc,
        "use_start": np.searchsorted(component[use_arc], edges),
    }


def routes_of(tables: Tables) -> dict[str, Any]:
    item = tables.references("routing", "item", "items")
    of_items = item >= 0
    overtime_cost = tables.series("resources", "overtime_cost")
    priced = np.isfinite(overtime_cost)
    return {
        "route_item": item[of_items],
        "route_resource": tables.references("routing", "resource", "resources")[of_items],
        "route_start": np.searchsorted(item[of_items], np.arange(len(tables.ids("items")) + 1)),
        "setup_time": tables.series("routing", "setup_time")[of_items],
        "unit_time": tables.series("routing", "unit_time")[of_items],
        "overtime_cost": np.where(priced, overtime_cost, 0.0),
        "overtime_limit": np.where(priced, tables.series("resources", "overtime_limit"), 0.0),
    }
