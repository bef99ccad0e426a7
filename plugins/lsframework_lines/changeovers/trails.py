"""Turns the programme's arcs between kinds into a run order of items, and back."""

from __future__ import annotations

import itertools
from collections import defaultdict
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lsframework_lines.changeovers.network import Network

if TYPE_CHECKING:
    from lsframework.arrays import Floats1, Floats2, Ints1, Ints2


class Trails(NamedTuple):
    """The columns that say what the lines do. A run order numbers each period's changes from 1."""

    network: Network
    change: Ints2
    """[item, period]"""
    closes: Ints2
    """[item, period]"""
    arc: Ints2
    """[arc, period]"""
    start: Ints2
    """[kind, period]: the first change of a clean line."""
    stays: Ints2
    unchanged: Ints2
    changes: Ints2
    visited: Ints2
    flow: Ints2
    """These five follow from the others. `rows` defines them."""

    def read(self, layout: Any, values: Floats1) -> Floats2:
        """The run order of a solution."""
        network, whole = self.network, np.append(np.rint(values), 0).astype(int)
        changed, closes, used, started = (whole[columns] for columns in self[1:5])
        left_on, order = network.initial.copy(), np.zeros(changed.shape)
        for period in np.flatnonzero(changed.any(axis=0)).tolist():
            exits: dict[int, list[int]] = defaultdict(list)
            for arc in np.flatnonzero(used[:, period]).tolist():
                exits[network.tail[arc]] += [network.head[arc]] * used[arc, period]
            items = np.flatnonzero(changed[:, period])
            for line in np.unique(network.line[items]).tolist():
                if left_on[line] >= 0:
                    kinds = _trail(network.kind[left_on[line]], exits)[1:]
                else:
                    kinds = _trail(
                        np.argmax(started[:, period] * (network.kind_line == line)), exits
                    )
                # Within a kind, components run before their parents, and the closing item last.
                own = items[network.line[items] == line][::-1]
                own = own[np.argsort(closes[own, period], kind="stable")]
                turns = _turns(kinds, network.kind[own].tolist())
                own = own[np.argsort(turns, kind="stable")]
                order[own, period], left_on[line] = np.arange(1, len(own) + 1), own[-1]
        return order

    def hold(self, order: Floats2) -> tuple[Ints1, Floats1]:
        """Every column, and the value that a run order gives it."""
        network = self.network
        values = {name: np.zeros(getattr(self, name).shape) for name in self._fields[1:]}
        arc_of = {
            ends: arc for arc, ends in enumerate(zip(network.tail, network.head, strict=True))
        }
        for line in np.unique(network.kind_line).tolist():
            items, left_on = np.flatnonzero(network.line == line), network.initial[line]
            for period, turns in enumerate(order[items].T):
                changes = items[np.argsort(turns, kind="stable")[(turns <= 0).sum() :]].tolist()
                sequence = [left_on] * int(left_on >= 0) + changes
                if sequence:
                    now = {name: table[:, period] for name, table in values.items()}
                    now["change"][changes], now["changes"][line] = 1, len(changes)
                    now["start"][network.kind[sequence[0]]] = left_on < 0
                    left_on = sequence[-1]
                    now["closes"][left_on] = 1
                    now["stays"][left_on] = now["unchanged"][line] = not changes
                    _follow(network.kind[sequence].tolist(), arc_of, now)
        columns = np.concatenate([table.ravel() for table in self[1:]])
        flat = np.concatenate([table.ravel() for table in values.values()])
        return columns[columns >= 0], flat[columns >= 0]


def _follow(kinds: list[int], arc_of: dict[Any, int], now: dict[str, Floats1]) -> None:
    """Count a trail's arcs. The flow to each kind comes by the arc that first leads to it."""
    now["visited"][kinds[0]], first_entries = 1, []
    for old, new in itertools.pairwise(kinds):
        if (old, new) in arc_of:
            now["arc"][arc_of[old, new]] += 1
            if not now["visited"][new]:
                first_entries.append((old, new))
        now["visited"][new] = 1
    beyond = dict.fromkeys(kinds, 1)
    for old, new in reversed(first_entries):
        now["flow"][arc_of[old, new]] = beyond[new]
        beyond[old] += beyond[new]


def _trail(first: Any, exits: dict[int, list[int]]) -> list[int]:
    """The kinds along a walk from `first` that takes each of its arcs once (Hierholzer)."""
    path, done = [int(first)], []
    while path:
        if exits[path[-1]]:
            path.append(exits[path[-1]].pop())
        else:
            done.append(path.pop())
    return done[::-1]


def _turns(trail: list[int], kinds: list[int]) -> list[int]:
    """For items of these kinds, their places on the trail. Any that it misses come after it."""
    places = defaultdict(list)
    for place, kind in reversed(list(enumerate(trail))):
        places[kind].append(place)
    return [places[kind].pop() if places[kind] else len(trail) for kind in kinds]
