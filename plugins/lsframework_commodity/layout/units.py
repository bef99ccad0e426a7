"""Typical sizes of the problem's costs, for the steps of the prices and the widths of the bands."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsframework.arrays import Floats1
from lsframework_commodity.layout.plant import Plant

_SINGLE_PERIOD = 0.1
"""The weight of one period's costs beside an economic lot's, which is 0 if either cost is."""
_LEAST_SHARE = 1e-3
"""An item or resource without costs of its own steps by this share of the costs around it."""


class Units(NamedTuple):
    """The sizes by which prices step, so that no step depends on the problem's own units."""

    worth: Floats1
    """By item, a unit's part in the setup and holding costs of itself and its components."""
    own_worth: Floats1
    """The same without its components."""
    burden: Floats1
    """A unit's part in those setups, if there were one of each in every period."""
    demand_rate: Floats1
    time_worth: Floats1
    """By resource, the setup and holding costs of its items, over their load."""
    load: Floats1

    @classmethod
    def of(cls, plant: Plant) -> Units:
        data, families = plant.data, plant.families
        length = np.maximum(data.stop - data.first, 1)
        rate = plant.max_total / length
        setup = (data.setup_cost * data.in_window).sum(axis=1) / length
        sizes = np.diff(families.member_start)
        setup[families.members] += np.repeat(families.setup_cost.mean(axis=1), sizes) / np.repeat(
            sizes, sizes
        )
        both_in_window = data.in_window[:, 1:] & data.in_window[:, :-1]
        holding = (np.abs(np.diff(plant.folded_cost)) * both_in_window).sum(axis=1) / length
        own = np.sqrt(setup * holding * rate) + _SINGLE_PERIOD * (setup + holding * rate)
        own_worth = np.divide(own, rate, out=holding, where=rate > 0)
        worth = _with_components(plant, own_worth)
        worth += _LEAST_SHARE * data.holding_cost.mean(axis=1)
        if len(plant.slack.dearest):
            worth += _LEAST_SHARE * plant.slack.dearest

        # Where nothing costs anything, prices only show whether there is a plan, at any scale.
        typical = own.mean() or plant.ceiling() / data.spare.size
        passing = rate + data.given.sum(axis=1) / length
        least = np.divide(
            _LEAST_SHARE * typical, passing, out=np.zeros(len(own)), where=passing > 0
        )
        load = plant.unit_time.mean(axis=1) * rate[data.route_item] + data.setup_time.mean(axis=1)
        load = np.bincount(data.route_resource, load, data.n_resources).astype(float)
        np.add.at(load, families.route_resource, families.setup_time.mean(axis=1))
        load = np.where(load > 0, load, np.abs(plant.capacity).max(axis=1))
        load[load == 0] = 1
        spent = np.bincount(data.route_resource, own[data.route_item], data.n_resources)
        return cls(
            worth=np.where(worth > 0, worth, least),
            own_worth=np.where(own_worth > 0, own_worth, least),
            burden=_with_components(
                plant, np.divide(setup, rate, out=np.zeros(len(own)), where=rate > 0)
            ),
            demand_rate=rate,
            time_worth=np.maximum(spent, _LEAST_SHARE * typical) / load,
            load=load,
        )


def _with_components(plant: Plant, own: Floats1) -> Floats1:
    """For a unit of each item, `own` added up over all that goes into it."""
    data, total = plant.data, own.tolist()
    arcs = zip(
        data.arc_parent.tolist(),
        data.arc_component.tolist(),
        plant.arc_quantity.tolist(),
        strict=True,
    )
    for parent, component, quantity in reversed(list(arcs)):
        total[parent] += quantity * total[component]
    return np.array(total)
