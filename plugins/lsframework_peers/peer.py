"""What the peers share: one call that solves a whole node, with every plan checked."""

from __future__ import annotations

import contextlib
import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lsframework import ANY_RULE, Bound, Budget, Context, Node, Relaxation, Scheduling

if TYPE_CHECKING:
    from lsframework.lp import LinearModel, MipRequest, Solution

_GAP_MARGIN = 0.99
"""A solver is asked for a little less than the gap, so that its "done" is also the search's."""


@contextlib.contextmanager
def building(context: Context) -> Iterator[None]:
    """Record the time of a block as `plugin_seconds["building"]`, for benchmarks to leave out."""
    began = context.clock.elapsed
    yield
    context.add_seconds("building", context.clock.elapsed - began)


class Peer(Bound):
    extensions = ANY_RULE
    scheduling = Scheduling("exact")

    @abstractmethod
    def search(self, context: Context, model: LinearModel, request: MipRequest) -> Solution:
        """Run the solver's own search, with its default settings."""

    def evaluate(self, context: Context, node: Node, budget: Budget) -> Relaxation | None:
        with building(context):
            model = context.lp.model(node.fixings, cuts=False, limits=node.limits)
        bound, nodes = -math.inf, 0
        while True:
            gap = context.gap
            solution = self.search(context, model, self._request(context, node, budget))
            if solution.values is not None:
                context.offer_solution(solution.values)
            if solution.doubt:
                context.note(solution.doubt)
            bound, nodes = max(bound, solution.bound), nodes + solution.nodes
            # The gap tightens if a plan shows that little of the cost can be avoided.
            if not solution.finished or bound >= context.cutoff or context.gap >= _GAP_MARGIN * gap:
                break
        if node.depth == 0 and nodes:
            context.note(f"{self.name} searched {nodes:,} nodes of its own.")
        whole_run = node.depth == 0 and budget.seconds >= context.clock.limit
        if whole_run and not solution.finished and not solution.doubt:
            # Its search was the whole run, so the little time that it left is not for another.
            context.clock.limit = min(context.clock.limit, context.clock.elapsed)
        return Relaxation(bound)

    @staticmethod
    def _request(context: Context, node: Node, budget: Budget) -> MipRequest:
        from lsframework.lp import MipRequest

        return MipRequest(
            start=context.best_values,
            seconds=budget.remaining,
            gap=_GAP_MARGIN * context.gap,
            seed=context.settings.seed,
            threads=context.settings.threads,
            on_solution=context.offer_solution,
            on_bound=lambda bound: context.report_bound(node, bound),
        )
