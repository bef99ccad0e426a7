"""The loop of moves that both kinds of walk make."""

from collections.abc import Callable

import numba

from lsframework_localsearch.shared.bookkeeping import begin_move, keep_if_best, take_back
from lsframework_localsearch.shared.books import Climate, EitherPlant, EitherWalk
from lsframework_localsearch.shared.overload import reweigh
from lsframework_localsearch.shared.style import draw_target

spliced = numba.njit(inline="always")
"""For a helper that only passes work on. A `helper` would compile all that it calls once more."""
_SAME_PENALTY = 1e-6


def loop_of(
    price_components: Callable[..., None], try_move: Callable[..., bool]
) -> Callable[..., None]:
    """The body of a kernel that tries moves in one climate, until it has done `work`."""

    @spliced
    def loop(plant: EitherPlant, walk: EitherWalk, climate: Climate, work: float) -> None:
        totals, tuning, shop, fresh = walk.totals, plant.tuning, walk.shop, True
        # Every call passes over all the tables, so a call is never much shorter than that.
        totals.work += len(walk.best)
        until = totals.work + max(work, 2 * len(walk.best))
        while totals.work < until:
            due = totals.moves >= totals.next_sweep
            if fresh or (due and not climate.focused):
                price_components(plant, walk)
            if fresh or due:
                reweigh(shop, totals, tuning, climate.least_weight, due)
            if due:
                sweep = tuning.sweep_share * walk.pull.size
                if climate.focused:
                    sweep = min(sweep, tuning.focus_sweep * shop.overloaded[0] + len(shop.load) + 1)
                totals.next_sweep = totals.moves + int(sweep)
            totals.moves, fresh = totals.moves + 1, False
            totals.work += tuning.work_per_move
            item, period = draw_target(plant, shop, walk.dice, climate)
            undercharged = totals.overtime > totals.penalty + _SAME_PENALTY * plant.heat[item]
            totals.fitting += totals.broken == 0 and not undercharged
            begin_move(walk.log, totals)
            if not try_move(plant, walk, climate, item, period):
                take_back(walk.log, walk.queue, totals)
            elif totals.moves - totals.saved_at > tuning.moves_per_cell_saved * len(walk.best):
                keep_if_best(walk.log.cells, walk.best, totals)
        keep_if_best(walk.log.cells, walk.best, totals)

    return loop
