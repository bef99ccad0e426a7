"""One search on one problem, from composing its strategies to reading off the result."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lsframework.basics.budget import Clock
from lsframework.basics.errors import InputError, PluginError
from lsframework.engine import plants
from lsframework.engine.config import Config, unknown_rules
from lsframework.engine.context import Context, keeper_of
from lsframework.engine.judge import Candidate
from lsframework.engine.keeper import Keeper
from lsframework.engine.result import Reason, Result, Status, relative_gap
from lsframework.engine.search import Search
from lsframework.engine.start import begin_with
from lsframework.engine.uncapped import past_the_cap
from lsframework.engine.watch import Watch
from lsframework.model import caps, rulebook
from lsframework.model.data import Data
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import DUST

_CLOSING_SECONDS_PER_CELL = 2e-6
_FILLING_SECONDS, _FILLING_SECONDS_PER_CELL = 0.1, 5e-5
_MOST_CELLS_TO_REFILL = 60_000
"""In a larger problem, the best plan keeps the decisions that it was found with."""


def attempt(
    problem: Problem,
    config: Config,
    clock: Clock,
    start: Plan | None = None,
    watch: Watch | None = None,
) -> Result:
    """Search until `clock` runs out."""

    def search(problem: Problem, clock: Clock, start: Plan | None, past_caps: float) -> Result:
        context = Context(problem, config.settings, clock)
        keeper_of(context).past_caps = past_caps
        return _within_caps(context, config, start, watch)

    if caps.in_doubt(problem):
        return past_the_cap(problem, config.settings.backend, clock, start, search)
    return search(problem, clock, start, math.inf)


def _within_caps(
    context: Context, config: Config, start: Plan | None, watch: Watch | None
) -> Result:
    problem, clock, keeper = context.problem, context.clock, keeper_of(context)
    try:
        if watch:
            watch.follow(keeper, lambda: _result(keeper, config, "running"))
        if start is not None:
            begin_with(keeper, start)
        with keeper.ledger.timing("pricing"):
            keeper.lot_for_lot = keeper.judge.vet(
                Candidate(problem.data.lot_for_lot), "lot-for-lot"
            )
        search = _compose(context, config)
        if plainly_infeasible(problem.data):
            context.root.bound = math.inf
        else:
            search.visit_root()
            if search.schedule.splits and (parts := plants.worth_splitting(context, config)):
                plants.solve_each(keeper, config, parts, attempt)
            else:
                search.explore()
        _finish(keeper)
    except KeyboardInterrupt:
        clock.stopped = True
    except PluginError as error:
        error.result = _result(keeper, config, "failure")
        raise
    result = _result(keeper, config, _limit_reached(keeper))
    keeper.log.info(
        "finished", status=result.status, reason=result.reason, cost=result.cost, bound=result.bound
    )
    return result


def closing_seconds(problem: Problem) -> float:
    """Checking and listing a plan of millions of lots is part of the time too."""
    return _CLOSING_SECONDS_PER_CELL * len(problem.items) * problem.horizon + _refilling(problem)


def plainly_infeasible(data: Data) -> bool:
    """Lot-for-lot falls short, firm lots overload a period, or what is needed fits in no period."""
    unmakeable = (data.net_requirement.cumsum(axis=1) > 0) & (data.max_lot.cumsum(axis=1) == 0)
    overloaded = data.capacity + (data.overtime_limit + data.capacity_relief) < 0
    return bool(data.shortage.any() or overloaded.any() or unmakeable.any())


def _refilling(problem: Problem) -> float:
    """The seconds for a last look at what the best plan decides besides its lots."""
    cells = len(problem.items) * problem.horizon
    decides = any(rule.decisions for rule in rulebook.in_force(problem))
    wanted = decides and cells <= _MOST_CELLS_TO_REFILL
    return _FILLING_SECONDS + _FILLING_SECONDS_PER_CELL * cells if wanted else 0.0


def _compose(context: Context, config: Config) -> Search:
    """Leave out the strategies that decline. It is an error if that leaves a role empty."""
    keeper = keeper_of(context)
    willing: dict[str, list[Any]] = {}
    for kind, strategies in config.strategies.items():
        willing[kind], reasons = [], []
        for strategy in strategies:
            unknown = unknown_rules(context.problem, strategy)
            with keeper.ledger.calling(strategy):
                reason = (
                    f"it was not written for {', '.join(unknown)}"
                    if unknown
                    else strategy.decline(context.problem)
                )
            if reason:
                if not strategy.made_for or strategy.made_for & context.problem.extensions:
                    keeper.ledger.declined[strategy.name] = reason
                reasons.append(f"the {kind} {strategy.name!r} declines this problem: {reason}")
            else:
                willing[kind].append(strategy)
        if not willing[kind] and kind not in ("heuristic", "observer"):
            raise InputError("; ".join(reasons))
    context.bounds, context.heuristics = willing["bound"], willing["heuristic"]
    roles = willing["schedule"][0], willing["branching"][0], willing["search"][0]
    return Search(context, *roles, willing["observer"])


def _finish(keeper: Keeper) -> None:
    state, clock = keeper.state, keeper.clock
    # Where its decisions took a solver's time, lot-for-lot is a plan that the search has paid for.
    if keeper.lot_for_lot and keeper.judge.checker.owners:
        keeper.accept(keeper.lot_for_lot)
    if state.best is None and state.bound < math.inf and "lost" in keeper.judge.checker.owners:
        short = np.maximum.accumulate(np.maximum(-keeper.data.spare, 0), axis=1)
        lost = {"lost": np.minimum(np.diff(short, axis=1, prepend=0), keeper.data.demand)}
        keeper.accept_first([Candidate(np.zeros(short.shape), lost)], "making-nothing")
    if state.best is not None:
        seconds = _refilling(keeper.problem)
        with keeper.ledger.timing("pricing"):
            left = clock.beside(seconds and seconds + clock.remaining)
            state.best = keeper.judge.tidied(state.best, left)


def _limit_reached(keeper: Keeper) -> Reason:
    if keeper.clock.stopped:
        return "interrupted"
    if keeper.clock.remaining <= 0:
        return "time-limit"
    limited = keeper.state.waiting and keeper.settings.node_limit is not None
    return "node-limit" if limited else "exhausted"


def _result(keeper: Keeper, config: Config, reason: Reason) -> Result:
    """The state as a result, with `reason` unless something is proved. Any thread may ask."""
    ledger, best, end = keeper.ledger, keeper.state.best, keeper.progress()
    root = keeper.after_root or end
    cost, bound = None if best is None else best.cost, end.bound
    if cost is not None and bound is not None and bound > cost * (1 - DUST):
        bound = cost
    gap = relative_gap(cost, bound)
    status: Status = "unknown" if cost is None else "feasible"
    if reason != "failure" and gap is not None and gap <= keeper.gap:
        status, reason = "optimal", "proved"
    elif reason != "failure" and min(keeper.state.bound, keeper.past_caps) == math.inf:
        status, reason = "infeasible", "proved"
    notes = dict(ledger.notes)
    if reason != "proved" and keeper.doubt:
        notes[keeper.doubt] = True
    return Result(
        status=status,
        reason=reason,
        cost=cost,
        bound=bound,
        root_cost=root.cost,
        root_bound=None if ledger.discredited else root.bound,
        nodes=end.nodes,
        plan=keeper.judge.plan(best) if best else None,
        costs=best.verdict.costs if best else None,
        lot_for_lot_cost=keeper.lot_for_lot.cost if keeper.lot_for_lot else None,
        unavoidable_cost=keeper.data.unavoidable_cost,
        found_by=best.found_by if best else None,
        strategy=config.description,
        plugin_seconds=dict(ledger.seconds),
        rejected_plans=dict(ledger.rejected),
        declined=dict(ledger.declined),
        notes=(*notes, *(ledger.without_plan if status == "unknown" else ())),
        solver_notes=tuple(note for note, technical in notes.items() if technical),
        trace=(end,) if ledger.discredited else (*ledger.trace, end),
        seconds=keeper.clock.elapsed,
    )
