"""The random choices that both kinds of walk make in the same way."""

from __future__ import annotations

import math

from lsframework.arrays import Ints1
from lsframework.kernels import helper
from lsframework_localsearch.shared.bookkeeping import between, either_way, uniform
from lsframework_localsearch.shared.books import (
    NONE,
    PASSES_ANYWAY,
    PASSES_IF_ROOM,
    STAYS,
    Climate,
    EitherPlant,
    Shop,
)
from lsframework_localsearch.shared.overload import any_overload, any_user
from lsframework_localsearch.tuning import Tuning


@helper
def draw_target(plant: EitherPlant, shop: Shop, dice: Ints1, climate: Climate) -> tuple[int, int]:
    """The item that a move begins at, and a period of its window."""
    tuning = plant.tuning
    if climate.focused and shop.overloaded[0] and uniform(dice) < tuning.focus_chance:
        resource, period = divmod(any_overload(shop, dice), shop.load.shape[1])
        item = any_user(shop, dice, resource)
        if 0 <= item < len(plant.first):
            while (
                plant.use_start[item] < plant.use_start[item + 1]
                and uniform(dice) < tuning.focus_climb_chance
            ):
                use = between(dice, plant.use_start[item], plant.use_start[item + 1])
                item, period = plant.arc_parent[plant.use_arc[use]], period + plant.lead_time[item]
            period += between(dice, -tuning.focus_reach, tuning.focus_reach + 1)
            if plant.first[item] < plant.stop[item]:
                return item, min(max(period, plant.first[item]), plant.stop[item] - 1)
    item = plant.movable[between(dice, 0, len(plant.movable))]
    return item, between(dice, plant.first[item], plant.stop[item])


@helper
def draw_spread(tuning: Tuning, dice: Ints1) -> tuple[float, bool, bool, int]:
    """A style's `follow`, `replan`, `pulled` and `spill`."""
    spread, fit = uniform(dice), uniform(dice)
    follow, spill = 0.0, PASSES_IF_ROOM
    if spread < tuning.all_follow_chance + tuning.some_follow_chance:
        follow = 1.0 if spread < tuning.all_follow_chance else tuning.follower_chance
    if fit < tuning.whole_lot_chance + tuning.push_chance:
        spill = STAYS if fit < tuning.whole_lot_chance else PASSES_ANYWAY
    return follow, uniform(dice) < tuning.replan_chance, spread > tuning.unpulled_chance, spill


@helper
def draw_change(tuning: Tuning, dice: Ints1, period: int) -> tuple[int, int]:
    """The periods to close and to open, so as to resize, close or shift the lot of `period`."""
    chance = uniform(dice) - tuning.resize_chance
    if chance < 0:
        return NONE, period
    if chance < tuning.close_chance:
        return period, NONE
    near = chance < tuning.close_chance + tuning.step_chance
    distance = 1 if near else between(dice, 2, tuning.longest_shift + 1)
    return period, max(period + distance * either_way(dice), NONE)


@helper
def draw_climb(plant: EitherPlant, dice: Ints1, item: int) -> bool:
    """Whether the item's parents make the same change, which moves their other components too."""
    tuning, siblings, chance = plant.tuning, 0, uniform(dice)
    first, stop = plant.use_start[item], plant.use_start[item + 1]
    if first == stop or chance > max(tuning.climb_chance, tuning.sole_climb_chance):
        return False
    for use in range(first, stop):
        parent = plant.arc_parent[plant.use_arc[use]]
        siblings += plant.arc_start[parent + 1] - plant.arc_start[parent] - 1
    if siblings == 0:
        return chance < tuning.sole_climb_chance
    return chance < tuning.climb_chance * min(1.0, tuning.many_siblings / siblings)


@helper
def draw_leeway(dice: Ints1, temperature: float) -> float:
    """How much dearer a move may make the plan, by the rule of Metropolis."""
    return -temperature * math.log(1 - uniform(dice))
