"""Lays out a tree for every requirement, and the prices that its paths get.

A commodity is one item's requirement in one period. Its tree has a path to each item that goes
into it. Eight commodities of one item, in consecutive periods, form a bundle and share a tree.
A path's lot may start some steps before its latest start; the steps that have prices are its
band. Before a `truncated` band, a lot pays no setup.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsframework.arrays import Flags1, Floats1, Floats2, Ints1
from lsframework_commodity.layout.lanes import WIDTH
from lsframework_commodity.layout.plant import Plant
from lsframework_commodity.layout.rule_tables import BACKLOG, BORROWED, KINDS
from lsframework_commodity.layout.trees import Tree, joined
from lsframework_commodity.layout.units import Units

NARROWEST = 5
"""The least band, in periods. Tight capacity moves lots even where no cost does."""
CHEAP_PRICES = 200_000
"""Up to this many prices, bands are widened whether or not the costs call for it."""
_CYCLES = 1.25
"""A band spans this many of the longest economic cycles in its tree."""
_FADES_PER_CYCLE, _SHORT_CYCLE = 2.5, 5.0
"""Fresh shares fall by this power of e over the top's cycle, taken as at least so many periods."""
_LATE_SHARE = 3
"""Of a band that is widened because that is cheap, one period in so many is added for lateness."""


class Forest(NamedTuple):
    """Paths are listed tree by tree, as in `Tree`. Prices are [bundle][step][path][lane]."""

    item: Ints1
    parent: Ints1
    quantity: Floats1
    lead: Ints1
    gives_way: Flags1
    """It ends with an extra False, or is empty if no item has a further way."""
    share: Floats1
    """One over the number of the tree's paths that end in the same item."""
    top: Ints1
    """By bundle, as are the rest."""
    first_path: Ints1
    paths: Ints1
    period: Ints1
    """The first lane's last period of delivery within the band."""
    deliveries: Ints1
    """How many periods of delivery the band has, or 0 if the requirement cannot wait."""
    steps: Ints1
    truncated: Flags1
    fading: Floats1
    """A fresh share falls by this factor with each step."""
    first_price: Ints1
    amounts: Floats1


def lay_out(
    plant: Plant,
    units: Units,
    required: Floats2,
    trees: dict[int, Tree],
    band: int | None,
    max_prices: int,
) -> Forest:
    """With no `band` given, each tree's follows from its costs, as far as `max_prices` allows."""
    data, listed = plant.data, np.flatnonzero(required.any(axis=1)).tolist()
    # Trees with the same items go together, so that those stay in the processor's cache.
    listed.sort(key=lambda top: (trees[top].item[-1], len(trees[top].item)))
    tops, none = np.array(listed, dtype=np.int64), np.zeros(0, dtype=np.int64)
    empty = Tree(none, none, np.zeros(0), none, none > 0)
    item, parent, quantity, lead, gives_way = joined([empty, *(trees[top] for top in listed)])
    sizes = np.array([len(trees[top].item) for top in listed], dtype=np.int64)
    tree_of = np.repeat(np.arange(len(tops)), sizes)
    _, same, repeats = np.unique(
        tree_of * data.n_items + item, return_inverse=True, return_counts=True
    )
    earliest_need = np.full(len(tops), np.iinfo(np.int64).max)
    np.minimum.at(earliest_need, tree_of, lead + data.first[item])

    # From the end back, so that the bundle with idle lanes is the one with the fewest steps.
    needs = required[tops]
    last = data.n_periods - 1 - (needs[:, ::-1] > 0).argmax(axis=1)
    ends = last[:, None] - np.arange(0, data.n_periods, WIDTH)
    periods = ends[:, :, None] + np.arange(1 - WIDTH, 1)
    amounts = needs[np.arange(len(tops))[:, None, None], np.maximum(periods, 0)] * (periods >= 0)
    used = amounts.any(axis=2)
    tree, ends = used.nonzero()[0], ends[used]

    cycles = _economic_cycles(plant, units)
    if band is None:
        cheap = CHEAP_PRICES // max((data.n_periods + WIDTH) * int(sizes.sum()), 1)
        early = np.full(len(tops), float(max(NARROWEST, cheap)))
        np.maximum.at(early, tree_of, _CYCLES * cycles[item])
        late = np.maximum(_worthwhile_waits(plant, units)[tops], cheap // _LATE_SHARE)
    else:
        early, late = np.full(len(tops), band), np.full(len(tops), band - 1)
    waits = (plant.is_end & plant.slack.allowed)[tops[tree]]
    latest = data.checked_stop[tops[tree]] - 1 - np.maximum(ends + 1 - WIDTH, 0)
    widest = data.n_periods
    while True:
        delay = np.minimum(np.minimum(late[tree], widest - 1), latest).astype(np.int64) * waits
        whole_band = np.maximum(ends - earliest_need[tree] + 1, 1) + delay
        steps = np.minimum(whole_band, np.minimum(early[tree], widest).astype(np.int64) + delay)
        prices = sizes[tree] * steps * WIDTH
        if band is not None or widest <= NARROWEST or prices.sum() <= max_prices:
            break
        widest -= 1
    return Forest(
        item=item,
        parent=parent,
        quantity=quantity,
        lead=lead,
        gives_way=np.append(gives_way, False) if gives_way.any() else empty.gives_way,
        share=1 / repeats[same],
        top=tops[tree],
        first_path=(np.cumsum(sizes) - sizes)[tree],
        paths=sizes[tree],
        period=ends + 1 - WIDTH + delay,
        deliveries=delay + waits,
        steps=steps,
        truncated=whole_band > steps,
        fading=np.exp(-_FADES_PER_CYCLE / np.maximum(cycles[tops[tree]], _SHORT_CYCLE)),
        first_price=np.cumsum(prices) - prices,
        amounts=amounts[used].ravel(),
    )


def _economic_cycles(plant: Plant, units: Units) -> Floats1:
    """The periods between an item's lots, if all that goes into it were made along with it."""
    data = plant.data
    paid = np.maximum(data.checked_stop - data.first - data.lead_time, 1)
    holding = (data.holding_cost.sum(axis=1) / paid)[data.makes]
    endless = np.where(units.burden > 0, np.inf, 0.0)
    return np.sqrt(np.divide(2 * units.burden, holding, out=endless, where=holding > 0))


def _worthwhile_waits(plant: Plant, units: Units) -> Floats1:
    """How many periods a unit could wait for what it would save in setups."""
    slack, count = plant.slack, plant.data.n_items
    if not len(slack.size):
        return np.zeros(count)
    cost = np.where(slack.size > 0, slack.cost, np.inf).reshape(count, KINDS, -1)
    cheapest = cost[:, [BACKLOG, BORROWED]].min(axis=(1, 2))
    saving = 2 * _CYCLES * units.worth
    return np.floor(np.divide(saving, cheapest, out=np.full(count, np.inf), where=cheapest > 0))
