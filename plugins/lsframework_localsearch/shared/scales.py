"""The sizes against which the search judges costs, times and quantities, in the problem's units."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsframework import Data
from lsframework.arrays import Flags2, Floats1, Floats2, Ints1
from lsframework.tolerances import DUST
from lsframework_localsearch.shared.books import Shop
from lsframework_localsearch.tuning import Tuning

FINE_DUST = DUST / 10
"""A plan may be off by a few of these at once, and must still be within `DUST`."""


class Routes(NamedTuple):
    """The fields of `Data` with the same names, to which a plant may add lines."""

    route_item: Ints1
    route_resource: Ints1
    setup_time: Floats2
    unit_time: Floats2


def ratio(amount: NDArray[Any], whole: NDArray[Any]) -> Floats1:
    """`amount / whole`, and 0 where the whole is 0."""
    return np.divide(amount, whole, out=np.zeros(len(amount)), where=whole > 0)


def first_positive(*choices: Floats1) -> Floats1:
    """For each place the first choice above 0, or else the mean of those, or else 1."""
    chosen = np.select([choice > 0 for choice in choices], choices, 0.0)
    return np.where(chosen > 0, chosen, chosen[chosen > 0].mean() if chosen.any() else 1.0)


def window_mean(data: Data, table: Floats2) -> Floats1:
    return (table * data.in_window).sum(axis=1) / np.maximum(data.stop - data.first, 1)


def pinned_setups(data: Data) -> Flags2:
    """The pinned lots whose setup is not in the constant cost, since it may be carried in."""
    return (data.pinned > 0) & data.loose_setup[:, None]


def rates(data: Data) -> Floats1:
    """About what each item makes in a period."""
    return data.max_total / np.maximum(data.stop - data.first, 1)


def shop_of(data: Data, routes: Routes | Data, heat: Floats1, rate: Floats1) -> Shop:
    """The resources, with no walk's tables yet."""
    item, resource, resources = routes.route_item, routes.route_resource, data.n_resources
    time = routes.unit_time.mean(axis=1) * rate[item] + routes.setup_time.mean(axis=1)
    usual_load = np.bincount(resource, time, resources).astype(np.float64)
    worth = first_positive(ratio(np.bincount(resource, heat[item], resources), usual_load))
    users = np.argsort(resource, kind="stable")
    return Shop(
        np.array(data.capacity),
        np.array(data.overtime_cost),
        np.array(data.overtime_limit),
        FINE_DUST * np.maximum(np.abs(data.capacity), usual_load[:, None]),
        worth,
        np.searchsorted(resource[users], np.arange(resources + 1)),
        item[users],
        weights=np.zeros((0, 0)),
        overloaded=np.zeros(1, dtype=np.int64),
        load=np.zeros((0, 0)),
        load_at=0,
    )


def possible_savings(data: Data, heat: Floats1, tuning: Tuning) -> Floats1:
    """What each item's components might save by changing their setups. `inf` if they are few."""
    component, items = data.arc_component, data.n_items
    use = data.arc_quantity * data.max_total[data.arc_parent]
    share = ratio(use, np.bincount(component, use, items)[component])
    saving = tuning.possible_saving * np.bincount(
        data.arc_parent, share**2 * heat[component], items
    )
    return np.where(np.diff(data.arc_start) >= tuning.many_components, saving, np.inf)
