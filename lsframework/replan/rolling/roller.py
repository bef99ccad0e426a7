"""Runs the steps: plan, carry out a period, and move on."""

from __future__ import annotations

import math
import statistics

import attrs
import numpy as np

from lsframework.basics.budget import Clock
from lsframework.basics.errors import InputError, PluginError
from lsframework.basics.interrupts import stop_on_interrupt
from lsframework.basics.wording import counted
from lsframework.diagnosis import Diagnosis, explain
from lsframework.engine.misses import Misses
from lsframework.engine.result import Result
from lsframework.files.matching import Matched
from lsframework.linear.doubts import doubts
from lsframework.model.checker import Check, Checker, Table
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.replan.rolling import calendar, demand
from lsframework.replan.rolling.account import Account, Done
from lsframework.replan.rolling.arrears import Arrears
from lsframework.replan.rolling.planner import Planner
from lsframework.replan.rolling.record import Change, Ending, Period, Rollout
from lsframework.report.outcome import STOPS


@attrs.frozen(eq=False)
class _Taken:
    """What a step leaves behind. Its tables span the original calendar."""

    state: Problem | None
    """The rest of the calendar. Its first period has its own lost-sale prices."""
    arrears: Arrears
    done: Done
    plan: Table
    window: Table
    verdict: Check | None = None
    steps: tuple[Period, ...] = ()


class Roller:
    """One run. All that a step changes is in one record, so Ctrl-C cannot leave half of it.

    With `real` demand, the problem's own is only a forecast.
    """

    def __init__(
        self, original: Checker, planner: Planner, lookahead: int | None, real: Table | None
    ) -> None:
        problem = original.problem
        self._original, self._planner, self._real = original, planner, real
        self._settings = planner.config.settings
        self._notes: dict[str, None] = {}
        self._lookahead = lookahead if problem.window is None else None
        if lookahead != self._lookahead:
            self._note(f"The lookahead is ignored: a step sees the window, {problem.window}.")
        guarded = np.arange(1, problem.horizon + 1) >= (original.first + original.lead)[:, None]
        self._safety = original.series("items", "safety_stock") * guarded
        as_it_was = problem if real is None else demand.with_demand(problem, real)
        self._account = Account(as_it_was, may_miss=self._settings.allow_late)
        nothing = np.zeros(original.firm.shape)
        self._taken = _Taken(problem, Arrears(), Done(nothing), nothing, nothing)

    def _note(self, text: str) -> None:
        self._notes[text] = None

    def run(self, steps: int, given: tuple[Plan, Check] | None) -> Rollout:
        """The first step follows the `given` plan, which comes with its verdict."""
        clock = Clock(math.inf)
        try:
            with stop_on_interrupt(clock):
                while (state := self._taken.state) is not None and self._elapsed < steps:
                    if given is not None and not self._elapsed:
                        self._follow(state, *given)
                    elif stuck := self._plan_and_carry_out(state, clock):
                        return stuck
        except KeyboardInterrupt:
            return self._end("interrupted", f"Interrupted after {counted(self._elapsed, 'step')}.")
        except (PluginError, InputError) as error:
            # A strategy may decline a later step, and that must not lose the earlier ones.
            if isinstance(error, InputError) and not self._elapsed:
                raise
            return self._end("failure", f"{self._this_step} stopped: {error}")
        if self._elapsed < steps:
            self._note(f"The calendar ends after {self._elapsed} of the {steps} steps.")
        return self._end("complete", f"Carried out {counted(self._elapsed, 'period')}.")

    @property
    def _elapsed(self) -> int:
        return len(self._taken.steps)

    @property
    def _this_step(self) -> str:
        return f"Step {self._elapsed + 1} (period {self._original.problem.labels[self._elapsed]})"

    def _follow(self, state: Problem, plan: Plan, verdict: Check) -> None:
        view = Checker(Misses(state).relaxed() if verdict.missed else state)
        self._carry_out(state, view, plan, verdict, None)

    def _plan_and_carry_out(self, state: Problem, clock: Clock) -> Rollout | None:
        """Returns the whole run if this step ends it."""
        seen = self._taken.arrears.priced_exactly(calendar.in_view(state, self._lookahead))
        view = Checker(seen)
        span = slice(self._elapsed, self._elapsed + seen.horizon)
        previous = self._previous(view, span)
        result, drew = self._planner.solve(view, self._safety[:, span], previous, clock)
        # A plan from a solve that was cut short is not made firm.
        if clock.stopped:
            raise KeyboardInterrupt
        if result.plan is None:
            return self._stuck(seen, result)
        if drew:
            self._note(f"{self._this_step} had to draw on safety stock.")
        if result.fence_gave_way:
            self._note(f"{self._this_step} had no plan inside its fence, so some lots gave way.")
        plan, view = result.plan, Checker(Misses(seen).relaxed()) if result.missed else view
        verdict = view.check(view.table(plan), view.decisions(plan))
        self._carry_out(state, view, plan, verdict, result)
        return None

    def _previous(self, view: Checker, span: slice) -> Matched | None:
        """The plan of the step before, on this step's calendar."""
        taken = self._taken
        if taken.verdict is None:
            return None
        plan = calendar.one_period_on(view, taken.plan[:, span] * view.allowed, taken.verdict)
        return Matched(plan=plan, covered=view.allowed & (taken.window[:, span] > 0))

    def _carry_out(
        self, state: Problem, view: Checker, given: Plan, verdict: Check, result: Result | None
    ) -> None:
        taken, elapsed, horizon = self._taken, self._elapsed, self._original.problem.horizon
        now, seen, lots = Checker(state), view.problem, view.table(given)
        if view.owners and not (result or verdict).missed:
            own = taken.done.lots[:, elapsed : elapsed + seen.horizon]
            verdict = calendar.paying_for(own, view, lots, verdict)
        real, happened = view, verdict
        if self._real is not None:
            owed = taken.done.decisions.get("backlog", 0 * taken.plan)[:, elapsed - 1]
            asked = owed + self._real[:, elapsed]
            real, happened = demand.shipping(now, view, lots, verdict, asked)
        elif result is None:
            real, happened = demand.waiting_instead(now, view, lots, verdict, given)
        waiting, lost = demand.first_misses(happened)
        prices = now.numbers("items", "lost_sale_cost", left_out=0)
        margins = (0, 0), (elapsed, state.horizon - seen.horizon)
        plan, window = np.pad(lots, margins), np.pad(view.allowed * 1.0, margins)
        due = np.arange(1, horizon + 1) == (view.first + elapsed)[:, None]
        done = taken.done.and_then(plan * due, real, happened, taken.arrears.cost_of(lost, prices))
        both = window * taken.window
        step = Period(
            period=elapsed + 1,
            label=state.labels[0],
            status=result.status if result else "feasible",
            gap=result.gap if result else None,
            seconds=result.seconds if result else 0.0,
            planned_cost=verdict.cost,
            cost=self._account.cost_of_last_period(done),
            change=Change.between(taken.plan * both, plan * both) if elapsed else None,
            churn=result.churn if result else None,
        )
        later = as_planned = calendar.advance(now, view, lots, verdict)
        if happened is not verdict:
            later = calendar.advance(now, view, lots, verdict, (real, happened))
        for doubt in doubts(view, lots, verdict, as_planned) if as_planned else ():
            self._note(doubt)
        arrears = taken.arrears.after(now, lost, waiting)
        self._taken = _Taken(later, arrears, done, plan, window, verdict, (*taken.steps, step))

    def _stuck(self, view: Problem, result: Result) -> Rollout:
        found = explain(view, result, self._settings)
        if found is None:
            cause = f"found no plan before {STOPS[result.reason]}"
            return self._end("unknown", f"{self._this_step} {cause}.")
        if self._elapsed and (self._lookahead or self._original.problem.window):
            sight = "lookahead" if self._lookahead else "window"
            self._note(f"With a longer {sight}, an earlier step might have seen this.")
        message = f"{self._this_step} has no plan."
        return self._end("infeasible", message, found.later_by(self._elapsed))

    def _end(self, status: Ending, message: str, diagnosis: Diagnosis | None = None) -> Rollout:
        taken, problem = self._taken, self._original.problem
        if taken.state is not None and taken.state.window != problem.window:
            window = taken.state.window
            form = f"a window of {window}" if window else "frozen periods in place of its window"
            self._note(f"The calendar is running out, so the next instance has {form}.")
        if any(len(parts) > 1 for parts in taken.arrears.parts.values()):
            self._note(
                "Some demand still waits from periods with another lost_sale_cost, so in the next "
                "instance's first period that cost is the mean over its demand."
            )
        churns = [step.churn for step in taken.steps if step.churn is not None]
        return Rollout(
            status=status,
            message=message,
            **self._account.totals(taken.done),
            churn=statistics.fmean(churns) if churns else None,
            steps=taken.steps,
            diagnosis=diagnosis,
            notes=tuple(self._notes),
            problem=problem,
            next_problem=taken.state and taken.arrears.priced_on_average(taken.state),
        )
