"""One problem's small LP with its cuts, and one thread's solver for it."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from lsframework.arrays import Floats1
from lsframework.lp import load_backend
from lsframework_cuts.small_lp.kernels.records import Expressions, Work
from lsframework_cuts.small_lp.kernels.separation import separate
from lsframework_cuts.small_lp.presolve import Presolve
from lsframework_cuts.small_lp.streams import streams_of

if TYPE_CHECKING:
    from lsframework import Context, Node
    from lsframework.lp import Formulation, Solution, WarmStart

_LONGEST_SPAN = 64
_ENTRIES_A_CUT = 40
"""The room for a round's cuts. Those that find none wait for the next."""


class Programme:
    """What all threads share, and none changes."""

    def __init__(self, layout: Formulation) -> None:
        presolve = Presolve(layout)
        self.streams, of_streams, of_families = streams_of(layout, presolve.always_open)
        plain = sparse.vstack([presolve.left_out, of_families], "csr")
        self.presolved, rows = presolve.finish(sparse.vstack([of_streams, plain], "csr"))
        # A row's size is that of its side or, if it has none, of its whole columns' terms.
        sizes = abs(plain) @ np.append(layout.model.integer, 1.0) / layout.data.n_periods
        self.expressions = Expressions(
            rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data, sizes
        )


class Solver:
    """A session that holds the small LP, and the scratch for separating against it."""

    def __init__(self, context: Context, programme: Programme) -> None:
        self._programme = programme
        span = self.longest_span = min(context.data.n_periods, _LONGEST_SPAN)
        model = programme.presolved.model
        self._session = load_backend(context.settings.backend).Session(model, context.clock)
        self._bounds = model.lower, model.upper
        width, terms = len(model.cost) + 1, programme.expressions
        cuts = 3 * programme.streams.needed.size + len(terms.plain_sizes)
        entries, table = _ENTRIES_A_CUT * cuts + 2 * width, (2 * span + 2, span + 1)
        self._work = Work(
            level=np.zeros(len(terms.start) - 1),
            total=np.zeros(width),
            gross=np.zeros(width),
            least=np.zeros(table),
            choice=np.zeros(table, dtype=np.int64),
            begun=np.zeros((span + 1, 2), dtype=np.int64),
            counts=np.zeros(2, dtype=np.int64),
            start=np.zeros(cuts + 1, dtype=np.int64),
            column=np.zeros(entries, dtype=np.int64),
            weight=np.zeros(entries),
            at_least=np.zeros(cuts),
        )

    @property
    def usable(self) -> bool:
        return bool(self._session.usable)

    def move_to(self, node: Node, start: WarmStart | None) -> None:
        """Take a node's bounds, and no cuts but those of `start`."""
        lower, upper = self._programme.presolved.bounds(node)
        changed = np.flatnonzero((lower != self._bounds[0]) | (upper != self._bounds[1]))
        if len(changed):
            self._session.set_bounds(changed, lower[changed], upper[changed])
        self._bounds = lower, upper
        self._session.start_from(start, near=bool(start and node.depth))

    def solve(self, seconds: float, enough: float = math.inf) -> Solution:
        return self._session.solve(seconds, enough=enough)

    def warm_start(self, solution: Solution) -> WarmStart:
        return self._session.warm_start(solution)

    def add_cuts(self, values: Floats1, span: int, miss: float) -> bool:
        """Add those that `values` miss by the share `miss`, and say whether there were any."""
        programme, work = self._programme, self._work
        separate(programme.streams, programme.expressions, np.append(values, 1.0), span, miss, work)
        cuts, entries = work.counts
        if cuts:
            parts = work.weight[:entries], work.column[:entries], work.start[: cuts + 1]
            matrix = sparse.csr_array(parts, shape=(cuts, len(values)))
            self._session.add_rows(matrix, work.at_least[:cuts])
        return bool(cuts)
