"""What every move needs: random numbers, the log of changes, and the queue of items to redo."""

import numpy as np

from lsframework.arrays import Floats1, Ints1
from lsframework.kernels import helper
from lsframework.tolerances import COST as SAME_COST
from lsframework_localsearch.shared.books import NONE, Log, Queue, Totals


@helper
def uniform(dice: Ints1) -> float:
    """From 0 up to 1, by Knuth's linear congruential generator."""
    state = np.uint64(dice[0]) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    dice[0] = np.int64(state)
    return np.int64(state >> np.uint64(11)) * 2.0**-53


@helper
def between(dice: Ints1, low: int, stop: int) -> int:
    return low + int(uniform(dice) * (stop - low))


@helper
def either_way(dice: Ints1) -> int:
    return 2 * between(dice, 0, 2) - 1


@helper
def is_full(log: Log) -> bool:
    return log.place[0] + 1 == len(log.place)


@helper
def write(log: Log, place: int, value: float) -> None:
    """Change a cell. Once the log is full nothing changes, and the move must be taken back."""
    entry = log.place[0] + 1
    if entry < len(log.place):
        log.place[entry], log.value[entry] = place, log.cells[place]
        log.cells[place], log.place[0] = value, entry


@helper
def enqueue(queue: Queue, item: int, low: int, high: int) -> None:
    """Mark periods of an item to be redone. The queue is a heap, so that parents come first."""
    heap, pending = queue.heap, queue.pending[item]
    if pending.high != NONE:
        pending.low, pending.high = min(pending.low, low), max(pending.high, high)
        return
    pending.low, pending.high = low, high
    place = heap[0] = heap[0] + 1
    while place > 1 and heap[place >> 1] > item:
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place] = item


@helper
def enqueue_replan(queue: Queue, item: int, period: int, reach: int) -> None:
    enqueue(queue, item, max(period - reach, 0), period + reach)
    queue.pending[item].may_replan = True


@helper
def dequeue(queue: Queue) -> int:
    heap = queue.heap
    top, last, size = heap[1], heap[heap[0]], heap[0] - 1
    heap[0], place = size, 1
    while 2 * place <= size:
        child = 2 * place
        if child < size and heap[child + 1] < heap[child]:
            child += 1
        if heap[child] >= last:
            break
        heap[place], place = heap[child], child
    heap[place] = last
    return top


@helper
def forget(queue: Queue, item: int) -> None:
    pending = queue.pending[item]
    pending.low = pending.high = pending.close = pending.open_at = NONE
    pending.ordered = pending.may_replan = False


@helper
def _copy(source: Totals, target: Totals) -> None:
    target.cost, target.penalty, target.overtime = source.cost, source.penalty, source.overtime
    target.broken, target.unmet, target.stranded = source.broken, source.unmet, source.stranded


@helper
def begin_move(log: Log, totals: Totals) -> None:
    """Make the plan as it stands the one that `take_back` returns to."""
    log.place[0] = 0
    _copy(totals, log.before)


@helper
def take_back(log: Log, queue: Queue, totals: Totals) -> None:
    for place in range(1, queue.heap[0] + 1):
        forget(queue, queue.heap[place])
    for entry in range(log.place[0], 0, -1):
        log.cells[log.place[entry]] = log.value[entry]
    queue.heap[0] = log.place[0] = 0
    _copy(log.before, totals)


@helper
def keep_if_best(cells: Floats1, best: Floats1, totals: Totals) -> None:
    """Copy the first cells to `best`, if their plan breaks no rule and is the cheapest so far."""
    cost = totals.cost + totals.overtime
    if totals.broken == 0 and cost < totals.best - SAME_COST * abs(cost):
        totals.best, totals.saved_at = cost, totals.moves
        for place in range(len(best)):
            best[place] = cells[place]
