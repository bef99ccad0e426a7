"""A search on families' setups, in which an LP sizes every lot."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from lsframework import ANY_RULE, Budget, Context, Heuristic, Node, Plan, Scheduling, tolerances
from lsframework.arrays import Flags2, Floats2
from lsframework_submip.choices import CORE_RULES, as_plan, families, family_setups, implied
from lsframework_submip.family_moves import Moves

if TYPE_CHECKING:
    from lsframework.lp import Solution
    from lsframework_submip.family_lp import FamilyLP

_MOST_CHOICES = 1_000
"""With more family setups than this, too few of them would ever be tried."""
_MOST_SETUPS = 3_000
"""Past this size of problem its LPs are too slow."""
_DIVE_SECONDS_PER_CHOICE_AND_CELL = 6e-5
_CLEAR = 0.1
"""The dive rounds a setup that is this near to 0 or 1, without trying the other side."""
_FIRST_HEAT, _LAST_HEAT = 0.003, 0.0005
"""The share of the cost that an uphill move typically adds, at the start and the end of a call."""
_PATIENCE = 500
"""A walk ends after this many moves in a row that were all seen before and refused."""


class FamilySearch(Heuristic):
    """Where only families' setups cost anything: fixes them period by period, then anneals them."""

    name = "family-search"
    scheduling = Scheduling("improve")
    extensions = ANY_RULE

    def __init__(self, seconds: float = 2.0) -> None:
        if not 0 < seconds < math.inf:
            raise ValueError("seconds must be positive")
        self.seconds = seconds

    def start(self, context: Context) -> None:
        data = context.data
        self._plain: FamilyLP | None = None
        choices = families(data)[1] * data.n_periods
        has_families = bool(context.problem.families)
        other_choices = [data.min_lot, data.loose_setup]
        if has_families:
            other_choices += [data.setup_cost, data.setup_time]
        self._applies = (
            0 < choices <= _MOST_CHOICES
            and context.problem.extensions <= CORE_RULES
            and not any(table.any() for table in other_choices)
        )
        # It runs on single items if asked to, but there an annealer with no LP is far quicker.
        self.scheduling = Scheduling(
            "improve",
            max_setups=_MOST_SETUPS if self._applies and has_families else -1,
            warm_up=_DIVE_SECONDS_PER_CHOICE_AND_CELL * choices * data.spare.size,
        )

    def propose(self, context: Context, node: Node, budget: Budget) -> Iterator[Floats2 | Plan]:
        if not self._applies or (self._plain is not None and budget.seconds == math.inf):
            return
        plain = self._plain or self._set_up(context, budget)
        self._work_before = plain.work + self._tight.work
        yield from self._dive(context, budget, plain)
        yield from self._walk(context, budget, plain)

    def _set_up(self, context: Context, budget: Budget) -> FamilyLP:
        from lsframework_submip.family_lp import FamilyLP

        if context.lp.n_cuts:
            context.lp.solve(context.root.fixings, budget.hard_limit)
            context.lp.drop_slack_cuts()
        self._relaxed = implied(context.lp.formulation)
        self._plain, self._tight = FamilyLP(context, tight=False), FamilyLP(context, tight=True)
        self._moves = Moves(context.data, context.rng)
        self._lower, self._upper = np.zeros_like(self._plain.exists), self._plain.exists.copy()
        self._seen: dict[bytes, tuple[float, Flags2]] = {}
        return self._plain

    def _progress(self, budget: Budget, plain: FamilyLP) -> float:
        return budget.progress(plain.work + self._tight.work - self._work_before, self.seconds)

    def _dive(self, context: Context, budget: Budget, plain: FamilyLP) -> Iterator[Floats2 | Plan]:
        """Fix each setup in turn to the side with the cheaper LP. A later call carries on."""
        lower, upper, order = self._lower, self._upper, self._moves.order
        if (lower == upper).all():
            return
        solution = self._tight.solve(lower, upper, budget.hard_limit)
        for period, rank in np.argwhere((lower != upper)[order].T).tolist():
            if solution.values is None or self._progress(budget, plain) >= 1:
                break
            cell = order[rank], period
            level = self._tight.setups(solution.values)[cell]
            if abs(level - round(level)) <= tolerances.WHOLE:
                lower[cell] = upper[cell] = round(level)
                continue
            sides, clear = {}, abs(level - round(level)) < _CLEAR
            # The likelier side goes last, so that the LP is mostly left where the dive goes on.
            for opened in (level >= 0.5,) if clear else (level < 0.5, level >= 0.5):
                lower[cell] = upper[cell] = opened
                sides[opened] = self._tight.solve(lower, upper, budget.hard_limit)
            if not all(side.finished for side in sides.values()):
                lower[cell], upper[cell] = False, True
                return
            lower[cell] = upper[cell] = opened = min(sides, key=lambda side: sides[side].bound)
            solution = sides[opened]
        if solution.bound == math.inf:
            upper[:] = lower  # a dead end: the walk starts from the best plan instead
        elif (lower == upper).all():
            yield from self._if_better(context, plain, plain.solve(lower, lower, math.inf))

    def _walk(self, context: Context, budget: Budget, plain: FamilyLP) -> Iterator[Floats2 | Plan]:
        best = context.best_values
        if best is None or not plain.exists.any() or (begun := self._progress(budget, plain)) >= 1:
            return
        columns = family_setups(context.lp.formulation)
        setups, cost, idle = (best[columns] > 0.5) & plain.exists, context.best_cost, 0
        while (progress := self._progress(budget, plain)) < 1 and idle < _PATIENCE:
            changed = self._moves.neighbour(setups) & plain.exists
            key, idle = changed.tobytes(), idle + 1
            if key not in self._seen:
                solution, idle = plain.solve(changed, changed, budget.hard_limit), 0
                if solution.values is not None and (plain.used(solution.values) != changed).any():
                    changed = plain.used(solution.values)
                    solution = plain.solve(changed, changed, budget.hard_limit)
                if not solution.finished:
                    return
                self._seen[key] = solution.bound, changed
                yield from self._if_better(context, plain, solution)
            heat = _FIRST_HEAT * (_LAST_HEAT / _FIRST_HEAT) ** ((progress - begun) / (1 - begun))
            if self._seen[key][0] < cost * (1 + heat * context.rng.exponential()):
                cost, setups = self._seen[key]

    def _if_better(
        self, context: Context, plain: FamilyLP, solution: Solution
    ) -> Iterator[Floats2 | Plan]:
        better = solution.bound < context.best_cost * (1 - tolerances.SMALLEST_GAP)
        if better and solution.values is not None:
            plan = as_plan(context, plain.whole(solution.values), self._relaxed)
            yield from () if plan is None else (plan,)
