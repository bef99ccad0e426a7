"""What overload costs the search, and how that price follows the walk."""

from lsframework.arrays import Floats1, Ints1
from lsframework.kernels import helper
from lsframework_localsearch.bookkeeping import between, write
from lsframework_localsearch.books import BROKEN, NONE, OVERTIME, PENALTY, WORK, Log, Shop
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
def charge(shop: Shop, totals: Floats1, resource: int, period: int, sign: float) -> float:
    """Add a period's overload to the totals, or with `sign` -1 take it out."""
    excess = shop.load[resource, period] - shop.capacity[resource, period]
    if excess <= shop.dust[resource, period]:
        return 0.0
    limit = shop.overtime_limit[resource, period]
    charged = sign * penalty(shop, resource, period, excess)
    totals[PENALTY] += charged
    totals[OVERTIME] += sign * shop.overtime_cost[resource, period] * min(excess, limit)
    totals[BROKEN] += sign if excess > limit + shop.dust[resource, period] else 0.0
    return charged


@helper
def charge_all(shop: Shop, totals: Floats1) -> None:
    """Add every overload to totals that have none."""
    totals[PENALTY] = totals[OVERTIME] = 0.0
    for resource in range(shop.weights.shape[0]):
        for period in range(shop.weights.shape[1]):
            charge(shop, totals, resource, period, 1.0)


@helper
def add_load(
    shop: Shop, log: Log, totals: Floats1, resource: int, period: int, time: float
) -> float:
    """Change a load, and return by how much its penalty rises."""
    rise = charge(shop, totals, resource, period, -1.0)
    place = shop.load_at + resource * shop.load.shape[1] + period
    write(log, place, shop.load[resource, period] + time)
    return rise + charge(shop, totals, resource, period, 1.0)


@helper
def reweigh(shop: Shop, totals: Floats1, tuning: Tuning, least_weight: float, adapt: bool) -> None:
    """Keep the weights in range, let them `adapt` to the loads, and list the overloads."""
    shop.overloaded[0] = 0
    totals[WORK] += tuning.work_per_load * shop.weights.size if adapt else 0.0
    for resource in range(shop.weights.shape[0]):
        least = least_weight * shop.time_worth[resource]
        for period in range(shop.weights.shape[1]):
            charge(shop, totals, resource, period, -1.0)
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
