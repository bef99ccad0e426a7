"""Single-item lot sizing in whole numbers, for the firm lots of a generated instance."""

from __future__ import annotations


def wagner_whitin(
    needed: list[int], setup_cost: list[int], unit_cost: list[int], holding_cost: list[int]
) -> list[int]:
    """The cheapest lots that cover `needed`. All lists go by the period in which a lot starts."""
    best, sources = [0], []
    for end in range(len(needed)):
        choices, amount, holding = [], 0, 0
        for start in range(end, -1, -1):
            holding += holding_cost[start] * amount
            amount += needed[start]
            making = setup_cost[start] + unit_cost[start] * amount if amount else 0
            choices.append((best[start] + making + holding, start))
        cost, start = min(choices)
        best.append(cost)
        sources.append(start)
    lots, stop = [0] * len(needed), len(needed)
    while stop:
        start = sources[stop - 1]
        lots[start], stop = sum(needed[start:stop]), start
    return lots
