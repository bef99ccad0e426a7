"""One problem's programme, in which a plan can be changed a few lots at a time."""

from __future__ import annotations

import math
from typing import NamedTuple

import attrs
import numpy as np

from lsframework.arrays import Flags1, Flags2, Floats1, Floats2, Ints1
from lsframework.basics.budget import Clock
from lsframework.engine.checking import Order
from lsframework.engine.settings import Settings
from lsframework.linear.adapter import load_backend
from lsframework.linear.adapter.model import LinearModel, MipRequest, Solution
from lsframework.linear.exact import solve_exactly
from lsframework.linear.formulation import formulate, store
from lsframework.model import churn
from lsframework.model.checker import Check, Checker
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import DUST, SMALLEST_GAP
from lsframework.replan.nearby.piece import LEEWAY, Aim, Piece
from lsframework.replan.nearby.ties import Ties

NO_GROUPS: Ints1 = np.zeros(0, dtype=np.int64)
_LEEWAYS = (0.0, 1e-10, 1e-8, LEEWAY)
"""Unchanged lots stay exactly as they were if they can, and otherwise move as little as will do."""
_FILLING_SECONDS = 1.0
_QUICK_NODES = 30
_SHARE_OF_A_CHANGE = 0.3
"""A short search stops once it cannot gain this share of the lightest change."""
_CHURN_FOR_ALL_COST = 10.0
"""By default, 1% of the cost is worth changing a tenth of the lots."""


@attrs.frozen(kw_only=True, eq=False)
class Version:
    """Values for every column. Tables are in the order of `Data`, without the pinned lots."""

    values: Floats1
    lots: Floats2
    cost: float
    churn: float


class Checked(NamedTuple):
    """A version that the checker has passed."""

    version: Version
    plan: Plan
    verdict: Check


class Answer(NamedTuple):
    version: Version | None
    solution: Solution
    """The solver's own, with its bound on the piece's objective."""


class Programme:
    """Churn is counted against `old`. Only the cells in `counted` weigh, if that is given."""

    def __init__(
        self, problem: Problem, old: Plan, settings: Settings, counted: Flags2 | None = None
    ) -> None:
        self.data, self.checker, self.settings = problem.data, Checker(problem), settings
        self.order = Order(self.checker)
        self.layout = formulate(self.data)
        self.ties = Ties(self.layout)
        self.may_change = self.layout.quantity_column >= 0
        self.old = self.lots_of(old)
        self.weights = churn.weights(self.old.shape)
        if counted is not None:
            self.weights *= self.order.moved(counted.astype(float), "items")
        self._backend = load_backend(settings.backend)
        self._sizes = abs(self.layout.model.matrix)

    def lots_of(self, plan: Plan) -> Floats2:
        return self.order.for_solvers(self.checker.table(plan))

    def usual_price(self, cost: float) -> float:
        """How much churn a unit of money is worth, where nothing else says."""
        weight = max(1.0, float(churn.weights(self.old.shape)[self.old > 0].sum()))
        return _CHURN_FOR_ALL_COST * weight / cost if cost > 0 else 1.0

    def verdict(self, lots: Floats2, decisions: dict[str, Floats2]) -> Check:
        """The checker's, on lots in the order of `Data` and decisions in its own."""
        return self.checker.check(self.order.for_checker(lots), decisions, strict=True, limit=1)

    def guess(self, lots: Floats2, decisions: dict[str, Floats2]) -> Version:
        """Values for a plan, read from the checker's verdict. They may break rows."""
        layout, data, moved = self.layout, self.data, self.order.moved
        verdict = self.verdict(lots, decisions)
        assert verdict.set_up is not None
        values = np.zeros(len(layout.model.cost))
        set_up = moved(verdict.set_up.astype(float), "items")
        known = {
            name: moved(figure.values, figure.table) for name, figure in verdict.figures.items()
        }
        known |= {
            "make": lots,
            "setup": set_up,
            "pinned_setup": set_up,
            "making": lots > 0,
            "packs": np.rint(lots / np.where(data.multiple > 0, data.multiple, 1)[:, None]),
            "stock": moved(verdict.stock, "items") - data.required,
            "overtime": verdict.overtime,
        }
        for name, block in layout.columns.items():
            if name in known and known[name].shape == block.index.shape:
                store(values, block.index, known[name])
        for name in self.checker.listed:
            columns, settled = layout.settled_by(name, known[name])
            values[columns] = settled
        return self.version(np.clip(values, layout.model.lower, layout.model.upper))

    def version(self, values: Floats1) -> Version:
        lots = self.layout.quantities(values)
        changed = float(self.weights[churn.differ(self.old, lots)].sum())
        cost = self.layout.model.objective(values)
        return Version(values=values, lots=lots, cost=cost, churn=changed)

    def broken(self, version: Version) -> Flags1:
        """The rows that a version misses by more than rounding."""
        model = self.layout.model
        assert model.magnitude is not None
        flows = np.where(self.ties.follows & ~model.integer, model.magnitude, 0)
        sizes = self._sizes @ np.maximum(version.values, flows)
        return np.asarray(model.violation(version.values) > DUST * sizes)

    def checked(self, version: Version | None) -> Checked | None:
        """The version as a plan, if it keeps every rule and makes nothing needlessly."""
        if version is None:
            return None
        decisions = self.order.decisions_for_checker(self.layout.decisions(version.values))
        pack = np.where(self.data.multiple > 0, self.data.multiple, 1)[:, None]
        whole = np.where(self.data.multiple[:, None] > 0, np.rint(version.lots / pack) * pack, 0)
        tidy = np.where(churn.differ(whole, version.lots), version.lots, whole)
        tidy = np.where(np.abs(version.lots - self.old) <= DUST * self.old, self.old, tidy)
        for lots in (tidy, version.lots):
            verdict = self.verdict(lots, decisions)
            if verdict.feasible and not verdict.warnings:
                plan = self.checker.plan(self.order.for_checker(lots), verdict)
                return Checked(version, plan, verdict)
        return None

    def taken(self, plan: Plan) -> Checked:
        """A plan that a search of this problem has found, and so has checked."""
        lots, decisions = self.lots_of(plan), self.checker.decisions(plan)
        version = self.guess(lots, decisions)
        groups = np.unique(self.ties.row_group[self.broken(version)])
        version = self.filled(version, groups, Clock(_FILLING_SECONDS)) or version
        return Checked(version, plan, self.verdict(lots, decisions))

    def filled(self, version: Version, groups: Ints1, clock: Clock) -> Version | None:
        """The same lots, with the cheapest values in these groups that keep their rows."""
        piece, aim = (
            self.piece(version, np.zeros_like(self.may_change), groups),
            Aim(churn=0, cost=1),
        )
        if not len(groups) or not len((model := piece.model(aim)).cost):
            return version
        if model.integer.any():
            return self.solve(piece, aim, clock, gap=SMALLEST_GAP).version
        values = self.solve_lp(model, clock).values
        return None if values is None else self.version(piece.whole(values))

    def piece(
        self, version: Version, free: Flags2, groups: Ints1 = NO_GROUPS, *, mended: bool = True
    ) -> Piece:
        """Frees these lots and groups. Unless `mended`, other groups may stay as broken as now."""
        excused = np.zeros(len(self.layout.model.row_lower), dtype=bool)
        if not mended:
            excused = self.broken(version) & ~np.isin(self.ties.row_group, groups)
        kept = self.ties.columns_for(free, groups)
        return Piece(self.layout, version.values, kept, excused, self.old, self.weights)

    def whole(self, version: Version) -> Piece:
        """Frees everything."""
        return self.piece(version, self.may_change, self.ties.column_group)

    def solve(
        self,
        piece: Piece,
        aim: Aim,
        clock: Clock,
        *,
        from_start: bool = False,
        exact: bool = False,
        nodes: int | None = _QUICK_NODES,
        gap: float | None = None,
    ) -> Answer:
        """A short search of a piece or, if `exact`, one that goes on to a proof."""
        model = piece.model(aim)
        if not len(model.cost) or clock.remaining <= 0:
            return Answer(None, Solution())
        request = MipRequest(
            seconds=clock.remaining,
            gap=SMALLEST_GAP if exact else gap or self._fine_gap(model, piece),
            node_limit=self.settings.node_limit if exact else nodes,
            seed=self.settings.seed,
            start=piece.start() if from_start else None,
            effort="quick" if from_start and not exact else "default",
        )
        if exact:
            solution = solve_exactly(self._backend, model, request, clock)
        else:
            solution = self._backend.solve_mip(model, request, clock)
        if solution.values is None:
            return Answer(None, solution)
        return Answer(self._settle(piece, solution.values, aim), solution)

    def solve_lp(self, model: LinearModel, clock: Clock, *, exact: bool = True) -> Solution:
        """Whole numbers are relaxed."""
        session = self._backend.Session(model, clock)
        solution: Solution = session.solve(clock.remaining, cold=True, exact=exact)
        session.release()
        return solution

    def _fine_gap(self, model: LinearModel, piece: Piece) -> float:
        lightest, present = 1 / self.data.n_periods, model.objective(piece.start())
        return _SHARE_OF_A_CHANGE * lightest / max(present, lightest)

    def _settle(self, piece: Piece, found: Floats1, aim: Aim) -> Version | None:
        """A solver misses rows by its tolerance, so the quantities are solved for once more."""
        for leeway in _LEEWAYS:
            # With its whole numbers fixed the LP is quick, and a found plan is worth the wait.
            values = self.solve_lp(piece.settled(found, leeway), Clock(math.inf)).values
            if values is not None:
                version = self.version(piece.whole(values))
                if version.cost <= aim.most_cost * (1 + DUST):
                    return version
        return None
