"""The strategy: it chooses among the beam, the stand-in and the windows."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from lsframework import ANY_RULE, Heuristic, Plan, Scheduling
from lsframework_lines.changeovers.network import network_of
from lsframework_lines.changeovers.ordering import run_order
from lsframework_lines.changeovers.rule import Changeovers
from lsframework_lines.nested import solve_within
from lsframework_lines.search import beam, windows
from lsframework_lines.search.stand_in import stand_in

if TYPE_CHECKING:
    from lsframework import Budget, Context, Node, Problem
    from lsframework.arrays import Floats2

_FIRST_WIDTH, _WIDENING, _MOST_STATES = 300, 4, 3e7
"""The states of all periods are kept, so their number limits the memory."""
_SECONDS_PER_STATE = 1.5e-6
_FIRST_WALK_SECONDS, _LONGEST_WALK_SECONDS = 0.3, 3.0
_WALKS_SHARE = 0.35
"""Of the work, once there is a plan."""
_FIRST_TRIES, _SLOWER_AFTER_MISS = 3, 1.5
_FIRST_WINDOW, _GROWTH, _SHRINKAGE = 40.0, 1.1, 0.75
"""A window's size, in setups, grows while its MIPs end in good time."""
_WINDOW_SECONDS, _COUNTED_WINDOW_SECONDS = 1.5, 0.4
_OWN_SECONDS = 1.0
"""What it spends where no schedule says."""


class LineSearch(Heuristic):
    """Plans lines: lots from a simpler problem, then sequences, then small MIPs on a few of each.

    A problem of up to `tiny` item-periods is left to the bounds.
    """

    name = "line-search"
    scheduling = Scheduling("search")
    extensions = ANY_RULE
    made_for = frozenset({Changeovers.name})

    def __init__(self, tiny: int = 60) -> None:
        self.tiny = tiny

    def decline(self, problem: Problem) -> str | None:
        if not (problem.extra and any(type(r) is Changeovers for r in problem.data.rules)):
            return "there are no changeovers"
        if not network_of(problem.data.tables).kind_names:
            return "no item is on a line"
        if len(problem.items) * problem.horizon <= self.tiny:
            return "it is small enough to do without that search (see its option tiny)"
        return None

    def prepare_for(self, problem: Problem) -> None:
        if self.decline(problem) is None and not beam.suits(problem.data):
            _walk(None, stand_in(problem, 1, 1), 1.0, time_limit=0)

    def start(self, context: Context) -> None:
        self._beam = beam.Beam(context.data) if beam.suits(context.data) else None
        self._width, self._walk, self._slower = _FIRST_WIDTH, _FIRST_WALK_SECONDS, 1.0
        self._window, self._work, self._walked = _FIRST_WINDOW, 0.0, 0.0

    def propose(self, context: Context, node: Node, budget: Budget) -> Iterator[Plan]:
        if budget.seconds == math.inf and context.nodes & (context.nodes - 1):
            return
        began = self._work
        while budget.progress(self._work - began, _OWN_SECONDS) < 1 and context.clock.remaining:
            states = self._width * context.data.n_periods
            in_time = _SECONDS_PER_STATE * states < context.clock.remaining
            if self._beam and states <= _MOST_STATES and in_time and self._has_turn(context):
                yield from self._by_beam(context, self._beam)
            elif not self._beam and (context.best is None or self._has_turn(context)):
                yield from self._by_stand_in(context)
            elif context.best is None:
                return
            else:
                self._by_window(context)

    def _has_turn(self, context: Context) -> bool:
        share = 1 - _WALKS_SHARE if self._beam else _WALKS_SHARE
        return context.best is None or self._walked <= share * self._work

    def _count(self, seconds: float) -> None:
        self._work, self._walked = self._work + seconds, self._walked + seconds

    def _by_beam(self, context: Context, search: beam.Beam) -> Iterator[Plan]:
        lots = search.search(self._width, context.rng, lambda: not context.clock.remaining)
        self._count(_SECONDS_PER_STATE * self._width * context.data.n_periods)
        self._width *= _WIDENING
        if lots is not None:
            yield context.data.plan(lots, run_order=run_order(context.data, lots))

    def _by_stand_in(self, context: Context) -> Iterator[Plan]:
        data, rng, had_plan = context.data, context.rng, context.best is not None
        dearer, slower = rng.uniform(0.6, 1.4, 2) if had_plan else (1.0, 1.0)
        simpler = stand_in(context.problem, dearer, slower * self._slower)
        settings = {"seed": int(rng.integers(2**31)), "time_limit": context.clock.remaining}
        found = _walk(context, simpler, self._walk, **settings)
        self._count(self._walk + _COUNTED_WINDOW_SECONDS)
        self._walk = min(2 * self._walk, _LONGEST_WALK_SECONDS)
        lots: Floats2 = data.lot_for_lot if found is None else data.quantities(found)
        order = run_order(data, lots + data.firm, haste=rng.choice([0.1, 0.3, 1.0]))
        plan = data.plan(lots, run_order=order)
        # What is late or lost stays as it was found, and so does carry-over off the lines.
        on_lines = {
            data.item_ids[item] for item in np.flatnonzero(network_of(data.tables).line >= 0)
        }
        kept = [
            decision
            for decision in (found.decisions if found else ())
            if decision.name in ("backlog", "lost") or decision.subject not in on_lines
        ]
        plan = Plan(plan.lots, [*plan.decisions, *kept])
        if context.price(plan) < context.best_cost:
            yield plan
        windows.size_lots(context, lots, order, 2 * self._seconds(context))
        if context.best is None:
            self._slower *= _SLOWER_AFTER_MISS if found else 1 / _SLOWER_AFTER_MISS

    def _by_window(self, context: Context) -> None:
        """A few periods of many items, or many periods of a few that are related."""
        data, rng, line = context.data, context.rng, network_of(context.data.tables).line
        length = min(int(rng.choice([2, 3, 4, 6, 12, 24])), data.n_periods)
        count = int(np.clip(self._window / length, 2, data.n_items))
        length = int(np.clip(self._window / count, length, data.n_periods))
        first, periods = rng.integers(-1, data.n_periods - length + 2), np.arange(data.n_periods)
        seed = rng.integers(data.n_items)
        kin = data.makes == data.makes[seed]
        kin[data.arc_component[data.arc_parent == seed]] = True
        kin[data.arc_parent[data.arc_component == seed]] = True
        nearness = rng.random(data.n_items) + kin + 0.5 * np.isin(line, line[kin])
        items = nearness >= np.sort(nearness)[-count]
        during = (periods >= first) & (periods < first + length)
        ended = windows.improve(context, items, during, self._seconds(context))
        self._window = float(
            np.clip(self._window * (_GROWTH if ended else _SHRINKAGE), 8, data.firm.size)
        )
        self._work += _COUNTED_WINDOW_SECONDS

    @staticmethod
    def _seconds(context: Context) -> float:
        """Under a node limit only counted work may end a search, so that runs repeat."""
        return math.inf if context.settings.node_limit else _WINDOW_SECONDS


class LineStart(LineSearch):
    """The first plan of `line-search`, before any bound has its turn."""

    name = "line-start"
    scheduling = Scheduling("construct")

    def propose(self, context: Context, node: Node, budget: Budget) -> Iterator[Plan]:
        for _ in range(_FIRST_TRIES if node is context.root else 0):
            if context.best is None and context.clock.remaining:
                yield from (
                    self._by_beam(context, self._beam) if self._beam else self._by_stand_in(context)
                )


def _walk(
    context: Context | None, simpler: Problem, seconds: float, **settings: Any
) -> Plan | None:
    search = {"name": "local-search", "seconds": seconds, "polish": False, "tiny": 0}
    return solve_within(
        context, simpler, bound="quick", heuristic=[search], node_limit=1, **settings
    ).plan
