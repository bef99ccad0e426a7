"""The tolerances that solvers share. The checker has its own.

Each is a share of something, because no answer may depend on a unit.
"""

__all__ = ["COST", "DUST", "SMALLEST_GAP", "VIOLATION", "WHOLE"]

DUST = 1e-11
"""An amount below this share of the sums that it came from is rounding, and counts as 0.

Doubles carry 16 digits, and long sums and deep bills lose a few. The checker lets a solver's plan
miss by only three times this, so it must not be raised alone.
"""

WHOLE = 1e-6
"""A setup or a count of packs this near to a whole number is one. The back ends use the same."""

VIOLATION = 1e-7
"""A cut must be broken by this share of its right side: an LP would ignore any less."""

COST = 1e-9
"""Two costs that differ by less than this share are the same."""

SMALLEST_GAP = 1e-8
"""Rounding in the back ends makes any smaller gap meaningless."""


def reachable(least: float, flow: float) -> float:
    """A least value that one solve found, raised so that a later solve can keep to it.

    It may be too low in its own last digits, and in those of `flow`, the amounts that it is a part
    of. A solver will spend any room, so there is no more than that.
    """
    return least * (1 + 1e-12) + 1e-14 * flow if least > 0 else 0.0
