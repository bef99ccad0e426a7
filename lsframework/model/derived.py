"""The arrays that every strategy shares, derived once from a problem."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from lsframework.arrays import Flags2, Floats1, Floats2, Ints1
from lsframework.basics.errors import InputError, brief
from lsframework.model import netting, structure
from lsframework.model.plan import Plan

if TYPE_CHECKING:
    from lsframework.model.problem import Problem

_LARGEST_TOTAL = 1e100


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Data:
    """Read-only arrays. Periods count from 0, and items are ordered parents first.

    A table is [item, period] unless its note says otherwise. Write X for cumulative new
    production. A plan keeps its stock rules when, in every checked period p,

        spare[i, p] + X[i, p - lead_time[i]] >= sum of arc_quantity * X[parent, p]

    and it costs `constant_cost` + setups + `folded_cost` * quantities + overtime.
    """

    item_ids: tuple[str, ...]
    resource_ids: tuple[str, ...]
    n_periods: int
    synchronised: bool

    lead_time: Ints1
    first: Ints1
    """The first period of each item's window."""
    stop: Ints1
    """One past the window's last period, so that it is `range(first, stop)`."""
    checked_stop: Ints1
    """Stock is checked in `range(checked_stop)`."""
    in_window: Flags2

    setup_cost: Floats2
    unit_cost: Floats2
    holding_cost: Floats2
    """Zero in the periods where holding is not paid."""
    demand: Floats2
    receipts: Floats2
    firm: Floats2

    arc_parent: Ints1
    """Arcs are sorted by parent, and repeated lines are added up."""
    arc_component: Ints1
    arc_quantity: Floats1
    arc_start: Ints1
    """Item i's components are on arcs `range(arc_start[i], arc_start[i + 1])`."""
    use_arc: Ints1
    use_start: Ints1
    """Item i's parents are on arcs `use_arc[use_start[i]:use_start[i + 1]]`."""

    route_item: Ints1
    route_resource: Ints1
    route_start: Ints1
    """Item i has routes `range(route_start[i], route_start[i + 1])`."""
    setup_time: Floats2
    """[route, period]"""
    unit_time: Floats2
    """[route, period]"""
    capacity: Floats2
    """[resource, period], less the load of firm lots, which can make it negative."""
    overtime_cost: Floats2
    """[resource, period]"""
    overtime_limit: Floats2
    """[resource, period]: 0 without overtime, and `inf` where it is unlimited."""

    spare: Floats2
    """Stock above the required level if no item had any new lot. It may be negative."""
    net_requirement: Floats2
    """The lot-for-lot plan, by start period. No plan is behind it in cumulative production."""
    shortage: Floats2
    """What lot-for-lot lacks before a new lot can arrive. Any at all means no plan exists."""
    max_total: Floats1
    """The most that each item may make in all."""
    max_lot: Floats2
    """The big-M of each lot, and 0 outside the window."""
    folded_cost: Floats2
    """The cost of a unit with its effect on holding folded in. It may be negative."""
    constant_cost: float
    cost_ceiling: float
    """No plan costs more, so a bound above it proves that there is none."""

    @property
    def n_items(self) -> int:
        return len(self.item_ids)

    @property
    def n_resources(self) -> int:
        return len(self.resource_ids)

    def plan(self, quantities: Floats2) -> Plan:
        """The lots of an [item, period] table."""
        return Plan.from_table(self.item_ids, quantities)

    def quantities(self, plan: Plan) -> Floats2:
        """The [item, period] table of a plan."""
        position = {name: index for index, name in enumerate(self.item_ids)}
        table = np.zeros((self.n_items, self.n_periods))
        for lot in plan.lots:
            table[position[lot.item], lot.period - 1] += lot.quantity
        return table


def derive(problem: Problem) -> Data:
    """Compute `Data` in time linear in the size of the problem."""
    parents = structure.parents_of(problem)
    order = structure.parents_first(parents)
    items = [problem.items[index] for index in order]
    horizon = problem.horizon
    spans = np.array(structure.windows(problem, parents, order), dtype=np.int64)[order]
    lead_time = np.minimum([item.lead_time for item in items], horizon).astype(np.int64)
    first = np.minimum(spans[:, 0] - 1, horizon)
    stop = np.maximum(spans[:, 1], first)
    periods = np.arange(horizon)
    synchronised = problem.window is not None
    checked_stop = stop + lead_time if synchronised else np.full(len(items), horizon)
    checked = periods < checked_stop[:, None]
    reachable = checked & (periods >= (first + lead_time)[:, None])
    in_window = (periods >= first[:, None]) & (periods < stop[:, None])

    def table(field: str) -> Floats2:
        return _table(items, field, horizon)

    position = {item.id: index for index, item in enumerate(items)}
    arcs = _arcs(problem, position)
    demand, receipts, firm = table("demand"), table("receipts"), table("firm")
    routes = _routes(problem, position, firm)
    holding = table("holding_cost") * (reachable if synchronised else checked)

    inflow = receipts + _shifted(firm, lead_time)
    inflow[:, 0] += [item.initial_stock for item in items]
    outflow = demand.copy()
    np.add.at(
        outflow, arcs["arc_component"], arcs["arc_quantity"][:, None] * firm[arcs["arc_parent"]]
    )
    idle_stock = np.cumsum(inflow - outflow, axis=1)
    spare = (idle_stock - table("safety_stock") * reachable) * checked
    with np.errstate(over="ignore", invalid="ignore"):
        net, shortage, max_total = netting.net_requirements(
            spare, arcs, lead_time, first, stop, checked_stop
        )
    for index in np.flatnonzero(~(max_total < _LARGEST_TOTAL))[:1]:
        raise InputError(
            f"item {brief(items[index].id)}: the bom multiplies its requirement past "
            f"{_LARGEST_TOTAL:g}"
        )

    setup_cost, unit_cost = table("setup_cost"), table("unit_cost")
    held_from = np.cumsum(holding[:, ::-1], axis=1)[:, ::-1]
    folded = unit_cost + _shifted(held_from, -lead_time)
    np.subtract.at(
        folded, arcs["arc_parent"], arcs["arc_quantity"][:, None] * held_from[arcs["arc_component"]]
    )
    folded *= in_window
    constant = float((holding * idle_stock).sum())
    max_lot = netting.max_lots(max_total, net, routes) * in_window
    ceiling = (
        constant
        + (setup_cost * in_window).sum()
        + np.maximum(folded, 0).max(axis=1) @ max_total
        + netting.most_overtime_cost(routes, max_lot)
    )
    data = Data(
        item_ids=tuple(position),
        resource_ids=tuple(resource.id for resource in problem.resources),
        n_periods=horizon,
        synchronised=synchronised,
        lead_time=lead_time,
        first=first,
        stop=stop,
        checked_stop=checked_stop,
        in_window=in_window,
        setup_cost=setup_cost,
        unit_cost=unit_cost,
        holding_cost=holding,
        demand=demand,
        receipts=receipts,
        firm=firm,
        spare=spare,
        net_requirement=net,
        shortage=shortage,
        max_total=max_total,
        max_lot=max_lot,
        folded_cost=folded,
        constant_cost=constant,
        cost_ceiling=float(ceiling + 1e-6 * (abs(ceiling) + abs(constant)) + 1),
        **arcs,
        **routes,
    )
    for value in attrs.astuple(data, recurse=False):
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
    return data


def _table(rows: Sequence[Any], field: str, horizon: int, left_out: float = 0.0) -> Floats2:
    values = np.empty((len(rows), horizon))
    for index, row in enumerate(rows):
        series = getattr(row, field)
        values[index] = left_out if series is None else series
    return values


def _shifted(table: Floats2, later_by: Ints1) -> Floats2:
    source = np.arange(table.shape[1]) - later_by[:, None]
    inside = (source >= 0) & (source < table.shape[1])
    return np.take_along_axis(table, source * inside, axis=1) * inside


def _arcs(problem: Problem, position: dict[str, int]) -> dict[str, Any]:
    totals: dict[tuple[int, int], float] = {}
    for line in problem.bom:
        if line.quantity:
            pair = position[line.parent], position[line.component]
            totals[pair] = totals.get(pair, 0.0) + line.quantity
    pairs = sorted(totals)
    parent, component = np.array(pairs, dtype=np.int64).reshape(-1, 2).T.copy()
    use_arc = np.argsort(component, kind="stable")
    edges = np.arange(len(position) + 1)
    return {
        "arc_parent": parent,
        "arc_component": component,
        "arc_quantity": np.array([totals[pair] for pair in pairs], dtype=float),
        "arc_start": np.searchsorted(parent, edges),
        "use_arc": use_arc,
        "use_start": np.searchsorted(component[use_arc], edges),
    }


def _routes(problem: Problem, position: dict[str, int], firm: Floats2) -> dict[str, Any]:
    horizon, resources = problem.horizon, problem.resources
    resource_position = {resource.id: index for index, resource in enumerate(resources)}
    routing = sorted(problem.routing, key=lambda route: position[route.item])
    item = np.array([position[route.item] for route in routing], dtype=np.int64)
    resource = np.array([resource_position[route.resource] for route in routing], dtype=np.int64)
    setup_time = _table(routing, "setup_time", horizon)
    unit_time = _table(routing, "unit_time", horizon)
    capacity = _table(resources, "capacity", horizon)
    np.subtract.at(capacity, resource, setup_time * (firm[item] > 0) + unit_time * firm[item])
    limit = _table(resources, "overtime_limit", horizon, left_out=np.inf)
    limit[[index for index, row in enumerate(resources) if row.overtime_cost is None]] = 0
    # Firm lots that fill a period to the brim must not overload it by rounding.
    brim = (capacity + limit < 0) & (capacity + limit > -5e-7)
    capacity[brim] = -limit[brim]
    return {
        "route_item": item,
        "route_resource": resource,
        "route_start": np.searchsorted(item, np.arange(len(position) + 1)),
        "setup_time": setup_time,
        "unit_time": unit_time,
        "capacity": capacity,
        "overtime_cost": _table(resources, "overtime_cost", horizon),
        "overtime_limit": limit,
    }
