"""Sums of columns, and the programme that they make up.

Each sum knows the size of what went into it. The solver sees every row as a share of that size, so
it gets the same numbers in any units.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from lsframework.testing.reference.solver import Solver

ROUNDING = 1e-12
"""What is below this share of a sum's size is 0."""


@attrs.frozen
class Sum:
    """A constant plus a multiple of each of some columns."""

    terms: dict[int, float]
    constant: float
    size: float
    """About how large it could get if nothing in it cancelled."""

    @classmethod
    def of(cls, value: Sum | float) -> Sum:
        return value if isinstance(value, Sum) else cls({}, float(value), abs(float(value)))

    @property
    def column(self) -> int:
        (only,) = self.terms
        return only

    def at(self, values: Any) -> float:
        return float(self.constant + sum(values[column] * by for column, by in self.terms.items()))

    def __add__(self, other: Sum | float) -> Sum:
        other, terms = Sum.of(other), dict(self.terms)
        for column, by in other.terms.items():
            terms[column] = terms.get(column, 0.0) + by
        return Sum(terms, self.constant + other.constant, self.size + other.size)

    def __mul__(self, factor: float) -> Sum:
        terms = {column: factor * by for column, by in self.terms.items()}
        return Sum(terms, factor * self.constant, abs(factor) * self.size)

    def __sub__(self, other: Sum | float) -> Sum:
        return self + other * -1

    def __rsub__(self, other: float) -> Sum:
        return self * -1 + other

    __radd__ = __add__
    __rmul__ = __mul__


ZERO, ONE = Sum.of(0), Sum.of(1)


def total(parts: Iterable[Sum | float]) -> Sum:
    return sum(map(Sum.of, parts), ZERO)


class Program:
    """Columns from 0 to a finite limit, rows, and a cost to minimise."""

    def __init__(self) -> None:
        self._most: list[float] = []
        self._whole: list[bool] = []
        self._not_negative: list[Sum] = []
        self._costs: list[Sum] = []

    def amount(self, most: float, *, whole: bool = False) -> Sum:
        self._most.append(most)
        self._whole.append(whole)
        return Sum({len(self._most) - 1: 1.0}, 0.0, most)

    def switch(self) -> Sum:
        return self.amount(1, whole=True)

    def at_most(self, smaller: Sum | float, larger: Sum | float) -> None:
        self._not_negative.append(Sum.of(larger) - smaller)

    def pay(self, price: float, amount: Sum) -> None:
        self._costs.append(price * amount)

    def solver(self) -> Solver:
        rows = [total(self._costs), *self._not_negative]
        matrix = np.zeros((len(rows), len(self._most)))
        for index, row in enumerate(rows):
            matrix[index, list(row.terms)] = list(row.terms.values())
        constants = np.array([row.constant for row in rows])
        most = np.array(self._most, dtype=float)
        return Solver(
            cost=matrix[0],
            fixed_cost=constants[0],
            cost_size=rows[0].size,
            matrix=matrix[1:],
            row_limits=(-constants[1:], np.full(len(rows) - 1, np.inf)),
            row_sizes=np.array([row.size for row in rows[1:]]),
            limits=(np.zeros(len(most)), most),
            sizes=most,
            whole=np.array(self._whole, dtype=bool),
        )
