"""Says where an earlier plan no longer fits, and which changes in the data did that."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from lsframework.arrays import Floats1, Floats2
from lsframework.basics.wording import counted, quantity
from lsframework.engine.checking import check
from lsframework.files.matching import Matched
from lsframework.model.checker import Check, Checker
from lsframework.model.churn import SAME
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem

_MOST_SENTENCES, _MOST_CHANGES = 20, 2
_NAMED = 3
Finding = tuple[int, str]
"""A period, by which sentences are put in order, and the sentence."""


def unfit(problem: Problem, previous: Matched, seconds: float) -> tuple[str, ...]:
    """One sentence for each item or resource on which the earlier lots now fail.

    The causes are named only where the plan's file holds the data that it was made for.
    """
    checker, plan = Checker(problem), previous.plan
    known = previous.previous is not None and previous.previous.inputs is not None
    if known or plan.decisions:
        verdict = checker.check(checker.table(plan), checker.decisions(plan))
    else:
        verdict = check(problem, Plan(plan.lots), time_limit=seconds)
    found = dict(_Comparison(checker, previous, verdict).findings()) if known else {}
    for broken in verdict.violations:
        # Last week's backlog may not fit this week's demand, which says nothing of its lots.
        if broken.rule not in checker.owners:
            found.setdefault(
                (broken.rule, broken.subject), (broken.period or 0, f"{broken.message}.")
            )
    said = [sentence for _, sentence in sorted(found.values()) if sentence]
    more = len(said) - _MOST_SENTENCES
    return (*said[:_MOST_SENTENCES], *([f"And {more:,} more like these."] if more > 0 else []))


class _Comparison:
    """Tables are on today's calendar, and NaN in the periods that the earlier plan did not have."""

    def __init__(self, checker: Checker, previous: Matched, verdict: Check) -> None:
        self._checker, self._previous, self._verdict = checker, previous, verdict
        self._labels = checker.problem.labels

    def findings(self) -> Iterator[tuple[tuple[str, str], Finding]]:
        yield from self._of_resources()
        checker, stock = self._checker, self._verdict.stock
        demand, planned = self._as_it_was("demand", "items"), self._as_it_was("stock", "items")
        self._add_what_was_open(demand)
        dust = SAME * (np.abs(stock) + checker.demand + np.nan_to_num(planned)).max(axis=1)[:, None]
        level = np.fmin(checker.safety_stock, planned)
        short = checker.checked & (stock < np.maximum(level, checker.floor) - dust)
        supply = np.diff(stock - planned, axis=1, prepend=0) + checker.demand - demand
        only_new = []
        for row in np.flatnonzero(short.any(axis=1)).tolist():
            item, period = checker.problem.items[row].id, int(short[row].argmax())
            causes = self._causes(row, demand[row], supply[row], period, float(dust[row, 0]))
            if not causes and np.isnan(planned[row, period]):
                only_new.append(item)
                yield ("stock", item), (period + 1, "")
            elif causes:
                lack = float(-stock[row, period])
                said = f"be {quantity(lack)} short" if lack > 0 else "fall below its safety stock"
                when = f"in period {self._labels[period]}"
                yield ("stock", item), (period + 1, f"{item} would {said} {when}: {causes}.")
        if only_new:
            more = f" and {counted(len(only_new) - _NAMED, 'more item')}" * (len(only_new) > _NAMED)
            said = "The new periods need more of " + ", ".join(only_new[:_NAMED])
            yield ("periods", ""), (len(self._labels) + 1, f"{said}{more}.")

    def _of_resources(self) -> Iterator[tuple[tuple[str, str], Finding]]:
        before, now = self._as_it_was("capacity", "resources"), self._checker.capacity
        load = self._verdict.load
        hit = (now < before * (1 - SAME)) & (load > now * (1 + SAME))
        for row in np.flatnonzero(hit.any(axis=1)).tolist():
            resource, periods = self._checker.problem.resources[row].id, np.flatnonzero(hit[row])
            period = int(periods[0])
            also = f" So it is in {counted(len(periods) - 1, 'more period')}." * (len(periods) > 1)
            said = (
                f"{resource} would be overloaded in period {self._labels[period]}: its capacity "
                f"fell from {quantity(before[row, period])} to {quantity(now[row, period])}, and "
                f"the lots take {quantity(load[row, period])}.{also}"
            )
            yield ("capacity", resource), (period + 1, said)

    def _causes(self, row: int, demand: Floats1, supply: Floats1, until: int, dust: float) -> str:
        """The largest changes for the worse, up to the period `until`."""
        now, found = self._checker.demand[row], []
        for period, label in enumerate(self._labels[: until + 1]):
            if (rise := now[period] - demand[period]) > dust:
                sizes = f"from {quantity(demand[period])} to {quantity(now[period])}"
                found.append((rise, f"its demand in {label} rose {sizes}"))
            if (loss := -supply[period]) > dust:
                what = "arrives" if period else "is in stock or arrives"
                found.append((loss, f"{quantity(loss)} less {what} in {label} than was planned"))
        return ", and ".join(said for _, said in sorted(found, reverse=True)[:_MOST_CHANGES])

    def _as_it_was(self, field: str, table: str) -> Floats2:
        stored = self._previous.previous
        assert stored is not None and stored.inputs is not None
        ids, periods = self._checker.ids(table), self._previous.periods
        then = [at for at, label in enumerate(stored.periods or ()) if label in periods]
        now = [periods[label] - 1 for label in stored.periods or () if label in periods]
        values = np.full((len(ids), len(self._labels)), np.nan)
        values[:, now] = 0
        for row, subject in enumerate(ids):
            if series := stored.inputs.get((field, subject)):
                values[row, now] = np.array(series)[then]
        return values

    def _add_what_was_open(self, demand: Floats2) -> None:
        """Backlog of the last period that has passed is part of today's first demand."""
        stored, periods = self._previous.previous, self._previous.periods
        assert stored is not None
        calendar = stored.periods or ()
        first = next((at for at, label in enumerate(calendar) if label in periods), 0)
        for name, item, label, units in stored.decisions if first else ():
            if name == "backlog" and label == calendar[first - 1] and item in self._checker.row:
                demand[self._checker.row[item], 0] += units
