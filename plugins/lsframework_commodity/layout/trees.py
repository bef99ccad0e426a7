"""Unfolds the bill of materials below an item, and cuts it short where it would be too large."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lsframework.arrays import Flags1, Floats1, Ints1
from lsframework_commodity.layout.plant import Plant

_HELD_PER_KEPT = 20
"""Items without a tree still hold their subtree during the build: this many times the paths."""


class Tree(NamedTuple):
    """A path for each way to make each thing that goes into the top, parents first."""

    item: Ints1
    parent: Ints1
    """The parent's place in its tree, from 1. The top's ways have 0."""
    quantity: Floats1
    """Units of the item in a unit of the top."""
    lead: Ints1
    """The lead times from the top down, the item's own included."""
    gives_way: Flags1
    """The path before is another way to the same stock, and gets the first choice."""


def cut_items(plant: Plant, max_paths: int) -> Flags1:
    """The items to cut off from their parents, so that the trees have at most so many paths."""
    data = plant.data
    falls = np.diff(plant.spare, axis=1, prepend=0) < 0
    checked = np.arange(data.n_periods) < data.checked_stop[:, None]
    has_tree = (plant.is_end[:, None] | falls) & checked
    products = data.makes[data.arc_parent]
    order = np.argsort(-products, kind="stable")
    arcs = list(zip(products[order].tolist(), data.arc_component[order].tolist(), strict=True))
    largest = max_paths
    while True:
        size = np.diff(plant.way_start).tolist()
        for product, component in arcs:
            if size[component] <= largest:
                size[product] += size[component]
        sizes = np.array(size)
        cut = sizes > largest
        kept = sizes[has_tree.any(axis=1) | cut].sum()
        if largest == 0 or kept <= max_paths >= sizes.sum() // _HELD_PER_KEPT:
            return cut & ~plant.is_end
        largest = min(largest, int(sizes.max())) // 2


def grow(plant: Plant, top: int, trees: dict[int, Tree], cut: Flags1) -> Tree:
    """The tree of `top`, from those of its components."""
    data = plant.data
    # The item's own row has the supplies to fall back on, so it comes last.
    ways = plant.ways[plant.way_start[top] : plant.way_start[top + 1]][::-1]
    count, places = len(ways), np.arange(len(ways))
    parts = [Tree(ways, 0 * places, np.ones(count), data.lead_time[ways], places > 0)]
    for place, way in enumerate(ways.tolist(), 1):
        for arc in range(data.arc_start[way], data.arc_start[way + 1]):
            if not cut[data.arc_component[arc]]:
                below = trees[data.arc_component[arc]]
                parent = np.where(below.parent > 0, below.parent + count, place)
                quantity = below.quantity * plant.arc_quantity[arc]
                lead = below.lead + data.lead_time[way]
                parts.append(Tree(below.item, parent, quantity, lead, below.gives_way))
                count += len(parent)
    return joined(parts) if len(parts) > 1 else parts[0]


def joined(parts: list[Tree]) -> Tree:
    return Tree._make(map(np.concatenate, zip(*parts, strict=True)))
