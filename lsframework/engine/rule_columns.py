"""Settles the whole numbers of rules, such as packs, which the tree does not branch on."""

from __future__ import annotations

import numpy as np

from lsframework.engine.context import Context
from lsframework.model.node import Node
from lsframework.model.tolerances import WHOLE

_MOST_FREE_SETUPS = 30
"""With more, the MIP is no longer small, and would hide what the chosen strategies can do."""
_MOST_NODES = 1_000


def settle_rule_columns(context: Context, node: Node) -> None:
    """Solve the node as a MIP if its relaxation has whole setups, but is not yet a plan.

    Branching on a setup would not move such a bound, and the tree would list every pattern.
    """
    setups = node.relaxation.setups if node.relaxation else None
    if setups is None or not 0 < node.free.sum() <= _MOST_FREE_SETUPS:
        return
    if np.abs(setups - np.rint(setups)).max() >= WHOLE:
        return
    from lsframework.linear.adapter.model import MipRequest

    layout = context.lp.formulation
    if layout.model.integer.sum() == context.data.may_set_up.sum():
        return
    request = MipRequest(gap=0.5 * context.gap, node_limit=_MOST_NODES, effort="quick")
    solution = context.lp.solve_mip(context.lp.model(node.fixings), request)
    if solution.values is not None:
        context.offer_solution(solution.values)
    context.report_bound(node, solution.bound)
