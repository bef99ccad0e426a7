"""Unfolds the bill of materials below every requirement.

A commodity is one item's requirement in one period. Its tree has a path to each item that goes
into it. Eight commodities of one item, in consecutive periods, form a bundle and share a tree.
A path's lot may start some steps before its latest start; the steps that have prices are its
band. The last step of a `truncated` band stands for every earlier period, at no price.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsframework import Data
from lsframework.arrays import Flags1, Floats1, Floats2, Ints1
from lsframework_commodity.lanes import WIDTH
from lsframework_commodity.supplies import Supplies, split

_Tree = tuple[np.ndarray, ...]
"""The first four fields of `Forest`, for one tree."""
_NARROWEST = 8
_CHEAP_PRICES = 200_000
_PRICES_PER_CELL = 1_000


class Forest(NamedTuple):
    """Paths are listed tree by tree, parents first. Prices are [bundle][step][path][lane]."""

    item: Ints1
    parent: Ints1
    """The parent's place in its tree, from 1. The top has 0."""
    quantity: Floats1
    """Units of the item in a unit of the top."""
    lead: Ints1
    """The lead times from the top down, the item's own included."""
    share: Floats1
    """One over the number of the tree's paths that end in the same item."""
    first_path: Ints1
    """By bundle, as are the rest."""
    paths: Ints1
    period: Ints1
    """When the first lane is needed."""
    steps: Ints1
    truncated: Flags1
    first_price: Ints1
    amounts: Floats1


def unfold(data: Data, band: int | None, max_prices: int) -> tuple[Forest, Supplies]:
    """The trees, cut short if they would need more than about `max_prices` prices."""
    max_prices = min(max_prices, _CHEAP_PRICES + _PRICES_PER_CELL * data.spare.size)
    lanes = data.n_periods + WIDTH
    standalone = _standalone_items(data, max_prices // ((band or _NARROWEST) + 1) // lanes)
    required, supplies = split(data, standalone)
    trees = _trees(data, standalone)
    tops = np.flatnonzero(required.any(axis=1)).tolist()
    # Trees with the same items go together, so that those stay in the processor's cache.
    tops.sort(key=lambda top: (trees[top][0][-1], len(trees[top][0])))
    if band is None:
        # A wide band gains little, so it is used only where it costs little.
        per_step = lanes * sum(len(trees[top][0]) for top in tops)
        band = max(_NARROWEST, _CHEAP_PRICES // max(per_step, 1))
    return _bundle(data, required, tops, trees, band), supplies


def _bundle(
    data: Data, required: Floats2, tops: list[int], trees: list[_Tree], band: int
) -> Forest:
    none = np.zeros(0, dtype=np.int64)
    item, parent, quantity, lead = (
        np.concatenate([none, *(trees[top][column] for top in tops)]) for column in range(4)
    )
    sizes = np.array([len(trees[top][0]) for top in tops], dtype=np.int64)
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
    tree = used.nonzero()[0]
    whole_band = np.maximum(ends[used] - earliest_need[tree] + 1, 1)
    steps = np.minimum(whole_band, band + 1)
    prices = sizes[tree] * steps * WIDTH
    return Forest(
        item=item,
        parent=parent,
        quantity=quantity.astype(np.float64),
        lead=lead,
        share=1 / repeats[same],
        first_path=(np.cumsum(sizes) - sizes)[tree],
        paths=sizes[tree],
        period=ends[used] + 1 - WIDTH,
        steps=steps,
        truncated=whole_band > steps,
        first_price=np.cumsum(prices) - prices,
        amounts=amounts[used].ravel(),
    )


def _standalone_items(data: Data, max_paths: int) -> Flags1:
    """End items, and the items cut off from their parents so that the trees stay small."""
    is_end = np.diff(data.use_start) == 0
    falls = np.diff(data.spare, axis=1, prepend=0) < 0
    has_tree = is_end | (falls & (np.arange(data.n_periods) < data.checked_stop[:, None])).any(1)
    starts, components = data.arc_start.tolist(), data.arc_component.tolist()
    largest = max_paths
    while True:
        size = [1] * data.n_items
        for item in reversed(range(data.n_items)):
            below = (size[component] for component in components[starts[item] : starts[item + 1]])
            size[item] += sum(count for count in below if count <= largest)
        sizes = np.array(size)
        cut = sizes > largest
        # Items without a tree still hold their subtree while it is being built.
        if largest == 0 or (sizes[has_tree | cut].sum() <= max_paths >= sizes.sum() // 20):
            return is_end | cut
        largest = min(largest, int(sizes.max())) // 2


def _trees(data: Data, standalone: Flags1) -> list[_Tree]:
    trees: list = [None] * data.n_items
    for top in reversed(range(data.n_items)):
        lead = data.lead_time[top]
        parts = [(np.array([top]), np.array([0]), np.array([1.0]), np.array([lead]))]
        count = 1
        for arc in range(data.arc_start[top], data.arc_start[top + 1]):
            if not standalone[data.arc_component[arc]]:
                item, parent, quantity, leads = trees[data.arc_component[arc]]
                parent = np.where(parent > 0, parent + count, 1)
                parts.append((item, parent, quantity * data.arc_quantity[arc], leads + lead))
                count += len(item)
        trees[top] = tuple(map(np.concatenate, zip(*parts, strict=True)))
    return trees
