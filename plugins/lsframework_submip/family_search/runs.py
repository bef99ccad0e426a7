"""Runs of annealing on families' setups, and the LPs that turn the best tables into plans."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lsframework import Budget, Context, Plan, tolerances
from lsframework.arrays import Flags2, Floats2
from lsframework_submip.choices import as_plan, family_setups, mark
from lsframework_submip.family_search.lp import FamilyLP
from lsframework_submip.family_search.moves import Moves
from lsframework_submip.family_search.screen import Screen
from lsframework_submip.family_search.walkers import Walkers

_LEAST_FITTED, _MOST_FITTED = 0.3, 1.6
"""A run takes all that is left of a call, if that is between these parts of its usual length."""
_LP_FROM, _LP_SHARE = 0.4, 0.2
"""From this part of a run, LPs may take that share of its time."""


class Runs:
    """A run that outlasts a call goes on in the next."""

    def __init__(self, context: Context, usual_seconds: float) -> None:
        self._context, self._usual = context, usual_seconds
        self._lp, layout = FamilyLP(context), context.lp.formulation
        self._relaxed = np.zeros(len(layout.model.cost), dtype=bool)
        mark(self._relaxed, layout.making_column, bool(context.problem.families))
        self._walkers: Walkers | None = None
        self._length = self._done = self._lp_work_before = 0.0
        self._solved: dict[bytes, float] = {}
        self._found: list[Floats2 | Plan] = []
        self._least = math.inf

    def first_plan(self) -> Iterator[Floats2 | Plan]:
        """With every setup, or else with none, if either has a plan."""
        for setups in (self._lp.exists, np.zeros_like(self._lp.exists)):
            if self._context.best is None:
                self._solve(setups, 0.0)
                yield from self._take_found()

    def anneal(self, budget: Budget, seconds: float) -> Iterator[Floats2 | Plan]:
        context = self._context
        if not (0 < context.best_cost < math.inf and self._lp.exists.any()):
            return
        if self._walkers is None:
            screen = Screen(context.lp.formulation, context.best_cost)
            moves = Moves(context.data, context.rng)
            self._walkers = Walkers(screen, moves, context.rng, self._solve_if_due)
        walkers, granted = self._walkers, min(seconds, budget.hard_limit)
        work_before, spent, found_any = self._lp.work + walkers.work, 0.0, True
        while spent < granted and found_any:
            if self._done >= self._length and not self._begin(walkers, granted - spent):
                return
            found_any = walkers.advance(self._done / self._length)
            now = granted * budget.progress(self._lp.work + walkers.work - work_before, seconds)
            self._done, spent = self._done + now - spent if found_any else math.inf, now
            if self._done >= self._length:
                for walker in sorted(walkers.all, key=lambda walker: walker.cost):
                    self._solve(walker.setups, walker.cost)
            yield from self._take_found()

    def _begin(self, walkers: Walkers, left: float) -> bool:
        context, usual = self._context, self._usual
        fits = _LEAST_FITTED * usual <= left <= _MOST_FITTED * usual
        best = context.best_values
        length = left if fits else min(usual, context.clock.remaining / 2)
        if best is None or length <= 0:
            return False
        self._length, self._done, self._lp_work_before = length, 0.0, self._lp.work
        setups = (best[family_setups(context.lp.formulation)] > 0.5) & self._lp.exists
        walkers.begin(setups, context.best_cost)
        return True

    def _solve_if_due(self, setups: Flags2, estimate: float) -> float | None:
        has_time = self._lp.work - self._lp_work_before < _LP_SHARE * self._done
        is_due = has_time and self._done >= _LP_FROM * self._length
        return self._solve(setups, estimate) if is_due else None

    def _solve(self, setups: Flags2, estimate: float) -> float | None:
        """The LP's cost of a table that may beat the best plan. It keeps a plan that does."""
        context, key = self._context, setups.tobytes()
        to_beat = min(context.best_cost, self._least) * (1 - tolerances.SMALLEST_GAP)
        if key not in self._solved and estimate < to_beat:
            solution = self._lp.solve(setups, context.clock.remaining)
            if not solution.finished:
                return None
            self._solved[key] = solution.bound
            if solution.values is not None and solution.bound < to_beat:
                plan = as_plan(context, self._lp.whole(solution.values), self._relaxed)
                if plan is not None:
                    self._least = solution.bound
                    self._found.append(plan)
        return self._solved.get(key)

    def _take_found(self) -> list[Floats2 | Plan]:
        found, self._found = self._found[-1:], []
        return found
