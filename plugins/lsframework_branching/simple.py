"""Rules that need no history."""

from __future__ import annotations

import numpy as np

from lsframework import Branching, Context, Node
from lsframework_branching.columns import WHOLE, most_fractional_column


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
    """The setup, or other choice of yes or no, whose relaxed value is nearest to one half."""

    name = "most-fractional"

    def choose(self, context: Context, node: Node) -> tuple[int, int] | int:
        setups = node.relaxation.setups if node.relaxation else None
        distance = np.where(node.free, 0.5 if setups is None else np.abs(setups - 0.5), np.inf)
        fraction = 0.5 - distance.min()
        # A split on a count moves the bound little, so counts wait until the setups are whole.
        column, its_fraction = most_fractional_column(context, node, counts=fraction <= WHOLE)
        if its_fraction > max(fraction, 0):
            return column
        return divmod(int(distance.argmin()), context.data.n_periods)
