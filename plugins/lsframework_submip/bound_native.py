"""Finishes in the back end's own branch-and-cut."""

from __future__ import annotations

import math

import numpy as np

from lsframework import (
    ANY_RULE,
    CLOSED,
    FREE,
    OPEN,
    STANDARD_EFFECTS,
    Bound,
    Budget,
    Context,
    Node,
    Relaxation,
    Scheduling,
)

_NODES_PER_SECOND = 200
_WIDE_GAP = 0.1


class Native(Bound):
    """The back end's own search, given the cuts, fixings and best plan of the other strategies."""

    name = "native"
    scheduling = Scheduling("exact")
    extensions = ANY_RULE

    def start(self, context: Context) -> None:
        self._doubted = False

    def evaluate(self, context: Context, node: Node, budget: Budget) -> Relaxation | None:
        from lsframework.lp import MipRequest

        lp, settings, fixings = context.lp, context.settings, node.fixings
        if self._doubted:
            # Its bound would not be used this time either, and the LP's is far quicker.
            return lp.relaxation(lp.solve(fixings, budget.hard_limit, limits=node.limits), fixings)
        start = context.best_values if node.depth == 0 else None
        if start is not None:
            # Fixings may exclude the best plan, which would then be no use as a start.
            used = lp.formulation.setups(start) > 0.5
            costly = (context.data.setup_cost > 0) | bool(context.data.rules)
            in_the_way = np.where(used, fixings == CLOSED, (fixings == OPEN) & costly)
            fixings = np.where(in_the_way, FREE, fixings).astype(np.int8)
        lp.drop_slack_cuts()
        model = lp.model(fixings, limits=node.limits)
        node_limit = settings.node_limit
        if budget.seconds < math.inf and not budget.timed:
            # The clock must not decide where it stops, so its seconds are counted in nodes.
            node_limit = 1 + int(min(budget.seconds * _NODES_PER_SECOND, node_limit or math.inf))
        request = MipRequest(
            seconds=budget.hard_limit,
            gap=0.99 * context.gap,
            node_limit=node_limit,
            seed=settings.seed,
            start=None if start is None else np.clip(start, model.lower, model.upper),
            effort="default" if start is None or _may_be_poor(context) else "proof",
            on_solution=context.offer_solution,
            on_bound=lambda bound: context.report_bound(node, bound),
        )
        solution = lp.solve_mip(model, request)
        if solution.values is not None:
            context.offer_solution(solution.values)
        if solution.doubt:
            self._doubted = True
            context.note(solution.doubt)
        if node.depth == 0:
            outcome = "finished" if solution.finished else "continued"
            context.note(
                f"The search was {outcome} by the {settings.backend} back end's own "
                f"branch-and-cut ({solution.nodes:,} nodes)."
            )
        return Relaxation(solution.bound)


def _may_be_poor(context: Context) -> bool:
    """Whether the best plan is far from the bound, and no heuristic knew all of the rules."""
    foreign = not context.data.effects <= STANDARD_EFFECTS
    return foreign and context.best_bound < (1 - _WIDE_GAP) * context.best_cost
