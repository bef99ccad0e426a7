"""Writes the textbook programme as an LP or MPS file, with every digit of each number."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

from lsframework.linear.adapter.model import LinearModel
from lsframework.linear.formulation import formulate
from lsframework.model.problem import Problem

_CONSTANT = "constant"
"""A column fixed at 1 carries the cost's constant: solvers disagree on other ways to state it."""
_TERMS_A_LINE = 5


class Programme:
    """A problem's programme, with names that every solver accepts."""

    def __init__(self, problem: Problem) -> None:
        formulation = formulate(problem.data)
        model = self._model = _with_constant(formulation.model)
        data = formulation.data
        items, resources = _safe(data.item_ids), _safe(data.resource_ids)
        self._columns = [_CONSTANT] * len(model.cost)
        self._rows = [f"row_{index + 1}" for index in range(len(model.row_upper))]
        for names, prefix, owners, table in (
            (self._columns, "make", items, formulation.quantity_column),
            (self._columns, "setup", items, formulation.setup_column),
            (self._columns, "stock", items, formulation.stock_column),
            (self._columns, "overtime", resources, formulation.overtime_column),
            (self._rows, "capacity", resources, formulation.capacity_row),
        ):
            for owner, period in np.argwhere(table >= 0).tolist():
                names[table[owner, period]] = f"{prefix}_{owners[owner]}_{period + 1}"
        self._equal = (self._model.row_lower == self._model.row_upper).tolist()
        self._comments = [
            f"Lot sizing problem {json.dumps(problem.name[:60])}",
            "Names end in the period, from 1. Stock columns count from the required level.",
        ]

    def lp_lines(self) -> Iterator[str]:
        model, matrix = self._model, self._model.matrix
        yield from (f"\\ {comment}" for comment in self._comments)
        yield "Minimize"
        yield f" cost: {self._sum(range(len(model.cost)), model.cost)}"
        yield "Subject To"
        for row, name in enumerate(self._rows):
            span = slice(matrix.indptr[row], matrix.indptr[row + 1])
            terms = self._sum(matrix.indices[span], matrix.data[span]) or f"0 {_CONSTANT}"
            sense = "=" if self._equal[row] else "<="
            yield f" {name}: {terms} {sense} {_exact(model.row_upper[row])}"
        yield "Bounds"
        for column in np.flatnonzero(np.isfinite(model.upper)):
            lower, upper = _exact(model.lower[column]), _exact(model.upper[column])
            yield f" {lower} <= {self._columns[column]} <= {upper}"
        if model.integer.any():
            yield "Generals"
            yield from (f" {self._columns[column]}" for column in np.flatnonzero(model.integer))
        yield "End"

    def mps_lines(self) -> Iterator[str]:
        model, matrix = self._model, self._model.matrix.tocsc()
        yield from (f"* {comment}" for comment in self._comments)
        yield from ("NAME lotsizing FREE", "ROWS", " N cost")
        for name, equal in zip(self._rows, self._equal, strict=True):
            yield f" {'E' if equal else 'L'} {name}"
        yield "COLUMNS"
        # The last column is the constant, so a run of integers is always closed.
        integer = False
        for column, name in enumerate(self._columns):
            if model.integer[column] != integer:
                integer = not integer
                yield f" MARKER 'MARKER' '{'INTORG' if integer else 'INTEND'}'"
            yield f" {name} cost {_exact(model.cost[column])}"
            for entry in range(matrix.indptr[column], matrix.indptr[column + 1]):
                yield f" {name} {self._rows[matrix.indices[entry]]} {_exact(matrix.data[entry])}"
        yield "RHS"
        for row in np.flatnonzero(model.row_upper):
            yield f" rhs {self._rows[row]} {_exact(model.row_upper[row])}"
        yield "BOUNDS"
        for column in np.flatnonzero(np.isfinite(model.upper)).tolist():
            kind = "FX" if model.lower[column] == model.upper[column] else "UP"
            yield f" {kind} bound {self._columns[column]} {_exact(model.upper[column])}"
        yield "ENDATA"

    def _sum(self, columns: Iterable[int], values: Iterable[float]) -> str:
        terms = [
            f"{'-' if value < 0 else '+'} {_exact(abs(value))} {self._columns[column]}"
            for column, value in zip(columns, values, strict=True)
        ]
        starts = range(0, len(terms), _TERMS_A_LINE)
        return "\n   ".join(" ".join(terms[start : start + _TERMS_A_LINE]) for start in starts)


def _exact(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0")


def _safe(ids: Iterable[str]) -> list[str]:
    """Ids in plain letters. They are numbered if that would make two of them alike."""
    names = [re.sub(r"[^A-Za-z0-9]+", "_", id)[:40] for id in ids]
    if len(set(names)) == len(names):
        return names
    return [f"{number}_{name}" for number, name in enumerate(names, start=1)]


def _with_constant(model: LinearModel) -> LinearModel:
    blank = sparse.csr_array((model.matrix.shape[0], 1))
    return LinearModel(
        cost=np.append(model.cost, model.offset),
        offset=0.0,
        lower=np.append(model.lower, 1.0),
        upper=np.append(model.upper, 1.0),
        integer=np.append(model.integer, False),
        matrix=sparse.hstack([model.matrix, blank], format="csr"),
        row_lower=model.row_lower,
        row_upper=model.row_upper,
    )
