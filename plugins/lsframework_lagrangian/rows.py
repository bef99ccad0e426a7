"""The problem as the Lagrangian bound sees it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsframework import Data
from lsframework.arrays import Floats1, Floats2, Ints1
from lsframework.tolerances import COST

_ROUNDING = 1e-13
"""The share taken off each large term, so that high prices cannot turn rounding into a bound."""
_LOAD_SHARE = 0.5
"""A resource's row counts in this share of its load, since load swings less than stock does."""
_LEAST_AIM = 1e-3
"""The least that a step aims to gain, as a share of a typical item's costs in one period."""


class Rows(NamedTuple):
    """The problem. Price tables have a row for each item and then one for each resource."""

    constant: float
    needed: Floats2
    """Cumulative net requirements, with a leading column of zeros."""
    most: Floats2
    """The same, with the surplus that an item may make added to its last period."""
    price_limit: Floats2
    ceiling: float
    """No plan costs more, leaving out what a rule may charge."""
    least_aim: float
    """A step aims at least this far above the best value."""
    weight: Floats1
    """Turns each row's violation into a price, so that no step depends on a unit."""
    noise: Floats1
    """How far rounding can move each row."""
    lead_time: Ints1
    first: Ints1
    stop: Ints1
    checked_stop: Ints1
    setup_cost: Floats2
    folded_cost: Floats2
    spare: Floats2
    arc_parent: Ints1
    arc_component: Ints1
    arc_quantity: Floats1
    route_item: Ints1
    route_resource: Ints1
    setup_time: Floats2
    unit_time: Floats2
    capacity: Floats2
    overtime_cost: Floats2
    overtime_limit: Floats2

    @classmethod
    def of(cls, data: Data) -> Rows:
        needed = np.cumsum(np.pad(data.net_requirement, ((0, 0), (1, 0))), axis=1)
        at_end = np.arange(data.n_periods + 1) >= data.stop[:, None]
        is_component = np.diff(data.use_start) > 0
        priced = is_component[:, None] & (np.arange(data.n_periods) < data.checked_stop[:, None])
        limit = np.vstack(
            [
                np.where(priced, np.inf, 0.0),
                np.where(data.overtime_limit == np.inf, data.overtime_cost, np.inf),
            ]
        )
        load = data.setup_time + data.unit_time * data.max_total[data.route_item, None]
        most_load = np.bincount(data.route_resource, load.max(axis=1), data.n_resources)
        sizes = np.abs(np.vstack([data.spare, data.capacity])).max(axis=1)
        sizes += np.concatenate([data.max_total, most_load])
        overtime = np.clip(most_load[:, None] - data.capacity, 0, data.overtime_limit)
        ceiling = (
            abs(data.constant_cost) + data.setup_cost.sum() + np.vdot(data.overtime_cost, overtime)
        )
        ceiling += np.maximum(data.folded_cost, 0).max(axis=1) @ data.max_total
        # Where nothing costs anything, any positive number will do.
        ceiling = min(float(ceiling) * (1 + COST) or 1.0, data.cost_ceiling)
        holding = data.holding_cost.mean(axis=1) * sizes[: data.n_items]
        typical = float(data.setup_cost.mean() + holding.mean() / data.n_periods) or ceiling
        return cls(
            # The constant and the folded costs cancel, and each has been rounded.
            data.constant_cost - _ROUNDING * float(holding.sum()) * data.n_periods,
            needed,
            np.where(at_end, np.maximum(data.max_total[:, None], needed), needed),
            limit,
            ceiling,
            _LEAST_AIM * typical,
            _weights(data, typical),
            _ROUNDING * sizes,
            *(np.array(getattr(data, field), order="C") for field in cls._fields[8:]),
        )


def _weights(data: Data, typical_cost: float) -> Floats1:
    """Each row counts in what passes through it in a period."""
    length = np.maximum(data.stop - data.first, 1)
    rate = (data.max_total + np.maximum(data.spare, 0).max(axis=1)) / length
    load = data.setup_time.mean(axis=1) + data.unit_time.mean(axis=1) * rate[data.route_item]
    passing = np.concatenate(
        [rate, _LOAD_SHARE * np.bincount(data.route_resource, load, data.n_resources)]
    )
    return np.divide(typical_cost, passing**2, out=np.zeros(len(passing)), where=passing > 0)
