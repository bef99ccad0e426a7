"""Runs the steps, and keeps the account of what was carried out."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from lsframework.basics.budget import Clock
from lsframework.basics.errors import Fault, InputError, PluginError
from lsframework.basics.wording import counted
from lsframework.diagnosis import Diagnosis, explain
from lsframework.engine import solver
from lsframework.engine.checking import check
from lsframework.engine.context import Context
from lsframework.engine.misses import Misses, rounded
from lsframework.engine.result import Result
from lsframework.engine.strategies import Observer
from lsframework.extend.config import Config
from lsframework.model.checker import Check, Checker, Costs, Table
from lsframework.model.plan import Lot, Plan
from lsframework.model.problem import Problem
from lsframework.replan.rolling import calendar
from lsframework.replan.rolling.record import Change, Ending, Period, Rollout
from lsframework.report.outcome import STOPS


@attrs.frozen(eq=False)
class _Taken:
    """What a step leaves behind. Its tables span the original calendar."""

    state: Problem | None
    plan: Table
    window: Table
    firm: Table
    """The lots that this step and those before it made firm."""
    decisions: dict[str, Table]
    """What the rules decided in the elapsed periods."""
    steps: tuple[Period, ...]


class _Interrupts(Observer):
    """Notices Ctrl-C even in a solve that still ends with a proof, and so does not report it."""

    name = "roll"
    _clock: Clock | None = None

    def start(self, context: Context) -> None:
        self._clock = context.clock

    @property
    def seen(self) -> bool:
        return self._clock is not None and self._clock.stopped


class Roller:
    """One run. All that a step changes is in one record, so Ctrl-C cannot leave half of it."""

    def __init__(self, problem: Problem, config: Config, lookahead: int | None) -> None:
        self._original = original = Checker(problem)
        self._interrupts = _Interrupts()
        observers = (self._interrupts, *config.strategies["observer"])
        self._config = attrs.evolve(config, strategies={**config.strategies, "observer": observers})
        self._notes: dict[str, None] = {}
        self._lookahead = lookahead if problem.window is None else None
        if lookahead != self._lookahead:
            self._notes[f"The lookahead is ignored: a step sees the window, {problem.window}."] = (
                None
            )
        guarded = np.arange(1, problem.horizon + 1) >= (original.first + original.lead)[:, None]
        self._safety = original.series("items", "safety_stock") * guarded
        self._misses = Misses(problem) if config.settings.allow_late else None
        self._accounts = Checker(self._misses.relaxed()) if self._misses else original
        self._parts = list(original.check(0 * original.firm, limit=0).charges)
        nothing = np.zeros(original.firm.shape)
        self._taken = _Taken(problem, nothing, nothing, nothing, {}, ())

    def run(self, steps: int, plan: Plan | None) -> Rollout:
        try:
            while (state := self._taken.state) is not None and self._elapsed < steps:
                if plan is not None and not self._elapsed:
                    self._follow(state, plan)
                    continue
                view = Checker(calendar.in_view(state, self._lookahead))
                result = self._solve(view)
                # A plan from a solve that was cut short is not made firm.
                if result.reason == "interrupted" or self._interrupts.seen:
                    raise KeyboardInterrupt
                if result.plan is None:
                    return self._stuck(view.problem, result)
                self._carry_out(state, view.problem, result.plan, result)
        except KeyboardInterrupt:
            return self._end("interrupted", f"Interrupted after {counted(self._elapsed, 'step')}.")
        except (PluginError, InputError) as error:
            # A strategy may decline a later step, and that must not lose the earlier ones.
            if isinstance(error, InputError) and not self._elapsed:
                raise
            return self._end("failure", f"{self._this_step} stopped: {error}")
        if self._elapsed < steps:
            self._notes[f"The calendar ends after {self._elapsed} of the {steps} steps."] = None
        return self._end("complete", f"Carried out {counted(self._elapsed, 'period')}.")

    @property
    def _elapsed(self) -> int:
        return len(self._taken.steps)

    @property
    def _this_step(self) -> str:
        return f"Step {self._elapsed + 1} (period {self._original.problem.labels[self._elapsed]})"

    def _follow(self, state: Problem, plan: Plan) -> None:
        if violations := check(state, plan, allow_late=bool(self._misses)).violations:
            faults = (Fault(violation.message) for violation in violations)
            raise InputError.listing(faults, "the plan breaks the rules")
        self._carry_out(state, state, plan, None)

    def _solve(self, view: Checker) -> Result:
        seen = slice(self._elapsed, self._elapsed + view.problem.horizon)
        before = Plan(self._lots(self._taken.plan[:, seen] * view.allowed))
        reserving = calendar.reserving(view, self._safety[:, seen])
        if reserving is view.problem:
            return self._solve_from(reserving, before)
        first = self._solve_from(reserving, before, allow_late=False)
        # Reserved stock is out of that problem's sight, but a rule may count it, as a store does.
        holds = first.plan is not None and check(view.problem, first.plan).feasible
        if holds or (first.status == "unknown" and not self._misses):
            return first
        limit = self._config.settings.time_limit
        left = max(0.0, limit - first.seconds) if first.status == "infeasible" else limit
        result = self._solve_from(view.problem, before, time_limit=left)
        if first.plan is None and result.plan is not None and not result.missed:
            self._notes[f"{self._this_step} had to draw on safety stock."] = None
        return attrs.evolve(result, seconds=first.seconds + result.seconds)

    def _solve_from(self, problem: Problem, before: Plan, **changes: Any) -> Result:
        """Start from the last plan where it still holds, so that only a gain changes it."""
        config = attrs.evolve(self._config, settings=attrs.evolve(self._config.settings, **changes))
        holds = self._elapsed and check(problem, before).feasible
        return solver.run(problem, config, before if holds else None)

    def _carry_out(self, state: Problem, seen: Problem, given: Plan, result: Result | None) -> None:
        taken, elapsed, horizon = self._taken, self._elapsed, self._original.problem.horizon
        verdict = check(seen, given, allow_late=bool(self._misses))
        view = Checker(Misses(seen).relaxed() if verdict.missed else seen)
        lots = view.table(given)
        if view.owners and not verdict.missed:
            own = taken.firm[:, elapsed : elapsed + seen.horizon]
            verdict = calendar.paying_for(own, view, lots, verdict)
        later = calendar.advance(Checker(state), view, lots, verdict)
        margins = (0, 0), (elapsed, state.horizon - seen.horizon)
        plan, window = np.pad(lots, margins), np.pad(view.allowed * 1.0, margins)
        due = np.arange(1, horizon + 1) == (view.first + elapsed)[:, None]
        firm, decisions = taken.firm + plan * due, dict(taken.decisions)
        for name in view.owners.keys() & self._accounts.owners.keys():
            now = np.pad(
                verdict.figures[name].values[:, :1], ((0, 0), (elapsed, horizon - elapsed - 1))
            )
            decisions[name] = decisions.get(name, 0) + now
        both, so_far = window * taken.window, self._accounts.check(firm, decisions, limit=0)
        step = Period(
            period=elapsed + 1,
            label=state.labels[0],
            status=result.status if result else "feasible",
            gap=result.gap if result else None,
            seconds=result.seconds if result else 0.0,
            planned_cost=verdict.cost,
            cost=self._costs(so_far, elapsed, elapsed + 1).total,
            change=_change(taken.plan * both, plan * both) if elapsed else None,
        )
        self._taken = _Taken(later, plan, window, firm, decisions, (*taken.steps, step))

    def _costs(self, verdict: Check, start: int, stop: int) -> Costs:
        """On the original data. All stock pays for its holding, as it does in the warehouse."""
        charges = {part: verdict.charges[part].values for part in self._parts}
        holding_cost = self._original.series("items", "holding_cost")
        charges["holding"] = holding_cost * np.maximum(verdict.stock, 0)
        return Costs.of({part: float(charges[part][:, start:stop].sum()) for part in charges})

    def _lots(self, table: Table) -> list[Lot]:
        items = self._original.problem.items
        return [
            Lot(items[row].id, column + 1, float(table[row, column]))
            for column, row in np.argwhere(table.T).tolist()
        ]

    def _stuck(self, view: Problem, result: Result) -> Rollout:
        found = explain(view, result, self._config.settings)
        if found is None:
            cause = f"found no plan before {STOPS[result.reason]}"
            return self._end("unknown", f"{self._this_step} {cause}.")
        if self._elapsed and (self._lookahead or self._original.problem.window):
            sight = "lookahead" if self._lookahead else "window"
            self._notes[f"With a longer {sight}, an earlier step might have seen this."] = None
        shortages = tuple(
            attrs.evolve(
                shortage,
                period=shortage.period + self._elapsed,
                chain=tuple(
                    attrs.evolve(link, period=link.period + self._elapsed)
                    for link in shortage.chain
                ),
            )
            for shortage in found.shortages
        )
        found = attrs.evolve(found, shortages=shortages)
        return self._end("infeasible", f"{self._this_step} has no plan.", found)

    def _end(self, status: Ending, message: str, diagnosis: Diagnosis | None = None) -> Rollout:
        taken, problem = self._taken, self._original.problem
        if taken.state is not None and taken.state.window != problem.window:
            window = taken.state.window
            form = f"a window of {window}" if window else "frozen periods in place of its window"
            self._notes[f"The calendar is running out, so the next instance has {form}."] = None
        lots = self._lots(taken.firm)
        verdict = self._accounts.check(taken.firm, taken.decisions, limit=0)
        return Rollout(
            status=status,
            message=message,
            costs=self._costs(verdict, 0, self._elapsed),
            decisions=self._accounts.plan(taken.firm, verdict).decisions,
            missed=rounded(self._misses.count(verdict, self._elapsed)) if self._misses else None,
            lots=tuple(lot for lot in lots if lot.period <= self._elapsed),
            committed=tuple(lot for lot in lots if lot.period > self._elapsed),
            steps=taken.steps,
            diagnosis=diagnosis,
            notes=tuple(self._notes),
            problem=problem,
            next_problem=taken.state,
        )


def _change(before: Table, after: Table) -> Change:
    moved = np.abs(after - before) * ~np.isclose(after, before, rtol=1e-6, atol=0)
    return Change(
        lots_added=int(((before == 0) & (after > 0)).sum()),
        lots_dropped=int(((before > 0) & (after == 0)).sum()),
        lots_resized=int(((before > 0) & (after > 0) & (moved > 0)).sum()),
        quantity=float(moved.sum()),
        share=float(moved.sum() / ((before + after).sum() or 1)),
    )
