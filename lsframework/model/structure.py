"""The bill of materials as a graph: its order, its cycles and the windows that it implies."""

from __future__ import annotations

import heapq

from lsframework.model.statement import Statement


def parents_of(problem: Statement) -> list[list[int]]:
    """Each item's parents, by position in `problem.items`. A further way's is its item."""
    position = {item.id: index for index, item in enumerate(problem.items)}
    parents: list[list[int]] = [[] for _ in problem.items]
    for line in problem.bom:
        parents[position[line.component]].append(position[line.parent])
    for row, item in enumerate(problem.items):
        if item.makes not in (None, item.id):
            parents[row].append(position[item.makes or ""])
    return parents


def parents_first(parents: list[list[int]]) -> list[int]:
    """Items in the order nearest to the given one. Those on or below a cycle are left out."""
    components: list[list[int]] = [[] for _ in parents]
    for item, above in enumerate(parents):
        for parent in above:
            components[parent].append(item)
    waiting = [len(above) for above in parents]
    ready = [item for item, count in enumerate(waiting) if count == 0]
    order = []
    while ready:
        item = heapq.heappop(ready)
        order.append(item)
        for component in components[item]:
            waiting[component] -= 1
            if waiting[component] == 0:
                heapq.heappush(ready, component)
    return order


def find_cycle(parents: list[list[int]], order: list[int]) -> list[int]:
    """One cycle among the items that `order` leaves out, from parent to component."""
    stuck = set(range(len(parents))).difference(order)
    visited: dict[int, int] = {}
    item = min(stuck)
    while item not in visited:
        visited[item] = len(visited)
        item = next(parent for parent in parents[item] if parent in stuck)
    return [item, *reversed(list(visited)[visited[item] :])]


def windows(
    problem: Statement, parents: list[list[int]], order: list[int]
) -> list[tuple[int, int]]:
    """The first and last period, from 1, in which each item may start a new lot."""
    if problem.window is None:
        return [(item.frozen + 1, problem.horizon - item.lead_time) for item in problem.items]
    depth = [0] * len(parents)
    for item in order:
        if parents[item]:
            deepest = max(depth[parent] for parent in parents[item])
            depth[item] = problem.items[item].lead_time + deepest
    longest = max(depth)
    return [(longest - own + 1, longest - own + problem.window) for own in depth]


def windows_by_id(problem: Statement) -> dict[str, range]:
    """The same by each item's id. A bill that goes in a circle has none."""
    parents = parents_of(problem)
    order = parents_first(parents)
    spans = windows(problem, parents, order) if len(order) == len(parents) else []
    return {
        item.id: range(first, last + 1)
        for item, (first, last) in zip(problem.items, spans, strict=False)
    }
