"""What the peers share: one call that solves a whole node, with every plan checked."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING

from lsframework import Bound, Budget, Context, Node, Relaxation, Scheduling

if TYPE_CHECKING:
    from lsframework.lp import LinearModel, MipRequest, Solution


class Peer(Bound):
    scheduling = Scheduling("exact")

    @abstractmethod
    def search(self, context: Context, model: LinearModel, request: MipRequest) -> Solution:
        """Run the solver's own search, with its default settings."""

    def evaluate(self, context: Context, node: Node, budget: Budget) -> Relaxation | None:
        from lsframework.lp import MipRequest

        lp, settings = context.lp, context.settings
        model = lp.model(node.fixings, cuts=False)
        request = MipRequest(
            seconds=budget.remaining,
            # A little under, so that the solver's "done" is also the search's.
            gap=0.99 * settings.gap,
            seed=settings.seed,
            threads=settings.threads,
            start=None if context.best is None else lp.formulation.values(context.best),
            on_solution=context.offer_solution,
            on_bound=lambda bound: context.report_bound(node, bound),
        )
        solution = self.search(context, model, request)
        if solution.values is not None:
            context.offer_solution(solution.values)
        if solution.doubt:
            context.note(solution.doubt)
        if node.depth == 0 and solution.nodes:
            context.note(f"{self.name} searched {solution.nodes:,} nodes of its own.")
        if not solution.finished and node.depth == 0 and budget.seconds >= context.clock.limit:
            # Its search was the whole run, so the little time that it left is not for another.
            context.clock.limit = min(context.clock.limit, context.clock.elapsed)
        return Relaxation(solution.bound)
