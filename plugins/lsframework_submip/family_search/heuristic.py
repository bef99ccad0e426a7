"""A search on families' setups, in which an LP sizes every lot."""

from __future__ import annotations

import importlib
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lsframework import (
    ANY_RULE,
    STANDARD_EFFECTS,
    Budget,
    Context,
    Heuristic,
    Node,
    Plan,
    Problem,
    Scheduling,
)
from lsframework.arrays import Floats2
from lsframework_submip.choices import families

if TYPE_CHECKING:
    from lsframework_submip.family_search.runs import Runs

_MOST_CHOICES = 1_000
"""With more family setups than this, too few of them would ever be tried."""
_MOST_SETUPS = 3_000
"""Past this size of problem its estimates are too slow."""
_RUN_SECONDS_PER_CHOICE_AND_CELL, _SHORTEST_RUN = 7e-5, 0.2
"""The usual length of one run of annealing."""


class FamilySearch(Heuristic):
    """Where only families' setups cost anything: anneals them, on estimates that an LP confirms."""

    name = "family-search"
    scheduling = Scheduling("search")
    extensions = ANY_RULE

    def __init__(self, seconds: float = 2.0, single_items: bool = True) -> None:
        if not 0 < seconds < math.inf:
            raise ValueError("seconds must be positive")
        self.seconds, self.single_items = seconds, single_items

    def prepare_for(self, problem: Problem) -> None:
        if self._suits(problem):
            importlib.import_module("lsframework_submip.family_search.runs")

    def start(self, context: Context) -> None:
        data, self._applies = context.data, self._suits(context.problem)
        self._runs: Runs | None = None
        work = families(data)[1] * data.n_periods * data.spare.size
        self._usual_run = max(_RUN_SECONDS_PER_CHOICE_AND_CELL * work, _SHORTEST_RUN)
        self.scheduling = Scheduling(
            "search", max_setups=_MOST_SETUPS if self._applies else -1, warm_up=self._usual_run
        )

    def propose(self, context: Context, node: Node, budget: Budget) -> Iterator[Floats2 | Plan]:
        unscheduled = budget.seconds == math.inf
        if self._applies and not (self._runs and unscheduled):
            from lsframework_submip.family_search.runs import Runs

            self._runs = self._runs or Runs(context, self._usual_run)
            yield from self._runs.first_plan()
            yield from self._runs.anneal(budget, self.seconds if unscheduled else budget.seconds)

    def _suits(self, problem: Problem) -> bool:
        """Whether a table of families' setups leaves nothing but an LP."""
        data = problem.data
        other_choices = [data.min_lot, data.loose_setup]
        if problem.families:
            other_choices += [data.setup_cost, data.setup_time]
        foreign = [rule for rule in data.rules if STANDARD_EFFECTS.isdisjoint(rule.does)]
        return (
            (self.single_items or bool(problem.families))
            and 0 < families(data)[1] * data.n_periods <= _MOST_CHOICES
            and not any(rule.decisions for rule in foreign)
            and not any(table.any() for table in other_choices)
        )
