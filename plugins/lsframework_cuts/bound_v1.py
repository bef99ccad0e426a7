"""V1 cuts: what an item has made, or is set up to make, covers its requirement so far.

For item i, period q and a set S of periods up to q, with n the net requirements:

    sum over S of x(t)  +  sum over the other t <= q of n(t..q) y(t)  >=  n(first..q)

`under_rules` has their form for problems with rules.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import numpy as np

from lsframework import ANY_RULE, Context, CutFamily, Cuts, Data, Effect, Problem
from lsframework.arrays import Floats1, Floats2, Ints1
from lsframework.single_item import separate_v1

if TYPE_CHECKING:
    from lsframework_cuts.under_rules import Separator


def spans(cumulative: Floats2, items: Ints1, ends: Ints1) -> Floats2:
    """For each (item, q) a row of the requirement over t..q, by t, and 0 past q."""
    before = np.zeros((len(items), cumulative.shape[1]))
    before[:, 1:] = cumulative[items, :-1]
    within = np.arange(cumulative.shape[1]) <= ends[:, None]
    return (cumulative[items, ends][:, None] - before) * within


class V1(CutFamily):
    """The LP with the single-item V1 cuts, separated exactly."""

    name = "v1"
    extensions = ANY_RULE

    def __init__(
        self,
        form: Literal["net", "gross"] = "net",
        pace: Literal["many", "one"] = "many",
        node_rounds: int = 0,
        fixing: bool = False,
    ) -> None:
        super().__init__(node_rounds, fixing)
        self.form, self.pace = form, pace

    def decline(self, problem: Problem) -> str | None:
        if self.form == "gross" and problem.data.receipts.any():
            return "the gross form is not valid where there are receipts; use form = 'net'"
        if (self.form, self.pace) != ("net", "many") and _changes_the_model(problem.data):
            return "only form = 'net' and pace = 'many' are written for these rules"
        return None

    def start(self, context: Context) -> None:
        self._under_rules: Separator | None = None
        self._gross = _gross_demand(context.data) if self.form == "gross" else None

    def separate(self, context: Context, values: Floats1) -> Iterator[Cuts]:
        if not _changes_the_model(context.data):
            return self._separate_plain(context, values)
        if self._under_rules is None:
            from lsframework_cuts.under_rules import Separator

            self._under_rules = Separator(context.lp.formulation)
        return self._under_rules.separate(values)

    def _separate_plain(self, context: Context, values: Floats1) -> Iterator[Cuts]:
        data, layout = context.data, context.lp.formulation
        items, ends, on_lots, on_setups, at_least = separate_v1(
            data.net_requirement,
            layout.quantities(values),
            layout.setups(values),
            gross=self._gross,
            only_worst=self.pace == "one",
        )
        cut = np.arange(len(items))[:, None]
        # An end item's production up to q is its stock, less its spare: a much shorter row.
        is_end = (np.diff(data.use_start)[items] == 0)[:, None]
        arrivals = ends + data.lead_time[items]
        terms = [
            (cut, layout.quantity_column[items], on_lots - is_end * (on_lots + on_setups > 0)),
            (cut, layout.stock_column[items, arrivals, None], is_end),
            (cut, layout.setup_column[items], on_setups),
        ]
        yield Cuts(terms, at_least + is_end[:, 0] * data.spare[items, arrivals])


def _changes_the_model(data: Data) -> bool:
    return not data.effects <= {Effect.LIMITS}


def _gross_demand(data: Data) -> Floats2:
    """Echelon demand by start period, before any stock is netted off.

    It is never taken below the net requirement, which a safety stock or a firm lot can raise.
    So a gross cut is implied by the net one, and holds wherever that does.
    """
    gross = np.zeros(data.demand.shape)
    wanted = np.array(data.demand)
    for item in range(data.n_items):
        first, stop, lead = data.first[item], data.stop[item], data.lead_time[item]
        gross[item, first:stop] = wanted[item, first + lead : stop + lead]
        gross[item] = np.maximum(gross[item], data.net_requirement[item])
        arcs = slice(data.arc_start[item], data.arc_start[item + 1])
        wanted[data.arc_component[arcs]] += data.arc_quantity[arcs, None] * gross[item]
    return gross
