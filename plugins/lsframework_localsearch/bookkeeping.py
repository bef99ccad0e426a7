"""What every move needs: random numbers, the log of changes, and the queue of items to redo."""

import numpy as np

from lsframework.kernels import helper
from lsframework_localsearch.state import HIGH, LOGGED, LOW, NONE, QUEUED, RANDOM, Walk


@helper
def uniform(walk: Walk) -> float:
    """From 0 up to 1, by Knuth's linear congruential generator."""
    state = np.uint64(walk.counts[RANDOM]) * np.uint64(6364136223846793005) + np.uint64(
        1442695040888963407
    )
    walk.counts[RANDOM] = np.int64(state)
    return np.int64(state >> np.uint64(11)) * 2.0**-53


@helper
def between(walk: Walk, low: int, stop: int) -> int:
    return low + int(uniform(walk) * (stop - low))


@helper
def write(walk: Walk, place: int, value: float) -> None:
    entry = walk.counts[LOGGED]
    walk.log_place[entry], walk.log_value[entry] = place, walk.cells[place]
    walk.cells[place], walk.counts[LOGGED] = value, entry + 1


@helper
def has_lot(walk: Walk, item: int, period: int) -> bool:
    return walk.cells[item * walk.width + period + 1] > walk.cells[item * walk.width + period]


@helper
def enqueue(walk: Walk, item: int, low: int, high: int) -> None:
    """Mark periods of an item to be redone. The queue is a heap, so that parents come first."""
    if walk.pending[item, HIGH] != NONE:
        walk.pending[item, LOW] = min(walk.pending[item, LOW], low)
        walk.pending[item, HIGH] = max(walk.pending[item, HIGH], high)
        return
    walk.pending[item, LOW], walk.pending[item, HIGH] = low, high
    place = walk.counts[QUEUED]
    walk.counts[QUEUED] += 1
    while place > 0 and walk.queue[(place - 1) >> 1] > item:
        walk.queue[place] = walk.queue[(place - 1) >> 1]
        place = (place - 1) >> 1
    walk.queue[place] = item


@helper
def dequeue(walk: Walk) -> int:
    top = walk.queue[0]
    size = walk.counts[QUEUED] = walk.counts[QUEUED] - 1
    last, place = walk.queue[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and walk.queue[child + 1] < walk.queue[child]:
            child += 1
        if walk.queue[child] >= last:
            break
        walk.queue[place], place = walk.queue[child], child
    walk.queue[place] = last
    return top


@helper
def forget(walk: Walk, item: int) -> None:
    for column in range(6):
        walk.pending[item, column] = NONE


@helper
def take_back(walk: Walk) -> None:
    """Restore the tables to how they were before the move."""
    for place in range(walk.counts[QUEUED]):
        forget(walk, walk.queue[place])
    for entry in range(walk.counts[LOGGED] - 1, -1, -1):
        walk.cells[walk.log_place[entry]] = walk.log_value[entry]
    walk.counts[QUEUED] = walk.counts[LOGGED] = 0
