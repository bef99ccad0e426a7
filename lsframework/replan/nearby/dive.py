"""Changes a plan by LPs alone, which see whole chains of supply and are not slowed by packs.

A change counts by its size over the size that it had in the solve before, which tends to a count
of the changes (reweighted L1). Lots that then have no allowed size are rounded, parents first.
"""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np
from scipy import sparse

from lsframework.arrays import Flags1, Floats1, Floats2
from lsframework.basics.budget import Clock
from lsframework.linear.adapter import load_backend
from lsframework.linear.adapter.model import LinearModel
from lsframework.linear.exact import is_whole
from lsframework.model.churn import SAME, differ, weights
from lsframework.replan.nearby.piece import Piece
from lsframework.replan.nearby.programme import Programme, Version
from lsframework.replan.nearby.sizes import (
    LEAST_CHANGE,
    USUAL_CHANGE,
    Bounds,
    Sizes,
    holding,
    holding_within,
    setup_costs,
)

DIVE_REGION, WIDEST_DIVE = 400, 1_500
"""The lots that one dive frees as a rule, and at most."""
_LEAST_WEIGHT = 0.01
"""Of its usual weight, for a lot whose churn does not count, lest all of those move."""
_NOISE = 0.35
"""The spread of the random factor on each lot's weight, which makes each dive another."""
_TINY_CHANGE = 0.01
"""As a share of an item's usual lot."""
_DESCENTS = 4
Step = tuple[Bounds, Floats1 | None]
"""Bounds, and the LP's values under them."""


class Dive:
    """The LP of one piece, kept for many dives. Arrays have an entry for each of its free lots."""

    def __init__(
        self, programme: Programme, piece: Piece, rng: np.random.Generator, clock: Clock
    ) -> None:
        self._programme, self._piece, self._rng, self._clock = programme, piece, rng, clock
        self._sizes = Sizes(programme.data, programme.old, piece.free)
        self._old, self._size = self._sizes.old, self._sizes.usual
        least = _LEAST_WEIGHT * weights(piece.free.shape)
        self._weights = np.maximum(programme.weights, least)[piece.free]
        self._model = _with_distances(piece, self._old, self._size)
        self._session: Any = None
        self._stuck: list[Bounds] = []
        """The ways to settle the lot at which the last descent failed, and NaN for other lots."""

    def run(
        self,
        now: Version,
        price: float,
        *,
        held: Floats2 | None = None,
        afresh: bool = False,
        use_spare: bool = False,
    ) -> Version | None:
        """A version that is low in churn plus `price` times its cost, or None if the dive fails.

        `held` has sizes to keep to, or NaN. Unless `afresh`, `now`'s changes are favoured.
        With `use_spare`, no component's lot shrinks, so that what its packs leave over is free.
        """
        free, old, sizes = self._piece.free, self._old, self._sizes
        self._price, self._noisy = price, self._weights * self._rng.lognormal(0, _NOISE, len(old))
        self._setup_cost = setup_costs(self._programme.data, now.lots)[free]
        lots = old if afresh else now.lots[free]
        # A lot that is there keeps its setup, since an LP would pay only for a part of it.
        lower = np.where(lots > 0, sizes.smallest, 0.0)
        if use_spare:
            lower = np.where((sizes.depth > 0) & (sizes.pack > 0), np.maximum(lower, lots), lower)
        bounds = np.minimum(lower, sizes.most), sizes.most
        if held is not None:
            bounds = holding(~np.isnan(held[free]), held[free], bounds)
        self._aim(np.where(differ(old, lots), abs(lots - old), USUAL_CHANGE * self._size), bounds)
        values = self._solve(bounds)
        if values is None and held is None:
            values = self._solve(bounds := (0 * lower, sizes.most))
        for _ in range(_DESCENTS):
            settled, self._stuck = bounds, []
            for depth in np.unique(sizes.depth).tolist():
                settled, values = self._settled(sizes.depth == depth, settled, values)
            if values is not None:
                return self._finished(values, settled, now)
            if not self._stuck:
                break
            # The lots before it left that one no size, so next time it chooses first.
            first = [holding_within(way, bounds) for way in self._stuck]
            bounds, values = self._best_of(first)
        return None

    def _settled(self, level: Flags1, bounds: Bounds, values: Floats1 | None) -> Step:
        """Choose which lots of one level change, and give those allowed sizes."""
        for _ in range(2):
            if values is not None and differ(self._old, lots := self._lots(values))[level].any():
                self._aim(np.abs(lots - self._old), bounds)
                values = self._solve(bounds)
        if values is None:
            return bounds, None
        # A tiny change weighs as much as any other, though the LP cannot see that.
        moved = np.abs(self._lots(values) - self._old)
        tiny = level & (bounds[0] < bounds[1]) & (moved < _TINY_CHANGE * self._size)
        tiny &= (bounds[0] <= self._old) & (self._old <= bounds[1])
        if (moved[tiny] > SAME * self._old[tiny]).any():
            bounds, values = self._best_of([holding(tiny, self._old, bounds), bounds])
        while values is not None:
            lots, dear = self._lots(values), self._price * self._setup_cost / self._weights
            if not (choices := self._sizes.choices(level, lots, bounds, dear)):
                whole = (self._sizes.pack > 0) | (lots == 0) | ~differ(self._old, lots)
                return holding(level & whole, self._sizes.tidied(lots), bounds), values
            ways = [holding_within(way, bounds) for way in choices]
            quiet = level & (bounds[0] < bounds[1]) & ~differ(self._old, lots)
            bounds, values = self._best_of(ways, quiet)
            if values is None:
                # Only where no size will do may another lot of this level change too.
                bounds, values = self._best_of(ways)
                self._stuck = choices
        return bounds, None

    def _lots(self, values: Floats1) -> Floats1:
        lots = values[self._piece.lot_columns]
        return np.where(lots > SAME**1.5 * self._size, lots, 0.0)

    def _aim(self, moved: Floats1, bounds: Bounds) -> None:
        # The LP hardly pays for a new setup, so the change does.
        per_change = self._noisy + self._price * self._setup_cost * (bounds[0] == 0)
        per_unit = per_change / (moved + LEAST_CHANGE * self._size)
        cost = np.concatenate([self._price * self._piece.plain.cost, per_unit, per_unit])
        if self._session is None:
            backend = load_backend(self._programme.settings.backend)
            self._session = backend.Session(attrs.evolve(self._model, cost=cost), self._clock)
        self._session.set_costs(cost)

    def _solve(self, bounds: Bounds, *, exact: bool = False) -> Floats1 | None:
        piece, (lower, upper) = self._piece, bounds
        columns = np.concatenate([piece.lot_columns, piece.making_columns])
        self._session.set_bounds(columns, np.append(lower, lower > 0), np.append(upper, upper > 0))
        values: Floats1 | None = self._session.solve(self._clock.remaining, exact=exact).values
        return values

    def _best_of(self, ways: list[Bounds], quiet: Flags1 | bool = False) -> Step:
        """By the true churn and cost of each way's LP, with the `quiet` lots left as they were."""
        best: tuple[float, Bounds, Floats1 | None] = math.inf, ways[0], None
        costs = self._piece.plain.cost
        for way in ways:
            if (values := self._solve(holding(quiet, self._old, way))) is not None:
                lots = self._lots(values)
                unpaid = self._setup_cost[(lots > 0) & (way[0] == 0)].sum()
                cost = costs @ values[: len(costs)] + unpaid
                score = self._weights[differ(self._old, lots)].sum() + self._price * cost
                best = (score, way, values) if score < best[0] else best
        return best[1:]

    def _finished(self, values: Floats1, bounds: Bounds, now: Version) -> Version | None:
        """Exact quantities for the lots that changed, and whole numbers for the rules' columns."""
        programme, piece = self._programme, self._piece
        lots, present = self._sizes.tidied(self._lots(values)), now.lots[piece.free]
        lots = np.where(differ(present, lots), lots, present)
        held = (bounds[0] == bounds[1]) | ~differ(self._old, lots) | (lots == 0)
        exact = self._solve(holding(held, lots, bounds), exact=True)
        if exact is None:
            return None
        version = programme.version(piece.whole(exact))
        whole = programme.layout.model.integer
        if is_whole(programme.layout.model, version.values):
            return programme.version(np.where(whole, np.rint(version.values), version.values))
        fractional = whole & programme.ties.follows & (version.values % 1 > 0)
        groups = np.unique(programme.ties.column_group[fractional])
        return programme.filled(version, groups, self._clock)


def _with_distances(piece: Piece, old: Floats1, size: Floats1) -> LinearModel:
    """The piece's LP, with columns for how far each lot is above its old size and below it."""
    plain, count = piece.plain, len(old)
    assert plain.magnitude is not None
    unit, places = sparse.identity(count), (np.arange(count), piece.lot_columns)
    lots = sparse.csr_array((np.ones(count), places), shape=(count, len(plain.cost)))
    return LinearModel(
        cost=np.zeros(len(plain.cost) + 2 * count),
        offset=0.0,
        lower=np.pad(plain.lower, (0, 2 * count)),
        upper=np.concatenate([plain.upper, plain.upper[piece.lot_columns], old]),
        integer=np.zeros(len(plain.cost) + 2 * count, dtype=bool),
        matrix=sparse.csr_array(sparse.bmat([[plain.matrix, None, None], [lots, -unit, unit]])),
        row_lower=np.concatenate([plain.row_lower, old]),
        row_upper=np.concatenate([plain.row_upper, old]),
        magnitude=np.concatenate([plain.magnitude, size, size]),
    )
