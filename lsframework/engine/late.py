"""`allow_late`: where the rules leave no plan, the one that misses least, and then costs least.

The priorities are kept by solving for them in turn, not by weights. Prices on what is missed serve
only to lead the heuristics, which know nothing else, to a good plan to begin from.
"""

from __future__ import annotations

import contextlib
import math
import threading
from collections.abc import Iterator

import attrs
import numpy as np

from lsframework.basics.budget import Clock
from lsframework.basics.errors import InputError, PluginError
from lsframework.engine.attempt import attempt
from lsframework.engine.checking import check
from lsframework.engine.config import Config
from lsframework.engine.keeper import Keeper
from lsframework.engine.misses import Misses, rounded
from lsframework.engine.result import Reason, Result, relative_gap
from lsframework.engine.watch import Watch
from lsframework.linear.adapter import load_backend
from lsframework.model.checker import check as check_as_it_stands
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import DUST, SMALLEST_GAP
from lsframework.model.verdict import Check, Missed

_ON_TIME_SHARE = 0.4
"""With neither a plan nor a proof after this share of the time, demand may be missed."""
# Each stage's share of the time that is left when it begins. The last stage has the rest.
_GUIDED_SHARE, _PRIORITIES_SHARE, _REGUIDED_SHARE = 0.5, 0.4, 0.6
_WORTH_A_ROUND, _LATER_PRIORITIES_SHARE = 0.1, 0.8
"""With more than the first share of the time left, unproved priorities get the second of it."""
_GUIDED_GAP = 1e-3
"""The guided searches only give a plan to begin from, so they need no close proof."""
_GUIDED_NODES = 200
"""Bounds a guided search where no time limit does."""
_LEAST = 1e-7
"""A total within this share of its bound is proved least."""
_KINDS = tuple(attrs.fields_dict(Missed))
_WORDS = ("units lost", "units late", "units below safety stock")


def allowing_late(
    problem: Problem, config: Config, clock: Clock, start: Plan | None, watch: Watch
) -> Result:
    """As `attempt`, but with a plan that misses demand where there is no other."""
    on_time_start, seconds = start, _ON_TIME_SHARE * clock.remaining
    if start is not None:
        verdict = check(problem, start, allow_late=True, time_limit=seconds)
        on_time_start = None if verdict.missed and not verdict.violations else start
    own_clock = clock.share(1.0)
    on_time = watch.through(lambda found: attrs.evolve(found, missed=Missed()))
    with _giving_up(own_clock, watch):
        first = attempt(problem, config, own_clock, on_time_start, on_time)
    if first.plan is not None:
        return attrs.evolve(first, missed=Missed(), proved_least=_KINDS, seconds=clock.elapsed)
    if clock.stopped:
        return first
    try:
        result = _Stages(problem, config, clock, watch).run(start)
    except PluginError as error:
        # Its own result would be that of a problem with other prices.
        error.result = attrs.evolve(first, status="unknown", reason="failure")
        raise
    if result.plan is None and result.status != "infeasible":
        note = "Even with demand allowed to be late, no plan was found within the limits."
        result = attrs.evolve(first, status="unknown", reason=result.reason, notes=(note,))
    return attrs.evolve(result, strategy=first.strategy, seconds=clock.elapsed)


@contextlib.contextmanager
def _giving_up(clock: Clock, watch: Watch) -> Iterator[None]:
    def give_up() -> None:
        if (best := watch.best) is None or best.plan is None or best.missed:
            clock.limit = min(clock.limit, clock.elapsed)

    timer = threading.Timer(min(_ON_TIME_SHARE * clock.limit, threading.TIMEOUT_MAX), give_up)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


class _Stages:
    def __init__(self, problem: Problem, config: Config, clock: Clock, watch: Watch) -> None:
        self._config, self._clock, self._watch = config, clock, watch.through(self._in_money)
        self._misses = Misses(problem)
        self._free = self._misses.relaxed()
        self._prices = guiding_prices(problem)
        with clock.paused():
            config.prepare(self._free)

    def run(self, start: Plan | None) -> Result:
        guided = self._guided(_GUIDED_SHARE, None, start)
        if guided.status == "infeasible":
            return guided
        plan, share, clock = guided.plan, _PRIORITIES_SHARE, self._clock
        while True:
            before = plan
            plan, proved, cut_short = self._priorities(plan, share)
            if plan is None and proved:
                return attrs.evolve(guided, status="infeasible", reason="proved")
            result = guided
            if plan is not None:
                most = self._misses.limits(self._verdict(plan))
                if plan is not before:
                    guided = self._guided(_REGUIDED_SHARE, most, plan)
                    plan = guided.plan or plan
                capped = self._misses.relaxed(most=most)
                cheapest = attempt(capped, self._config, clock.share(1.0), plan, self._watch)
                result, plan = self._labelled(cheapest, guided, most, proved), cheapest.plan
            # The cost may be settled long before what is missed, which matters more.
            if not cut_short or clock.remaining <= _WORTH_A_ROUND * clock.limit:
                return result
            share = _LATER_PRIORITIES_SHARE

    def _in_money(self, found: Result) -> Result:
        """A stage's plan as the caller sees it, without the guiding prices or their bound."""
        found = attrs.evolve(found, status="unknown", reason="running", bound=None, trace=())
        if found.plan is None:
            return found
        verdict = self._verdict(found.plan)
        missed = rounded(self._misses.count(verdict))
        return attrs.evolve(
            found, status="feasible", cost=verdict.cost, costs=verdict.costs, missed=missed
        )

    def _verdict(self, plan: Plan) -> Check:
        return check_as_it_stands(self._free, plan)

    def _missed(self, plan: Plan) -> tuple[float, ...]:
        return attrs.astuple(self._misses.count(self._verdict(plan)))

    def _guided(self, share: float, most: Missed | None, start: Plan | None) -> Result:
        config, settings = self._config, self._config.settings
        nodes = settings.node_limit or (_GUIDED_NODES if settings.time_limit == math.inf else None)
        gap = max(settings.gap, _GUIDED_GAP)
        quiet = config.having(observer=()).limited(gap=gap, node_limit=nodes)
        priced = self._misses.relaxed(self._prices, most)
        with contextlib.suppress(InputError):
            return attempt(priced, quiet, self._clock.share(share), start, self._watch)
        return attempt(priced, quiet, self._clock.share(share), None, self._watch)

    def _priorities(
        self, plan: Plan | None, share: float
    ) -> tuple[Plan | None, tuple[str, ...], bool]:
        """A plan that misses no more than `plan`, the kinds proved least, and if time ran out.

        With no plan, any kind being proved means that there is none.
        """
        from lsframework.linear.adapter.model import MipRequest
        from lsframework.linear.exact import no_worse, solve_exactly

        settings, clock = self._config.settings, self._clock.share(share)
        keeper = Keeper(self._free, settings, clock)
        layout, judge = keeper.lp.formulation, keeper.judge
        model, objectives = layout.model, self._misses.objectives(layout)
        missed = (math.inf,) * len(_KINDS) if plan is None else self._missed(plan)
        proved: list[str] = []
        cut_short = False
        for turn, objective in enumerate(objectives):
            bound = 0.0
            if missed[turn] > 0:
                known = judge.read(plan) if plan else None
                request = MipRequest(
                    seconds=clock.remaining / min(2, len(objectives) - turn),
                    gap=SMALLEST_GAP,
                    seed=settings.seed,
                    start=known and keeper.lp.values(known.quantities, known.decisions or {}),
                )
                aimed = attrs.evolve(model, cost=objective, offset=0.0)
                solution = solve_exactly(load_backend(settings.backend), aimed, request, clock)
                bound = solution.bound if keeper.past_caps == math.inf else 0.0
                cut_short |= not solution.finished and solution.doubt is None
                candidate = None if solution.values is None else keeper.candidate(solution.values)
                if candidate and (checked := judge.vet(candidate, "")):
                    found = attrs.astuple(self._misses.count(checked.verdict))
                    if found[turn] < missed[turn] * (1 - DUST):
                        plan, missed = judge.plan(checked), found
            if plan is None:
                return None, _KINDS if bound == math.inf else (), cut_short
            if len(proved) == turn and missed[turn] * (1 - _LEAST) <= bound < math.inf:
                proved.append(_KINDS[turn])
            most = attrs.astuple(self._misses.limits(self._verdict(plan)))[turn]
            model = no_worse(model, objective, most)
        return plan, tuple(proved), cut_short

    def _labelled(
        self, result: Result, guided: Result, most: Missed, proved: tuple[str, ...]
    ) -> Result:
        """The last stage's result, with what all the stages proved."""
        if result.plan is None or result.cost is None:
            return attrs.evolve(result, status="unknown", reason="exhausted", bound=None)
        # No plan within `most` pays more than this in guiding prices.
        paid = float(np.dot(self._prices, attrs.astuple(most))) * (1 + _LEAST)
        bound = min(max(result.bound or 0.0, (guided.bound or 0.0) - paid), result.cost)
        notes = list(result.notes)
        status, reason = result.status, result.reason
        if len(proved) < len(_KINDS):
            cause: Reason = "time-limit" if self._clock.limit < math.inf else "exhausted"
            status, reason = "feasible", "interrupted" if self._clock.stopped else cause
            notes.append(
                f"The {' and the '.join(_WORDS[len(proved) :])} are not proved to be the least. "
                "The bound holds for plans that miss no more than this one."
            )
        elif relative_gap(result.cost, bound) == 0:
            status, reason = "optimal", "proved"
        return attrs.evolve(
            result,
            status=status,
            reason=reason,
            bound=bound,
            missed=rounded(Missed(*self._missed(result.plan))),
            proved_least=proved,
            found_by=guided.found_by if result.found_by == "start" else result.found_by,
            notes=tuple(notes),
        )


def guiding_prices(problem: Problem) -> tuple[float, float, float]:
    """A unit below safety stock costs about what one costs to supply, and a worse kind more."""
    data = problem.data
    per_unit = data.unit_cost.max(axis=1) + data.holding_cost.sum(axis=1)
    supply = (data.setup_cost * data.in_window).sum() + per_unit @ data.max_total
    supply += (
        data.overtime_cost.max(initial=0) * data.capacity.clip(0).mean() if data.n_resources else 0
    )
    wanted = data.demand.sum() + data.safety_stock.max(axis=1).sum()
    below = float(supply / wanted) if supply and wanted else 1.0
    late = below * data.n_periods
    return 2 * late * data.n_periods, late, below
