"""The priced path bound."""

from lsframework import Strategy, hookimpl
from lsframework_commodity.bound import Commodity


@hookimpl
def lsframework_strategies() -> list[type[Strategy]]:
    return [Commodity]
