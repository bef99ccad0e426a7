"""A lot-sizing problem, as its owner states it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import attrs

from lsframework.model import rulebook
from lsframework.model.data import Data
from lsframework.model.declaration import is_within
from lsframework.model.derived import derive
from lsframework.model.records import BomLine as BomLine
from lsframework.model.records import Family as Family
from lsframework.model.records import Item as Item
from lsframework.model.records import Pin as Pin
from lsframework.model.records import Resource as Resource
from lsframework.model.records import Route as Route
from lsframework.model.records import Series as Series
from lsframework.model.rule import Rule
from lsframework.model.schema import RECORDS, Schema
from lsframework.model.statement import Statement
from lsframework.model.validation import validate


def _rules(rules: Iterable[Rule | type[Rule]]) -> tuple[Rule, ...]:
    return tuple(rule() if isinstance(rule, type) else rule for rule in rules)


@attrs.frozen(kw_only=True, slots=False, repr=False)
class Problem(Statement):
    """A whole instance. Building one checks it, and raises `InputError` with every fault."""

    rules: tuple[Rule, ...] = attrs.field(default=(), converter=_rules, eq=False)
    """Rules to know besides the installed ones, such as one that is still being written."""

    def __attrs_post_init__(self) -> None:
        validate(self)

    @cached_property
    def data(self) -> Data:
        """The arrays that strategies share, computed on first use."""
        return derive(self)

    def data_for(self, extensions: Iterable[str]) -> Data:
        """`data` as if only the rules that `extensions` covers were in force.

        A heuristic can plan on this under any rule. No bound may rest on it.
        """
        known = [rule for rule in self._in_force if is_within(rule, extensions)]
        return self.data if len(known) == len(self._in_force) else derive(self, rules=known)

    @cached_property
    def _schema(self) -> Schema:
        """Installed packages are loaded only for a problem that may need one."""
        rows = (record for table in RECORDS for record in self.rows(table))
        needs_plugins = self.extra or any(record.extra for record in rows)
        return rulebook.schema(self.rules) if needs_plugins else rulebook.beside_core(self.rules)

    def __getstate__(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False)

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.items)} items, {self.horizon} periods, "
            f"{len(self.resources)} resources>"
        )
