"""Tells the user how near the search came, when it finds no plan."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lsframework import Context
from lsframework.arrays import Floats2
from lsframework_localsearch.shared.books import Shop

_PLACES_NAMED = 3


class Overload(NamedTuple):
    """By how much a plan that keeps the stock rules is past the limits of the resources."""

    excess: Floats2
    share: float
    """Each resource's excess over its mean capacity, added up, so that no unit of time counts."""

    @classmethod
    def of(cls, shop: Shop) -> Overload:
        limit = shop.capacity + shop.overtime_limit
        excess = shop.load[:, : limit.shape[1]] - limit
        excess = np.where(excess > shop.dust, excess, 0.0)
        return cls(excess, float(_shares(excess, shop.capacity).sum()))


def _shares(excess: Floats2, capacity: Floats2) -> Floats2:
    size = np.maximum(capacity.mean(axis=1, keepdims=True), excess)
    return np.divide(excess, size, out=np.zeros(excess.shape), where=excess > 0)


class LeastOverload:
    """The least overload of all the walks of a solve, kept as a note until there is a plan."""

    def __init__(self, context: Context) -> None:
        self._context, self._share = context, math.inf

    def report(self, overload: Overload | None) -> None:
        if overload is None or not 0 < overload.share < self._share:
            return
        self._share = overload.share
        self._context.note(self._describe(overload.excess), until_plan=True)

    def _describe(self, excess: Floats2) -> str:
        data, count = self._context.data, np.count_nonzero(excess)
        order = np.argsort(-_shares(excess, data.capacity), axis=None, kind="stable")
        worst = np.unravel_index(order[: min(count, _PLACES_NAMED)], excess.shape)
        places = ", ".join(
            f"{data.resource_ids[resource]} in period {self._context.problem.labels[period]} "
            f"by {excess[resource, period]:.4g}"
            for resource, period in zip(*worst, strict=True)
        )
        more = f", and {count - _PLACES_NAMED} more by less" if count > _PLACES_NAMED else ""
        return f"The least overload that the search reached is on {places}{more}."
