"""What the user chooses about a generated instance, and the random numbers that follow from it."""

from __future__ import annotations

import numbers
import random
import re
from collections.abc import Collection
from typing import Any

import attrs

from lsframework.basics.errors import InputError, brief, suggestion
from lsframework.basics.limits import require_size

STRUCTURES = ("flat", "general", "serial", "assembly", "random")
SETUP_COSTS = {"low": (5, 95), "medium": (50, 250), "high": (50, 950)}
CAPACITIES = {"none": 0.0, "loose": 1.5, "tight": 1.0}
RULES = (
    *("min-lot", "max-lot", "multiple", "scrap", "backlog", "lost-sales"),
    *("safety-target", "ways", "families", "carry-over", "pins"),
    *("changeovers", "shelf-life", "byproducts"),
)
_ALL = RULES[: RULES.index("pins")]
"""What "all" stands for. It never grows, so that a seed always gives the same instance."""
ON_A_FIXED_HORIZON = frozenset({"ways", "changeovers", "shelf-life", "byproducts"})
_RULE_GROUPS = {
    "none": (),
    "lot-sizes": ("min-lot", "max-lot", "multiple"),
    "lateness": ("backlog", "lost-sales"),
    "all": _ALL,
}
_LEAST = {"items": 1, "window": 1, "spare_periods": 0, "seed": 0}


class Stream:
    """Random whole numbers, decided by the parts of a name."""

    def __init__(self, *name: object) -> None:
        # Python promises the same sequence in every version for `random`, but not for `randint`.
        self._next = random.Random("/".join(map(str, name))).random

    def between(self, low: int, high: int) -> int:
        return low + int(self._next() * (high - low + 1))

    def series(self, span: tuple[int, int], length: int) -> list[int]:
        return [self.between(*span) for _ in range(length)]


def _plain(value: Any) -> Any:
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    return int(value) if whole else value


def _rules(stated: Any) -> tuple[str, ...]:
    """Names in a list, or in one text joined by + or a comma, in the order of `RULES`."""
    chosen: set[str] = set()
    for entry in stated if isinstance(stated, list | tuple | set | frozenset) else [stated]:
        for word in re.split(r"\s*[+,]\s*", entry) if isinstance(entry, str) else [entry]:
            name = word.replace("_", "-") if isinstance(word, str) else word
            _require_word("rules", name, (*RULES, *_RULE_GROUPS))
            chosen.update(_RULE_GROUPS.get(name, (name,)))
    return tuple(rule for rule in RULES if rule in chosen)


@attrs.frozen
class Recipe:
    """The keywords of `generate`, checked."""

    items: int = attrs.field(default=10, converter=_plain)
    structure: str = "general"
    setup_cost: str = "high"
    capacity: str | float = attrs.field(default="none", converter=_plain)
    window: int = attrs.field(default=12, converter=_plain)
    spare_periods: int = attrs.field(default=0, converter=_plain)
    feasible: bool = False
    seed: int = attrs.field(default=0, converter=_plain)
    rules: tuple[str, ...] = attrs.field(default=(), converter=_rules)

    def __attrs_post_init__(self) -> None:
        for field, least in _LEAST.items():
            value = getattr(self, field)
            if type(value) is not int or value < least:
                raise InputError(
                    f"{field}: must be a whole number of at least {least}, not {brief(value)}"
                )
        _require_word("structure", self.structure, STRUCTURES)
        _require_word("setup_cost", self.setup_cost, SETUP_COSTS)
        if isinstance(self.capacity, bool) or not isinstance(self.capacity, int | float):
            _require_word("capacity", self.capacity, CAPACITIES, " or a number")
        elif not 0.01 <= self.capacity <= 1000:
            raise InputError(f"capacity: must be from 0.01 to 1000, not {brief(self.capacity)}")
        if type(self.feasible) is not bool:
            raise InputError(f"feasible: must be true or false, not {brief(self.feasible)}")
        require_size(self.window + self.spare_periods, items=self.items)

    @property
    def capacity_factor(self) -> float:
        """The multiple of the tight capacity, or 0 where there are no resources."""
        return CAPACITIES[self.capacity] if isinstance(self.capacity, str) else self.capacity

    @property
    def family(self) -> str:
        """The name that all seeds of this recipe share."""
        capacity = self.capacity if isinstance(self.capacity, str) else f"x{self.capacity:g}"
        parts = [f"n{self.items}", self.structure, self.setup_cost]
        parts.append("uncap" if capacity == "none" else capacity)
        parts += [f"window{self.window}"] * (self.window != 12)
        parts += [f"spare{self.spare_periods}"] * (self.spare_periods > 0)
        parts += ["all" if self.rules == _ALL else "+".join(self.rules)] * bool(self.rules)
        return "-".join(parts)


def _require_word(field: str, value: Any, known: Collection[str], otherwise: str = "") -> None:
    if not isinstance(value, str) or value not in known:
        raise InputError(
            f"{field}: must be one of {', '.join(known)}{otherwise}, not {brief(value)}"
            f"{suggestion(value, known)}"
        )
