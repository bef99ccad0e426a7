"""A node of the search tree, and what a bound learns about one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from lsframework.arrays import Fixings, Flags2, Floats1, Floats2
from lsframework.model.data import Data

FREE, CLOSED, OPEN = -1, 0, 1
Limits = Mapping[int, tuple[float, float]]
"""The least and the most that some columns of the LP may be, by their numbers."""


@attrs.frozen(eq=False)
class Relaxation:
    """A bound's answer for one node. Only `value` is required. Tables are [item, period]."""

    value: float
    """No plan of the node costs less. `inf` says that it has none."""
    setups: Floats2 | None = attrs.field(default=None, kw_only=True)
    """Fractional setups, to branch on and to guide heuristics."""
    quantities: Floats2 | None = attrs.field(default=None, kw_only=True)
    capacity_prices: Floats2 | None = attrs.field(default=None, kw_only=True)
    """[resource, period]: what a unit of time is worth."""
    if_closed: Floats2 | None = attrs.field(default=None, kw_only=True)
    """A bound on the node with that one setup closed. The search fixes setups from these."""
    if_open: Floats2 | None = attrs.field(default=None, kw_only=True)
    state: Any = attrs.field(default=None, kw_only=True)
    """Handed back in `node.states`, here and at the children, which share it: do not change it."""
    values: Floats1 | None = attrs.field(default=None, kw_only=True)
    """Every column of `context.lp.formulation`, to branch on others than the setups."""
    postponed: bool = attrs.field(default=False, kw_only=True)
    """The bound stopped early, having raised this node above others. The node then waits again,
    and is not yet split."""


@attrs.frozen(kw_only=True)
class Branch:
    """The decision that made a node."""

    item: int
    period: int
    opened: bool
    fraction: float | None
    """The setup's value in the parent's relaxation."""
    parent_bound: float
    column: int | None = None
    """The column, if it is not a setup. Then `item` and `period` are -1, `opened` is the side
    above, and `fraction` is how far its value was past the side below."""


@attrs.define(eq=False)
class Node:
    """The plans that agree with `fixings` and `limits`.

    An `OPEN` setup costs money and time even unused. Unless setups are carried, it also sets up its
    family and needs a lot of the smallest allowed size. Where they are, a `CLOSED` setup still
    allows a lot that is carried in.

    Strategies read nodes; only the search changes them.
    """

    fixings: Fixings
    bound: float = attrs.field(default=0.0, kw_only=True)
    depth: int = attrs.field(default=0, kw_only=True)
    branch: Branch | None = attrs.field(default=None, kw_only=True)
    relaxation: Relaxation | None = attrs.field(default=None, kw_only=True)
    """The strongest answer at this node that has fractional setups."""
    states: dict[str, Any] = attrs.field(factory=dict, kw_only=True)
    """The latest `Relaxation.state` of each bound, by name, from here or an ancestor."""
    limits: Limits = attrs.field(factory=dict, kw_only=True)
    """On whole columns other than the setups. A bound that ignores them is valid, but weaker."""
    _relaxed_by: str | None = attrs.field(default=None, init=False)
    _postponed: bool = attrs.field(default=False, init=False)
    _probed: dict[tuple[int, int, bool], float] = attrs.field(factory=dict, init=False)

    @classmethod
    def root(cls, data: Data) -> Node:
        """All plans. Useless setups are closed, and in the base model costless ones are open."""
        costly = (data.setup_cost > 0) | bool(data.rules)
        np.logical_or.at(costly, data.route_item, data.setup_time > 0)
        fixings = np.where(costly, FREE, OPEN).astype(np.int8)
        fixings[~data.may_set_up] = CLOSED
        return cls(fixings)

    @property
    def free(self) -> Flags2:
        return self.fixings == FREE

    def child(self, item: int, period: int, *, opened: bool) -> Node:
        """This node with one more setup fixed."""
        fixings = self.fixings.copy()
        fixings[item, period] = OPEN if opened else CLOSED
        bound, fraction = max(self.bound, self._probed.get((item, period, opened), 0.0)), None
        if relaxation := self.relaxation:
            if relaxation.setups is not None:
                fraction = float(relaxation.setups[item, period])
            known = relaxation.if_open if opened else relaxation.if_closed
            if known is not None:
                bound = max(bound, float(known[item, period]))
        branch = Branch(
            item=item, period=period, opened=opened, fraction=fraction, parent_bound=self.bound
        )
        return self._below(branch, fixings, bound, self.limits)

    def limited(
        self, column: int, lower: float, upper: float, *, opened: bool, fraction: float | None
    ) -> Node:
        """This node with a whole column kept to the side above a split, or the side below."""
        branch = Branch(
            item=-1,
            period=-1,
            opened=opened,
            fraction=fraction,
            parent_bound=self.bound,
            column=column,
        )
        limits = {**self.limits, column: (lower, upper)}
        return self._below(branch, self.fixings.copy(), self.bound, limits)

    def contradicts(self, other: Node) -> bool:
        """Whether the two have fixed some setup in opposite ways."""
        return bool((self.fixings + other.fixings == CLOSED + OPEN).any())

    def bare(self) -> Node:
        """A copy without what strategies have learnt here."""
        bound = self.bound
        return Node(self.fixings.copy(), bound=bound, depth=self.depth, limits=self.limits)

    def _below(self, branch: Branch, fixings: Fixings, bound: float, limits: Limits) -> Node:
        depth, states = self.depth + 1, dict(self.states)
        return Node(fixings, bound=bound, depth=depth, branch=branch, states=states, limits=limits)
