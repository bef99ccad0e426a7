"""The named combinations of strategies, and the schedules that run them."""

from typing import Any

from lsframework import Strategy, hookimpl
from lsframework_presets.adaptive import Adaptive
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
_DEFAULT = {
    "bound": [
        "quick",
        {"name": "commodity", "root_steps": 400},
        {"name": "small-lp", "base_model": False},
        {"name": "v1", "node_rounds": 2, "fixing": True},
        "native",
        "line-relaxation",
    ],
    "heuristic": [
        "line-start",
        "lot-for-lot",
        "line-search",
        "local-search",
        {"name": "family-search", "single_items": False},
        "fix-and-optimize",
    ],
    "branching": {"name": "pseudocost", "probes": 0, "widest_gap": 0.03},
    "search": "plunge",
    "schedule": "adaptive",
}


@hookimpl
def lsframework_strategies() -> list[type[Strategy]]:
    return [InOrder, Adaptive]


@hookimpl
def lsframework_presets() -> dict[str, dict[str, Any]]:
    return {
        "default": _DEFAULT,
        "plain": _PLAIN,
        "thesis-lp": _THESIS | {"bound": "lp"},
        "thesis-v1": _THESIS | {"bound": {"name": "v1", "form": "gross", "pace": "one"}},
        "thesis-lagrangian": _THESIS | {"bound": "lagrangian"},
    }
