"""Capacity cuts: mixed-integer rounding on one resource in one period.

Take item i and a run of its net requirements d = n(t..q). Let s be the slack of the V1 row for q
whose set holds the periods before t. Then s >= 0 and x(t) >= d y(t) - s, so the capacity row gives
a knapsack that can be rounded:

    sum of (f + v d) y(t)  <=  b + overtime + sum of v s
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lsframework import STANDARD_EFFECTS, Context, CutFamily, Cuts, Effect
from lsframework.arrays import Floats1, Floats2, Ints1
from lsframework_cuts.bound_v1 import spans

_LONGEST_RUN = 6
"""The most periods of requirements that one lot is taken to cover."""
_BUSY = 0.8
"""A period with a smaller share of its capacity in use is not looked at."""
_WHOLE = 1e-3
"""A setup this near to 0 or 1 counts as whole."""
_SLACK_WEIGHT = 1.5
"""How much a unit of slack counts against a run, beside a unit of the lot that it leaves out."""
_LEAST_PART = 0.02
"""A rounding with a fractional part this near to 0 or 1 is too weak, or too badly scaled."""
_MIN_VIOLATION = 1e-3
"""In units of the rounding."""


class CapacityCuts(CutFamily):
    """The LP with cuts for periods where whole setups and lots cannot all fit. Use it after v1."""

    name = "capacity"
    # A carried lot takes no setup time, which the knapsack cannot say.
    extensions = STANDARD_EFFECTS - {Effect.CARRY_OVER}

    def __init__(self, root_rounds: int = 10, node_rounds: int = 0, fixing: bool = False) -> None:
        super().__init__(node_rounds, fixing)
        if root_rounds < 0:
            raise ValueError("root_rounds must not be negative")
        self.root_rounds = root_rounds

    def start(self, context: Context) -> None:
        self._needed = np.cumsum(context.data.net_requirement, axis=1)

    def separate(self, context: Context, values: Floats1) -> Iterator[Cuts]:
        data, layout = context.data, context.lp.formulation
        quantities, setups = layout.quantities(values), layout.setups(values)
        periods = np.arange(data.n_periods)
        routed = data.route_item
        load = np.zeros(data.capacity.shape)
        time_taken = data.unit_time * quantities[routed] + data.setup_time * setups[routed]
        np.add.at(load, data.route_resource, time_taken)
        for resource, period in np.argwhere(load > _BUSY * data.capacity).tolist():
            routes = np.flatnonzero(
                (data.route_resource == resource) & (setups[routed, period] > 0)
            )
            items, unit_time = routed[routes], data.unit_time[routes, period]
            if np.abs(setups[items, period] - 0.5).min(initial=1) > 0.5 - _WHOLE:
                continue
            ends, slack, used = self._runs(items, period, quantities, setups)
            covered = spans(self._needed, items, ends) * (periods >= period)
            weight = unit_time * used
            overtime = layout.overtime_column[resource, period]
            rounded = _round(
                data.setup_time[routes, period] + weight * covered[:, period],
                setups[items, period],
                data.capacity[resource, period],
                weight @ slack + (values[overtime] if overtime >= 0 else 0.0),
            )
            if rounded is not None:
                coefficients, side = rounded
                terms = [
                    (0, layout.quantity_column[items], weight[:, None] * (periods < period)),
                    (0, layout.setup_column[items], weight[:, None] * covered),
                    (0, layout.setup_column[items, period], -coefficients),
                    (0, overtime, 1.0),
                ]
                yield Cuts(terms, weight @ self._needed[items, ends] - side)

    def _runs(
        self, items: Ints1, period: int, quantities: Floats2, setups: Floats2
    ) -> tuple[Ints1, Floats1, Floats1]:
        """For each item the q that loses least, its s, and 0 if it is better to use no run."""
        needed, lots = self._needed[items], quantities[items, period]
        window = np.arange(period, min(period + _LONGEST_RUN, needed.shape[1]))
        before = needed[:, window - 1] * (window > 0)
        ready = np.cumsum(setups[items][:, window], axis=1) * needed[:, window]
        ready -= np.cumsum(setups[items][:, window] * before, axis=1)
        slack = quantities[items, :period].sum(axis=1)[:, None] + ready - needed[:, window]
        run = needed[:, window] - before[:, :1]
        loss = lots[:, None] - run * setups[items, period, None] + _SLACK_WEIGHT * slack
        best = loss.argmin(axis=1)
        each = np.arange(len(items))
        return window[best], slack[each, best], (loss[each, best] < lots).astype(float)


def _round(
    sizes: Floats1, setups: Floats1, room: float, extra: float
) -> tuple[Floats1, float] | None:
    """The most violated rounding `a @ y <= side + extra` of `sizes @ y <= room + extra`."""
    best, best_violation = None, _MIN_VIOLATION
    fractional = (setups > _WHOLE) & (setups < 1 - _WHOLE) & (sizes > 0)
    if not fractional.any():
        return None
    for threshold in np.unique(np.append(setups[fractional], 1 - _WHOLE)):
        flipped = setups >= threshold
        signed = np.where(flipped, -sizes, sizes)
        left = room - sizes[flipped].sum()
        for unit in (*np.unique(sizes[fractional]), 1.01 * sizes.max()):
            part = left / unit % 1
            if not _LEAST_PART < part < 1 - _LEAST_PART:
                continue
            whole = np.floor(signed / unit)
            scaled = unit * (whole * (1 - part) + np.maximum(signed / unit - whole - part, 0))
            side = unit * (1 - part) * np.floor(left / unit) - scaled[flipped].sum()
            coefficients = np.where(flipped, -scaled, scaled)
            violation = (coefficients @ setups - side - extra) / unit
            if violation > best_violation:
                best, best_violation = (coefficients, float(side)), violation
    return best
