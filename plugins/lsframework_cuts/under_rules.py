"""V1 cuts under the rules. `needs` has the notation, and periods here are those of arrival.

Take an item, a period q, and a set R of periods that ends with q. Let D(t) be what is needed
after the last period of R before t, up to q. Then every plan has

    sum over lots t <= q of (output, or D(t) making)  +  sum over R of late  +  otherwise(q)
        >=  needed(q)

since the first lot that is counted by D(t) covers all that follows, and the period of R before it
accounts for the rest. Where setups are carried, a run of periods may count its setups, and what
is carried into its first period, in place of `making`.
"""

from __future__ import annotations

import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from lsframework import Cuts, tolerances
from lsframework.arrays import Flags2, Floats1, Floats2, Ints1, Ints2
from lsframework_cuts.needs import Needs, columns_of, needs_of

if TYPE_CHECKING:
    from lsframework.lp import Formulation

_CELLS_AT_ONCE = 500_000
"""Limits the memory of a round."""
_MIN_VIOLATION = 1e-4
"""The share of an item's mean requirement in a period by which a cut must be missed."""
_FIRST_SPANS = (1, 2, 4)
"""The first round also cuts by setups over each span of these lengths. That saves many rounds."""


class Separator:
    """Finds the cuts of one formulation. Its tables are [item, way, period of arrival]."""

    def __init__(self, layout: Formulation) -> None:
        data = layout.data
        self._needs = needs_of(layout)
        self._spans: tuple[int, ...] = _FIRST_SPANS
        self._periods = periods = np.arange(data.n_periods)
        order = np.argsort(data.makes, kind="stable")
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order)) - np.searchsorted(data.makes[order], data.makes[order])
        start = periods - data.lead_time[:, None]

        def by_arrival(table: Any, none: Any) -> Any:
            found = np.full((data.n_items, rank.max() + 1, data.n_periods), none)
            shifted = np.take_along_axis(table, np.maximum(start, 0), axis=1)
            found[data.makes, rank] = np.where(start >= 0, shifted, none)
            return found

        self._quantity = by_arrival(layout.quantity_column, -1)
        self._making = by_arrival(layout.making_column, -1)
        self._setup = by_arrival(layout.setup_column, -1)
        self._carried = by_arrival(columns_of(layout, "carried"), -1)
        carries = (columns_of(layout, "carried") >= 0).any(axis=1, keepdims=True)
        self._may_run = by_arrival(carries & data.in_window, False)
        self._good = by_arrival(data.good[:, None] * data.in_window, 0.0)
        self._least = by_arrival(data.min_lot, 0.0) * self._good

    def separate(self, values: Floats1) -> Iterator[Cuts]:
        padded = np.append(values, 0.0)  # column -1 is 0
        at_once = max(1, _CELLS_AT_ONCE // self._quantity[0].size)
        spans, self._spans = self._spans, ()
        for needs in self._needs:
            late = np.maximum(needs.late @ values, 0).reshape(needs.needed.shape)
            otherwise = (needs.otherwise @ values).reshape(needs.needed.shape)
            rising = np.nonzero(np.diff(needs.needed, axis=1, prepend=0) > 0)
            sized = np.nonzero(self._least.any(axis=1))
            finders = [(functools.partial(self._covers, span=span), rising) for span in (0, *spans)]
            for find, (items, ends) in (*finders, (self._minimum_lots, sized)):
                for begin in range(0, len(items), at_once):
                    cells = items[begin : begin + at_once], ends[begin : begin + at_once]
                    yield find(needs, *cells, padded, late[cells[0]], otherwise[cells])

    def _covers(
        self,
        needs: Needs,
        items: Ints1,
        ends: Ints1,
        values: Floats1,
        late: Floats2,
        rest: Floats1,
        span: int,
    ) -> Cuts:
        """The strongest cut for each (item, q), or with `span`, one by that many last setups."""
        within = self._periods <= ends[:, None]
        # ahead[:, t] is what is needed from t to q.
        before = np.pad(needs.needed[items, :-1], ((0, 0), (1, 0)))
        ahead = (needs.needed[items, ends, None] - before) * within
        output = values[self._quantity[items]] * self._good[items] * within[:, None]
        making = values[self._making[items]]
        counted = within.copy()
        behind = (late * within).any(axis=1)
        if behind.any() and not span:
            counted[behind] = _late_periods(
                *(a[behind] for a in (output, making, ahead, late, ends))
            )
        since = np.maximum.accumulate(np.where(counted, self._periods + 1, 0), axis=1)
        reach = np.take_along_axis(ahead, np.pad(since[:, :-1], ((0, 0), (1, 0))), axis=1)
        reach = (reach * within)[:, None]
        by_output = (output < reach * (making + tolerances.DUST)) & within[:, None]
        if span:
            by_output[:] = (self._periods <= ends[:, None] - span)[:, None]
        each = np.where(by_output, output, reach * making)
        in_run = run_begins = np.zeros(each.shape, dtype=bool)
        if self._may_run.any():
            setups, carried = (reach * values[c[items]] for c in (self._setup, self._carried))
            in_run = _runs(each, np.where(self._may_run[items], setups, np.inf), carried)
            if span > 1:
                in_run = self._may_run[items] & within[:, None] & ~by_output
            run_begins = in_run & ~np.pad(in_run[..., :-1], ((0, 0), (0, 0), (1, 0)))
            each = np.where(in_run, setups + carried * run_begins, each)
        # Periods of R matter only from the one before the first lot that counts by its setup.
        by_setup = (in_run | (~by_output & (self._making[items] >= 0))).any(axis=1) & within
        first = np.where(by_setup.any(axis=1), by_setup.argmax(axis=1), ends + 1)
        counted &= (
            self._periods >= (since[np.arange(len(ends)), first - 1] * (first > 0) - 1)[:, None]
        )
        left = each.sum(axis=(1, 2)) + (late * counted).sum(axis=1) + rest
        terms = [
            (self._quantity, self._good[items] * (by_output & ~in_run)),
            (self._making, reach * ~(by_output | in_run)),
            (self._setup, reach * in_run),
            (self._carried, reach * run_begins),
        ]
        return self._cuts(needs, items, ends, left, terms, counted, thin=not span)

    def _minimum_lots(
        self, needs: Needs, items: Ints1, ends: Ints1, values: Floats1, late: Floats2, rest: Floats1
    ) -> Cuts:
        """A smallest lot at t that is more than what is needed from t to q leaves the excess.

        A(q) - sum of excess(t) making(t) + late(q), and late(t - 1) for each such t, +
        otherwise(q) >= needed(q).
        """
        within = self._periods <= ends[:, None]
        before = np.pad(needs.needed[items, :-1], ((0, 0), (1, 0)))
        ahead = needs.needed[items, ends, None] - before
        excess = np.maximum(self._least[items] - ahead[:, None], 0) * within[:, None]
        left_over = (excess * values[self._making[items]]).sum(axis=1)
        taken = left_over > np.pad(late[:, :-1], ((0, 0), (1, 0)))
        counted = np.pad(taken[:, 1:], ((0, 0), (0, 1))) | (self._periods == ends[:, None])
        good = self._good[items] * within[:, None]
        left = (good * values[self._quantity[items]]).sum(axis=(1, 2)) + rest
        left += (late * counted - left_over * taken).sum(axis=1)
        terms = [(self._quantity, good), (self._making, -excess * taken[:, None])]
        return self._cuts(needs, items, ends, left, terms, counted)

    def _cuts(
        self,
        needs: Needs,
        items: Ints1,
        ends: Ints1,
        left: Floats1,
        terms: list[tuple[Any, Any]],
        counted: Flags2,
        thin: bool = True,
    ) -> Cuts:
        """Those of the rows that are missed, with their excuses added."""
        n_periods, needed = len(self._periods), needs.needed[items, ends]
        short = needed - left
        typical = needs.needed[items, -1] / n_periods + self._least[items].max(axis=(1, 2))
        missed = short > _MIN_VIOLATION * typical
        # Cuts for neighbouring periods are much alike, so one is taken only if it is the stronger.
        missed[1:] &= (short[1:] > short[:-1]) | (items[1:] != items[:-1]) | (not thin)
        items, ends = items[missed], ends[missed]
        cut = np.arange(len(items))[:, None, None]
        rows = [(cut, columns[items], weights[missed]) for columns, weights in terms]
        needed = needed[missed]
        if needs.arrived is not None and needs.arrived_offset is not None:
            # The first lots, which count by their output, are A(p), and that may have fewer terms.
            _, lots, weights = rows[0]
            whole = np.logical_and.accumulate(((weights > 0) | (lots < 0)).all(axis=1), axis=1)
            whole &= self._periods <= ends[:, None]
            upto = whole.sum(axis=1) - 1
            stocks = needs.arrived[items * n_periods + upto]
            cancelling = np.diff(needs.otherwise.indptr)[items * n_periods + upto]
            shorter = (upto >= 0) & (
                np.diff(stocks.indptr) - 2 * cancelling
                < ((lots >= 0) & whole[:, None]).sum(axis=(1, 2))
            )
            weights *= ~(whole & shorter[:, None])[:, None]
            stocks = stocks.tocoo()
            rows.append((stocks.row, stocks.col, stocks.data * shorter[stocks.row]))
            needed = needed - needs.arrived_offset[items, upto] * shorter
        owner, period = np.nonzero(counted[missed])
        late = needs.late[items[owner] * n_periods + period].tocoo()
        rest = needs.otherwise[items * n_periods + ends].tocoo()
        excuses = [(owner[late.row], late.col, late.data), (rest.row, rest.col, rest.data)]
        return Cuts([*rows, *excuses], needed)


def _late_periods(output: Any, making: Any, ahead: Floats2, late: Floats2, ends: Ints1) -> Flags2:
    """The set R that makes each left side least: a shortest path over the periods."""
    count, n_periods = late.shape
    least = np.full((count, n_periods + 1), np.inf)  # over the periods before each
    least[:, 0] = 0
    came_from: Ints2 = np.zeros(least.shape, dtype=np.int64)
    for start in range(int(ends.max()) + 1):
        lots = np.minimum(output[..., start:], ahead[:, None, start, None] * making[..., start:])
        total = least[:, start, None] + np.cumsum(lots.sum(axis=1), axis=1) + late[:, start:]
        better = total <= least[:, start + 1 :]
        least[:, start + 1 :][better] = total[better]
        came_from[:, start + 1 :][better] = start
    chosen = np.zeros(least.shape, dtype=bool)
    each, at = np.arange(count), ends + 1
    while at.any():
        chosen[each, at] = True
        at = came_from[each, at]
    return chosen[:, 1:]


def _runs(alone: Any, setups: Any, carried: Any) -> Any:
    """The periods that add up to the least if they count as runs. The last axis is the period."""
    n_periods = alone.shape[-1]
    outside, inside = np.zeros(alone.shape[:-1]), np.full(alone.shape[:-1], np.inf)
    ends_run, extends_run, in_run = np.zeros((3, *alone.shape), dtype=bool)
    for period in range(n_periods):
        beginning = outside + carried[..., period]
        ends_run[..., period], extends_run[..., period] = inside < outside, inside < beginning
        outside = np.minimum(outside, inside) + alone[..., period]
        inside = np.minimum(inside, beginning) + setups[..., period]
    state = inside < outside
    for period in reversed(range(n_periods)):
        in_run[..., period] = state
        state = np.where(state, extends_run[..., period], ends_run[..., period])
    return in_run
