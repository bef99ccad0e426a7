"""Estimates the costs of many tables of setups, each in a small part of the time of its LP.

Capacities and supplies get prices. Each demand then takes its cheapest way through the open
setups, and the prices follow the overloads. The estimate rises towards the LP's cost, so most poor
tables are refused after a few steps. It knows nothing of limits on lots, and proves nothing.

Tables are priced side by side in lanes, which are always the last axis, so that the innermost
loops compile to vector instructions.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from lsframework.arrays import Flags2, Floats1
from lsframework_submip.family_search.ascent import ascend
from lsframework_submip.family_search.records import Batch, Lanes, Pace, Singles2, Work
from lsframework_submip.family_search.tables import Tables

if TYPE_CHECKING:
    from lsframework.lp import Formulation

_LANES = 64
_BY_ROW = ("sides", "prices", "excess", "direction")
_CACHE_LINE = 64
_SECONDS_PER_TABLE, _SECONDS_PER_STEP_AND_CELL = 3e-5, 1.1e-7
"""Turn the work into counted seconds."""
_MEMORY, _AIM = 0.9, 0.03
_BOLD_SHARE, _LAST_REACH = 0.25, 0.05
"""After this share of an ascent, its aim sinks to that part of its first distance."""


class Screen:
    """`money` is the cost of a typical plan."""

    def __init__(self, layout: Formulation, money: float) -> None:
        self._money, self._tables = money, Tables(layout, money)
        self._model = self._tables.network(), self._tables.demand(), self._tables.rows()
        (self.n_prices, n_setups), cells = self._tables.setup_load.shape, layout.data.spare.shape
        self._lanes = Lanes(
            table=np.full(_LANES, -1),
            steps=np.full(_LANES, -1),
            barred=_in_lanes(n_setups + 1),
            **{name: _in_lanes(self.n_prices) for name in _BY_ROW},
            **{name: _in_lanes() for name in ("value", "memory", "rise")},
        )
        self._work = Work(
            lot_price=_in_lanes(*cells),
            price=_in_lanes(*cells),
            wanted=_in_lanes(*cells),
            queue=_in_lanes(cells[1]),
            amount=_in_lanes(),
        )
        self.work = 0.0
        """Counted seconds so far."""

    def estimate(
        self, setups: Flags2, prices: Singles2, cutoffs: Floats1, steps: int
    ) -> tuple[Floats1, Singles2]:
        """The cost and new prices of each table. An ascent stops above its cutoff."""
        tables, bold = self._tables, int(_BOLD_SHARE * steps)
        setups = setups.reshape(len(setups), -1)
        batch = Batch(
            setups=np.ascontiguousarray(setups),
            sides=np.ascontiguousarray(tables.sides - (tables.setup_load @ setups.T).T, np.float32),
            prices=np.array(prices, dtype=np.float32),
            paid=tables.constant + (setups * tables.setup_cost).sum(axis=1),
            cutoff=cutoffs / self._money,
            value=np.zeros(len(setups)),
        )
        pace = Pace(steps, _MEMORY, _AIM, bold, _LAST_REACH ** (1 / (steps - bold)))
        taken = ascend(*self._model, batch, self._lanes, self._work, pace)
        self.work += _SECONDS_PER_TABLE * len(setups)
        self.work += _SECONDS_PER_STEP_AND_CELL * taken * self._model[0].setup.size
        return batch.value * self._money, batch.prices


def _in_lanes(*shape: int) -> Singles2:
    """Zeros that begin on a cache line, which makes the vector instructions far quicker."""
    count = math.prod(shape) * _LANES
    room = np.zeros(count + _CACHE_LINE, dtype=np.float32)
    skipped = -room.ctypes.data % _CACHE_LINE // room.itemsize
    return room[skipped : skipped + count].reshape(*shape, _LANES)
