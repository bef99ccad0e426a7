"""The thesis's Lagrangian bound."""

from lsframework import Strategy, hookimpl
from lsframework_lagrangian.bound import Lagrangian


@hookimpl
def lsframework_strategies() -> list[type[Strategy]]:
    return [Lagrangian]
