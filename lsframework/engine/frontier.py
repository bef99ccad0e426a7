"""Accounts for every part of the search space, so that the global bound is always valid."""

from __future__ import annotations

import heapq
import itertools
import math
import threading

from lsframework.model.node import Node


class Frontier:
    """The bounds of the nodes still to search, and of all that was set aside.

    Any thread may read `bound`, and gets a valid one.
    """

    def __init__(self, root: Node) -> None:
        self.root = root
        self.set_aside = math.inf
        """The least bound of any pruned node, or of the far side of any fixing."""
        self._entered = {root}
        self._lock = threading.Lock()
        self._waiting: dict[Node, int] = {}
        self._tickets: set[int] = set()
        self._heap: list[tuple[float, int]] = []
        self._numbers = itertools.count()

    def __len__(self) -> int:
        return len(self._waiting)

    def __contains__(self, node: object) -> bool:
        return isinstance(node, Node) and node in self._waiting

    def add(self, node: Node) -> None:
        with self._lock:
            ticket = self._waiting[node] = next(self._numbers)
            self._tickets.add(ticket)
            heapq.heappush(self._heap, (node.bound, ticket))
            self._entered.discard(node)

    def enter(self, node: Node) -> None:
        with self._lock:
            self._entered.add(node)
            self._tickets.remove(self._waiting.pop(node))

    def leave(self, node: Node) -> None:
        """Forget a node whose children have been added."""
        with self._lock:
            self._entered.discard(node)

    def retire(self, node: Node) -> None:
        self.discard(node.bound)
        self.leave(node)

    def discard(self, bound: float) -> None:
        with self._lock:
            self.set_aside = min(self.set_aside, bound)

    @property
    def bound(self) -> float:
        with self._lock:
            while self._heap and self._heap[0][1] not in self._tickets:
                heapq.heappop(self._heap)
            least = self._heap[0][0] if self._heap else math.inf
            for node in self._entered:
                least = min(least, node.bound)
            return min(self.set_aside, max(self.root.bound, least))
