"""Prices a plan while a planner waits. The checker has the last word on every figure."""

from __future__ import annotations

import importlib
from collections.abc import Iterator

import attrs
import numpy as np

from lsframework.api.work import run_orders
from lsframework.engine.checking import check
from lsframework.engine.late import guiding_prices
from lsframework.engine.misses import Misses, rounded
from lsframework.files.reading import Reading
from lsframework.linear.adapter import load_backend
from lsframework.model.checker import Check, Checker, Table
from lsframework.model.plan import Lot, Plan
from lsframework.report.changes import cut_short
from lsframework.report.outcome import Outcome

_MOST_CELLS_TO_SOLVE, _SOLVING_SECONDS = 2_000, 2.0
"""Up to this size, a plant without lines has the rules' decisions filled in as `check` does it."""
_CHECKERS_KEPT = 4
_LATENESS = ("backlog", "lost")
Decisions = dict[str, Table]


@attrs.frozen(slots=False, eq=False)
class Priced(Outcome):
    """An outcome whose verdict is already known."""

    known: tuple[Checker, Table, Check] = attrs.field(kw_only=True)

    @property
    def checker(self) -> Checker:
        return self.known[0]

    @property
    def lots(self) -> Table:
        return self.known[1]

    @property
    def verdict(self) -> Check:
        return self.known[2]


class Pricer:
    """Prices one plant's plans, and keeps the checkers, which take longer to build than to run."""

    def __init__(self, reading: Reading) -> None:
        self.reading, self.problem = reading, reading.problem
        self._checkers: dict[tuple[tuple[Lot, ...], tuple[float, ...] | None], Checker] = {}

    def checker(self, pins: tuple[Lot, ...], prices: tuple[float, ...] | None = None) -> Checker:
        """With `prices`, any demand may be missed at those."""
        if (found := self._checkers.pop((pins, prices), None)) is None:
            problem = self.problem if prices is None else Misses(self.problem).relaxed(prices)
            found = Checker(problem.with_pins(pins))
        self._checkers = dict(list(self._checkers.items())[1 - _CHECKERS_KEPT :])
        self._checkers[pins, prices] = found
        return found

    def as_stated(self, plan: Plan, *, allow_late: bool) -> Priced:
        """For a plan whose decisions were made for its lots and this data."""
        judge = self.checker(plan.pins, (0.0, 0.0, 0.0) if allow_late else None)
        lots = judge.table(plan)
        return self._priced(plan, lots, judge.check(lots, judge.decisions(plan)), allow_late)

    def afresh(self, plan: Plan, *, allow_late: bool) -> Priced:
        """For a plan whose lots or data have changed, so that its decisions are only a start."""
        judge = self.checker(plan.pins, (0.0, 0.0, 0.0) if allow_late else None)
        lots = judge.table(plan)
        stated = judge.decisions(plan)
        if run_orders.RUN_ORDER in judge.owners:
            stated = run_orders.fitted(judge, lots, stated)
        elif judge.owners and lots.size <= _MOST_CELLS_TO_SOLVE:
            stale = attrs.evolve(plan, settled=False)
            verdict = check(self.problem, stale, allow_late=allow_late, time_limit=_SOLVING_SECONDS)
            if not cut_short(verdict):
                return self._priced(plan, lots, verdict, allow_late)
        guide = self.checker(plan.pins, guiding_prices(self.problem)) if allow_late else judge
        decisions = _mended(guide, lots, stated)
        return self._priced(plan, lots, judge.check(lots, decisions), allow_late)

    def _priced(self, plan: Plan, lots: Table, verdict: Check, allow_late: bool) -> Priced:
        if allow_late and verdict.missed is None:
            verdict = attrs.evolve(verdict, missed=rounded(Misses(self.problem).count(verdict)))
        known = self.checker(plan.pins), lots, verdict
        return Priced(self.problem, plan, reading=self.reading, allow_late=allow_late, known=known)


def warm_up() -> None:
    """Load the solver that fills in decisions, so that the first edit need not wait for it."""
    importlib.import_module("lsframework.linear.completion")
    load_backend("highs")


def _mended(checker: Checker, lots: Table, stated: Decisions) -> Decisions:
    """Decisions that fit the lots, found without a solver. They may not be the cheapest."""
    decisions = _without_broken_carries(checker, lots, stated) if "carried" in stated else stated
    if "backlog" not in checker.owners:
        return decisions
    decisions = {name: np.zeros(lots.shape) for name in _LATENESS} | decisions
    first = checker.check(lots, decisions)
    ways = [decisions, *(decisions | way for way in _ways_to_ship(checker, first))]
    verdicts = [first, *(checker.check(lots, way) for way in ways[1:])]
    faults, costs = zip(*(_by_item(checker, verdict) for verdict in verdicts), strict=True)
    # An item's lateness touches no other item, so each takes the way that suits it best.
    best = np.lexsort((np.array(costs), np.array(faults)), axis=0)[0]
    rows = np.arange(len(lots))
    return decisions | {name: np.array([w[name] for w in ways])[best, rows] for name in _LATENESS}


def _ways_to_ship(checker: Checker, verdict: Check) -> Iterator[Decisions]:
    """What cannot be shipped in time is lost, or it waits and is lost only if it never comes."""
    demand = checker.demand * checker.checked
    backlog, lost = (verdict.figures[name].values for name in _LATENESS)
    ordered = np.cumsum(demand, axis=1)
    spare = verdict.stock - checker.floor + ordered - np.cumsum(lost, axis=1) - backlog
    spare = np.where(checker.checked, spare, np.inf)
    shippable = np.minimum.accumulate(spare[:, ::-1], axis=1)[:, ::-1].clip(0)
    unmet = (ordered - shippable).clip(0)
    unmet *= unmet > 1e-9 * ordered
    worst = np.maximum.accumulate(unmet, axis=1)
    yield {"backlog": np.zeros(unmet.shape), "lost": np.diff(worst, axis=1, prepend=0)}
    last = np.maximum(checker.checked.sum(axis=1, keepdims=True) - 1, 0)
    never = np.minimum(worst, np.take_along_axis(unmet, last, axis=1))
    may_lose = np.isfinite(checker.series("items", "lost_sale_cost")).any(axis=1, keepdims=True)
    waiting = (unmet - never * may_lose).clip(0) * (np.arange(unmet.shape[1]) < last)
    yield {"backlog": waiting, "lost": np.diff(never * may_lose, axis=1, prepend=0)}


def _by_item(checker: Checker, verdict: Check) -> tuple[Table, Table]:
    """How many rules each item breaks, with a shortage as the mildest, and what it costs."""
    faults, costs = np.zeros((2, len(checker.row)))
    for found in verdict.violations:
        if found.subject in checker.row:
            faults[checker.row[found.subject]] += 1 if found.rule == "stock" else 1e6
    for charge in verdict.charges.values():
        if charge.table == "items":
            costs += charge.values.reshape(len(costs), -1).sum(axis=1)
    return faults, costs


def _without_broken_carries(checker: Checker, lots: Table, stated: Decisions) -> Decisions:
    """A setup that can no longer be carried into a period is made again there."""
    carried = stated["carried"].copy()
    while True:
        decisions = stated | {"carried": carried}
        broken = [
            (checker.row[found.subject], found.period - 1)
            for found in checker.check(lots, decisions).violations
            if found.rule == "carry_over" and found.period and found.subject in checker.row
        ]
        if not any(carried[cell] for cell in broken):
            return decisions
        for cell in broken:
            carried[cell] = 0
