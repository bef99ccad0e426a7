"""The whole numbers that rules add, such as a family's setup or a count of packs."""

from __future__ import annotations

import numpy as np

from lsframework import Context, Node
from lsframework.arrays import Floats1

WHOLE = 1e-4
"""A value this near to a whole number is not worth a split."""


def most_fractional_column(context: Context, node: Node, *, counts: bool) -> tuple[int, float]:
    """A column that is no setup, and how far its relaxed value is from a whole number.

    The distance is 0 where there is none. Without `counts`, only a choice of yes or no is taken.
    """
    if node.relaxation is None or node.relaxation.values is None or not context.data.rules:
        return -1, 0.0
    layout = context.lp.formulation
    distance = distances(context, node) * (counts | (layout.model.upper <= 1))
    distance[layout.setup_column[layout.setup_column >= 0]] = 0
    column = int(distance.argmax())
    return (column, float(distance[column])) if distance[column] else (-1, 0.0)


def distances(context: Context, node: Node) -> Floats1:
    """How far each whole column is from a whole number, or 0 where it is not worth a split."""
    layout, relaxation = context.lp.formulation, node.relaxation
    values = np.zeros(len(layout.model.cost))
    if relaxation is not None and relaxation.values is not None:
        values = relaxation.values
    elif relaxation is not None and relaxation.setups is not None:
        exists = layout.setup_column >= 0
        values[layout.setup_column[exists]] = relaxation.setups[exists]
    lower, upper = layout.bounds(node.fixings)
    for column, (least, most) in node.limits.items():
        lower[column], upper[column] = least, most
    values = np.clip(values, np.ceil(lower), np.floor(upper))
    distance = np.abs(values - np.rint(values))
    return distance * (layout.model.integer & (distance > WHOLE))
