"""Sets of setups that are worth deciding together. Each takes a wanted size."""

from __future__ import annotations

import numpy as np

from lsframework import Context
from lsframework.arrays import Flags2, Floats2, Ints1


def related_items(context: Context, size: int) -> Flags2:
    """A connected part of the bill, over all periods or a long span."""
    span = _span(context, int(context.rng.choice([8, 12, 24])))
    return _block(context, _grow(context, max(2, size // len(span)), by_resource=0.2), span)


def one_resource(context: Context, size: int) -> Flags2:
    """Items that compete for time, over a few periods."""
    span = _span(context, int(context.rng.integers(4, 9)))
    return _block(context, _grow(context, max(2, size // len(span)), by_resource=0.8), span)


def span_of_periods(context: Context, size: int) -> Flags2:
    """As many items as fit, over a few periods."""
    span = _span(context, max(3, size // context.data.n_items))
    return _block(context, _grow(context, max(2, size // len(span) + 1), by_resource=0.3), span)


def disputed(context: Context, size: int) -> Flags2:
    """Setups near one another on which the best plan and the root's relaxation disagree."""
    relaxation, best = context.root.relaxation, context.best
    if relaxation is None or relaxation.setups is None or best is None:
        return span_of_periods(context, size)
    return span_of_periods(context, 3 * size) & (np.abs(relaxation.setups - (best > 0)) > 0.05)


def differences(context: Context, plan: Floats2, size: int) -> list[Flags2]:
    """The setups in which `plan` differs from the best, in overlapping spans of about `size`."""
    assert context.best is not None
    differs = (plan > 0) != (context.best > 0)
    so_far = np.cumsum(differs.sum(axis=0))
    starts = range(0, max(int(so_far[-1]) - size // 3, 1), max(2 * size // 3, 1))
    spans = (differs & (so_far > start) & (so_far <= start + size) for start in starts)
    return [span for span in spans if span.any()]


def _span(context: Context, length: int) -> Ints1:
    """Positions counted from the start of a window. Those at either end are not drawn less."""
    longest = int((context.data.stop - context.data.first).max())
    length = max(1, min(length, longest))
    start = np.clip(context.rng.integers(-1, longest - length + 2), 0, longest - length)
    return np.arange(start, start + length)


def _block(context: Context, items: list[int], span: Ints1) -> Flags2:
    data = context.data
    block = np.zeros(data.in_window.shape, dtype=bool)
    shift = data.first[items, None] if data.synchronised else 0
    block[np.array(items)[:, None], np.minimum(span + shift, data.n_periods - 1)] = True
    return block


def _grow(context: Context, count: int, by_resource: float) -> list[int]:
    """Items reached by a random walk along arcs, and across resources, families and ways."""
    data, rng = context.data, context.rng
    if count >= data.n_items:
        return list(range(data.n_items))
    family = data.tables.references("items", "family", "families")
    chosen = [int(rng.integers(data.n_items))]
    for attempt in range(20 * count):
        item = chosen[rng.integers(len(chosen))]
        uses = data.use_arc[data.use_start[item] : data.use_start[item + 1]]
        components = data.arc_component[data.arc_start[item] : data.arc_start[item + 1]]
        near = np.concatenate([data.arc_parent[uses], components])
        if data.rules:
            kin = (data.makes == data.makes[item]) | ((family == family[item]) & (family >= 0))
            kin[item] = False
            near = np.concatenate([near, rng.permutation(np.flatnonzero(kin))[: len(near) + 1]])
        resources = data.route_resource[data.route_start[item] : data.route_start[item + 1]]
        if len(resources) and (not len(near) or rng.random() < by_resource):
            near = data.route_item[data.route_resource == rng.choice(resources)]
        stuck = not len(near) or attempt > 10 * count
        reached = int(rng.integers(data.n_items) if stuck else rng.choice(near))
        if reached not in chosen:
            chosen.append(reached)
        if len(chosen) == count:
            break
    return chosen
