"""The plain schedule."""

from __future__ import annotations

from collections.abc import Iterator

from lsframework import Context, Node, Schedule, Step


class InOrder(Schedule):
    """At every node, each bound and then each heuristic. The root begins with the heuristics."""

    name = "in-order"

    def steps(self, context: Context, node: Node) -> Iterator[Step]:
        # A plan comes first because one bound can take the whole time limit.
        opening = context.heuristics if node is context.root else ()
        for strategies in (opening, context.bounds, context.heuristics):
            yield from map(Step, strategies)
