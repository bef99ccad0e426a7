"""What overload costs the search, and how that price follows the walk."""

from lsframework.arrays import Ints1
from lsframework.kernels import helper
from lsframework_localsearch.shared.bookkeeping import between, write
from lsframework_localsearch.shared.books import NONE, Log, Shop, Totals
from lsframework_localsearch.tuning import Tuning


@helper
def penalty(shop: Shop, resource: int, period: int, excess: float) -> float:
    """What the search charges for a load `excess` above capacity."""
    if excess <= 0:
        return 0.0
    weight = shop.weights[resource, period]
    allowed = min(excess, shop.overtime_limit[resource, period])
    return min(weight, shop.overtime_cost[resource, period]) * allowed + weight * (excess - allowed)


@helper
def charge(shop: Shop, totals: Totals, resource: int, period: int, sign: int) -> None:
    """Add a period's overload to the totals, or with `sign` -1 take it out."""
    excess = shop.load[resource, period] - shop.capacity[resource, period]
    if excess <= shop.dust[resource, period]:
        return
    limit = shop.overtime_limit[resource, period]
    totals.penalty += sign * penalty(shop, resource, period, excess)
    totals.overtime += sign * shop.overtime_cost[resource, period] * min(excess, limit)
    totals.broken += sign if excess > limit + shop.dust[resource, period] else 0


@helper
def charge_all(shop: Shop, totals: Totals) -> None:
    """Add every overload to totals that have none."""
    totals.penalty = totals.overtime = 0.0
    for resource in range(shop.weights.shape[0]):
        for period in range(shop.weights.shape[1]):
            charge(shop, totals, resource, period, 1)


@helper
def add_load(shop: Shop, log: Log, totals: Totals, resource: int, period: int, time: float) -> None:
    charge(shop, totals, resource, period, -1)
    place = shop.load_at + resource * shop.load.shape[1] + period
    write(log, place, shop.load[resource, period] + time)
    charge(shop, totals, resource, period, 1)


@helper
def reweigh(shop: Shop, totals: Totals, tuning: Tuning, least_weight: float, adapt: bool) -> None:
    """Keep the weights in range, let them `adapt` to the loads, and list the overloads."""
    shop.overloaded[0] = 0
    totals.work += tuning.work_per_load * shop.weights.size if adapt else 0.0
    for resource in range(shop.weights.shape[0]):
        least = least_weight * shop.time_worth[resource]
        for period in range(shop.weights.shape[1]):
            charge(shop, totals, resource, period, -1)
            excess = shop.load[resource, period] - shop.capacity[resource, period]
            excess -= shop.dust[resource, period]
            weight, limit = shop.weights[resource, period], shop.overtime_limit[resource, period]
            undercharged = weight < shop.overtime_cost[resource, period]
            if adapt and excess > (0.0 if undercharged else limit):
                weight *= tuning.weight_rise
            elif adapt and excess <= 0:
                weight *= tuning.weight_fall
            most = max(tuning.weight_range * least, shop.overtime_cost[resource, period])
            shop.weights[resource, period] = min(max(weight, least), most)
            if excess > limit:
                shop.overloaded[0] += 1
                shop.overloaded[shop.overloaded[0]] = resource * shop.load.shape[1] + period
    charge_all(shop, totals)


@helper
def any_user(shop: Shop, dice: Ints1, resource: int) -> int:
    low, stop = shop.user_start[resource], shop.user_start[resource + 1]
    return shop.user_item[between(dice, low, stop)] if low < stop else NONE


@helper
def any_overload(shop: Shop, dice: Ints1) -> int:
    """The place in `load` of a period that was overloaded at the last `reweigh`, or `NONE`."""
    count = shop.overloaded[0]
    return shop.overloaded[between(dice, 1, count + 1)] if count else NONE
