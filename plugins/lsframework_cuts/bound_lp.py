"""The plain relaxation."""

from __future__ import annotations

from lsframework import ANY_RULE, Bound, Budget, Context, Node, Relaxation, Scheduling


class LinearRelaxation(Bound):
    """The linear relaxation of the textbook model."""

    name = "lp"
    scheduling = Scheduling("cuts")
    extensions = ANY_RULE

    def __init__(self, fixing: bool = False) -> None:
        self.fixing = fixing

    def evaluate(self, context: Context, node: Node, budget: Budget) -> Relaxation | None:
        solution = context.lp.solve(node.fixings, budget.hard_limit)
        return context.lp.relaxation(solution, node.fixings, fixing=self.fixing)
