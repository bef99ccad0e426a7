"""The priced path bound, and a quick one to have until that is ready."""

from lsframework import Strategy, hookimpl
from lsframework_commodity.bound import Commodity
from lsframework_commodity.quick import Quick


@hookimpl
def lsframework_strategies() -> list[type[Strategy]]:
    return [Commodity, Quick]
