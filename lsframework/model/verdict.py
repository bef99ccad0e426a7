"""What the checker says of a plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.float64]
NOISE = 1e-13
"""The share of a sum that adding doubles may get wrong. The checker shows such an amount as 0."""


@attrs.frozen(kw_only=True)
class Costs:
    """The parts of a plan's cost."""

    setup: float
    unit: float
    holding: float
    overtime: float

    @staticmethod
    def of(parts: Mapping[str, float]) -> Costs:
        """From the four parts above by name, and any that rules add."""
        own = {name: parts.get(name, 0.0) for name in attrs.fields_dict(Costs)}
        further = tuple((name, cost) for name, cost in parts.items() if name not in own)
        return _CostsWithRules(**own, further=further) if further else Costs(**own)

    @property
    def parts(self) -> dict[str, float]:
        """Every part by name, with those of the rules in force, such as `backlog`."""
        return {name: getattr(self, name) for name in attrs.fields_dict(Costs)}

    @property
    def total(self) -> float:
        return sum(self.parts.values())


@attrs.frozen(kw_only=True)
class _CostsWithRules(Costs):
    further: tuple[tuple[str, float], ...]

    @property
    def parts(self) -> dict[str, float]:
        return super().parts | dict(self.further)


@attrs.frozen(kw_only=True)
class Violation:
    """A broken rule. `subject` is the id of an item, resource or other row."""

    rule: str
    """`window`, `stock`, `capacity`, `needless`, or the name that a rule gave."""
    subject: str
    period: int | None
    """Counted from 1."""
    amount: float
    message: str


@attrs.frozen
class Missed:
    """The units that `allow_late` gave up where the problem has no price for it, worst first."""

    lost: float = 0.0
    late: float = 0.0
    """Open demand, added over the periods."""
    below_safety_stock: float = 0.0
    """Added over the periods."""

    def __bool__(self) -> bool:
        return any(attrs.astuple(self))


@attrs.frozen(eq=False)
class Figure:
    """Something to show of a plan, with a row for each row of `table`."""

    table: str
    values: Table
    limit: Table | None = None
    """What to show the values against, where they have a limit."""


@attrs.frozen(kw_only=True, eq=False)
class Check:
    """The checker's verdict. Tables have the problem's own order, and a column for each period."""

    costs: Costs
    violations: tuple[Violation, ...]
    warnings: tuple[Violation, ...]
    """Needless production, which binds the solver but not the planner."""
    stock: Table = attrs.field(repr=False)
    """[item, period], at the end of each period."""
    load: Table = attrs.field(repr=False)
    """[resource, period], with firm lots."""
    overtime: Table = attrs.field(repr=False)
    capacity: Table | None = attrs.field(default=None, repr=False)
    """[resource, period], with what the plan's decisions add."""
    set_up: NDArray[np.bool_] | None = attrs.field(default=None, repr=False)
    """[item, period]: where setup times are taken."""
    charges: Mapping[str, Figure] = attrs.field(factory=dict, repr=False)
    """Each part of the cost, by row and period."""
    figures: Mapping[str, Figure] = attrs.field(factory=dict, repr=False)
    """By name: the plan's decisions, and whatever else the rules in force show."""
    lists: Mapping[str, Sequence[Mapping[str, Any]]] = attrs.field(factory=dict, repr=False)
    """By name, what the rules in force list of the plan, such as its `sequences`."""
    notes: tuple[str, ...] = attrs.field(default=(), repr=False)
    """What the rules in force remark on the plan."""
    steering: frozenset[str] = attrs.field(default=frozenset(), repr=False)
    """The parts of the cost that only steer the plan, and are never paid."""
    missed: Missed | None = None
    """None without `allow_late`."""
    undecided: bool = False
    """A time limit came before the plan was either passed or found to break a rule."""

    @property
    def feasible(self) -> bool:
        return not (self.violations or self.undecided)

    @property
    def cost(self) -> float:
        return self.costs.total
