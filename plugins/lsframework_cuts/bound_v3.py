"""V3 cuts: a component's stock row, plus one V1 inequality of each of its parents."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import numpy as np

from lsframework import ANY_RULE, Context, CutFamily, Cuts, tolerances
from lsframework.arrays import Floats1
from lsframework_cuts.bound_v1 import spans


class V3(CutFamily):
    """The LP with the two-level V3 cuts. With `sets = "shared"` they are the V2 cuts."""

    name = "v3"
    extensions = ANY_RULE

    def __init__(
        self,
        sets: Literal["by-parent", "shared"] = "by-parent",
        node_rounds: int = 0,
        fixing: bool = False,
    ) -> None:
        super().__init__(node_rounds, fixing)
        self.sets = sets

    def start(self, context: Context) -> None:
        data = context.data
        self._needed = np.cumsum(data.net_requirement, axis=1)
        # A part is one parent's inequality within the cut of one (component, period).
        arcs, periods = np.nonzero(data.in_window[data.arc_component])
        parents, components = data.arc_parent[arcs], data.arc_component[arcs]
        arrivals = periods + data.lead_time[components]
        if data.synchronised:
            shifts = data.first[parents] - data.first[components]
            ends = periods + shifts
        else:
            shifts = np.zeros_like(periods)
            ends = np.minimum(arrivals, data.stop[parents] - 1)
        begun = ends >= data.first[parents]
        self._parents, self._ends, self._shifts = parents[begun], ends[begun], shifts[begun]
        self._weights = data.arc_quantity[arcs[begun]]
        cells = (components * data.n_periods + arrivals)[begun]
        self._stock_cells, self._cut_of = np.unique(cells, return_inverse=True)

    def separate(self, context: Context, values: Floats1) -> Iterator[Cuts]:
        layout, parents, cut_of = context.lp.formulation, self._parents, self._cut_of
        count, weights = len(self._stock_cells), self._weights[:, None]
        covered = spans(self._needed, parents, self._ends)
        within = np.arange(context.data.n_periods) <= self._ends[:, None]
        by_quantity = weights * layout.quantities(values)[parents] * within
        making = layout.making_column[parents]
        by_setup = weights * covered * np.where(making >= 0, values[making], 0)
        in_set = by_quantity < by_setup
        if self.sets == "shared":
            # One choice for all parents at each position of their windows.
            position = np.maximum(np.arange(context.data.n_periods) - self._shifts[:, None], 0)
            gain = np.zeros((count, context.data.n_periods))
            np.add.at(gain, (cut_of[:, None], position), by_setup - by_quantity)
            in_set = (gain[cut_of[:, None], position] > 0) & within
        stock = layout.stock_column.ravel()[self._stock_cells]
        left = np.bincount(cut_of, np.where(in_set, by_quantity, by_setup).sum(axis=1), count)
        right = np.bincount(cut_of, self._weights * self._needed[parents, self._ends], count)
        violated = right - left - values[stock] > tolerances.VIOLATION * right
        violated &= right > 0
        number = np.cumsum(violated) - 1
        parts = violated[cut_of]
        cut = number[cut_of[parts]][:, None]
        terms = [
            (number[violated], stock[violated], 1.0),
            (cut, layout.quantity_column[parents[parts]], (weights * in_set)[parts]),
            (cut, making[parts], (weights * covered * ~in_set)[parts]),
        ]
        yield Cuts(terms, right[violated])
