"""The kind of plugin that adds to the model."""

from __future__ import annotations

import contextlib
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, ClassVar

from lsframework.basics.errors import Fault, InputError, PluginError

if TYPE_CHECKING:
    from lsframework.linear.builder import Builder
    from lsframework.model.books import Books
    from lsframework.model.draft import Draft
    from lsframework.model.problem import Problem
    from lsframework.model.schema import Field
    from lsframework.model.tally import Tally
    from lsframework.model.verdict import Check

ANY_RULE = frozenset({"*"})
"""The `extensions` of a strategy that sees the model only through `context.lp`."""


class Rule(ABC):
    """A part of the model beyond the base. One object serves all problems, so it keeps no state.

    A rule says everything twice: to the solvers in `derive` and `formulate`, and to the checker in
    `adjust_books`, `adjust_flows` and `check`. Share no code between the two sides, so that a
    mistake in one is caught by the other. Only `formulate` and `check` are required.
    """

    kind: ClassVar[str] = "rule"
    name: ClassVar[str]
    """The name in files, and in a strategy's `extensions`. It defaults to the class's."""
    fields: ClassVar[Iterable[Field]] = ()
    tables: ClassVar[Mapping[str, str]] = {}
    """Each table that it brings, with the word for one row: `{"stores": "store"}`.

    A row is known by its `id`, unless some of the table's fields are marked as keys.
    """
    repeats: ClassVar[Iterable[str]] = ()
    """Those of its tables in which several rows may have the same keys."""
    decisions: ClassVar[Mapping[str, str]] = {}
    """What a plan decides besides lots, with the table whose rows each is for.

    `formulate` makes columns of the same name, and `check` finds it in `tally.decisions`.
    """
    restricts: ClassVar[bool] = False
    """True if it allows no new plan, makes none cheaper, and leaves the cap on production alone.

    Then every strategy may run. Otherwise only those run that name the rule.
    """
    _format: ClassVar[int] = 2
    """The first file format that holds it."""

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__

    def used_by(self, problem: Problem) -> bool:
        """Whether the rule is in force: by default, where one of its fields or tables is used."""
        return any(map(problem.rows, self.tables)) or any(
            field.read(record) != field.default
            for field in self.fields
            for record in problem.rows(field.table)
        )

    def faults(self, problem: Problem) -> Iterable[Fault]:
        """What is wrong with its data, from `problem.fault`. Types and ids are already checked."""
        return ()

    def derive(self, draft: Draft) -> None:
        """Change what the netting, the cap on production and the big-M are computed from.

        By default, a rule that does not only restrict may add any amount of stock and capacity,
        which is safe but gives weak bounds.
        """
        if not self.restricts:
            draft.stock_relief[:] = draft.capacity_relief[:] = math.inf

    @abstractmethod
    def formulate(self, model: Builder) -> None:
        """Add columns and rows, and terms to the rows that are there."""

    def adjust_books(self, books: Books) -> None:  # noqa: B027
        """Change what the checker knows of the problem, before it sees any plan."""

    def adjust_flows(self, tally: Tally) -> None:  # noqa: B027
        """Change a plan's shipments, setups and loads, before stock and overtime are worked out."""

    @abstractmethod
    def check(self, tally: Tally) -> None:
        """Price a plan with `tally.charge`, and test it with `tally.require`."""

    def advance(self, later: Problem, verdict: Check) -> Problem:
        """Finish moving a problem on by one period, after the plan that `verdict` is for.

        In `later`, every series has lost its first period, and stock and lots have moved on.
        """
        return later


@contextlib.contextmanager
def blaming(rule: Rule) -> Iterator[None]:
    """Name the rule in any error that it raises."""
    try:
        yield
    except (InputError, PluginError):
        raise
    except Exception as error:
        raise PluginError(
            f"the rule {rule.name!r} ({type(rule).__module__}) failed: "
            f"{type(error).__name__}: {error}"
        ) from error
