"""Plans on both sides of a rule's limits, for its rows and its check to disagree about."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from lsframework.arrays import Floats1, Floats2
from lsframework.linear.adapter.model import LinearModel
from lsframework.linear.builder import Block
from lsframework.model.plan import Plan
from lsframework.testing.reference.solver import Solved
from lsframework.testing.rows import Rows, column_sizes, row_sizes, solver_of

_WIDENINGS = (0, 1e-4, 1e-2, 1)
"""A limit is moved out by one of these shares of its size."""
_FACTORS = (0, 0.5, 0.99, 1.01, 2)
"""An edit multiplies a lot or a decision by one of these."""


class Sample(NamedTuple):
    """A plan as tables in the order of `Data`."""

    lots: Floats2
    decisions: dict[str, Floats2]

    @classmethod
    def of(cls, rows: Rows, values: Floats1) -> Sample:
        return cls(rows.lots(values), rows.layout.decisions(values))


def corner(rows: Rows, rng: np.random.Generator) -> Solved | None:
    """A solution of the rows that is best for some random prices."""
    return rows.solver.solve({}, _random_goal(rows, rng))


def past_limits(rows: Rows, rule: str, rng: np.random.Generator) -> Iterator[Sample]:
    """For each kind of row and column that the rule may touch, a plan at or past its limit."""
    layout = rows.layout
    kinds = [
        (widen, block)
        for widen, blocks, base in (
            (_widen_rows, layout.rows, ("balance", "capacity")),
            (_widen_columns, layout.columns, ("stock",)),
        )
        for block in blocks.values()
        if (block.rule == rule or block.name in base) and (block.index >= 0).any()
    ]
    for widen, block in kinds:
        model, push = widen(layout.model, _some(block, rng), rng.choice(_WIDENINGS), rng)
        tie_break = _random_goal(rows, rng)
        size = np.abs(tie_break) @ column_sizes(model) or 1.0
        if found := solver_of(model).solve({}, push + 1e-3 * tie_break / size):
            yield Sample.of(rows, found[1])


def edited(sample: Sample, rng: np.random.Generator) -> Sample:
    """The plan with one lot or decision scaled, moved in time, or newly made."""
    lots, decisions = sample.lots.copy(), {k: v.copy() for k, v in sample.decisions.items()}
    tables = [lots, *(table for table in decisions.values() if table.size)]
    table = tables[rng.integers(len(tables))]
    used, anywhere = np.argwhere(table > 0), tuple(rng.integers(table.shape))
    edit = rng.choice(("scale", "move", "new")) if len(used) else "new"
    if edit == "new":
        table[anywhere] += 1
        return Sample(lots, decisions)
    row, period = rng.choice(used)
    before = table[row, period]
    table[row, period] *= rng.choice(_FACTORS)
    if edit == "move":
        table[row, anywhere[1]] += max(0, before - table[row, period])
    return Sample(lots, decisions)


def listed(plan: Plan) -> str:
    """For the message of a failure."""
    lines = [f"{lot.quantity:.10g} of {lot.item} in period {lot.period}" for lot in plan.lots]
    lines += [
        f"{one.name} {one.value:.10g} for {one.subject} in period {one.period}"
        for one in plan.decisions
    ]
    return "with the plan:" + ("".join(f"\n    {line}" for line in lines) or " no lots")


def _random_goal(rows: Rows, rng: np.random.Generator) -> Floats1:
    model = rows.layout.model
    if rng.random() < 0.5:
        return model.cost * rng.lognormal(sigma=1.5, size=len(model.cost))
    # Only a column with a limit may be rewarded, or there would be no best solution.
    limited = np.isfinite(model.upper)
    quantity = rows.layout.quantity_column
    limited[quantity[quantity >= 0]] = True
    weights = rng.normal(size=len(model.cost))
    return np.where(limited, weights, np.abs(weights)) / column_sizes(model)


def _some(block: Block, rng: np.random.Generator) -> list[int]:
    """One of a block's numbers, or about half of them."""
    numbers = rng.permutation(block.index[block.index >= 0]).tolist()
    return numbers[: rng.choice((1, len(numbers) // 2 + 1))]


def _widen_rows(
    model: LinearModel, chosen: list[int], share: float, rng: np.random.Generator
) -> tuple[LinearModel, Floats1]:
    """The model with these rows widened, and a goal that presses against one side of each."""
    sizes, pull = row_sizes(model), np.zeros(len(model.row_lower))
    lower, upper = model.row_lower.copy(), model.row_upper.copy()
    downwards = rng.random() < 0.5
    for row in chosen:
        if np.isfinite(lower[row]) and (downwards or np.isinf(upper[row])):
            lower[row] -= share * sizes[row]
            pull[row] = 1 / (sizes[row] or 1)
        elif np.isfinite(upper[row]):
            upper[row] += share * sizes[row]
            pull[row] = -1 / (sizes[row] or 1)
    return attrs.evolve(model, row_lower=lower, row_upper=upper), model.matrix.T @ pull


def _widen_columns(
    model: LinearModel, chosen: list[int], share: float, rng: np.random.Generator
) -> tuple[LinearModel, Floats1]:
    """The same for the limits of columns."""
    sizes, push = column_sizes(model), np.zeros(len(model.cost))
    lower, upper = model.lower.copy(), model.upper.copy()
    for column in chosen:
        step = np.ceil(share) if model.integer[column] else share * sizes[column]
        if np.isfinite(upper[column]) and (lower[column] == 0 or rng.random() < 0.5):
            upper[column] += step
            push[column] = -1 / sizes[column]
        else:
            lower[column] -= step
            push[column] = 1 / sizes[column]
    return attrs.evolve(model, lower=lower, upper=upper), push
