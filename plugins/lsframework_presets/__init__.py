"""The named combinations of strategies, and the schedules that run them."""

from typing import Any

from lsframework import Strategy, hookimpl
from lsframework_presets.in_order import InOrder

_PLAIN = {
    "bound": "lp",
    "heuristic": ["lot-for-lot", "backward-forward"],
    "branching": "most-fractional",
    "search": "best-bound",
    "schedule": "in-order",
}
_THESIS = {
    "heuristic": ["sequential-ww", "backward-shift", "forward-shift", "backward-forward"],
    "branching": "item-order",
    "search": "hybrid",
    "node_limit": 500,
}
_DEFAULT = {"bound": "v1"}


@hookimpl
def lsframework_strategies() -> list[type[Strategy]]:
    return [InOrder]


@hookimpl
def lsframework_presets() -> dict[str, dict[str, Any]]:
    return {
        "default": _DEFAULT,
        "plain": _PLAIN,
        "thesis-lp": _THESIS | {"bound": "lp"},
        "thesis-v1": _THESIS | {"bound": {"name": "v1", "form": "gross", "pace": "one"}},
        "thesis-lagrangian": _THESIS | {"bound": "lagrangian"},
    }
