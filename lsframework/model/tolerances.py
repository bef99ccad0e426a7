"""The tolerances that solvers share. The checker has its own.

Each is a share of something, because no answer may depend on a unit.
"""

__all__ = ["COST", "DUST", "SMALLEST_GAP", "VIOLATION", "WHOLE"]

DUST = 1e-11
"""An amount below this share of the sums that it came from is rounding, and counts as 0.

Doubles carry 16 digits, and long sums and deep bills lose a few. The checker lets a solver's plan
miss by only three times this, so it must not be raised alone.
"""

REACHABLE = 1e-12
"""A least value that one solve found may be too low by this share of the sizes of its terms.

A later solve that must keep to that value gets this much room, or it could find no solution.
"""

WHOLE = 1e-6
"""A setup or a count of packs this near to a whole number is one. The back ends use the same."""

VIOLATION = 1e-7
"""A cut must be broken by this share of its right side: an LP would ignore any less."""

COST = 1e-9
"""Two costs that differ by less than this share are the same."""

SMALLEST_GAP = 1e-8
"""Rounding in the back ends makes any smaller gap meaningless."""
