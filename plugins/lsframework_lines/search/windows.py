"""Small MIPs on the whole model, in which most of a plan's whole numbers are held."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs
import numpy as np

from lsframework import FREE
from lsframework_lines.changeovers.network import network_of

if TYPE_CHECKING:
    from lsframework import Context
    from lsframework.arrays import Flags1, Floats1, Floats2
    from lsframework.lp import LinearModel

_FIRST_GAP, _SIZING_GAP, _WINDOW_GAP = 0.5, 0.003, 1e-5
_SIZING_NODES, _WINDOW_NODES = 1, 100


def size_lots(context: Context, lots: Floats2, order: Floats2, seconds: float) -> None:
    """Offer the best quantities for this run order. Off the lines, only these lots may be made."""
    layout, model = context.lp.formulation, _model(context)
    columns, settled = layout.settled_by("run_order", order)
    if ((settled < model.lower[columns]) | (settled > model.upper[columns])).any():
        return
    held, values = np.zeros(len(model.cost), dtype=bool), np.zeros(len(model.cost))
    held[columns], values[columns] = True, settled
    unused = layout.making_column[(lots == 0) & (network_of(context.data.tables).line < 0)[:, None]]
    held[unused[unused >= 0]] = True
    if context.best is None:
        # Any solution comes far sooner than a good one, so it is worth waiting for.
        patience = max(seconds, context.clock.remaining / 2)
        _solve(context, model, values.copy(), held, patience, gap=_FIRST_GAP)
    _solve(context, model, values, held, seconds, gap=_SIZING_GAP)


def improve(context: Context, items: Flags1, periods: Flags1, seconds: float) -> bool:
    """Free these items in these periods, and say whether the search of that came to its end.

    Other items keep their setups. The arcs that touch a free item's kind are free too, and so are
    those that close the gap which it may leave.
    """
    values, layout = context.best_values, context.lp.formulation
    if values is None:
        return False
    network, model = network_of(context.data.tables), _model(context)
    kinds = np.isin(np.arange(len(network.kind_names)), network.kind[items])
    used = np.append(values, 0)[layout.columns["change"].index] > 0.5
    beside = np.zeros((2, len(kinds), len(periods)), dtype=bool)
    np.logical_or.at(beside[0], network.tail, used & kinds[network.head, None])
    np.logical_or.at(beside[1], network.head, used & kinds[network.tail, None])
    arcs = (kinds[network.tail] | kinds[network.head])[:, None] | used
    arcs |= beside[0][network.tail] & beside[1][network.head]
    # What a period closes on reaches into the next.
    reach = periods | np.append(False, periods[:-1])
    held = model.integer.copy()
    for name, block in layout.columns.items():
        free = reach if block.index.shape[1] > 1 else np.array(True)
        if name == "change":
            free = arcs & reach
        elif name in ("setup", "making"):
            free = items[:, None] & reach
        elif name == "packs":
            free = items[:, None]
        elif name.startswith("carried"):
            free = reach | items[:, None]
        held[block.index[free & (block.index >= 0)]] = False
    return _solve(context, model, values, held, seconds, gap=_WINDOW_GAP)


def _model(context: Context) -> LinearModel:
    return context.lp.model(np.full(context.data.firm.shape, FREE, dtype=np.int8))


def _solve(
    context: Context,
    model: LinearModel,
    values: Floats1,
    held: Flags1,
    seconds: float,
    *,
    gap: float,
) -> bool:
    from lsframework.lp import MipRequest

    has_start = gap == _WINDOW_GAP
    request = MipRequest(
        seconds=seconds,
        gap=gap,
        node_limit=_WINDOW_NODES if has_start else _SIZING_NODES,
        seed=context.settings.seed,
        effort="quick",
    )
    request = attrs.evolve(request, start=values[~held]) if has_start else request
    solution = context.lp.solve_mip(model.restricted(~held, values), request)
    if solution.values is not None:
        values[~held] = solution.values
        if model.objective(values) < context.best_cost * (1 - _WINDOW_GAP):
            context.offer_solution(values)
    return solution.finished
