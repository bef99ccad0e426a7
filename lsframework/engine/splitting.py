"""How a node is split, on a setup or any other whole column, and when a MIP ends it instead."""

from __future__ import annotations

import math
import numbers
import operator
from typing import Any

import numpy as np

from lsframework.engine.context import Context
from lsframework.model.node import FREE, Node
from lsframework.model.tolerances import WHOLE

_MOST_FREE_SETUPS = 30
"""With more, the MIP is no longer small, and would hide what the chosen strategies can do."""
_MOST_NODES = 1_000


def children(context: Context, node: Node, choice: Any) -> list[Node]:
    """The two sides of what a branching rule chose, with the more promising last."""
    if isinstance(choice, numbers.Integral):
        column, layout = int(choice), context.lp.formulation
        if not (0 <= column < len(layout.model.cost) and layout.model.integer[column]):
            raise ValueError(f"it chose the column {column}, which is not a whole number")
        choice = next(iter(np.argwhere(layout.setup_column == column)), None)
    if choice is None:
        pair = _on_column(context, node, column)
    else:
        item, period = map(operator.index, choice)
        if min(item, period) < 0 or node.fixings[item, period] != FREE:
            raise ValueError(f"it chose the setup {(item, period)}, which is not free")
        pair = [node.child(item, period, opened=opened) for opened in (False, True)]
    leaning = pair[0].branch.fraction if pair[0].branch else None
    return pair[:: -1 if leaning is not None and leaning < 0.5 else 1]


def _on_column(context: Context, node: Node, column: int) -> list[Node]:
    model = context.lp.formulation.model
    lower, upper = node.limits.get(column, (model.lower[column], model.upper[column]))
    lower, upper = float(np.ceil(lower)), float(np.floor(upper))
    if lower >= upper:
        raise ValueError(f"it chose the column {column}, which is already fixed")
    values = node.relaxation.values if node.relaxation else None
    value = lower if values is None else float(np.clip(values[column], lower, upper))
    below = min(math.floor(value), upper - 1)
    fraction = None if values is None else value - below
    return [
        node.limited(column, lower, below, opened=False, fraction=fraction),
        node.limited(column, below + 1, upper, opened=True, fraction=fraction),
    ]


def settle_rule_columns(context: Context, node: Node) -> None:
    """Solve a small node as a MIP if its relaxation has whole setups, but is not yet a plan.

    What is fractional then is a rule's own, such as a number of packs. A branching rule that
    knows only setups could not move that bound, and the tree would list every pattern.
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
    solution = context.lp.solve_mip(context.lp.model(node.fixings, limits=node.limits), request)
    if solution.values is not None:
        context.offer_solution(solution.values)
    context.report_bound(node, solution.bound)
