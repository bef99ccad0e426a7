"""The kinds of strategy that a search composes. A plugin subclasses one of them.

A strategy's options are the keyword arguments of its constructor, and its summary is the first
line of its docstring.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import ClassVar, Literal, get_args

import attrs

from lsframework.arrays import Floats2
from lsframework.basics.budget import Budget
from lsframework.engine.context import Context
from lsframework.engine.result import Progress, Result
from lsframework.model.node import Node, Relaxation
from lsframework.model.plan import Plan
from lsframework.model.problem import Problem

Role = Literal[
    "general", "construct", "search", "improve", "rescue", "tree", "wide", "cuts", "exact"
]


@attrs.frozen
class Scheduling:
    """What a bound or heuristic tells a schedule about itself, as its attribute `scheduling`.

    It is read after `start`, which may set it to suit the problem.

    | Role | Kind | Meaning |
    |---|---|---|
    | `general` | either | Nothing is known. It gets a fair trial, then time by what it gains |
    | `construct` | either | One quick pass, which is worth making once, at the start |
    | `search` | heuristic | Needs no plan, and does better the longer that one call lasts |
    | `improve` | heuristic | Works on the best plan, in small steps |
    | `rescue` | heuristic | Slow, and worth its time only while there is no plan |
    | `tree` | bound | Quick enough for every node. It refines its bound if called again |
    | `wide` | bound | Slower. It replaces those at nodes, if a wide gap narrows by it at the root |
    | `cuts` | bound | Solves and tightens the shared LP |
    | `exact` | bound | A complete search of its own, which each call begins afresh |
    """

    role: Role = attrs.field(default="general", validator=attrs.validators.in_(get_args(Role)))
    max_setups: float = attrs.field(default=math.inf, kw_only=True)
    """The most free setups at which it is still worth running."""
    warm_up: float = attrs.field(default=0.0, kw_only=True)
    """The seconds that it needs before its first result, if a short trial would show nothing."""
    parallel: bool = attrs.field(default=False, kw_only=True)
    """It releases the GIL, and may be called on several threads at once, beside other parts."""

    @staticmethod
    def of(strategy: Bound | Heuristic) -> Scheduling:
        """What it declares. A plugin that has its own use for the attribute declares nothing."""
        return strategy.scheduling if isinstance(strategy.scheduling, Scheduling) else Scheduling()


class Strategy:
    """What all kinds share. Each method here is optional."""

    kind: ClassVar[str]
    name: ClassVar[str]
    """The name in configs and results. It defaults to the class's."""
    extensions: ClassVar[frozenset[str]] = frozenset()
    """The names of the rules that a bound or heuristic is right for, or `ANY_RULE`.

    It need not name a rule that only restricts.
    """

    made_for: ClassVar[frozenset[str]] = frozenset()
    """The names of the rules that it exists for, if any. Where a problem has none of them, a result
    does not list it as having declined."""

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__

    def prepare(self) -> None:
        """Load libraries and compile. Called before the clock starts, without the problem."""

    def prepare_for(self, problem: Problem) -> None:
        """Load and compile what only some problems need. Called next, and not timed either."""

    def decline(self, problem: Problem) -> str | None:
        """The reason why this strategy cannot work on `problem`, if there is one."""
        return None

    def start(self, context: Context) -> None:
        """Set up for one solve, forgetting any earlier one."""


class Bound(Strategy, ABC):
    """Proves how little the plans of a node can cost."""

    kind = "bound"
    scheduling: Scheduling = Scheduling()

    @abstractmethod
    def evaluate(self, context: Context, node: Node, budget: Budget) -> Relaxation | None:
        """A lower bound for `node`, or None with nothing to say."""


class Heuristic(Strategy, ABC):
    """Proposes plans. Each is checked before it is kept, and may lie outside the node."""

    kind = "heuristic"
    scheduling: Scheduling = Scheduling()

    @abstractmethod
    def propose(self, context: Context, node: Node, budget: Budget) -> Iterable[Floats2 | Plan]:
        """Yield plans, or [item, period] tables of quantities, as they are found."""


class Branching(Strategy, ABC):
    """Chooses the setup, or other whole number, that splits a node."""

    kind = "branching"

    @abstractmethod
    def choose(self, context: Context, node: Node) -> tuple[int, int] | int:
        """The item and period of a free setup, of which there is at least one.

        It may also be the number of any whole column of `context.lp.formulation` that the node
        leaves open, such as a family's setup. That is split at its value in the relaxation.
        """

    def learn(self, context: Context, node: Node) -> None:
        """See a node once it is evaluated, whether or not it was pruned."""


class NodeSelection(Strategy, ABC):
    """Holds the open nodes, and chooses the next."""

    kind = "search"

    @abstractmethod
    def push(self, context: Context, node: Node) -> None:
        """Keep `node`. Of two siblings, the more promising is pushed last."""

    @abstractmethod
    def pop(self, context: Context) -> Node:
        """Remove and return a kept node. There is at least one."""


class Observer(Strategy):
    """Watches a search."""

    kind = "observer"

    def update(self, progress: Progress) -> None:
        """Called when the cost or the bound improves, and a few times a second besides."""

    def finish(self, result: Result) -> None:
        """Called once, with the result."""


@attrs.frozen
class Step:
    """One call of a bound or heuristic, as a schedule asks for it."""

    strategy: Bound | Heuristic
    seconds: float = math.inf
    timed: bool = attrs.field(default=False, kw_only=True)
    """Measure `seconds` by the wall clock, not by counted work. This gives up repeatability."""
    node: Node | None = attrs.field(default=None, kw_only=True)
    """`context.root`, to work on the whole problem again from a later node."""
    background: bool = attrs.field(default=False, kw_only=True)
    """Run on the root and on a spare thread, if there is one, while the search goes on."""


class Schedule(Strategy, ABC):
    """Decides which bounds and heuristics run at a node, in what order and for how long."""

    kind = "schedule"
    splits: ClassVar[bool] = False
    """After the root, plants that share nothing are solved one by one."""

    @abstractmethod
    def steps(self, context: Context, node: Node) -> Iterator[Step | tuple[Step, ...]]:
        """Yield steps. Each has run when the generator resumes; a tuple runs side by side.

        The search stops asking once the node is pruned or the time is up.
        """

    def shares_tree(self, context: Context) -> bool:
        """Whether all threads should visit nodes now. Asked before each node, if there are several.

        While they do, the steps of different nodes are interleaved.
        """
        return False


KINDS: dict[str, type[Strategy]] = {
    base.kind: base for base in (Bound, Heuristic, Branching, NodeSelection, Schedule, Observer)
}
