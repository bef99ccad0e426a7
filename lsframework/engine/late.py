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
from lsframework.engine.attempt import attempt, prepare_for
from lsframework.engine.checking import check
from lsframework.engine.context import Context
from lsframework.engine.misses import Misses, rounded
from lsframework.engine.result import Result, relative_gap
from lsframework.extend.config import Config
from lsframework.model.checker import check as check_as_it_stands
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import DUST, SMALLEST_GAP
from lsframework.model.verdict import Missed

_ON_TIME_SHARE = 0.4
"""With neither a plan nor a proof after this share of the time, demand may be missed."""
# Each stage's share of the time that is left when it begins. The last stage has the rest.
_GUIDED_SHARE, _PRIORITIES_SHARE, _REGUIDED_SHARE = 0.5, 0.4, 0.6
_GUIDED_GAP = 1e-3
"""The guided searches only give a plan to begin from, so they need no close proof."""
_GUIDED_NODES = 200
"""Bounds a guided search where no time limit does."""
_LEAST = 1e-7
"""A total within this share of its bound is proved least."""
_KINDS = tuple(attrs.fields_dict(Missed))
_WORDS = ("units lost", "units late", "units below safety stock")


def allowing_late(problem: Problem, config: Config, clock: Clock, start: Plan | None) -> Result:
    """As `attempt`, but with a plan that misses demand where there is no other."""
    verdict = None if start is None else check(problem, start, allow_late=True)
    on_time_start = None if verdict and verdict.feasible and verdict.missed else start
    own_clock, contexts = clock.share(1.0), list[Context]()
    with _giving_up(own_clock, contexts):
        first = attempt(problem, config, own_clock, on_time_start, contexts.append)
    if first.plan is not None:
        return attrs.evolve(first, missed=Missed(), proved_least=_KINDS, seconds=clock.elapsed)
    if clock.stopped:
        return first
    try:
        result = _Stages(problem, config, clock).run(start)
    except PluginError as error:
        # Its own result would be that of a problem with other prices.
        error.result = attrs.evolve(first, reason="failure")
        raise
    if result.plan is None and result.status != "infeasible":
        note = "Even with demand allowed to be late, no plan was found within the limits."
        result = attrs.evolve(first, status="unknown", reason=result.reason, notes=(note,))
    return attrs.evolve(result, strategy=first.strategy, seconds=clock.elapsed)


@contextlib.contextmanager
def _giving_up(clock: Clock, contexts: list[Context]) -> Iterator[None]:
    def give_up() -> None:
        if all(context.best is None for context in contexts):
            clock.limit = min(clock.limit, clock.elapsed)

    timer = threading.Timer(min(_ON_TIME_SHARE * clock.limit, threading.TIMEOUT_MAX), give_up)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()


class _Stages:
    def __init__(self, problem: Problem, config: Config, clock: Clock) -> None:
        self._config, self._clock = config, clock
        self._misses = Misses(problem)
        self._free = self._misses.relaxed()
        self._prices = _guiding_prices(problem)
        with clock.paused():
            prepare_for(self._free, config)

    def run(self, start: Plan | None) -> Result:
        guided = self._guided(_GUIDED_SHARE, None, start)
        if guided.status == "infeasible":
            return guided
        known = [plan for plan in (guided.plan, start) if plan is not None]
        plan, proved = self._priorities(min(known, key=self._missed, default=None))
        if plan is None:
            return attrs.evolve(guided, status="infeasible", reason="proved") if proved else guided
        most = Missed(*self._missed(plan))
        if plan is not guided.plan:
            guided = self._guided(_REGUIDED_SHARE, most, plan)
            plan = guided.plan or plan
        capped = self._misses.relaxed(most=most)
        result = attempt(capped, self._config, self._clock.share(1.0), plan)
        return self._labelled(result, guided, most, proved)

    def _missed(self, plan: Plan) -> tuple[float, ...]:
        verdict = check_as_it_stands(self._free, plan)
        if not verdict.feasible:
            return attrs.astuple(
                check(self._misses.problem, plan, allow_late=True).missed or Missed()
            )
        return attrs.astuple(self._misses.count(verdict))

    def _guided(self, share: float, most: Missed | None, start: Plan | None) -> Result:
        config, settings = self._config, self._config.settings
        nodes = settings.node_limit or (_GUIDED_NODES if settings.time_limit == math.inf else None)
        gap = max(settings.gap, _GUIDED_GAP)
        quiet = attrs.evolve(
            config,
            strategies={**config.strategies, "observer": ()},
            settings=attrs.evolve(settings, gap=gap, node_limit=nodes),
        )
        priced = self._misses.relaxed(self._prices, most)
        with contextlib.suppress(InputError):
            return attempt(priced, quiet, self._clock.share(share), start)
        return attempt(priced, quiet, self._clock.share(share))

    def _priorities(self, plan: Plan | None) -> tuple[Plan | None, tuple[str, ...]]:
        """A plan that misses no more than `plan`, and the kinds in which it is proved least.

        With no plan, any kind being proved means that there is none.
        """
        from lsframework.linear.adapter.model import MipRequest
        from lsframework.linear.exact import no_worse, solve_exactly

        settings, clock = self._config.settings, self._clock.share(_PRIORITIES_SHARE)
        context = Context(self._free, settings, clock)
        layout, incumbent = context.lp.formulation, context._incumbent
        model, objectives = layout.model, self._misses.objectives(layout)
        missed = (math.inf,) * len(_KINDS) if plan is None else self._missed(plan)
        proved: list[str] = []
        for turn, objective in enumerate(objectives):
            bound = 0.0
            if missed[turn] > 0:
                known = incumbent.read(plan) if plan else None
                request = MipRequest(
                    seconds=clock.remaining / min(2, len(objectives) - turn),
                    gap=SMALLEST_GAP,
                    seed=settings.seed,
                    start=known and context.lp.values(known.quantities, known.decisions or {}),
                )
                aimed = attrs.evolve(model, cost=objective, offset=0.0)
                solution = solve_exactly(context.lp._backend, aimed, request, clock)
                bound = solution.bound
                candidate = None if solution.values is None else context._candidate(solution.values)
                if candidate and (verdict := incumbent.vet(candidate)):
                    found = attrs.astuple(self._misses.count(verdict))
                    if found[turn] < missed[turn] * (1 - DUST):
                        lots = incumbent.order.for_checker(candidate.quantities)
                        plan, missed = incumbent.checker.plan(lots, verdict), found
            if plan is None:
                return None, _KINDS if bound == math.inf else ()
            if len(proved) == turn and missed[turn] * (1 - _LEAST) <= bound < math.inf:
                proved.append(_KINDS[turn])
            model = no_worse(model, objective, missed[turn])
        return plan, tuple(proved)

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
            status, reason = "feasible", "time-limit" if reason == "proved" else reason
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


def _guiding_prices(problem: Problem) -> tuple[float, float, float]:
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
