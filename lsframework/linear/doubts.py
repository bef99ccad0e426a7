"""Finds the rules whose state may be lost when a problem moves on by a period."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from lsframework.arrays import Ints1
from lsframework.linear.formulation import base_model
from lsframework.model import rulebook
from lsframework.model.builder import FIRST_CONSTANT, Block
from lsframework.model.checker import Check, Checker, Table
from lsframework.model.problem import Problem
from lsframework.model.rule import Rule, blaming


def doubts(view: Checker, lots: Table, verdict: Check, later: Problem) -> Iterator[str]:
    """A sentence for each plugin's rule that has no `advance`, and seems to need one.

    `later` follows the view's problem, after the plan that `lots` and `verdict` are for.
    """
    for rule in view.rules:
        if type(rule).advance is not Rule.advance or rule in rulebook.CORE.rules.values():
            continue
        if _ties_periods(view.problem, rule) or _refuses_the_rest(rule, view, lots, verdict, later):
            yield (
                f"The rule {rule.name!r} depends on earlier periods, but has no `advance` to hand "
                "them on. Later plans may break it, or be priced wrongly."
            )


def _ties_periods(problem: Problem, rule: Rule) -> bool:
    """Whether it names a period, or has a term whose column is not of its row's period."""
    named = (field for field in rule.fields if field.kind == "period" and not field.key)
    if any(field.read(row) for field in named for row in problem.rows(field.table)):
        return True
    model = base_model(problem.data)
    first_term = len(model._terms)
    for other in problem.data.rules:
        first_term = len(model._terms)
        with blaming(other):
            other.formulate(model)
        if other is rule:
            break
    row_period, column_period = map(
        _periods, (model._row_blocks.values(), model._column_blocks.values())
    )
    return any(
        (row_period[row[real]] != column_period[column[real]]).any()
        for row, column, _ in model._terms[first_term:]
        if (real := column < FIRST_CONSTANT).any()
    )


def _periods(blocks: Iterable[Block]) -> Ints1:
    """By number. Blocks are numbered in order, and each by row and then by period."""
    return np.concatenate([np.nonzero(block.index >= 0)[1] for block in blocks])


def _refuses_the_rest(
    rule: Rule, view: Checker, lots: Table, verdict: Check, later: Problem
) -> bool:
    """Whether the rule, one period later, finds fault with what is left of a plan that it took."""
    seen = lots.shape[1] - 1

    def rest(table: Table) -> Table:
        return np.pad(table[:, 1:], ((0, 0), (0, later.horizon - seen)))

    checker = Checker(later)
    decided = {
        name: rest(verdict.figures[name].values)
        for name, table in checker.owners.items()
        if name in view.owners and checker.ids(table) == view.ids(table)
    }

    def faults() -> int:
        found = checker.check(rest(lots) * checker.allowed, decided).violations
        return sum((violation.period or 0) <= seen for violation in found)

    with_rule = faults()
    checker.rules = tuple(other for other in checker.rules if other.name != rule.name)
    return with_rule > faults()
