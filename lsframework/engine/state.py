"""How far a search has come, as plain data: its plan, its bounds and its open nodes."""

from __future__ import annotations

import heapq
import itertools
import math
import threading
from collections.abc import Iterable

import attrs

from lsframework.arrays import Floats2
from lsframework.model.node import Node
from lsframework.model.verdict import Check


@attrs.frozen(eq=False)
class Checked:
    """A plan that has passed the checker. The lots are in the order of `Data`."""

    quantities: Floats2
    verdict: Check
    cost: float
    found_by: str


@attrs.frozen(eq=False)
class Tree:
    """A copy of what is left to search. Any other plan costs at least `set_aside`."""

    root: Node
    open: tuple[Node, ...]
    """Empty while the root is not split."""
    set_aside: float


class SearchState:
    """Accounts for every plan: it lies in an open node, or in a part that was set aside.

    Any thread may read `bound` or copy the `tree`, and gets a valid one.
    """

    def __init__(self, root: Node) -> None:
        self.root = root
        self.best: Checked | None = None
        self.nodes = 0
        """How many have been evaluated, counting the current one."""
        self.set_aside = math.inf
        """The least bound of any pruned node, or of the far side of any fixing."""
        self._entered = {root}
        self._lock = threading.Lock()
        self._waiting: dict[Node, int] = {}
        self._tickets: set[int] = set()
        self._heap: list[tuple[float, int]] = []
        self._numbers = itertools.count()

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self.best.cost

    @property
    def bound(self) -> float:
        with self._lock:
            while self._heap and self._heap[0][1] not in self._tickets:
                heapq.heappop(self._heap)
            least = self._heap[0][0] if self._heap else math.inf
            for node in self._entered:
                least = min(least, node.bound)
            return min(self.cost, self.set_aside, max(self.root.bound, least))

    @property
    def waiting(self) -> Iterable[Node]:
        """The nodes that no thread is working on, oldest first."""
        return self._waiting.keys()

    def enter(self, node: Node) -> None:
        with self._lock:
            self._entered.add(node)
            self._tickets.remove(self._waiting.pop(node))

    def replace(self, node: Node | None, by: Iterable[Node]) -> None:
        """Let nodes wait that together hold all the plans of one that was entered."""
        with self._lock:
            self._entered -= {node}
            for other in by:
                ticket = self._waiting[other] = next(self._numbers)
                self._tickets.add(ticket)
                heapq.heappush(self._heap, (other.bound, ticket))

    def retire(self, node: Node) -> None:
        self.discard(node.bound)
        self.replace(node, ())

    def discard(self, bound: float) -> None:
        with self._lock:
            self.set_aside = min(self.set_aside, bound)

    def tree(self) -> Tree:
        with self._lock:
            nodes = [node for node in (*self._waiting, *self._entered) if node is not self.root]
        root, *others = (node.bare() for node in (self.root, *nodes))
        # Read last, because a part is set aside just before a fixing takes it from its node.
        return Tree(root, tuple(others), self.set_aside)

    def resume(self, tree: Tree) -> None:
        """Take over from an earlier search. The root is evaluated again, but not split."""
        self.root.fixings[:] = tree.root.fixings
        self.root.bound = max(tree.root.bound, min((node.bound for node in tree.open), default=0))
        self.set_aside = tree.set_aside
        self.replace(None, tree.open)
