"""The solvers' own rows, solved by SciPy: for judging cuts, and rules that plugins bring."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from lsframework.arrays import Floats1, Floats2
from lsframework.linear.adapter.model import LinearModel
from lsframework.linear.formulation import formulate, lookup
from lsframework.model.data import Data
from lsframework.testing.reference import Answer
from lsframework.testing.reference.plant import Setup
from lsframework.testing.reference.solver import Solved, Solver

_CUT_TOLERANCE = 1e-6
"""A plan may miss a cut by this share of the size of its terms."""
_NO_LOT = 1e-10
"""A quantity below this share of its big-M is a solver's rounding."""


def column_sizes(model: LinearModel) -> Floats1:
    """A typical value of each column, and never 0."""
    stated = np.zeros(len(model.cost)) if model.magnitude is None else model.magnitude
    limit = np.where(np.isfinite(model.upper), model.upper, 0)
    return np.where(stated > 0, stated, np.where(limit > 0, limit, 1.0))


def row_sizes(model: LinearModel) -> Floats1:
    sides = np.nan_to_num([model.row_lower, model.row_upper], posinf=0, neginf=0)
    return abs(model.matrix) @ column_sizes(model) + np.abs(sides).max(axis=0)


def solver_of(model: LinearModel) -> Solver:
    sizes = column_sizes(model)
    return Solver(
        cost=model.cost,
        fixed_cost=model.offset,
        cost_size=float(np.abs(model.cost) @ sizes + abs(model.offset)),
        matrix=model.matrix.toarray(),
        row_limits=(model.row_lower, model.row_upper),
        row_sizes=row_sizes(model),
        limits=(model.lower, model.upper),
        sizes=sizes,
        whole=model.integer,
    )


class Rows:
    """Stands in for `Reference` under a rule that it does not know."""

    def __init__(self, data: Data) -> None:
        self.data, self.layout = data, formulate(data)
        self.solver = solver_of(self.layout.model)
        self.noise = self.solver.noise

    def solve(self, fixed: Mapping[Setup, bool]) -> Answer:
        held = {}
        for (item, period), opened in fixed.items():
            column = self.layout.setup_column[self.data.item_ids.index(item), period - 1]
            if column >= 0:
                held[column] = opened
            elif opened:
                return Answer(math.inf, None)
        found = self.solver.solve(held)
        if found is None:
            return Answer(math.inf, None)
        cost, values = found
        return Answer(cost, self.data.plan(self.lots(values), **self.layout.decisions(values)))

    def lots(self, values: Floats1) -> Floats2:
        lots = self.layout.quantities(values) * (lookup(values, self.layout.making_column) > 0.5)
        return lots * (lots > _NO_LOT * self.data.max_lot)

    def holding(self, lots: Floats2, play: float = 0) -> Solved | None:
        """The cheapest solution with these lots, to within the share `play`."""
        columns = self.layout.quantity_column
        if lots[columns < 0].any():
            return None
        held = dict(zip(columns[columns >= 0], lots[columns >= 0], strict=True))
        return self.solver.solve(held, play=play)

    def cut_off_by(self, cut: Floats1, at_least: float) -> Floats1 | None:
        """A solution that misses the cut, with no more overtime or the like than it needs."""
        layout = self.layout
        slack = _CUT_TOLERANCE * float(np.abs(cut) @ column_sizes(layout.model) + abs(at_least))
        furthest = self.solver.solve({}, cut, below=at_least - slack)
        if furthest is None:
            return None
        chosen = (layout.quantity_column, layout.setup_column, *layout.decision_column.values())
        columns = np.concatenate([index[index >= 0] for index in chosen])
        cheapest = self.solver.solve(dict(zip(columns, furthest[1][columns], strict=True)))
        values = (cheapest or furthest)[1]
        return values if cut @ values < at_least - slack else None

    def spelled(self, numbers: Floats1, form: str) -> Iterator[str]:
        """Each column that has a number, in a form such as "{name} = {number:g}"."""
        for block in self.layout.columns.values():
            ids: Any = block.ids(self.data)
            for row, period in np.argwhere(np.abs(lookup(numbers, block.index)) > 0).tolist():
                name = f"{block.name}[{ids[row]}, {period + 1}]"
                yield form.format(name=name, number=numbers[block.index[row, period]])
