"""Writes the textbook programme as an LP or MPS file, with every digit of each number."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

from lsframework.linear.adapter.model import LinearModel
from lsframework.linear.builder import Block
from lsframework.linear.formulation import formulate
from lsframework.model.data import Data
from lsframework.model.problem import Problem

_CONSTANT = "constant"
"""A column fixed at 1 carries the cost's constant: solvers disagree on other ways to state it."""
_TERMS_A_LINE = 5
_SIGNS = {"E": "=", "G": ">=", "L": "<="}


class Programme:
    """A problem's programme, with names that every solver accepts."""

    def __init__(self, problem: Problem) -> None:
        formulation = formulate(problem.data)
        model = self._model = _with_constant(formulation.model)
        data = formulation.data
        self._columns = _names(data, formulation.columns.values(), len(model.cost) - 1)
        self._columns.append(_CONSTANT)
        names = _names(data, formulation.rows.values(), len(model.row_upper))
        # A row with two limits is written as two, which every reader takes.
        self._rows: list[tuple[str, str, float]] = []
        copied = []
        for row, name in enumerate(names):
            low, high = model.row_lower[row], model.row_upper[row]
            sides = [("E", low)] if low == high else [("G", low), ("L", high)]
            for turn, (sense, side) in enumerate(s for s in sides if np.isfinite(s[1])):
                self._rows.append((name + "_upper" * turn, sense, side))
                copied.append(row)
        self._matrix = model.matrix[copied]
        self._comments = [
            f"Lot sizing problem {json.dumps(problem.name[:60])}",
            "Names end in the period, from 1. Stock columns count from the required level.",
            *["Pinned lots have no columns: they are in the sides and the constant."]
            * bool(problem.pins),
        ]

    def lp_lines(self) -> Iterator[str]:
        model, matrix = self._model, self._matrix
        yield from (f"\\ {comment}" for comment in self._comments)
        yield "Minimize"
        yield f" cost: {self._sum(range(len(model.cost)), model.cost)}"
        yield "Subject To"
        for row, (name, sense, side) in enumerate(self._rows):
            span = slice(matrix.indptr[row], matrix.indptr[row + 1])
            terms = self._sum(matrix.indices[span], matrix.data[span]) or f"0 {_CONSTANT}"
            yield f" {name}: {terms} {_SIGNS[sense]} {_exact(side)}"
        yield "Bounds"
        for column in np.flatnonzero(np.isfinite(model.upper) | (model.lower > 0)):
            lower, upper = _exact(model.lower[column]), _exact(model.upper[column])
            yield f" {lower} <= {self._columns[column]}" + (
                "" if upper == "inf" else f" <= {upper}"
            )
        if model.integer.any():
            yield "Generals"
            yield from (f" {self._columns[column]}" for column in np.flatnonzero(model.integer))
        yield "End"

    def mps_lines(self) -> Iterator[str]:
        model, matrix = self._model, self._matrix.tocsc()
        yield from (f"* {comment}" for comment in self._comments)
        yield from ("NAME lotsizing FREE", "ROWS", " N cost")
        yield from (f" {sense} {name}" for name, sense, _ in self._rows)
        yield "COLUMNS"
        # The last column is the constant, so a run of integers is always closed.
        integer = False
        for column, name in enumerate(self._columns):
            if model.integer[column] != integer:
                integer = not integer
                yield f" MARKER 'MARKER' '{'INTORG' if integer else 'INTEND'}'"
            yield f" {name} cost {_exact(model.cost[column])}"
            for entry in range(matrix.indptr[column], matrix.indptr[column + 1]):
                row = self._rows[matrix.indices[entry]][0]
                yield f" {name} {row} {_exact(matrix.data[entry])}"
        yield "RHS"
        yield from (f" rhs {name} {_exact(side)}" for name, _, side in self._rows if side)
        yield "BOUNDS"
        for column, name in enumerate(self._columns):
            lower, upper = model.lower[column], model.upper[column]
            if 0 < lower < upper:
                yield f" LO bound {name} {_exact(lower)}"
            if np.isfinite(upper):
                yield f" {'FX' if lower == upper else 'UP'} bound {name} {_exact(upper)}"
            elif model.integer[column]:
                # Some readers take a whole-number column with no bound for a 0 or 1.
                yield f" PL bound {name}"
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


def _names(data: Data, blocks: Iterable[Block], count: int) -> list[str]:
    names = [""] * count
    blocks = list(blocks)
    for block, kind in zip(blocks, _safe([block.name for block in blocks]), strict=True):
        owners, timed = _safe(block.ids(data)), block.index.shape[1] == data.n_periods
        prefix = kind if kind[:1].isalpha() and kind[0] not in "eE" else f"_{kind}"
        for owner, period in np.argwhere(block.index >= 0).tolist():
            names[block.index[owner, period]] = (
                f"{prefix}_{owners[owner]}" + f"_{period + 1}" * timed
            )
    # The kind `min` of the item `lot_a` reads the same as the kind `min_lot` of `a`.
    return names if len(set(names)) == count else [f"{n}_{i}" for i, n in enumerate(names, 1)]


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
