"""What the kernel that separates cuts reads and writes.

A *stream* is one flow of goods over time: an item with all above it, or the hours of a family.
Slot 0 stands for all before the first period, and slot p for period p - 1. In every plan

    surplus(p) - late(p) = surplus(p - 1) - late(p - 1) + output(p) + excused(p) - need(p)

and none of these terms is negative. Each is an *expression*: a sum over the LP's columns.
"""

from __future__ import annotations

from typing import NamedTuple

from lsframework.arrays import Flags1, Floats1, Floats2, Ints1, Ints2

SURPLUS, LATE, EXCUSED, OUTPUT, LOTS, RUN_BEGINS, RUN_GOES_ON = KINDS = range(7)
"""`LOTS` is whole, and there is no output without it. Where setups are carried, a run of periods
has no output unless it counts `RUN_BEGINS` in its first or `RUN_GOES_ON` in a later one."""


class Streams(NamedTuple):
    """Tables are [stream, slot]. Expressions are numbered by kind, then stream, then slot."""

    needed: Floats2
    """The sum of the needs so far."""
    largest: Floats2
    """The most output for each of `LOTS`."""
    least: Floats2
    last: Ints1
    """Each stream's last slot."""
    is_item: Flags1
    """Others are only rounded, since their items' cuts say the rest."""
    is_carried: Flags1
    typical: Floats1
    """The size against which a miss is measured."""


class Expressions(NamedTuple):
    """A sparse matrix by rows, whose last column is a constant."""

    start: Ints1
    column: Ints1
    weight: Floats1
    plain_sizes: Floats1
    """The rows after those of the streams are cuts as they stand. These are their sizes."""


class Work(NamedTuple):
    """One thread's scratch, and the cuts that it has found: `row @ columns >= at_least`."""

    level: Floats1
    """Each expression's value."""
    total: Floats1
    """The cut that is being summed, by column."""
    gross: Floats1
    least: Floats2
    """[slot and state, segment]: the table of a shortest path."""
    choice: Ints2
    begun: Ints2
    """[segment, state]: the segment before it, or -1."""
    counts: Ints1
    """Of cuts, and of entries."""
    start: Ints1
    column: Ints1
    weight: Floats1
    at_least: Floats1
