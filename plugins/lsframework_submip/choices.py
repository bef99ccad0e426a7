"""The whole-number columns of a formulation, as the heuristics on small MIPs need them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lsframework import STANDARD_EFFECTS, Context, Data, Plan
from lsframework.arrays import Flags1, Flags2, Floats1, Floats2, Ints1, Ints2

if TYPE_CHECKING:
    from lsframework.lp import Formulation


def columns_of(layout: Formulation, name: str, table: str = "items") -> Ints2:
    """The columns of one kind, which are all -1 if its rule is not in force."""
    if name in layout.columns:
        return layout.columns[name].index
    return np.full((len(layout.data.tables.ids(table)), layout.data.n_periods), -1)


def families(data: Data) -> tuple[Ints1, int]:
    """Each item's family or -1, and how many there are. With none at all, each item is its own."""
    count = len(data.tables.ids("families"))
    if not count:
        return np.arange(data.n_items), data.n_items
    return data.tables.references("items", "family", "families"), count


def family_setups(layout: Formulation) -> Ints2:
    """The [family, period] columns of the setups of `families`."""
    block = layout.columns.get("family_setup")
    return layout.setup_column if block is None else block.index


def mark(flags: Flags1, columns: Ints2, where: Flags2 | bool = True) -> None:
    flags[columns[(columns >= 0) & where]] = True


def implied(layout: Formulation) -> Flags1:
    """The columns that permit a lot at no cost, such as the setups of many families' members.

    They can stay fractional, since rounding one up breaks no row. That leaves the search to the
    real choices: the family's setup, or the carried one.
    """
    data = layout.data
    flags = np.zeros(len(layout.model.cost), dtype=bool)
    if data.effects <= STANDARD_EFFECTS:
        costly = data.setup_cost > 0
        np.logical_or.at(costly, data.route_item, data.setup_time > 0)
        costless = ~costly | (layout.making_column != layout.setup_column)
        mark(flags, layout.making_column, costless & (data.min_lot == 0))
    return flags


def as_plan(context: Context, values: Floats1, relaxed: Flags1) -> Floats2 | Plan | None:
    """A solver's solution as a plan that the checker accepts. `relaxed` is from `implied`."""
    lp, layout = context.lp, context.lp.formulation
    used = np.zeros(len(values), dtype=bool)
    mark(used, layout.making_column, layout.quantities(values) > 1e-9 * layout.data.max_lot)
    for reading in lp.readings(np.where(relaxed, used, values)):
        plan: Floats2 | Plan = lp.lots(reading)
        if layout.decision_column:
            plan = context.data.plan(lp.lots(reading), **layout.decisions(reading))
        if context.price(plan) < np.inf:
            return plan
    return None
