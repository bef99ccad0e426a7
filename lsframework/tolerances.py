"""The tolerances that strategies share. Each is a share of something, never an amount."""

from lsframework.model.tolerances import COST, DUST, SMALLEST_GAP, VIOLATION, WHOLE

__all__ = ["COST", "DUST", "SMALLEST_GAP", "VIOLATION", "WHOLE"]
