"""Numbers and periods as a planner reads them. Nothing that is read back goes through here."""

from __future__ import annotations

import math


def money(value: float) -> str:
    """Two decimals, or three digits where those would hide the amount."""
    return f"{value:.3g}" if 0 < abs(value) < 0.01 else f"{value:,.2f}"


def quantity(value: float) -> str:
    """Up to three decimals, with no trailing zeros."""
    if 0 < abs(value) < 0.01:
        return f"{value:.3g}"
    return f"{value:,.3f}".rstrip("0").rstrip(".")


def at_least(value: float) -> str:
    """A positive quantity rounded up, so that adding what is shown is enough."""
    step = 0.001 if value >= 0.01 else 10.0 ** (math.floor(math.log10(value)) - 2)
    return quantity(math.ceil(value / step - 1e-4) * step)


def percent(share: float) -> str:
    return f"{share:.2%}"


def at_most(gap: float) -> str:
    """A gap as a percentage rounded up, so that what is shown is still proved."""
    return percent(math.ceil(gap * 1e4 - 1e-5) / 1e4)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")
