"""Bills of materials, as each item's parents. A parent always comes before its components."""

from __future__ import annotations

from lsframework.generator.recipe import Stream

# The parents of items 2, 3, ... in the thesis's general structures. It takes the larger one from
# Afentakis and Gavish (1986).
_THESIS = {
    10: "1 1 1 2 2,3 4 2,3,4 3 5,6,7",
    40: "1 1 1 2 4 4 3 2,3 6 9 5 8 6,7 10 10,14 7 8 8 11,12 11 13 7,12 13,18,19 15 20 21 22 "
    "15,16 16,17 17,23 24 25 25,29 30 26,31 26,27 27 28,32 28",
}


def parents_of(structure: str, items: int, stream: Stream) -> list[list[int]]:
    """Items count from 0. Only the random structure takes anything from `stream`."""
    if structure == "general" and items in _THESIS:
        listed = _THESIS[items].split()
        return [[], *([int(number) - 1 for number in entry.split(",")] for entry in listed)]
    fixed = Stream("general")
    rule = {
        "flat": lambda item: [0],
        "serial": lambda item: [item - 1],
        "assembly": lambda item: [(item - 1) // 2],
        # Parents at a quarter to a half of the item's number keep the depth logarithmic.
        "general": lambda item: _some(fixed, item // 4, item // 2),
        "random": lambda item: _some(stream, 0, item - 1) if stream.between(0, 9) else [],
    }[structure]
    return [[], *map(rule, range(1, items))]


def _some(stream: Stream, low: int, high: int) -> list[int]:
    """One parent, or for a third of the items two, which is the thesis's share."""
    count = 1 if stream.between(0, 2) else 2
    return sorted(set(stream.series((low, high), count)))


def longest_paths(parents: list[list[int]], lengths: list[int]) -> list[int]:
    """The longest way from each item up to an end item, whose own length does not count."""
    longest: list[int] = []
    for above, length in zip(parents, lengths, strict=True):
        longest.append(length + max(longest[parent] for parent in above) if above else 0)
    return longest
