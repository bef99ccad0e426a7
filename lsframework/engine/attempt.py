"""One search on one problem, from composing its strategies to reading off the result."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from typing import Any

from lsframework.basics.budget import Clock
from lsframework.basics.errors import InputError, PluginError
from lsframework.engine import plants
from lsframework.engine.context import Context
from lsframework.engine.ledger import Ledger
from lsframework.engine.result import Reason, Result, Status, relative_gap
from lsframework.engine.search import Search
from lsframework.engine.start import begin_with
from lsframework.extend.config import Config
from lsframework.extend.strategies import Strategy
from lsframework.model import rulebook
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.rule import ANY_RULE
from lsframework.model.tolerances import DUST

_CLOSING_SECONDS_PER_CELL = 8e-7
_FILLING_SECONDS_PER_CELL = 5e-5
_FILLING_SECONDS = 0.1


def attempt(
    problem: Problem,
    config: Config,
    clock: Clock,
    start: Plan | None = None,
    watch: Callable[[Context], object] = lambda context: None,
) -> Result:
    """Search until `clock` runs out. `watch` is handed the context before the search begins."""
    context = Context(problem, config.settings, clock)
    context._incumbent.price_lot_for_lot()
    if start is not None:
        begin_with(context, start)
    watch(context)
    search = None
    try:
        search = _compose(context, config)
        if plainly_infeasible(context):
            context.root.bound = math.inf
        else:
            _search(context, config, search)
    except KeyboardInterrupt:
        clock.stopped = True
    except PluginError as error:
        error.result = _result(context, config, search, failed=True)
        raise
    return _result(context, config, search)


def _search(context: Context, config: Config, search: Search) -> None:
    roles = search.schedule, search.branching, search.selection
    for strategy in (*context.bounds, *context.heuristics, *context._observers, *roles):
        with context._ledger.calling(strategy):
            strategy.start(context)
    search.visit_root()
    if search.schedule.splits and (parts := plants.worth_splitting(context)):
        plants.solve_each(context, config, parts, attempt)
    else:
        search.explore()


def prepare_for(problem: Problem, config: Config) -> None:
    """Let the strategies compile what this problem needs, before the clock starts."""
    for strategy in itertools.chain(*config.strategies.values()):
        if not unknown_rules(problem, strategy):
            with Ledger().calling(strategy):
                strategy.prepare_for(problem)


def closing_seconds(problem: Problem) -> float:
    """Checking and listing a plan of millions of lots is part of the time too."""
    cells = len(problem.items) * problem.horizon
    if any(rule.decisions for rule in rulebook.in_force(problem)):
        return _FILLING_SECONDS + _FILLING_SECONDS_PER_CELL * cells
    return _CLOSING_SECONDS_PER_CELL * cells


def unknown_rules(problem: Problem, strategy: Strategy) -> list[str]:
    """The rules for which a strategy might be wrong. Only a bound or a heuristic can be."""
    if strategy.kind not in ("bound", "heuristic") or strategy.extensions >= ANY_RULE:
        return []
    restricting = {rule.name for rule in rulebook.in_force(problem) if rule.restricts}
    return sorted(problem.extensions - restricting - strategy.extensions)


def _compose(context: Context, config: Config) -> Search:
    """Leave out the strategies that decline. It is an error if that leaves a role empty."""
    willing: dict[str, list[Any]] = {}
    for kind, strategies in config.strategies.items():
        willing[kind], reasons = [], []
        for strategy in strategies:
            unknown = unknown_rules(context.problem, strategy)
            with context._ledger.calling(strategy):
                reason = (
                    f"it was not written for {', '.join(unknown)}"
                    if unknown
                    else strategy.decline(context.problem)
                )
            if reason:
                context._ledger.declined[strategy.name] = reason
                reasons.append(f"the {kind} {strategy.name!r} declines this problem: {reason}")
            else:
                willing[kind].append(strategy)
        if not willing[kind] and kind not in ("heuristic", "observer"):
            raise InputError("; ".join(reasons))
    context.bounds, context.heuristics = willing["bound"], willing["heuristic"]
    context._observers = willing["observer"]
    return Search(context, willing["schedule"][0], willing["branching"][0], willing["search"][0])


def plainly_infeasible(context: Context) -> bool:
    """Lot-for-lot falls short, firm lots overload a period, or what is needed fits in no period."""
    data = context.data
    unmakeable = (data.net_requirement.cumsum(axis=1) > 0) & (data.max_lot.cumsum(axis=1) == 0)
    overloaded = data.capacity + (data.overtime_limit + data.capacity_relief) < 0
    return bool(data.shortage.any() or overloaded.any() or unmakeable.any())


def _result(
    context: Context, config: Config, search: Search | None, failed: bool = False
) -> Result:
    incumbent, ledger = context._incumbent, context._ledger
    incumbent.tidy(Clock(context.clock.remaining + closing_seconds(context.problem)))
    end = context._progress()
    root = (search and search.after_root) or end
    bound = end.bound
    if end.cost is not None and bound is not None and bound > end.cost * (1 - DUST):
        bound = end.cost
    gap = relative_gap(end.cost, bound)
    status: Status = "unknown" if end.cost is None else "feasible"
    reason: Reason = "exhausted"
    if failed:
        reason = "failure"
    elif gap is not None and gap <= context.gap:
        status, reason = "optimal", "proved"
    elif context.best_bound == math.inf:
        status, reason = "infeasible", "proved"
    elif context.clock.stopped:
        reason = "interrupted"
    elif context.clock.remaining <= 0:
        reason = "time-limit"
    elif context._frontier and context.settings.node_limit is not None:
        reason = "node-limit"
    if reason != "proved" and context._lp is not None and context._lp.doubt:
        context.note(context._lp.doubt)
    context.log.info("finished", status=status, reason=reason, cost=end.cost, bound=bound)
    return Result(
        status=status,
        reason=reason,
        cost=end.cost,
        bound=bound,
        root_cost=root.cost,
        root_bound=None if ledger.discredited else root.bound,
        nodes=context.nodes,
        plan=incumbent.plan(),
        costs=incumbent.verdict.costs if incumbent.verdict else None,
        lot_for_lot_cost=incumbent.lot_for_lot_cost,
        unavoidable_cost=context.data.unavoidable_cost,
        found_by=incumbent.found_by,
        strategy=config.description,
        plugin_seconds=dict(ledger.seconds),
        rejected_plans=dict(ledger.rejected),
        declined=ledger.declined,
        notes=(*ledger.notes, *(ledger.without_plan if status == "unknown" else ())),
        trace=(end,) if ledger.discredited else (*ledger.trace, end),
        seconds=context.clock.elapsed,
    )
