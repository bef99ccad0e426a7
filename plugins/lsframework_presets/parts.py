"""The bounds and heuristics of one solve, by the roles that they declare."""

from __future__ import annotations

import attrs

from lsframework import Bound, Context, Heuristic, Scheduling
from lsframework_presets.tuning import TUNING

_ROLES = {
    "bound": ("construct", "tree", "wide", "cuts", "exact"),
    "heuristic": ("construct", "search", "improve", "rescue"),
}


@attrs.define(eq=False)
class Part:
    """A strategy, and the record of what it has gained."""

    strategy: Bound | Heuristic
    declared: Scheduling
    merit: float = 1.0
    """What its turns are multiplied by, while a proof is tried."""
    due: int = 0
    """The next node at which it runs, if it is one that backs off."""
    pause: int = 1

    def judge(self, gained: bool) -> None:
        self.merit = 1.0 if gained else max(self.merit / 2, TUNING.least_merit)

    def back_off(self, nodes: int, gained: bool) -> None:
        """Each node at which it gains nothing doubles the wait for the next."""
        self.pause = 1 if gained else 2 * self.pause
        self.due = nodes + self.pause


class Parts:
    """Those that are worth running at this size. A role of the other kind counts as `general`."""

    def __init__(self, context: Context, size: int) -> None:
        self._by_role: dict[tuple[str, str], list[Part]] = {}
        strategies: list[Bound | Heuristic] = [*context.bounds, *context.heuristics]
        for strategy in strategies:
            said = Scheduling.of(strategy)
            role = said.role if said.role in _ROLES[strategy.kind] else "general"
            if size <= said.max_setups:
                part = Part(strategy, said)
                self._by_role.setdefault((strategy.kind, role), []).append(part)

    def bounds(self, *roles: str) -> list[Part]:
        return [part for role in roles for part in self._by_role.get(("bound", role), ())]

    def give_tree_to(self, part: Part) -> None:
        """From now on this bound alone has the role `tree`."""
        self._by_role["bound", "tree"] = [part]

    @property
    def tree_is_wide(self) -> bool:
        return any(part.declared.role == "wide" for part in self.bounds("tree"))

    def heuristics(self, *roles: str) -> list[Part]:
        return [part for role in roles for part in self._by_role.get(("heuristic", role), ())]
