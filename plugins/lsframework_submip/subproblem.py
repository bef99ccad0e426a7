"""The small MIP around the best plan, in which only a few setups are free."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs
import numpy as np

from lsframework import STANDARD_EFFECTS, Context
from lsframework.arrays import Flags1, Flags2, Floats1
from lsframework_submip.choices import columns_of, mark

if TYPE_CHECKING:
    from lsframework.lp import LinearModel

_ALL_QUANTITIES_UP_TO = 2_000
"""With more item-periods than this, only the items with a free setup change their quantities."""
_ALL_PACKS_UP_TO = 100
"""The same for items that come in packs, whose quantities are whole numbers."""


def around(
    context: Context, values: Floats1, freed: Flags2, relaxed: Flags1
) -> tuple[LinearModel, Flags1]:
    """The model with all else held at `values`, and which of the LP's columns it has.

    A plugin rule's whole columns are held in the periods that have no free setup.
    """
    data, layout = context.data, context.lp.formulation
    all_move = np.where(data.multiple > 0, _ALL_PACKS_UP_TO, _ALL_QUANTITIES_UP_TO) >= freed.size
    moving = freed.any(axis=1) | all_move
    stocked = np.isin(np.arange(data.n_items), data.makes[moving])
    stocked[data.arc_component[moving[data.arc_parent]]] = True
    # A setup that is freed may change what its resource carries into that period and the next.
    disturbed = np.zeros(data.capacity.shape, dtype=bool)
    np.logical_or.at(disturbed, data.route_resource, freed[data.route_item])
    disturbed[:, 1:] |= disturbed[:, :-1]
    near = freed.copy()
    np.logical_or.at(near, data.route_item, disturbed[data.route_resource])
    near = freed | (near & (moving & data.loose_setup)[:, None])
    family = data.tables.references("items", "family", "families")
    family_setups = columns_of(layout, "family_setup", "families")
    family_freed = np.zeros(family_setups.shape, dtype=bool)
    np.logical_or.at(family_freed, family[family >= 0], freed[family >= 0])

    permits = layout.making_column
    costless = relaxed[permits] & moving[:, None]
    may_make = moving[:, None] & (near | costless | (values[permits] > 0.5))
    held = np.zeros(len(values), dtype=bool)
    mark(held, permits, ~(near | costless))
    mark(held, layout.setup_column, (layout.setup_column != permits) & ~freed)
    mark(held, family_setups, ~family_freed)
    mark(held, columns_of(layout, "carried"), ~near)
    mark(held, layout.quantity_column, ~may_make)
    mark(held, columns_of(layout, "packs"), ~may_make)
    for kind in ("stock", "backlog", "lost", "below_safety_stock"):
        mark(held, columns_of(layout, kind), ~stocked[:, None])
    foreign = {rule.name for rule in data.rules if STANDARD_EFFECTS.isdisjoint(rule.does)}
    for block in layout.columns.values():
        if block.rule in foreign and block.index.shape[1] == data.n_periods:
            mark(held, block.index, layout.model.integer[block.index] & ~freed.any(axis=0))

    model = context.lp.model(np.full(freed.shape, -1, dtype=np.int8))
    model = attrs.evolve(model, integer=model.integer & ~relaxed)
    return model.restricted(~held, values), ~held
