"""Makes a plan keep the rules of today's data, while changing few of its lots."""

from __future__ import annotations

import numpy as np

from lsframework.arrays import Floats2, Ints1
from lsframework.basics.budget import Clock
from lsframework.engine.attempt import plainly_infeasible
from lsframework.engine.settings import Settings
from lsframework.linear.elastic import elastic
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem
from lsframework.model.tolerances import COST
from lsframework.replan.nearby.dive import DIVE_REGION, WIDEST_DIVE, Dive
from lsframework.replan.nearby.net_change import fitted, net_change
from lsframework.replan.nearby.piece import Aim, Piece
from lsframework.replan.nearby.programme import Checked, Programme, Version
from lsframework.replan.nearby.regions import Regions

_FIRST_REGION, _GROWTH = 30, 2
LARGEST_REGION = 4_000
"""In lots. Beyond this, a search from scratch is quicker than a MIP."""
_ALL_DECISIONS_COLUMNS = 20_000
"""Up to this size, even decisions that keep the rules are made again, in case that is cheaper."""
_REGION_GAP, _WHOLE_GAP = 0.05, 0.5
_WORST_SHARE = 0.5
_TRY_SHARE = 0.5
"""Of the time that is left, for one region."""


def repair(problem: Problem, plan: Plan, settings: Settings, clock: Clock) -> Plan | None:
    """A checked plan near `plan`, or None if none was found in time. It proves nothing."""
    found = mend(Programme(problem, plan, settings), plan, clock)
    return found and found.plan


def mend(
    programme: Programme, plan: Plan, clock: Clock, *, dives: int = 2, by_mip: bool = True
) -> Checked | None:
    """`plan` with its own lots if they can stand, or else with as few changes as is quickly found.

    A few dives mend most plants that they can see whole. Otherwise stock is mended by netting,
    which is quick at any size. Each rule that is still broken then gets a dive or a MIP on the lots
    round it, and on more of them if that fails. The last resort is the whole MIP.
    """
    data, order = programme.data, programme.order
    if plainly_infeasible(data):
        return None
    lots = fitted(data, programme.lots_of(plan))
    version = _decided(programme, lots, programme.checker.decisions(plan), clock)
    regions, seen_whole = Regions(programme), 0 < programme.may_change.sum() <= WIDEST_DIVE
    for _ in range(dives if seen_whole and programme.broken(version).any() else 0):
        dived = _dived(programme, programme.whole(version), version, regions, clock)
        if found := programme.checked(dived):
            return found
    if programme.broken(version).any():
        decisions = order.decisions_for_checker(programme.layout.decisions(version.values))
        if not np.array_equal(netted := _netted(programme, lots, decisions, data.required), lots):
            version = _decided(programme, netted, decisions, clock)
    while len(rows := np.flatnonzero(programme.broken(version))):
        periods = programme.ties.row_period[rows] % (data.n_periods + 1)
        row = int(rows[periods.argmin()])
        mended = None if seen_whole else _dived_at(programme, regions, version, row, clock)
        if mended is None and by_mip:
            mended = _solved_at(programme, regions, version, row, clock)
        if mended is None and by_mip and programme.may_change.sum() <= LARGEST_REGION:
            aim, piece = Aim(cost=programme.usual_price(version.cost)), programme.whole(version)
            mended = programme.solve(piece, aim, clock, nodes=None, gap=_WHOLE_GAP).version
        if mended is None or programme.broken(mended).sum() >= len(rows):
            return None
        version = mended
    return programme.checked(version)


def topped_up(programme: Programme, found: Checked, plan: Plan, clock: Clock) -> Checked:
    """`found` may keep the rules only by letting new demand down. Netting may serve it for less.

    New demand is what `plan`'s own decisions do not already leave open or lose. It may also
    have eaten a priced safety stock, so the items that pay most for that get theirs back.
    """
    data, decisions = programme.data, programme.checker.decisions(plan)
    level = data.required
    if charged := found.verdict.charges.get("below_safety_stock"):
        paid = programme.order.moved(charged.values, "items").sum(axis=1, keepdims=True)
        level = np.where(paid > _WORST_SHARE * paid.max(), data.safety_stock, level)
    lots = _netted(programme, found.version.lots, decisions, level)
    if np.array_equal(lots, found.version.lots):
        return found
    other = programme.checked(_decided(programme, lots, decisions, clock))
    return other if other and other.verdict.cost < found.verdict.cost * (1 - COST) else found


def _netted(
    programme: Programme, lots: Floats2, decisions: dict[str, Floats2], level: Floats2
) -> Floats2:
    stock = programme.order.moved(programme.verdict(lots, decisions).stock, "items")
    return net_change(programme.data, lots, stock - level)


def _dived(
    programme: Programme, piece: Piece, version: Version, regions: Regions, clock: Clock
) -> Version | None:
    dive = Dive(programme, piece, regions.rng, clock.share(_TRY_SHARE))
    return dive.run(version, programme.usual_price(version.cost))


def _decided(
    programme: Programme, lots: Floats2, decisions: dict[str, Floats2], clock: Clock
) -> Version:
    """The lots with the cheapest decisions, such as backlog, wherever some keep the rules."""
    version, ties = programme.guess(lots, decisions), programme.ties
    if not programme.data.rules:
        return version
    doubtful = np.unique(ties.row_group[programme.broken(version)])
    groups = doubtful
    if len(version.values) <= _ALL_DECISIONS_COLUMNS:
        groups = np.unique(ties.column_group[ties.follows])
    filled = programme.filled(version, groups, clock.share(_TRY_SHARE))
    if filled is None and len(doubtful):
        hopeless = _hopeless(programme, version, doubtful, clock)
        filled = programme.filled(version, np.setdiff1d(groups, hopeless), clock.share(_TRY_SHARE))
    # A short search may end on worse decisions than the plan's own.
    return (
        version if filled is None or (not len(doubtful) and filled.cost > version.cost) else filled
    )


def _hopeless(programme: Programme, version: Version, groups: Ints1, clock: Clock) -> Ints1:
    """Those of `groups` whose rows no decisions can keep."""
    piece = programme.piece(version, np.zeros_like(programme.may_change), groups)
    model = piece.model(Aim(churn=0, cost=1))
    loose = elastic(model, np.arange(len(model.row_lower)), np.zeros(0, dtype=np.int64))
    values = programme.solve_lp(loose, clock).values
    if values is None:
        return groups
    nearest = programme.version(piece.whole(values))
    wrong = programme.ties.row_group[programme.broken(nearest)]
    # The LP's whole numbers may be fractions, which would hide a group that cannot be kept.
    fractional = programme.layout.model.integer & (nearest.values % 1 > 0)
    return np.union1d(wrong, programme.ties.column_group[fractional])


def _dived_at(
    programme: Programme, regions: Regions, version: Version, row: int, clock: Clock
) -> Version | None:
    """The version with the group of this row put right, and no other made worse."""
    group = programme.ties.row_group[row : row + 1]
    for wider, size in enumerate((DIVE_REGION // 4, DIVE_REGION, WIDEST_DIVE), start=1):
        scope = regions.around(regions.at_row(row, version), size, version, wider)
        piece = programme.piece(version, scope, group, mended=False)
        if scope.any() and (found := _dived(programme, piece, version, regions, clock)):
            return found
    return None


def _solved_at(
    programme: Programme, regions: Regions, version: Version, row: int, clock: Clock
) -> Version | None:
    """The same by a MIP, on more and more lots."""
    group, possible = programme.ties.row_group[row : row + 1], programme.may_change
    aim = Aim(cost=programme.usual_price(version.cost))
    size, wider = _FIRST_REGION, 0
    while clock.remaining > 0 and size < min(possible.sum(), LARGEST_REGION):
        free = regions.around(regions.at_row(row, version), size, version, wider)
        piece = programme.piece(version, free, group, mended=False)
        found = programme.solve(piece, aim, clock.share(_TRY_SHARE), gap=_REGION_GAP).version
        if found is not None:
            return found
        size, wider = _GROWTH * size, wider + 1
    return None
