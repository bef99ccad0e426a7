"""Builds the streams of `records` from a formulation: its items, their packs, and its families."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import sparse

from lsframework import Effect
from lsframework.arrays import Flags1, Floats1, Floats2, Ints1
from lsframework_cuts.needs import Needs, columns_of, needs_of
from lsframework_cuts.small_lp.algebra import added, picking, product, with_constants
from lsframework_cuts.small_lp.kernels.records import KINDS, LOTS, OUTPUT, Streams

if TYPE_CHECKING:
    from lsframework.lp import Formulation


class _Group(NamedTuple):
    """Some streams. `terms` has a matrix for each kind, with a row for each stream and slot."""

    terms: list[sparse.csr_array]
    needed: Floats2
    largest: Floats2
    least: Floats2
    last: Ints1
    is_item: Flags1
    is_carried: Flags1


def streams_of(
    layout: Formulation, always_open: Flags1
) -> tuple[Streams, sparse.csr_array, sparse.csr_array]:
    """The streams, their expressions, and the room that each family's setup leaves unused."""
    data, groups, rooms = layout.data, [], []
    decided = np.bincount(data.makes, ~always_open, data.n_items) > 0
    earlier = np.zeros(data.spare.shape)
    for account, needs in enumerate(needs_of(layout)):
        items = _items(layout, needs)
        new = decided & ((needs.needed != earlier).any(axis=1) | (account == 0))
        groups += [_chosen(items, new), _packs(layout, items, new)]
        for family in () if account else _families(layout, items):
            groups.append(family)
            most = np.where(np.isfinite(family.largest), family.largest, 0).ravel()
            room = family.terms[LOTS].multiply(most[:, None]) - family.terms[OUTPUT]
            rooms.append(sparse.csr_array(room)[np.flatnonzero(most > 0)])
        earlier = needs.needed
    needed, largest, least, last, is_item, is_carried = (
        np.concatenate(tables) for tables in list(zip(*groups, strict=True))[1:]
    )
    typical = (needed[:, -1] - needed[:, 0]) / data.n_periods + least.max(axis=1)
    expressions = sparse.vstack([group.terms[kind] for kind in KINDS for group in groups], "csr")
    streams = Streams(needed, largest, least, last, is_item, is_carried, typical)
    return streams, expressions, sparse.vstack([expressions[:0], *rooms], "csr")


def _items(layout: Formulation, needs: Needs) -> _Group:
    """A stream for every item, by period of arrival."""
    assert needs.arrived is not None and needs.arrived_offset is not None
    data, width = layout.data, len(layout.model.cost) + 1
    cells, zeros = np.arange(data.spare.size).reshape(data.spare.shape), np.zeros(data.spare.size)
    into_slots = picking(_in_slots(cells, -1), cells.size)
    late, otherwise = (with_constants(rows, zeros) for rows in (needs.late, needs.otherwise))
    arrived = with_constants(needs.arrived, (needs.arrived_offset - needs.needed).ravel())
    before = picking(np.where(np.arange(data.n_periods) > 0, cells - 1, -1), cells.size)
    excused = added(otherwise, -before @ otherwise)

    arrival = np.arange(data.n_periods) + data.lead_time[:, None]
    arrival = np.where(arrival < data.n_periods, data.makes[:, None] * data.n_periods + arrival, -1)
    by_arrival = sparse.csr_array(picking(arrival, cells.size).T)

    def of_lots(columns: Any, weights: Any = 1.0) -> sparse.csr_array:
        return by_arrival @ picking(columns, width, weights)

    carried = columns_of(layout, "carried")
    # A firm lot may stand for a setup, so no run passes through one.
    runs = (carried >= 0).any(axis=1, keepdims=True) & data.in_window & (data.firm == 0)
    runs &= Effect.CARRY_OVER in data.effects
    begins = runs & ~_in_slots(runs, False)[:, :-1]
    own = of_lots(np.where(runs, layout.setup_column, layout.making_column))
    terms = [
        added(arrived, late, otherwise),
        late,
        excused,
        of_lots(layout.quantity_column, data.good[:, None]),
        of_lots(layout.making_column),
        own + of_lots(carried, runs),
        own + of_lots(carried, begins),
    ]
    lots = (layout.making_column >= 0) & (arrival >= 0)
    largest, least = np.zeros(cells.size), np.full(cells.size, np.inf)
    np.maximum.at(largest, arrival[lots], (data.max_lot * data.good[:, None])[lots])
    np.minimum.at(least, arrival[lots], (data.min_lot * data.good[:, None])[lots])
    least[least == np.inf] = 0
    return _Group(
        [sparse.csr_array(into_slots @ rows) for rows in terms],
        _in_slots(needs.needed, 0.0),
        _in_slots(largest.reshape(cells.shape), 0.0),
        _in_slots(least.reshape(cells.shape), 0.0),
        data.checked_stop.astype(np.int64),
        np.ones(data.n_items, dtype=bool),
        np.bincount(data.makes, runs.any(axis=1), data.n_items) > 0,
    )


def _packs(layout: Formulation, items: _Group, wanted: Flags1) -> _Group:
    """Again the items that have one way and come in packs, with a pack as the lot."""
    data = layout.data
    wanted = wanted & (data.multiple > 0) & (np.bincount(data.makes, minlength=data.n_items) == 1)
    group, pack = _chosen(items, wanted), (data.multiple * data.good)[wanted, None]
    largest = np.broadcast_to(pack, group.needed.shape)
    group.terms[LOTS] = sparse.csr_array(group.terms[OUTPUT].multiply(1 / largest.reshape(-1, 1)))
    return group._replace(largest=largest, is_item=~group.is_item)


def _families(layout: Formulation, items: _Group) -> Iterator[_Group]:
    """For each family and resource, the hours of the members that have one way, by start."""
    if Effect.FAMILIES not in layout.data.effects:
        return
    data, model, setups = layout.data, layout.model, columns_of(layout, "family_setup")
    slots, constant = np.arange(data.n_periods + 1), len(model.cost)
    one_way = np.bincount(data.makes, minlength=data.n_items) == 1
    family_of = np.where(one_way, data.tables.references("items", "family", "families"), -1)
    hours = data.unit_time.min(axis=1, initial=np.inf) / data.good[data.route_item]
    keys = np.column_stack([family_of[data.route_item], data.route_resource])
    for family, resource in np.unique(keys[(keys[:, 0] >= 0) & (hours > 0)], axis=0).tolist():
        routes = (keys == (family, resource)).all(axis=1) & (hours > 0)
        members = data.route_item[routes]
        later = np.minimum(slots + data.lead_time[members, None], data.n_periods)
        cells = members[:, None] * len(slots) + later
        weights = np.broadcast_to(hours[routes, None], cells.shape)
        entries = weights.ravel(), (np.tile(slots, len(members)), cells.ravel())
        summing = sparse.csr_array(entries, shape=(len(slots), items.needed.size))
        terms = [product(summing, rows) for rows in items.terms]
        columns = np.append(-1, np.where(setups[family] >= 0, setups[family], constant))
        terms[LOTS] = picking(columns, constant + 1)
        last = max(int((items.last - data.lead_time)[members].min()), 0)
        largest = np.append(0.0, _hours_after_setup(layout, resource, setups[family]))
        largest[last + 1 :] = 0
        needed, no = (summing @ items.needed.ravel())[None], np.zeros(1, dtype=bool)
        yield _Group(terms, needed, largest[None], 0 * needed, np.array([last]), no, no)


def _hours_after_setup(layout: Formulation, resource: int, setups: Ints1) -> Floats1:
    """The most that a resource can give in each period, once these setups have their time."""
    model, rows = layout.model, layout.capacity_row[resource]
    entries = model.matrix[rows].tocoo()
    held = np.where(entries.data < 0, model.upper[entries.col], entries.col == setups[entries.row])
    taken = np.bincount(entries.row, entries.data * held, len(rows))
    return np.maximum(model.row_upper[rows] - taken, 0)


def _chosen(group: _Group, wanted: Flags1) -> _Group:
    rows = np.flatnonzero(np.repeat(wanted, group.needed.shape[1]))
    terms = [of_kind[rows] for of_kind in group.terms]
    return _Group._make([terms, *(table[wanted] for table in group[1:])])


def _in_slots(table: Any, before: Any) -> Any:
    return np.pad(table, ((0, 0), (1, 0)), constant_values=before)
