"""Turns `Data` into the arrays that the kernels for the rules read."""

from __future__ import annotations

import numpy as np

from lsframework import Data
from lsframework.arrays import Flags1, Flags2, Floats1, Floats2, Ints1
from lsframework_localsearch.rules.state import Plant, Service
from lsframework_localsearch.shared import scales
from lsframework_localsearch.shared.books import NONE, Shop
from lsframework_localsearch.tuning import TUNING, Tuning

_COPIED = (
    *("good", "multiple", "lead_time", "first", "stop", "checked_stop", "folded_cost"),
    *("arc_start", "arc_parent", "arc_component", "arc_quantity", "use_start", "use_arc"),
)


def describe(data: Data, tuning: Tuning = TUNING) -> tuple[Plant, Shop]:
    ways, tables = data.n_items, data.tables
    family = tables.references("items", "family", "families")
    family[family != NONE] += ways
    setup_cost = np.vstack(
        [data.setup_cost * data.in_window, tables.series("families", "setup_cost")]
    )
    rows, members = len(setup_cost), np.flatnonzero(family != NONE)
    members = members[np.argsort(family[members], kind="stable")]
    firm = np.zeros(setup_cost.shape, dtype=np.bool_)
    firm[:ways] = data.firm > 0
    np.logical_or.at(firm, family[members], firm[members])
    prepaid = firm.copy()
    prepaid[:ways] &= ~scales.pinned_setups(data)
    setup_cost[prepaid] = 0
    routes, service, carrier = _routes(data, firm), _service(data), _carriers(data, rows)
    spare = data.spare - service.target
    scale = np.abs(spare).max(axis=1) + service.leeway.max(axis=1)
    np.add.at(scale, data.makes, data.max_total)
    rate = scales.rates(data)
    heat = _heat(data, service, setup_cost, family, rate, tuning)
    costless, usable = _costless(data, carrier), data.max_lot.any(axis=1)
    # Such an item has no choice of its own to make.
    follows = costless & (family == NONE) & ~service.soft
    unit_cost = np.where(usable, scales.window_mean(data, data.unit_cost) / data.good, np.inf)
    way_row = np.lexsort((-np.arange(ways), -unit_cost, data.makes))
    plant = Plant(
        tuning=tuning,
        service=service,
        any_soft=bool(service.soft.any()),
        way_start=np.searchsorted(data.makes[way_row], np.arange(ways + 1)),
        way_row=way_row,
        product=np.array(data.makes),
        smallest=np.array(data.min_lot, order="C"),
        largest=np.array(data.max_lot, order="C"),
        family=family,
        member_start=np.searchsorted(family[members], np.arange(rows + 1)),
        member_row=members,
        carrier=carrier,
        initial=tables.references("resources", "initial_setup", "items"),
        firm=firm,
        costless=costless,
        dust=scales.FINE_DUST * scale,
        scale=scale,
        heat=heat,
        movable=np.flatnonzero(usable & ~follows if (usable & ~follows).any() else usable),
        possible_saving=scales.possible_savings(data, heat, tuning),
        setup_cost=setup_cost,
        spare=spare,
        route_start=np.searchsorted(routes.route_item, np.arange(rows + 1)),
        route_resource=routes.route_resource,
        setup_time=routes.setup_time,
        unit_time=routes.unit_time,
        **{field: np.array(getattr(data, field), order="C") for field in _COPIED},
    )
    return plant, scales.shop_of(data, routes, heat, np.pad(rate, (0, rows - ways)))


def _routes(data: Data, firm: Flags2) -> scales.Routes:
    """The ways' lines, then the families'. `capacity` has allowed for a firm lot's family."""
    family = data.tables.references("routing", "item", "families")
    lines = np.flatnonzero(family != NONE)
    lines = lines[np.argsort(family[lines], kind="stable")]
    row = data.n_items + family[lines]
    resource = data.tables.references("routing", "resource", "resources")[lines]
    time = data.tables.series("routing", "setup_time")[lines] * ~firm[row]
    return scales.Routes(
        np.concatenate([data.route_item, row]),
        np.concatenate([data.route_resource, resource]),
        np.vstack([data.setup_time, time]),
        np.vstack([data.unit_time, np.zeros(time.shape)]),
    )


def _carriers(data: Data, rows: int) -> Ints1:
    carrier = np.full(rows, NONE, dtype=np.int64)
    lines = data.tables.numbers("resources", "carry_over")[data.route_resource] > 0
    carrier[data.route_item[lines]] = data.route_resource[lines]
    return carrier


def _service(data: Data) -> Service:
    fields = ("backlog_cost", "lost_sale_cost", "safety_stock_cost")
    prices = [data.tables.series("items", field) for field in fields]
    periods, end = np.arange(data.n_periods), data.checked_stop[:, None]
    ordered = data.demand * (periods < end)
    may_wait, may_lose = (np.isfinite(price[:, 0]) & ordered.any(axis=1) for price in prices[:2])
    demand = ordered * (may_wait | may_lose)[:, None]
    target = data.safety_stock - data.required
    leeway = target + demand.cumsum(axis=1) * (may_lose[:, None] | (periods < end - 1))
    return Service(
        may_wait,
        may_lose,
        may_wait | may_lose | target.any(axis=1),
        demand,
        target,
        leeway,
        np.array(data.holding_cost, order="C"),
        *(np.where(np.isfinite(price), price, 0.0) for price in prices),
    )


def _heat(
    data: Data, service: Service, setup_cost: Floats2, family: Ints1, rate: Floats1, tuning: Tuning
) -> Floats1:
    """A setup's cost or, for want of one, a share of the family's, of holding or of lateness."""
    ways, members = data.n_items, family != NONE
    shared = setup_cost.mean(axis=1)
    size = np.bincount(family[members], minlength=len(shared)).astype(np.float64)
    prices = service.backlog_cost, service.lost_sale_cost, service.safety_stock_cost
    lateness = np.max([price.mean(axis=1) for price in prices], axis=0)
    heat = scales.first_positive(
        scales.window_mean(data, data.setup_cost),
        scales.ratio(shared, size)[family] * members,
        tuning.costless_heat * data.holding_cost.max(axis=1)[data.makes] * rate,
        tuning.costless_heat * lateness[data.makes] * rate,
    )
    together = np.bincount(family[members], heat[members], len(shared))
    return np.concatenate([heat, np.maximum(shared, scales.ratio(together, size))[ways:]])


def _costless(data: Data, carrier: Ints1) -> Flags1:
    """The only way to make an item, with no setup or minimum, and never dearer for being later."""
    timed = np.bincount(data.route_item, data.setup_time.any(axis=1), data.n_items) > 0
    cost = data.folded_cost
    rises = np.diff(cost, axis=1) > scales.FINE_DUST * np.abs(cost).max(axis=1, keepdims=True)
    rises &= data.in_window[:, 1:] & data.in_window[:, :-1]
    hindered = (data.setup_cost > 0) | (data.min_lot > data.multiple[:, None])
    alone = np.bincount(data.makes, minlength=data.n_items) == 1
    free = ~(timed | rises.any(axis=1) | (hindered & data.in_window).any(axis=1))
    return free & alone & (carrier[: data.n_items] == NONE)
