"""Why an order is late or lost."""

from __future__ import annotations

from typing import Any

import attrs

from lsframework.basics.wording import quantity


@attrs.frozen(kw_only=True)
class Limit:
    """One thing that stands between an order and its shipment."""

    kind: str
    """`lead-time`, `supply`, `capacity`, `pin`, or the name of a rule's check.

    It is `cost` where lateness is cheaper than the cure, `plan` where another plan would simply
    be better, and `unknown` where there was no time to look.
    """
    subject: str
    """The id of an item, a resource, or a row of a rule's table."""
    period: int | None = None
    """Counted from 1."""
    amount: float = 0.0
    """What the subject lacks, in its own unit. For `cost` and `plan` it is money."""
    message: str

    def to_dict(self) -> dict[str, Any]:
        return attrs.asdict(self)


@attrs.frozen(kw_only=True)
class Cause:
    """What limits the demand for `item` that is due in `period`, counted from 1."""

    item: str
    period: int
    label: str
    """The period's label."""
    late: float
    lost: float
    limits: tuple[Limit, ...]
    """The main one comes first. The order gets better once all of them are lifted."""
    tested: bool
    """Whether the checker has seen that better plan, and found nothing else in its way."""

    @property
    def kind(self) -> str:
        return self.limits[0].kind

    @property
    def subject(self) -> str:
        return self.limits[0].subject

    @property
    def reason(self) -> str:
        """The limits in words."""
        return " ".join(limit.message for limit in self.limits)

    @property
    def message(self) -> str:
        """The order and its limits in words."""
        fates = (self.late, "late"), (self.lost, "lost")
        told = " and ".join(f"{quantity(units)} {fate}" for units, fate in fates if units)
        return f"{self.item}, due in period {self.label}: {told}. {self.reason}"

    def to_dict(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False) | {
            "kind": self.kind,
            "subject": self.subject,
            "message": self.message,
            "limits": [limit.to_dict() for limit in self.limits],
        }
