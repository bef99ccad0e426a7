"""Branching rules: which setup splits a node."""

from lsframework import Strategy, hookimpl
from lsframework_branching.pseudocost import Pseudocost
from lsframework_branching.simple import ItemOrder, MostFractional
from lsframework_branching.time_order import TimeOrder


@hookimpl
def lsframework_strategies() -> list[type[Strategy]]:
    return [ItemOrder, MostFractional, Pseudocost, TimeOrder]
