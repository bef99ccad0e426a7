"""The changes that the lines allow, as arcs between kinds of item.

Items are of one kind if no row of the table tells them apart. So a line of 300 items in 10 setup
groups has 100 arcs. An arc from a kind to itself is a change between two of its items.
"""

from __future__ import annotations

import itertools
import weakref
from typing import Any, NamedTuple

import numpy as np

from lsframework.arrays import Floats1, Ints1

ANY = "*"


class Network(NamedTuple):
    """Items are in the order of `Data`. A line is known by its resource."""

    line: Ints1
    """[item], or -1."""
    kind: Ints1
    """[item], or -1."""
    initial: Ints1
    """[resource]: the item that a line starts on, or -1."""
    kind_names: list[str]
    kind_line: Ints1
    arc_names: list[str]
    tail: Ints1
    head: Ints1
    cost: Floats1
    time: Floats1
    barring: Ints1
    """The lines that have a row which bars a change."""

    @property
    def shared(self) -> Any:
        """[item]: whether its kind has other items."""
        return (self.kind >= 0) & (np.bincount(self.kind + 1)[self.kind + 1] > 1)


class _Kind(NamedTuple):
    line: int
    item: str | None
    """Set where a row names the item."""
    group: str | None

    @property
    def name(self) -> str:
        return self.item or self.group or ANY


_known: weakref.WeakKeyDictionary[Any, Network] = weakref.WeakKeyDictionary()


def network_of(tables: Any) -> Network:
    """From `Data.tables`. It is kept, because each filling in of a plan asks again."""
    if tables not in _known:
        _known[tables] = _build(tables)
    return _known[tables]


def _build(tables: Any) -> Network:
    on = tables.references("changeovers", "resource", "resources").tolist()
    ends = (tables.values("changeovers", end) for end in ("from", "to"))
    row_of = {key: row for row, key in enumerate(zip(on, *ends, strict=True))}
    named = {(line, end) for line, *both in row_of for end in both if end != ANY}

    ids, groups = tables.ids("items"), tables.values("items", "setup_group")
    item = tables.references("routing", "item", "items")
    resource = tables.references("routing", "resource", "resources")
    routes = (item >= 0) & np.isin(resource, on)
    line, kind = np.full((2, len(ids)), -1)
    line[item[routes]] = resource[routes]
    number: dict[_Kind, int] = {}
    for row in np.argsort(line, kind="stable")[(line < 0).sum() :].tolist():
        own = ids[row] if (line[row], ids[row]) in named else None
        kind[row] = number.setdefault(_Kind(int(line[row]), own, groups[row]), len(number))
    size = np.bincount(kind[kind >= 0])

    # The row -1 stands for none, which allows the change at no cost.
    cost, time = (np.append(tables.numbers("changeovers", name), 0) for name in ("cost", "time"))
    allowed = np.append(tables.numbers("changeovers", "allowed"), 1) > 0
    resources, arcs, arc_names = tables.ids("resources"), [], []
    for _, kinds in itertools.groupby(number, key=lambda one: one.line):
        for old, new in itertools.product(list(kinds), repeat=2):
            row = _row_between(old, new, row_of)
            if allowed[row] and (old != new or size[number[old]] > 1):
                arcs.append((number[old], number[new], row))
                arc_names.append(f"{resources[old.line]} {old.name} to {new.name}")
    tail, head, rows = np.array(arcs, dtype=np.int64).reshape(-1, 3).T
    initial = tables.references("resources", "initial_setup", "items")
    return Network(
        line=line,
        kind=kind,
        initial=np.where(np.isin(np.arange(len(resources)), on), initial, -1),
        kind_names=[f"{resources[one.line]} {one.name}" for one in number],
        kind_line=np.array([one.line for one in number], dtype=np.int64),
        arc_names=arc_names,
        tail=tail,
        head=head,
        cost=cost[rows],
        time=time[rows],
        barring=np.unique(np.array(on, dtype=np.int64)[~allowed[:-1]]),
    )


def _row_between(old: _Kind, new: _Kind, row_of: dict[tuple[Any, ...], int]) -> int:
    wildcard = () if old.group is not None and old.group == new.group else (ANY,)
    for start in (old.item, old.group, *wildcard):
        for end in (new.item, new.group, *wildcard):
            if (old.line, start, end) in row_of:
                return row_of[old.line, start, end]
    return -1
