"""Computes the arrays that every strategy shares, once for a problem."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from lsframework.arrays import Floats1, Floats2, Ints1
from lsframework.basics.errors import InputError, brief
from lsframework.model import netting, structure
from lsframework.model.data import Data
from lsframework.model.declaration import blaming, effects_of
from lsframework.model.draft import Draft
from lsframework.model.effects import Effect
from lsframework.model.gathering import arcs_of, base_draft, routes_of, tables_of
from lsframework.model.statement import Statement
from lsframework.model.tolerances import DUST

_LARGEST_TOTAL = 1e100
_MOST_PACKS = 1e15
_FROM_THE_DRAFT = (
    *("in_window", "demand", "firm", "required", "makes", "good", "min_lot", "multiple"),
    *("loose_setup", "stock_relief", "capacity", "capacity_relief", "has_pin", "pinned"),
)
_CEILING_MARGIN = 1e-6
"""Keeps a bound that is too high only by rounding below the ceiling."""


def derive(
    problem: Statement,
    *,
    supplied: bool = False,
    capped: bool = True,
    rules: Sequence[Any] | None = None,
) -> Data:
    """Compute `Data` in time linear in the size of the problem.

    A shortage is made up by the first lot that can arrive or, if `supplied`, from outside. Unless
    `capped`, production has no cap, and a big-M may be `inf`. `rules` are some of those in force.
    """
    parents = structure.parents_of(problem)
    order = structure.parents_first(parents)
    tables, horizon = tables_of(problem, order), problem.horizon
    rules = problem._in_force if rules is None else rules
    spans = np.array(structure.windows(problem, parents, order), dtype=np.int64)[order]
    lead_time = np.minimum(tables.numbers("items", "lead_time"), horizon).astype(np.int64)
    first = np.minimum(spans[:, 0] - 1, horizon)
    stop = np.maximum(spans[:, 1], first)
    periods = np.arange(horizon)
    synchronised = problem.window is not None
    checked_stop = stop + lead_time if synchronised else np.full(len(order), horizon)
    checked = periods < checked_stop[:, None]
    reachable = checked & (periods >= (first + lead_time)[:, None])
    in_window = (periods >= first[:, None]) & (periods < stop[:, None])
    safety_stock = tables.series("items", "safety_stock") * reachable
    holding = tables.series("items", "holding_cost") * (reachable if synchronised else checked)

    routes = routes_of(tables)
    draft = base_draft(tables, routes, in_window, checked, safety_stock)
    for rule in rules:
        with blaming(rule):
            rule.derive(draft)
    unit_cost, setup_cost = (tables.series("items", cost) for cost in ("unit_cost", "setup_cost"))
    _make_pins_firm(draft, routes, unit_cost, setup_cost)
    rules = tuple(rule for rule in rules if effects_of(rule) != {Effect.PINS})
    checked_stop = checked_stop * (draft.makes == np.arange(len(order)))
    _forgive_a_full_brim(draft, routes["overtime_limit"])
    arcs = arcs_of(tables, draft.line_quantity)
    parent, component = arcs["arc_parent"], arcs["arc_component"]
    per_parent = arcs["arc_quantity"][:, None]

    receipts = tables.series("items", "receipts")
    given = receipts.copy()
    given[:, 0] += tables.numbers("items", "initial_stock")
    np.add.at(given, draft.makes, draft.good[:, None] * _shifted(draft.firm, lead_time))
    taken = draft.demand.copy()
    np.add.at(taken, component, per_parent * draft.firm[parent])
    idle_stock = np.cumsum(given - taken, axis=1)
    spare = (idle_stock - draft.required) * checked
    flow = np.cumsum(given + taken, axis=1) + safety_stock
    windows = netting.Windows(lead_time, first, stop, checked_stop)
    with np.errstate(over="ignore", invalid="ignore"):
        needs = netting.needs(draft, arcs, windows, spare, safety_stock, flow, supplied)
    item_ids, least = tables.ids("items"), problem._least_caps
    _widen(needs.max_total, [least.started.get(id, 0.0) for id in item_ids], first < stop)
    max_output = np.zeros(len(item_ids))
    np.maximum.at(max_output, draft.makes, draft.good * needs.max_total)
    _widen(max_output, [least.output.get(id, 0.0) for id in item_ids], max_output > 0)
    for index in np.flatnonzero(~(needs.max_total < _LARGEST_TOTAL))[:1]:
        raise InputError(
            f"item {brief(item_ids[index])}: the bom multiplies its requirement past "
            f"{_LARGEST_TOTAL:g}"
        )
    too_fine = (draft.multiple > 0) & (needs.max_total > _MOST_PACKS * draft.multiple)
    for index in np.flatnonzero(too_fine)[:1]:
        raise InputError(
            f"item {brief(item_ids[index])}: it may need more than {_MOST_PACKS:g} of its "
            "multiple, which is too many to count exactly; leave multiple out"
        )

    if not capped:
        needs.max_total[:] = max_output[:] = np.inf

    held_from = np.cumsum(holding[:, ::-1], axis=1)[:, ::-1]
    folded = unit_cost + draft.good[:, None] * _shifted(held_from[draft.makes], -lead_time)
    np.subtract.at(folded, parent, per_parent * held_from[component])
    max_lot = netting.max_lots(draft, needs, routes)
    data = Data(
        item_ids=item_ids,
        resource_ids=tables.ids("resources"),
        n_periods=horizon,
        synchronised=synchronised,
        tables=tables,
        rules=rules,
        setup_cost=setup_cost,
        unit_cost=unit_cost,
        holding_cost=holding,
        receipts=receipts,
        safety_stock=safety_stock,
        given=given,
        spare=spare,
        max_lot=max_lot,
        may_set_up=(max_lot > 0) | (in_window & draft.loose_setup[:, None] & (draft.pinned == 0)),
        max_output=max_output,
        pinned_cost=draft.pinned_cost,
        folded_cost=folded * in_window,
        constant_cost=float((holding * idle_stock).sum()) + draft.pinned_cost,
        cost_ceiling=math.inf,
        unavoidable_cost=_unavoidable_cost(draft, unit_cost, lead_time, needs.net_arrival)
        + float(np.vdot(unit_cost, draft.pinned)),
        **{name: getattr(draft, name) for name in _FROM_THE_DRAFT},
        **windows._asdict(),
        **needs._asdict(),
        **arcs,
        **routes,
    )
    for value in attrs.astuple(data, recurse=False):
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
    return data if rules else attrs.evolve(data, cost_ceiling=_ceiling(data))


def _make_pins_firm(
    draft: Draft, routes: dict[str, Any], unit_cost: Floats2, setup_cost: Floats2
) -> None:
    """From here on a pinned lot is a firm one, and what it surely costs is a constant."""
    pinned, loose = draft.pinned, draft.loose_setup[:, None]
    routed, resource = routes["route_item"], routes["route_resource"]
    setup_time = routes["setup_time"] * (pinned > 0)[routed]
    np.subtract.at(draft.capacity, resource, setup_time + routes["unit_time"] * pinned[routed])
    np.add.at(draft.capacity_relief, resource, setup_time * loose[routed])
    draft.pinned_cost += float((unit_cost * pinned + setup_cost * ((pinned > 0) & ~loose)).sum())
    draft.firm = draft.firm + pinned


def _widen(caps: Floats1, least: list[float], where: Any) -> None:
    """A cap that is short only by rounding stays: a surplus of dust would need a setup."""
    np.copyto(caps, least, where=where & (least > caps * (1 + DUST)))


def _forgive_a_full_brim(draft: Draft, overtime_limit: Floats2) -> None:
    """Firm lots that fill a period exactly must not overload it, or leave room, by rounding."""
    stated = draft.tables.series("resources", "capacity")
    # A rule's relief is only the most that it might add, so the brim may be without it.
    for most in (overtime_limit, overtime_limit + draft.capacity_relief):
        brim = np.isfinite(most) & (np.abs(draft.capacity + most) <= DUST * (stated + most))
        draft.capacity[brim] = 0 - most[brim]


def _shifted(table: Floats2, later_by: Ints1) -> Floats2:
    source = np.arange(table.shape[1]) - later_by[:, None]
    inside = (source >= 0) & (source < table.shape[1])
    return np.where(inside, np.take_along_axis(table, source * inside, axis=1), 0.0)


def _unavoidable_cost(draft: Draft, unit_cost: Floats2, lead_time: Ints1, needed: Floats2) -> float:
    by_start = np.where(draft.in_window, unit_cost / draft.good[:, None], np.inf)
    too_early = np.arange(needed.shape[1]) < lead_time[:, None]
    least = np.full(needed.shape, np.inf)
    np.minimum.at(least, draft.makes, np.where(too_early, np.inf, _shifted(by_start, lead_time)))
    return float(np.minimum.accumulate(least, axis=1)[needed > 0] @ needed[needed > 0])


def _ceiling(data: Data) -> float:
    excess = -data.capacity
    load = data.setup_time + data.unit_time * data.max_lot[data.route_item]
    np.add.at(excess, data.route_resource, load)
    most = (
        (data.setup_cost * data.in_window).sum()
        + np.maximum(data.folded_cost, 0).max(axis=1) @ data.max_total
        + (data.overtime_cost * np.clip(excess, 0, data.overtime_limit)).sum()
    )
    margin = _CEILING_MARGIN * (most + abs(data.constant_cost))
    # Where nothing costs anything, any positive number is a ceiling.
    return float(data.constant_cost + most + margin) if margin else 1.0
