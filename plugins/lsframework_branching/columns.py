"""The whole numbers that rules add, such as a family's setup or a count of packs."""

from __future__ import annotations

import numpy as np

from lsframework import Context, Node

WHOLE = 1e-4
"""A value this near to a whole number is not worth a split."""


def most_fractional_column(context: Context, node: Node, *, counts: bool) -> tuple[int, float]:
    """A column that is no setup, and how far its relaxed value is from a whole number.

    The distance is 0 where there is none. Without `counts`, only a choice of yes or no is taken.
    """
    values = node.relaxation.values if node.relaxation else None
    if values is None or not context.data.rules:
        return -1, 0.0
    layout = context.lp.formulation
    lower, upper = layout.model.lower.copy(), layout.model.upper.copy()
    eligible = layout.model.integer & (counts | (upper <= 1))
    eligible[layout.setup_column[layout.setup_column >= 0]] = False
    for column, (least, most) in node.limits.items():
        lower[column], upper[column] = least, most
    values = np.clip(values, np.ceil(lower), np.floor(upper))
    distance = np.abs(values - np.rint(values)) * eligible
    column = int(distance.argmax())
    return (column, float(distance[column])) if distance[column] > WHOLE else (-1, 0.0)
