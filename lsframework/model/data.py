"""The arrays that every strategy shares."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import attrs
import numpy as np

from lsframework.arrays import Flags1, Flags2, Floats1, Floats2, Ints1
from lsframework.model import netting
from lsframework.model.declaration import effects_of
from lsframework.model.draft import filled
from lsframework.model.effects import Effect
from lsframework.model.plan import Decision, Plan
from lsframework.model.schema import Schema
from lsframework.model.tables import Tables
from lsframework.model.tolerances import DUST


@attrs.frozen(kw_only=True, eq=False, repr=False)
class Data:
    """Read-only arrays. Periods count from 0, and items are ordered parents first.

    A table is [item, period] unless its note says otherwise. Write X for cumulative new
    production. A plan keeps its stock rules when, in every checked period p,

        spare[i, p] + X[i, p - lead_time[i]] >= sum of arc_quantity * X[parent, p]

    and it costs `constant_cost` + setups + `folded_cost` * quantities + overtime. Under a
    rule that does more than restrict, only `context.lp` has the whole model.

    Pinned lots are settled here: they are part of `firm`, their cost is part of `constant_cost`,
    and their periods allow no lot. A table of quantities leaves them out, and the core adds them.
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
    """Stock is checked in `range(checked_stop)`. It is 0 for a further way, which has none."""
    in_window: Flags2

    setup_cost: Floats2
    unit_cost: Floats2
    holding_cost: Floats2
    """Zero in the periods where holding is not paid."""
    demand: Floats2
    receipts: Floats2
    firm: Floats2
    """Firm and pinned lots."""

    arc_parent: Ints1
    """Arcs are sorted by parent. Repeated lines are added up, with their scrap."""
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
    """Stock above the required level with no new lot and nothing late. It may be negative."""
    net_requirement: Floats2
    """By start period. No plan is behind it in cumulative production.

    In the base model it is the lot-for-lot plan. Under rules it holds only what no plan can avoid:
    nothing that may be lost, what may wait at the latest time, and 0 for an item with several ways.
    """
    shortage: Floats2
    """What is lacking before a new lot can arrive. Any at all means no plan exists."""
    max_total: Floats1
    """The most that each row may start in all."""
    max_lot: Floats2
    """The big-M of each lot, and 0 outside the window."""
    folded_cost: Floats2
    """The cost of a unit with its effect on holding folded in. It may be negative."""
    constant_cost: float
    cost_ceiling: float
    """No plan costs more, so a bound above it proves that there is none. `inf` under any rule."""

    # These have defaults so that a program which builds its own `Data` need not know them.
    tables: Tables = attrs.Factory(lambda: Tables(Schema(()), {}, 0))
    """Any field as an array, those of rules included."""
    rules: tuple[Any, ...] = ()
    """Each `Rule` in force, but for pins, which these arrays already hold."""
    unavoidable_cost: float = 0.0
    """The net requirements, each at its least unit cost. Every plan pays this."""
    safety_stock: Floats2 = attrs.field(default=filled(0.0, "spare"))
    """Zero in the periods where it does not apply."""
    required: Floats2 = attrs.field(default=filled(0.0, "spare"))
    """The level that stock may not go below: safety stock, unless that is only a target."""
    given: Floats2 = attrs.field(default=filled(0.0, "spare"))
    """What arrives without any new lot: opening stock, receipts and firm lots."""
    net_arrival: Floats2 = attrs.field(default=filled(0.0, "spare"))
    """The net requirements by arrival, in good units, for all of an item's ways together."""
    makes: Ints1 = attrs.Factory(lambda data: np.arange(data.n_items), takes_self=True)
    """The item in whose stock each row's lots arrive. An item comes before its further ways."""
    good: Floats1 = attrs.field(default=filled(1.0, "first"))
    """The share of a lot that arrives."""
    min_lot: Floats2 = attrs.field(default=filled(0.0, "spare"))
    """The smallest lot that is allowed, which is at least one multiple."""
    multiple: Floats1 = attrs.field(default=filled(0.0, "first"))
    """Lots are whole multiples of this, unless it is 0."""
    loose_setup: Flags1 = attrs.field(default=filled(False, "first"))
    """Items that may have a lot without a setup, or gain by a setup without a lot."""
    may_set_up: Flags2 = attrs.Factory(lambda data: data.max_lot > 0, takes_self=True)
    """Where there is a setup to decide."""
    stock_relief: Floats2 = attrs.field(default=filled(0.0, "spare"))
    """The most that rules can have added to stock by each period, as by letting demand wait."""
    capacity_relief: Floats2 = attrs.field(default=filled(0.0, "capacity"))
    """[resource, period]: the most that rules can add, as when a firm lot's setup is carried."""
    has_pin: Flags2 = attrs.field(default=filled(False, "spare"))
    pinned: Floats2 = attrs.field(default=filled(0.0, "spare"))
    """The pinned lots. One with a loose setup pays for that, unless a rule spares it."""
    pinned_cost: float = 0.0
    """The rest of their cost."""
    max_output: Floats1 = attrs.Factory(lambda data: data.max_total, takes_self=True)
    """The most that may arrive of each item, from all its ways."""

    @property
    def n_items(self) -> int:
        return len(self.item_ids)

    @property
    def n_resources(self) -> int:
        return len(self.resource_ids)

    @cached_property
    def effects(self) -> frozenset[Effect]:
        """All that `rules` do."""
        return frozenset().union(*map(effects_of, self.rules))

    @cached_property
    def lot_for_lot(self) -> Floats2:
        """What a plain MRP run makes, with scrap and lot sizes. It may not be a feasible plan."""
        lots = _lot_for_lot(self)
        lots.flags.writeable = False
        return lots

    def plan(self, quantities: Floats2, **decisions: Floats2 | Flags2) -> Plan:
        """The lots of an [item, period] table, with any tables of the rules' decisions.

        The core's rules decide `backlog`, `lost`, `carried` and `extra_setup`. A table of zeros
        is left out. A plan with no decisions gets them filled in if it needs any.
        """
        owners = {name: table for rule in self.rules for name, table in rule.decisions.items()}
        decided = [
            decision
            for name, values in decisions.items()
            if values.any()
            for decision in Decision.from_table(name, self.tables.ids(owners[name]), values)
        ]
        return Plan(Plan.from_table(self.item_ids, self.with_pinned(quantities)).lots, decided)

    def quantities(self, plan: Plan) -> Floats2:
        """The [item, period] table of a plan, without its pinned lots."""
        position = {name: index for index, name in enumerate(self.item_ids)}
        table = np.zeros((self.n_items, self.n_periods))
        for lot in plan.lots:
            table[position[lot.item], lot.period - 1] += lot.quantity
        return table * ~self.has_pin

    def _flows(self, lots: Floats2) -> tuple[Floats2, Floats2]:
        """What arrives in each item's stock, and what parents draw from it, when `lots` start."""
        arrived, drawn = np.zeros((2, *lots.shape))
        np.add.at(drawn, self.arc_component, self.arc_quantity[:, None] * lots[self.arc_parent])
        in_time = np.arange(self.n_periods) + self.lead_time[:, None] < self.n_periods
        way, start = np.nonzero(lots * in_time)
        arrival = self.makes[way], start + self.lead_time[way]
        np.add.at(arrived, arrival, self.good[way] * lots[way, start])
        return arrived, drawn

    def with_pinned(self, quantities: Floats2) -> Floats2:
        """A table of quantities with the pinned lots put in."""
        return np.where(self.has_pin, self.pinned, quantities)


def _lot_for_lot(data: Data) -> Floats2:
    """Each need by its item's own way, as late as lot sizes allow.

    Capacity is ignored, and a need that no lot can reach in time goes to the first that can.
    """
    if data.effects <= {Effect.LIMITS} and not data.has_pin.any():
        return data.net_requirement
    lots = np.zeros(data.spare.shape)
    largest = np.where(data.has_pin, 0.0, data.tables.series("items", "max_lot"))
    above_target = data.spare + data.required - data.safety_stock
    for item in np.flatnonzero((data.checked_stop > 0) & (data.first < data.stop)).tolist():
        uses = data.use_arc[data.use_start[item] : data.use_start[item + 1]]
        drawn = np.cumsum(data.arc_quantity[uses] @ lots[data.arc_parent[uses]])
        window, lead = slice(data.first[item], data.stop[item]), data.lead_time[item]
        short = (drawn - above_target[item])[window.start + lead : window.stop + lead]
        dust = DUST * (drawn[-1] + np.abs(above_target[item]).max()) / data.good[item]
        due = np.maximum.accumulate(np.maximum(short, 0)) / data.good[item]
        sizes = data.min_lot[item, window].tolist(), largest[item, window].tolist()
        lots[item, window] = netting.sized(due.tolist(), *sizes, data.multiple[item], dust)
    return lots
