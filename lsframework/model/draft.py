"""What the derived data are computed from, while rules may still change it."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from lsframework.arrays import Flags1, Flags2, Floats1, Floats2, Ints1
from lsframework.model.tables import Tables


def filled(value: float, like: str) -> Any:
    """A field's default: `value` in the shape of an earlier field."""
    return attrs.Factory(lambda own: np.full(getattr(own, like).shape, value), takes_self=True)


@attrs.define(kw_only=True, eq=False, repr=False)
class Draft:
    """Arrays in the order of `Data`, and [item, period] unless a note says otherwise.

    A rule reads the first group, and may change the second.
    """

    tables: Tables
    in_window: Flags2
    checked: Flags2
    demand: Floats2
    firm: Floats2
    has_pin: Flags2 = attrs.field(default=filled(False, "firm"))
    pinned: Floats2 = attrs.field(default=filled(0.0, "firm"))
    """The pinned lots. They are new lots, so they are not in `firm` or taken off `capacity`."""

    makes: Ints1
    """The item in whose stock each row's lots arrive."""
    good: Floats1
    """The share of a lot that arrives."""
    line_quantity: Floats1
    """[line of the bill]: what a unit of the parent takes."""
    required: Floats2
    """The level that stock may not go below."""
    stock_relief: Floats2
    """The most that decisions other than lots can have added to stock by each period."""
    capacity: Floats2
    """[resource, period], less the load of firm lots."""
    capacity_relief: Floats2
    """[resource, period]: the most that decisions other than overtime can add to capacity."""
    pinned_cost: float = 0.0
    """What pinned lots cost under a rule that gives them no columns for it."""
    min_lot: Floats2
    """The smallest lot that is allowed. The cap on production grows by it."""
    max_lot: Floats2
    multiple: Floats1
    """Lots are whole multiples of this, unless it is 0."""
    loose_setup: Flags1
    """Items that may have a lot without a setup, or gain by a setup without a lot."""

    # The cap on production is (least_short, or the shortfall if more, + parents' draw) / good,
    # plus the larger of round_up and headroom. `Books` has the same three.
    least_short: Floats1 = attrs.field(default=filled(-np.inf, "good"))
    """What the item's own shortfall counts as at least."""
    round_up: Floats1 = attrs.field(default=filled(0.0, "good"))
    """How much more than its need a row may make, if there is a need."""
    headroom: Floats1 = attrs.field(default=filled(0.0, "good"))
    """The same, even if there is none."""
