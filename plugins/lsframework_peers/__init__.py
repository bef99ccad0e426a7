"""General MIP solvers on the textbook model, or on a stronger one, to compare against."""

from typing import Any

from lsframework import Strategy, hookimpl
from lsframework_peers.expert import HighsExpert
from lsframework_peers.scip import Scip
from lsframework_peers.through_mip import Cbc, Highs

_PEERS: list[type[Strategy]] = [Highs, HighsExpert, Cbc, Scip]


@hookimpl
def lsframework_strategies() -> list[type[Strategy]]:
    return _PEERS


@hookimpl
def lsframework_presets() -> dict[str, dict[str, Any]]:
    return {peer.name: {"bound": peer.name, "heuristic": [], "node_limit": 1} for peer in _PEERS}
