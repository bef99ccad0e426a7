"""The errors that callers may catch, and the wording that they share."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from typing import Any

import attrs

_FAULTS_SHOWN = 50


@attrs.frozen
class Fault:
    """One thing wrong with a problem. Readers turn the place into a sheet, row and column."""

    message: str
    table: str | None = None
    row: int | None = None
    """Index into the table, from 0."""
    field: str | None = None
    period: int | None = None
    """Counted from 1."""


class InputError(ValueError):
    """Bad input or usage. The message names the place and the cause."""

    def __init__(self, message: str, faults: Iterable[Fault] = ()) -> None:
        super().__init__(message)
        self.faults = tuple(faults)

    @classmethod
    def listing(cls, faults: Iterable[Fault], source: str | None = None) -> InputError:
        """One error that lists all of `faults`, under the name of their file."""
        found = tuple(faults)
        prefix = f"{source}: " if source else ""
        if len(found) == 1:
            return cls(prefix + found[0].message, found)
        lines = [f"{prefix}{len(found)} errors"]
        lines += [f"  {fault.message}" for fault in found[:_FAULTS_SHOWN]]
        if len(found) > _FAULTS_SHOWN:
            lines.append(f"  and {len(found) - _FAULTS_SHOWN} more")
        return cls("\n".join(lines), found)


class PluginError(RuntimeError):
    """A plugin or solver failed. `result` is the `Result` so far, if a search had begun."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


def suggestion(word: str, known: Iterable[str]) -> str:
    """The clause `; did you mean 'x'?` for the nearest known word, or nothing."""
    nearest = difflib.get_close_matches(str(word)[:200], list(known), n=1)
    return f"; did you mean {nearest[0]!r}?" if nearest else ""


def brief(value: object) -> str:
    """A user's value, quoted and cut short, so that it is safe in a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."
