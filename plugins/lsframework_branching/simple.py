"""Rules that need no history."""

from __future__ import annotations

import numpy as np

from lsframework import Branching, Context, Node


class ItemOrder(Branching):
    """Items by falling number of descendants, then periods in order."""

    name = "item-order"

    def start(self, context: Context) -> None:
        data = context.data
        below = [0] * data.n_items  # sets of items, as bits
        # Arcs are sorted by parent, so in reverse a component is complete before it is used.
        for parent, component in zip(
            data.arc_parent[::-1].tolist(), data.arc_component[::-1].tolist(), strict=True
        ):
            below[parent] |= below[component] | 1 << component
        self._order = np.argsort([-bits.bit_count() for bits in below], kind="stable")

    def choose(self, context: Context, node: Node) -> tuple[int, int]:
        rank, period = divmod(int(node.free[self._order].argmax()), context.data.n_periods)
        return int(self._order[rank]), period


class MostFractional(Branching):
    """The free setup whose relaxed value is nearest to one half."""

    name = "most-fractional"

    def choose(self, context: Context, node: Node) -> tuple[int, int]:
        setups = node.relaxation.setups if node.relaxation else None
        distance = 0.5 if setups is None else np.abs(setups - 0.5)
        return divmod(int(np.where(node.free, distance, np.inf).argmin()), context.data.n_periods)
