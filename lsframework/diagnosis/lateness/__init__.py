"""Says what limits each late or lost order.

For each order it builds a cure: the plan with the further lots that would ship it on time. What the
cure breaks is what limits the order, and a cure that breaks nothing shows what lateness saves.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from lsframework.arrays import Floats1
from lsframework.basics.budget import Clock
from lsframework.basics.cause import Cause, Limit
from lsframework.basics.interrupts import stop_on_interrupt
from lsframework.basics.wording import money, quantity
from lsframework.diagnosis.lateness.cure import Cure
from lsframework.diagnosis.lateness.room import ROUNDING
from lsframework.diagnosis.lateness.trace import first_limit
from lsframework.diagnosis.lateness.trial import LATENESS, Trials
from lsframework.engine.result import Result
from lsframework.model.checker import Check, Checker
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem

_SHARES_TRIED = (1.0, 0.25, 0.01)
"""A cure for a small part of an order meets only the tightest of its limits."""
_MOST_SECONDS, _LEAST_SECONDS, _SHARE_OF_LIMIT = 3.0, 0.25, 0.1
_SECONDS_PER_CELL = 4e-5
"""Items times periods, by this, is time enough for a quick answer on every order."""


class _Order(NamedTuple):
    item: int
    due: int
    lost: float
    waiting: Floats1
    """How much of it is open at the end of each period."""

    @property
    def missed(self) -> float:
        return self.lost + float(self.waiting[self.due])

    def taken(self, share: float) -> Floats1:
        """How much lower the stock would be, had this share of it been shipped on time."""
        return share * (self.waiting + self.lost * (np.arange(len(self.waiting)) >= self.due))


class _Tried(NamedTuple):
    share: float
    limits: list[Limit]
    verdict: Check
    is_better: bool

    @property
    def rank(self) -> tuple[float, ...]:
        """First a whole cure that breaks nothing, and then one that would pay but for limits."""
        whole = self.share == 1 and not self.limits
        group = 0 if whole else 1 if self.limits and self.is_better else 2
        return group, len(self.limits), -self.share, self.verdict.cost


def causes_of(problem: Problem, plan: Plan, *, seconds: float = 2.0) -> tuple[Cause, ...]:
    """A cause for each item and period with late or lost demand. `plan` has its decisions.

    Every order first gets a quick answer. As many as `seconds` allow are then tested.
    """
    if not any(decision.name in LATENESS for decision in plan.decisions):
        return ()
    clock = Clock(seconds)
    with stop_on_interrupt(clock):
        trials = Trials(problem, plan)
        orders = _first_of_each_item_first(list(_orders(trials)))
        traced = [
            first_limit(trials.room, order.item, order.due, order.missed)
            for order in orders
            if clock.remaining > 0
        ]
        tested = [_tested(trials, order, clock) for order in orders if clock.remaining > 0]
    causes = []
    for turn, order in enumerate(orders):
        name = problem.items[order.item].id
        if turn < len(tested):
            limits = tested[turn]
        elif turn < len(traced):
            message = "No limit was found, so missing it seems merely cheaper than the cure."
            limits = [traced[turn] or Limit(kind="cost", subject=name, message=message)]
        else:
            message = "The time ran out before its cause was found."
            limits = [Limit(kind="unknown", subject=name, message=message)]
        causes.append(
            Cause(
                item=name,
                period=order.due + 1,
                label=trials.room.labels[order.due],
                late=float(order.waiting[order.due]),
                lost=order.lost,
                limits=tuple(limits),
                tested=turn < len(tested),
            )
        )
    return tuple(sorted(causes, key=lambda cause: (cause.period, trials.checker.row[cause.item])))


def limits_of_order(
    problem: Problem, plan: Plan, item: str, period: int, quantity: float
) -> tuple[Limit, ...]:
    """What keeps `plan` from also shipping a new order in `period`, counted from 1."""
    trials = Trials(problem, plan)
    known, row = trials.checker.problem, trials.checker.row[item]
    ordered = quantity * (np.arange(1, problem.horizon + 1) == period)
    items = list(known.items)
    items[row] = attrs.evolve(items[row], demand=ordered + items[row].demand)
    cure = Cure(trials.room, row, np.cumsum(ordered), careful=True)
    with_order = Checker(attrs.evolve(known, items=items))
    return tuple(trials.checked(cure, trials.decisions, with_order)[0])


def seconds_for_causes(problem: Problem, time_limit: float, allow_late: bool = False) -> float:
    """The part of a solve's time limit to keep back for `with_causes`."""
    if not (allow_late or "lateness" in problem.extensions):
        return 0.0
    cells = len(problem.items) * problem.horizon
    return min(_MOST_SECONDS, _SHARE_OF_LIMIT * time_limit, _SECONDS_PER_CELL * cells)


def with_causes(problem: Problem, result: Result, time_limit: float) -> Result:
    """`result` with the causes of its late and lost orders, found in the time that it left."""
    if result.plan is None:
        return result
    left = 0.0 if result.reason == "interrupted" else time_limit - result.seconds
    seconds = min(_MOST_SECONDS, max(left, _LEAST_SECONDS))
    return attrs.evolve(result, causes=causes_of(problem, result.plan, seconds=seconds))


def _orders(trials: Trials) -> Iterator[_Order]:
    """The oldest demand is shipped first, so what is open is always the newest."""
    if "backlog" not in trials.decisions:
        return
    backlog, lost = (trials.decisions[name] for name in LATENESS)
    for item in np.flatnonzero((backlog + lost).any(axis=1)).tolist():
        demand = trials.checker.demand[item]
        kept, dust = demand - lost[item], ROUNDING * np.cumsum(demand)
        so_far = np.cumsum(kept)
        for due in np.flatnonzero(np.minimum(backlog[item], kept) + lost[item] > dust).tolist():
            waiting = np.clip(backlog[item] - (so_far - so_far[due]), 0, max(kept[due], 0))
            waiting[:due] = 0
            yield _Order(item, due, float(lost[item, due]), waiting * (waiting > dust))


def _first_of_each_item_first(orders: list[_Order]) -> list[_Order]:
    """If the time runs out, each item has at least its nearest orders explained."""
    seen: Counter[int] = Counter()
    turns = []
    for order in orders:
        turns.append((seen[order.item], order.due))
        seen[order.item] += 1
    return [orders[index] for index in sorted(range(len(orders)), key=turns.__getitem__)]


def _tested(trials: Trials, order: _Order, clock: Clock) -> list[Limit]:
    tried: list[_Tried] = []
    for share, careful in itertools.product(_SHARES_TRIED, (True, False)):
        if best := min(tried, key=lambda one: one.rank, default=None):
            # A cure for a smaller share cannot rank above one that pays with a single limit.
            settled = len(best.limits) == 1 and best.is_better and share < best.share
            if best.rank[0] == 0 or settled or clock.remaining <= 0:
                break
        cure = Cure(trials.room, order.item, order.taken(share), careful=careful)
        tried.append(_try(trials, order, share, cure))
    return _in_words(trials, order, min(tried, key=lambda one: one.rank))


def _try(trials: Trials, order: _Order, share: float, cure: Cure) -> _Tried:
    backlog, lost = (trials.decisions[name].copy() for name in LATENESS)
    backlog[order.item] = np.maximum(backlog[order.item] - share * order.waiting, 0)
    lost[order.item, order.due] *= 1 - share
    limits, verdict = trials.checked(cure, trials.decisions | {"backlog": backlog, "lost": lost})
    return _Tried(share, limits, verdict, trials.is_better(verdict))


def _in_words(trials: Trials, order: _Order, best: _Tried) -> list[Limit]:
    name = trials.checker.problem.items[order.item].id
    limits, extra = list(best.limits), best.verdict.cost - trials.verdict.cost
    part = "it" if best.share == 1 else f"{quantity(best.share * order.missed)} of it"
    if limits and best.is_better:
        if best.share < 1:
            message = f"{limits[-1].message} That is to ship just {part} on time."
            limits[-1] = attrs.evolve(limits[-1], message=message)
        if trials.is_free[order.item, order.due]:
            limits.append(Limit(kind="cost", subject=name, message="Missing it is also free."))
        return limits
    if best.is_better:
        gain = f"and save {money(-extra)}" if extra < 0 else f"for {money(extra)} more"
        message = f"Nothing limits it: another plan would ship {part} on time, {gain}."
        return [Limit(kind="plan", subject=name, amount=extra, message=message)]
    price = "would save nothing"
    if extra > 0:
        price = f"would cost {money(extra)} more, mostly in {trials.dearest_part(best.verdict)}"
    opening = "Even without that, missing it" if limits else "Missing it"
    message = f"{opening} is cheaper than the cure: to ship {part} on time {price}."
    return [*limits, Limit(kind="cost", subject=name, amount=extra, message=message)]
