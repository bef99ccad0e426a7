"""The compiled search for cuts that an LP's solution misses. `records` has the notation."""

from __future__ import annotations

import math

from lsframework.arrays import Floats1
from lsframework.kernels import helper, kernel
from lsframework_cuts.small_lp.kernels.records import (
    EXCUSED,
    LATE,
    LOTS,
    OUTPUT,
    RUN_BEGINS,
    RUN_GOES_ON,
    SURPLUS,
    Expressions,
    Streams,
    Work,
)

_CANCELLED = 1e-13
"""A sum of coefficients below this share of their size is 0."""
_LEAST_REMAINDER = 1e-3
"""Rounding is not tried on a need that is this near to a whole number of lots."""
_ALONE, _IN_RUN = 0, 1


@helper
def _number(streams: Streams, kind: int, stream: int, slot: int) -> int:
    count, slots = streams.needed.shape
    return (kind * count + stream) * slots + slot


@helper
def _level(streams: Streams, work: Work, kind: int, stream: int, slot: int) -> float:
    return work.level[_number(streams, kind, stream, slot)]


@helper
def _add(terms: Expressions, work: Work, expression: int, factor: float) -> None:
    """Add a multiple of an expression to the cut that is being summed."""
    for entry in range(terms.start[expression], terms.start[expression + 1]):
        column, weight = terms.column[entry], factor * terms.weight[entry]
        if weight != 0:
            if work.gross[column] == 0:
                work.column[work.counts[1]] = column
                work.counts[1] += 1
            work.total[column] += weight
            work.gross[column] += abs(weight)


@helper
def _close(work: Work, at_least: float) -> None:
    """End the cut. It is left out if the next might then find no room."""
    cut, constant = work.counts[0], len(work.total) - 1
    end = work.start[cut]
    for entry in range(work.start[cut], work.counts[1]):
        column = work.column[entry]
        if column == constant:
            at_least -= work.total[column] + _CANCELLED * work.gross[column]
        elif abs(work.total[column]) > _CANCELLED * work.gross[column]:
            work.column[end], work.weight[end] = column, work.total[column]
            end += 1
        work.total[column] = work.gross[column] = 0.0
    has_room = cut < len(work.at_least) and end + len(work.total) <= len(work.column)
    if has_room and end > work.start[cut]:
        work.at_least[cut], work.start[cut + 1] = at_least, end
        work.counts[0] += 1
    work.counts[1] = work.start[work.counts[0]]


@helper
def _cover(
    streams: Streams, terms: Expressions, work: Work, stream: int, end: int, span: int, miss: float
) -> None:
    """The needs of a span are met by the surplus before it, by its lots, or late.

    The span is cut into segments. Each counts what is late at its end, and each of its slots
    counts its output, or else its lot times all that is needed from the segment's start to `end`.
    The first lot that is counted so covers what follows, and the segments before it the rest.
    The least such sum is a shortest path, with a second state for runs of carried setups.
    """
    first, needed = max(end - span, 0), streams.needed[stream]
    length, least = end - first, work.least
    for segment in range(length + 1):
        before = first + segment
        reach = needed[end] - needed[before]
        late = _level(streams, work, LATE, stream, before)
        alone = _level(streams, work, SURPLUS, stream, before) - reach if segment < length else 0.0
        in_run = math.inf
        work.begun[segment, _ALONE] = work.begun[segment, _IN_RUN] = -1
        for earlier in range(segment):
            if least[2 * segment, earlier] + late < alone - 0.01 * miss:
                alone, work.begun[segment, _ALONE] = least[2 * segment, earlier] + late, earlier
            if least[2 * segment + 1, earlier] + late < in_run:
                in_run = least[2 * segment + 1, earlier] + late
                work.begun[segment, _IN_RUN] = earlier
        if segment == length and alone > -miss:
            return
        for place in range(segment + 1, length + 1):
            slot = first + place
            excused = _level(streams, work, EXCUSED, stream, slot)
            output = _level(streams, work, OUTPUT, stream, slot)
            by_lot = reach * _level(streams, work, LOTS, stream, slot)
            kind = OUTPUT if output < by_lot else LOTS
            if streams.is_carried[stream]:
                begins = alone + reach * _level(streams, work, RUN_BEGINS, stream, slot)
                goes_on = in_run + reach * _level(streams, work, RUN_GOES_ON, stream, slot)
                in_run = min(begins, goes_on) + excused
                work.choice[2 * place + 1, segment] = (
                    RUN_GOES_ON if goes_on < begins else RUN_BEGINS
                )
            alone += min(output, by_lot) + excused
            if in_run < alone:
                alone, kind = in_run, work.choice[2 * place + 1, segment]
            work.choice[2 * place, segment] = kind
            least[2 * place, segment], least[2 * place + 1, segment] = alone, in_run
    place, state = length, _ALONE
    while work.begun[place, state] >= 0:
        segment = work.begun[place, state]
        _add(terms, work, _number(streams, LATE, stream, first + place), 1.0)
        reach = needed[end] - needed[first + segment]
        while place > segment:
            kind = work.choice[2 * place + state, segment]
            factor = 1.0 if kind == OUTPUT else reach
            _add(terms, work, _number(streams, kind, stream, first + place), factor)
            _add(terms, work, _number(streams, EXCUSED, stream, first + place), 1.0)
            place, state = place - 1, _IN_RUN if kind == RUN_GOES_ON else _ALONE
    _add(terms, work, _number(streams, SURPLUS, stream, first + place), 1.0)
    _close(work, needed[end] - needed[first + place])


@helper
def _round_up(
    streams: Streams, terms: Expressions, work: Work, stream: int, end: int, span: int, miss: float
) -> None:
    """A span's need takes a whole number of full lots, or each one short leaves a remainder."""
    best_before, best_remainder, best_side, worst = -1, 0.0, 0.0, miss
    largest, outside = 0.0, _level(streams, work, LATE, stream, end)
    for before in range(end - 1, max(end - span, 0) - 1, -1):
        largest = max(largest, streams.largest[stream, before + 1])
        outside += _level(streams, work, EXCUSED, stream, before + 1)
        need = streams.needed[stream, end] - streams.needed[stream, before]
        if not 0 < largest < math.inf or need <= 0 or need * _LEAST_REMAINDER**2 > largest:
            continue
        full = math.floor(need / largest)
        remainder = need - full * largest
        if remainder < _LEAST_REMAINDER * largest or (full == 0 and streams.is_item[stream]):
            continue
        short = remainder * (full + 1) - outside - _level(streams, work, SURPLUS, stream, before)
        for slot in range(before + 1, end + 1):
            by_lot = remainder * _level(streams, work, LOTS, stream, slot)
            short -= min(by_lot, _level(streams, work, OUTPUT, stream, slot))
        if short > worst:
            best_before, best_remainder, worst = before, remainder, short
            best_side = remainder * (full + 1)
    if best_before < 0:
        return
    _add(terms, work, _number(streams, SURPLUS, stream, best_before), 1.0)
    _add(terms, work, _number(streams, LATE, stream, end), 1.0)
    for slot in range(best_before + 1, end + 1):
        by_lot = best_remainder * _level(streams, work, LOTS, stream, slot)
        kind = OUTPUT if _level(streams, work, OUTPUT, stream, slot) < by_lot else LOTS
        factor = 1.0 if kind == OUTPUT else best_remainder
        _add(terms, work, _number(streams, kind, stream, slot), factor)
        _add(terms, work, _number(streams, EXCUSED, stream, slot), 1.0)
    _close(work, best_side)


@helper
def _left_over(
    streams: Streams, terms: Expressions, work: Work, stream: int, end: int, span: int, miss: float
) -> None:
    """A smallest lot that is more than what is late or needed up to `end` leaves a surplus."""
    short = -_level(streams, work, SURPLUS, stream, end)
    for writing in (False, True):
        for slot in range(max(end - span, 0) + 1, end + 1):
            need = streams.needed[stream, end] - streams.needed[stream, slot - 1]
            excess = max(streams.least[stream, slot] - need, 0.0)
            gain = excess * _level(streams, work, LOTS, stream, slot)
            gain -= max(_level(streams, work, LATE, stream, slot - 1), 0.0)
            if gain > 0 and writing:
                _add(terms, work, _number(streams, LOTS, stream, slot), -excess)
                _add(terms, work, _number(streams, LATE, stream, slot - 1), 1.0)
            short += max(gain, 0.0)
        if short <= miss:
            return
    _add(terms, work, _number(streams, SURPLUS, stream, end), 1.0)
    _close(work, 0.0)


@kernel
def separate(
    streams: Streams, terms: Expressions, values: Floats1, span: int, miss: float, work: Work
) -> None:
    """Write into `work` the cuts over up to `span` periods that are missed by the share `miss`."""
    work.counts[0] = work.counts[1] = 0
    for expression in range(len(work.level)):
        level = 0.0
        for entry in range(terms.start[expression], terms.start[expression + 1]):
            level += terms.weight[entry] * values[terms.column[entry]]
        work.level[expression] = level
    first_plain = len(work.level) - len(terms.plain_sizes)
    for plain in range(len(terms.plain_sizes)):
        if work.level[first_plain + plain] < -miss * terms.plain_sizes[plain]:
            _add(terms, work, first_plain + plain, 1.0)
            _close(work, 0.0)
    for stream in range(len(streams.last)):
        enough = miss * streams.typical[stream]
        for end in range(1, streams.last[stream] + 1):
            if streams.needed[stream, end] > streams.needed[stream, end - 1]:
                _round_up(streams, terms, work, stream, end, span, enough)
                if streams.is_item[stream]:
                    _cover(streams, terms, work, stream, end, span, enough)
            if streams.is_item[stream]:
                _left_over(streams, terms, work, stream, end, span, enough)
