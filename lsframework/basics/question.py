"""Something in a user's tables that was not read, and that could change the plan."""

from __future__ import annotations

from typing import Any

import attrs


@attrs.frozen
class Question:
    """`column` is None where the question is about a whole table."""

    table: str
    column: str | None
    message: str
    answers: tuple[tuple[str, str], ...] = ()
    """Rows of `settings`, as key and value. Any one of them settles the question."""

    def to_dict(self) -> dict[str, Any]:
        answers = [{"key": key, "value": value} for key, value in self.answers]
        return attrs.asdict(self) | {"answers": answers}
