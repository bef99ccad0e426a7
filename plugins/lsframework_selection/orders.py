"""Orders in which to take the open nodes."""

from __future__ import annotations

import heapq
import itertools

from lsframework import Context, Node, NodeSelection


class DepthFirst(NodeSelection):
    """The newest node first."""

    name = "depth-first"

    def start(self, context: Context) -> None:
        self._stack: list[Node] = []

    def push(self, context: Context, node: Node) -> None:
        self._stack.append(node)

    def pop(self, context: Context) -> Node:
        return self._stack.pop()


class BestBound(NodeSelection):
    """The node with the lowest bound first, and of equals the newest."""

    name = "best-bound"

    def start(self, context: Context) -> None:
        self._heap: list[tuple[float, int, Node]] = []
        self._ages = itertools.count(0, -1)

    def push(self, context: Context, node: Node) -> None:
        heapq.heappush(self._heap, (node.bound, next(self._ages), node))

    def pop(self, context: Context) -> Node:
        return heapq.heappop(self._heap)[2]


class _Diving(BestBound):
    """Best-bound, except that new nodes wait on a stack while a dive lasts."""

    def start(self, context: Context) -> None:
        super().start(context)
        self._stack: list[Node] = []

    def push(self, context: Context, node: Node) -> None:
        self._stack.append(node)

    def _surface(self, context: Context) -> Node:
        for node in self._stack:
            super().push(context, node)
        self._stack.clear()
        return super().pop(context)


class Hybrid(_Diving):
    """Depth-first up to node `switch` x items x window periods, then best-bound."""

    name = "hybrid"

    def __init__(self, switch: float = 1.4) -> None:
        if switch < 0:
            raise ValueError("switch must not be negative")
        self.switch = switch

    def start(self, context: Context) -> None:
        super().start(context)
        self._last_dive = self.switch * context.data.in_window.sum()

    def pop(self, context: Context) -> Node:
        diving = self._stack and context.nodes < self._last_dive
        return self._stack.pop() if diving else self._surface(context)


class Plunge(_Diving):
    """Best-bound, but follows a child while its bound is in the lower `share` of the gap."""

    name = "plunge"

    def __init__(self, share: float = 0.5, widest_gap: float = 0.03) -> None:
        if not (0 <= share <= 1 and 0 <= widest_gap <= 1):
            raise ValueError("share and widest_gap must be from 0 to 1")
        self.share, self.widest_gap = share, widest_gap

    def pop(self, context: Context) -> Node:
        lowest = context.best_bound
        gap = context.cutoff - lowest
        # In a gap that is too wide to close, a dive takes nodes that do not raise the bound.
        diving = self._stack and (context.best is None or gap <= self.widest_gap * context.cutoff)
        if diving and self._stack[-1].bound <= lowest + self.share * gap:
            child = self._stack.pop()
            while self._stack:
                BestBound.push(self, context, self._stack.pop())
            return child
        return self._surface(context)
