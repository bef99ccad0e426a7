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

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lsframework import Cuts, tolerances
from lsframework.arrays import Flags2, Floats1, Floats2, Ints1
from lsframework_cuts.needs import Needs, columns_of, needs_of
from lsframework_cuts.shortest_paths import Table, late_periods, runs

if TYPE_CHECKING:
    from lsframework.lp import Formulation

_CELLS_AT_ONCE = 500_000
"""Limits the memory of a round."""
_MIN_VIOLATION = 1e-4
"""The share of an item's mean requirement in a period by which a cut must be missed."""
_FIRST_SPANS = (1, 2, 4)
"""The first round also cuts by setups over each span of these lengths. That saves many rounds."""


class _Tried(NamedTuple):
    """Some pairs of an item and a period q, with a row of each table for each pair."""

    needs: Needs
    items: Ints1
    ends: Ints1
    within: Flags2
    """The periods up to q."""
    ahead: Floats2
    """What is needed from each period up to q."""
    late: Floats2
    otherwise: Floats1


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
        # A pinned lot's setup is not among `setup_column`, so a run must begin after it.
        self._may_run = by_arrival(carries & data.in_window & (data.pinned == 0), False)
        self._good = by_arrival(data.good[:, None] * data.in_window, 0.0)
        self._least = by_arrival(data.min_lot, 0.0) * self._good

    def separate(self, values: Floats1) -> Iterator[Cuts]:
        padded = np.append(values, 0.0)  # column -1 is 0
        spans, self._spans = self._spans, ()
        for needs in self._needs:
            for tried in self._batches(needs, values, np.diff(needs.needed, axis=1, prepend=0) > 0):
                for span in (0, *spans):
                    yield self._covers(tried, padded, span)
            for tried in self._batches(needs, values, self._least.any(axis=1)):
                yield self._minimum_lots(tried, padded)

    def _batches(self, needs: Needs, values: Floats1, where: Flags2) -> Iterator[_Tried]:
        late = np.maximum(needs.late @ values, 0).reshape(where.shape)
        otherwise = (needs.otherwise @ values).reshape(where.shape)
        pairs, at_once = np.argwhere(where), max(1, _CELLS_AT_ONCE // self._quantity[0].size)
        for begin in range(0, len(pairs), at_once):
            items, ends = pairs[begin : begin + at_once].T
            within = self._periods <= ends[:, None]
            ahead = (needs.needed[items, ends, None] - _previous(needs.needed[items])) * within
            yield _Tried(needs, items, ends, within, ahead, late[items], otherwise[items, ends])

    def _covers(self, tried: _Tried, values: Floats1, span: int) -> Cuts:
        """The strongest cut for each pair, or with `span`, the one by that many last setups."""
        _, items, ends, within, ahead, late, otherwise = tried
        output = values[self._quantity[items]] * self._good[items] * within[:, None]
        making = values[self._making[items]]
        counted = within.copy()  # the set R
        if not span and (behind := (late * within).any(axis=1)).any():
            counted[behind] = late_periods(
                output[behind], making[behind], ahead[behind], late[behind], ends[behind]
            )
        since = _previous(np.maximum.accumulate(counted * (self._periods + 1), axis=1))
        reach = (np.take_along_axis(ahead, since, axis=1) * within)[:, None]  # D(t)
        by_output = (output < reach * (making + tolerances.DUST)) & within[:, None]
        if span:
            by_output[:] = (self._periods <= ends[:, None] - span)[:, None]
        each = np.where(by_output, output, reach * making)
        in_run = run_begins = np.zeros(each.shape, dtype=bool)
        if self._may_run.any():
            setups, carried = (reach * values[c[items]] for c in (self._setup, self._carried))
            if span > 1:
                in_run = self._may_run[items] & within[:, None] & ~by_output
            else:
                in_run = runs(each, np.where(self._may_run[items], setups, np.inf), carried)
            run_begins = in_run & ~_previous(in_run)
            each = np.where(in_run, setups + carried * run_begins, each)
        # Periods of R matter only from the one before the first lot that counts by its setup.
        by_setup = (in_run | (~by_output & (self._making[items] >= 0))).any(axis=1) & within
        counted &= (
            self._periods >= np.where(by_setup, since - 1, ends[:, None]).min(axis=1)[:, None]
        )
        left = each.sum(axis=(1, 2)) + (late * counted).sum(axis=1) + otherwise
        terms = [
            (self._making, reach * ~(by_output | in_run)),
            (self._setup, reach * in_run),
            (self._carried, reach * run_begins),
        ]
        return self._cuts(tried, left, by_output & ~in_run, terms, counted, thin=not span)

    def _minimum_lots(self, tried: _Tried, values: Floats1) -> Cuts:
        """A smallest lot at t that is more than what is needed from t to q leaves the excess.

        A(q) + late(q) + otherwise(q) - sum over some t of (excess(t) making(t) - late(t - 1))
        >= needed(q).
        """
        _, items, ends, within, ahead, late, otherwise = tried
        excess = np.maximum(self._least[items] - ahead[:, None], 0) * within[:, None]
        left_over = (excess * values[self._making[items]]).sum(axis=1)
        taken = left_over > _previous(late)
        counted = np.pad(taken[:, 1:], ((0, 0), (0, 1))) | (self._periods == ends[:, None])
        output = values[self._quantity[items]] * self._good[items] * within[:, None]
        left = output.sum(axis=(1, 2)) + (late * counted - left_over * taken).sum(axis=1)
        terms = [(self._making, -excess * taken[:, None])]
        return self._cuts(tried, left + otherwise, within[:, None], terms, counted, thin=True)

    def _cuts(
        self,
        tried: _Tried,
        left: Floats1,
        by_output: Table,
        terms: list[tuple[Table, Table]],
        counted: Flags2,
        *,
        thin: bool,
    ) -> Cuts:
        """Those of the rows that are missed, with their output and their excuses added."""
        needs, items, ends = tried[:3]
        n_periods, short = len(self._periods), needs.needed[items, ends] - left
        typical = needs.needed[items, -1] / n_periods + self._least[items].max(axis=(1, 2))
        missed = short > _MIN_VIOLATION * typical
        if thin:
            # Cuts for neighbouring periods are much alike, so only the stronger is taken.
            missed[1:] &= (short[1:] > short[:-1]) | (items[1:] != items[:-1])
        items, ends = items[missed], ends[missed]
        cut = np.arange(len(items))[:, None, None]
        output, offset = self._output(needs, items, ends, by_output[missed])
        owner, period = np.nonzero(counted[missed])
        late = needs.late[items[owner] * n_periods + period].tocoo()
        rest = needs.otherwise[items * n_periods + ends].tocoo()
        excuses = [(owner[late.row], late.col, late.data), (rest.row, rest.col, rest.data)]
        setups = [(cut, columns[items], weights[missed]) for columns, weights in terms]
        return Cuts([*output, *setups, *excuses], needs.needed[items, ends] - offset)

    def _output(
        self, needs: Needs, items: Ints1, ends: Ints1, by_output: Table
    ) -> tuple[list[tuple[Any, Any, Any]], Floats1]:
        """Terms and a constant for the output of some lots.

        Where they are all the lots up to p, they are A(p), for which stocks may take fewer terms.
        """
        cut, lots, good = np.arange(len(items)), self._quantity[items], self._good[items]
        if needs.arrived is None or needs.arrived_offset is None:
            return [(cut[:, None, None], lots, good * by_output)], np.zeros(len(items))
        leading = np.logical_and.accumulate((by_output | (lots < 0)).all(axis=1), axis=1)
        leading &= self._periods <= ends[:, None]
        last = np.maximum(leading.sum(axis=1) - 1, 0)
        rows = items * len(self._periods) + last
        # Lost sales are in the stocks' terms and in the excuses, and cancel.
        added = np.diff(needs.arrived.indptr)[rows] - 2 * np.diff(needs.otherwise.indptr)[rows]
        shorter = leading[:, 0] & (added < ((lots >= 0) & leading[:, None]).sum(axis=(1, 2)))
        stocks, replaced = needs.arrived[rows].tocoo(), leading & shorter[:, None]
        return [
            (cut[:, None, None], lots, good * (by_output & ~replaced[:, None])),
            (stocks.row, stocks.col, stocks.data * shorter[stocks.row]),
        ], needs.arrived_offset[items, last] * shorter


def _previous(table: Table) -> Table:
    """Each period's entry for the period before, and 0 for the first."""
    return np.concatenate([np.zeros_like(table[..., :1]), table[..., :-1]], axis=-1)
