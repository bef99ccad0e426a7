"""What a rule can do to the model, so that a strategy need not know rules by name."""

from __future__ import annotations

import enum


class Effect(enum.StrEnum):
    """A rule lists these in `does`. A strategy lists those it is right for in `extensions`."""

    LIMITS = "limits plans"
    """Its own rows rule plans out, or make them dearer. Every strategy stays right."""

    # `Data` states each of these in full.
    PINS = "pins lots"
    """`has_pin` and `pinned`."""
    LOT_SIZES = "sizes lots"
    """`min_lot`, `max_lot` and `multiple`."""
    YIELDS = "changes yields"
    """`good`, and the quantities of the arcs."""
    WAYS = "adds ways"
    """`makes`."""
    LATENESS = "lets demand wait"
    """The fields `backlog_cost` and `lost_sale_cost`."""
    SAFETY_TARGET = "softens safety stock"
    """The field `safety_stock_cost`."""
    FAMILIES = "shares setups"
    """The table `families`."""
    CARRY_OVER = "carries setups over"
    """The fields `carry_over` and `initial_setup`."""

    # Only the rule's own columns and rows state these.
    STOCK = "moves stock"
    """It adds to stock, or takes from it."""
    CAPACITY = "adds capacity"
    SETUPS = "changes setups"
    """It spares a setup, or gives a reason for one without a lot."""


STANDARD_EFFECTS = frozenset(
    {Effect.PINS, Effect.LOT_SIZES, Effect.YIELDS, Effect.WAYS}
    | {Effect.LATENESS, Effect.SAFETY_TARGET, Effect.FAMILIES, Effect.CARRY_OVER}
)
"""Those that `Data` states in full. The set never grows, so naming it promises nothing new."""
ANY_RULE = frozenset({"*"})
"""The `extensions` of a strategy that sees the model only through `context.lp`."""
