"""Solves under a rule that does not say how it moves the cap on production.

A search needs caps, so it runs within some, and proves nothing about the plans past them. For
those there is the LP without caps. Once a plan is known, that LP also shows how much any cheaper
plan could make, and a search within that much proves the whole.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import attrs
import numpy as np

from lsframework.basics.budget import Clock
from lsframework.basics.errors import PluginError
from lsframework.engine.judge import START
from lsframework.engine.result import Result
from lsframework.model import caps
from lsframework.model.derived import derive
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem

Search = Callable[[Problem, Clock, Plan | None, float], Result]
"""Its last argument is the least that a plan past the problem's caps can cost."""

_LP_SHARE, _FIRST_SEARCH_SHARE = 0.1, 0.8
"""Each is of the time that is left."""
_WIDENINGS = (2.0, 30.0, 1000.0)
"""While there is proved to be no plan within them, the caps grow by these in turn."""
_WIDEST = 1000.0
"""Caps that are more times the usual than this are too loose for a solver to be believed."""
_MARGIN = 1 + 1e-6


def past_the_cap(
    problem: Problem, backend: str, clock: Clock, start: Plan | None, search: Search
) -> Result:
    uncapped = _Uncapped(problem, backend)
    floor = uncapped.least_cost(clock.share(_LP_SHARE))
    within = caps.allowing(caps.with_caps_of(problem, problem), start or Plan())
    first = search(within, clock.share(_FIRST_SEARCH_SHARE), start, floor)
    for times in _WIDENINGS:
        if first.plan is None and first.reason != "proved" and clock.remaining > 0:
            # Wider caps would only slow a search that has run out of time.
            within = caps.wider(problem, times) if first.reason == "exhausted" else within
            share = _FIRST_SEARCH_SHARE if first.reason == "exhausted" else 1
            first = _joined(first, search(within, clock.share(share), None, floor))
    result = first
    if first.cost is not None and first.reason != "proved" and clock.remaining > 0:
        roomy = caps.wider(within)
        enough = uncapped.caps_for(first.cost, roomy, clock.share(2 * _LP_SHARE))
        last = search(enough or roomy, clock.share(1), first.plan, first.cost if enough else floor)
        result = _joined(first, last)
    if result.reason != "proved":
        note = (
            f"The rule {', '.join(map(repr, caps.in_doubt(problem)))} does not say how much it may "
            "be worth making (see `keeps_cap`), so less can be proved."
        )
        result = attrs.evolve(result, notes=(*result.notes, note))
    return attrs.evolve(result, seconds=clock.elapsed)


def _joined(first: Result, last: Result) -> Result:
    """The last search began with the plan of the first, if that had one."""
    if last.cost is None and first.cost is not None:
        return first
    later = (
        attrs.evolve(point, seconds=point.seconds + first.seconds, nodes=point.nodes + first.nodes)
        for point in last.trace
        if point.cost is not None
    )
    seconds = first.plugin_seconds, last.plugin_seconds
    return attrs.evolve(
        last,
        found_by=first.found_by if last.found_by == START else last.found_by,
        nodes=first.nodes + last.nodes,
        root_cost=first.root_cost,
        notes=first.notes,
        plugin_seconds={
            name: sum(s.get(name, 0.0) for s in seconds) for name in {**seconds[0], **seconds[1]}
        },
        trace=(*first.trace, *later),
    )


class _Uncapped:
    """The LP with no caps. A setup binds a lot only where capacity or a lot size limits it."""

    def __init__(self, problem: Problem, backend: str) -> None:
        from lsframework.linear.adapter import load_backend
        from lsframework.linear.formulation import Formulation, formulate

        self._session = load_backend(backend).Session
        self._layout: Formulation | None
        try:
            with np.errstate(invalid="ignore"):
                self._layout = formulate(derive(problem, capped=False))
        except (PluginError, ValueError):
            self._layout = None  # The rule's own rows need a finite big-M.

    def least_cost(self, clock: Clock) -> float:
        if self._layout is None:
            return 0.0
        return max(0.0, self._session(self._layout.model, clock).solve(clock.remaining).bound)

    def caps_for(self, cost: float, usual: Problem, clock: Clock) -> Problem | None:
        """The problem with caps that every plan keeps which costs no more than `cost`."""
        from lsframework.linear.exact import capped, no_worse

        if self._layout is None:
            return None
        model, columns = self._layout.model, self._layout.quantity_column
        row, period = np.nonzero(columns >= 0)
        lots, sizes = columns[row, period], usual.data.max_total
        # The most that the lots can add up to, each as a share of its usual cap, limits each total.
        shares = np.zeros(len(model.cost))
        shares[lots] = 1 / sizes[row]
        cheap = no_worse(model, model.cost, _MARGIN * cost - model.offset)
        cheap = attrs.evolve(
            capped(cheap, lots, 2 * _WIDEST * sizes[row]), cost=-shares, offset=0.0
        )
        most = -self._session(cheap, clock).solve(clock.remaining).bound
        if not -math.inf < most < _WIDEST:
            return None
        started = dict(zip(usual.data.item_ids, (_MARGIN * most * sizes).tolist(), strict=True))
        # No way's output passes its share of the sum, so the largest cap does for all together.
        return caps.at_least(attrs.evolve(usual, least_caps=caps.LeastCaps()), started, {})
