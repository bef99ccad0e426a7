"""The strategies and limits that one solve runs with."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from typing import Any

import attrs

from lsframework.basics.errors import InputError
from lsframework.engine.ledger import failure
from lsframework.engine.settings import Settings
from lsframework.engine.strategies import Strategy
from lsframework.model import rulebook
from lsframework.model.problem import Problem


@attrs.frozen(eq=False)
class Config:
    """Strategy objects by kind, ready for one solve."""

    strategies: Mapping[str, tuple[Any, ...]]
    settings: Settings
    description: Mapping[str, Any]
    """Plain values that `resolve` turns into the same config again."""
    installed: tuple[type, ...] = ()
    """The classes of the bounds and heuristics that packages have registered."""

    def prepare(self, problem: Problem | None = None) -> None:
        """Load and compile all that a solve needs, so that it is not timed."""
        importlib.import_module("lsframework.linear.shared").load_backend(self.settings.backend)
        for chosen in self.strategies.values():
            for strategy in chosen:
                prepare(strategy, problem)

    def having(self, **strategies: tuple[Any, ...]) -> Config:
        """This config with other strategies of some kinds."""
        return attrs.evolve(self, strategies={**self.strategies, **strategies})

    def limited(self, **settings: Any) -> Config:
        """This config with other settings."""
        return attrs.evolve(self, settings=attrs.evolve(self.settings, **settings))


def prepare(strategy: Strategy, problem: Problem | None) -> None:
    try:
        strategy.prepare()
        if problem is not None and not unknown_rules(problem, strategy):
            strategy.prepare_for(problem)
    except InputError:
        raise
    except Exception as error:
        raise failure(strategy, error) from error


def unknown_rules(problem: Problem, strategy: Strategy) -> list[str]:
    """The rules for which a strategy might be wrong. Only a bound or a heuristic can be."""
    if strategy.kind not in ("bound", "heuristic"):
        return []
    return rulebook.unknown_to(problem, strategy.extensions)
